//! UAVs that are not heard. They may still be flying.

use super::live::{Mission, Notice};
use crate::geometry::{Frame, LatLon};
use crate::vehicle::Segment;

impl Mission {
    pub(super) fn notice_silence(&mut self, clock_s: f64) {
        let rules = self.settings.mission;
        // A fleet with no telemetry at all is not being followed, and has nobody missing.
        if self.uavs.values().any(|uav| uav.has_flown) {
            for uav in self
                .plan
                .iter()
                .flat_map(|plan| &plan.uavs)
                .filter(|uav| !uav.sorties.is_empty())
            {
                self.uavs
                    .entry(uav.id.clone())
                    .or_default()
                    .heard_s
                    .get_or_insert(clock_s);
            }
        }
        for (id, uav) in self
            .uavs
            .iter_mut()
            .filter(|(_, uav)| !uav.is_silent && !uav.lost)
        {
            uav.is_silent = uav
                .heard_s
                .is_some_and(|heard_s| clock_s - heard_s > rules.silence_s);
            if uav.is_silent {
                let advice = if rules.replan_on_silence {
                    "its ground goes to the others"
                } else {
                    "it may still be flying; replan with it as lost if it is not"
                };
                self.notices.push(Notice {
                    is_warning: true,
                    text: format!("{id} has been silent for {} s: {advice}", rules.silence_s),
                });
            }
        }
    }

    pub(super) fn is_silent(&self, id: &str) -> bool {
        self.uavs.get(id).is_some_and(|uav| uav.is_silent)
    }

    /// Whether it was last heard so long ago that it would be home and down, with the timing margin on top.
    pub(super) fn has_had_time_to_land(&self, id: &str, home: LatLon, clock_s: f64) -> bool {
        let last = self
            .uavs
            .get(id)
            .and_then(|uav| Some((uav.heard_s?, uav.position?, uav.altitude_m)));
        last.is_some_and(|(heard_s, at, height_m)| {
            let model = self.settings.model_of(id);
            let height_m = height_m.unwrap_or(self.settings.work_altitude_m());
            let way_s = model.cruise_s(Frame::new(home).distance_m(at))
                + model.time_s(Segment::vertical(height_m, 0.0));
            clock_s - heard_s
                > way_s + self.settings.airspace.timing_margin_s + self.settings.mission.silence_s
        })
    }

    /// Those that fell silent in the air with legs to fly, and still count as part of the fleet.
    pub(super) fn silent_flyers(&self) -> impl Iterator<Item = &String> {
        let flying = self
            .trackers()
            .filter(|(_, tracker)| tracker.stage.has_taken_off && !tracker.legs_ahead().is_empty());
        flying
            .map(|(uav, _)| &uav.id)
            .filter(|id| self.is_silent(id) && self.is_fit(id))
    }
}
