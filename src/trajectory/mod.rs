//! A sortie's path with its layers, waits and photos, and the timed segments that follow from it.

mod path;
mod photos;
mod timeline;
mod waypoints;

pub use path::{PathPoint, SortiePath};
pub use photos::Shutter;
pub use timeline::{
    TimedPoint, Timelines, airborne_s, aloft_m, drain_s, last_landing_s, makespan_s,
};
pub use waypoints::{WaypointWriter, to_thousandths};
