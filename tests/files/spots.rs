//! Weed maps, index maps and tables of rates, and the files for an Agras and for Litchi.

use std::fs;

use field_coverage::{Field, Plan, Result, Waypoint};
use tiff::decoder::{Decoder, DecodingResult};

use crate::command_line::Shell;
use crate::sketch::*;
use crate::support::*;

const SPRAYER: &str = "--set spray.swath_m=6 --set spray.rate_l_ha=20 --set spray.tank_l=40 --set spray.max_flow_l_min=20";

fn shell() -> Shell {
    let shell = Shell::new();
    shell
        .0
        .write("meadow.geojson", json_polygon(&[closed(meadow())]));
    shell
}

fn planned(shell: &Shell, flags: &str) -> Plan {
    shell.succeed(&format!("plan meadow.geojson {flags}"));
    Plan::read(shell.0.path("plan/plan.json")).unwrap()
}

fn zone(properties: &str, west_m: f64, width_m: f64) -> String {
    feature(
        properties,
        &json_polygon(&[closed(rectangle(west_m, 0.0, width_m, 200.0))]),
    )
}

/// Cells of 0.0001° over the meadow, by their column and their row from the north.
fn raster(value: impl Fn(u32, u32) -> f64) -> String {
    let row = |row| Vec::from_iter((0..40).map(|column| value(column, row).to_string())).join(" ");
    format!(
        "ncols 40\nnrows 18\nxllcorner 8\nyllcorner 47\ncellsize 0.0001\n{}\n",
        Vec::from_iter((0..18).map(row)).join("\n")
    )
}

fn with_spots(content: impl AsRef<[u8]>) -> Result<(Field, Vec<String>)> {
    let scratch = Scratch::new();
    let path = scratch.write("weeds", content);
    read_as(
        "f",
        json_polygon(&[closed(meadow())]),
        &[("spot_file", path.to_str().unwrap())],
    )
}

