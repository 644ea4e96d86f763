//! What a UAV can do, and the time model.

use serde::{Deserialize, Serialize};

/// The firmware that mission files and uploads are made for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Autopilot {
    /// PX4.
    #[default]
    Px4,
    /// ArduPilot, whose missions start with a home item.
    Ardupilot,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Vehicle {
    pub speed_mps: f64,
    pub turn_rate_dps: f64,
    pub climb_rate_mps: f64,
    /// 0 for no limit.
    pub endurance_s: f64,
    pub reserve: f64,
    pub swap_s: f64,
    /// 0 for no limit.
    pub max_mission_items: u32,
    pub autopilot: Autopilot,
}

impl Default for Vehicle {
    fn default() -> Self {
        Self {
            speed_mps: 10.0,
            turn_rate_dps: 45.0,
            climb_rate_mps: 3.0,
            endurance_s: 1800.0,
            reserve: 0.2,
            swap_s: 120.0,
            max_mission_items: 500,
            autopilot: Autopilot::Px4,
        }
    }
}

impl Vehicle {
    /// The time model: length over speed, plus turned angle over turn rate.
    pub fn flight_s(&self, length_m: f64, turn_rad: f64) -> f64 {
        length_m / self.speed_mps + turn_rad.to_degrees() / self.turn_rate_dps
    }

    /// The time to climb or descend.
    pub fn climb_s(&self, height_m: f64) -> f64 {
        height_m.abs() / self.climb_rate_mps
    }

    /// How long it may fly on this charge (0 to 1) and still land with its reserve.
    pub fn usable_s(&self, charge: f64) -> f64 {
        if self.endurance_s == 0.0 {
            f64::INFINITY
        } else {
            self.endurance_s * (charge - self.reserve)
        }
    }

    /// The charge that is left after flying this long.
    pub fn charge_after(&self, charge: f64, flown_s: f64) -> f64 {
        if self.endurance_s == 0.0 {
            charge
        } else {
            (charge - flown_s / self.endurance_s).max(0.0)
        }
    }

    pub fn item_limit(&self) -> usize {
        if self.max_mission_items == 0 {
            usize::MAX
        } else {
            self.max_mission_items as usize
        }
    }
}
