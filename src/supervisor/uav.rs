//! What is known of one UAV, from its reports and from ground control. It outlives any one plan.

use super::filter::{NOISE_M, Observation, ReportFilter};
use super::height_check::HeightCheck;
use super::phase::FlightPhase;
use crate::geometry::{Frame, LatLon};
use crate::vehicle::Vehicle;

/// A position is out of date once it is older than this.
const STALE_S: f64 = 2.5;
/// A learnt home is the mean of this many fixes, which has a quarter of the noise of one.
const HOME_FIXES: u32 = 16;

#[derive(Clone, Debug, Default)]
pub struct Uav {
    pub phase: FlightPhase,
    pub reports: ReportFilter,
    pub contact: Contact,
    /// Its home, unless one is configured: where it was first seen, or was carried to since.
    pub learnt_home: Option<LatLon>,
    /// How many fixes after the first that is the mean of.
    pub home_fixes: u32,
    /// How much higher than its home the ground under it is.
    pub ground_m: f64,
    /// By its own report.
    pub is_unavailable: bool,
    /// By ground control's word.
    pub is_lost: bool,
    /// Whether it has begun a sortie on this farm.
    pub has_flown: bool,
    /// The centre of the last field, if the mission has moved to another farm and the UAV has yet to follow.
    pub earlier_farm: Option<LatLon>,
    pub last_photo: Option<u32>,
    /// When it last reported, on the mission clock.
    pub heard_s: Option<f64>,
    /// When it last reported itself unavailable.
    pub unavailable_s: Option<f64>,
    /// Whether its height reads as on the ground, and since when.
    pub reads_down: Option<(bool, f64)>,
    pub height_check: HeightCheck,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Contact {
    #[default]
    Live,
    /// The mission was restored from a snapshot, and the UAV has not reported since.
    Awaited,
    /// It has not reported for `mission.silence_s`.
    Silent,
}

impl Uav {
    pub fn hear(&mut self, report: &Observation, clock_s: f64, vehicle: &Vehicle) {
        let is_parked = self.phase == FlightPhase::Parked;
        self.reports.update(report, clock_s, vehicle, is_parked);
        self.contact = Contact::Live;
        self.heard_s = Some(clock_s);
        self.learnt_home = self.learnt_home.or(self.position());
        if let Some(available) = report.available {
            self.is_unavailable = !available;
        }
        if self.is_unavailable {
            self.unavailable_s = Some(clock_s);
        }
    }

    pub fn position(&self) -> Option<LatLon> {
        self.reports.position.value()
    }

    /// Above its home.
    pub fn altitude_m(&self) -> Option<f64> {
        self.reports.height_m.value()
    }

    /// The age of its position, if that is out of date.
    pub fn stale_s(&self, clock_s: f64) -> Option<f64> {
        Some(clock_s - self.reports.position.time_s()?).filter(|&age_s| age_s > STALE_S)
    }

    /// Whether the last take-off or landing, if any, rests on more than one report.
    pub fn is_height_confirmed(&self) -> bool {
        let has_lasted = |(_, since_s)| self.heard_s > Some(since_s);
        !self.reports.height_m.is_in_doubt() && self.reads_down.is_none_or(has_lasted)
    }

    /// Whether it has left the mission, by its own report or by ground control's word.
    pub fn is_withdrawn(&self) -> bool {
        self.is_unavailable || self.is_lost
    }

    /// True too if it has no position.
    pub fn is_within(&self, reach_m: f64, place: LatLon) -> bool {
        self.position()
            .is_none_or(|at| Frame::new(place).distance_m(at) <= reach_m)
    }

    /// Moves the learnt home to a parked UAV that was carried further than this. True if it moved.
    pub fn update_home(&mut self, further_than_m: f64) -> bool {
        let is_far = |home| !self.is_within(further_than_m, home);
        let is_carried = self.phase == FlightPhase::Parked && self.learnt_home.is_some_and(is_far);
        if is_carried {
            self.learnt_home = self.position();
            self.home_fixes = 0;
        }
        is_carried
    }

    /// Adds a parked UAV's fix to the mean that is its learnt home, unless it is too far off to be noise.
    pub fn average_home(&mut self, fix: LatLon) {
        let Some(frame) = self.learnt_home.map(Frame::new) else {
            return;
        };
        if frame.distance_m(fix) > NOISE_M {
            self.update_home(NOISE_M);
        } else if self.phase == FlightPhase::Parked {
            self.home_fixes = HOME_FIXES.min(self.home_fixes + 1);
            let step = frame.to_local(fix) / f64::from(self.home_fixes + 1);
            self.learnt_home = Some(frame.to_wgs84(step));
        }
    }

    /// Whether more fixes would still make its learnt home better.
    pub fn is_learning_home(&self) -> bool {
        self.phase == FlightPhase::Parked && self.home_fixes < HOME_FIXES
    }

    pub fn set_clock_back(&mut self, by_s: f64) {
        self.reports.set_clock_back(by_s);
        let times_s = self.heard_s.iter_mut().chain(&mut self.unavailable_s);
        times_s
            .chain(self.reads_down.as_mut().map(|(_, since_s)| since_s))
            .for_each(|time_s| *time_s -= by_s);
    }
}
