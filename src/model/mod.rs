//! What a flight costs: the vehicle's motion and energy, and its payload.

mod camera;
mod vehicle;

pub use camera::{Camera, Cell, Imaging, Overlap};
pub use vehicle::{Autopilot, Vehicle};
