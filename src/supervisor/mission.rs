//! A mission in flight: its inputs, and the plan that is in force.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::clock::Clock;
use super::notice::Notice;
use super::phase::{AT_HOME_M, FlightPhase};
use super::readings::SwathReading;
use super::telemetry::OTHER_FARM_M;
use super::tracker::Tracker;
use super::triggers::Triggers;
use super::uav::Uav;
use crate::config::natural_order;
use crate::geometry::{Field, Frame, LatLon, Site};
use crate::plan::{Plan, Sortie, Strip, UavPlan};
use crate::{Result, Settings};

/// All that is known of a running mission. The other files of this folder each add one of its concerns.
#[derive(Debug, Default)]
pub struct Mission {
    pub(super) settings: Settings,
    /// The latest field. The plan's may still be an earlier one.
    pub(super) field: Option<Field>,
    /// The first field's centre or the first UAV's position, whichever came first.
    pub(super) origin: Option<LatLon>,
    pub(super) clock: Clock,
    /// No UAV has taken off under the plan in force.
    pub(super) is_grounded: bool,
    /// How far the fleet was behind that plan when any of it last flew.
    pub(super) late_s: f64,
    /// Warnings of UAVs that may come too close, and until when they stand.
    pub(super) conflicts: Vec<(Notice, f64)>,
    pub(super) uavs: BTreeMap<String, Uav>,
    pub(super) plan: Option<Arc<Plan>>,
    /// One for each of the plan's UAVs.
    pub(super) trackers: Vec<Tracker>,
    pub(super) triggers: Triggers,
    pub(super) notices: Vec<Notice>,
    pub(super) readings: Vec<SwathReading>,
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
        if !settings.plans_like(&self.settings) {
            self.triggers.note_input();
        }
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
            self.note_farm(&field, centre);
            self.field = Some(field);
            self.triggers.note_input();
        }
        Ok(())
    }

    /// If the new field is on another farm than the plan's, each UAV starts afresh once it stands there.
    fn note_farm(&mut self, field: &Field, centre: LatLon) {
        let radius_m = |field: &Field, centre: LatLon| {
            let frame = Frame::new(centre);
            let corners = field.plots.iter().flat_map(|plot| &plot.boundary);
            corners.map(|&at| frame.distance_m(at)).fold(0.0, f64::max)
        };
        if let Some(plan) = &self.plan
            && let Ok(earlier) = plan.field.centre()
            && Frame::new(earlier).distance_m(centre)
                > radius_m(field, centre) + radius_m(&plan.field, earlier) + OTHER_FARM_M
        {
            for uav in self.uavs.values_mut() {
                uav.earlier_farm.get_or_insert(earlier);
            }
        }
    }

    /// The latest field, unless a job has found its geometry unusable.
    pub fn field(&self) -> Option<&Field> {
        self.field.as_ref()
    }

    pub fn plan(&self) -> Option<&Arc<Plan>> {
        self.plan.as_ref()
    }

    /// The plan's frame. Before there is a plan: the configured origin, a home, or the first field or UAV seen.
    pub fn frame(&self) -> Option<Frame> {
        let home = || {
            self.settings
                .uav_ids()
                .into_iter()
                .find_map(|id| self.configured_home(id))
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
        let tracker = self.tracker_of(id)?;
        Some((tracker.progress.sortie + 1, tracker.sortie()?))
    }

    /// Of the plan in force.
    pub fn sorties_ended(&self) -> usize {
        self.trackers.iter().map(|it| it.progress.sortie).sum()
    }

    /// All ground that is done, under this plan and before it.
    pub fn explored(&self) -> Vec<Strip> {
        self.explored_by(&self.trackers)
    }

    pub(super) fn explored_by(&self, trackers: &[Tracker]) -> Vec<Strip> {
        let earlier = self.plan.iter().flat_map(|plan| &plan.explored);
        earlier
            .cloned()
            .chain(trackers.iter().flat_map(Tracker::strips))
            .collect()
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    pub(super) fn tracker_of(&self, id: &str) -> Option<&Tracker> {
        self.trackers.iter().find(|tracker| tracker.uav().id == id)
    }

    /// Every UAV that is configured, planned for or heard of.
    pub(super) fn ids(&self) -> Vec<&str> {
        let planned = self.trackers.iter().map(|tracker| &tracker.uav().id);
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

    /// The height above the ground at which the fleet works now.
    pub(super) fn work_height_m(&self) -> f64 {
        let plan = self.plan.as_ref();
        plan.map_or_else(|| self.settings.work_altitude_m(), |plan| plan.altitude_m)
    }

    /// On a tour, that is only where the crew arrived.
    pub(super) fn configured_home(&self, id: &str) -> Option<LatLon> {
        let home = self.settings.uavs.get(id)?.home.position();
        home.filter(|_| !self.is_on_tour())
    }

    pub(super) fn home_of(&self, id: &str) -> Option<LatLon> {
        let planned = || {
            self.tracker_of(id)
                .filter(|_| self.is_on_tour())
                .map(|it| it.uav().home)
        };
        (self.pad_at_stop(id).or(self.configured_home(id)))
            .or_else(|| self.uavs.get(id)?.learnt_home)
            .or_else(planned)
    }

    /// Whether a UAV's home is learnt from many fixes, as it waits to join a mission over hills. Its
    /// heights will be above that home, so on a slope the noise of one fix would put them metres off.
    pub(super) fn averages_home(&self, id: &str) -> bool {
        let is_hilly = (self.plan.as_ref()).is_some_and(|it| it.field.terrain.is_some());
        is_hilly && self.tracker_of(id).is_none() && self.configured_home(id).is_none()
    }

    /// Whether a UAV is left out of plans for now, until its home is known well enough.
    pub(super) fn is_learning_home(&self, id: &str) -> bool {
        self.averages_home(id) && self.uavs.get(id).is_some_and(Uav::is_learning_home)
    }

    /// Whether a UAV's home is no longer where the plan has it.
    pub(super) fn has_moved(&self, uav: &UavPlan) -> bool {
        // The planner moves a machine's gate to where it has room.
        let is_fixed = !self.is_on_tour() && !self.is_driving();
        let home = self.home_of(&uav.id).filter(|_| is_fixed);
        home.is_some_and(|home| Frame::new(uav.home).distance_m(home) > AT_HOME_M / 2.0)
    }

    /// Whether the latest field or settings are not those of the plan in force.
    pub(super) fn has_unplanned_input(&self) -> bool {
        self.plan.as_ref().is_some_and(|plan| {
            self.field.as_ref() != Some(&plan.field) || !plan.suits(&self.settings)
        })
    }

    /// Whether a UAV can be given work, as far as its own reports go.
    pub(super) fn is_fit(&self, id: &str) -> bool {
        let is_unfit = |uav: &Uav| uav.is_unavailable || uav.phase == FlightPhase::LandedAway;
        let is_given_up = self.is_silent(id) && self.settings.mission.replan_on_silence;
        !is_given_up && !self.uavs.get(id).is_some_and(is_unfit)
    }

    pub(super) fn is_lost(&self, id: &str) -> bool {
        self.uavs.get(id).is_some_and(|uav| uav.is_lost)
    }
}
