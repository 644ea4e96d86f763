//! Follows a ground machine, whose progress cannot rest on its height.
//!
//! A machine reports the position that it steers by, so its fixes lie close to its path. Its place is that of
//! the nearest hypothesis, and its work is credited right up to there.

use super::filter::Observation;
use super::mission::Mission;
use super::phase::{FlightPhase, LONG_REST_S};
use super::timeline::state_at;
use super::tracker::{Sample, Tracker};
use super::uav::Uav;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Frame, LatLon, distance_m};
use crate::pipeline::UavStart;

/// A machine this near to its gate stands at it.
pub const AT_GATE_M: f64 = 3.0;

/// How far from its path a machine may be and still be on it. The next lane must be further.
pub fn path_tolerance_m(lane_spacing_m: f64) -> f64 {
    (0.6 * lane_spacing_m).clamp(1.0, 3.0)
}

impl Mission {
    /// Whether the fleet is one of ground machines.
    pub(super) fn is_driving(&self) -> bool {
        let plan = self.plan.as_ref();
        plan.map_or(&self.settings, |it| &it.settings)
            .is_on_ground()
    }

    /// Takes in a machine's report. A sortie begins as it drives off along its path, and ends at its gate.
    pub(super) fn follow_machine(
        &mut self,
        id: &str,
        uav: &mut Uav,
        report: &Observation,
        [last_fix_s, clock_s]: [f64; 2],
    ) {
        let Some(tracker) = self.trackers.iter_mut().find(|it| it.uav().id == id) else {
            uav.update_home(AT_GATE_M);
            return;
        };
        if uav.is_withdrawn() {
            tracker.interrupt(clock_s);
        }
        let Some(position) = report.fix().and(uav.position()) else {
            return;
        };
        // It may be driven to its gate by hand, along a headland that is yet to be worked.
        if !uav.is_withdrawn() && (tracker.progress.has_begun || !report.is_paused) {
            tracker.follow(&Sample {
                position,
                height_m: None,
                is_paused: report.is_paused,
                clock_s,
                travelled_s: 0.0,
            });
            if !tracker.progress.has_begun && tracker.progress.along_m > tracker.noise_m() {
                tracker.take_off(last_fix_s, clock_s);
                uav.has_flown = true;
            }
        }
        let is_at_gate = uav.is_within(AT_GATE_M, tracker.pad());
        let is_brought_back = uav.reports.rest_s(clock_s) >= LONG_REST_S
            && (uav.is_withdrawn() || !tracker.is_on_path(position));
        let is_through = tracker.is_at_route_end();
        if tracker.progress.has_begun && is_at_gate && (is_through || is_brought_back) {
            let notice = tracker.touch_down(clock_s);
            self.notices.push(notice.about(id, Some(position)));
        }
        uav.phase = match tracker.progress.has_begun {
            true => FlightPhase::Airborne,
            false => FlightPhase::Parked,
        };
    }

    /// Where a machine is for a new plan, and how it faces. One that is lost stands where it was last seen.
    pub(super) fn place_machine(&self, start: &mut UavStart, clock_s: f64) {
        let Some(tracker) = self.tracker_of(&start.id) else {
            return;
        };
        let time_s = self.machine_time_s(tracker, clock_s);
        let planned = state_at(tracker.uav(), time_s, &tracker.plan, tracker.frame);
        let fix = self.uavs.get(&start.id).and_then(Uav::position);
        let is_away = |at: &LatLon| Frame::new(tracker.pad()).distance_m(*at) > AT_GATE_M;
        start.aloft = if start.lost {
            let stopped = fix.or(tracker.uav().stopped_at).filter(is_away);
            stopped.map(|at| (at, 0.0))
        } else if !tracker.progress.has_begun {
            // A machine that comes back into the fleet must first be driven to its gate.
            let stranded = fix.filter(|at| tracker.uav().stopped_at.is_some() && is_away(at));
            stranded.map(|at| (at, 0.0))
        } else if let Some(at) = fix.filter(|&at| !tracker.is_on_path(at)) {
            Some((at, 0.0))
        } else {
            start.heading_deg = planned.heading_deg;
            start.worked_m = planned.worked_m;
            planned.aloft
        };
    }

    /// A machine's progress when a new plan takes over: it has worked up to where it is planned from.
    pub(super) fn machine_handed_over(&self, tracker: &Tracker, clock_s: f64) -> Tracker {
        let mut tracker = tracker.clone();
        let time_s = self.machine_time_s(&tracker, clock_s);
        tracker.stop_at(time_s);
        tracker
    }

    /// A silent machine may be anywhere on its path, so no other can be sent round it.
    pub(super) fn check_machines_are_heard(&self, fleet: &[UavStart]) -> Result<()> {
        let is_out = |uav: &&UavStart| uav.is_silent && !uav.lost && uav.aloft.is_some();
        if let Some(UavStart { id, .. }) = fleet.iter().find(is_out) {
            refuse!(
                Fleet,
                "{id} is silent, and may be driving on: see that it has stopped, and name it as lost"
            );
        }
        Ok(())
    }

    fn machine_time_s(&self, tracker: &Tracker, clock_s: f64) -> f64 {
        tracker.reckoned_s(self.unseen_s(tracker, clock_s).unwrap_or(0.0))
    }
}

impl Tracker {
    /// Whether a fix agrees with the place at which the machine was last matched.
    fn is_on_path(&self, position: LatLon) -> bool {
        let along_m = self.progress.along_m;
        self.matcher.leg_at(along_m).is_some_and(|leg| {
            let matched = leg.line.at(along_m - leg.from_m);
            distance_m(matched, self.frame.to_local(position)) <= 2.0 * self.noise_m()
        })
    }

    /// Takes the current sortie's work to have been begun up to this time of its timeline.
    fn stop_at(&mut self, time_s: f64) {
        let plan = self.plan.clone();
        let current = self.progress.sortie;
        let own = plan.uavs.iter().find(|it| it.id == self.uav().id);
        let Some(sortie) = own.and_then(|it| it.sorties.get(current)) else {
            return;
        };
        let begun = self.legs.iter_mut().filter(|it| it.sortie == current);
        for leg in begun.filter(|_| self.progress.has_begun) {
            let share = sortie.leg_from(leg.waypoint).map(|it| it.share_at(time_s));
            leg.begin(share.unwrap_or(0.0) * leg.line.length_m());
        }
    }
}
