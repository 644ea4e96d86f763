//! The `crew` section: how the people and their vehicle move, and the batteries that they share.

use serde::{Deserialize, Serialize};

use super::Settings;
use crate::vehicle::{Battery, BatteryPool};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Crew {
    /// Along the tracks, or else over the straight line between two stops.
    pub drive_mps: f64,
    /// From arriving at a stop to the first take-off, with the packing up afterwards.
    pub setup_s: f64,
    /// How far from its pad a UAV may be.
    pub range_m: Option<f64>,
    /// Whether it may stop anywhere along the fields' edges.
    pub stops_at_edges: bool,
    /// Whether the sites' lines, and the edges, are only driven along.
    pub stops_at_points_only: bool,
    /// From a day's first take-off to its last landing.
    pub day_s: Option<f64>,
    /// None for as many as it takes.
    pub batteries: Option<u32>,
    pub chargers: u32,
    /// From empty to full.
    pub charge_s: f64,
}

impl Default for Crew {
    fn default() -> Self {
        Self {
            drive_mps: 5.0,
            setup_s: 300.0,
            range_m: None,
            stops_at_edges: false,
            stops_at_points_only: false,
            day_s: None,
            batteries: None,
            chargers: 1,
            charge_s: 3600.0,
        }
    }
}

impl Settings {
    /// The crew's batteries at `now_s`: these, and full ones for the rest. None if they never run out.
    pub(crate) fn battery_pool(&self, known: &[Battery], now_s: f64) -> Option<BatteryPool> {
        let mut batteries = known.to_vec();
        batteries.resize(self.crew.batteries? as usize, Battery::FULL);
        Some(BatteryPool::new(
            batteries,
            self.crew.chargers as usize,
            self.crew.charge_s,
            now_s,
        ))
    }
}
