//! Jobs of scattered fields, and jobs that are refused for their size or their fleet's names.

use field_coverage::{ErrorKind, Field, Plot};

use crate::audit::project;
use crate::shapes::*;

/// Square fields along a road, each with its name, its west edge and its side.
fn holding(fields: &[(&str, f64, f64)]) -> Field {
    let plot = |&(name, west_m, side_m): &(&str, f64, f64)| {
        let mut plot = Plot::new(block((west_m, 0.0), (west_m + side_m, side_m)), Vec::new());
        plot.name = name.into();
        plot
    };
    Field::new(fields.iter().map(plot).collect())
}

#[test]
fn the_home_is_at_a_small_central_field_if_that_brings_all_in_range() {
    let fields = [("a", 0.0, 300.0), ("b", 4000.0, 60.0), ("c", 8000.0, 100.0)];
    let plan = audited(&holding(&fields), &settings(""));
    assert_eq!(plan.coverage, 1.0);
    assert!(project(&plan, plan.uavs[0].home).x.abs() < 100.0);
}

#[test]
fn the_home_is_with_most_of_the_ground_and_the_fields_out_of_range_are_named() {
    let fields = [
        ("Home", 0.0, 150.0),
        ("Barn", 300.0, 150.0),
        ("Lane", 600.0, 150.0),
        ("Far \"moor\"", 20_000.0, 200.0),
    ];
    let plan = audited(&holding(&fields), &settings(""));
    assert!((plan.unreachable_area_m2 - 40_000.0).abs() < 10.0);
    assert_eq!(plan.warnings[1], r#"not surveyed: all of "Far \"moor\"""#);
}

#[test]
fn ids_that_differ_only_in_case_are_refused() {
    let twins = home("hawk", (0.0, 0.0)) + &home("Hawk", (50.0, 0.0));
    let message = refusal(&rectangle(100.0, 100.0), &twins);
    assert!(message.contains("Hawk and hawk differ only in letter case"));
}

#[test]
fn too_many_sorties_are_refused_from_an_estimate() {
    // 1,000,000 cells of 2 m, of which a mission holds 55.
    let by_items = "altitude_m=4 camera.min_interval_s=0 camera.exposure_s=0 vehicle.dji_model=air-3 vehicle.max_mission_items=60";
    // 8,000 km of lanes 0.5 m apart, and under 1.8 km on a battery, much of it in transit.
    let by_battery =
        "altitude_m=1.01 camera.min_interval_s=0 camera.exposure_s=0 vehicle.endurance_s=260";
    for changes in [by_items, by_battery] {
        let settings = settings(&(home("a", (1000.0, 1000.0)) + changes));
        let error = field_coverage::plan(&rectangle(2000.0, 2000.0), &settings).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert!(error.to_string().contains("sorties or more"), "{error}");
    }
}
