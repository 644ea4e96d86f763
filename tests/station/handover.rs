//! Hold, replan, upload and resume after a loss, and a failure at each step.

use field_coverage::sim::{Fault, Operation};
use field_coverage::station::Activity::{Flying, Holding, OnGround, Piloted, Returning};
use field_coverage::station::{Cause, Command, FleetReply, Reply, Request, Step, UploadRequest};

use crate::rig::{Rig, losing};

fn revisions(reply: &FleetReply) -> Vec<Option<u32>> {
    reply.vehicles.iter().map(|it| it.revision).collect()
}

#[track_caller]
fn assert_stopped_at(reply: &FleetReply, step: Step, words: &str) {
    let message = &reply.message;
    assert_eq!(
        (reply.success, reply.failed_step),
        (false, Some(step)),
        "{message}"
    );
    assert!(message.contains(words), "{message}");
}

/// Nobody moves, and the station does not resume anybody by itself.
#[track_caller]
fn assert_all_hover(rig: &mut Rig) {
    let before = rig.places();
    rig.wait(20.0);
    assert_eq!(rig.activities(), [Holding; 3]);
    assert_eq!(rig.places(), before);
}

/// The call succeeds now that the fault is gone, and two UAVs finish the field.
#[track_caller]
fn assert_recovers(mut rig: Rig, request: Request) {
    let reply = rig.hand_over(request);
    assert!(reply.success, "{}", reply.message);
    assert_eq!(rig.activities(), [Flying, Flying, Holding]);
    assert_eq!(revisions(&reply), [reply.revision, reply.revision, Some(1)]);
    rig.uav("uav3").set_mode(Returning);
    rig.finish();
}

#[test]
fn two_uavs_finish_the_ground_of_a_lost_third() {
    let mut rig = Rig::flying(&[]);
    let mut steps = Vec::new();
    let ticket = rig.send(Command::ReplanInFlight {
        request: losing(&["uav3"]),
        skip_fence: false,
    });
    for step in [
        Step::Start,
        Step::Hold,
        Step::Replan,
        Step::Upload,
        Step::Resume,
    ] {
        rig.until("the next step", |rig| {
            rig.station.status().handover == Some(step)
        });
        steps.push((rig.activities(), rig.station.status().mission.revision));
    }
    let held = [Holding; 3];
    let resumed = [Flying, Flying, Holding];
    assert_eq!(
        steps,
        [
            ([Flying; 3], 1),
            (held, 1),
            (held, 1),
            (held, 2),
            (resumed, 2)
        ]
    );
    let reply = rig.fleet_reply(ticket);
    assert!(reply.success && reply.message.ends_with("still holding in the air: uav3"));
    assert_eq!(revisions(&reply), [Some(2), Some(2), Some(1)]);
    rig.uav("uav3").set_mode(Returning);
    rig.finish();
    assert_eq!(rig.station.status().mission.revision, 2);
}

#[test]
fn after_a_failure_at_the_start_nothing_has_changed() {
    let mut rig = Rig::flying(&[]);
    assert_stopped_at(
        &rig.hand_over(losing(&["uav9"])),
        Step::Start,
        "unknown UAV",
    );
    assert_eq!(rig.activities(), [Flying; 3]);
    rig.uav("uav1").set_mode(Holding);
    let reply = rig.hand_over(losing(&["uav3"]));
    assert_stopped_at(&reply, Step::Start, "uav1 is held by its pilot");
    assert_eq!(rig.activities(), [Holding, Flying, Flying]);
    assert_eq!(rig.station.status().mission.revision, 1);
    rig.uav("uav1").set_mode(Flying);
    assert_recovers(rig, losing(&["uav3"]));
}

#[test]
fn after_a_failed_hold_the_others_stay_held_and_no_plan_is_made() {
    for (id, activities) in [
        ("uav2", [Holding, Flying, Holding]),
        ("uav3", [Holding, Holding, Flying]),
    ] {
        let mut rig = Rig::flying(&[]);
        rig.uav(id).refuse(Some(Operation::Hold));
        let reply = rig.hand_over(losing(&["uav3"]));
        assert_stopped_at(&reply, Step::Hold, &format!("{id} was not held"));
        rig.wait(2.0);
        assert_eq!(rig.activities(), activities);
        assert_eq!(
            (reply.revision, rig.station.status().mission.revision),
            (None, 1)
        );
        rig.uav(id).refuse(None);
        assert_recovers(rig, losing(&["uav3"]));
    }
}

#[test]
fn after_a_failed_replan_all_hover_with_their_old_missions() {
    let mut rig = Rig::flying(&[]);
    let reply = rig.hand_over_with(losing(&["uav3"]), Step::Hold, |rig| {
        rig.send(Command::Replan(losing(&["uav1", "uav2"])));
    });
    assert_stopped_at(&reply, Step::Replan, "no UAV");
    assert_eq!(
        (reply.revision, revisions(&reply)),
        (None, vec![Some(1); 3])
    );
    assert_all_hover(&mut rig);
    let returned = vec!["uav1".into(), "uav2".into()];
    assert_recovers(
        rig,
        Request {
            returned,
            ..losing(&["uav3"])
        },
    );
}

#[test]
fn after_a_failed_upload_all_hover_though_one_has_the_new_mission() {
    let mut rig = Rig::flying(&[]);
    rig.uav("uav2").refuse(Some(Operation::Upload));
    let reply = rig.hand_over(losing(&["uav3"]));
    assert_stopped_at(&reply, Step::Upload, "uav2: the autopilot refused");
    assert_eq!(revisions(&reply), [Some(2), None, Some(1)]);
    let failures = Vec::from_iter(reply.vehicles.iter().map(|it| it.failure));
    assert_eq!(failures, [None, Some(Cause::Refused), None]);
    assert_all_hover(&mut rig);
    rig.uav("uav2").refuse(None);
    assert_recovers(rig, Request::default());
}

