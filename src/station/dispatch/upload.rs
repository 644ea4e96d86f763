//! Uploading the current sortie to one vehicle, or to the whole fleet.

use std::sync::Arc;
use std::task::{Poll, ready};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::FleetReply;
use super::batch::Batch;
use super::fleet::{Fleet, Replies, UploadState};
use crate::station::{
    Activity, Assignment, Cause, Code, Failure, FleetLink, Receipt, Takeoff, Task, UploadOptions,
};

/// How long a request waits for its sortie, which may still be on its way from the planner.
const SORTIE_WAIT: Duration = Duration::from_secs(3);

/// Which sortie to upload, and how.
#[derive(Clone, Copy, Debug, Default)]
pub struct UploadRequest {
    /// Waits briefly for a sortie of this revision or a later one, and refuses an earlier one.
    pub min_revision: u32,
    /// What the link is told.
    pub options: UploadOptions,
}

/// A vehicle holds its current sortie, and will fly it from its start.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Uploaded {
    /// What it holds.
    pub assignment: Arc<Assignment>,
    /// What was read back.
    pub receipt: Receipt,
    /// The earliest take-off, from now.
    pub takeoff: Takeoff,
    /// All of this as a sentence.
    pub message: String,
}

pub struct Upload {
    id: String,
    request: UploadRequest,
    began: Instant,
    /// None while it waits for the sortie.
    sending: Option<(Arc<Assignment>, Task<Receipt>)>,
}

pub struct FleetUpload {
    request: UploadRequest,
    began: Instant,
    /// None while it waits for the sorties.
    uploads: Option<Batch<Upload, Uploaded>>,
}

impl Upload {
    pub fn new(id: String, request: UploadRequest) -> Self {
        Self {
            id,
            request,
            began: Instant::now(),
            sending: None,
        }
    }

    /// The outcome names the UAV, and goes into the journal too.
    pub fn poll(&mut self, fleet: &mut Fleet<impl FleetLink>) -> Poll<Result<Uploaded, Failure>> {
        let progress = self.send(fleet);
        if let Some(uav) = fleet.uavs.get_mut(&self.id) {
            uav.last_upload = match &progress {
                Poll::Pending => UploadState::Sending,
                Poll::Ready(Ok(done)) => UploadState::Held {
                    warnings: done.receipt.warnings.clone(),
                },
                Poll::Ready(Err(failure)) => UploadState::Failed {
                    message: failure.message.clone(),
                },
            };
        }
        let outcome = ready!(progress);
        let id = &self.id;
        let outcome = outcome.map_err(|it| it.cause.because(format!("{id}: {}", it.message)));
        let message = match &outcome {
            Ok(done) if done.receipt.warnings.is_empty() => Code::Upload.info(&done.message),
            Ok(done) => Code::Upload.warning(&done.message),
            Err(failure) => Code::Upload.warning(&failure.message),
        };
        fleet.journal.tell(message.of_uav(id));
        Poll::Ready(outcome)
    }

    fn send(&mut self, fleet: &mut Fleet<impl FleetLink>) -> Poll<Result<Uploaded, Failure>> {
        let Some((sent, task)) = &mut self.sending else {
            let found = sortie_for(fleet, &self.id, self.request.min_revision);
            if found.is_ok() || self.began.elapsed() > SORTIE_WAIT {
                let assignment = found.and_then(check_is_flyable)?;
                let task = fleet.link.upload(&assignment, self.request.options);
                self.sending = Some((assignment, task));
            }
            return Poll::Pending;
        };
        let outcome = ready!(task.poll());
        let uav = fleet.uavs.entry(self.id.clone()).or_default();
        match outcome.as_ref().map_err(|failure| failure.cause) {
            Ok(_) => uav.uploaded = Some(Arc::clone(sent)),
            // These are found before the vehicle's mission is touched.
            Err(Cause::UnknownUav | Cause::NoSortie | Cause::Armed | Cause::Busy) => {}
            Err(_) => uav.uploaded = None,
        }
        let receipt = outcome?;
        Poll::Ready(match &uav.latest {
            Some(latest) if uav.holds_latest() => Ok(Uploaded::new(latest, receipt, fleet.now_s)),
            _ => Err(Cause::Outdated.because(format!(
                "it holds {sent}, which the planner has since replaced: upload again"
            ))),
        })
    }
}

