//! What a flight costs: the vehicle's motion and energy, and its payload.

mod camera;
mod dji;
mod flight_model;
mod footprint;
mod motion;
mod payload;
mod photo_stops;
mod segment;
mod sprayer;
#[cfg(test)]
mod tests;
mod tuning;
mod vehicle;
mod wind;

pub use camera::{Camera, Imaging, Overlap};
pub use dji::{DjiAircraft, DjiApp, DjiModel};
pub use flight_model::FlightModel;
pub use footprint::Footprint;
pub use payload::{Cell, Payload};
pub use photo_stops::PhotoStops;
pub use segment::{Corner, Course, LONG_LEG_M, Pace, Segment};
pub use sprayer::{Pump, Sprayer, litres};
pub use tuning::{Tuning, TuningKeys};
pub use vehicle::{Autopilot, MotionKind, Vehicle};
pub use wind::Wind;
#[cfg(test)]
pub use wind::power_w;
