//! What a mission must remember across a restart. The state file stores this layout.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::clock::Clock;
use super::filter::ReportFilter;
use super::mission::Mission;
use super::phase::{FlightPhase, ground_threshold_m};
use super::readings::SwathReading;
use super::tracker::{SortieProgress, Tracker};
use super::uav::{Contact, Uav};
use crate::config::check_uav_id;
use crate::error::refuse;
use crate::geometry::{Field, LatLon};
use crate::plan::{Plan, UavPlan};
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
    uavs: BTreeMap<String, StoredUav>,
    plan: Option<Arc<Plan>>,
    /// One for each of the plan's UAVs.
    progress: Vec<StoredProgress>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    readings: Vec<SwathReading>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct StoredProgress {
    stage: SortieProgress,
    /// For each leg of work, the stretches that were surely flown.
    flown_m: Vec<Vec<(f64, f64)>>,
    /// For each, how far it may have been flown.
    #[serde(default)]
    begun_m: Vec<f64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredUav {
    learnt_home: Option<LatLon>,
    position: Option<LatLon>,
    altitude_m: Option<f64>,
    ground_m: f64,
    battery: Option<f64>,
    unavailable: bool,
    lost: bool,
    has_flown: bool,
    /// Photos count from 1, so this layout has 0 for none.
    photo_number: u32,
    /// It has taken off and not come home. A file with no `phase` has only this.
    is_out: bool,
    phase: Option<FlightPhase>,
    earlier_farm: Option<LatLon>,
    heard_s: Option<f64>,
    fixed_s: Option<f64>,
    unavailable_s: Option<f64>,
}

impl Mission {
    pub fn snapshot(&self, now_s: f64) -> Snapshot {
        let mut clock = self.clock;
        clock.tick_s(now_s);
        let progress = self.trackers.iter().map(|tracker| StoredProgress {
            stage: tracker.progress,
            flown_m: tracker
                .legs
                .iter()
                .map(|it| it.confirmed_m.clone())
                .collect(),
            begun_m: tracker.legs.iter().map(|it| it.begun_m).collect(),
        });
        let is_pending = |field: &&Field| self.plan.as_ref().is_none_or(|it| it.field != **field);
        let uavs = self
            .uavs
            .iter()
            .map(|(id, uav)| (id.clone(), StoredUav::of(uav)));
        Snapshot {
            clock,
            is_grounded: self.is_grounded,
            late_s: self.late_s,
            origin: self.origin,
            pending_field: self.field.as_ref().filter(is_pending).cloned(),
            uavs: uavs.collect(),
            plan: self.plan.clone(),
            progress: progress.collect(),
            readings: self.readings.clone(),
        }
    }

    /// A job is due only if the settings or the field differ from the plan's.
    pub fn restore(settings: Settings, snapshot: Snapshot, now_s: f64) -> Result<Self> {
        let mut mission = Self {
            origin: snapshot.origin,
            clock: snapshot.clock,
            is_grounded: snapshot.is_grounded,
            late_s: snapshot.late_s,
            readings: snapshot.readings,
            ..Self::new(settings)
        };
        let clock_s = mission.clock.tick_s(now_s);
        if let Some(mut plan) = snapshot.plan {
            Arc::make_mut(&mut plan).migrate();
            plan.check()?;
            mission.trackers = restore_trackers(&plan, snapshot.progress)?;
            if !plan.suits(&mission.settings) {
                mission.triggers.note_input();
            }
            mission.field = Some(plan.field.clone());
            mission.plan = Some(plan);
        }
        for (id, stored) in snapshot.uavs {
            check_uav_id(&id)?;
            let uav = stored.restore(clock_s, mission.work_height_m());
            mission.uavs.insert(id, uav);
        }
        if let Some(field) = snapshot.pending_field {
            mission.set_field(field)?;
        }
        Ok(mission)
    }
}

impl StoredUav {
    fn of(uav: &Uav) -> Self {
        Self {
            learnt_home: uav.learnt_home,
            position: uav.position(),
            altitude_m: uav.altitude_m(),
            ground_m: uav.ground_m,
            battery: uav.reports.battery.value(),
            unavailable: uav.is_unavailable,
            lost: uav.is_lost,
            has_flown: uav.has_flown,
            photo_number: uav.last_photo.unwrap_or(0),
            is_out: uav.phase.is_out(),
            phase: Some(uav.phase),
            earlier_farm: uav.earlier_farm,
            heard_s: uav.heard_s,
            fixed_s: uav.reports.position.time_s(),
            unavailable_s: uav.unavailable_s,
        }
    }

    fn restore(self, clock_s: f64, work_height_m: f64) -> Uav {
        let is_up =
            |altitude_m: f64| altitude_m - self.ground_m >= ground_threshold_m(work_height_m);
        let fixed_s = self.fixed_s.or(self.heard_s).unwrap_or(clock_s);
        Uav {
            phase: self
                .phase
                .unwrap_or(match (self.is_out, self.altitude_m.map(is_up)) {
                    (true, Some(false)) => FlightPhase::LandedAway,
                    (true, _) => FlightPhase::Airborne,
                    (false, Some(true)) => FlightPhase::LiftingOff,
                    (false, _) => FlightPhase::Parked,
                }),
            reports: ReportFilter::resumed(self.position, [self.altitude_m, self.battery], fixed_s),
            contact: self.heard_s.map_or(Contact::Live, |_| Contact::Awaited),
            learnt_home: self.learnt_home,
            ground_m: self.ground_m,
            is_unavailable: self.unavailable,
            is_lost: self.lost,
            has_flown: self.has_flown,
            earlier_farm: self.earlier_farm,
            last_photo: (self.photo_number > 0).then_some(self.photo_number),
            // It was the planner that was away, so silence is counted from now.
            heard_s: self.heard_s.map(|_| clock_s),
            unavailable_s: self.unavailable_s,
            ..Uav::default()
        }
    }
}

fn restore_trackers(plan: &Arc<Plan>, progress: Vec<StoredProgress>) -> Result<Vec<Tracker>> {
    let [stored, planned] = [progress.len(), plan.uavs.len()];
    if stored != planned {
        refuse!(
            File,
            "the progress is of {stored} UAVs, but the plan has {planned}"
        );
    }
    let trackers = progress.into_iter().enumerate().map(|(index, stored)| {
        let mut tracker = Tracker::new(plan, index, stored.stage);
        let UavPlan { id, sorties, .. } = &plan.uavs[index];
        if stored.flown_m.len() != tracker.legs.len() || stored.stage.sortie > sorties.len() {
            refuse!(File, "the progress of {id} does not match its sorties");
        }
        for (leg, stretches) in tracker.legs.iter_mut().zip(stored.flown_m) {
            for (from_m, to_m) in stretches {
                leg.confirm(from_m, to_m);
            }
        }
        for (leg, begun_m) in tracker.legs.iter_mut().zip(stored.begun_m) {
            leg.begin(begun_m);
        }
        Ok(tracker)
    });
    trackers.collect()
}
