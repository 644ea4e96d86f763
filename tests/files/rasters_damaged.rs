//! Elevation models and rate maps that are cut short or have bits flipped: no panic and no stall.

use std::time::{Duration, Instant};

use crate::elevation::ascii_hill;
use crate::geotiff::hill;
use crate::prescription::shapefile;
use crate::rasters::{CENTRE, Tiff, ground, square_at};
use crate::support::{Scratch, assert_says, settings, zipped};
use crate::task_rates::{Files, two_products};

const ROUNDS: usize = 150;

/// Damages one of the files at a time, mostly near an end, where the headers are.
fn survives_damage(key: &str, files: &Files) {
    let (mut chance, scratch) = (fastrand::Rng::with_seed(7), Scratch::new());
    for round in 0..ROUNDS {
        let mut files = files.clone();
        let bytes = &mut chance.choice(&mut files).unwrap().1;
        let length = bytes.len();
        for _ in 0..chance.usize(1..4) {
            let near = chance.usize(..length.min(400));
            let index = [near, length - 1 - near, chance.usize(..length)][chance.usize(..3)];
            bytes[index] ^= 1 << chance.u8(..8);
        }
        if round % 5 == 0 {
            bytes.truncate(chance.usize(..length));
        }
        let (path, start) = (scratch.write_all(&files), Instant::now());
        if let Err(error) = square_at(CENTRE).add_files(&settings(&[(key, path.to_str().unwrap())]))
        {
            assert_says(error, &[&files[0].0]);
        }
        assert!(
            start.elapsed() < Duration::from_secs(20),
            "{} in round {round}",
            files[0].0
        );
    }
}

#[test]
fn damaged_elevation_models_are_read_or_refused() {
    for (compression, chunk) in [
        (1, [41, 41]),
        (5, [16, 16]),
        (8, [41, 5]),
        (32773, [41, 41]),
        (50000, [16, 16]),
    ] {
        let tiff = Tiff {
            compression,
            chunk,
            texts: vec![(42113, "-9999")],
            ..Tiff::round_centre()
        };
        survives_damage("dem_file", &vec![("a.tif".into(), tiff.bytes(hill))]);
    }
    let text = vec![("a.asc".into(), ascii_hill().into())];
    survives_damage("dem_file", &text);
    survives_damage("dem_file", &vec![("a.zip".into(), zipped(&text))]);
}

#[test]
fn damaged_rate_maps_are_read_or_refused() {
    let raster = vec![(
        "a.tif".into(),
        Tiff::round_centre().bytes(|column, _| column),
    )];
    for files in [
        raster,
        two_products("0006"),
        shapefile("rate", [20.0, 10.0]),
    ] {
        survives_damage("prescription_file", &files);
    }
}

#[test]
fn a_flipped_bit_under_a_checksum_changes_no_height() {
    let sound = Tiff {
        compression: 8,
        ..Tiff::round_centre()
    }
    .bytes(hill);
    let scratch = Scratch::new();
    let expected = ground(&scratch.write("a.tif", &sound), &[]).unwrap().json;
    for index in (8..1000).step_by(13) {
        let mut bytes = sound.clone();
        bytes[index] ^= 4;
        assert!(
            ground(&scratch.write("a.tif", bytes), &[])
                .ok()
                .is_none_or(|stored| stored.json == expected)
        );
    }
}

#[test]
fn a_header_that_promises_too_much_is_refused_at_once() {
    let refusal = |side, cell| {
        let text = format!(
            "ncols {side}\nnrows {side}\nxllcorner 8.99\nyllcorner 49.99\ncellsize {cell}\n1 2 3"
        );
        ground(&Scratch::new().write("a.asc", text), &[]).unwrap_err()
    };
    assert_says(refusal("2000000", "1e-8"), &["the limit is 800 million"]);
    assert_says(refusal("1e30", "1e-8"), &["a side must have"]);
    assert_says(refusal("20000", "1e-6"), &["cut short"]);
}
