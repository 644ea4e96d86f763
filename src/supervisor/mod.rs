//! The live mission as a state machine: observations in, explored ground and new plans out.
//! It has no clock and no I/O: every call is given the time.
//!
//! A report passes through `filter` (outliers), `map_matching` (progress along the sortie), `phase`
//! (on the ground or in the air) and `tracker` (credit for work), in the order that `telemetry` gives.
//! `triggers` decides that a plan is due, `order` describes the fleet to the planner, and `job` puts
//! the result in force. `driving` stands in for the heights of ground machines. `offline` replans with no telemetry, by a `progress` that may rest on `records`.

mod clock;
mod conflicts;
mod driving;
mod filter;
mod height_check;
mod job;
mod lateness;
mod map_matching;
mod mission;
mod notice;
mod offline;
mod order;
mod phase;
mod photo_log;
mod progress;
mod progress_bound;
mod readings;
mod records;
mod silence;
mod snapshot;
mod status;
mod stops;
mod telemetry;
#[cfg(test)]
mod tests;
mod timeline;
mod tracker;
mod triggers;
mod uav;
mod work_leg;

pub use driving::AT_GATE_M;
pub use filter::Observation;
pub use job::{Job, Outcome, Request};
pub use lateness::Takeoff;
pub use mission::Mission;
pub use notice::{Notice, NoticeCode};
pub use offline::{plan, plan_with, replan, replan_under, replan_with};
pub use phase::AT_HOME_M;
pub use progress::{Progress, Reached};
pub use readings::SwathReading;
pub use records::{Fix, Flight, Outputs, Photo, Recording, Records};
pub use snapshot::Snapshot;
pub use status::{Phase, Status, UavState, UavStatus};
