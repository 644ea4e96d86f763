//! What a flight costs: the vehicle's motion and energy, and its payload.

mod camera;
mod flight_model;
mod motion;
mod payload;
mod segment;
mod tuning;
mod vehicle;

pub use camera::{Camera, Imaging, Overlap};
pub use flight_model::FlightModel;
pub use payload::{Cell, Payload};
pub use segment::{Corner, LONG_LEG_M, Segment};
pub use tuning::{Tuning, TuningKeys};
pub use vehicle::{Autopilot, MotionKind, Vehicle};
