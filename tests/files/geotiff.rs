//! Elevation from GeoTIFFs, however they are stored and placed.

use crate::rasters::{CENTRE, SECOND, Stored, Tiff, at, ground};
use crate::support::{Keys, Scratch, assert_says};

/// 300 m in the middle cell of 41 by 41, with a twist so that no two nodes agree.
pub fn hill(column: f64, row: f64) -> f64 {
    let (east, north) = (column - 20.0, 20.0 - row);
    300.0 + 3.0 * east + 7.0 * north + east * north
}

#[track_caller]
pub fn assert_hill(stored: &Stored, unit_m: f64) {
    for (east, north) in [
        (0.0, 0.0),
        (-3.7, 2.2),
        (9.5, -8.25),
        (-0.5, -0.5),
        (0.5, 0.5),
    ] {
        let (read_m, true_m) = (
            stored.height_m(at(east, north)),
            hill(20.0 + east, 20.0 - north) * unit_m,
        );
        assert!(
            (read_m - true_m).abs() < 0.006,
            "{read_m} for {true_m} at {east}, {north}"
        );
    }
}

fn read(tiff: &Tiff, keys: Keys) -> field_coverage::Result<Stored> {
    ground(&Scratch::new().write("ground", tiff.bytes(hill)), keys)
}

#[test]
fn every_layout_and_compression_gives_the_same_heights() {
    for compression in [1, 5, 8, 32773, 50000] {
        for chunk in [[41, 41], [41, 3], [16, 16]] {
            for (is_of_integers, predictor) in [(false, 1), (false, 3), (true, 1), (true, 2)] {
                if predictor == 1 || !matches!(compression, 1 | 32773) {
                    let tiff = Tiff {
                        compression,
                        chunk,
                        is_of_integers,
                        predictor,
                        ..Tiff::round_centre()
                    };
                    let stored = read(&tiff, &[]).unwrap();
                    assert_hill(&stored, 1.0);
                    assert!(
                        stored.json["terrain"]["lowest"].is_null() && stored.warnings.is_empty()
                    );
                }
            }
        }
    }
}

#[test]
fn a_grid_is_placed_by_a_centre_a_matrix_or_a_world_file() {
    let (first, corner) = (at(-20.0, 20.0), at(-20.5, -20.5));
    let mut points = Tiff::new([41, 41], [first.lon, first.lat], [SECOND; 2]);
    points.keys.push([1025, 2]);
    assert_hill(&read(&points, &[]).unwrap(), 1.0);

    // Its columns run north, and its rows east.
    let mut matrix = vec![0.0, SECOND, 0.0, corner.lon, SECOND, 0.0, 0.0, corner.lat];
    matrix.resize(16, 0.0);
    let turned = Tiff {
        numbers: vec![(34264, matrix)],
        ..Tiff::round_centre()
    };
    let scratch = Scratch::new();
    let path = scratch.write(
        "turned.tif",
        turned.bytes(|column, row| hill(row, 40.0 - column)),
    );
    assert_hill(&ground(&path, &[]).unwrap(), 1.0);

    let bare = Tiff {
        numbers: Vec::new(),
        keys: Vec::new(),
        ..Tiff::round_centre()
    };
    let path = scratch.write("bare.tif", bare.bytes(hill));
    assert_says(
        ground(&path, &[]).unwrap_err(),
        &["bare.tif", "does not say where"],
    );
    scratch.write(
        "bare.TFW",
        format!(
            "{SECOND}\r\n0\r\n0\r\n-{SECOND}\r\n{}\r\n{}\r\n",
            first.lon, first.lat
        ),
    );
    assert_hill(&ground(&path, &[]).unwrap(), 1.0);
}

/// Cells of 30 m in UTM zone 32N, with positions in this unit.
fn in_utm(unit_m: f64, keys: &[[u16; 2]]) -> Tiff {
    let corner = [500_000.0 - 615.0, 5_538_630.703 + 615.0].map(|m| m / unit_m);
    Tiff {
        keys: keys.into(),
        ..Tiff::new([41, 41], corner, [30.0 / unit_m; 2])
    }
}

