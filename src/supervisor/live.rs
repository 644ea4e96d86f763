//! A mission in flight: its inputs, and the plan that is in force.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::clock::Clock;
use super::roster::{Observation, Uav};
use super::track::NOISE_M;
use super::tracker::{AT_HOME_M, Touchdown, UavTracker, landed_below_m};
use super::triggers::Triggers;
use crate::config::{check_not_twin, check_uav_id, natural_order};
use crate::error::refuse;
use crate::geometry::{Field, Frame, LatLon, Site};
use crate::limits::MAX_UAVS;
use crate::plan::{Plan, Sortie, Strip, UavPlan};
use crate::{Result, Settings};

/// The home follows a UAV that is in no plan yet closely, and one in a plan only past `AT_HOME_M`.
pub const NUDGED_M: f64 = 3.0;

#[derive(Debug, Default)]
pub struct Mission {
    pub(super) settings: Settings,
    /// The latest field. The plan's may still be an earlier one.
    pub(super) field: Option<Field>,
    pub(super) origin: Option<LatLon>,
    pub(super) clock: Clock,
    /// No UAV has taken off under the plan in force.
    pub(super) is_grounded: bool,
    /// How far the fleet was behind that plan when any of it last flew.
    pub(super) late_s: f64,
    /// Warnings of UAVs that may meet, and until when they stand.
    pub(super) meetings: BTreeMap<String, f64>,
    pub(super) uavs: BTreeMap<String, Uav>,
    pub(super) plan: Option<Arc<Plan>>,
    /// One for each of the plan's UAVs.
    pub(super) trackers: Vec<UavTracker>,
    pub(super) triggers: Triggers,
    pub(super) notices: Vec<Notice>,
}

/// Something for the log.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub is_warning: bool,
    pub text: String,
}

impl Mission {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            ..Self::default()
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// A change that affects the plan makes a job due.
    pub fn set_settings(&mut self, settings: Settings) {
        self.triggers.has_new_input |= !settings.plans_like(&self.settings);
        self.settings = settings;
    }

    /// The same field again changes nothing. Faults in its geometry come back from the job.
    pub fn set_field(&mut self, field: Field) -> Result<()> {
        if self.field.as_ref() != Some(&field) {
            let centre = field.centre()?;
            field.check_within(Frame::new(centre))?;
            // With no fleet there is no job to find a fault, and nothing else to do meanwhile.
            if self.plan.is_none() && self.uavs.is_empty() {
                Site::new(&field, Frame::new(centre))?;
            }
            self.origin.get_or_insert(centre);
            self.field = Some(field);
            self.triggers.has_new_input = true;
        }
        Ok(())
    }

    pub fn observe(&mut self, now_s: f64, id: &str, observation: Observation) -> Result<()> {
        if !self.uavs.contains_key(id) {
            self.admit(id)?;
        }
        let clock_s = self.clock.tick_s(now_s);
        let Some(uav) = self.uavs.get_mut(id) else {
            return Ok(());
        };
        let was_unseen = uav.learnt_home.is_none()
            && self
                .settings
                .uavs
                .get(id)
                .is_none_or(|uav| uav.home.position().is_none());
        uav.hear(
            &observation,
            clock_s,
            self.settings.vehicle_of(id).speed_mps,
        );
        self.origin = self.origin.or(uav.position);
        if let Some(home) = uav
            .learnt_home
            .filter(|_| was_unseen && uav.altitude_m.is_some_and(|height_m| height_m > NOISE_M))
        {
            let text = format!(
                "{id} was first seen in the air, so it will land at {home}: set uavs.{id}.home if it must not"
            );
            self.notices.push(Notice {
                is_warning: true,
                text,
            });
        }
        let photo = (observation.photo).map(|(number, at)| (uav.count_photos(number), at));
        if std::mem::take(&mut uav.is_silent) {
            self.notices.push(Notice {
                is_warning: false,
                text: format!("{id} is heard again"),
            });
        }
        let planned = self
            .plan
            .as_ref()
            .and_then(|plan| Some((plan, plan.uavs.iter().position(|uav| uav.id == id)?)));
        let Some((plan, index)) = planned else {
            if !uav.has_leapt && uav.rehome(NUDGED_M) {
                self.triggers.failure = None;
            }
            return Ok(());
        };
        let (tracker, frame) = (&mut self.trackers[index], Frame::new(plan.origin));
        let fix = observation
            .fix()
            .filter(|&fix| frame.check_reaches(fix, id).is_ok());
        tracker.needs_photos = self.settings.mission.photo_feedback && !plan.is_spraying();
        let under =
            |at| tracker.ground_m(frame.to_local(at), uav.altitude_m, &plan.uavs[index], plan);
        uav.ground_m = if uav.is_parked() {
            0.0
        } else {
            uav.position.and_then(under).unwrap_or(uav.ground_m)
        };
        let over_ground = Observation {
            altitude_m: observation.altitude_m.map(|it| it - uav.ground_m),
            ..observation
        };
        if let Some((photos, at)) = photo.filter(|&(_, at)| frame.check_reaches(at, id).is_ok()) {
            tracker.see_photo(photos, frame.to_local(at));
        }
        if uav.unavailable || uav.lost {
            tracker.interrupt(clock_s);
        } else if let Some(fix) = fix
            && let Some(touchdown) = tracker.see(
                frame.to_local(fix),
                &over_ground,
                clock_s,
                &plan.uavs[index],
                plan,
                frame,
            )
        {
            uav.is_out = false;
            let (number, count) = (tracker.stage.sortie, plan.uavs[index].sorties.len());
            let text = match touchdown {
                Touchdown::EndsSortie => format!("{id} has landed from sortie {number} of {count}"),
                Touchdown::AbortsTakeoff => format!("{id} is down again without having set out"),
            };
            self.notices.push(Notice {
                is_warning: false,
                text,
            });
        }
        self.notices
            .extend(tracker.doubts.drain(..).map(|doubt| Notice {
                is_warning: true,
                text: doubt.about(id),
            }));
        uav.has_flown |= tracker.stage.has_taken_off;
        let is_back = uav.is_standing() && uav.is_within(AT_HOME_M, plan.uavs[index].home);
        uav.is_out = tracker.stage.has_taken_off || uav.is_out && !is_back;
        if uav.is_standing() && !uav.has_leapt && uav.rehome(AT_HOME_M) {
            self.triggers.failure = None;
        }
        self.doubt_height(id, &observation, clock_s);
        self.start_clock(id, clock_s);
        Ok(())
    }

