//! What a leg of work costs a UAV that has no distance trigger, and so stops for every photo.

use super::{Corner, FlightModel};
use crate::payload::WorkProfile;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PhotoStops {
    /// The most that two photos may be apart.
    pub spacing_m: f64,
    pub min_interval_s: f64,
}

impl PhotoStops {
    pub fn of(work: &WorkProfile) -> Option<Self> {
        Some(Self {
            spacing_m: work.cell.length_m,
            min_interval_s: work.trigger?.min_interval_s,
        })
    }

    /// Into how many equal hops a leg is divided.
    pub fn hops(self, length_m: f64) -> f64 {
        (length_m / self.spacing_m - 1e-4).ceil().max(1.0)
    }

    /// How long it waits for the camera after a hop.
    pub fn wait_s(self, hop_m: f64, model: &FlightModel) -> f64 {
        (self.min_interval_s - model.least_leg_s(hop_m)).max(0.0)
    }

    /// What the stops within a leg add to its time.
    pub fn added_s(self, length_m: f64, model: &FlightModel) -> f64 {
        let hops = self.hops(length_m);
        let ends_s = |length_m| 2.0 * model.turn_s(Corner::at_rest(length_m));
        hops * ends_s(length_m / hops) - ends_s(length_m)
            + (hops - 1.0) * self.wait_s(length_m / hops, model)
    }

    /// What the stops add to each metre of a long leg.
    pub fn added_s_per_m(self, model: &FlightModel) -> f64 {
        let stop_s = 2.0 * model.turn_s(Corner::at_rest(self.spacing_m));
        (stop_s + self.wait_s(self.spacing_m, model)) / self.spacing_m
    }
}