impl Uploaded {
    fn new(assignment: &Arc<Assignment>, receipt: Receipt, now_s: f64) -> Self {
        let takeoff = assignment.takeoff_at(now_s);
        let mut clauses = vec![
            format!(
                "{} holds {assignment} in {} items",
                assignment.uav.id, receipt.mission_items
            ),
            match receipt.fence_items {
                0 => "its fence is as it was".into(),
                points => format!("its fence has {points} points"),
            },
        ];
        if assignment.litres > 0.0 {
            clauses.push(format!("it sprays {:.1} L", assignment.litres));
        }
        if takeoff.delay_s > 0.0 {
            clauses.push(match takeoff.awaits_first {
                true => format!("take off {:.0} s after the first UAV", takeoff.delay_s),
                false => format!("take off in {:.0} s", takeoff.delay_s),
            });
        }
        clauses.extend_from_slice(&receipt.warnings);
        Self {
            assignment: Arc::clone(assignment),
            receipt,
            takeoff,
            message: clauses.join("; "),
        }
    }
}

impl FleetUpload {
    pub fn new(request: UploadRequest) -> Self {
        Self {
            request,
            began: Instant::now(),
            uploads: None,
        }
    }

    pub fn poll(&mut self, fleet: &mut Fleet<impl FleetLink>) -> Poll<FleetReply> {
        let request = self.request;
        let Some(uploads) = &mut self.uploads else {
            ready!(wait_for_sorties(fleet, request.min_revision, self.began));
            let ids = fleet.ids_where(|id, uav| {
                // One that is out on its sortie needs nothing, as when another has swapped its battery.
                let is_out = fleet
                    .activity(id)
                    .is_some_and(|it| it != Activity::OnGround);
                uav.has_work() && !(is_out && uav.holds_latest())
            });
            self.uploads = Some(Batch::start(ids, |id| Upload::new(id.into(), request)));
            return Poll::Pending;
        };
        let replies = ready!(uploads.poll(|upload| upload.poll(fleet)));
        let outcome = match (faults(&replies), fleet.held_revision()) {
            (Some(faults), _) => Err(format!("do not take off yet: {faults}")),
            _ if !fleet.uavs.values().any(|uav| uav.has_work()) => {
                Err("no UAV that the bridge knows has a sortie to fly".into())
            }
            (_, Some(revision)) if revision >= request.min_revision => Ok(format!(
                "the fleet holds revision {revision}{}",
                warnings(&replies)
            )),
            _ => Err("the UAVs' sorties are not all of the latest plan: upload again".into()),
        };
        Poll::Ready(fleet.reply(outcome, &replies))
    }
}

/// Ready once every UAV has a sortie of this revision or a later one, or after a short time.
pub fn wait_for_sorties(fleet: &Fleet<impl FleetLink>, revision: u32, began: Instant) -> Poll<()> {
    let has_come = |id: &String| sortie_for(fleet, id, revision).is_ok();
    let have_all_come = !fleet.uavs.is_empty() && fleet.uavs.keys().all(has_come);
    match have_all_come || began.elapsed() > SORTIE_WAIT {
        true => Poll::Ready(()),
        false => Poll::Pending,
    }
}

pub fn faults(replies: &Replies) -> Option<String> {
    let failures = replies.values().filter_map(|reply| reply.as_ref().err());
    let faults = Vec::from_iter(failures.map(|failure| failure.message.as_str()));
    (!faults.is_empty()).then(|| faults.join(". "))
}

/// The uploads' warnings, as further clauses for a sentence.
pub fn warnings(replies: &Replies) -> String {
    let each = replies.values().flatten().flat_map(|done| {
        let warnings = done.receipt.warnings.iter();
        warnings.map(|warning| format!("; {}: {warning}", done.assignment.uav.id))
    });
    each.collect()
}

fn sortie_for(
    fleet: &Fleet<impl FleetLink>,
    id: &str,
    revision: u32,
) -> Result<Arc<Assignment>, Failure> {
    match fleet.uavs.get(id).map(|uav| &uav.latest) {
        None => Err(Failure::unknown_uav(&fleet.link)),
        Some(None) => Err(Cause::NoSortie.because("the planner has published no sortie for it")),
        Some(Some(latest)) if latest.revision < revision => Err(Cause::Outdated.because(format!(
            "its latest sortie is of revision {}, not {revision}",
            latest.revision
        ))),
        Some(Some(latest)) => Ok(Arc::clone(latest)),
    }
}

fn check_is_flyable(assignment: Arc<Assignment>) -> Result<Arc<Assignment>, Failure> {
    Err(Cause::NoSortie.because(match &assignment.defect {
        _ if !assignment.has_work() => {
            format!("it has nothing to fly in revision {}", assignment.revision)
        }
        Some(defect) => defect.clone(),
        None => return Ok(assignment),
    }))
}
