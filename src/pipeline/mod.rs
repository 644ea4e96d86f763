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
mod separation;
mod spraying;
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
use self::separation::Separation;
use self::spraying::SprayJob;
use self::waypoints::{PlanWriter, to_thousandths};
use self::work::Work;
use crate::coverage::check_size;
use crate::error::refuse;
use crate::geometry::{Frame, Plot, Site};
use crate::plan::{Dosing, PLAN_FORMAT, Plan, UavPlan, Views};
use crate::routing::Hills;
use crate::separation::closest_approach_m;
use crate::trajectory::{Timelines, makespan_s};
use crate::{Result, Stage};

/// What the stages have made of an order.
struct Draft<'a> {
    order: &'a Order,
    deployment: &'a Deployment<'a>,
    work: &'a Work,
    separation: &'a Separation<'a>,
    spray: Option<&'a SprayJob>,
    timelines: Timelines,
}

pub fn make_plan(given: &Order) -> Result<Plan> {
    let order = &Order {
        settings: given.settings.for_field(&given.field),
        ..given.clone()
    };
    order.control.enter(Stage::Preparing)?;
    check(order)?;
    let cell = order.settings.payload().cell;
    let site = Site::new(&order.field, Frame::new(order.origin))?;
    check_size(&site.ground, cell)?;
    let deployment = &Deployment::new(order, &site)?;
    let Deployment {
        airspaces,
        ground,
        fleet,
        ..
    } = deployment;
    let work = &Work::new(order, airspaces)?;
    let separation = &Separation::of(order, site.frame, ground.as_ref());
    let band = (ground.clone()).map(|ground| terrain::band(ground, order, separation.air.as_ref()));
    let hills = (band.as_ref().zip(work.bounds))
        .map(|(band, bounds)| Hills::over(bounds, cell.width_m, band));
    let spray = (order.settings.sprayer())
        .map(|sprayer| SprayJob::new(order, &sprayer, work, deployment, hills.as_ref()))
        .transpose()?;
    let (hills, spray, pattern) = (hills.as_ref(), spray.as_ref(), &work.pattern);

    let candidates = Candidates {
        order,
        separation,
        airspaces,
        fleet,
        pattern,
        hills,
        spray,
    };
    order.control.enter(Stage::Searching)?;
    let timelines = candidates.best(work.to_fly())?;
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
        separation,
        spray,
        timelines,
    };
    let mut plan = draft.plan(given)?;
    draft.review(&mut plan);
    Ok(plan)
}

impl Draft<'_> {
    /// It keeps the settings as they were given. What it covers is left to [`Self::review`].
    fn plan(&self, given: &Order) -> Result<Plan> {
        let Self {
            order,
            work,
            timelines,
            ..
        } = self;
        let (settings, site) = (&order.settings, self.deployment.airspaces.site);
        let (cell, wanted_m2) = (settings.payload().cell, work.wanted.unsigned_area());
        Ok(Plan {
            format: PLAN_FORMAT,
            revision: order.revision,
            field_area_m2: site.field_area_m2,
            no_fly_area_m2: (site.field_area_m2 - site.ground.unsigned_area()).max(0.0),
            unreachable_area_m2: 0.0,
            coverage: 0.0,
            nine_view_share: None,
            dosing: None,
            explored_share: (1.0 - open_m2(&work.open) / wanted_m2).max(0.0),
            start_s: to_thousandths(order.start_s),
            makespan_s: to_thousandths(makespan_s(timelines).max(order.start_s)),
            altitude_m: settings.work_altitude_m(),
            gsd_cm: self
                .spray
                .map_or_else(|| settings.imaging().gsd_cm, |_| 0.0),
            lane_spacing_m: cell.width_m,
            photo_spacing_m: cell.length_m,
            closest_approach_m: closest_approach_m(
                timelines,
                settings.airspace.vertical_separation_m,
            ),
            timing_margin_s: self.separation.timing_margin_s(timelines),
            warnings: site.warnings.clone(),
            origin: order.origin,
            uavs: self.uav_plans()?,
            unreachable: Vec::new(),
            explored: order.explored.clone(),
            field: order.field.clone(),
            settings: given.settings.clone(),
        })
    }

    fn uav_plans(&self) -> Result<Vec<UavPlan>> {
        let Deployment {
            airspaces,
            ground,
            homes,
            ..
        } = self.deployment;
        let (frame, mut flown) = (airspaces.site.frame, self.timelines.iter());
        let writer = PlanWriter {
            settings: &self.order.settings,
            pattern: &self.work.pattern,
            frame,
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
        let Deployment {
            airspaces,
            ground,
            fleet,
            warnings,
            ..
        } = self.deployment;
        let (site, wanted) = (airspaces.site, &self.work.wanted);
        let (missed, views) = rayon::join(
            || self.work.missed(&self.timelines, self.spray),
            || (self.spray.is_none()).then(|| Views::of(plan, &site.ground)),
        );
        plan.unreachable = missed
            .iter()
            .map(|part| Plot::from_local(part, site.frame))
            .collect();
        plan.unreachable_area_m2 = missed.unsigned_area();
        plan.coverage = 1.0 - plan.unreachable_area_m2 / wanted.unsigned_area();
        plan.dosing = (self.spray).map(|spray| Dosing::of(plan, wanted, &spray.rates));
        plan.nine_view_share = views.as_ref().map(|views| views.well_seen_share);
        let mut found = warnings::about(plan, &self.order.settings, fleet);
        found.extend(
            self.separation
                .warnings(&self.timelines, plan.timing_margin_s),
        );
        found.extend(views.and_then(|views| warnings::tilt(plan, &views)));
        found.extend(
            ground
                .iter()
                .flat_map(|ground| terrain::warnings(plan, ground)),
        );
        (plan.warnings).extend(warnings.iter().chain(&found).map(ToString::to_string));
    }
}
