//! When the mission replans, and what a replan keeps.

use super::rig::{MANUAL, Rig, frame, losing, pad, polygon, rectangle, ring};
use crate::ErrorKind;
use crate::geometry::distance_m;
use crate::supervisor::{Request, UavState};

fn under_way(uavs: usize, changes: &[(&str, &str)]) -> Rig {
    let mut rig = Rig::new(rectangle(700.0, 500.0), uavs, changes);
    rig.run_for(200);
    assert!(rig.status().explored > 0.05);
    rig
}

fn named(id: &str) -> Vec<String> {
    vec![id.into()]
}

#[test]
fn an_unavailable_uavs_ground_goes_to_the_others() {
    let mut rig = under_way(3, &[]);
    rig.fail(1);
    rig.step();
    assert!(rig.has_said("uav2 is unavailable") && rig.mission.current_sortie("uav2").is_none());
    rig.complete();
    assert!(rig.flown_twice() < 0.02);
}

#[test]
fn with_automatic_replans_off_ground_control_is_told_once() {
    let mut rig = under_way(2, &[MANUAL]);
    rig.fail(1);
    rig.run_for(60);
    let told = rig
        .notices
        .iter()
        .filter(|notice| notice.is_warning && notice.text.contains("uav2 is unavailable"));
    assert_eq!((told.count(), rig.status().revision), (1, 1));
}

#[test]
fn silence_warns_and_replans_only_if_asked_to() {
    for (setting, revision) in [("false", 1), ("true", 2)] {
        let mut rig = under_way(2, &[("mission.replan_on_silence", setting)]);
        rig.silent.insert(1);
        rig.run_for(30);
        assert!(rig.has_said("uav2 has been silent"));
        assert_eq!(
            (rig.status().uavs[1].state, rig.status().revision),
            (UavState::Silent, revision)
        );
    }
}

#[test]
fn a_uav_that_joins_gets_a_share() {
    let mut rig = under_way(1, &[]);
    let left_s = rig.status().time_left_s;
    rig.join();
    rig.step();
    assert!(rig.status().time_left_s < 0.6 * left_s);
    rig.complete();
}

#[test]
fn a_sagging_battery_brings_its_uav_home_on_its_reserve() {
    let mut rig = under_way(2, &[("vehicle.endurance_s", "1200")]);
    rig.fleet[0].drain_per_s *= 1.6;
    while !rig.is_over() {
        rig.step();
        assert!(rig.fleet[0].battery > 0.12);
    }
    assert!(rig.has_said("battery of uav1") && rig.missed_m2() == 0.0);
}

#[test]
fn a_uav_that_finishes_early_helps_but_a_fleet_on_time_is_left_alone() {
    let mut rig = under_way(2, &[]);
    rig.fleet[1].speed_mps = 6.0;
    rig.complete();
    assert!(rig.has_said("uav1 has finished early") && rig.status().revision <= 4);
    let mut rig = under_way(3, &[]);
    rig.complete();
    assert_eq!(rig.status().revision, 1);
}

#[test]
fn a_flickering_uav_causes_one_replan() {
    let mut rig = under_way(2, &[]);
    for _ in 0..20 {
        rig.fail(1);
        rig.step();
        rig.failed.clear();
        rig.run_for(2);
    }
    assert_eq!(rig.status().revision, 2);
}

#[test]
fn a_new_zone_and_a_wider_boundary_keep_what_is_explored() {
    let mut rig = under_way(2, &[]);
    let explored_m2 = rig.status().explored * 700.0 * 500.0;
    let mut field = rectangle(800.0, 500.0);
    field
        .no_fly
        .push(ring(&[(300.0, 200.0), (400.0, 210.0), (350.0, 300.0)]));
    rig.mission.set_field(field).unwrap();
    rig.step();
    assert_eq!(rig.status().revision, 2);
    assert!(rig.status().explored * 800.0 * 500.0 > 0.9 * explored_m2);
    rig.complete();
    assert!(rig.flown_twice() < 0.03);
}

#[test]
fn the_same_field_again_changes_nothing_and_a_bad_one_leaves_the_plan() {
    let mut rig = under_way(2, &[]);
    rig.mission.set_field(rectangle(700.0, 500.0)).unwrap();
    assert!(rig.mission.due_job(rig.now_s).is_none());
    let mut bow_tie = rectangle(700.0, 500.0);
    bow_tie.plots[0].boundary.swap(0, 1);
    rig.mission.set_field(bow_tie).unwrap();
    rig.run_for(3);
    assert!(rig.has_said("crosses itself") && rig.status().revision == 1);
    rig.fail(0);
    rig.complete();
}

#[test]
fn a_preview_changes_nothing_and_a_lost_uav_can_return() {
    let mut rig = under_way(2, &[]);
    let before = rig.status();
    let preview = rig
        .request(Request {
            preview: true,
            ..losing(&["uav2"])
        })
        .unwrap();
    assert!(preview.uavs[1].lost);
    assert_eq!(rig.status(), before);
    rig.request(losing(&["uav2"])).unwrap();
    rig.run_for(30);
    assert_eq!(
        (rig.status().uavs[1].state, rig.status().revision),
        (UavState::Lost, 2)
    );
    rig.request(Request {
        returned: named("uav2"),
        ..Request::default()
    })
    .unwrap();
    assert!(rig.mission.current_sortie("uav2").is_some());
    rig.complete();
}

