//! Algorithm 2 as a state machine: observations in, explored legs and new plans out. No clock, no I/O.

// Only the ROS node and the simulation follow a mission live.
#![cfg_attr(not(feature = "ros"), allow(dead_code, unused_imports))]

mod clock;
mod flown;
mod heights;
mod job;
mod live;
mod meetings;
mod offline;
mod order;
mod photo_log;
mod punctuality;
mod reach;
mod roster;
mod silence;
mod snapshot;
mod status;
#[cfg(test)]
mod tests;
mod timeline;
mod track;
mod tracker;
mod triggers;

pub use job::{Job, Outcome, Request};
pub use live::{Mission, Notice};
pub use offline::{Progress, Reached, plan, replan};
pub use punctuality::Takeoff;
pub use roster::Observation;
pub use snapshot::Snapshot;
pub use status::{Phase, Status, UavState, UavStatus};
pub use tracker::AT_HOME_M;
