//! From an order to a plan: the stages that every planner and every replan share.

mod airspaces;
mod as_flown;
mod candidates;
mod check;
mod deployment;
mod direction;
mod field_order;
mod fleet;
mod home_plot;
mod homes;
mod measure;
mod order;
mod paths;
mod pattern;
mod repair;
mod review;
mod separation;
mod sight;
mod smaller_fleet;
mod steered;
mod terrain;
mod warnings;
mod waypoints;
mod whole;
mod work;

use geo::Area;

pub use self::homes::pad_spacing_m;
pub use self::order::{Order, Scope, UavStart};
pub use self::pattern::long_side;
pub use self::whole::WholeJob;

use self::candidates::Candidates;
use self::check::check;
use self::deployment::Deployment;
use self::direction::quickest_layout;
use self::review::{review_flights, review_ground};
use self::sight::Sight;
use self::smaller_fleet::best_of_fleets;
use self::waypoints::PlanWriter;
use self::work::{Work, legs_of_work};
use crate::coverage::check_size;
use crate::error::refuse;
use crate::geometry::{Frame, Site};
use crate::plan::{PLAN_FORMAT, Plan, UavPlan};
use crate::routing::Hills;
use crate::separation::{FixedPath, closest_approach_m};
use crate::trajectory::{Timelines, WaypointWriter, makespan_s, to_thousandths};
use crate::{Result, Stage};

/// What the stages have made of an order.
struct Draft<'a> {
    order: &'a Order,
    deployment: &'a Deployment<'a>,
    work: &'a Work,
    timelines: Timelines,
}

/// The checked order, with the settings that its field calls for, and the field in the local frame.
pub fn prepare(given: &Order) -> Result<(Order, Site)> {
    let mut order = Order {
        settings: given.settings.for_field(&given.field),
        ..given.clone()
    };
    order.control.enter(Stage::Preparing)?;
    check(&order)?;
    let site = Site::new(&order.field, Frame::new(order.origin))?;
    let narrowed_m = order.settings.payload().narrowed_m(&site);
    order.settings = order.settings.narrowed_to(narrowed_m);
    check_size(&site.ground, order.settings.work_profile().cell)?;
    Ok((order, site))
}

/// The plan for one launch site. That of one stop of a day is not measured against the ground.
pub fn make_plan(given: &Order) -> Result<Plan> {
    let (order, site) = &prepare(given)?;
    let flying = || order.fleet.iter().filter(|uav| !uav.lost);
    let is_steered = |uav: &UavStart| order.settings.kind_of(&uav.id).is_steered();
    if flying().all(is_steered) {
        steered::make_plan(order, site)
    } else if flying().any(is_steered) {
        steered::mixed::make_plan(given, order, site)
    } else {
        Ok(plan_multirotors(given, order, site, &[])?.0)
    }
}

/// The plan and its timelines, which keep clear of these wings.
fn plan_multirotors(
    given: &Order,
    order: &Order,
    site: &Site,
    wings: &[FixedPath],
) -> Result<(Plan, Timelines)> {
    let profile = order.settings.work_profile();
    let deployment = &Deployment::new(order, site)?;
    let work = &Work::new(order, deployment)?;
    let ground = deployment.ground.as_ref();
    let traffic = separation::traffic(order, deployment, wings);
    let traffic = traffic.as_ref();
    let band = ground.map(|it| terrain::band(it.clone(), order, deployment.most_lift_m(), traffic));
    let hills = (band.as_ref().zip(work.bounds))
        .map(|(band, bounds)| Hills::over(bounds, profile.cell.width_m, band));
    let lay = |sweep| work.layout(order, deployment, hills.as_ref(), sweep);
    let layout = lay(None)?;
    let sight = Sight::of(work.ground(), &profile);
    let candidates = Candidates {
        order,
        traffic,
        airspaces: &deployment.airspaces,
        fleet: &deployment.fleet,
        flying: (0..deployment.fleet.len()).collect(),
        pattern: &work.pattern,
        hills: hills.as_ref(),
        layout: None,
        sight: sight.as_ref(),
        levels: deployment.levels.as_ref(),
    };
    order.control.enter(Stage::Searching)?;
    let may_turn = order.left.is_none() && order.settings.sweep_angle_deg.is_none();
    let (layout, timelines) = match layout {
        Some(own) if may_turn && own.is_sweep => {
            let lay = |axes| lay(Some(axes));
            let (layout, timelines) = quickest_layout(own, lay, &candidates, work.to_fly())?;
            (Some(layout), timelines)
        }
        layout => {
            let candidates = Candidates {
                layout: layout.as_ref(),
                ..candidates
            };
            let timelines = best_of_fleets(&candidates, work.to_fly())?;
            (layout, timelines)
        }
    };
    order.control.enter(Stage::Reviewing)?;
    let is_whole = order.scope == Scope::Whole;
    if is_whole && timelines.iter().all(Vec::is_empty) && order.explored.is_empty() {
        refuse!(
            Infeasible,
            "no UAV can reach any of the field: check the homes, vehicle.endurance_s, vehicle.max_mission_items and the airspace"
        );
    }

    let draft = Draft {
        order,
        deployment,
        work,
        timelines,
    };
    let mut plan = draft.plan(given)?;
    if is_whole {
        let legs = legs_of_work(&draft.timelines);
        review_ground(&mut plan, legs, order, deployment, work, layout.as_ref());
    }
    review_flights(&mut plan, &draft.timelines, deployment, traffic);
    Ok((plan, draft.timelines))
}

/// What a plan takes from its order. It has no fleet yet.
fn blank_plan(order: &Order, site: &Site) -> Plan {
    let settings = &order.settings;
    let profile = settings.work_profile();
    Plan {
        format: PLAN_FORMAT,
        revision: order.revision,
        field_area_m2: site.field_area_m2,
        no_fly_area_m2: (site.field_area_m2 - site.ground.unsigned_area()).max(0.0),
        unreachable_area_m2: 0.0,
        coverage: 0.0,
        nine_view_share: None,
        dosing: None,
        material: settings.material(),
        explored_share: 0.0,
        start_s: to_thousandths(order.start_s),
        makespan_s: to_thousandths(order.start_s),
        altitude_m: profile.altitude_m,
        gsd_cm: 0.0,
        lane_spacing_m: profile.cell.width_m,
        photo_spacing_m: profile.cell.length_m,
        closest_approach_m: None,
        timing_margin_s: 0.0,
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
        origin: order.origin,
        uavs: Vec::new(),
        stops: Vec::new(),
        batteries: Vec::new(),
        unreachable: Vec::new(),
        missed_spots: Vec::new(),
        explored: order.explored.clone(),
        field: order.field.clone(),
        settings: settings.clone(),
    }
}

impl Draft<'_> {
    /// The plan, with the settings as they were given. What it achieves is left to the review.
    fn plan(&self, given: &Order) -> Result<Plan> {
        let Self {
            order, timelines, ..
        } = self;
        let minimum = separation::minimum(order);
        Ok(Plan {
            makespan_s: to_thousandths(makespan_s(timelines).max(order.start_s)),
            closest_approach_m: closest_approach_m(timelines, minimum),
            timing_margin_s: separation::timing_margin_s(order, timelines),
            uavs: self.uav_plans()?,
            batteries: order.battery_pool().map_or(Vec::new(), |it| it.batteries),
            settings: given.settings.clone(),
            ..blank_plan(order, self.deployment.airspaces.site)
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
}