#[test]
fn after_a_failed_resume_the_one_that_had_resumed_is_held_again() {
    let mut rig = Rig::flying(&[]);
    rig.uav("uav2").refuse(Some(Operation::Resume));
    let reply = rig.hand_over_with(losing(&["uav3"]), Step::Resume, |rig| {
        assert_eq!(rig.activities(), [Flying, Holding, Holding]);
    });
    assert_stopped_at(&reply, Step::Resume, "uav2 did not resume");
    assert_eq!(revisions(&reply), [Some(2), Some(2), Some(1)]);
    assert_all_hover(&mut rig);
    rig.uav("uav2").refuse(None);
    assert_recovers(rig, Request::default());
}

#[test]
fn a_lost_uavs_pilot_may_change_its_mode_during_the_hold() {
    for mode in [Returning, OnGround, Piloted, Holding] {
        let mut rig = Rig::flying(&[]);
        let reply = rig.hand_over_with(losing(&["uav3"]), Step::Hold, |rig| {
            rig.uav("uav3").set_mode(mode)
        });
        assert!(
            reply.success && reply.message.contains("uav3 was not held"),
            "{}",
            reply.message
        );
        let left_in = if mode == OnGround { Returning } else { mode };
        assert_eq!(rig.activities(), [Flying, Flying, left_in]);
        rig.uav("uav3").set_mode(Returning);
        rig.finish();
    }
}

#[test]
fn a_lost_uav_may_go_silent_during_the_hold() {
    let mut rig = Rig::flying(&[]);
    let reply = rig.hand_over_with(losing(&["uav3"]), Step::Hold, |rig| {
        rig.uav("uav3").fail(Fault::Silent)
    });
    let activities = Vec::from_iter(reply.vehicles.iter().map(|it| it.activity));
    assert_eq!(
        activities,
        [Some(Flying), Some(Flying), None],
        "{}",
        reply.message
    );
}

#[test]
fn a_lost_uav_that_is_put_back_into_its_old_mission_stops_the_call() {
    for step in [Step::Hold, Step::Upload] {
        let mut rig = Rig::flying(&[]);
        let reply = rig.hand_over_with(losing(&["uav3"]), step, |rig| {
            rig.uav("uav3").set_mode(Flying)
        });
        assert_stopped_at(&reply, step, "uav3");
        assert_eq!(rig.activities(), [Holding, Holding, Flying]);
    }
}

#[test]
fn a_pilot_who_takes_a_working_uav_is_never_overruled() {
    for step in [Step::Hold, Step::Upload] {
        for modes in [&[Piloted][..], &[Piloted, Holding]] {
            let mut rig = Rig::flying(&[]);
            let reply = rig.hand_over_with(losing(&["uav3"]), step, |rig| {
                modes
                    .iter()
                    .for_each(|&mode| rig.uav("uav1").set_mode(mode));
            });
            assert_stopped_at(&reply, step, "its pilot");
            rig.wait(20.0);
            assert_eq!(rig.activities(), [modes[modes.len() - 1], Holding, Holding]);
        }
    }
}

#[test]
fn a_plan_that_is_asked_for_during_the_upload_reaches_the_vehicles_too() {
    let mut rig = Rig::flying(&[]);
    let reply = rig.hand_over_with(losing(&["uav3"]), Step::Upload, |rig| {
        rig.send(Command::Replan(Request::default()));
    });
    assert!(reply.success, "{}", reply.message);
    rig.until("the newest plan on both vehicles", |rig| {
        let status = rig.station.status();
        let flies_it =
            |index: usize| status.vehicles[index].revision == Some(status.mission.revision);
        status.mission.revision >= 3 && status.handover.is_none() && flies_it(0) && flies_it(1)
    });
    assert_eq!(rig.activities(), [Flying, Flying, Holding]);
}

#[test]
fn a_breakdown_reaches_the_other_vehicles_with_no_command() {
    let mut rig = Rig::flying(&[("mission.auto_replan", "true")]);
    rig.uav("uav2").fail(Fault::Unavailable);
    rig.until("a handover", |rig| rig.station.status().handover.is_some());
    rig.until("its end", |rig| rig.station.status().handover.is_none());
    assert_eq!(rig.activities(), [Flying, OnGround, Flying]);
    let status = rig.station.status();
    for index in [0, 2] {
        assert_eq!(
            status.vehicles[index].revision,
            Some(status.mission.revision)
        );
    }
    rig.send(Command::Configure(vec![(
        "mission.auto_replan".into(),
        false.into(),
    )]));
    rig.finish();
}

#[test]
fn other_calls_are_refused_during_a_handover() {
    let mut rig = Rig::flying(&[]);
    let reply = rig.hand_over_with(losing(&["uav3"]), Step::Hold, |rig| {
        let request = UploadRequest::default();
        let one = rig.send(Command::Upload {
            uav: "uav1".into(),
            request,
        });
        let all = rig.send(Command::UploadFleet(request));
        assert!(
            matches!(rig.reply(one), Reply::Upload(Err(failure)) if failure.cause == Cause::Busy)
        );
        assert!(!rig.fleet_reply(all).success);
    });
    assert!(reply.success, "{}", reply.message);
}
