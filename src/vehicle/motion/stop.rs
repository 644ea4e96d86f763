//! A full stop at every waypoint, with even acceleration and no time to turn.

use super::Motion;
use crate::vehicle::{Corner, Pace};

#[derive(Debug)]
pub struct Stop {
    speed_mps: f64,
    accel_mps2: f64,
}

impl Stop {
    pub fn new(speed_mps: f64, accel_mps2: f64) -> Self {
        Self {
            speed_mps,
            accel_mps2,
        }
    }

    /// What a leg from rest to rest takes longer than at cruise speed.
    fn lost_s(&self, length_m: f64, pace: Pace) -> f64 {
        let speed_mps = self.speed_mps.min(pace.speed_mps);
        let ramp_s = speed_mps / self.accel_mps2;
        if length_m >= speed_mps * ramp_s {
            ramp_s
        } else {
            2.0 * (length_m / self.accel_mps2).sqrt() - length_m / speed_mps
        }
    }
}

impl Motion for Stop {
    fn turn_s(&self, corner: Corner) -> f64 {
        let [before, after] = corner.paces;
        (self.lost_s(corner.before_m, before) + self.lost_s(corner.after_m, after)) / 2.0
    }

    fn corner_mps(&self, _: Corner) -> f64 {
        0.0
    }

    fn least_leg_s(&self, length_m: f64) -> f64 {
        length_m / self.speed_mps + self.lost_s(length_m, Pace::FREE)
    }
}
