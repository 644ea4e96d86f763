//! The stages for vehicles that steer round their turns: ground machines and wings.

mod clip;
mod ground;
pub mod mixed;
mod review;
mod shares;
mod steps;
mod wing;

use geo::MultiPolygon;

use self::steps::{Step, closest_approach_m};
use super::{Order, blank_plan};
use crate::error::refuse;
use crate::geometry::{Point, Site};
use crate::plan::{Plan, Sortie, UavPlan};
use crate::trajectory::to_thousandths;
use crate::warning::Warning;
use crate::{Result, Stage};

/// What a planner has made of an order.
struct Draft {
    /// For each vehicle of the order, lost ones included.
    homes: Vec<Point>,
    sorties: Vec<Vec<Vec<Step>>>,
    /// The ground that the plan's figures are of.
    target: MultiPolygon,
    timing_margin_s: f64,
    warnings: Vec<Warning>,
}

pub fn make_plan(order: &Order, site: &Site) -> Result<Plan> {
    order.control.enter(Stage::Searching)?;
    let draft = match order.settings.is_on_ground() {
        true => ground::draft(order, site)?,
        false => wing::draft(order, site, wing::SparedLanes::default())?,
    };
    order.control.enter(Stage::Reviewing)?;
    if draft.sorties.iter().all(Vec::is_empty) && order.explored.is_empty() {
        refuse!(
            Infeasible,
            "no vehicle can work any of the field: check the homes, the room to turn, vehicle.endurance_s and vehicle.max_mission_items"
        );
    }
    let mut plan = draft.plan(order, site);
    review::check_item_limits(&plan)?;
    review::review(&mut plan, draft, order, site);
    Ok(plan)
}

impl Draft {
    /// When the last sortie ends, or 0.
    fn end_s(&self) -> f64 {
        let ends = self.sorties.iter().filter_map(|it| it.last()?.last());
        ends.map(|it| it.depart_s).fold(0.0, f64::max)
    }

    fn plan(&self, order: &Order, site: &Site) -> Plan {
        let uavs = (0..order.fleet.len()).map(|it| self.uav_plan(it, order, site));
        Plan {
            makespan_s: to_thousandths(self.end_s().max(order.start_s)),
            closest_approach_m: closest_approach_m(&self.sorties),
            timing_margin_s: self.timing_margin_s,
            uavs: uavs.collect(),
            ..blank_plan(order, site)
        }
    }

    fn uav_plan(&self, index: usize, order: &Order, site: &Site) -> UavPlan {
        let (uav, settings) = (&order.fleet[index], &order.settings);
        let (vehicle, effector) = (settings.vehicle_of(&uav.id), settings.payload().effector());
        let is_ground = settings.is_on_ground();
        let sortie = |steps: &Vec<Step>| {
            Sortie::new(
                steps
                    .iter()
                    .map(|it| it.waypoint(site.frame, is_ground))
                    .collect(),
            )
        };
        let home = uav
            .home
            .filter(|&it| site.frame.to_local(it) == self.homes[index]);
        UavPlan {
            id: uav.id.clone(),
            kind: settings.kind_of(&uav.id),
            home: home.unwrap_or_else(|| site.frame.to_wgs84(self.homes[index])),
            home_elevation_m: None,
            stopped_at: uav.aloft.filter(|_| uav.lost && is_ground).map(|it| it.0),
            worked_m: to_thousandths(uav.worked_m),
            speed_mps: vehicle.speed_mps,
            autopilot: vehicle.autopilot,
            acceptance_radius_m: 0.0,
            gimbal_pitch_deg: effector.gimbal_pitch_deg(),
            pump: effector.output(),
            repeats_settings: false,
            battery: uav.battery,
            ready_s: uav.ready_s,
            lost: uav.lost,
            sorties: self.sorties[index].iter().map(sortie).collect(),
        }
    }
}
