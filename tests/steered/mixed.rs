//! Wings and multirotors on one survey.

use field_coverage::{Autopilot, Plan, Progress, UavPlan, VehicleKind};

use crate::audit::{length_m, position, sorties};
use crate::shapes::{TRACTOR, VTOL, block, home, planned, random_field, rectangle, refusal};
use crate::wings::audit;

const MIXED: &str = "uavs.a.kind=vtol uavs.b.kind=multirotor uavs.c.kind=multirotor";

/// None on the ground.
fn height_m(uav: &UavPlan, time_s: f64) -> Option<f64> {
    let mut legs = uav
        .sorties
        .iter()
        .flat_map(|it| it.waypoints.array_windows());
    let [from, to] = legs.find(|[from, to]| (from.arrive_s..to.arrive_s).contains(&time_s))?;
    let share = ((time_s - from.depart_s) / (to.arrive_s - from.depart_s)).max(0.0);
    Some(from.alt_m + (to.alt_m - from.alt_m) * share)
}

/// Also with the wing `late_s` off its time.
fn assert_apart(plan: &Plan, late_s: f64) {
    let wing = &plan.uavs[0];
    for half_s in 2 * plan.start_s as u32..2 * plan.makespan_s as u32 {
        let time_s = f64::from(half_s) / 2.0;
        for (other, wing_s) in plan.uavs[1..]
            .iter()
            .flat_map(|it| [-late_s, 0.0, late_s].map(|by_s| (it, time_s + by_s)))
        {
            let heights_m = height_m(wing, wing_s).zip(height_m(other, time_s));
            if heights_m.is_some_and(|(a, b)| (a - b).abs() < 5.0) {
                let apart_m = length_m(position(wing, wing_s) - position(other, time_s));
                assert!(apart_m > 10.0, "{} at {time_s} s: {apart_m} m", other.id);
            }
        }
    }
}

#[test]
fn multirotors_shorten_a_wing_s_survey_and_keep_clear_of_it() {
    for seed in 0..3 {
        let field = random_field(2 * seed, 700.0);
        let alone = planned(&field, 1, VTOL);
        let plan = planned(&field, 3, &format!("{VTOL} {MIXED} effort=0.2"));
        audit(&plan);
        assert_apart(&plan, 59.0);
        assert!(plan.coverage > 0.9999 && plan.explored.is_empty());
        assert!(plan.makespan_s < 0.8 * alone.makespan_s, "{seed}");
        assert!(plan.uavs.iter().all(|it| !it.sorties.is_empty()));
        let folder = tempfile::tempdir().unwrap();
        plan.write_to(folder.path()).unwrap();
        assert_eq!(Plan::read(folder.path().join("plan.json")).unwrap(), plan);
    }
}

#[test]
fn a_multirotor_surveys_what_the_wing_leaves_beside_a_zone() {
    let mut field = rectangle(900.0, 700.0);
    field.no_fly.push(block((400.0, 300.0), (480.0, 380.0)));
    assert!(planned(&field, 1, VTOL).coverage < 0.95);
    let plan = planned(&field, 2, "uavs.a.kind=vtol uavs.b.speed_mps=8");
    assert!(plan.coverage > 0.9999);
    let vehicles = Vec::from_iter(
        plan.uavs
            .iter()
            .map(|it| (it.kind, it.autopilot, it.speed_mps)),
    );
    let wing = (VehicleKind::Vtol, Autopilot::Ardupilot, 25.0);
    assert_eq!(
        vehicles,
        [wing, (VehicleKind::Multirotor, Autopilot::Px4, 8.0)]
    );
}

#[test]
fn a_multirotor_does_not_get_the_wing_s_endurance() {
    let keys = format!("{VTOL} vehicle.endurance_s=7200 effort=0.2 uavs.a.kind=multirotor");
    let plan = planned(&rectangle(1200.0, 900.0), 1, &keys);
    assert!(
        sorties(&plan).count() > 1 && sorties(&plan).all(|it| it.end_s() - it.start_s() <= 1440.0)
    );
}

#[test]
fn either_kind_takes_over_from_the_other() {
    let first = planned(
        &rectangle(1200.0, 900.0),
        3,
        &format!("{VTOL} {MIXED} effort=0.2"),
    );
    for lost in [&["a"][..], &["b"], &["b", "c"]] {
        let lost = Vec::from_iter(lost.iter().map(|&it| String::from(it)));
        let second = field_coverage::replan(&first, &Progress::At(400.0), &lost).unwrap();
        audit(&second);
        assert_apart(&second, 0.0);
        assert!(second.explored_share > 0.1 && second.explored_share < 0.6);
        assert!(second.coverage > 0.9999, "{lost:?}");
        assert!(
            second
                .uavs
                .iter()
                .all(|it| it.lost == lost.contains(&it.id))
        );
    }
}

#[test]
fn fleets_that_cannot_be_mixed_are_refused() {
    let runway = format!(
        "{} uavs.a.kind=fixed_wing vehicle.runway_deg=90",
        home("a", (0.0, -50.0))
    );
    for (keys, cause) in [
        (
            format!("{TRACTOR} uavs.a.kind=multirotor"),
            "cannot share a job",
        ),
        ("uavs.a.kind=ground".into(), "cannot share a job"),
        (format!("{runway} uavs.b.speed_mps=8"), "off the runway"),
        (format!("{MIXED} cross_hatch=true"), "cross_hatch"),
    ] {
        let message = refusal(&rectangle(600.0, 400.0), &keys);
        assert!(message.contains(cause), "{keys}: {message}");
    }
}
