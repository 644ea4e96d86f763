//! Rate maps in ISOXML task data.

use field_coverage::Result;

use crate::prescription::{assert_halves, shapefile, strip};
use crate::rasters::{SECOND, Stored, at, rates};
use crate::support::{Keys, Scratch, assert_says, zipped};

pub type Files = Vec<(String, Vec<u8>)>;

fn task_data(tasks: &str, grid: Vec<u8>) -> Files {
    let products = "<PDT A='PDT1' B='Urea'/><PDT A='PDT2' B='Glyphosate'/>";
    let xml = format!("<ISO11783_TaskData VersionMajor='4'>{products}{tasks}</ISO11783_TaskData>");
    vec![
        ("TASKDATA/TASKDATA.XML".into(), xml.into()),
        ("TASKDATA/grd00001.bin".into(), grid),
    ]
}

/// Two columns that meet a second east of the centre, and two rows that meet north of the field.
fn grid(kind: u8) -> String {
    let (corner, cell) = (at(-9.0, -5.0), 10.0 * SECOND);
    format!(
        "<GRD A='{}' B='{}' C='{cell}' D='{cell}' E='2' F='2' G='GRD00001' I='{kind}' J='7'/>",
        corner.lat, corner.lon
    )
}

/// Each cell has a number for a product of this DDI, and one for a liquid.
pub fn two_products(ddi: &str) -> Files {
    let zone =
        format!("<TZN A='7'><PDV A='{ddi}' B='0' C='PDT1'/><PDV A='0001' B='0' C='PDT2'/></TZN>");
    let cells = [50_000, 200_000, 60_000, 125_000, 1, 1, 1, 1].map(i32::to_le_bytes);
    task_data(
        &format!("<TSK A='TSK1'>{zone}{}</TSK>", grid(2)),
        cells.concat(),
    )
}

fn zones_task(id: &str, shift: f64) -> String {
    let zone = |code, west: f64, east: f64, rate| {
        let points = strip(west + shift, east + shift)
            .map(|[lon, lat]| format!("<PNT A='2' C='{lat}' D='{lon}'/>"));
        format!(
            "<TZN A='{code}'><PLN A='2'><LSG A='1'>{}</LSG></PLN><PDV A='0001' B='{rate}'/></TZN>",
            points.concat()
        )
    };
    format!(
        "<TSK A='{id}'>{}{}</TSK>",
        zone(1, -5.0, 1.0, 200_000),
        zone(2, 1.0, 5.0, 125_000)
    )
}

fn read(files: &Files, keys: Keys) -> Result<Stored> {
    rates(&Scratch::new().write("task.zip", zipped(files)), keys)
}

#[test]
fn a_grid_of_numbers_gives_its_liquid_from_a_zip_a_file_or_a_folder() {
    let (files, scratch) = (two_products("0006"), Scratch::new());
    assert_halves(&read(&files, &[]).unwrap(), [20.0, 12.5]);
    for path in [
        scratch.write_all(&files),
        scratch.path("TASKDATA"),
        scratch.path(""),
    ] {
        assert_halves(&rates(&path, &[]).unwrap(), [20.0, 12.5]);
    }
}

#[test]
fn a_grid_of_codes_gives_its_zones_rates() {
    let zones =
        "<TZN A='3'><PDV A='0001' B='200000'/></TZN><TZN A='4'><PDV A='0001' B='125000'/></TZN>";
    let task = format!("<TSK A='TSK1'>{zones}{}</TSK>", grid(1));
    assert_halves(
        &read(&task_data(&task, vec![3, 4, 4, 3]), &[]).unwrap(),
        [20.0, 12.5],
    );
    assert_halves(
        &read(&task_data(&task, vec![3, 9, 4, 3]), &[]).unwrap(),
        [20.0, 0.0],
    );
    assert_says(
        read(&task_data(&task, vec![3, 4, 4]), &[]).unwrap_err(),
        &["has 3 bytes", "needs 4"],
    );
}