#[test]
fn a_projection_is_named_by_code_by_its_parts_or_by_the_user() {
    let height_m = |tiff, keys| read(&tiff, keys).unwrap().height_m(CENTRE);
    let by_parts = [[1024, 1], [2050, 6326], [3072, 32767], [3074, 16032]];
    assert!((height_m(in_utm(1.0, &[[1024, 1], [3072, 32632]]), &[]) - 300.0).abs() < 0.01);
    assert!((height_m(in_utm(1.0, &by_parts), &[]) - 300.0).abs() < 0.01);
    assert!((height_m(in_utm(1.0, &[]), &[("dem_crs", "EPSG:25832")]) - 300.0).abs() < 0.01);
    assert_says(
        read(&in_utm(1.0, &[]), &[]).unwrap_err(),
        &["no coordinate system", "dem_crs"],
    );
    let elsewhere = read(&in_utm(1.0, &[[1024, 1], [3072, 32633]]), &[]).unwrap_err();
    assert_says(
        elsewhere,
        &[
            "does not reach the field at 50.0000000, 9.0000000",
            ", 14.99",
        ],
    );
}

#[test]
fn feet_are_converted_and_never_guessed() {
    let in_feet = |more: &[[u16; 2]]| {
        in_utm(
            0.3048,
            &[&[[1024, 1], [3072, 32632], [3076, 9002]], more].concat(),
        )
    };
    let height_m = |tiff, keys| (read(&tiff, keys).unwrap().height_m(CENTRE) * 10.0).round() / 10.0;
    assert_says(read(&in_feet(&[]), &[]).unwrap_err(), &["feet", "dem_unit"]);
    assert_eq!(height_m(in_feet(&[]), &[("dem_unit", "ft")]), 91.4);
    assert_eq!(height_m(in_feet(&[]), &[("dem_unit", "m")]), 300.0);
    assert_eq!(height_m(in_feet(&[[4099, 9003]]), &[]), 91.4);
    assert_eq!(height_m(in_feet(&[[4096, 6360]]), &[]), 91.4);
    assert_eq!(height_m(in_feet(&[[4096, 5703]]), &[]), 300.0);
    assert_says(
        read(&in_feet(&[]), &[("dem_unit", "yd")]).unwrap_err(),
        &["m, ft or us-ft"],
    );
}

#[test]
fn gdals_scale_offset_and_unit_are_applied() {
    let metadata = r#"<GDALMetadata><Item name="SCALE" sample="0" role="scale">0.5</Item>
        <Item name="OFFSET" sample="0" role="offset">100</Item>
        <Item name="UNITTYPE" sample="0" role="unittype">ft</Item></GDALMetadata>"#;
    let tiff = Tiff {
        texts: vec![(42112, metadata)],
        is_of_integers: true,
        ..Tiff::round_centre()
    };
    let path = &tiff.bytes(|column, row| 2.0 * (hill(column, row) - 100.0));
    assert_hill(
        &ground(&Scratch::new().write("a.tif", path), &[]).unwrap(),
        0.3048,
    );
}

#[test]
fn no_data_stays_a_gap_even_if_it_is_not_declared() {
    for (mark, texts) in [
        (0.0, vec![(42113, "0")]),
        (-9999.0, vec![]),
        (f64::NAN, vec![]),
        (3e38, vec![]),
    ] {
        let (tiff, scratch) = (
            Tiff {
                texts,
                ..Tiff::round_centre()
            },
            Scratch::new(),
        );
        let bytes = tiff.bytes(|column, row| {
            if (column, row) == (22.0, 20.0) {
                mark
            } else {
                50.0
            }
        });
        let stored = ground(&scratch.write("a.tif", bytes), &[]).unwrap();
        assert!(stored.height_m(at(1.1, 0.9)).is_nan());
        assert_eq!(stored.height_m(at(0.9, 0.5)), 50.0);
        let empty = ground(&scratch.write("a.tif", tiff.bytes(|_, _| mark)), &[]).unwrap_err();
        assert_says(empty, &["no height for the field at 50.0000000, 9.0000000"]);
    }
}

#[test]
fn a_picture_and_an_unknown_compression_are_refused() {
    let picture = Tiff {
        photometric: 2,
        ..Tiff::round_centre()
    };
    assert_says(read(&picture, &[]).unwrap_err(), &["it is a picture"]);
    let lzma = Tiff {
        compression: 34925,
        ..Tiff::round_centre()
    };
    assert_says(read(&lzma, &[]).unwrap_err(), &["LZMA", "Deflate"]);
}
