//! Wings: curvature, run-ins, zones, wind, batteries and fleets.

use field_coverage::{Plan, Progress, VehicleKind, Waypoint};
use geo::{Distance, Euclidean, Polygon};

use crate::audit::{assert_steerable, length_m, path, sorties};
use crate::shapes::{VTOL, block, home, line, metres, planned, random_field, rectangle, refusal};

pub fn audit(plan: &Plan) {
    let wings = plan
        .uavs
        .iter()
        .filter(|it| it.kind != VehicleKind::Multirotor);
    for sortie in wings.flat_map(|it| &it.sorties) {
        assert_steerable(&sortie.waypoints, 60.0);
        let points = path(&sortie.waypoints).0;
        for (index, _) in sortie.waypoints.iter().enumerate().filter(|it| it.1.survey) {
            let (start, lane) = (points[index], points[index + 1] - points[index]);
            let aside_m = |at: &geo::Coord| {
                ((at.x - start.x) * lane.y - (at.y - start.y) * lane.x) / length_m(lane)
            };
            let straight = points[..index]
                .iter()
                .rev()
                .take_while(|it| aside_m(it).abs() < 0.1);
            assert!(length_m(*straight.last().unwrap() - start) > 149.9);
        }
        assert_eq!(sortie.waypoints.last().map(|it| it.alt_m), Some(0.0));
    }
}

#[test]
fn random_fields_are_covered_on_paths_that_can_be_flown() {
    for seed in 0..8 {
        let keys = format!("{VTOL} airspace.holes=overfly vehicle.endurance_s=900");
        let plan = planned(&random_field(seed, 500.0), 1 + seed as usize % 3, &keys);
        audit(&plan);
        assert!(plan.coverage > 0.9999, "{seed}");
        assert!(sorties(&plan).all(|it| it.end_s() - it.start_s() <= 720.0));
        let closest_m = plan.closest_approach_m.unwrap_or(f64::INFINITY);
        assert!(closest_m > 60.0, "{seed}: {closest_m} m");
    }
}

#[test]
fn whole_turns_keep_out_of_zones() {
    for seed in 0..4 {
        let mut field = random_field(2 * seed, 600.0);
        field.no_fly = vec![
            block((100.0, -50.0), (180.0, 40.0)),
            block((-900.0, -400.0), (-680.0, 400.0)),
        ];
        let plan = planned(&field, 1, VTOL);
        audit(&plan);
        assert!(
            (0.7..1.0).contains(&plan.coverage),
            "{seed}: {}",
            plan.coverage
        );
        for zone in field
            .no_fly
            .iter()
            .map(|it| Polygon::new(line(it.clone()), Vec::new()))
        {
            assert!(
                sorties(&plan).all(|it| Euclidean.distance(&path(&it.waypoints), &zone) > 31.0)
            );
        }
    }
}

#[test]
fn lanes_cross_the_wind_and_downwind_turns_are_wider() {
    let plan = planned(
        &rectangle(900.0, 400.0),
        1,
        &format!("{VTOL} wind.speed_mps=6 wind.from_deg=270"),
    );
    audit(&plan);
    let heading = |at: &Waypoint| at.heading_deg.unwrap().to_radians();
    let waypoints = Vec::from_iter(sorties(&plan).flat_map(|it| &it.waypoints));
    assert!(
        waypoints
            .iter()
            .filter(|it| it.survey)
            .all(|it| heading(it).sin().abs() < 0.01)
    );
    let downwind = waypoints
        .array_windows()
        .filter(|[a, b]| heading(a).sin() > 0.9 && heading(b).sin() > 0.9);
    let radii_m = downwind.map(|[a, b]| {
        length_m(metres(b.position()) - metres(a.position())) / (heading(b) - heading(a)).abs()
    });
    assert!((90.0..100.0).contains(&radii_m.fold(f64::MAX, f64::min)));
}

#[test]
fn a_plane_takes_off_and_lands_along_its_runway() {
    let field = rectangle(600.0, 400.0);
    let keys = format!("{VTOL} vehicle.kind=fixed_wing {}", home("a", (0.0, -50.0)));
    assert!(refusal(&field, &keys).contains("vehicle.runway_deg"));
    let plan = planned(&field, 1, &format!("{keys} vehicle.runway_deg=90"));
    audit(&plan);
    let waypoints = &plan.uavs[0].sorties[0].waypoints;
    let [climb, gate] = [1, waypoints.len() - 2].map(|it| metres(waypoints[it].position()));
    assert!(climb.x > 300.0 && (gate.x + 400.0).abs() < 1.0 && (gate.y - climb.y).abs() < 1.0);
}

#[test]
fn a_wing_in_the_air_takes_over_from_one_that_is_lost() {
    let first = planned(&rectangle(900.0, 900.0), 2, VTOL);
    let time_s = first.uavs[0].sorties[0].start_s() + 300.0;
    let second = field_coverage::replan(&first, &Progress::At(time_s), &["uav2".into()]).unwrap();
    audit(&second);
    assert!(second.explored_share > 0.1 && second.coverage > 0.9999);
    assert!(second.uavs[0].sorties[0].starts_airborne());
}

#[test]
fn what_a_wing_cannot_do_is_refused() {
    for (keys, cause) in [
        ("vehicle.autopilot=px4", "only for ArduPilot"),
        ("wind.speed_mps=10", "half its airspeed"),
        ("camera.min_interval_s=5", "the camera's interval"),
        ("vehicle.reverses=true", "cannot be used"),
    ] {
        assert!(
            refusal(&rectangle(600.0, 400.0), &format!("{VTOL} {keys}")).contains(cause),
            "{keys}"
        );
    }
}
