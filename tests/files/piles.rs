//! Thousands of fields that overlap.

use field_coverage::{ErrorKind, Field, LatLon, Plan, Plot, Result};

use crate::sketch::*;
use crate::support::*;

fn ring(west_m: f64, south_m: f64, width_m: f64, height_m: f64) -> Vec<LatLon> {
    let corners = [
        (0.0, 0.0),
        (width_m, 0.0),
        (width_m, height_m),
        (0.0, height_m),
    ];
    let place = |(x, y)| LatLon::new((south_m + y) / 110_574.0, 9.0 + (west_m + x) / 111_319.0);
    corners.map(place).into()
}

fn plan(plots: impl Iterator<Item = Plot>) -> Result<Plan> {
    field_coverage::plan(
        &Field::new(plots.collect()),
        &settings(&[("effort", "0.1")]),
    )
}

#[test]
fn a_pile_of_plots_is_planned_as_its_union() {
    let shifted = |index| {
        let shift_m = f64::from(index) / 30.0;
        Plot::new(ring(shift_m, shift_m, 200.0, 200.0), Vec::new())
    };
    let plan = plan((0..=3000).map(shifted)).unwrap();
    assert_near(plan.field_area_m2, 300.0 * 300.0 - 100.0 * 100.0, 1e-3);
    assert_eq!(plan.coverage, 1.0);
}

#[test]
fn a_lattice_of_plots_and_a_pile_of_islands_are_refused_by_name() {
    let bar = |index: u32| match f64::from(index) {
        at_m if index.is_multiple_of(2) => ring(at_m, 0.0, 1.0, 3000.0),
        at_m => ring(0.0, at_m, 3000.0, 1.0),
    };
    let lattice = plan((0..3000).map(|index| Plot::new(bar(index), Vec::new())));
    let frame = Plot::new(
        ring(0.0, 0.0, 300.0, 300.0),
        vec![ring(50.0, 50.0, 200.0, 200.0)],
    );
    let island = Plot::new(ring(100.0, 100.0, 100.0, 100.0), Vec::new());
    let islands = plan([frame, island].into_iter().cycle().take(3000));
    for (outcome, cause) in [
        (lattice, "plots overlap so much"),
        (islands, "overlap the holes"),
    ] {
        let error = outcome.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert_says(error, &[cause]);
    }
}

#[test]
fn a_file_with_a_pile_of_shapes_keeps_them_all_and_warns() {
    let shape = |index| {
        let ring = rectangle(f64::from(index) / 30.0, 0.0, 200.0, 200.0);
        kml_polygon(&format!("Field {index}"), &ring)
    };
    let shapes: Vec<_> = (0..600).map(shape).collect();
    let (field, warnings) = read_as("f", kml(&shapes), &[]).unwrap();
    assert_eq!(field.plots.len(), 600);
    assert_says(warnings.concat(), &["too many shapes"]);
}
