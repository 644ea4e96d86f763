//! Outlier rejection for position, height and battery: a validation gate on the rate of change.
//!
//! A reading that a UAV could not have reached from the last accepted one is held back. It is accepted
//! once later readings agree with it, so a glitch changes nothing and a true jump is only delayed.

use crate::geometry::{Frame, LatLon};
use crate::vehicle::Vehicle;

/// The standard deviation of an ordinary GNSS fix, and the error that no such fix exceeds.
pub const FIX_SIGMA_M: f64 = 3.0;
pub const NOISE_M: f64 = 4.0 * FIX_SIGMA_M;
/// Fixes within this distance of the first one show a UAV at rest.
const REST_RADIUS_M: f64 = 5.0 * FIX_SIGMA_M;
/// However long the gap, a reading confirms the one before only within this many seconds' change.
const CONFIRMING_S: f64 = 5.0;

/// One report from a UAV. None means "not told"; NaN and impossible values mean "unknown".
#[derive(Clone, Copy, Debug, Default)]
pub struct Observation {
    /// Its GNSS fix.
    pub position: Option<LatLon>,
    /// Its height above home.
    pub altitude_m: Option<f64>,
    /// Its charge, from 0 to 1.
    pub battery: Option<f64>,
    /// Whether it can take work.
    pub available: Option<bool>,
    /// Whether it is out of its mission, as in a hold.
    pub is_paused: bool,
    /// A photo's number, from 1, and where it was taken.
    pub photo: Option<(u32, LatLon)>,
    /// What it measures here, such as the crop's flow or a count of weeds, in any unit.
    pub reading: Option<f64>,
}

impl Observation {
    /// The position, if it is one. Receivers with no fix report 0, 0.
    pub(super) fn fix(&self) -> Option<LatLon> {
        self.position
            .filter(|at| at.is_on_earth() && (at.lat.abs() > 1e-6 || at.lon.abs() > 1e-6))
    }
}

/// What is believed of one UAV after all its reports.
#[derive(Clone, Debug, Default)]
pub struct ReportFilter {
    pub position: Gate<LatLon>,
    /// Above home.
    pub height_m: Gate<f64>,
    pub battery: Gate<f64>,
    /// The first of the latest fixes that all lie within `REST_RADIUS_M` of it.
    rest: Option<Reading<LatLon>>,
    /// Whether the latest fix lies near an earlier one, so that it is no outlier.
    pub is_fix_confirmed: bool,
}

/// The accepted value of one quantity.
#[derive(Clone, Debug)]
pub struct Gate<T> {
    accepted: Option<Reading<T>>,
    /// The latest rejected value, with the time at which the rejected values began to agree.
    outlier: Option<Reading<T>>,
    /// The latest report said that the value is unknown. `accepted` still gates the next one.
    is_unknown: bool,
    /// The latest reading was accepted, and is close to the one before it.
    is_confirmed: bool,
}

#[derive(Clone, Copy, Debug)]
struct Reading<T> {
    value: T,
    time_s: f64,
}

/// How fast a quantity can change, in its own unit.
struct Limits<T> {
    difference: fn(T, T) -> f64,
    noise: f64,
    per_second: f64,
    /// How long outliers must agree before they are accepted. It always takes two.
    confirmation_s: f64,
}

const BATTERY: Limits<f64> = Limits {
    difference: |a, b| (a - b).abs(),
    noise: 0.02,
    per_second: 0.01,
    confirmation_s: 2.5,
};

impl ReportFilter {
    /// Takes in a report. A parked UAV's charge may rise at once, as its battery is swapped.
    pub fn update(
        &mut self,
        report: &Observation,
        time_s: f64,
        vehicle: &Vehicle,
        is_parked: bool,
    ) {
        if let Some(value) = report.fix() {
            let limits = Limits {
                difference: |a, b| Frame::new(a).distance_m(b),
                noise: 50.0,
                per_second: 2.0 * vehicle.speed_mps,
                confirmation_s: 0.0,
            };
            self.position.offer(Some(value), time_s, &limits);
            self.rest
                .take_if(|rest| (limits.difference)(rest.value, value) > REST_RADIUS_M);
            self.is_fix_confirmed = self.rest.is_some();
            self.rest.get_or_insert(Reading { value, time_s });
        }
        if let Some(height_m) = report.altitude_m {
            let tuning = vehicle.tuning();
            let limits = Limits {
                noise: 2.0,
                per_second: 2.0 * tuning.climb_rate_mps.max(tuning.descent_rate_mps),
                confirmation_s: 1.5,
                ..BATTERY
            };
            let height_m = (height_m.abs() < 1e4).then_some(height_m);
            self.height_m.offer(height_m, time_s, &limits);
        }
        if let Some(charge) = report.battery {
            let charge = (0.0..=1.01).contains(&charge).then_some(charge.min(1.0));
            self.battery
                .accepted
                .take_if(|last| is_parked && charge > Some(last.value));
            self.battery.offer(charge, time_s, &BATTERY);
        }
    }

