//! The autopilot parameters that a flight's time depends on.

use serde::{Deserialize, Serialize};

use super::Autopilot;

/// Declares [`Tuning`] and [`TuningKeys`] from one list of parameters.
macro_rules! parameters {
    ($($(#[$doc:meta])* $name:ident,)+) => {
        /// `docs/configuration.md` names the parameter behind each of these.
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct Tuning {
            $($(#[$doc])* pub $name: f64,)+
        }

        /// The values that a user has set. The others are the autopilot's stock ones.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default)]
        pub struct TuningKeys {
            $(pub $name: Option<f64>,)+
        }

        impl TuningKeys {
            /// These values, and `common`'s where they are unset.
            pub fn or(self, common: Self) -> Self {
                Self { $($name: self.$name.or(common.$name),)+ }
            }

            pub fn over(self, stock: Tuning) -> Tuning {
                Tuning { $($name: self.$name.unwrap_or(stock.$name),)+ }
            }
        }
    };
}

parameters! {
    accel_mps2,
    jerk_mps3,
    acceptance_radius_m,
    /// PX4 alone: how boldly it takes a corner.
    corner_gain,
    /// The autopilot flies no faster, whatever the mission asks.
    max_speed_mps,
    /// The most that it makes through the air, unless it cruises faster.
    max_airspeed_mps,
    climb_rate_mps,
    descent_rate_mps,
    land_rate_mps,
    /// Below this a descent slows to the landing rate.
    land_height_m,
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
