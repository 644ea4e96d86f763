//! How a vehicle moves, and what that costs in time and energy.

mod battery_pool;
mod dji;
mod flight_model;
mod motion;
mod photo_stops;
mod segment;
mod spec;
#[cfg(test)]
mod tests;
mod tuning;
mod wind;

pub use battery_pool::{Battery, BatteryPool};
pub use dji::{DjiAircraft, DjiApp, DjiModel};
pub use flight_model::{FlightModel, ItemPrices};
pub use photo_stops::PhotoStops;
pub use segment::{Corner, Course, LONG_LEG_M, Pace, Segment};
pub use spec::{Autopilot, MotionKind, Vehicle};
pub use tuning::{Tuning, TuningKeys};
pub use wind::Wind;
#[cfg(test)]
pub use wind::power_w;
