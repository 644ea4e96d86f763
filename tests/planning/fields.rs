//! The fields and inputs on which other survey planners are known to fail.

use field_coverage::{ErrorKind, Field, LatLon, Plot, Settings};
use geo::{Euclidean, Length};

use crate::audit::{project, survey_legs};
use crate::shapes::*;

fn u_shape() -> Vec<LatLon> {
    ring(&[
        (0.0, 0.0),
        (400.0, 0.0),
        (400.0, 300.0),
        (280.0, 300.0),
        (280.0, 80.0),
        (120.0, 80.0),
        (120.0, 300.0),
        (0.0, 300.0),
    ])
}

#[test]
fn the_camera_is_off_over_a_notch() {
    for plan in covered_by_all(&field(u_shape(), Vec::new()), 1, "sweep_angle_deg=90") {
        let notch = block((140.0, 100.0), (260.0, 300.0))
            .into_iter()
            .map(|corner| project(&plan, corner));
        let notch = geo::Polygon::new(notch.collect(), Vec::new());
        assert!(
            survey_legs(&plan)
                .iter()
                .all(|leg| !geo::Intersects::intersects(leg, &notch))
        );
    }
}

#[test]
fn links_and_the_ways_out_and_home_go_round_obstacles() {
    let mut field = field(
        block((0.0, 0.0), (400.0, 300.0)),
        vec![block((90.0, 100.0), (310.0, 130.0))],
    );
    field.no_fly = vec![
        block((-80.0, -60.0), (480.0, -30.0)),
        block((150.0, 200.0), (200.0, 250.0)),
    ];
    for plan in covered_by_all(
        &field,
        2,
        &(home("a", (200.0, -90.0)) + &home("b", (230.0, -90.0))),
    ) {
        assert!((plan.no_fly_area_m2 - 2500.0).abs() < 1.0);
    }
}

#[test]
fn a_geofence_on_the_boundary_keeps_even_the_turns_inside() {
    let mut field = field(u_shape(), Vec::new());
    field.geofence = u_shape();
    covered_by_all(&field, 2, "");
}

#[test]
fn ground_outside_the_geofence_is_reported() {
    let mut field = rectangle(400.0, 200.0);
    field.geofence = block((-20.0, -20.0), (300.0, 220.0));
    for plan in by_all(&field, 1, "") {
        assert!(
            (17_000.0..20_000.0).contains(&plan.unreachable_area_m2)
                && !plan.unreachable.is_empty()
        );
        assert!(plan.warnings[0].contains("geofence"));
    }
}

#[test]
fn a_width_that_is_no_multiple_of_the_spacing_gets_one_more_lane_and_centred_ones() {
    let [_, plan, _] = covered_by_all(
        &rectangle(300.0, 47.0),
        1,
        "altitude_m=22 sweep_angle_deg=90",
    );
    let offsets_m: Vec<f64> = survey_legs(&plan).iter().map(|leg| leg.start.y).collect();
    assert_eq!(offsets_m.len(), 5);
    assert!(offsets_m.iter().sum::<f64>().abs() / 5.0 < 1.0);
}

#[test]
fn every_sweep_angle_covers_the_field_and_is_kept() {
    let field = field(
        ring(&[
            (0.0, 0.0),
            (260.0, 30.0),
            (310.0, 190.0),
            (150.0, 120.0),
            (20.0, 240.0),
        ]),
        Vec::new(),
    );
    for bearing_deg in (0..=180).step_by(15) {
        let [plan, ..] = covered_by_all(&field, 1, &format!("sweep_angle_deg={bearing_deg}"));
        let (east, north) = f64::from(bearing_deg).to_radians().sin_cos();
        assert!(
            survey_legs(&plan)
                .iter()
                .all(|leg| (leg.dx() * north - leg.dy() * east).abs()
                    < 0.002 * Euclidean.length(leg))
        );
    }
}

#[test]
fn holes_may_touch_cross_and_overlap() {
    let holes = vec![
        block((0.0, 50.0), (60.0, 100.0)),
        block((250.0, 150.0), (350.0, 250.0)),
        block((40.0, 80.0), (100.0, 130.0)),
    ];
    for plan in covered_by_all(&field(block((0.0, 0.0), (300.0, 200.0)), holes), 1, "") {
        assert!((plan.field_area_m2 - (60_000.0 - 3000.0 - 2500.0 - 2600.0)).abs() < 5.0);
    }
}

#[test]
fn a_clearance_may_reshape_split_or_remove_the_airspace() {
    let mut field = field(
        block((0.0, 0.0), (300.0, 100.0)),
        vec![block((140.0, 30.0), (160.0, 70.0))],
    );
    field.geofence = block((0.0, 0.0), (300.0, 100.0));
    let at_the_west_end = home("uav1", (5.0, 50.0));
    covered_by_all(
        &field,
        1,
        &format!("{at_the_west_end} airspace.clearance_m=5"),
    );
    for plan in by_all(
        &field,
        1,
        &format!("{at_the_west_end} airspace.clearance_m=35"),
    ) {
        assert!((0.35..0.5).contains(&plan.coverage));
    }
    for plan in by_all(
        &field,
        2,
        &format!(
            "{at_the_west_end} {} airspace.clearance_m=35",
            home("uav2", (295.0, 50.0))
        ),
    ) {
        assert!(plan.coverage > 0.75);
    }
    assert!(refusal(&field, "airspace.clearance_m=200").contains("no airspace is left"));
}