    /// How long the UAV has stayed in one place, as far as its fixes tell.
    pub fn rest_s(&self, clock_s: f64) -> f64 {
        let rest = self.rest.filter(|_| self.is_fix_confirmed);
        rest.map_or(0.0, |rest| clock_s - rest.time_s)
    }

    /// A filter that has accepted these values at this time.
    pub fn resumed(at: Option<LatLon>, [height_m, charge]: [Option<f64>; 2], time_s: f64) -> Self {
        Self {
            position: Gate::holding(at, time_s),
            height_m: Gate::holding(height_m, time_s),
            battery: Gate::holding(charge, time_s),
            ..Self::default()
        }
    }

    pub fn set_clock_back(&mut self, by_s: f64) {
        self.position.set_clock_back(by_s);
        self.height_m.set_clock_back(by_s);
        self.battery.set_clock_back(by_s);
        self.rest.iter_mut().for_each(|rest| rest.time_s -= by_s);
    }
}

impl<T: Copy> Default for Gate<T> {
    fn default() -> Self {
        Self::holding(None, 0.0)
    }
}

impl<T: Copy> Gate<T> {
    fn holding(value: Option<T>, time_s: f64) -> Self {
        Self {
            accepted: value.map(|value| Reading { value, time_s }),
            outlier: None,
            is_unknown: false,
            is_confirmed: false,
        }
    }

    pub fn value(&self) -> Option<T> {
        self.accepted
            .filter(|_| !self.is_unknown)
            .map(|it| it.value)
    }

    /// The value, unless it rests on one reading, as after a gap wide enough to let anything through.
    pub fn confirmed(&self) -> Option<T> {
        self.value().filter(|_| self.is_confirmed)
    }

    /// When the value was last accepted.
    pub fn time_s(&self) -> Option<f64> {
        self.accepted.map(|it| it.time_s)
    }

    /// Whether the latest reading was held back, so that the value may be out of date.
    pub fn is_in_doubt(&self) -> bool {
        self.outlier.is_some()
    }

    fn offer(&mut self, value: Option<T>, time_s: f64, limits: &Limits<T>) {
        let outlier = self.outlier.take();
        let Some(value) = value else {
            self.is_unknown = true;
            return;
        };
        let elapsed_s = self.accepted.map_or(0.0, |last| time_s - last.time_s);
        // Reports may come in bursts, so each is allowed at least a second's change.
        let is_within = |other: Reading<T>, elapsed_s: f64| {
            (limits.difference)(other.value, value)
                <= limits.noise + limits.per_second * elapsed_s.max(1.0)
        };
        let since_s = outlier
            .filter(|&it| is_within(it, elapsed_s))
            .map(|it| it.time_s);
        let has_lasted = since_s.is_some_and(|it| (time_s - it).abs() >= limits.confirmation_s);
        self.is_confirmed = has_lasted
            || self
                .accepted
                .is_some_and(|last| is_within(last, elapsed_s.min(CONFIRMING_S)));
        if has_lasted || self.accepted.is_none_or(|last| is_within(last, elapsed_s)) {
            self.accepted = Some(Reading { value, time_s });
            self.is_unknown = false;
        } else {
            let time_s = since_s.unwrap_or(time_s);
            self.outlier = Some(Reading { value, time_s });
        }
    }

    fn set_clock_back(&mut self, by_s: f64) {
        let readings = self.accepted.iter_mut().chain(&mut self.outlier);
        readings.for_each(|reading| reading.time_s -= by_s);
    }
}
