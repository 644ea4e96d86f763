//! PX4 slows to a speed that the corner's angle and the next leg's length allow
//! (`TrajectoryConstraints.hpp`), and turns to the next waypoint once within the acceptance radius.
//!
//! Its braking and speeding up are taken together as one even acceleration that loses the same time.

use std::f64::consts::{FRAC_1_PI, PI};

use super::curve::Curve;
use super::{Doubt, Motion};
use crate::geometry::{greater, lesser};
use crate::vehicle::{Corner, Pace, Tuning};

/// `MPC_TKO_SPEED`, which holds up to the landing height.
const TAKEOFF_RATE_MPS: f64 = 1.5;
// Fitted to flights of the firmware's simulator.
const SPEED_UP_SHARE: f64 = 0.77;
const REVERSAL_S: f64 = 0.5;
const CORNER_SAG_MPS: f64 = 0.8;
const SHORTEST_LEG_RADII: f64 = 1.5;
const WAYPOINT_LAG_S: f64 = 0.3;
/// What a full reversal saves by turning back a radius early.
const SHORTCUT_S: f64 = 0.9;
/// It comes to rest before a leg that is shorter than this many radii.
const NO_LEG_RADII: f64 = 0.5;
const CUT_RADII: f64 = 0.8;
const LEAST_CUT_M: f64 = 2.0;
/// Straight on it loses nothing at a waypoint but what the legs' lengths call for.
const STRAIGHT_RAD: f64 = 1e-4;
/// It looks ahead for corners but not for slopes. If the climb rate has to change by more than this
/// at once, it strays over 2 m from its height.
const SMOOTH_BEND_MPS: f64 = 2.5;
/// At its full climb or descent rate it falls behind its height, misses the waypoint, and flies on for good.
const SLOPE_SHARE: f64 = 0.9;
const EARLY_HOLD_S: f64 = 1.5;
const TAKEOFF_LAG_S: f64 = 4.1;
const LANDING_LAG_S: f64 = 4.0;
const DOUBT: Doubt = Doubt {
    share: 0.04,
    fixed_s: 10.0,
};

#[derive(Debug)]
pub struct Px4 {
    speed_mps: f64,
    tuning: Tuning,
    even_accel_mps2: f64,
    // The search prices millions of corners, so what they would divide by is kept as a reciprocal.
    s_per_mps: f64,
    s_per_m: f64,
    braking: Braking,
    /// By the turned angle.
    corner_mps: Curve,
}

impl Px4 {
    pub fn new(speed_mps: f64, tuning: Tuning) -> Self {
        let starting_s = speed_mps / (2.0 * SPEED_UP_SHARE * tuning.accel_mps2);
        let stop_and_go_s = braking_loss_s(speed_mps, &tuning) + starting_s + REVERSAL_S;
        Self {
            speed_mps,
            tuning,
            even_accel_mps2: speed_mps / stop_and_go_s,
            s_per_mps: stop_and_go_s / speed_mps,
            s_per_m: 1.0 / speed_mps,
            braking: Braking::of(&tuning),
            corner_mps: Curve::new(PI, |turn_rad| {
                (turning_mps(turn_rad, &tuning) - CORNER_SAG_MPS).clamp(0.0, speed_mps)
            }),
        }
    }

    /// What the half of a leg that ends at this speed loses against cruise speed.
    #[inline]
    fn half_loss_s(&self, length_m: f64, pace: Pace, end_mps: f64) -> f64 {
        let (cruise_mps, s_per_m) = match pace.speed_mps < self.speed_mps {
            true => (pace.speed_mps, 1.0 / pace.speed_mps),
            false => (self.speed_mps, self.s_per_m),
        };
        // It speeds up to its peak, and flies the rest of the half at that.
        let peak_mps = lesser(
            (end_mps * end_mps + self.even_accel_mps2 * length_m).sqrt(),
            cruise_mps,
        );
        (peak_mps - end_mps) * self.s_per_mps * (1.0 - 0.5 * (peak_mps + end_mps) * s_per_m)
    }

    /// The speed that the corner's angle and its legs allow.
    #[inline]
    fn passing_mps(&self, corner: Corner) -> f64 {
        let shortest_m = SHORTEST_LEG_RADII * self.tuning.acceptance_radius_m;
        let room_m = greater(lesser(corner.before_m, corner.after_m), shortest_m);
        let speed_mps = lesser(
            self.corner_mps.at(corner.turn_rad),
            corner.paces[0].speed_mps,
        );
        lesser(speed_mps, self.braking.stoppable_mps(room_m))
    }
}

#[inline]
fn overshoots(corner: Corner, speed_mps: f64) -> bool {
    speed_mps * (corner.paces[1].slope - corner.paces[0].slope).abs() > SMOOTH_BEND_MPS
}

impl Motion for Px4 {
    fn turn_s(&self, corner: Corner) -> f64 {
        let shorter_m = lesser(corner.before_m, corner.after_m);
        let radius_m = self.tuning.acceptance_radius_m;
        if shorter_m < NO_LEG_RADII * radius_m {
            let longer_m = corner.before_m.max(corner.after_m);
            let pace = corner.paces[usize::from(corner.after_m > corner.before_m)];
            return self.half_loss_s(longer_m, pace, 0.0) + shorter_m / radius_m;
        }
        let ([before, after], mut speed_mps) = (corner.paces, self.passing_mps(corner));
        if overshoots(corner, speed_mps) {
            speed_mps = speed_mps.min(self.braking.stoppable_mps(radius_m));
        }
        let speed_mps = lesser(speed_mps, after.speed_mps);
        let lag_s = match corner.turn_rad {
            ..STRAIGHT_RAD => 0.0,
            turn_rad => WAYPOINT_LAG_S - SHORTCUT_S * (turn_rad * FRAC_1_PI).powi(3),
        };
        (self.half_loss_s(corner.before_m, before, speed_mps)
            + self.half_loss_s(corner.after_m, after, speed_mps)
            + lag_s)
            .max(0.0)
    }

