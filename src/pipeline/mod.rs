//! From an order to a plan: the stages that every planner and every replan share.

mod airspaces;
mod as_flown;
mod candidates;
mod check;
mod deployment;
mod fleet;
mod home_plot;
mod homes;
mod measure;
mod order;
mod paths;
mod pattern;
mod repair;
mod separation;
mod sight;
mod smaller_fleet;
mod terrain;
mod warnings;
mod waypoints;
mod work;

use geo::Area;

pub use self::order::{Order, UavStart};

use self::candidates::Candidates;
use self::check::check;
use self::deployment::Deployment;
use self::pattern::open_m2;
use self::sight::Sight;
use self::smaller_fleet::best_of_fleets;
use self::waypoints::PlanWriter;
use self::work::Work;
use crate::coverage::check_size;
use crate::error::refuse;
use crate::geometry::{Frame, Plot, Site};
use crate::payload::{Layout, Outcome};
use crate::plan::{PLAN_FORMAT, Plan, UavPlan};
use crate::routing::Hills;
use crate::separation::{Traffic, closest_approach_m};
use crate::trajectory::{Timelines, WaypointWriter, makespan_s, to_thousandths};
use crate::warning::warning;
use crate::{Result, Stage};

/// What the stages have made of an order.
struct Draft<'a> {
    order: &'a Order,
    deployment: &'a Deployment<'a>,
    work: &'a Work,
    traffic: Option<&'a Traffic>,
    layout: Option<&'a Layout>,
    timelines: Timelines,
}

pub fn make_plan(given: &Order) -> Result<Plan> {
    let order = &Order {
        settings: given.settings.for_field(&given.field),
        ..given.clone()
    };
    order.control.enter(Stage::Preparing)?;
    check(order)?;
    let site = Site::new(&order.field, Frame::new(order.origin))?;
    let profile = order.settings.work_profile();
    check_size(&site.ground, profile.cell)?;
    let deployment = &Deployment::new(order, &site)?;
    let work = &Work::new(order, deployment)?;
    let ground = deployment.ground.as_ref();
    let traffic = separation::traffic(order, deployment);
    let traffic = traffic.as_ref();
    let band = ground.map(|it| terrain::band(it.clone(), order, deployment.most_lift_m(), traffic));
    let hills = (band.as_ref().zip(work.bounds))
        .map(|(band, bounds)| Hills::over(bounds, profile.cell.width_m, band));
    let layout = work.layout(order, deployment, hills.as_ref())?;
    let sight = Sight::of(work.ground(), &profile);
    let candidates = Candidates {
        order,
        traffic,
        airspaces: &deployment.airspaces,
        fleet: &deployment.fleet,
        flying: (0..deployment.fleet.len()).collect(),
        pattern: &work.pattern,
        hills: hills.as_ref(),
        layout: layout.as_ref(),
        sight: sight.as_ref(),
        levels: deployment.levels.as_ref(),
    };
    order.control.enter(Stage::Searching)?;
    let timelines = best_of_fleets(&candidates, work.to_fly())?;
    order.control.enter(Stage::Reviewing)?;
    if timelines.iter().all(Vec::is_empty) && order.explored.is_empty() {
        refuse!(
            Infeasible,
            "no UAV can reach any of the field: check the homes, vehicle.endurance_s, vehicle.max_mission_items and the airspace"
        );
    }

    let draft = Draft {
        order,
        deployment,
        work,
        traffic,
        layout: layout.as_ref(),
        timelines,
    };
    let mut plan = draft.plan(given)?;
    draft.review(&mut plan);
    Ok(plan)
}