#[test]
fn polygons_points_and_a_mask_from_several_files_are_one_job() {
    let shell = shell();
    let patch = json_polygon(&[closed(rectangle(50.0, 50.0, 4.0, 3.0))]);
    let drawn = [
        feature(r#""rate":35"#, &patch),
        feature(r#""radius":2"#, &json_point(at(120.0, 60.0))),
    ];
    shell.0.write("drawn.geojson", collection(&drawn));
    shell.0.write(
        "mask.asc",
        raster(|column, row| f64::from((column, row) == (30, 5))),
    );
    let plan = planned(
        &shell,
        &format!("{SPRAYER} --spots drawn.geojson --spots mask.asc"),
    );
    assert_eq!(plan.dosing.unwrap().spots.unwrap().hit, 3);
    let mut rates = Vec::from_iter(
        plan.uavs[0].sorties[0]
            .waypoints
            .iter()
            .map(|it| it.rate_l_ha.round()),
    );
    rates.sort_by(f64::total_cmp);
    rates.dedup();
    assert_eq!(rates, [0.0, 20.0, 35.0]);
}

#[test]
fn a_weed_map_that_cannot_be_meant_is_refused_with_its_cause() {
    let point =
        |properties, east_m| collection(&[feature(properties, &json_point(at(east_m, 60.0)))]);
    let refused =
        |content: String, cause| assert_says(with_spots(content).unwrap_err(), &["weeds", cause]);
    refused(point(r#""radius":"large""#, 100.0), "radius");
    refused(point(r#""radius":1"#, 900.0), "no spot lies on the field");
    refused(raster(|_, _| 0.7), "no mask");
}

#[test]
fn an_index_map_becomes_zones_with_no_specks_and_those_plan() {
    let shell = shell();
    let index = |column, row| {
        if column < 10 || (column, row) == (25, 8) {
            0.2
        } else {
            0.8
        }
    };
    shell.0.write("ndvi.asc", raster(index));
    shell.succeed("zones meadow.geojson --index ndvi.asc --breaks 0.5 --rates 30,10");
    let zones: serde_json::Value =
        serde_json::from_slice(&fs::read(shell.0.path("prescription.geojson")).unwrap()).unwrap();
    assert_eq!(zones["features"].as_array().unwrap().len(), 2);
    let plan = planned(
        &shell,
        &format!("{SPRAYER} --prescription prescription.geojson"),
    );
    // A quarter of 5.8 ha at 30 L/ha, and the rest at 10.
    assert_near(plan.dosing.unwrap().wanted_l, 87.0, 0.03);
    let outcome = shell.run("zones meadow.geojson --index ndvi.asc --breaks 0.5,0.7 --rates 30,10");
    assert_says(outcome.stderr, &["2 rates need 1"]);
}

#[test]
fn zone_numbers_take_a_table_a_share_and_a_rate_for_the_rest() {
    let shell = shell();
    shell.0.write(
        "zones.geojson",
        collection(&[
            zone(r#""zone":1"#, 0.0, 100.0),
            zone(r#""zone":2"#, 100.0, 100.0),
        ]),
    );
    let flags = format!(
        "{SPRAYER} --set spray.buffer_m=0 --set spray.pad_radius_m=0 --prescription zones.geojson"
    );
    let plan = planned(
        &shell,
        &format!(
            "{flags} --rates 1=10,2=30 --set prescription_percent=50 --set prescription_default_rate=8"
        ),
    );
    assert_near(
        plan.dosing.unwrap().wanted_l,
        2.0 * (5.0 + 15.0 + 8.0),
        0.01,
    );
    assert_says(
        shell
            .run(&format!("plan meadow.geojson {flags} --rates 1=10"))
            .stderr,
        &["zone 2"],
    );
}

#[test]
fn a_map_of_masses_is_for_a_spreader_alone() {
    let shell = shell();
    shell.0.write(
        "seed.geojson",
        collection(&[zone(r#""rate_lb_ac":10"#, 0.0, 300.0)]),
    );
    let spreader =
        "--set spread.swath_m=6 --set spread.hopper_kg=40 --set spread.max_flow_kg_min=20";
    let summary = shell.succeed(&format!(
        "plan meadow.geojson {spreader} --prescription seed.geojson"
    ));
    assert_says(&summary, &["11.2 kg/ha"]);
    assert_says(
        shell
            .run(&format!(
                "plan meadow.geojson {SPRAYER} --prescription seed.geojson"
            ))
            .stderr,
        &["spread"],
    );
}

#[test]
fn the_card_of_an_agras_has_the_boundary_and_the_maps_litres() {
    let shell = shell();
    shell.0.write(
        "rates.geojson",
        collection(&[
            zone(r#""rate":10"#, 0.0, 100.0),
            zone(r#""rate":25"#, 100.0, 200.0),
        ]),
    );
    shell.0.write(
        "tree.geojson",
        collection(&[feature(r#""height":9"#, &json_point(at(200.0, 100.0)))]),
    );
    shell.succeed("agras meadow.geojson --prescription rates.geojson --obstacles tree.geojson");
    let named = |folder: &str, ending: &str| {
        let name = shell
            .0
            .names_in(folder)
            .into_iter()
            .find(|it| it.ends_with(ending));
        shell.0.path(folder).join(name.unwrap())
    };
    let field = Field::read(named("agras/DJI/Shapefile", ".shp"), &settings(&[]))
        .unwrap()
        .0;
    assert_eq!(field.plots[0].holes.len(), 1);
    assert_near(field.plots[0].area_m2(), 6e4 - 314.0, 0.001);
    let image = Decoder::new(fs::File::open(named("agras/DJI/Rx", ".tiff")).unwrap())
        .unwrap()
        .read_image();
    let Ok(DecodingResult::F32(rates)) = image else {
        panic!("the rates are no floats")
    };
    assert_near(
        rates.iter().map(|&it| f64::from(it) * 0.25 / 1e4).sum(),
        120.0 - 0.8,
        0.005,
    );
}

#[test]
fn litchi_gets_a_row_for_each_waypoint_and_a_distance_for_each_lane() {
    let shell = shell();
    let plan = planned(&shell, "--set vehicle.dji_model=phantom-4-pro");
    let text = fs::read_to_string(shell.0.path("plan/uav1-1.csv")).unwrap();
    let rows = Vec::from_iter(text.lines().map(|it| Vec::from_iter(it.split(','))));
    assert!(rows.iter().all(|it| it.len() == 46) && rows[0][45] == "photo_distinterval");
    // A shorter lane has only the photos at its ends.
    let is_long = |[from, to]: &&[Waypoint; 2]| {
        let length_m = distance_m(from.position(), to.position());
        from.survey && length_m > from.trigger_distance_m(plan.photo_spacing_m)
    };
    let legs = plan.uavs[0].sorties[0].waypoints.array_windows();
    let lanes = legs.filter(is_long).map(|[from, _]| from);
    assert!(lanes.clone().count() > 3);
    let triggered = rows[1..].iter().filter(|it| it[45] != "-1.0");
    assert_eq!(lanes.clone().count(), triggered.clone().count());
    for (lane, row) in lanes.zip(triggered) {
        let [lat, lon, trigger_m] = [0, 1, 45].map(|it| row[it].parse::<f64>().unwrap());
        assert!(distance_m(lane.position(), field_coverage::LatLon::new(lat, lon)) < 0.01);
        assert!(trigger_m <= plan.photo_spacing_m);
    }
}