#[test]
fn a_self_crossing_is_refused_with_its_place_and_a_slip_is_repaired() {
    let bow_tie = field(
        ring(&[
            (-100.0, -100.0),
            (100.0, 100.0),
            (100.0, -100.0),
            (-100.0, 100.0),
        ]),
        Vec::new(),
    );
    let message = refusal(&bow_tie, "");
    assert!(
        message.contains("crosses itself at 52.0000000, 5.0000000"),
        "{message}"
    );
    let slip = ring(&[
        (0.0, 0.0),
        (200.5, 0.0),
        (200.0, -0.5),
        (200.0, 100.0),
        (0.0, 100.0),
    ]);
    assert!(covered_by_all(&field(slip, Vec::new()), 1, "")[0].warnings[0].contains("repaired"));
}

#[test]
fn separate_and_overlapping_plots_are_one_job() {
    let blocks = [
        ((0.0, 0.0), (200.0, 100.0)),
        ((150.0, 50.0), (250.0, 250.0)),
        ((600.0, 0.0), (700.0, 100.0)),
    ];
    let plots = blocks.map(|(low, high)| Plot::new(block(low, high), Vec::new()));
    for plan in covered_by_all(&Field::new(plots.to_vec()), 1, "") {
        assert!((plan.field_area_m2 - 47_500.0).abs() < 5.0 && plan.uavs[0].sorties.len() == 1);
    }
}

#[test]
fn the_same_field_takes_the_same_time_anywhere_on_earth() {
    let places = [
        ("California", 36.7, -120.1),
        ("a UTM zone border", 48.0, 5.999),
        ("the date line", -16.8, 179.999),
        ("80° north", 80.0, 20.0),
    ];
    let times_s = places.map(|(name, lat, lon)| {
        let corners = [(0.0, 0.0), (300.0, 0.0), (300.0, 190.0), (0.0, 190.0)]
            .map(|corner| place_from(LatLon::new(lat, lon), corner));
        let [plan, ..] = covered_by_all(&field(corners.to_vec(), Vec::new()), 1, "");
        assert!((plan.field_area_m2 - 57_000.0).abs() < 5.0, "{name}");
        plan.makespan_s
    });
    assert!(
        times_s
            .iter()
            .all(|time_s| (time_s / times_s[0] - 1.0).abs() < 0.02),
        "{times_s:?}"
    );
}

#[test]
fn a_field_smaller_than_a_photo_or_narrower_than_a_lane_takes_one_leg() {
    for field in [rectangle(5.0, 4.0), rectangle(400.0, 3.0)] {
        for plan in covered_by_all(&field, 1, "") {
            assert_eq!(survey_legs(&plan).len(), 1);
        }
    }
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    assert!(
        Settings::default()
            .with([("altitude_m", 0)])
            .unwrap_err()
            .to_string()
            .starts_with("altitude_m")
    );
    assert!(refusal(&Field::default(), "").contains("empty"));
    assert!(refusal(&field(ring(&[(0.0, 0.0), (50.0, 0.0)]), Vec::new()), "").contains("empty"));
    let mut field = rectangle(100.0, 100.0);
    field.plots[0].boundary[1].lat = f64::NAN;
    assert!(refusal(&field, "").contains("NaN"));
}

#[test]
fn an_oversized_job_is_refused() {
    let jobs = [
        (300_000.0, ""),
        (60_000.0, "altitude_m=10"),
        (
            20_000.0,
            "altitude_m=16 planner=wavefront vehicle.endurance_s=0",
        ),
    ];
    for (side_m, changes) in jobs {
        let error =
            field_coverage::plan(&rectangle(side_m, side_m), &settings(changes)).unwrap_err();
        assert!(
            error.kind() == ErrorKind::TooLarge && error.to_string().contains("limit"),
            "{error}"
        );
    }
}

#[test]
fn a_clearance_of_less_than_half_a_lane_leaves_nothing_along_a_wall() {
    let mut field = rectangle(300.0, 200.0);
    field.no_fly.push(block((100.0, 60.0), (200.0, 140.0)));
    covered_by_all(
        &field,
        1,
        "overlap.side=0.65 overlap.front=0.8 airspace.clearance_m=10",
    );
}

#[test]
fn a_passage_just_wider_than_the_clearance_stays_open() {
    let mut field = rectangle(300.0, 100.0);
    field.geofence = block((0.0, 0.0), (300.0, 100.0));
    field.no_fly.push(block((140.0, 0.5), (160.0, 120.0)));
    let changes = "vehicle.motion=stop airspace.clearance_m=0";
    covered_by_all(&field, 1, &(home("uav1", (5.0, 50.0)) + changes));
}
