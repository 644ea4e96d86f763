//! A ground machine's measures, as the planner uses them.

use crate::Settings;
use crate::config::Headlands;
use crate::geometry::Steering;
use crate::vehicle::Rover;

/// ArduRover holds its path to about this.
const EDGE_CLEARANCE_M: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub steering: Steering,
    pub body_m: f64,
    pub tool_m: f64,
    /// What its middle keeps from every edge, so that neither the body nor the tool crosses one.
    pub clearance_m: f64,
    /// What its middle keeps from another machine's.
    pub separation_m: f64,
    pub harvests: bool,
    pub headlands: Headlands,
}

impl Machine {
    pub fn of(settings: &Settings) -> Self {
        let (keys, tool) = (settings.vehicle.steering, settings.implement);
        let (body_m, tool_m) = (keys.width_m.unwrap_or(1.0), tool.width_m.unwrap_or(1.0));
        let harvests = tool.harvests == Some(true);
        let rover = Rover {
            speed_mps: settings.vehicle.speed_mps,
            pivots: false,
        };
        let clearance_m =
            (body_m / 2.0 + keys.edge_clearance_m.unwrap_or(EDGE_CLEARANCE_M)).max(tool_m / 2.0);
        let usual = if harvests {
            Headlands::First
        } else {
            Headlands::Last
        };
        Self {
            steering: Steering {
                radius_m: keys.min_turn_radius_m.unwrap_or_default(),
                // A header cuts only what is ahead of it.
                reverses: keys.reverses == Some(true) && !harvests,
                stop_m: rover.stop_s() * rover.speed_mps / 2.0,
            },
            body_m,
            tool_m,
            clearance_m,
            separation_m: settings.airspace.separation_m.max(2.0 * clearance_m),
            harvests,
            headlands: tool.headlands.unwrap_or(usual),
        }
    }

    pub fn radius_m(&self) -> f64 {
        self.steering.radius_m
    }

    /// The size of its manoeuvres, which is never 0.
    pub fn scale_m(&self) -> f64 {
        self.radius_m().max(self.tool_m).max(2.0)
    }

    /// How far apart the points are at which a fleet's paths are compared.
    pub fn mark_spacing_m(&self) -> f64 {
        self.separation_m / 5.0
    }
}
