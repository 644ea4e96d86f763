//! A DJI aircraft on the routes that we write: it stops at every waypoint, acts, and turns on the spot.
//!
//! None was flown, so the figures below are guesses on the slow side.

use super::stop::Stop;
use super::{Doubt, Motion, descent_s};
use crate::vehicle::{Corner, Tuning};

/// For coming to rest at a waypoint, and for its photo.
const PAUSE_S: f64 = 1.0;
const YAW_RATE_DPS: f64 = 60.0;
const TAKEOFF_LAG_S: f64 = 5.0;
const LANDING_LAG_S: f64 = 5.0;
const DOUBT: Doubt = Doubt {
    share: 0.1,
    fixed_s: 20.0,
};

#[derive(Debug)]
pub struct Dji(Stop);

impl Dji {
    pub fn new(speed_mps: f64, tuning: Tuning) -> Self {
        Self(Stop::new(speed_mps, tuning.accel_mps2))
    }
}

impl Motion for Dji {
    /// Each of a leg's ends bears half a pause.
    fn turn_s(&self, corner: Corner) -> f64 {
        let legs = u8::from(corner.before_m > 0.0) + u8::from(corner.after_m > 0.0);
        self.0.turn_s(corner)
            + corner.turn_rad.to_degrees() / YAW_RATE_DPS
            + PAUSE_S * f64::from(legs) / 2.0
    }

    fn halt_s(&self, corner: Corner) -> f64 {
        self.turn_s(corner)
    }

    fn corner_mps(&self, _: Corner) -> f64 {
        0.0
    }

    fn least_leg_s(&self, length_m: f64) -> f64 {
        self.0.least_leg_s(length_m)
    }

    fn takeoff_s(&self, height_m: f64, tuning: &Tuning) -> f64 {
        height_m / tuning.climb_rate_mps + TAKEOFF_LAG_S
    }

    fn landing_s(&self, height_m: f64, tuning: &Tuning) -> f64 {
        descent_s(height_m, tuning) + LANDING_LAG_S
    }

    fn doubt(&self) -> Doubt {
        DOUBT
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Autopilot;

    /// DJI Pilot 2 stored this duration with a route of one leg.
    #[test]
    fn a_leg_takes_as_long_as_dji_pilot_2_says() {
        let motion = Dji::new(15.0, Tuning::stock(Autopilot::Dji));
        assert!((motion.least_leg_s(121.03) - 14.056).abs() < 0.02);
    }
}