#[test]
fn of_several_tasks_with_polygons_the_one_on_the_field_is_taken() {
    let mut files = task_data(
        &(zones_task("TSK1", 3600.0) + "<XFR A='TSK00001' B='1'/>"),
        Vec::new(),
    );
    assert_says(read(&files, &[]).unwrap_err(), &["TSK00001.XML is missing"]);
    files.push((
        "TASKDATA/TSK00001.XML".into(),
        format!("<XFC>{}</XFC>", zones_task("TSK2", 0.0)).into(),
    ));
    assert_halves(&read(&files, &[]).unwrap(), [20.0, 12.5]);
    let elsewhere = read(&files, &[("prescription_column", "TSK1")]).unwrap_err();
    assert_says(elsewhere, &["does not touch the field", ", 9.998"]);
}

#[test]
fn two_liquids_a_mass_and_another_unit_are_refused() {
    let (liquids, urea) = (two_products("0001"), [("prescription_column", "urea")]);
    assert_says(
        read(&liquids, &[]).unwrap_err(),
        &["one of \"Urea\", \"Glyphosate\""],
    );
    assert_halves(&read(&liquids, &urea).unwrap(), [5.0, 6.0]);
    assert_says(
        read(&two_products("0006"), &urea).unwrap_err(),
        &["DDI 6, the rates are masses"],
    );
    let gallons = read(&two_products("0006"), &[("prescription_unit", "gal/ac")]).unwrap_err();
    assert_says(gallons, &["in doubt", "DDI"]);
    assert_says(
        read(&task_data("<TSK A='TSK1'/>", Vec::new()), &[]).unwrap_err(),
        &["none of its tasks"],
    );
}

#[test]
fn a_task_that_has_ended_is_sprayed_only_if_it_is_named() {
    for (status, word) in [(4, "completed"), (6, "cancelled")] {
        let ended = zones_task("TSK1", 0.0).replace("<TSK ", &format!("<TSK G='{status}' "));
        let files = task_data(&ended, Vec::new());
        assert_says(
            read(&files, &[]).unwrap_err(),
            &[word, "--rate-column \"TSK1\""],
        );
        assert_says(
            &read(&files, &[("prescription_column", "TSK1")])
                .unwrap()
                .warnings[0],
            &[word],
        );
        let open = zones_task("TSK2", 0.0).replace("200000", "300000");
        assert_halves(
            &read(&task_data(&(ended + &open), Vec::new()), &[]).unwrap(),
            [30.0, 12.5],
        );
    }
}

#[test]
fn a_grid_that_names_no_zone_takes_the_tasks_only_pattern() {
    let without_zone = |more: &str| {
        let mut files = two_products("0006");
        let text = String::from_utf8(files[0].1.clone()).unwrap();
        files[0].1 = text.replace(" J='7'/>", &format!("/>{more}")).into();
        read(&files, &[])
    };
    assert_halves(&without_zone("").unwrap(), [20.0, 12.5]);
    assert_says(
        without_zone("<TZN A='8'><PDV A='0001' B='0'/></TZN>").unwrap_err(),
        &["names no zone"],
    );
}

#[test]
fn ground_in_no_zone_gets_the_tasks_default_rate() {
    let task = |shift| {
        let start = "<TSK A='TSK1' H='0'><TZN A='0'><PDV A='0001' B='150000'/></TZN>";
        task_data(
            &zones_task("TSK1", shift).replace("<TSK A='TSK1'>", start),
            Vec::new(),
        )
    };
    let stored = read(&task(6.0), &[]).unwrap();
    assert_halves(&stored, [15.0, 20.0]);
    assert_says(&stored.warnings[0], &["62.5 %", "default rate of 15 L/ha"]);
    assert_says(read(&task(3600.0), &[]).unwrap_err(), &["does not touch"]);
}

#[test]
fn a_task_may_describe_a_shapefile_beside_it() {
    let task = "<TSK A='TSK1'><TZN A='0'><PDV A='0001' P151_rxcolumn='Tgt_Rate_g' P151_rxunit='gal/ac'/></TZN></TSK>";
    let mut files = task_data(task, Vec::new());
    assert_says(
        read(&files, &[]).unwrap_err(),
        &["Tgt_Rate_g", "0 beside it"],
    );
    let parts = shapefile("Tgt_Rate_g", [2.0, 1.0]).into_iter();
    files.extend(parts.map(|(name, bytes)| (format!("TASKDATA/{name}"), bytes)));
    assert_halves(&read(&files, &[]).unwrap(), [18.708, 9.354]);
}
