//! What a sprayer wets, and what its tank and its pump allow.

use serde::{Deserialize, Serialize};

use super::{Cell, Payload};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sprayer {
    pub swath_m: f64,
    /// With a prescription, its highest.
    pub rate_l_ha: f64,
    pub tank_l: f64,
    pub max_flow_l_min: f64,
    /// Kept dry inside the field's edge and round its holes.
    pub buffer_m: f64,
    /// The least height of a flight that leaves the field.
    pub transit_m: f64,
    pub max_wind_mps: f64,
    pub has_edge_pass: bool,
    /// The pump has a controller of its own, so the UAV need not be at speed.
    pub flow_follows_speed: bool,
}

/// How a mission reaches a UAV's pump.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pump {
    /// On PX4: the actuator set, from 1.
    pub actuator: u8,
    /// On ArduPilot: the servo output, from 1.
    pub servo: u8,
    /// That output's pulse with the pump off.
    pub off_us: u16,
    /// And at its top flow.
    pub full_us: u16,
    /// Whether ArduPilot is to hold the heights above the crop, by its rangefinder.
    pub rangefinder: bool,
}

/// What a strip of this size takes.
pub fn litres(rate_l_ha: f64, swath_m: f64, length_m: f64) -> f64 {
    rate_l_ha * swath_m * length_m / 1e4
}

impl Sprayer {
    pub fn payload(&self, altitude_m: f64) -> Payload {
        let litres_per_m = litres(self.rate_l_ha, self.swath_m, 1.0);
        Payload {
            cell: Cell {
                width_m: self.swath_m,
                length_m: 0.0,
            },
            max_speed_mps: self.max_flow_l_min / 60.0 / litres_per_m,
            min_interval_s: 0.0,
            gimbal_pitch_deg: None,
            works_in_corners: false,
            needs_steady_speed: !self.flow_follows_speed,
            lift_m: (self.transit_m - altitude_m).max(0.0),
        }
    }

    /// How far this many litres last at its rate.
    pub fn lasts_m(&self, load_l: f64) -> f64 {
        load_l / litres(self.rate_l_ha, self.swath_m, 1.0)
    }

    /// The share of the pump's top flow that gives this rate at this speed.
    pub fn flow_share(&self, rate_l_ha: f64, speed_mps: f64) -> f64 {
        (60.0 * litres(rate_l_ha, self.swath_m, speed_mps) / self.max_flow_l_min).min(1.0)
    }
}

impl Pump {
    pub(crate) fn is_sound(&self) -> bool {
        (1..=4).contains(&self.actuator)
            && (1..=32).contains(&self.servo)
            && [self.off_us, self.full_us]
                .iter()
                .all(|it| (500..=2500).contains(it))
            && self.off_us != self.full_us
    }
}
