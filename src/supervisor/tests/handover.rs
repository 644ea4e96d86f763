//! Where a replan takes each UAV to be, and what it does with input that it cannot use.

use super::rig::{MANUAL, Rig, frame, losing, rectangle};
use crate::geometry::Point;
use crate::supervisor::Request;

#[test]
fn a_replan_lets_a_landing_go_on_though_the_fix_is_off() {
    let mut rig = Rig::new(rectangle(100.0, 60.0), 1, &[MANUAL]);
    while !rig.fleet[0].is_landing() || rig.fleet[0].alt_m > 20.0 {
        assert!(!rig.is_over());
        rig.step();
    }
    rig.report(
        0,
        frame().to_wgs84(rig.fleet[0].at + Point::from((6.0, 0.0))),
    );
    let plan = rig.request(Request::default()).unwrap();
    let waypoints = &plan.uavs[0].sorties[0].waypoints;
    assert!(waypoints.iter().all(|at| at.alt_m <= 20.0), "{waypoints:?}");
}

#[test]
fn a_silent_uav_is_kept_clear_of_only_until_it_would_have_landed() {
    let mut rig = Rig::new(rectangle(300.0, 200.0), 2, &[MANUAL]);
    rig.run_for(80);
    rig.fail(0);
    rig.silent.insert(0);
    let is_aloft = [30.0, 300.0].map(|later_s| {
        let clock_s = rig.mission.clock_s(rig.now_s) + later_s;
        let start = rig.mission.start_of("uav1", &losing(&["uav1"]), clock_s);
        start.unwrap().aloft.is_some()
    });
    assert_eq!(is_aloft, [true, false]);
}

#[test]
fn a_uav_that_lifts_off_as_a_replan_grounds_it_is_planned_for_again() {
    let mut rig = Rig::new(rectangle(300.0, 200.0), 2, &[]);
    rig.run_for(60);
    let mut plan = (*rig.request(Request::default()).unwrap()).clone();
    plan.uavs[1].sorties.clear();
    rig.install(plan);
    // Held just off the ground.
    rig.fleet[1].stop();
    rig.fleet[1].alt_m = 2.5;
    rig.run_for(3);
    assert!(rig.has_said("uav2 took off on its old mission"));
    assert!(
        rig.mission
            .current_sortie("uav2")
            .unwrap()
            .1
            .starts_airborne()
    );
}

#[test]
fn a_drop_out_is_planned_for_without_a_change_that_is_refused() {
    let mut rig = Rig::new(rectangle(700.0, 500.0), 2, &[]);
    rig.run_for(100);
    rig.mission.set_settings(
        rig.mission
            .settings()
            .with([("wind.speed_mps", 25)])
            .unwrap(),
    );
    rig.run_for(3);
    assert!(rig.has_said("cannot fly against") && rig.status().revision == 1);
    rig.fail(0);
    rig.step();
    let plan = rig.mission.plan().unwrap();
    assert!(plan.revision == 2 && plan.warnings.iter().any(|it| it.contains("were left out")));
}
