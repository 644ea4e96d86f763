//! What the operator can ask of a flight, and the checks that come before it is done.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Identity;
use crate::Plan;
use crate::console::refusal::{Outcome, Refusal};
use crate::station::{Reply, Request};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Order {
    /// The flight's id.
    flight: u64,
    /// That of the plan which the operator was looking at.
    pub revision: u32,
    /// Whether the operator was told what would happen, and agreed.
    #[serde(default)]
    confirmed: bool,
    #[serde(flatten)]
    pub action: Action,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub enum Action {
    /// To one UAV, or to the fleet.
    Upload { uav: Option<String> },
    /// Makes the plan that a replan would, and changes nothing.
    Preview(Change),
    /// With a fleet in the air, it also holds, uploads and resumes.
    Replan(Change),
    /// Stops following the fleet. What is in the air flies on.
    End,
    #[serde(untagged)]
    Simulate(Simulation),
}

/// What only a rehearsal can do.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub enum Simulation {
    TakeOff,
    /// Simulated seconds in a real one. 0 pauses.
    Speed {
        times: u8,
    },
    Fail {
        uav: String,
    },
    Repair {
        uav: String,
    },
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Change {
    lost: Vec<String>,
    returned: Vec<String>,
    restart: bool,
}

/// An order that was carried out.
#[derive(Default)]
pub struct Answer {
    pub message: String,
    /// Of a preview or a replan.
    pub plan: Option<Arc<Plan>>,
}

impl Order {
    /// `revision` is that of the plan in force, or 0.
    pub fn check(&self, flight: &Identity, revision: u32) -> Outcome<()> {
        let is_command = matches!(self.action, Action::Upload { .. } | Action::Replan(_));
        if self.flight != flight.id {
            Err(Refusal::conflict("the order is for another flight"))
        } else if is_command && !flight.allows_commands {
            Err(Refusal::forbidden(
                "commands to real vehicles are off: start the console with --allow-commands, or the node with console.allow_commands",
            ))
        } else if (is_command || matches!(self.action, Action::End)) && !self.confirmed {
            Err(Refusal::invalid("the order is not confirmed"))
        } else if is_command && self.revision != revision {
            Err(Refusal::conflict(format!(
                "the order is for revision {}, but revision {revision} is in force: look at that plan first",
                self.revision
            )))
        } else {
            Ok(())
        }
    }
}

impl Change {
    pub fn to_request(&self, preview: bool) -> Request {
        Request {
            lost: self.lost.clone(),
            returned: self.returned.clone(),
            restart: self.restart,
            preview,
            ..Request::default()
        }
    }
}

impl Answer {
    pub fn saying(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            plan: None,
        }
    }

    pub fn of(reply: &Reply) -> Outcome<Self> {
        match reply.clone() {
            Reply::Done(outcome) => Ok(outcome.map(|()| Self::default())?),
            Reply::Replan { outcome, .. } => Ok(outcome.map(|done| Self {
                message: done.summary,
                plan: Some(done.plan),
            })?),
            Reply::Upload(Ok(done)) => Ok(Self::saying(done.message)),
            Reply::Upload(Err(failure)) => Err(Refusal::conflict(failure.message)),
            Reply::Fleet(reply) if reply.success => Ok(Self::saying(reply.message)),
            Reply::Fleet(reply) => Err(Refusal::conflict(reply.message)),
        }
    }
}
