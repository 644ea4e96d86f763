//! Planning from bytes to bytes, under a `Control`.

use std::fs;

use field_coverage::{Control, ErrorKind, Field, Files, Plan, Progress, Settings, Stage};

use crate::support::*;

fn example(name: &str) -> Vec<u8> {
    fs::read(in_project("examples").join(name)).unwrap()
}

#[test]
fn every_sample_reads_from_memory_as_from_the_disk() {
    let mut files = sample_files(&[&TEXT_SAMPLES[..], &SHAPEFILE, &TASK_DATA].concat());
    files.push(("farm.zip".into(), zipped(&sample_files(&SHAPEFILE))));
    let scratch = Scratch::new();
    scratch.write_all(&files);
    let files = Files::from_iter(files);
    let others = ["./shapefile/farm.dbf", "TASKDATA", "farm.zip"];
    for name in TEXT_SAMPLES.into_iter().chain(others) {
        let settings = Settings::default();
        let (on_disk, warnings) = Field::read(scratch.path(name), &settings).unwrap();
        let (field, own_warnings) = Field::read_from(&files, name, &settings).unwrap();
        assert_eq!(
            (field, own_warnings.len()),
            (on_disk, warnings.len()),
            "{name}"
        );
        let listed = Field::list(scratch.path(name), &settings).unwrap().0;
        assert_eq!(Field::list_from(&files, name, &settings).unwrap().0, listed);
    }
}

#[test]
fn terrain_with_its_sidecar_and_rates_come_from_memory_too() {
    let grid = String::from_utf8(example("hills.asc")).unwrap();
    let band =
        r#"<PAMDataset><PAMRasterBand band="1"><Offset>100</Offset></PAMRasterBand></PAMDataset>"#;
    let tiles = [
        ("dem/a/hills.asc".to_owned(), grid.into_bytes()),
        ("dem/a/hills.asc.aux.xml".to_owned(), band.into()),
    ];
    let mut files = vec![
        ("plot.geojson".to_owned(), example("plot.geojson")),
        ("rates.geojson".to_owned(), example("rates.geojson")),
        ("dem.zip".to_owned(), zipped(&tiles)),
    ];
    files.extend(tiles);
    let scratch = Scratch::new();
    let path = scratch.write_all(&files);
    let files = Files::from_iter(files);
    let sprayer = Settings::from_bytes(&example("spray.yaml")).unwrap();
    let bare = Field::read_from(&files, "plot.geojson", &sprayer)
        .unwrap()
        .0;
    for dem in ["dem", "dem.zip", "dem/a/hills.asc"] {
        let keys = [("dem_file", dem), ("prescription_file", "rates.geojson")];
        let on_disk = keys.map(|(key, name)| (key, scratch.path(name).display().to_string()));
        let expected = Field::read(&path, &sprayer.with(on_disk).unwrap())
            .unwrap()
            .0;
        let settings = sprayer.with(keys).unwrap();
        assert!(
            Field::read_from(&files, "plot.geojson", &settings)
                .unwrap()
                .0
                == expected
        );
        let mut field = bare.clone();
        field.add_files_from(&files, &settings).unwrap();
        assert!(field == expected && field != bare);
    }
}

#[test]
fn a_name_that_was_not_given_is_not_looked_for_on_the_disk() {
    let files = Files::from_iter([("plot.geojson", example("plot.geojson"))]);
    for (key, name) in [
        ("no_fly_file", "farm.geojson"),
        ("dem_file", "hills.asc"),
        ("prescription_file", "rates.geojson"),
    ] {
        let path = in_project("examples").join(name).display().to_string();
        let sprayer = Settings::from_bytes(&example("spray.yaml")).unwrap();
        let settings = sprayer.with([(key, path)]).unwrap();
        let error = Field::read_from(&files, "plot.geojson", &settings).unwrap_err();
        assert_says(error, &[name, "no file of that name was given"]);
    }
}

#[test]
fn the_files_of_a_plan_are_those_that_are_written() {
    let plan = field_coverage::plan(&farm(), &settings(&[("effort", "0.1")])).unwrap();
    let scratch = Scratch::new();
    plan.write_to(scratch.path("out")).unwrap();
    let files = plan.to_files().unwrap();
    assert_eq!(files.len(), scratch.names_in("out").len());
    for (name, bytes) in &files {
        assert!(
            fs::read(scratch.path("out").join(name)).unwrap() == *bytes,
            "{name}"
        );
    }
    let json = &files[0].1;
    assert_eq!(Plan::from_bytes(json).unwrap(), plan);
    assert_says(
        Plan::from_bytes(&json[..json.len() / 2]).unwrap_err(),
        &["damaged"],
    );
    let too_long = Settings::from_bytes(&[b' '; 200_001]).unwrap_err();
    assert_eq!(too_long.kind(), ErrorKind::TooLarge);
}

#[test]
fn a_control_follows_a_plan_and_cancels_one() {
    let settings = settings(&[("effort", "0.1")]);
    let control = Control::default();
    let plan = field_coverage::plan_with(&farm(), &settings, &control).unwrap();
    assert_eq!(control.stage(), Stage::Reviewing);
    assert_eq!(plan, field_coverage::plan(&farm(), &settings).unwrap());
    control.cancel();
    for outcome in [
        field_coverage::plan_with(&farm(), &settings, &control),
        field_coverage::replan_with(&plan, &Progress::At(100.0), &[], &control),
    ] {
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