    fn admit(&mut self, id: &str) -> Result<()> {
        check_uav_id(id)?;
        if !self.settings.uavs.is_empty() && !self.settings.uavs.contains_key(id) {
            refuse!(
                Fleet,
                "unknown UAV {id:?}; the configured ones are {}",
                self.settings.uav_ids().join(", ")
            );
        }
        check_not_twin(id, self.uavs.keys())?;
        if self.uavs.len() >= MAX_UAVS {
            refuse!(
                TooLarge,
                "{id} would be one UAV too many; the limit is {MAX_UAVS}"
            );
        }
        self.uavs.insert(id.into(), Uav::default());
        Ok(())
    }

    /// The latest field, unless a job has found its geometry unusable.
    pub fn field(&self) -> Option<&Field> {
        self.field.as_ref()
    }

    pub fn plan(&self) -> Option<&Arc<Plan>> {
        self.plan.as_ref()
    }

    /// The plan's frame. Before there is a plan: the configured origin, the first field or UAV seen, or a home.
    pub fn frame(&self) -> Option<Frame> {
        let home = || {
            self.settings
                .uav_ids()
                .into_iter()
                .find_map(|id| self.settings.uavs[id].home.position())
        };
        let planned = self.plan.as_ref().map(|plan| plan.origin);
        planned
            .or(self.settings.origin.position())
            .or_else(home)
            .or(self.origin)
            .map(Frame::new)
    }

    /// The sortie that a UAV is to fly now, and its number from 1.
    pub fn current_sortie(&self, id: &str) -> Option<(usize, &Sortie)> {
        let (uav, tracker) = self.tracker_of(id)?;
        Some((
            tracker.stage.sortie + 1,
            uav.sorties.get(tracker.stage.sortie)?,
        ))
    }

    /// All that is photographed or sprayed, under this plan and before it.
    pub fn explored(&self) -> Vec<Strip> {
        self.explored_by(&self.trackers)
    }

    pub(super) fn explored_by(&self, trackers: &[UavTracker]) -> Vec<Strip> {
        let Some(plan) = &self.plan else {
            return Vec::new();
        };
        let frame = Frame::new(plan.origin);
        let new = plan.uavs.iter().zip(trackers).flat_map(|(uav, tracker)| {
            tracker
                .legs
                .iter()
                .flat_map(move |leg| leg.strips(&uav.id, plan, frame))
        });
        plan.explored.iter().cloned().chain(new).collect()
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    pub(super) fn trackers(&self) -> impl Iterator<Item = (&UavPlan, &UavTracker)> {
        self.plan
            .iter()
            .flat_map(|plan| &plan.uavs)
            .zip(&self.trackers)
    }

    pub(super) fn tracker_of(&self, id: &str) -> Option<(&UavPlan, &UavTracker)> {
        self.trackers().find(|(uav, _)| uav.id == id)
    }

    /// Every UAV that is configured, planned for or heard of.
    pub(super) fn ids(&self) -> Vec<&str> {
        let planned = self.trackers().map(|(uav, _)| &uav.id);
        let mut ids: Vec<&str> = self
            .settings
            .uavs
            .keys()
            .chain(self.uavs.keys())
            .chain(planned)
            .map(String::as_str)
            .collect();
        ids.sort_by_key(|id| natural_order(id));
        ids.dedup();
        ids
    }

    pub(super) fn home_of(&self, id: &str) -> Option<LatLon> {
        let configured = self
            .settings
            .uavs
            .get(id)
            .and_then(|uav| uav.home.position());
        configured.or_else(|| self.uavs.get(id)?.learnt_home)
    }

    /// Whether a UAV's home is no longer where the plan has it.
    pub(super) fn has_moved(&self, uav: &UavPlan) -> bool {
        self.home_of(&uav.id)
            .is_some_and(|home| Frame::new(uav.home).distance_m(home) > AT_HOME_M / 2.0)
    }

    /// Whether the latest field or settings are not those of the plan in force.
    pub(super) fn has_unplanned_input(&self) -> bool {
        self.plan.as_ref().is_some_and(|plan| {
            self.field.as_ref() != Some(&plan.field) || !plan.suits(&self.settings)
        })
    }

    /// Whether a UAV can be given work, as far as its own reports go.
    pub(super) fn is_fit(&self, id: &str) -> bool {
        let Some(uav) = self.uavs.get(id) else {
            return true;
        };
        let is_down = uav
            .above_ground_m()
            .is_some_and(|height_m| height_m < landed_below_m(self.settings.work_altitude_m()));
        let is_away = || {
            self.home_of(id)
                .is_some_and(|home| !uav.is_within(2.0 * AT_HOME_M, home))
        };
        let is_stranded = uav.has_flown && is_down && is_away();
        !(uav.unavailable
            || is_stranded
            || uav.is_silent && self.settings.mission.replan_on_silence)
    }

    pub(super) fn is_lost(&self, id: &str) -> bool {
        self.uavs.get(id).is_some_and(|uav| uav.lost)
    }
}
