//! UAVs that are not heard. They may still be flying.

use super::filter::NOISE_M;
use super::mission::Mission;
use super::notice::NoticeCode;
use super::tracker::Tracker;
use super::uav::{Contact, Uav};
use crate::geometry::{Frame, LatLon};
use crate::vehicle::Segment;

impl Mission {
    pub(super) fn notice_silence(&mut self, clock_s: f64) {
        let rules = self.settings.mission;
        // A fleet with no telemetry at all is not being followed, and has nobody missing.
        if self.uavs.values().any(|uav| uav.has_flown) {
            let planned = self.plan.iter().flat_map(|plan| &plan.uavs);
            for uav in planned.filter(|uav| !uav.sorties.is_empty()) {
                let uav = self.uavs.entry(uav.id.clone()).or_default();
                uav.heard_s.get_or_insert(clock_s);
            }
        }
        let advice = if rules.replan_on_silence {
            "its ground goes to the others"
        } else {
            "it may still be flying; replan with it as lost if it is not"
        };
        for (id, uav) in &mut self.uavs {
            let is_overdue = uav.heard_s.is_some_and(|it| clock_s - it > rules.silence_s);
            if is_overdue && uav.contact != Contact::Silent && !uav.is_lost {
                uav.contact = Contact::Silent;
                let text = format!("{id} has been silent for {} s: {advice}", rules.silence_s);
                self.notices
                    .push(NoticeCode::Silent.warning(text).about(id, uav.position()));
            }
        }
    }

    pub(super) fn is_silent(&self, id: &str) -> bool {
        self.uavs
            .get(id)
            .is_some_and(|uav| uav.contact == Contact::Silent)
    }

    /// Whether a UAV that may have flown while the mission was being restored has yet to report.
    pub(super) fn is_awaited(&self, id: &str) -> bool {
        let is_awaited = |uav: &Uav| uav.contact == Contact::Awaited && !uav.is_lost;
        self.current_sortie(id).is_some() && self.uavs.get(id).is_some_and(is_awaited)
    }

    /// How long a UAV that is not yet silent has flown its sortie with no fix. None while its fixes come.
    pub(super) fn unseen_s(&self, tracker: &Tracker, clock_s: f64) -> Option<f64> {
        let id = &tracker.uav().id;
        // The bound does not grow before a sortie's first fix.
        let flies_on = tracker.progress.bound.is_growing()
            || tracker.is_under_way()
                && tracker.progress.along_m < NOISE_M
                && tracker.paused_at.is_none();
        let uav = self
            .uavs
            .get(id)
            .filter(|uav| flies_on && !uav.is_withdrawn() && !self.is_silent(id));
        let since_plan_s = (clock_s - tracker.plan.start_s).max(0.0);
        Some(uav?.stale_s(clock_s)?.min(since_plan_s))
    }

    /// Whether a UAV was last heard so long ago that it would be home and down, with the timing margin on top.
    pub(super) fn has_had_time_to_land(&self, id: &str, home: LatLon, clock_s: f64) -> bool {
        let last = self
            .uavs
            .get(id)
            .and_then(|uav| Some((uav.heard_s?, uav.position()?, uav.altitude_m())));
        last.is_some_and(|(heard_s, at, height_m)| {
            let model = self.settings.model_of(id);
            let height_m = height_m.unwrap_or(self.settings.work_altitude_m());
            let way_s = model.cruise_s(Frame::new(home).distance_m(at))
                + model.time_s(Segment::vertical(height_m, 0.0));
            clock_s - heard_s
                > way_s + self.settings.airspace.timing_margin_s + self.settings.mission.silence_s
        })
    }

    /// Whether a UAV fell silent in the air with legs to fly, and still counts as part of the fleet.
    pub(super) fn is_silent_in_flight(&self, tracker: &Tracker) -> bool {
        let id = &tracker.uav().id;
        tracker.progress.has_begun
            && tracker.has_work_ahead()
            && self.is_silent(id)
            && self.is_fit(id)
    }
}
