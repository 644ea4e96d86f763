//! The fleet against its timeline: when the clock starts, who is late, and when to take off.

use serde::Serialize;

use super::mission::Mission;
use super::tracker::Tracker;
use crate::plan::Sortie;

/// A first take-off that is this near to its time leaves the clock as it is.
const ON_TIME_S: f64 = 5.0;

/// When a UAV that stands on the ground is to take off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Takeoff {
    /// How long it is to wait.
    pub delay_s: f64,
    /// The delay counts from the fleet's first take-off, not from now.
    pub awaits_first: bool,
}

impl Mission {
    /// The mission clock. It waits at the first take-off's time until that has happened.
    pub fn clock_s(&self, now_s: f64) -> f64 {
        self.plan
            .as_ref()
            .map_or(0.0, |_| self.waited_s(self.clock.read_s(now_s)))
    }

    pub fn awaits_takeoff(&self) -> bool {
        self.first_takeoff_s().is_some()
    }

    /// None unless the UAV is on the ground with a sortie to fly.
    pub fn takeoff_of(&self, id: &str, now_s: f64) -> Option<Takeoff> {
        let tracker = self.tracker_of(id)?;
        let start_s = tracker.sortie()?.start_s();
        let first_s = self.first_takeoff_s().filter(|&first_s| first_s < start_s);
        (!tracker.is_under_way()).then(|| Takeoff {
            delay_s: (start_s + self.late_s - first_s.unwrap_or(self.clock_s(now_s))).max(0.0),
            awaits_first: first_s.is_some(),
        })
    }

    /// A reading of the running clock, as the mission clock shows it.
    pub(super) fn waited_s(&self, running_s: f64) -> f64 {
        self.first_takeoff_s()
            .map_or(running_s, |first_s| running_s.min(first_s))
    }

    /// How far a UAV is behind its plan. One on the ground is to be as late as the fleet, until it is overdue.
    pub(super) fn late_of_s(&self, tracker: &Tracker, clock_s: f64) -> Option<f64> {
        let sortie = tracker.sortie()?;
        Some(if let Some(wait) = tracker.unfinished_wait(clock_s) {
            clock_s - clock_s.max(wait.arrive_s).min(wait.depart_s)
        } else if tracker.is_under_way() {
            let unseen_s = self.unseen_s(tracker, clock_s).unwrap_or(0.0);
            clock_s - tracker.reached_s(clock_s - self.late_s, unseen_s)
        } else {
            (clock_s - sortie.start_s()).max(self.late_s)
        })
    }

    /// The UAVs whose place on their timeline is known.
    pub(super) fn followed(&self) -> impl Iterator<Item = &Tracker> {
        let is_followed = |id: &str| self.is_fit(id) && !self.is_silent(id);
        self.trackers
            .iter()
            .filter(move |it| is_followed(&it.uav().id))
    }

    /// At the first take-off, sets the clock to that UAV's planned time.
    pub(super) fn start_clock(&mut self, id: &str, clock_s: f64) {
        let Some(tracker) = self
            .tracker_of(id)
            .filter(|it| self.is_grounded && it.is_under_way())
        else {
            return;
        };
        let late_s = clock_s - tracker.reached_s(clock_s, 0.0);
        self.is_grounded = false;
        if late_s.abs() > ON_TIME_S {
            self.set_clock_back(late_s);
        }
    }

    /// Sets the mission clock back, and with it every time that was read from it.
    pub(super) fn set_clock_back(&mut self, by_s: f64) {
        self.clock.restart_at(by_s);
        self.uavs
            .values_mut()
            .for_each(|it| it.set_clock_back(by_s));
        self.trackers
            .iter_mut()
            .for_each(|it| it.set_clock_back(by_s));
    }

    /// Takes the fleet to be as late as midway between the earliest and the latest UAV in the air.
    pub(super) fn follow_lateness(&mut self, clock_s: f64) {
        let under_way = self.followed().filter(|tracker| tracker.is_under_way());
        let lates_s = under_way.filter_map(|tracker| self.late_of_s(tracker, clock_s));
        let range_s = lates_s
            .map(|it| (it, it))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        if let Some((least_s, most_s)) = range_s {
            self.late_s = f64::midpoint(least_s, most_s);
        }
    }

    fn first_takeoff_s(&self) -> Option<f64> {
        let uavs = &self.plan.as_ref().filter(|_| self.is_grounded)?.uavs;
        let firsts = uavs.iter().filter_map(|uav| uav.sorties.first());
        firsts.map(Sortie::start_s).reduce(f64::min)
    }
}
