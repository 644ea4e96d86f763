//! Elevation models as agencies and survey programs deliver them. GDAL wrote `samples/rasters`.

use crate::command_line::Shell;
use crate::elevation::ascii_hill;
use crate::geotiff::{assert_hill, hill};
use crate::rasters::{CENTRE, SECOND, Tiff, at, ground};
use crate::support::{Scratch, assert_says, in_project, sample, zipped};

/// Each holds the hill, with no data from its 33rd column on.
#[test]
fn lerc_half_floats_and_masks_give_the_heights_and_their_gaps() {
    for name in [
        "lerc",
        "lerc-deflate",
        "lerc-zstd",
        "float16",
        "alpha",
        "mask",
        "mask-beside",
    ] {
        let stored = ground(&sample(&format!("rasters/{name}.tif")), &[]).unwrap();
        assert_hill(&stored, 1.0);
        assert!(!stored.height_m(at(10.9, 0.0)).is_nan(), "{name}");
        assert!(stored.height_m(at(11.1, 0.0)).is_nan(), "{name}");
    }
}

#[test]
fn zeros_round_a_clipped_model_are_gaps_and_a_sea_is_not() {
    let read = |height_m: fn(f64, f64) -> f64| {
        ground(
            &Scratch::new().write("a.tif", Tiff::round_centre().bytes(height_m)),
            &[],
        )
        .unwrap()
    };
    let clipped = read(|column, _| if column < 26.0 { 6.0 } else { 0.0 });
    assert!(clipped.height_m(at(8.0, 0.0)).is_nan() && clipped.height_m(CENTRE) == 6.0);
    assert_says(&clipped.warnings[0], &["zeros were taken for gaps"]);
    let shore = read(|column, _| (4.0 * (26.0 - column)).max(0.0));
    assert!(shore.height_m(at(8.0, 0.0)) == 0.0 && shore.warnings.is_empty());
}

#[test]
fn a_ditch_is_bridged_and_a_pond_stays_a_gap() {
    let corner = at(-5.05, 5.05);
    let tiff = Tiff::new([101, 101], [corner.lon, corner.lat], [SECOND / 10.0; 2]);
    let bytes = tiff.bytes(|column, _| match column as u8 {
        50 | 51 | 70..80 => f64::NAN,
        _ => 100.0 + column,
    });
    let stored = ground(&Scratch::new().write("a.tif", bytes), &[]).unwrap();
    assert!((stored.height_m(CENTRE) - 150.0).abs() < 0.01);
    assert!(stored.height_m(at(2.5, 0.0)).is_nan());
    assert_says(&stored.warnings[0], &["202 cells", "bridged"]);
}

#[test]
fn an_index_beside_the_model_is_never_taken_for_the_ground() {
    let corner = at(-10.0, 10.0);
    let index = Tiff::new([60, 60], [corner.lon, corner.lat], [SECOND / 3.0; 2]).bytes(|_, _| 0.7);
    let read = |name: &str| {
        let model = Tiff::round_centre().bytes(hill);
        let files = [("dsm.tif".into(), model), (name.into(), index.clone())];
        ground(&Scratch::new().write("all.zip", zipped(&files)), &[])
    };
    assert_hill(&read("farm_ndvi.tif").unwrap(), 1.0);
    assert_says(
        read("result.tif").unwrap_err(),
        &["result.tif", "dsm.tif", "only the one"],
    );
}

#[test]
fn xyz_is_read_by_rows_or_columns_and_scattered_points_are_refused() {
    let text = |order: fn(u32) -> (u32, u32), between: &str| {
        let line = |index| {
            let (column, row) = order(index);
            let (column, row) = (f64::from(column), f64::from(row));
            let place = at(column - 20.0, 20.0 - row);
            [place.lon, place.lat, hill(column, row)]
                .map(|own| own.to_string())
                .join(between)
                + "\r\n"
        };
        (0..41 * 41).map(line).collect::<String>()
    };
    let by_rows = text(|index| (index % 41, index / 41), " ");
    let by_columns = text(|index| (index / 41, 40 - index % 41), ",");
    let scratch = Scratch::new();
    for bytes in [
        by_rows.clone().into_bytes(),
        by_rows.replace(' ', ";").replace('.', ",").into(),
        format!("X,Y,Z\n{by_columns}").into(),
        zipped(&[("tile.txt".into(), by_columns.into())]),
    ] {
        assert_hill(&ground(&scratch.write("model", bytes), &[]).unwrap(), 1.0);
    }
    let scattered = scratch.write("a.xyz", by_rows + "9.000111 50.000037 300\n");
    assert_says(ground(&scattered, &[]).unwrap_err(), &["no regular grid"]);
}

#[test]
fn a_zip_of_zipped_tiles_is_read() {
    let inner = zipped(&[("hill.asc".into(), ascii_hill().into())]);
    let outer = zipped(&[("data/hill.zip".into(), inner)]);
    assert_hill(
        &ground(&Scratch::new().write("all.zip", outer), &[]).unwrap(),
        1.0,
    );
}

#[test]
fn a_vrt_is_read_only_if_it_leaves_its_tiles_as_they_are() {
    let scratch = Scratch::new();
    scratch.write("tiles/a.tif", Tiff::round_centre().bytes(hill));
    let read = |name: &str, east: f64, more: &str| {
        let (corner, whole) = (
            at(east - 20.5, 20.5),
            "xOff='0' yOff='0' xSize='41' ySize='41'",
        );
        let text = format!(
            "<VRTDataset><GeoTransform>{}, {SECOND}, 0, {}, 0, -{SECOND}</GeoTransform><VRTRasterBand>\
            <ComplexSource><SourceFilename relativeToVRT='1'>tiles/{name}</SourceFilename>{more}\
            <SrcRect {whole}/><DstRect {whole}/></ComplexSource></VRTRasterBand></VRTDataset>",
            corner.lon, corner.lat
        );
        ground(&scratch.write("all.vrt", text), &[])
    };
    assert_hill(&read("a.tif", 0.0, "").unwrap(), 1.0);
    assert!(
        read("a.tif", 0.0, "<NODATA>300</NODATA>")
            .unwrap()
            .height_m(CENTRE)
            .is_nan()
    );
    assert_says(read("b.tif", 0.0, "").unwrap_err(), &["b.tif is no file"]);
    assert_says(read("a.tif", 3.0, "").unwrap_err(), &["another place"]);
    assert_says(
        read("a.tif", 0.0, "<ScaleRatio>2</ScaleRatio>").unwrap_err(),
        &["gdal_translate"],
    );
}

#[test]
fn the_summary_names_the_model_its_relief_and_its_unit() {
    let shell = Shell::new();
    for name in ["farm.geojson", "hills.asc"] {
        shell.0.write(
            name,
            std::fs::read(in_project("examples").join(name)).unwrap(),
        );
    }
    assert_says(
        shell.succeed("plan farm.geojson --dem hills.asc"),
        &[
            "hills.asc: ground at ",
            "read as metres, since the file names no unit",
        ],
    );
    assert_says(
        shell.succeed("plan farm.geojson --dem hills.asc --set dem_unit=ft"),
        &["read as feet, as dem_unit says"],
    );
}
