//! Keeps UAVs apart, also when they are off their times, with one reservation table used at two fidelities.
//!
//! [`deconflict`] reworks routes by a quick forecast from their outlines. [`schedule`] then gives the
//! finished paths their layers, detours and waits, and checks their timelines exactly.

mod clearance;
mod evasions;
mod forecast;
mod give_way;
mod layers;
mod measure;
mod reservation;
mod reserved_routes;
mod rules;
mod schedule;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod waiting;

pub use measure::{closest_approach_m, margin_to_path_s, timing_margin_s};
pub use rules::{FixedPath, SeparationRules, Traffic};
pub use schedule::{Schedule, UavSorties, schedule};
pub use search::deconflict;
pub use waiting::{Mark, WaitingRules, waits_s};
