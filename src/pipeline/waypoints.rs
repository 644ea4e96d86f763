//! A UAV's timelines as its part of the plan.

use super::UavStart;
use super::pattern::Pattern;
use crate::error::refuse;
use crate::geometry::{LatLon, Leg};
use crate::plan::{Sortie, UavPlan};
use crate::trajectory::{TimedPoint, WaypointWriter};
use crate::vehicle::FlightModel;
use crate::{Result, Settings};

pub struct PlanWriter<'a> {
    pub settings: &'a Settings,
    pub pattern: &'a Pattern,
    pub waypoints: WaypointWriter,
}

impl PlanWriter<'_> {
    pub fn uav_plan(
        &self,
        uav: &UavStart,
        (home, home_elevation_m): (LatLon, Option<f64>),
        sorties: &[Vec<TimedPoint>],
    ) -> Result<UavPlan> {
        let model = self.settings.model_of(&uav.id);
        let effector = self.waypoints.payload.effector();
        let sorties = sorties.iter().map(|it| self.sortie(it, &uav.id, &model));
        Ok(UavPlan {
            id: uav.id.clone(),
            kind: self.settings.kind_of(&uav.id),
            stopped_at: None,
            worked_m: 0.0,
            home,
            home_elevation_m,
            speed_mps: model.lifted().vehicle.speed_mps,
            autopilot: model.vehicle.autopilot,
            acceptance_radius_m: model.tuning.acceptance_radius_m,
            gimbal_pitch_deg: effector.gimbal_pitch_deg(),
            pump: effector.output(),
            repeats_settings: true,
            battery: uav.battery,
            ready_s: uav.ready_s,
            lost: uav.lost,
            sorties: sorties.collect::<Result<_>>()?,
        })
    }

    fn sortie(&self, timeline: &[TimedPoint], id: &str, model: &FlightModel) -> Result<Sortie> {
        let mut waypoints = self.waypoints.waypoints(timeline, model);
        for (waypoint, [from, to]) in waypoints.iter_mut().zip(timeline.array_windows()) {
            if from.survey {
                waypoint.pass = self.pattern.pass_of(&Leg::new(from.at, to.at));
            }
        }
        // Facing a lane may take an item, and is given up where the mission has none to spare.
        while let excess @ 1.. = self.waypoints.excess_items(&waypoints, model) {
            if !waypoints.iter().any(|at| at.faces_leg) {
                // An airborne UAV's way home cannot be shortened.
                let limit = model.vehicle.item_limit().unwrap_or_default();
                refuse!(
                    Infeasible,
                    "{id} needs {} mission items to get home; max_mission_items is {limit}",
                    limit + excess
                );
            }
            let facing = waypoints.iter_mut().rev().filter(|at| at.faces_leg);
            facing.take(excess).for_each(|at| at.faces_leg = false);
        }
        Ok(Sortie::new(waypoints))
    }
}