impl Draft<'_> {
    /// The plan, with the settings as they were given. What it achieves is left to [`Self::review`].
    fn plan(&self, given: &Order) -> Result<Plan> {
        let Self {
            order,
            work,
            timelines,
            ..
        } = self;
        let settings = &order.settings;
        let site = self.deployment.airspaces.site;
        let cell = settings.work_profile().cell;
        Ok(Plan {
            format: PLAN_FORMAT,
            revision: order.revision,
            field_area_m2: site.field_area_m2,
            no_fly_area_m2: (site.field_area_m2 - site.ground.unsigned_area()).max(0.0),
            unreachable_area_m2: 0.0,
            coverage: 0.0,
            nine_view_share: None,
            dosing: None,
            explored_share: (1.0 - open_m2(&work.open) / work.target.unsigned_area()).max(0.0),
            start_s: to_thousandths(order.start_s),
            makespan_s: to_thousandths(makespan_s(timelines).max(order.start_s)),
            altitude_m: settings.work_altitude_m(),
            gsd_cm: 0.0,
            lane_spacing_m: cell.width_m,
            photo_spacing_m: cell.length_m,
            closest_approach_m: closest_approach_m(timelines, separation::minimum(order)),
            timing_margin_s: separation::timing_margin_s(order, timelines),
            warnings: Vec::new(),
            typed_warnings: Vec::new(),
            origin: order.origin,
            uavs: self.uav_plans()?,
            unreachable: Vec::new(),
            explored: order.explored.clone(),
            field: order.field.clone(),
            settings: given.settings.clone(),
        })
    }

    fn uav_plans(&self) -> Result<Vec<UavPlan>> {
        let Deployment { ground, homes, .. } = self.deployment;
        let frame = self.deployment.airspaces.site.frame;
        let mut flown = self.timelines.iter();
        let writer = PlanWriter {
            settings: &self.order.settings,
            pattern: &self.work.pattern,
            waypoints: WaypointWriter {
                frame,
                payload: self.order.settings.payload(),
            },
        };
        let uavs = self.order.fleet.iter().zip(homes).map(|(uav, &home)| {
            let sorties = if uav.lost { None } else { flown.next() };
            let elevation_m = (ground.as_ref()).and_then(|it| it.height_m(frame.to_local(home)));
            writer.uav_plan(uav, (home, elevation_m), sorties.map_or(&[], Vec::as_slice))
        });
        uavs.collect()
    }

    /// Adds what is measured on the finished plan, and the warnings.
    fn review(&self, plan: &mut Plan) {
        let Self {
            order,
            deployment,
            work,
            ..
        } = self;
        let site = deployment.airspaces.site;
        let missed = work.missed(&self.timelines, self.layout);
        plan.unreachable = missed
            .iter()
            .map(|part| Plot::from_local(part, site.frame))
            .collect();
        plan.unreachable_area_m2 = missed.unsigned_area();
        plan.coverage = 1.0 - plan.unreachable_area_m2 / work.target.unsigned_area();
        let review = order.settings.payload().review(&Outcome {
            field: &order.field,
            site,
            surroundings: deployment.surroundings(),
            target: &work.target,
            missed: &missed,
            sorties: plan.sorties().collect(),
            explored: &order.explored,
            run_in_m: deployment.most(|uav| uav.model.run_in_m),
            work_mps: deployment.most(|uav| uav.model.vehicle.speed_mps),
            unladen_mps: deployment.most(|uav| warnings::unladen_mps(uav, &order.settings)),
        });
        plan.gsd_cm = review.gsd_cm.unwrap_or_default();
        plan.nine_view_share = review.nine_view_share;
        plan.dosing = review.dosing;

        let mut found = Vec::from_iter(
            site.warnings
                .iter()
                .map(|text| warning!(FieldRepaired, "{text}")),
        );
        found.extend_from_slice(&deployment.warnings);
        if let Some(missed) = review.missed {
            found.push(missed);
            found.extend(warnings::fields_left_out(plan));
        }
        found.extend(review.warnings);
        found.extend(warnings::about_flights(plan, &deployment.fleet));
        if let Some(traffic) = self.traffic {
            found.extend(separation::warnings(
                traffic,
                &self.timelines,
                plan.timing_margin_s,
            ));
        }
        if let Some(ground) = &deployment.ground {
            found.extend(terrain::warnings(plan, ground, &deployment.fleet));
        }
        found.extend(plan.return_warnings(&site.obstacles));
        found.extend(plan.unfenced_warning());
        found.into_iter().for_each(|warning| plan.warn(warning));
    }
}
