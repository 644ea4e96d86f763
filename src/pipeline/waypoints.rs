//! A UAV's timelines as its part of the plan.

use super::UavStart;
use super::pattern::Pattern;
use crate::error::refuse;
use crate::firmware::dji::dji_route;
use crate::firmware::items::mission_items;
use crate::geometry::{Frame, LatLon, Leg, distance_m};
use crate::payload::Sprayer;
use crate::plan::{Sortie, UavPlan, Waypoint};
use crate::trajectory::TimedPoint;
use crate::vehicle::FlightModel;
use crate::{Result, Settings};

pub struct PlanWriter<'a> {
    pub settings: &'a Settings,
    pub pattern: &'a Pattern,
    pub frame: Frame,
}

impl PlanWriter<'_> {
    pub fn uav_plan(
        &self,
        uav: &UavStart,
        (home, home_elevation_m): (LatLon, Option<f64>),
        sorties: &[Vec<TimedPoint>],
    ) -> Result<UavPlan> {
        let model = self.settings.model_of(&uav.id);
        let mut plan = UavPlan {
            id: uav.id.clone(),
            home,
            home_elevation_m,
            speed_mps: model.lifted().vehicle.speed_mps,
            autopilot: model.vehicle.autopilot,
            acceptance_radius_m: model.tuning.acceptance_radius_m,
            gimbal_pitch_deg: self.settings.payload().gimbal_pitch_deg,
            pump: self.settings.pump(),
            battery: uav.battery,
            ready_s: uav.ready_s,
            lost: uav.lost,
            sorties: Vec::new(),
        };
        for timeline in sorties {
            let waypoint = |index| self.waypoint(&timeline[index], timeline.get(index + 1), &model);
            let waypoints = (0..timeline.len()).map(waypoint).collect();
            plan.sorties
                .push(within_items(Sortie { waypoints }, &plan, &model)?);
        }
        Ok(plan)
    }

    fn waypoint(
        &self,
        timed: &TimedPoint,
        next: Option<&TimedPoint>,
        model: &FlightModel,
    ) -> Waypoint {
        let (position, work_end) = (self.frame.to_wgs84(timed.at), next.filter(|_| timed.survey));
        let [arrive_s, depart_s, wait_s] =
            [timed.arrive_s, timed.depart_s, timed.wait_s].map(to_thousandths);
        let pass = work_end.map(|next| self.pattern.pass_of(&Leg::new(timed.at, next.at)));
        let flow = work_end.zip(self.settings.sprayer());
        Waypoint {
            lat: position.lat,
            lon: position.lon,
            alt_m: timed.alt_m,
            arrive_s,
            depart_s,
            wait_s,
            survey: timed.survey,
            trigger_m: timed.shutter.trigger_m,
            hold_s: timed.shutter.hold_s,
            skips_photo: timed.shutter.skips_photo,
            faces_leg: timed.shutter.faces_leg,
            pass: pass.unwrap_or_default(),
            mid_leg: timed.mid_leg,
            speed_mps: to_thousandths(timed.speed_mps),
            rate_l_ha: timed.rate_l_ha,
            flow_share: flow.map_or(0.0, |(next, sprayer)| {
                flow_share(timed, next, &sprayer, model)
            }),
        }
    }
}

/// A strip too short for full speed gets the flow of its mean speed, and so its litres.
fn flow_share(from: &TimedPoint, to: &TimedPoint, sprayer: &Sprayer, model: &FlightModel) -> f64 {
    let lost_s = [from, to].map(|end| (end.depart_s - end.arrive_s) / 2.0);
    let time_s = to.arrive_s - from.depart_s
        + if model.is_as_flown() {
            lost_s[0] + lost_s[1]
        } else {
            0.0
        };
    let speed_mps = match sprayer.flow_follows_speed {
        true => model.vehicle.speed_mps,
        false => distance_m(from.at, to.at) / time_s,
    };
    to_thousandths(sprayer.flow_share(from.rate_l_ha, speed_mps)).max(0.001)
}

/// Turning to a lane can take an item, which the planners do not count.
fn within_items(mut sortie: Sortie, uav: &UavPlan, model: &FlightModel) -> Result<Sortie> {
    let limit = model.vehicle.item_limit();
    let excess = |sortie: &Sortie| match model.vehicle.dji() {
        Some(_) => dji_route(sortie, model, 0.0).len().saturating_sub(limit),
        None => mission_items(sortie, uav, 0.0).len().saturating_sub(limit),
    };
    while let dropped @ 1.. = excess(&sortie) {
        let mut facing = sortie
            .waypoints
            .iter_mut()
            .rev()
            .filter(|at| at.faces_leg)
            .peekable();
        if facing.peek().is_none() {
            // The planners only bound the count, and cannot shorten an airborne UAV's way home.
            refuse!(
                Infeasible,
                "{} needs {} mission items to get home; max_mission_items is {limit}",
                uav.id,
                limit + dropped
            );
        }
        facing
            .take(dropped)
            .for_each(|waypoint| waypoint.faces_leg = false);
    }
    Ok(sortie)
}

pub fn to_thousandths(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
