//! Plans through the public interface, each checked by geometry that shares no code with the planners.

// Helpers that are not `#[test]` functions may fail a test too.
#![allow(clippy::unwrap_used)]

mod audit;
mod audit_flight;
mod audit_hazards;
mod audit_spray;
mod cancelling;
mod day;
mod fields;
mod fleets;
mod hazards;
mod holdings;
mod limits;
mod motion;
mod patterns;
mod properties;
mod replans;
mod separation;
mod shapes;
mod spots;
mod spraying;
mod terrain;
mod wind;
