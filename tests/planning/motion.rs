//! The three kinds of motion, and what each promises.

use field_coverage::{Plan, Sortie};
use geo::{Distance, Euclidean, LineString};

use crate::audit::{project, survey_legs};
use crate::shapes::*;

/// From the top of the climb to the top of the descent.
fn level_s(sortie: &Sortie) -> f64 {
    sortie.waypoints[sortie.waypoints.len() - 2].depart_s - sortie.waypoints[1].arrive_s
}

fn track(plan: &Plan) -> LineString {
    let waypoints = plan.uavs[0].sorties[0].waypoints.iter();
    waypoints.map(|it| project(plan, it.position())).collect()
}

#[test]
fn a_stop_at_every_waypoint_takes_the_textbook_time() {
    let plan = audited(
        &rectangle(300.0, 110.0),
        &settings("vehicle.motion=stop vehicle.accel_mps2=2"),
    );
    // It needs 50 m to reach 10 m/s and stop again.
    let leg_s = |length_m: f64| {
        if length_m < 50.0 {
            (2.0 * length_m).sqrt()
        } else {
            length_m / 10.0 + 5.0
        }
    };
    let expected_s: f64 = track(&plan)
        .lines()
        .map(|leg| leg_s(leg.dx().hypot(leg.dy())))
        .sum();
    assert!((level_s(&plan.uavs[0].sorties[0]) - expected_s).abs() < 0.3);
}

#[test]
fn a_turn_rate_keeps_the_papers_motion_and_warns_of_the_real_time() {
    let field = rectangle(500.0, 400.0);
    let by_default = audited(&field, &settings("vehicle.endurance_s=600"));
    assert_eq!(by_default.warnings, [""; 0]);
    let on_paper = audited(
        &field,
        &settings("vehicle.endurance_s=600 vehicle.turn_rate_dps=45"),
    );
    let named = audited(
        &field,
        &settings("vehicle.endurance_s=600 vehicle.motion=paper"),
    );
    assert_eq!(on_paper.uavs, named.uavs);
    assert!(on_paper.makespan_s < by_default.makespan_s);
    for words in ["the autopilot will take about", "reserve"] {
        assert!(
            on_paper.warnings.iter().any(|it| it.contains(words)),
            "{words}"
        );
    }
}

#[test]
fn a_tuned_vehicle_is_timed_by_its_tuning() {
    for autopilot in ["px4", "ardupilot"] {
        let time_s = |tuning: &str| {
            let changes = format!("vehicle.autopilot={autopilot} planner=trapezoid {tuning}");
            audited(&rectangle(150.0, 100.0), &settings(&changes)).makespan_s
        };
        let stock_s = time_s("");
        assert!(time_s("vehicle.accel_mps2=5 vehicle.jerk_mps3=8") < stock_s - 10.0);
        // The 30 m above the landing height, at 3 m/s for 1.5.
        assert!(time_s("vehicle.descent_rate_mps=3") < stock_s - 9.9);
    }
}

#[test]
fn a_round_hole_takes_a_few_straight_legs_that_leave_room_to_cut_corners() {
    let corner = |step: u32| f64::from(step * 9).to_radians().sin_cos();
    let corners: Vec<_> = (0..40)
        .map(corner)
        .map(|(x, y)| (100.0 + 30.0 * x, 80.0 + 30.0 * y))
        .collect();
    let field = field(block((0.0, 0.0), (200.0, 160.0)), vec![ring(&corners)]);
    let plans = covered_by_all(&field, 1, "");
    for plan in &plans {
        let hole: LineString = ring(&corners)
            .into_iter()
            .map(|at| project(plan, at))
            .collect();
        assert!(Euclidean.distance(&track(plan), &hole) >= 4.0);
        assert!(track(plan).0.len() - survey_legs(plan).len() < 30);
        assert!(plan.makespan_s < 1.5 * plans[0].makespan_s);
    }
}
