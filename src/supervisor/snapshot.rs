//! What a mission must remember across a restart. The state file stores this layout.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::clock::Clock;
use super::live::Mission;
use super::roster::Uav;
use super::tracker::{Stage, UavTracker};
use crate::config::check_uav_id;
use crate::error::refuse;
use crate::geometry::{Field, LatLon};
use crate::plan::Plan;
use crate::{Result, Settings};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Snapshot {
    clock: Clock,
    #[serde(default)]
    is_grounded: bool,
    #[serde(default)]
    late_s: f64,
    origin: Option<LatLon>,
    /// The latest field, if the plan is not of it.
    pending_field: Option<Field>,
    uavs: BTreeMap<String, Uav>,
    plan: Option<Arc<Plan>>,
    /// One for each of the plan's UAVs.
    progress: Vec<SavedProgress>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct SavedProgress {
    stage: Stage,
    /// For each survey leg, the stretches that were flown.
    flown_m: Vec<Vec<(f64, f64)>>,
    /// In a spraying job, how far each may have been flown.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    begun_m: Vec<f64>,
}

impl Mission {
    pub fn snapshot(&self, now_s: f64) -> Snapshot {
        let mut clock = self.clock;
        clock.tick_s(now_s);
        let saved = |tracker: &UavTracker| SavedProgress {
            stage: tracker.stage,
            flown_m: tracker.legs.iter().map(|leg| leg.flown_m.clone()).collect(),
            begun_m: tracker
                .legs
                .iter()
                .filter(|leg| leg.is_sprayed())
                .map(|leg| leg.begun_m)
                .collect(),
        };
        Snapshot {
            clock,
            is_grounded: self.is_grounded,
            late_s: self.late_s,
            origin: self.origin,
            pending_field: self
                .field
                .as_ref()
                .filter(|field| self.plan.as_ref().is_none_or(|plan| plan.field != **field))
                .cloned(),
            uavs: self.uavs.clone(),
            plan: self.plan.clone(),
            progress: self.trackers.iter().map(saved).collect(),
        }
    }

    /// A job is due only if the settings or the field differ from the plan's.
    pub fn restore(settings: Settings, snapshot: Snapshot, now_s: f64) -> Result<Self> {
        let Snapshot {
            mut clock,
            is_grounded,
            late_s,
            origin,
            pending_field,
            mut uavs,
            plan,
            progress,
        } = snapshot;
        let clock_s = clock.tick_s(now_s);
        for (id, uav) in &mut uavs {
            check_uav_id(id)?;
            // It was the planner that was away, so silence is counted from now.
            uav.heard_s = uav.heard_s.map(|_| clock_s);
        }
        let mut mission = Self {
            settings,
            origin,
            clock,
            is_grounded,
            late_s,
            uavs,
            ..Self::default()
        };
        if let Some(plan) = plan {
            plan.check()?;
            mission.trackers = restore_trackers(&plan, progress)?;
            mission.triggers.has_new_input = !plan.suits(&mission.settings);
            mission.field = Some(plan.field.clone());
            mission.plan = Some(plan);
        }
        pending_field.map_or(Ok(()), |field| mission.set_field(field))?;
        Ok(mission)
    }
}

fn restore_trackers(plan: &Plan, progress: Vec<SavedProgress>) -> Result<Vec<UavTracker>> {
    if progress.len() != plan.uavs.len() {
        refuse!(
            File,
            "the progress is of {} UAVs, but the plan has {}",
            progress.len(),
            plan.uavs.len()
        );
    }
    let trackers = plan.uavs.iter().zip(progress).map(|(uav, saved)| {
        let mut tracker = UavTracker::at(saved.stage, uav, plan);
        if saved.flown_m.len() != tracker.legs.len() || saved.stage.sortie > uav.sorties.len() {
            refuse!(
                File,
                "the progress of {} does not match its sorties",
                uav.id
            );
        }
        for (leg, stretches) in tracker.legs.iter_mut().zip(saved.flown_m) {
            stretches
                .into_iter()
                .for_each(|(from_m, to_m)| _ = leg.mark(from_m, to_m));
        }
        for (leg, begun_m) in tracker.legs.iter_mut().zip(saved.begun_m) {
            leg.begun_m = begun_m.clamp(0.0, leg.leg.length_m());
        }
        Ok(tracker)
    });
    trackers.collect()
}
