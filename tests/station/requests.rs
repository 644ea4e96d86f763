//! The queue of replans: a loss goes first, like requests merge, and every caller is answered.

use field_coverage::ErrorKind;
use field_coverage::sim::Fault;
use field_coverage::station::{Command, Event, Request, Ticket};

use crate::rig::{Rig, losing, rectangle};

/// Polls once, so that the job is running. Only a later poll could put its plan in force.
fn start(rig: &mut Rig, command: Command) -> Ticket {
    let ticket = rig.send(command);
    rig.events.clear();
    rig.step();
    assert!(rig.station.status().planning.is_some());
    ticket
}

fn revision(rig: &mut Rig, ticket: Ticket) -> u32 {
    rig.replanned(ticket).unwrap().plan.revision
}

fn was_given_work(rig: &Rig, id: &str) -> bool {
    let is_work =
        |event: &Event| matches!(event, Event::Assigned(it) if it.uav.id == id && it.has_work());
    rig.events.iter().any(is_work)
}

fn returning(id: &str) -> Request {
    let returned = vec![id.into()];
    Request {
        returned,
        ..Request::default()
    }
}

#[test]
fn like_requests_share_a_plan_and_the_status_counts_them() {
    let mut rig = Rig::planned(&[]);
    let first = start(&mut rig, Command::Replan(Request::default()));
    let others = [(); 19].map(|()| rig.send(Command::Replan(Request::default())));
    assert_eq!(revision(&mut rig, first), 2);
    assert_eq!(others.map(|ticket| revision(&mut rig, ticket)), [3; 19]);
    assert!(rig.station.status().planning.is_none());

    let preview = Request {
        preview: true,
        ..Request::default()
    };
    rig.send(Command::Replan(preview));
    for _ in 0..5 {
        rig.send(Command::Replan(Request::default()));
    }
    rig.step();
    let status = serde_json::to_value(rig.station.status()).unwrap();
    assert_eq!(status["planning"]["waiting"], 5);
    let stages = ["preparing", "searching", "separating", "reviewing"];
    assert!(stages.contains(&status["planning"]["stage"].as_str().unwrap()));
}

#[test]
fn a_loss_goes_before_twenty_replans() {
    let mut rig = Rig::planned(&[]);
    let first = start(&mut rig, Command::Replan(Request::default()));
    let others = [(); 19].map(|()| rig.send(Command::Replan(Request::default())));
    let loss = rig.send(Command::Replan(losing(&["uav3"])));
    assert_eq!(revision(&mut rig, loss), 2);
    assert_eq!(revision(&mut rig, first), 3);
    assert_eq!(others.map(|ticket| revision(&mut rig, ticket)), [3; 19]);
    assert!(!was_given_work(&rig, "uav3"));
}

#[test]
fn a_loss_cancels_the_plan_of_a_new_field_and_plans_that_field_itself() {
    let mut rig = Rig::planned(&[]);
    let large = rectangle(900.0, 900.0);
    start(&mut rig, Command::SetField(large.clone()));
    let loss = rig.send(Command::Replan(losing(&["uav3"])));
    let plan = rig.replanned(loss).unwrap().plan;
    assert_eq!((plan.revision, &plan.field), (2, &large));
    rig.wait(30.0);
    assert_eq!(rig.station.status().mission.revision, 2);
    assert!(was_given_work(&rig, "uav1") && !was_given_work(&rig, "uav3"));
}

#[test]
fn the_preview_of_a_loss_goes_first_but_cannot_starve_a_plan() {
    let mut rig = Rig::planned(&[]);
    let preview = || {
        Command::Replan(Request {
            preview: true,
            ..losing(&["uav3"])
        })
    };
    let plain = start(&mut rig, Command::Replan(Request::default()));
    let first = rig.send(preview());
    assert_eq!(revision(&mut rig, first), 2);
    assert_eq!(rig.station.status().mission.revision, 1);
    let second = rig.send(preview());
    assert_eq!(
        [plain, second].map(|ticket| revision(&mut rig, ticket)),
        [2, 3]
    );
}

#[test]
fn a_second_loss_joins_the_first() {
    let mut rig = Rig::planned(&[]);
    let first = start(&mut rig, Command::Replan(losing(&["uav2"])));
    let second = rig.send(Command::Replan(losing(&["uav3"])));
    assert_eq!(
        [first, second].map(|ticket| revision(&mut rig, ticket)),
        [2, 2]
    );
    assert!(!was_given_work(&rig, "uav2") && !was_given_work(&rig, "uav3"));
}

#[test]
fn neither_a_repeated_loss_nor_a_misspelt_one_cancels_the_first() {
    let mut rig = Rig::planned(&[]);
    let first = start(&mut rig, Command::Replan(losing(&["uav3"])));
    let repeats = [(); 5].map(|()| rig.send(Command::Replan(losing(&["uav3"]))));
    let misspelt = rig.send(Command::Replan(losing(&["uav33"])));
    assert_eq!(
        rig.replanned(misspelt).unwrap_err().kind(),
        ErrorKind::Fleet
    );
    assert_eq!(revision(&mut rig, first), 2);
    assert_eq!(repeats.map(|ticket| revision(&mut rig, ticket)), [3; 5]);
}

#[test]
fn the_last_word_on_a_uav_stands() {
    let mut rig = Rig::planned(&[]);
    let first = start(&mut rig, Command::Replan(returning("uav3")));
    let requests = [losing(&["uav3"]), returning("uav3"), losing(&["uav3"])];
    let others = requests.map(|request| rig.send(Command::Replan(request)));
    assert_eq!(revision(&mut rig, first), 2);
    assert_eq!(others.map(|ticket| revision(&mut rig, ticket)), [3, 4, 5]);
    assert!(rig.station.plan().unwrap().uavs[2].lost);
}

#[test]
fn a_uav_that_breaks_down_during_planning_gets_no_work_from_it() {
    let mut rig = Rig::planned(&[]);
    let ticket = start(&mut rig, Command::Replan(Request::default()));
    rig.uav("uav3").fail(Fault::Unavailable);
    assert_eq!(revision(&mut rig, ticket), 2);
    assert!(!was_given_work(&rig, "uav3"));
}

#[test]
fn a_full_queue_still_takes_a_loss() {
    let mut rig = Rig::planned(&[]);
    let tickets = [(); 257].map(|()| rig.send(Command::Replan(Request::default())));
    let loss = rig.send(Command::Replan(losing(&["uav3"])));
    assert_eq!(
        rig.replanned(tickets[256]).unwrap_err().kind(),
        ErrorKind::TooLarge
    );
    assert_eq!(
        [loss, tickets[255]].map(|ticket| revision(&mut rig, ticket)),
        [2, 3]
    );
}
