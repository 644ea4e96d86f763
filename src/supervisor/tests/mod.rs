//! Missions flown by simulated UAVs, judged by what those UAVs really photographed.

mod aircraft;
mod faults;
mod handover;
mod lateness;
mod mishaps;
mod random_days;
mod recorded;
mod replanning;
mod rig;
mod tracking;
