//! Ground machines: curvature, containment, fleets, capacity, replans and the harvester's rule.

use field_coverage::{Field, Plan, Plot, Progress, Sortie, WarningCode};
use geo::{Area, BooleanOps, Buffer, Contains, MultiPolygon};

use crate::audit::{audit_ground, length_m, path, sorties, worked};
use crate::shapes::{
    TRACTOR, block, home, metres, outline, place, planned, random_field, rectangle, refusal,
};

fn has_warning(plan: &Plan, code: WarningCode) -> bool {
    plan.typed_warnings.iter().any(|it| it.code == code)
}

#[test]
fn random_fields_are_worked_on_paths_that_can_be_driven() {
    let machines = [
        ("", 4.0),
        ("vehicle.reverses=true", 4.0),
        ("vehicle.min_turn_radius_m=0", 0.0),
    ];
    for seed in 0..18 {
        let (keys, radius_m) = machines[seed as usize % 3];
        let field = random_field(seed, 90.0);
        let plan = planned(&field, 1 + seed as usize / 6, &format!("{TRACTOR} {keys}"));
        audit_ground(&plan, radius_m);
        let done = sorties(&plan).fold(MultiPolygon::empty(), |all, it| {
            all.union(&worked(&it.waypoints, 3.0))
        });
        let share = done.unsigned_area() / outline(&field).unsigned_area();
        assert!(
            share > 0.95 && (share - plan.coverage).abs() < 0.01,
            "{seed}: {share}"
        );
    }
}

#[test]
fn only_a_machine_that_reverses_backs() {
    let backs = |keys: &str| {
        let plan = planned(
            &rectangle(120.0, 33.0),
            1,
            &format!("{TRACTOR} implement.headland_passes=2 vehicle.min_turn_radius_m=5 {keys}"),
        );
        audit_ground(&plan, 5.0);
        sorties(&plan)
            .flat_map(|it| &it.waypoints)
            .any(|it| it.reverses)
    };
    assert!(!backs(""));
    assert!(backs(
        "vehicle.reverses=true implement.width_m=2.5 vehicle.speed_mps=0.5"
    ));
}

#[test]
fn no_sortie_outlasts_its_tank_its_battery_or_its_mission() {
    let field = random_field(3, 90.0);
    let whole = planned(&field, 1, TRACTOR).coverage;
    let driven_s: fn(&Sortie) -> f64 = |sortie| {
        let waits = sortie.waypoints.iter().filter(|it| it.wait_s > 0.0);
        sortie.end_s() - sortie.start_s() - waits.map(|it| it.depart_s - it.arrive_s).sum::<f64>()
    };
    for limit in [
        "implement.capacity_ha=0.3",
        "vehicle.endurance_s=900",
        "vehicle.max_mission_items=150",
    ] {
        let plan = planned(&field, 2, &format!("{TRACTOR} {limit}"));
        audit_ground(&plan, 4.0);
        assert!(
            sorties(&plan).count() > 3 && plan.coverage > whole - 0.005,
            "{limit}"
        );
        let files = plan.to_files().unwrap();
        let missions = files.iter().filter(|it| it.0.ends_with(".waypoints"));
        let rows = missions
            .map(|it| it.1.split(|&byte| byte == b'\n').count() - 2)
            .max()
            .unwrap();
        let most = |of: fn(&Sortie) -> f64| sorties(&plan).map(of).fold(0.0, f64::max);
        let (used, allowed) = match limit {
            "implement.capacity_ha=0.3" => (most(|it| it.work_m() * 3.0), 3000.0),
            "vehicle.endurance_s=900" => (most(driven_s), 720.0),
            _ => (rows as f64, 150.0),
        };
        assert!(used <= allowed, "{limit}: {used}");
    }
}

#[test]
fn the_others_finish_for_a_machine_that_stops_and_drive_round_it() {
    for seed in 0..6 {
        let first = planned(&random_field(seed, 100.0), 3, TRACTOR);
        let time_s = first.makespan_s * (0.2 + 0.1 * seed as f64);
        let second =
            field_coverage::replan(&first, &Progress::At(time_s), &["uav2".into()]).unwrap();
        audit_ground(&second, 4.0);
        assert!(
            second.uavs[1].stopped_at.is_some() && second.coverage > first.coverage - 0.03,
            "{seed}"
        );
        assert!(second.to_svg().contains("Stopped machine"));
        let before_m: f64 = second
            .explored
            .iter()
            .map(|it| length_m(metres(it.to) - metres(it.from)))
            .sum();
        let work_m = |plan: &Plan| sorties(plan).map(|it| it.work_m()).sum::<f64>();
        assert!(
            before_m + work_m(&second) < work_m(&first) + 1.0,
            "{seed}: ground is worked twice"
        );
        let third = field_coverage::replan(&second, &Progress::At(time_s + 100.0), &[]).unwrap();
        audit_ground(&third, 4.0);
        assert_eq!(third.uavs[1].stopped_at, second.uavs[1].stopped_at);
    }
}

