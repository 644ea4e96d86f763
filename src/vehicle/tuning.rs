//! The autopilot parameters that a flight's time depends on.

use serde::{Deserialize, Serialize};

use super::Autopilot;

/// `docs/configuration.md` names the parameter behind each of these.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tuning {
    pub accel_mps2: f64,
    pub jerk_mps3: f64,
    pub acceptance_radius_m: f64,
    /// PX4 alone: how boldly it takes a corner.
    pub corner_gain: f64,
    /// The autopilot flies no faster, whatever the mission asks.
    pub max_speed_mps: f64,
    /// The most that it makes through the air, unless it cruises faster.
    pub max_airspeed_mps: f64,
    pub climb_rate_mps: f64,
    pub descent_rate_mps: f64,
    pub land_rate_mps: f64,
    /// Below this a descent slows to the landing rate.
    pub land_height_m: f64,
}

/// The values that a user has set. The others are the autopilot's stock ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TuningKeys {
    pub accel_mps2: Option<f64>,
    pub jerk_mps3: Option<f64>,
    pub acceptance_radius_m: Option<f64>,
    pub corner_gain: Option<f64>,
    pub max_speed_mps: Option<f64>,
    pub max_airspeed_mps: Option<f64>,
    pub climb_rate_mps: Option<f64>,
    pub descent_rate_mps: Option<f64>,
    pub land_rate_mps: Option<f64>,
    pub land_height_m: Option<f64>,
}

impl Tuning {
    /// The defaults of PX4 1.17 and ArduCopter 4.6, but for PX4's radius, and what is assumed of the airframes.
    pub fn stock(autopilot: Autopilot) -> Self {
        let px4 = Self {
            accel_mps2: 3.0,
            jerk_mps3: 4.0,
            // Ours, since it is written into each waypoint. PX4 strays no further than with its own 2 m.
            acceptance_radius_m: 2.5,
            corner_gain: 0.5,
            max_speed_mps: 12.0,
            max_airspeed_mps: 15.0,
            climb_rate_mps: 3.0,
            descent_rate_mps: 1.5,
            land_rate_mps: 0.7,
            land_height_m: 10.0,
        };
        match autopilot {
            Autopilot::Px4 => px4,
            Autopilot::Ardupilot => Self {
                accel_mps2: 2.5,
                jerk_mps3: 1.0,
                acceptance_radius_m: 2.0,
                // A mission's speed command replaces its own limit.
                max_speed_mps: f64::INFINITY,
                // What its simulator's quadcopter makes at the stock lean of 30°, where PX4's is 45°.
                max_airspeed_mps: 10.0,
                climb_rate_mps: 2.5,
                land_rate_mps: 0.5,
                ..px4
            },
            Autopilot::Dji => Self {
                // What DJI Pilot 2's own estimate of a route's time implies.
                accel_mps2: 2.5,
                // It stops on each waypoint, so this is only for the error of its position.
                acceptance_radius_m: 1.0,
                max_speed_mps: 15.0,
                descent_rate_mps: 3.0,
                ..px4
            },
        }
    }
}

impl TuningKeys {
    /// These values, and `common`'s where they are unset.
    pub fn or(self, common: Self) -> Self {
        Self {
            accel_mps2: self.accel_mps2.or(common.accel_mps2),
            jerk_mps3: self.jerk_mps3.or(common.jerk_mps3),
            acceptance_radius_m: self.acceptance_radius_m.or(common.acceptance_radius_m),
            corner_gain: self.corner_gain.or(common.corner_gain),
            max_speed_mps: self.max_speed_mps.or(common.max_speed_mps),
            max_airspeed_mps: self.max_airspeed_mps.or(common.max_airspeed_mps),
            climb_rate_mps: self.climb_rate_mps.or(common.climb_rate_mps),
            descent_rate_mps: self.descent_rate_mps.or(common.descent_rate_mps),
            land_rate_mps: self.land_rate_mps.or(common.land_rate_mps),
            land_height_m: self.land_height_m.or(common.land_height_m),
        }
    }

    pub fn over(self, stock: Tuning) -> Tuning {
        Tuning {
            accel_mps2: self.accel_mps2.unwrap_or(stock.accel_mps2),
            jerk_mps3: self.jerk_mps3.unwrap_or(stock.jerk_mps3),
            acceptance_radius_m: self
                .acceptance_radius_m
                .unwrap_or(stock.acceptance_radius_m),
            corner_gain: self.corner_gain.unwrap_or(stock.corner_gain),
            max_speed_mps: self.max_speed_mps.unwrap_or(stock.max_speed_mps),
            max_airspeed_mps: self.max_airspeed_mps.unwrap_or(stock.max_airspeed_mps),
            climb_rate_mps: self.climb_rate_mps.unwrap_or(stock.climb_rate_mps),
            descent_rate_mps: self.descent_rate_mps.unwrap_or(stock.descent_rate_mps),
            land_rate_mps: self.land_rate_mps.unwrap_or(stock.land_rate_mps),
            land_height_m: self.land_height_m.unwrap_or(stock.land_height_m),
        }
    }
}
