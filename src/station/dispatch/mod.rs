//! The half of a station that brings sorties to vehicles, and keeps those calls out of each other's way.
//!
//! Each call is a state machine that [`Dispatcher::advance`] polls, so none blocks the telemetry.

mod batch;
mod fleet;
mod handover;
mod loiter;
mod upload;

use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use serde::Serialize;

use self::fleet::{Fleet, Replies};
pub use self::fleet::{UploadState, VehicleStatus};
use self::handover::Handover;
pub use self::handover::{Planned, Planner, Step};
use self::upload::{FleetUpload, Upload};
pub use self::upload::{UploadRequest, Uploaded};
use super::{
    Assignment, Cause, Code, Event, Every, FleetLink, Observation, Reply, Request, Severity, Ticket,
};

const BUSY: &str = "another call to the fleet, or an upload, is under way";
const NOT_ALLOWED: &str = "the bridge's parameter allow_mode_changes is false";
/// Between attempts to bring a new plan to vehicles that fly an old one.
const FOLLOW_PERIOD: Duration = Duration::from_secs(5);

/// How a call to the whole fleet ended.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FleetReply {
    /// Whether every UAV with work holds its sortie of one plan, and those that were held fly again.
    pub success: bool,
    /// What happened, and what to do about it.
    pub message: String,
    /// Where a replan in flight stopped.
    pub failed_step: Option<Step>,
    /// The plan that the fleet holds, or that a replan in flight made before it failed.
    pub revision: Option<u32>,
    /// What each vehicle holds and does.
    pub vehicles: Vec<VehicleStatus>,
}

pub struct Dispatcher<L> {
    fleet: Fleet<L>,
    uploads: Vec<(Ticket, Upload)>,
    /// A call to the whole fleet runs alone.
    fleet_call: Option<FleetCall>,
    follow_timer: Every,
}

enum FleetCall {
    Upload(Ticket, FleetUpload),
    /// With no ticket if the dispatcher began it by itself.
    Handover(Option<Ticket>, Box<Handover>),
}

impl<L: FleetLink> Dispatcher<L> {
    pub fn new(link: L) -> Self {
        Self {
            fleet: Fleet::new(link),
            uploads: Vec::new(),
            fleet_call: None,
            follow_timer: Every::new(FOLLOW_PERIOD),
        }
    }

    pub fn link(&mut self) -> &mut L {
        &mut self.fleet.link
    }

    /// Polls the link, and returns its reports. Call it before each [`Self::advance`].
    pub fn listen(&mut self, now_s: f64) -> Vec<(String, Observation)> {
        self.fleet.listen(now_s)
    }

    pub fn assign(&mut self, assignment: Arc<Assignment>) {
        self.fleet.assign(assignment);
    }

    pub fn upload(&mut self, id: String, request: UploadRequest) -> Ticket {
        let ticket = Ticket::unique();
        if self.fleet_call.is_some() {
            let failure =
                Cause::Busy.because(format!("{id}: a call to the whole fleet is under way"));
            self.fleet
                .journal
                .reply(ticket, Reply::Upload(Err(failure)));
        } else {
            self.uploads.push((ticket, Upload::new(id, request)));
        }
        ticket
    }

    pub fn upload_fleet(&mut self, request: UploadRequest) -> Ticket {
        let ticket = Ticket::unique();
        if self.is_busy() {
            let refusal = self.fleet.reply(Err(BUSY.into()), &Replies::new());
            self.fleet.journal.reply(ticket, Reply::Fleet(refusal));
        } else {
            self.fleet_call = Some(FleetCall::Upload(ticket, FleetUpload::new(request)));
        }
        ticket
    }

    pub fn replan_in_flight(&mut self, request: Request, skip_fence: bool) -> Ticket {
        let ticket = Ticket::unique();
        let handover = Box::new(Handover::new(request, skip_fence));
        let is_allowed = self.fleet.link.allows_mode_changes();
        if is_allowed && !self.is_busy() {
            self.fleet_call = Some(FleetCall::Handover(Some(ticket), handover));
        } else {
            let why = if is_allowed { BUSY } else { NOT_ALLOWED };
            let refusal = handover.reply(&self.fleet, Err(why.into()));
            self.fleet.journal.reply(ticket, Reply::Fleet(refusal));
        }
        ticket
    }

    /// Takes each call a step further, and returns what has happened.
    pub fn advance(&mut self, planner: &mut impl Planner) -> Vec<Event> {
        self.follow_planner();
        let fleet = &mut self.fleet;
        self.uploads.retain_mut(|(ticket, upload)| {
            let outcome = upload.poll(fleet);
            outcome
                .map(|outcome| fleet.journal.reply(*ticket, Reply::Upload(outcome)))
                .is_pending()
        });
        self.fleet_call
            .take_if(|call| call.poll(fleet, planner).is_ready());
        fleet.journal.take()
    }

    pub fn vehicles(&self) -> Vec<VehicleStatus> {
        self.fleet.vehicles(&Replies::new())
    }

    pub fn handover_step(&self) -> Option<Step> {
        match &self.fleet_call {
            Some(FleetCall::Handover(_, handover)) => Some(handover.step),
            _ => None,
        }
    }

    fn is_busy(&self) -> bool {
        self.fleet_call.is_some() || !self.uploads.is_empty()
    }

    /// A plan that was made while the vehicles flew on is made again from where they stop.
    fn follow_planner(&mut self) {
        let is_wanted = self.fleet.link.allows_mode_changes() && self.fleet.is_anyone_overtaken();
        if is_wanted && !self.is_busy() && self.follow_timer.is_due() {
            let text = "the planner has a new plan: holding the fleet to upload it";
            self.fleet.journal.tell(Code::Handover.info(text));
            let handover = Box::new(Handover::new(Request::default(), false));
            self.fleet_call = Some(FleetCall::Handover(None, handover));
        }
    }
}

impl FleetCall {
    fn poll(&mut self, fleet: &mut Fleet<impl FleetLink>, planner: &mut impl Planner) -> Poll<()> {
        match self {
            Self::Upload(ticket, upload) => {
                let reply = upload.poll(fleet);
                reply.map(|reply| fleet.journal.reply(*ticket, Reply::Fleet(reply)))
            }
            Self::Handover(ticket, handover) => handover.poll(fleet, planner).map(|outcome| {
                let reply = handover.reply(fleet, outcome);
                let severity = if reply.success {
                    Severity::Info
                } else {
                    Severity::Error
                };
                fleet
                    .journal
                    .tell(Code::Handover.message(severity, &reply.message));
                if let Some(ticket) = *ticket {
                    fleet.journal.reply(ticket, Reply::Fleet(reply));
                }
            }),
        }
    }
}
