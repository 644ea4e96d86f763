//! Replanning from a stored plan.

use field_coverage::{Plan, Progress, Reached, replan};
use geo::{Distance, Euclidean};

use crate::audit::{audit, project};
use crate::shapes::*;

fn first_plan() -> Plan {
    audited(
        &rectangle(700.0, 500.0),
        &settings("").with_fleet(3).unwrap(),
    )
}

fn replanned(plan: &Plan, progress: Progress, lost: &[&str]) -> Plan {
    let plan = replan(
        plan,
        &progress,
        &lost.iter().map(|&id| id.into()).collect::<Vec<_>>(),
    )
    .unwrap();
    audit(&plan);
    assert_eq!(plan.coverage, 1.0);
    plan
}

#[test]
fn survivors_carry_on_from_where_they_are_with_the_charge_they_have() {
    let before = first_plan();
    let turn = before.uavs[0].sorties[0].waypoints[8];
    let after = replanned(&before, Progress::At(turn.arrive_s), &["uav2"]);
    let start = after.uavs[0].sorties[0].waypoints[0];
    assert!(
        Euclidean.distance(
            project(&after, start.position()),
            project(&after, turn.position())
        ) < 0.01
    );
    assert_eq!(
        (start.arrive_s, start.alt_m, after.revision),
        (turn.arrive_s, turn.alt_m, 2)
    );
    assert!((after.uavs[0].battery - (1.0 - turn.arrive_s / 1800.0)).abs() < 0.01);
    assert!(after.uavs[1].lost && after.uavs[1].sorties.is_empty());
}

#[test]
fn a_uav_a_few_metres_from_home_flies_them_before_it_lands() {
    let before = audited(&rectangle(100.0, 100.0), &settings("vehicle.motion=paper"));
    let [.., over_home, _] = before.uavs[0].sorties[0].waypoints[..] else {
        panic!("no sortie");
    };
    let after = replanned(&before, Progress::At(over_home.arrive_s - 0.2), &[]);
    let start = after.uavs[0].sorties[0].waypoints[0];
    let [start, home] = [start, over_home].map(|it| project(&after, it.position()));
    let left_m = Euclidean.distance(start, home);
    assert!((left_m - 2.0).abs() < 0.05, "{left_m} m");
}

#[test]
fn with_nobody_lost_a_replan_costs_no_more_than_a_stop() {
    // A real vehicle has to brake, go back to its last certain photo, and speed up again.
    for (motion, stop_s) in [("paper", 5.0), ("autopilot", 25.0)] {
        let settings = settings(&format!("vehicle.motion={motion}"));
        let before = audited(&rectangle(700.0, 500.0), &settings.with_fleet(3).unwrap());
        let after = replanned(&before, Progress::At(200.0), &[]);
        assert!(after.makespan_s < before.makespan_s + stop_s, "{motion}");
    }
}

#[test]
fn item_numbers_say_how_far_each_uav_has_got() {
    let before = first_plan();
    let share = |item| {
        replanned(
            &before,
            Progress::Reached(vec![Reached::new("uav1", 1, item)]),
            &[],
        )
        .explored_share
    };
    assert!(share(0) == 0.0 && share(12) > 0.0 && share(24) > share(12));
    let error = replan(
        &before,
        &Progress::Reached(vec![Reached::new("uav1", 1, 9999)]),
        &[],
    )
    .unwrap_err();
    assert!(error.to_string().contains("no item 9999"));
}

#[test]
fn after_the_end_there_is_nothing_to_fly() {
    let before = first_plan();
    let after = replanned(&before, Progress::At(before.makespan_s + 1.0), &[]);
    assert!(after.explored_share == 1.0 && after.uavs.iter().all(|uav| uav.sorties.is_empty()));
}

#[test]
fn an_unknown_uav_a_bad_time_and_an_empty_fleet_are_refused() {
    let refusal = |time_s: f64, lost: &[&str]| {
        let lost: Vec<String> = lost.iter().map(|&id| id.into()).collect();
        replan(&first_plan(), &Progress::At(time_s), &lost)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(10.0, &["uav7"]).contains("unknown UAV \"uav7\""));
    assert!(refusal(f64::NAN, &[]).contains("NaN"));
    assert!(refusal(10.0, &["uav1", "uav2", "uav3"]).contains("no UAV is left"));
}
