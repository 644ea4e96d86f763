//! Cancellation and progress of a plan that is being made.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

use serde::Serialize;

use crate::Result;
use crate::error::refuse;

/// The stages of planning, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stage {
    /// Checking the input, and building the airspace and the homes.
    Preparing,
    /// Laying legs and routing them. It takes most of the time.
    Searching,
    /// Scheduling the sorties so that the UAVs keep apart.
    Separating,
    /// Measuring the finished plan.
    Reviewing,
}

/// A handle on one planning call. Its clones share their state, so another thread can watch or cancel.
#[derive(Clone, Debug, Default)]
pub struct Control {
    is_cancelled: Arc<AtomicBool>,
    stage: Arc<AtomicU8>,
}

impl Control {
    /// Makes the call return [`crate::ErrorKind::Cancelled`] soon.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// The stage that planning has reached.
    pub fn stage(&self) -> Stage {
        match self.stage.load(Ordering::Relaxed) {
            0 => Stage::Preparing,
            1 => Stage::Searching,
            2 => Stage::Separating,
            _ => Stage::Reviewing,
        }
    }

    /// Reports a stage, and fails if the call has been cancelled.
    pub(crate) fn enter(&self, stage: Stage) -> Result<()> {
        self.stage.store(stage as u8, Ordering::Relaxed);
        self.check()
    }

    /// Fails if the call has been cancelled. A loss waits for the processors of the job that it cancels,
    /// so every long loop asks.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            refuse!(Cancelled, "planning was cancelled");
        }
        Ok(())
    }
}
