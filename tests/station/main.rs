//! A station and its simulated fleet, through the public interface and with no ROS.

// Helpers that are not `#[test]` functions may fail a test too.
#![allow(clippy::unwrap_used, clippy::panic)]

mod handover;
#[cfg(feature = "mavlink")]
mod mavlink;
mod requests;
mod rig;
mod state;
mod uploads;
