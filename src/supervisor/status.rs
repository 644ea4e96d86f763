//! How the mission stands, for people.

use super::live::Mission;
use crate::geometry::LatLon;

#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub phase: Phase,
    /// 0 before the first plan.
    pub revision: u32,
    /// The share of the ground, from 0 to 1.
    pub explored: f64,
    pub time_left_s: f64,
    /// The latest field or settings were refused, and are still wanted.
    pub is_outdated: bool,
    /// Warnings of UAVs that may soon come too close.
    pub meetings: Vec<String>,
    pub uavs: Vec<UavStatus>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    WaitingForField,
    WaitingForFleet,
    Surveying,
    /// All planned ground is explored, and every UAV that is still in the mission has landed.
    Complete,
}

#[derive(Clone, Debug, PartialEq)]
pub struct UavStatus {
    pub id: String,
    pub state: UavState,
    pub position: Option<LatLon>,
    pub altitude_m: Option<f64>,
    pub battery: Option<f64>,
    /// The share of its part of this revision.
    pub progress: f64,
    pub time_left_s: f64,
    pub takeoff_in_s: f64,
    /// Behind its plan; negative if ahead.
    pub late_s: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UavState {
    Ready,
    Flying,
    Idle,
    Silent,
    Unavailable,
    Lost,
}

impl Mission {
    pub fn status(&self, now_s: f64) -> Status {
        let clock_s = self.clock_s(now_s);
        let uavs = self
            .ids()
            .into_iter()
            .map(|id| self.status_of(id, now_s))
            .collect();
        let Some(plan) = &self.plan else {
            let phase = if self.field.is_some() {
                Phase::WaitingForFleet
            } else {
                Phase::WaitingForField
            };
            return Status {
                phase,
                revision: 0,
                explored: 0.0,
                time_left_s: 0.0,
                is_outdated: false,
                meetings: Vec::new(),
                uavs,
            };
        };
        let lanes_m = self
            .trackers
            .iter()
            .map(|tracker| tracker.done_and_total_m(plan.photo_spacing_m));
        let share = share_of(lanes_m.fold((0.0, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1)));
        let are_all_down = self.trackers().all(|(uav, tracker)| {
            tracker.stage.sortie >= uav.sorties.len() || !self.is_fit(&uav.id)
        });
        Status {
            phase: if share == 1.0 && are_all_down {
                Phase::Complete
            } else {
                Phase::Surveying
            },
            revision: plan.revision,
            // The two ends are measured areas. Between them, lane length stands in for area.
            explored: plan.coverage - (plan.coverage - plan.explored_share) * (1.0 - share),
            time_left_s: self.time_left_s(clock_s),
            is_outdated: self.triggers.failure.is_some() && self.has_unplanned_input(),
            meetings: self.meetings.keys().cloned().collect(),
            uavs,
        }
    }

    pub(super) fn time_left_s(&self, clock_s: f64) -> f64 {
        self.trackers()
            .map(|(uav, tracker)| tracker.time_left_s(uav, clock_s))
            .fold(0.0, f64::max)
    }

    fn status_of(&self, id: &str, now_s: f64) -> UavStatus {
        let clock_s = self.clock_s(now_s);
        let seen = self.uavs.get(id).cloned().unwrap_or_default();
        let tracker = self.tracker_of(id);
        let state = match tracker.filter(|(uav, tracker)| tracker.stage.sortie < uav.sorties.len())
        {
            _ if seen.lost => UavState::Lost,
            _ if seen.is_silent && !seen.unavailable => UavState::Silent,
            _ if !self.is_fit(id) => UavState::Unavailable,
            Some((_, tracker)) if tracker.stage.has_taken_off => UavState::Flying,
            Some(_) => UavState::Ready,
            None => UavState::Idle,
        };
        let lanes_m = tracker
            .zip(self.plan.as_ref())
            .map(|((_, tracker), plan)| tracker.done_and_total_m(plan.photo_spacing_m));
        UavStatus {
            id: id.into(),
            state,
            position: seen.position,
            altitude_m: seen.altitude_m,
            battery: seen.battery,
            progress: lanes_m.map_or(0.0, share_of),
            time_left_s: tracker.map_or(0.0, |(uav, tracker)| tracker.time_left_s(uav, clock_s)),
            takeoff_in_s: self.takeoff_of(id, now_s).unwrap_or_default().delay_s,
            late_s: (tracker.and_then(|(uav, tracker)| self.late_of_s(uav, tracker, clock_s)))
                .unwrap_or(0.0),
        }
    }
}

fn share_of((done_m, total_m): (f64, f64)) -> f64 {
    if done_m >= total_m - 1e-6 {
        1.0
    } else {
        (done_m / total_m).abs()
    }
}
