//! The services `upload` and `upload_fleet`.

use std::cell::RefCell;
use std::time::Duration;

use futures::future::join_all;
use r2r::field_coverage::srv::{Upload, UploadFleet};

use super::fleet::{Fleet, Replies};
use super::messages::{self, name_of, upload_job};
use super::waiting::{finished, within};
use crate::mavlink::{Activity, Cause, Failure};
use crate::ros::msg;

/// How long a request waits for its sortie, which may still be on its way from the planner.
const SORTIE_WAIT: Duration = Duration::from_secs(3);

pub async fn to_one(fleet: &RefCell<Fleet>, wish: &Upload::Request) -> Upload::Response {
    let outcome = upload(fleet, wish).await;
    let log = &fleet.borrow().log;
    let reply = outcome.unwrap_or_else(|failure| messages::failure(&wish.uav_id, failure));
    if reply.success && reply.warnings.is_empty() {
        log.info(&reply.message);
    } else {
        log.warn(&reply.message);
    }
    reply
}

pub async fn to_each(fleet: &RefCell<Fleet>, wishes: Vec<Upload::Request>) -> Replies {
    let replies = join_all(wishes.iter().map(|wish| to_one(fleet, wish))).await;
    (wishes.into_iter().map(|wish| wish.uav_id))
        .zip(replies)
        .collect()
}

pub async fn to_fleet(
    fleet: &RefCell<Fleet>,
    wish: &UploadFleet::Request,
) -> UploadFleet::Response {
    wait_for_sorties(fleet, wish.min_revision).await;
    let ids = fleet.borrow().ids_where(|id, uav| {
        // One that is out on its sortie needs nothing, as when another has swapped its battery.
        let is_out = fleet
            .borrow()
            .activity(id)
            .is_some_and(|it| it != Activity::OnGround);
        uav.has_work() && !(is_out && uav.holds_latest())
    });
    let wishes = ids.into_iter().map(|uav_id| Upload::Request {
        uav_id,
        allow_armed: false,
        skip_fence: wish.skip_fence,
        min_revision: wish.min_revision,
    });
    let replies = to_each(fleet, wishes.collect()).await;
    let fleet = fleet.borrow();
    let outcome = if let Some(faults) = faults(&replies) {
        Err(format!("do not take off yet: {faults}"))
    } else if fleet.uavs.values().any(|uav| uav.has_work()) {
        (fleet
            .holds_one_plan()
            .filter(|&revision| revision >= wish.min_revision))
        .ok_or("the UAVs' sorties are not all of the latest plan: upload again".into())
    } else {
        Err("no UAV that the bridge knows has a sortie to fly".into())
    };
    UploadFleet::Response {
        success: outcome.is_ok(),
        revision: *outcome.as_ref().unwrap_or(&0),
        message: outcome.map_or_else(
            |fault| fault,
            |revision| format!("the fleet holds revision {revision}{}", warnings(&replies)),
        ),
        uavs: fleet.missions(&replies),
    }
}

/// Briefly, until every UAV has one of this revision or a later one.
pub async fn wait_for_sorties(fleet: &RefCell<Fleet>, revision: u32) {
    let have_come = || {
        let fleet = fleet.borrow();
        let has_come = |id: &String| sortie_for(&fleet, id, revision).is_ok();
        (!fleet.uavs.is_empty() && fleet.uavs.keys().all(has_come)).then_some(())
    };
    within(SORTIE_WAIT, have_come).await;
}

pub fn faults(replies: &Replies) -> Option<String> {
    let failed = replies.values().filter(|reply| !reply.success);
    let faults: Vec<_> = failed.map(|reply| reply.message.as_str()).collect();
    (!faults.is_empty()).then(|| faults.join(". "))
}

/// Further clauses for a sentence.
pub fn warnings(replies: &Replies) -> String {
    let each = replies.iter().flat_map(|(id, reply)| {
        (reply.warnings.iter()).map(move |warning| format!("; {id}: {warning}"))
    });
    each.collect()
}

async fn upload(
    fleet: &RefCell<Fleet>,
    wish: &Upload::Request,
) -> Result<Upload::Response, Failure> {
    let id = &wish.uav_id;
    let sortie = || sortie_for(&fleet.borrow(), id, wish.min_revision).cloned();
    within(SORTIE_WAIT, || sortie().ok()).await;
    let sortie = sortie()?;
    let task = fleet
        .borrow()
        .bridge
        .upload(id, upload_job(&sortie, wish)?)?;
    let outcome = finished(Ok(task)).await;
    let fleet = &mut *fleet.borrow_mut();
    let uav = (fleet.uavs.get_mut(id)).ok_or_else(|| fleet.bridge.unknown_uav())?;
    match &outcome {
        Ok(_) => uav.uploaded = Some(sortie.clone()),
        Err(failure) if failure.cause == Cause::Armed => {}
        Err(_) => uav.uploaded = None,
    }
    let receipt = outcome?;
    let Some(latest) = uav.latest.as_ref().filter(|_| uav.holds_latest()) else {
        let held = name_of(&sortie);
        let text = format!("it holds {held}, which the planner has since replaced: upload again");
        return Err(Cause::Outdated.because(text));
    };
    Ok(messages::success(fleet.now, id, latest, receipt))
}

fn sortie_for<'a>(fleet: &'a Fleet, id: &str, revision: u32) -> Result<&'a msg::Sortie, Failure> {
    let uav = (fleet.uavs.get(id)).ok_or_else(|| fleet.bridge.unknown_uav())?;
    match &uav.latest {
        None => Err(Cause::NoSortie.because("the planner has published no sortie for it")),
        Some(sortie) if sortie.revision < revision => Err(Cause::Outdated.because(format!(
            "its latest sortie is of revision {}, not {revision}",
            sortie.revision
        ))),
        Some(sortie) => Ok(sortie),
    }
}
