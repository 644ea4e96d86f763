//! What is known of each UAV from its reports and from ground control.

use serde::{Deserialize, Serialize};

use super::heights::HeightDoubt;
use crate::geometry::{Frame, LatLon};

/// A UAV that reports less height than this stands on the ground.
const STANDING_BELOW_M: f64 = 2.0;
/// A fix this far from the one before, and this soon after it, may be a wild one.
const LEAP_M: f64 = 15.0;
const LEAP_S: f64 = 5.0;

/// One report. None means "not told"; NaN and impossible values mean "unknown".
#[derive(Clone, Copy, Debug, Default)]
pub struct Observation {
    pub position: Option<LatLon>,
    /// Above home.
    pub altitude_m: Option<f64>,
    pub battery: Option<f64>,
    pub available: Option<bool>,
    /// It is out of its mission, as in a hold.
    pub is_paused: bool,
    /// A photo's number, from 1, and where it was taken.
    pub photo: Option<(u32, LatLon)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Uav {
    /// Its home, unless one is configured: where it was first seen, or was carried to since.
    pub learnt_home: Option<LatLon>,
    pub position: Option<LatLon>,
    pub altitude_m: Option<f64>,
    /// How much higher than its home the ground under it is.
    pub ground_m: f64,
    pub battery: Option<f64>,
    /// By its own report.
    pub unavailable: bool,
    /// By ground control's word.
    pub lost: bool,
    pub has_flown: bool,
    /// Of the last photo that it reported.
    pub photo_number: u32,
    /// It has taken off and not come home, so where it comes down is no home.
    pub is_out: bool,
    /// These two are on the mission clock.
    pub heard_s: Option<f64>,
    pub unavailable_s: Option<f64>,
    #[serde(skip)]
    pub is_silent: bool,
    #[serde(skip)]
    pub height_doubt: HeightDoubt,
    /// A fix too far from the last to believe, kept in case the next agrees with it.
    #[serde(skip)]
    doubted: Option<LatLon>,
    #[serde(skip)]
    fixed_s: f64,
    /// Its position rests on one fix that the one before it does not bear out.
    #[serde(skip)]
    pub has_leapt: bool,
}

impl Observation {
    /// Receivers with no fix report 0, 0.
    pub fn fix(&self) -> Option<LatLon> {
        self.position
            .filter(|at| at.is_on_earth() && (at.lat.abs() > 1e-6 || at.lon.abs() > 1e-6))
    }

    pub fn height_m(&self) -> Option<f64> {
        self.altitude_m.filter(|height_m| height_m.abs() < 1e4)
    }
}

impl Uav {
    pub fn hear(&mut self, observation: &Observation, clock_s: f64, speed_mps: f64) {
        self.heard_s = Some(clock_s);
        if let Some(fix) = observation.fix() {
            // A replan starts from this position, so one wild fix must not move it.
            let reach_m = 50.0 + 2.0 * speed_mps * (clock_s - self.fixed_s).max(0.0);
            let is_near = |known: LatLon| Frame::new(known).distance_m(fix) < reach_m;
            if self.position.is_none_or(is_near) || self.doubted.is_some_and(is_near) {
                let is_far = |last: LatLon| Frame::new(last).distance_m(fix) > LEAP_M;
                self.has_leapt = clock_s - self.fixed_s < LEAP_S
                    && self.doubted.or(self.position).is_some_and(is_far);
                (self.position, self.doubted, self.fixed_s) = (Some(fix), None, clock_s);
            } else {
                self.doubted = Some(fix);
            }
            self.learnt_home = self.learnt_home.or(self.position);
        }
        if observation.altitude_m.is_some() {
            self.altitude_m = observation.height_m();
        }
        if let Some(battery) = observation.battery {
            // The last known charge is worse than none, since the plan's estimate keeps falling.
            self.battery = (0.0..=1.01).contains(&battery).then_some(battery.min(1.0));
        }
        if let Some(available) = observation.available {
            self.unavailable = !available;
        }
        if self.unavailable {
            self.unavailable_s = Some(clock_s);
        }
    }

    /// How many photos it has taken up to this one. The numbers start again when its autopilot does.
    pub fn count_photos(&mut self, number: u32) -> u32 {
        let last = std::mem::replace(&mut self.photo_number, number);
        number.checked_sub(last).unwrap_or(number)
    }

    pub fn above_ground_m(&self) -> Option<f64> {
        Some(self.altitude_m? - self.ground_m)
    }

    /// One that has not left is at home wherever it stands, since its autopilot counts from there.
    pub fn is_parked(&self) -> bool {
        !self.is_out
            && self
                .altitude_m
                .is_some_and(|height_m| height_m.abs() < STANDING_BELOW_M)
    }

    pub fn is_standing(&self) -> bool {
        self.above_ground_m()
            .is_some_and(|height_m| height_m < STANDING_BELOW_M)
    }

    pub fn is_within(&self, reach_m: f64, place: LatLon) -> bool {
        self.position
            .is_none_or(|at| Frame::new(place).distance_m(at) <= reach_m)
    }

    /// Lets the home follow a UAV that was carried further than this. True if it moved.
    pub fn rehome(&mut self, further_than_m: f64) -> bool {
        let is_carried = !self.is_out
            && (self.is_standing() || self.altitude_m.is_none())
            && self
                .learnt_home
                .is_some_and(|home| !self.is_within(further_than_m, home));
        if is_carried {
            self.learnt_home = self.position;
        }
        is_carried
    }
}