#[test]
fn discarded_photos_are_taken_again() {
    let mut rig = under_way(2, &[]);
    let explored = rig.status().explored;
    rig.fail(1);
    rig.fleet[1].photos.clear();
    rig.request(Request {
        discard: named("uav2"),
        ..losing(&["uav2"])
    })
    .unwrap();
    assert!(rig.status().explored < 0.7 * explored);
    rig.complete();
}

#[test]
fn a_request_that_cannot_be_met_is_refused_and_the_plan_stands() {
    let mut rig = under_way(1, &[]);
    for (id, cause) in [("uav9", "unknown UAV"), ("uav1", "no UAV is left")] {
        let error = rig.request(losing(&[id])).unwrap_err();
        assert!(error.kind() == ErrorKind::Fleet && error.to_string().contains(cause));
    }
    assert_eq!(
        (rig.status().revision, rig.status().uavs[0].state),
        (1, UavState::Flying)
    );
}

#[test]
fn a_zone_that_is_refused_for_another_cause_is_planned_once_that_is_gone() {
    let mut rig = under_way(2, &[]);
    rig.join();
    let pad = rig.fleet[2].at;
    rig.fleet[2].at.x = 35.0;
    rig.step();
    let mut field = rectangle(700.0, 500.0);
    field
        .no_fly
        .push(ring(&[(300.0, 200.0), (400.0, 210.0), (350.0, 300.0)]));
    rig.mission.set_field(field.clone()).unwrap();
    rig.run_for(3);
    assert!(rig.has_said("too close to take off") && rig.status().is_outdated);
    rig.fleet[2].at.x = pad.x - 15.0;
    rig.run_for(3);
    assert!(rig.mission.plan().unwrap().field == field && !rig.status().is_outdated);
}

#[test]
fn a_uav_that_is_carried_to_another_farm_is_at_home_there() {
    let mut rig = under_way(1, &[]);
    rig.complete();
    rig.run_for(3);
    rig.fleet[0].at.x += 3000.0;
    rig.run_for(3);
    assert_eq!(
        (rig.status().revision, rig.status().uavs[0].state),
        (1, UavState::Idle)
    );
    let corners = [(3000.0, 0.0), (3200.0, 0.0), (3200.0, 200.0)];
    rig.mission.set_field(polygon(&corners)).unwrap();
    rig.step();
    let home = rig.mission.plan().unwrap().uavs[0].home;
    assert!(distance_m(frame().to_local(home), rig.fleet[0].at) < 1.0);
}

#[test]
fn one_wild_fix_on_the_ground_moves_no_home() {
    let mut rig = Rig::new(rectangle(300.0, 300.0), 1, &[]);
    let home = rig.mission.home_of("uav1");
    let wild = frame().to_wgs84(pad(0) + (12.0, 36.0).into());
    rig.report(0, wild);
    assert_eq!(rig.mission.home_of("uav1"), home);
    rig.report(0, wild);
    assert_eq!(rig.mission.home_of("uav1"), Some(wild));
}

#[test]
fn a_uav_that_is_carried_off_before_its_sortie_gets_a_new_one() {
    let mut rig = Rig::new(rectangle(300.0, 200.0), 1, &[MANUAL]);
    for _ in 0..2 {
        rig.report(0, frame().to_wgs84((400.0, 0.0).into()));
    }
    let job = rig.mission.due_job(rig.now_s).unwrap();
    let plan = rig.mission.finish(rig.now_s, job.run()).unwrap();
    assert!((frame().to_local(plan.uavs[0].home).x - 400.0).abs() < 0.1);
}

#[test]
fn where_a_uav_comes_down_is_no_home_until_it_is_returned() {
    let mut rig = under_way(2, &[]);
    let home = rig.mission.plan().unwrap().uavs[1].home;
    while distance_m(frame().to_local(home), rig.fleet[1].at) < 200.0 {
        assert!(!rig.is_over());
        rig.step();
    }
    rig.fail(1);
    rig.fleet[1].alt_m = 0.0;
    rig.run_for(3);
    rig.failed.clear();
    rig.run_for(30);
    assert_eq!(rig.status().uavs[1].state, UavState::Unavailable);
    assert_eq!(rig.mission.plan().unwrap().uavs[1].home, home);
    let plan = rig
        .request(Request {
            returned: named("uav2"),
            ..Request::default()
        })
        .unwrap();
    assert!(distance_m(frame().to_local(plan.uavs[1].home), rig.fleet[1].at) < 1.0);
    rig.complete();
}

#[test]
fn a_drop_out_waits_for_a_silent_uav_and_a_request_warns_of_it() {
    let mut rig = under_way(3, &[]);
    rig.silent.insert(2);
    rig.run_for(15);
    rig.fail(1);
    rig.run_for(5);
    assert!(rig.status().revision == 1 && rig.has_said("uav2 is unavailable: call replan"));
    let preview = rig
        .request(Request {
            preview: true,
            ..Request::default()
        })
        .unwrap();
    assert!(preview.warnings.concat().contains("uav3 was silent"));
    rig.silent.clear();
    rig.step();
    assert_eq!(rig.status().revision, 2);
}

#[test]
fn a_configured_uav_that_is_never_heard_is_silent() {
    let homes = [
        ("uavs.uav1.speed_mps", "10"),
        ("uavs.off.home.lat", "47.9998"),
        ("uavs.off.home.lon", "11.001"),
    ];
    let rig = under_way(1, &homes);
    assert!(rig.has_said("off has been silent"));
}
