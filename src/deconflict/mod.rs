//! The altitude layers and waits that keep UAVs apart.

mod encounter;
mod evasions;
mod schedule;

pub use encounter::closest_approach_m;
pub use schedule::{UavSorties, schedule};
