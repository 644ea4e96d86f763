//! Missions flown by simulated UAVs, judged by what those UAVs really photographed.

mod aircraft;
mod handover;
mod mishaps;
mod punctuality;
mod random_days;
mod recorded;
mod replanning;
mod rig;
mod tracking;
