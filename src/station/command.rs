//! What goes into a station, and what comes out.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::Serialize;
use serde_json::Value;

use super::{
    Assignment, Failure, FleetReply, Message, Replanned, Request, UploadRequest, Uploaded,
};
use crate::{Error, Field, Plan};

/// What an operator can ask for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Command {
    /// Replaces the field, and keeps what is explored. The settings' zone and terrain files apply.
    SetField(Field),
    /// Sets dotted keys of the settings: all of them, or none.
    Configure(Vec<(String, Value)>),
    /// Makes a new plan. A vehicle flies its old mission until the new one is uploaded.
    Replan(Request),
    /// Puts one UAV's current sortie on its vehicle.
    Upload {
        /// The UAV's id.
        uav: String,
        /// Which sortie, and how.
        request: UploadRequest,
    },
    /// Uploads to every UAV that has a sortie and is not already out on it.
    UploadFleet(UploadRequest),
    /// Holds the fleet, replans, uploads, and resumes those that it held.
    ReplanInFlight {
        /// The replan. It is never a preview.
        request: Request,
        /// Leaves the vehicles' fences as they are.
        skip_fence: bool,
    },
}

/// Something that has happened.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// News or a warning for the operator.
    Message(Message),
    /// Input or a plan was refused. The plan in force stands.
    Refused(Error),
    /// A UAV has another sortie to fly, or none, or its take-off time has moved.
    Assigned(Arc<Assignment>),
    /// A new plan has been saved and assigned.
    PlanInForce(Arc<Plan>),
    /// A command is over.
    Reply(Ticket, Reply),
}

/// How a [`Command`] ended.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reply {
    /// Of `SetField` and `Configure`. The plan that they call for comes later.
    Done(Result<(), Error>),
    /// Of `Replan`.
    Replan {
        /// The plan, or why there is none.
        outcome: Result<Replanned, Error>,
        /// The wall time that it took, without the wait for other plans.
        planning_time_s: f64,
    },
    /// Of `Upload`.
    Upload(Result<Uploaded, Failure>),
    /// Of `UploadFleet` and `ReplanInFlight`.
    Fleet(FleetReply),
}

/// Pairs a reply with its command. No two in a process are alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Ticket(u64);

impl Ticket {
    /// Marks the replans that a station's own handover asks for.
    pub(super) const HANDOVER: Self = Self(0);

    pub(super) fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
