//! The altitude layers, detours and waits that keep UAVs apart, also when they are off their times.

mod bookings;
mod encounter;
mod evasions;
mod give_way;
mod layers;
mod measure;
mod schedule;

pub use measure::{closest_approach_m, margin_to_s, timing_margin_s};
pub use schedule::{Schedule, Scheduler, Stray, UavSorties};
