//! The mission clock, take-off times, and the warning of a conflict.

use super::rig::{MANUAL, Rig, frame, rectangle};
use crate::geometry::Point;
use crate::plan::{Sortie, Waypoint};
use crate::supervisor::{Mission, Request, Takeoff};

/// Two UAVs whose tracks cross 600 m out. The second takes off 100 s after the first.
fn crossing() -> Rig {
    let mut rig = Rig::new(rectangle(300.0, 200.0), 2, &[MANUAL]);
    let mut plan = (**rig.mission.plan().unwrap()).clone();
    for (index, uav) in plan.uavs.iter_mut().enumerate() {
        let (home, start_s) = (rig.fleet[index].at, 100.0 * index as f64);
        let out = Point::from((15.0, 580.0)) - home;
        let waypoint = |(at, alt_m, time_s): (Point, f64, f64)| {
            let (position, arrive_s) = (frame().to_wgs84(at), start_s + time_s);
            Waypoint {
                lat: position.lat,
                lon: position.lon,
                alt_m,
                arrive_s,
                depart_s: arrive_s,
                ..Waypoint::default()
            }
        };
        let far = home + out * 5.0;
        let corners = [
            (home, 0.0, 0.0),
            (home, 40.0, 14.0),
            (far, 40.0, 314.0),
            (far, 0.0, 350.0),
        ];
        uav.sorties = vec![Sortie::new(corners.map(waypoint).into())];
    }
    rig.install(plan);
    rig
}

/// Time passes and the UAVs fly on, but no crew launches any.
fn wait(rig: &mut Rig, seconds: usize, flying: &[usize]) {
    for _ in 0..seconds {
        rig.now_s += 1.0;
        flying.iter().for_each(|&uav| rig.fleet[uav].fly(1.0));
        (0..rig.fleet.len()).for_each(|uav| rig.report(uav, frame().to_wgs84(rig.fleet[uav].at)));
        assert!(rig.mission.due_job(rig.now_s).is_none());
    }
}

fn launch(rig: &mut Rig, uav: usize) {
    let sortie = rig.mission.current_sortie(&rig.fleet[uav].id).unwrap().1;
    rig.fleet[uav].load(sortie, (1, 1), frame());
}

fn second_takeoff(rig: &Rig) -> Takeoff {
    rig.mission.takeoff_of("uav2", rig.now_s).unwrap()
}

#[test]
fn delays_count_from_the_first_take_off_and_follow_the_fleet() {
    let mut rig = crossing();
    wait(&mut rig, 900, &[]);
    let (settings, snapshot) = (
        rig.mission.settings().clone(),
        rig.mission.snapshot(rig.now_s),
    );
    rig.mission = Mission::restore(settings, snapshot, rig.now_s).unwrap();
    assert_eq!(rig.mission.clock_s(rig.now_s), 0.0);
    assert_eq!(
        second_takeoff(&rig),
        Takeoff {
            delay_s: 100.0,
            awaits_first: true
        }
    );

    launch(&mut rig, 0);
    wait(&mut rig, 40, &[0]);
    assert!((rig.mission.clock_s(rig.now_s) - 40.0).abs() < 5.0);
    assert!(
        !second_takeoff(&rig).awaits_first && (second_takeoff(&rig).delay_s - 60.0).abs() < 2.0
    );

    wait(&mut rig, 30, &[]);
    let uavs = rig.status().uavs;
    assert!(
        (uavs[0].late_s - 30.0).abs() < 5.0 && (uavs[1].takeoff_in_s - 60.0).abs() < 2.0,
        "{uavs:?}"
    );
}

#[test]
fn a_replan_before_any_take_off_still_starts_at_zero() {
    let mut rig = Rig::new(rectangle(300.0, 200.0), 2, &[MANUAL]);
    wait(&mut rig, 500, &[]);
    assert_eq!(rig.request(Request::default()).unwrap().start_s, 0.0);
    rig.complete();
}

#[test]
fn the_uav_that_is_ahead_is_told_to_hold_before_the_margin_is_used_up() {
    // They would meet at a drift of 100 s.
    for (drift_s, is_warned) in [(0, false), (55, false), (85, true)] {
        let mut rig = crossing();
        launch(&mut rig, 0);
        wait(&mut rig, 40, &[0]);
        wait(&mut rig, 60, &[]);
        // The first is 60 s late now. The second is later too, or gains on it during a further hold.
        wait(&mut rig, 60_usize.saturating_sub(drift_s), &[0]);
        launch(&mut rig, 1);
        wait(&mut rig, drift_s.saturating_sub(60), &[1]);
        let mut warnings = Vec::new();
        for _ in 0..20 {
            wait(&mut rig, 1, &[0, 1]);
            warnings.extend(rig.status().conflicts.iter().map(ToString::to_string));
        }
        assert_eq!(!warnings.is_empty(), is_warned, "{drift_s}: {warnings:?}");
        assert!(
            warnings
                .iter()
                .all(|text| text.starts_with("uav1 has fallen behind uav2")
                    && text.contains("hold uav2"))
        );
    }
}

#[test]
fn a_uav_that_overshoots_a_wait_at_a_replan_is_not_early() {
    let mut rig = crossing();
    let mut plan = (**rig.mission.plan().unwrap()).clone();
    let waypoints = &mut plan.uavs[0].sorties[0].waypoints;
    waypoints.remove(0);
    (waypoints[0].arrive_s, waypoints[0].wait_s) = (0.0, 14.0);
    let (start, ahead) = (
        frame().to_local(waypoints[0].position()),
        Point::from((0.25, 10.0)),
    );
    rig.install(plan);
    rig.mission.is_grounded = false;
    rig.fleet[0].alt_m = 40.0;
    for second in 1..=4 {
        rig.fleet[0].at = start + ahead * f64::from(second);
        wait(&mut rig, 1, &[]);
    }
    assert_eq!(rig.status().uavs[0].late_s, 0.0);
}

#[test]
fn a_uav_that_leaves_its_way_home_causes_a_replan_though_its_work_is_done() {
    let mut rig = crossing();
    rig.mission.settings.mission.auto_replan = true;
    launch(&mut rig, 0);
    wait(&mut rig, 40, &[0]);
    rig.fail(0);
    rig.step();
    assert!(rig.has_said("uav1 is unavailable") && rig.status().revision == 2);
}

#[test]
fn a_replan_starts_on_the_route_unless_the_fix_is_further_off_than_noise() {
    for (aside_m, expected_m) in [(8.0, 0.0), (25.0, 25.0)] {
        let mut rig = crossing();
        launch(&mut rig, 0);
        wait(&mut rig, 40, &[0]);
        let at = rig.fleet[0].at;
        rig.report(0, frame().to_wgs84(at + Point::from((aside_m, 0.0))));
        let plan = rig.request(Request::default()).unwrap();
        let start = frame().to_local(plan.uavs[0].sorties[0].waypoints[0].position());
        assert!((start.x - at.x - expected_m).abs() < 0.5, "{start:?}");
    }
}
