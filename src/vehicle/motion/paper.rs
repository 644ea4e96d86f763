//! The paper's model: always at speed, and turning on the spot at a fixed rate.

use super::Motion;
use crate::vehicle::Corner;

#[derive(Debug)]
pub struct Paper {
    speed_mps: f64,
    s_per_rad: f64,
}

impl Paper {
    pub fn new(speed_mps: f64, turn_rate_dps: f64) -> Self {
        Self {
            speed_mps,
            s_per_rad: 1.0 / turn_rate_dps.to_radians(),
        }
    }
}

impl Motion for Paper {
    fn turn_s(&self, corner: Corner) -> f64 {
        corner.turn_rad * self.s_per_rad
    }

    fn halt_s(&self, corner: Corner) -> f64 {
        self.turn_s(corner)
    }

    fn corner_mps(&self, _: Corner) -> f64 {
        self.speed_mps
    }

    fn least_leg_s(&self, length_m: f64) -> f64 {
        length_m / self.speed_mps
    }
}