#[test]
fn a_harvester_with_its_header_raised_keeps_to_cut_ground() {
    for seed in 0..4 {
        let field = random_field(seed, 70.0);
        let plan = planned(
            &field,
            1,
            &format!("{TRACTOR} implement.harvests=true implement.capacity_ha=0.5"),
        );
        audit_ground(&plan, 4.0);
        // The headlands' corners keep slivers that no pass reaches.
        let mut cut =
            outline(&field).difference(&sorties(&plan).fold(MultiPolygon::empty(), |all, it| {
                all.union(&worked(&it.waypoints, 3.0))
            }));
        for sortie in sorties(&plan) {
            let mut first = 0;
            for run in sortie.waypoints.chunk_by(|a, b| a.survey == b.survey) {
                let legs =
                    &sortie.waypoints[first..sortie.waypoints.len().min(first + run.len() + 1)];
                if run[0].survey {
                    cut = cut.union(&path(legs).buffer(1.55));
                } else if legs.len() > 1 {
                    assert!(
                        cut.buffer(0.1).contains(&path(legs)),
                        "{seed}: at {} s",
                        run[0].arrive_s
                    );
                }
                first += run.len();
            }
        }
    }
}

#[test]
fn lanes_keep_a_given_ab_line_and_the_headlands_their_order() {
    let through = place((50.7, 30.0));
    let keys = format!(
        "{TRACTOR} sweep_angle_deg=0 implement.lane_through.lat={} implement.lane_through.lon={}",
        through.lat, through.lon
    );
    for order in ["first", "last"] {
        let plan = planned(
            &rectangle(150.0, 80.0),
            1,
            &format!("{keys} implement.headlands={order}"),
        );
        let runs = Vec::from_iter(
            plan.uavs[0].sorties[0]
                .waypoints
                .split_inclusive(|it| !it.survey)
                .filter(|it| it.len() > 1),
        );
        assert_eq!(runs[0].len() > 2, order == "first");
        assert_eq!(runs[runs.len() - 1].len() > 2, order == "last");
        let ends = Vec::from_iter(
            runs.iter()
                .filter(|it| it.len() == 2)
                .flat_map(|it| path(it).0),
        );
        assert!(
            ends.len() > 70
                && ends
                    .iter()
                    .all(|it| ((it.x - 50.7 + 1.5).rem_euclid(3.0) - 1.5).abs() < 0.02)
        );
    }
}

#[test]
fn ground_beyond_a_gap_needs_a_machine_of_its_own() {
    let mut field = rectangle(80.0, 60.0);
    field
        .plots
        .push(Plot::new(block((85.0, 0.0), (165.0, 60.0)), Vec::new()));
    let keys = format!(
        "{TRACTOR} {} {}",
        home("a", (10.0, 10.0)),
        home("b", (100.0, 10.0))
    );
    let alone = planned(&field, 1, &keys);
    assert!(
        alone.coverage < 0.5
            && alone
                .warnings
                .iter()
                .any(|it| it.contains("no way 3.0 m wide"))
    );
    let together = planned(&field, 2, &keys).coverage;
    assert!(together > 1.99 * alone.coverage, "{together}");
}

#[test]
fn with_no_home_a_machine_starts_in_the_largest_part() {
    let half = [
        (0.0, 20.0),
        (20.0, 20.0),
        (20.0, 1.0),
        (40.0, 1.0),
        (40.0, 50.0),
        (140.0, 50.0),
    ];
    let corners = half
        .into_iter()
        .chain(half.into_iter().rev().map(|(x, y)| (x, -y)));
    let field = Field::new(vec![Plot::new(corners.map(place).collect(), Vec::new())]);
    assert!(planned(&field, 1, TRACTOR).coverage > 0.85);
}

#[test]
fn a_home_on_the_edge_is_moved_in_and_a_far_one_is_refused() {
    let field = rectangle(80.0, 60.0);
    let plan = planned(&field, 1, &format!("{TRACTOR} {}", home("a", (40.0, -2.0))));
    assert!(has_warning(&plan, WarningCode::HomeMoved));
    audit_ground(&plan, 4.0);
    assert!(
        refusal(&field, &format!("{TRACTOR} {}", home("a", (40.0, -90.0))))
            .contains("inside the field")
    );
}

#[test]
fn what_a_machine_cannot_do_is_refused() {
    let field = rectangle(80.0, 60.0);
    for (keys, cause) in [
        ("vehicle.autopilot=px4", "only for ArduPilot"),
        ("spray.swath_m=6", "cannot be used"),
        ("cross_hatch=true", "cross_hatch cannot"),
        ("vehicle.min_turn_radius_m=100", "no room"),
        (
            "implement.harvests=true implement.headlands=last",
            "headlands first",
        ),
    ] {
        assert!(
            refusal(&field, &format!("{TRACTOR} {keys}")).contains(cause),
            "{keys}"
        );
    }
    assert!(refusal(&field, "vehicle.kind=ground").contains("implement.width_m"));
    assert!(refusal(&field, "implement.width_m=3").contains("multirotor"));
}

#[test]
fn a_nimble_machine_s_mission_has_few_very_short_chords() {
    let keys = format!("{TRACTOR} vehicle.min_turn_radius_m=2");
    let plan = planned(&random_field(0, 70.0), 1, &keys);
    let items = sorties(&plan)
        .flat_map(|it| &it.waypoints)
        .filter(|it| !it.shapes_turn);
    let places = Vec::from_iter(items.map(|it| metres(it.position())));
    let short = places
        .array_windows()
        .filter(|&&[a, b]| length_m(b - a) < 1.5);
    let count = short.count();
    assert!(10 * count < places.len(), "{count} of {}", places.len());
}
