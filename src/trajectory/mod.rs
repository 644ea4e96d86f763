//! A sortie's path, and its timed segments.

mod path;

pub use path::{SortiePath, Stop, TimedPoint, Timelines, airborne_s, last_landing_s, makespan_s};
