//! How a vehicle moves: a file for each kind of `vehicle.motion`, and for each autopilot.
//!
//! A leg takes its length at its own speed. All that is lost by slowing down is charged to the
//! corners, each of which depends only on its angle and its two legs. So a route's time is a sum
//! that the search can change a link at a time.

mod ardupilot;
mod curve;
mod dji;
mod paper;
mod px4;
mod stop;

use std::fmt::Debug;
use std::sync::Arc;

use super::{Autopilot, Corner, MotionKind, Tuning, Vehicle};

pub trait Motion: Debug + Send + Sync {
    /// What a corner that is flown through adds to the time at cruise speed.
    fn turn_s(&self, corner: Corner) -> f64;

    /// The speed at which the corner counts as reached, at most.
    fn corner_mps(&self, corner: Corner) -> f64;

    /// The least time from reaching a waypoint to reaching the next, this far on.
    fn least_leg_s(&self, length_m: f64) -> f64;

    /// How much nearer together a leg's ends count as reached than they are, by the corner at each.
    fn shortening_m(&self, _entry: Corner, _exit: Corner) -> f64 {
        0.0
    }

    /// How far beside its path the real track may run.
    fn corner_cut_m(&self, tuning: &Tuning) -> f64 {
        tuning.acceptance_radius_m
    }

    fn halt_s(&self, corner: Corner) -> f64 {
        corner.parted().map(|end| self.turn_s(end)).iter().sum()
    }

    /// Whether its mission must make it brake here, or it would overshoot the change of slope.
    fn brakes_for(&self, _corner: Corner) -> bool {
        false
    }

    /// The share of its climb and descent rates that it may be asked for on a slope.
    fn slope_share(&self) -> f64 {
        1.0
    }

    /// Its airspeed along a leg, with this much wind across it.
    fn headway_mps(&self, top_mps: f64, across_mps: f64) -> f64 {
        (top_mps * top_mps - across_mps * across_mps)
            .max(0.0)
            .sqrt()
    }

    /// How long a leg must be for the UAV to pass its end at this speed, and another to stop in.
    fn run_in_m(&self, speed_mps: f64, tuning: &Tuning) -> f64 {
        speed_mps * speed_mps / (2.0 * tuning.accel_mps2)
    }

    fn layer_change_s(&self, corner: Corner) -> f64 {
        self.halt_s(corner)
    }

    fn takeoff_s(&self, height_m: f64, tuning: &Tuning) -> f64 {
        height_m / tuning.climb_rate_mps
    }

    fn landing_s(&self, height_m: f64, tuning: &Tuning) -> f64 {
        descent_s(height_m, tuning)
    }

    fn doubt(&self) -> Doubt {
        Doubt::default()
    }
}

/// By how much a sortie may draw on its battery for longer than it is planned to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Doubt {
    pub share: f64,
    /// With the motors running on the ground, and in a slow take-off or landing.
    pub fixed_s: f64,
}

pub fn of(vehicle: &Vehicle, tuning: Tuning) -> Arc<dyn Motion> {
    let speed_mps = vehicle.speed_mps;
    match (vehicle.motion, vehicle.autopilot) {
        (MotionKind::Paper, _) => Arc::new(paper::Paper::new(speed_mps, vehicle.turn_rate_dps)),
        (MotionKind::Stop, _) => Arc::new(stop::Stop::new(speed_mps, tuning.accel_mps2)),
        (MotionKind::Autopilot, Autopilot::Px4) => Arc::new(px4::Px4::new(speed_mps, tuning)),
        (MotionKind::Autopilot, Autopilot::Dji) => Arc::new(dji::Dji::new(speed_mps, tuning)),
        (MotionKind::Autopilot, Autopilot::Ardupilot) => {
            Arc::new(ardupilot::Ardupilot::new(speed_mps, tuning))
        }
    }
}

/// Down at the descent rate, and the last part at the landing rate.
fn descent_s(height_m: f64, tuning: &Tuning) -> f64 {
    let slow_m = height_m.min(tuning.land_height_m);
    (height_m - slow_m) / tuning.descent_rate_mps + slow_m / tuning.land_rate_mps
}