    fn brakes_for(&self, corner: Corner) -> bool {
        overshoots(corner, self.passing_mps(corner))
    }

    fn slope_share(&self) -> f64 {
        SLOPE_SHARE
    }

    fn run_in_m(&self, speed_mps: f64, tuning: &Tuning) -> f64 {
        Braking::of(tuning).stopping_m(speed_mps) + tuning.acceptance_radius_m
    }

    fn corner_mps(&self, corner: Corner) -> f64 {
        let radius_m = self.tuning.acceptance_radius_m;
        turning_mps(corner.turn_rad, &self.tuning)
            .min(self.braking.stoppable_mps(corner.after_m + radius_m))
            .max(self.braking.stoppable_mps(radius_m))
            .min(self.speed_mps)
    }

    /// A waypoint within two radii of the last may count as reached at once.
    fn least_leg_s(&self, length_m: f64) -> f64 {
        let radius_m = self.tuning.acceptance_radius_m;
        if length_m <= 2.0 * radius_m {
            0.0
        } else {
            length_m
                / self
                    .braking
                    .stoppable_mps(length_m + radius_m)
                    .min(self.speed_mps)
        }
    }

    /// Each is reached a radius early, but the start only on the spot if the waypoint before is near.
    fn shortening_m(&self, entry: Corner, _: Corner) -> f64 {
        let radius_m = self.tuning.acceptance_radius_m;
        let late_m = if entry.before_m <= 2.0 * radius_m {
            radius_m
        } else {
            0.0
        };
        radius_m * (1.0 - entry.turn_rad.cos()) + late_m
    }

    /// A hold's time runs from the acceptance radius on, while it is still braking.
    fn halt_s(&self, corner: Corner) -> f64 {
        let is_hold = corner.before_m > 0.0 && corner.after_m > 0.0;
        (self.layer_change_s(corner) - if is_hold { EARLY_HOLD_S } else { 0.0 }).max(0.0)
    }

    fn layer_change_s(&self, corner: Corner) -> f64 {
        let [before, after] = corner.paces;
        self.half_loss_s(corner.before_m, before, 0.0)
            + self.half_loss_s(corner.after_m, after, 0.0)
    }

    /// It turns at the radius, but swings wide of the chord.
    fn corner_cut_m(&self, tuning: &Tuning) -> f64 {
        (CUT_RADII * tuning.acceptance_radius_m).max(LEAST_CUT_M)
    }

    fn takeoff_s(&self, height_m: f64, tuning: &Tuning) -> f64 {
        let slow_m = height_m.min(tuning.land_height_m);
        slow_m / TAKEOFF_RATE_MPS.min(tuning.climb_rate_mps)
            + (height_m - slow_m) / tuning.climb_rate_mps
            + TAKEOFF_LAG_S
    }

    /// It slows evenly from the landing height to half of it.
    fn landing_s(&self, height_m: f64, tuning: &Tuning) -> f64 {
        let last_m = height_m.min(tuning.land_height_m / 2.0);
        let slowing_m = height_m.min(tuning.land_height_m) - last_m;
        (height_m - slowing_m - last_m) / tuning.descent_rate_mps
            + slowing_m / (tuning.descent_rate_mps * tuning.land_rate_mps).sqrt()
            + last_m / tuning.land_rate_mps
            + LANDING_LAG_S
    }

    fn doubt(&self) -> Doubt {
        DOUBT
    }
}

/// The speed on the arc that fits in the acceptance radius.
fn turning_mps(turn_rad: f64, tuning: &Tuning) -> f64 {
    let sideways = tuning.corner_gain * tuning.accel_mps2;
    (sideways * tuning.acceptance_radius_m / (turn_rad / 2.0).tan().abs()).sqrt()
}

/// The braking curve of `computeMaxSpeedFromDistance`.
#[derive(Clone, Copy, Debug)]
struct Braking {
    accel_mps2: f64,
    /// Its allowance for jerk.
    jerk_mps: f64,
}

impl Braking {
    fn of(tuning: &Tuning) -> Self {
        Self {
            accel_mps2: tuning.accel_mps2,
            jerk_mps: 4.0 * tuning.accel_mps2 * tuning.accel_mps2 / tuning.jerk_mps3,
        }
    }

    fn stopping_m(self, speed_mps: f64) -> f64 {
        speed_mps * (speed_mps + self.jerk_mps) / (2.0 * self.accel_mps2)
    }

    /// The speed from which it can stop within this distance.
    #[inline]
    fn stoppable_mps(self, room_m: f64) -> f64 {
        ((self.jerk_mps * self.jerk_mps + 8.0 * self.accel_mps2 * room_m).sqrt() - self.jerk_mps)
            / 2.0
    }
}

/// What braking from this speed loses, up to the acceptance radius of the place to stop at.
fn braking_loss_s(speed_mps: f64, tuning: &Tuning) -> f64 {
    let braking = Braking::of(tuning);
    let Braking {
        accel_mps2: accel,
        jerk_mps,
    } = braking;
    let last_mps = braking
        .stoppable_mps(tuning.acceptance_radius_m)
        .min(speed_mps);
    let braking_s =
        (speed_mps - last_mps) / accel + jerk_mps / (2.0 * accel) * (speed_mps / last_mps).ln();
    braking_s - (braking.stopping_m(speed_mps) - braking.stopping_m(last_mps)) / speed_mps
}
