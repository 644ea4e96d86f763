//! How a vehicle moves, and what that costs in time and energy.

mod battery_pool;
mod dji;
mod flight_model;
mod motion;
mod photo_stops;
mod rover;
mod segment;
mod spec;
mod steering;
#[cfg(test)]
mod tests;
mod tuning;
mod wind;
mod wing;

pub use crate::sortie::VehicleKind;
pub use battery_pool::{Battery, BatteryPool};
pub use dji::{DjiAircraft, DjiApp, DjiModel};
pub use flight_model::{FlightModel, ItemPrices};
pub use photo_stops::PhotoStops;
pub use rover::Rover;
pub use segment::{Corner, Course, LONG_LEG_M, Pace, Segment};
pub use spec::{Autopilot, MotionKind, Vehicle};
pub use steering::SteeringKeys;
pub use tuning::{Tuning, TuningKeys};
pub use wind::Wind;
#[cfg(test)]
pub use wind::power_w;
pub use wing::{Gate, Wing};
