//! How the mission stands, for people and programs.

use serde::Serialize;

use super::mission::Mission;
use super::notice::Notice;
use super::tracker::Tracker;
use super::uav::Uav;
use super::work_leg::{WorkLeg, done_share};
use crate::geometry::LatLon;

/// How a mission stands at one moment.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// What the mission is waiting for or doing.
    pub phase: Phase,
    /// That of the plan in force, which counts from 1; 0 before there is one.
    pub revision: u32,
    /// The share of the ground that is done, from 0 to 1.
    pub explored: f64,
    /// In a job of spots: how many are dosed, and how many there are.
    pub spots: Option<[usize; 2]>,
    /// The time until the last landing, if all goes as planned.
    pub time_left_s: f64,
    /// Whether the latest field or settings were refused, and are still wanted.
    pub is_outdated: bool,
    /// Standing warnings of UAVs that may soon come too close.
    pub conflicts: Vec<Notice>,
    /// Every UAV that is configured, planned for or heard of.
    pub uavs: Vec<UavStatus>,
}

/// What a mission is waiting for or doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    /// There is no field.
    WaitingForField,
    /// There is a field, and no plan yet.
    WaitingForFleet,
    /// A plan is in force.
    Surveying,
    /// All planned ground is explored, and every UAV that is still in the mission has landed.
    Complete,
}

/// How one UAV stands. Its position, height and charge are the last that passed the outlier filter.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UavStatus {
    /// Its name.
    pub id: String,
    /// Its part in the mission.
    pub state: UavState,
    /// Where it is.
    pub position: Option<LatLon>,
    /// Its height above home.
    pub altitude_m: Option<f64>,
    /// Its charge, from 0 to 1.
    pub battery: Option<f64>,
    /// The share of its work in this revision that is done.
    pub progress: f64,
    /// The time until its last landing.
    pub time_left_s: f64,
    /// How long it is still to wait on the ground before its next sortie.
    pub takeoff_in_s: f64,
    /// How far it is behind its plan; negative if ahead.
    pub late_s: f64,
}

/// A UAV's part in a mission.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum UavState {
    /// On the ground, with a sortie to fly.
    Ready,
    /// On a sortie.
    Flying,
    /// It has nothing to fly.
    Idle,
    /// Not heard for `mission.silence_s`.
    Silent,
    /// By its own report, or down away from home.
    Unavailable,
    /// By ground control's word.
    Lost,
}

impl Mission {
    pub fn status(&self, now_s: f64) -> Status {
        let plan = self.plan.as_ref();
        let legs = self.trackers.iter().flat_map(|tracker| &tracker.legs);
        let share = done_share(legs, plan.map_or(0.0, |plan| plan.photo_spacing_m));
        let is_down = |it: &Tracker| it.sortie().is_none() || !self.is_fit(&it.uav().id);
        let conflicts = self.conflicts.iter().map(|(notice, _)| notice.clone());
        Status {
            phase: match plan {
                None if self.field.is_none() => Phase::WaitingForField,
                None => Phase::WaitingForFleet,
                Some(_) if share == 1.0 && self.trackers.iter().all(is_down) => Phase::Complete,
                Some(_) => Phase::Surveying,
            },
            revision: plan.map_or(0, |plan| plan.revision),
            // The two ends are measured areas. Between them, lane length stands in for area.
            explored: plan.map_or(0.0, |it| {
                it.coverage - (it.coverage - it.explored_share) * (1.0 - share)
            }),
            spots: plan.and_then(|it| it.dosing?.spots).map(|count| {
                let is_dosed = |leg: &&WorkLeg| {
                    Some(leg.credit()).is_some_and(|it| it.left.is_empty() && !it.done_m.is_empty())
                };
                let legs = self
                    .trackers
                    .iter()
                    .flat_map(|it| &it.legs)
                    .filter(is_dosed);
                [
                    (count.done + legs.map(|it| it.spots).sum::<usize>()).min(count.hit),
                    count.total,
                ]
            }),
            time_left_s: self.time_left_s(self.clock_s(now_s)),
            is_outdated: self.triggers.failure.is_some() && self.has_unplanned_input(),
            conflicts: conflicts.collect(),
            uavs: self
                .ids()
                .iter()
                .map(|id| self.status_of(id, now_s))
                .collect(),
        }
    }

    pub(super) fn time_left_s(&self, clock_s: f64) -> f64 {
        let times_s = self.trackers.iter().map(|it| it.time_left_s(clock_s));
        times_s.fold(0.0, f64::max)
    }

    fn status_of(&self, id: &str, now_s: f64) -> UavStatus {
        let clock_s = self.clock_s(now_s);
        let unheard = Uav::default();
        let uav = self.uavs.get(id).unwrap_or(&unheard);
        let tracker = self.tracker_of(id);
        UavStatus {
            id: id.into(),
            state: match tracker.filter(|tracker| tracker.sortie().is_some()) {
                _ if uav.is_lost => UavState::Lost,
                _ if self.is_silent(id) && !uav.is_unavailable => UavState::Silent,
                _ if !self.is_fit(id) => UavState::Unavailable,
                Some(tracker) if tracker.progress.has_begun => UavState::Flying,
                Some(_) => UavState::Ready,
                None => UavState::Idle,
            },
            position: uav.position(),
            altitude_m: uav.altitude_m(),
            battery: uav.reports.battery.value(),
            progress: tracker.map_or(0.0, |it| done_share(&it.legs, it.plan.photo_spacing_m)),
            time_left_s: tracker.map_or(0.0, |it| it.time_left_s(clock_s)),
            takeoff_in_s: self.takeoff_of(id, now_s).unwrap_or_default().delay_s,
            late_s: tracker
                .and_then(|it| self.late_of_s(it, clock_s))
                .unwrap_or(0.0),
        }
    }
}
