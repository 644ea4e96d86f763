//! Seeded property tests: no reader panics on a truncated or scrambled copy of a sample.

use std::panic::catch_unwind;
use std::path::Path;

use fastrand::Rng;
use field_coverage::{Field, Plan, Plot, Progress, Settings};

use crate::support::*;

/// Raise it through the environment for a longer hunt.
fn copies() -> u64 {
    std::env::var("DAMAGED_COPIES").map_or(400, |count| count.parse().unwrap())
}

pub fn damaged(original: &[u8], seed: u64) -> Vec<u8> {
    const ODD: [&[u8]; 10] = [
        b"\xff\xff\xff\x7f",
        b"\xff\xff\xff\xff",
        b"\0\0\0\0",
        b"1e308",
        b"NaN",
        b"-",
        b"\"",
        b"\n",
        "é".as_bytes(),
        b"9",
    ];
    let mut random = Rng::with_seed(seed);
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let end = (start + random.usize(1..24)).min(bytes.len());
        let odd = ODD[random.usize(..ODD.len())];
        match random.u8(..8) {
            0 => bytes.truncate(start),
            1 => random.shuffle(&mut bytes[start..end]),
            2 => drop(bytes.drain(start..end)),
            3 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
            4 => drop(bytes.splice(start..start, odd.iter().copied())),
            5 => bytes[start..]
                .iter_mut()
                .zip(odd)
                .for_each(|(byte, new)| *byte = *new),
            _ => bytes[start..end]
                .iter_mut()
                .take(1)
                .for_each(|byte| *byte = random.u8(..)),
        }
    }
    bytes
}

/// Damages each file in turn, and opens the first.
fn assert_no_panic(files: &[(String, Vec<u8>)], open: fn(&Path) -> bool) {
    let scratch = Scratch::new();
    let mut refusals = 0;
    for (name, original) in files {
        let path = scratch.write_all(files);
        assert!(open(&path), "{name} is refused even undamaged");
        for seed in 0..copies() {
            scratch.write(name, damaged(original, seed));
            let is_read =
                catch_unwind(|| open(&path)).unwrap_or_else(|_| panic!("{name}, seed {seed}"));
            refusals += usize::from(!is_read);
        }
    }
    assert!(refusals > 0, "the damage never reached the reader");
}

fn opens_as_field(path: &Path) -> bool {
    let Ok((field, _)) = Field::read(path, &Settings::default()) else {
        return false;
    };
    let mut vertices = field.plots.iter().flat_map(|plot| &plot.boundary);
    assert!(vertices.all(|at| at.lat.abs() <= 90.0 && at.lon.abs() <= 180.0));
    true
}

#[test]
fn text_formats() {
    for name in TEXT_SAMPLES {
        assert_no_panic(&sample_files(&[name]), opens_as_field);
    }
}

#[test]
fn each_part_of_a_shapefile_or_task_set() {
    for names in [&SHAPEFILE[..], &TASK_DATA] {
        assert_no_panic(&sample_files(names), opens_as_field);
    }
}

#[test]
fn archives() {
    for names in [&SHAPEFILE[..], &TASK_DATA, &["farm.kml"]] {
        assert_no_panic(
            &[("farm.zip".into(), zipped(&sample_files(names)))],
            opens_as_field,
        );
    }
}

#[test]
fn databases_workbooks_and_web_services() {
    for bytes in [
        crate::geopackage::meadow_package(),
        crate::workbooks::meadow_workbook(),
        crate::gml::meadow_response().into(),
    ] {
        assert_no_panic(&[("farm".into(), bytes)], opens_as_field);
    }
}

#[test]
fn files_of_obstacles() {
    for (name, text) in crate::obstacles::samples() {
        assert_no_panic(&[(name.into(), text.into())], |path| {
            let mut field = Field::new(vec![Plot::new(crate::sketch::meadow(), Vec::new())]);
            let keys = [("obstacle_file", path.to_str().unwrap())];
            field.add_files(&settings(&keys)).is_ok()
        });
    }
}

#[test]
fn settings_files() {
    let yaml = std::fs::read(in_project("examples/fleet.yaml")).unwrap();
    assert_no_panic(&[("fleet.yaml".into(), yaml)], |path| {
        Settings::read(path).is_ok()
    });
}

#[test]
fn stored_plans() {
    assert_no_panic(&sample_files(&["plan-format-1.json"]), |path| {
        let plan = Plan::read(path).inspect(|plan| drop(plan.to_svg()));
        plan.and_then(|plan| field_coverage::replan(&plan, &Progress::At(plan.start_s + 20.0), &[]))
            .is_ok()
    });
}

#[test]
fn a_file_that_is_cut_short_is_refused_where_its_format_shows_it() {
    let scratch = Scratch::new();
    for names in [
        &["farm.geojson"][..],
        &["farm.kml"],
        &["farm.plan"],
        &SHAPEFILE,
        &TASK_DATA,
    ] {
        let files = sample_files(names);
        let (path, (name, whole)) = (scratch.write_all(&files), &files[0]);
        for length in (0..whole.trim_ascii_end().len()).step_by(7) {
            scratch.write(name, &whole[..length]);
            assert!(!opens_as_field(&path), "{name}, {length} bytes");
        }
    }
}
