//! ArduCopter flies each leg as an S-curve from rest to rest, and starts the next one early for as
//! long as the corner stays within the waypoint's radius (`SCurve::advance_target_along_track`).

use std::f64::consts::{FRAC_PI_2, PI};

use super::curve::Curve;
use super::{Doubt, Motion, descent_s};
use crate::vehicle::{Corner, Pace, Tuning};

/// The time in which jerk builds up: twice `ATC_INPUT_TC`.
const SNAP_S: f64 = 0.3;
/// `WPNAV_ACCEL_Z`.
const CLIMB_ACCEL_MPS2: f64 = 1.0;
// Fitted to flights of the firmware's simulator.
const CORNER_LAG_S: f64 = 0.17;
const TAKEOFF_RAMP_SHARE: f64 = 0.85;
const LANDING_LAG_S: f64 = 3.0;
const DOUBT: Doubt = Doubt {
    share: 0.02,
    fixed_s: 7.0,
};

#[derive(Debug)]
pub struct Ardupilot {
    speed_mps: f64,
    tuning: Tuning,
    /// By a leg's length: the time from rest to its peak speed.
    ramp_s: Curve,
    /// By the turned angle: how long two legs may be flown at once.
    overlap_s: Curve,
}

impl Ardupilot {
    pub fn new(speed_mps: f64, tuning: Tuning) -> Self {
        let cruise_ramp_s = ramp_s(speed_mps, &tuning);
        Self {
            speed_mps,
            tuning,
            ramp_s: Curve::new(speed_mps * cruise_ramp_s, |length_m| {
                ramp_s(peak_mps(length_m, &tuning), &tuning)
            }),
            overlap_s: Curve::new(PI, |turn_rad| {
                (2.0 * half_overlap_s(turn_rad, &tuning) + SNAP_S).min(cruise_ramp_s)
            }),
        }
    }

    /// A leg's ramp, and what each of its ends loses against cruise speed when flown from rest to rest.
    #[inline]
    fn ramp_and_loss_s(&self, length_m: f64, pace: Pace) -> (f64, f64) {
        if length_m == 0.0 {
            return (0.0, 0.0);
        }
        let (mut own_s, mut speed_mps) = (self.ramp_s.at(length_m), self.speed_mps);
        if pace.speed_mps < speed_mps {
            speed_mps = pace.speed_mps;
            own_s = own_s.min(ramp_s(speed_mps, &self.tuning));
        }
        (own_s, own_s - (length_m / speed_mps).min(own_s) / 2.0)
    }
}

impl Motion for Ardupilot {
    fn turn_s(&self, corner: Corner) -> f64 {
        let before = self.ramp_and_loss_s(corner.before_m, corner.paces[0]);
        let after = self.ramp_and_loss_s(corner.after_m, corner.paces[1]);
        let overlap_s = self
            .overlap_s
            .at(corner
                .turn_rad
                .max((corner.paces[1].slope - corner.paces[0].slope).abs()))
            .min(before.0)
            .min(after.0);
        before.1 + after.1 - overlap_s + CORNER_LAG_S.min(overlap_s)
    }

    /// The climb is a leg like any other, at right angles to both.
    fn layer_change_s(&self, corner: Corner) -> f64 {
        let vertical_m =
            self.tuning.climb_rate_mps * ramp_s(self.tuning.climb_rate_mps, &self.tuning);
        let side_s = |length_m| self.turn_s(Corner::new(length_m, FRAC_PI_2, vertical_m));
        let (_, level_loss_s) = self.ramp_and_loss_s(vertical_m, Pace::FREE);
        let vertical_loss_s = self.ramp_s.at(vertical_m) / 2.0;
        (side_s(corner.before_m) + side_s(corner.after_m) + 2.0 * (vertical_loss_s - level_loss_s))
            .max(0.0)
    }

    fn corner_mps(&self, corner: Corner) -> f64 {
        let half_s = half_overlap_s(corner.turn_rad, &self.tuning);
        (self.tuning.jerk_mps3 * half_s * half_s * (corner.turn_rad / 2.0).cos())
            .min(self.speed_mps)
    }

    fn least_leg_s(&self, length_m: f64) -> f64 {
        self.ramp_s.at(length_m).max(length_m / self.speed_mps)
    }

    /// Each is reached halfway through its turn, inside the corner.
    fn shortening_m(&self, entry: Corner, exit: Corner) -> f64 {
        let inside_m = |turn_rad: f64| self.tuning.acceptance_radius_m * (turn_rad / 2.0).sin();
        inside_m(entry.turn_rad) + inside_m(exit.turn_rad)
    }

    /// It faces along the leg, and meets drag on each axis apart. Fitted to the firmware's simulator.
    fn headway_mps(&self, top_mps: f64, across_mps: f64) -> f64 {
        (top_mps.powi(3) - across_mps.powi(3)).max(0.0).cbrt()
    }

    /// It passes a waypoint no faster than it would fly either leg from rest to rest.
    fn run_in_m(&self, speed_mps: f64, tuning: &Tuning) -> f64 {
        speed_mps * ramp_s(speed_mps, tuning)
    }

    fn takeoff_s(&self, height_m: f64, tuning: &Tuning) -> f64 {
        height_m / tuning.climb_rate_mps
            + TAKEOFF_RAMP_SHARE * tuning.climb_rate_mps / CLIMB_ACCEL_MPS2
    }

    fn landing_s(&self, height_m: f64, tuning: &Tuning) -> f64 {
        descent_s(height_m, tuning) + LANDING_LAG_S
    }

    fn doubt(&self) -> Doubt {
        DOUBT
    }
}

/// The time from rest to this speed.
fn ramp_s(speed_mps: f64, tuning: &Tuning) -> f64 {
    let (accel, jerk) = (tuning.accel_mps2, tuning.jerk_mps3);
    if speed_mps >= accel * accel / jerk {
        speed_mps / accel + accel / jerk + SNAP_S
    } else {
        2.0 * (speed_mps / jerk).sqrt() + SNAP_S
    }
}

/// The speed at which the two ramps use up a leg: the root of speed × ramp = length.
fn peak_mps(length_m: f64, tuning: &Tuning) -> f64 {
    // The geometric mean of a guess and the speed that it implies is at least three times as near.
    let refine = |speed_mps: f64, _| (speed_mps * length_m / ramp_s(speed_mps, tuning)).sqrt();
    (0..12).fold(length_m.sqrt(), refine)
}

fn half_overlap_s(turn_rad: f64, tuning: &Tuning) -> f64 {
    (3.0 * tuning.acceptance_radius_m / (tuning.jerk_mps3 * (turn_rad / 2.0).sin())).cbrt()
}
