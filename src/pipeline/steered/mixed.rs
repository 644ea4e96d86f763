//! Wings and multirotors on one survey, by prioritised planning.
//!
//! The wings are planned first, on all lanes but a block at the multirotors' side. The multirotors get
//! the ground that is left, which includes what a wing cannot reach beside a zone, and give way to the wings.

use geo::Area;

use super::steps::Step;
use super::wing::{self, SparedLanes};
use super::{Draft, Order, review};
use crate::error::refuse;
use crate::geometry::{Cylinder, LatLon, Site};
use crate::pipeline::deployment::Deployment;
use crate::pipeline::{UavStart, plan_multirotors, separation};
use crate::plan::Plan;
use crate::separation::{FixedPath, closest_approach_m, margin_to_path_s};
use crate::trajectory::{TimedPoint, Timelines};
use crate::warning::warning;
use crate::{ErrorKind, Result, WarningCode};

/// The multirotors' shares that are tried, as multiples of the one that their speeds suggest.
const SHARE_FACTORS: [f64; 3] = [0.6, 1.0, 1.4];
/// Plans whose coverage differs by less are compared by their time.
const LIKE_COVERAGE: f64 = 1e-3;

pub fn make_plan(given: &Order, order: &Order, site: &Site) -> Result<Plan> {
    let is_wing = |uav: &UavStart| order.settings.kind_of(&uav.id).is_wing();
    let all_lanes = wing::draft(&only(order, is_wing), site, SparedLanes::default())?;
    let order = &with_homes(order, &all_lanes, site)?;
    let wings = &only(order, is_wing);
    let multirotors = Vec::from_iter((order.fleet.iter()).filter(|it| !it.lost && !is_wing(it)));
    let near = (multirotors.iter().find_map(|it| it.home)).map(|it| site.frame.to_local(it));

    let wings_s = all_lanes.end_s().max(order.start_s) - order.start_s;
    let speeds_mps = multirotors
        .iter()
        .map(|it| order.settings.model_of(&it.id).vehicle.speed_mps);
    let swept_m2_per_s = order.settings.work_profile().cell.width_m * speeds_mps.sum::<f64>();
    let open_m2 = review::open_ground(&all_lanes, order, site).unsigned_area();
    let fair_share = wings_s / (wings_s + open_m2 / swept_m2_per_s).max(1.0);
    let explored_share = (1.0 - open_m2 / all_lanes.target.unsigned_area()).max(0.0);

    let mut best = with_multirotors(given, order, site, all_lanes);
    for share in SHARE_FACTORS.map(|it| (it * fair_share).min(1.0)) {
        let near = near.unwrap_or_default();
        let plan = wing::draft(wings, site, SparedLanes { share, near })
            .and_then(|draft| with_multirotors(given, order, site, draft));
        best = match (best, plan) {
            (_, Err(error)) if error.kind() == ErrorKind::Cancelled => return Err(error),
            (Ok(best), Ok(plan)) if is_better(&plan, &best) => Ok(plan),
            (Err(_), Ok(plan)) => Ok(plan),
            (best, _) => best,
        };
    }
    best.map(|plan| Plan {
        explored_share,
        ..plan
    })
}

fn is_better(plan: &Plan, other: &Plan) -> bool {
    if (plan.coverage - other.coverage).abs() > LIKE_COVERAGE {
        return plan.coverage > other.coverage;
    }
    let margin_s = |it: &Plan| it.timing_margin_s.min(it.settings.airspace.timing_margin_s);
    (margin_s(plan), other.makespan_s) > (margin_s(other), plan.makespan_s)
}

/// The order for some of its UAVs. The others that still fly count as lost on the ground.
fn only(order: &Order, is_kept: impl Fn(&UavStart) -> bool) -> Order {
    let mut order = order.clone();
    for uav in order.fleet.iter_mut().filter(|it| !it.lost && !is_kept(it)) {
        (uav.lost, uav.aloft) = (true, None);
    }
    order
}

/// The order with the wings' pads, and pads beside them for the multirotors that have none.
fn with_homes(order: &Order, wings: &Draft, site: &Site) -> Result<Order> {
    let mut order = order.clone();
    for (uav, &pad) in order.fleet.iter_mut().zip(&wings.homes) {
        if order.settings.kind_of(&uav.id).is_wing() {
            uav.home.get_or_insert(site.frame.to_wgs84(pad));
        }
    }
    let mut parked = order.clone();
    parked.fleet.iter_mut().for_each(|it| it.aloft = None);
    let homes: Vec<LatLon> = Deployment::new(&parked, site)?.homes;
    (order.fleet.iter_mut().zip(homes)).for_each(|(uav, home)| uav.home = Some(home));
    Ok(order)
}

/// The whole plan, in which the wings fly this draft.
fn with_multirotors(given: &Order, order: &Order, site: &Site, wings: Draft) -> Result<Plan> {
    let settings = &order.settings;
    let mut wing_plan = wings.plan(order, site);
    review::check_item_limits(&wing_plan)?;
    let mut rest = only(order, |uav| !settings.kind_of(&uav.id).is_wing());
    rest.explored.extend(wing_plan.planned_strips());
    rest.left = None;

    let timed = |steps: &Vec<Step>| Vec::from_iter(steps.iter().map(Step::timed));
    let wing_timelines: Timelines = (wings
        .sorties
        .iter()
        .map(|it| it.iter().map(timed).collect()))
    .collect();
    let mut paths = Vec::new();
    for (uav, sorties) in order.fleet.iter().zip(&wing_timelines) {
        paths.extend(sorties.iter().map(|timeline| FixedPath {
            id: uav.id.clone(),
            uav: None,
            error_m: settings.wing_of(&uav.id).stray_m(),
            timeline: timeline.clone(),
        }));
    }
    let (mut plan, mut timelines) = plan_multirotors(given, &rest, site, &paths)?;
    let margin_s = margin_to_wings_s(&paths, &timelines, order)?;

    for (own, wing) in plan.uavs.iter_mut().zip(wing_plan.uavs.drain(..)) {
        if wing.kind.is_wing() {
            *own = wing;
        }
    }
    plan.explored = order.explored.clone();
    plan.makespan_s = plan.makespan_s.max(wing_plan.makespan_s);
    plan.timing_margin_s = plan.timing_margin_s.min(margin_s);
    if wings.sorties.iter().filter(|it| !it.is_empty()).count() > 1 {
        plan.timing_margin_s = plan.timing_margin_s.min(wings.timing_margin_s);
    }
    timelines.extend(wing_timelines);
    plan.closest_approach_m = closest_approach_m(&timelines, separation::minimum(order));

    let is_thin = settings.airspace.separation_m > 0.0
        && margin_s < settings.airspace.timing_margin_s.floor();
    let thin = is_thin.then(|| {
        warning!(ThinMargin, "the multirotors keep clear of the wings only while none is more than {margin_s:.0} s off its time")
    });
    let unfenced = plan.unfenced_warning();
    let is_new = |code: WarningCode| plan.typed_warnings.iter().all(|it| it.code != code);
    let unfenced = unfenced.filter(|it| is_new(it.code));
    let found = wings.warnings.into_iter().chain(thin).chain(unfenced);
    found.for_each(|warning| plan.warn(warning));
    Ok(plan)
}

/// In whole seconds. A multirotor that is in the air may have found no way round a wing, which is refused.
fn margin_to_wings_s(wings: &[FixedPath], timelines: &Timelines, order: &Order) -> Result<f64> {
    let minimum = separation::minimum(order);
    let mut least_s = f64::INFINITY;
    for path in wings.iter().filter(|_| minimum.radius_m > 0.0) {
        // It strays only once it has left its pad.
        let cruise = Vec::from_iter(path.timeline.iter().copied().filter(TimedPoint::is_aloft));
        let widened = Cylinder {
            radius_m: minimum.radius_m + path.error_m,
            ..minimum
        };
        let margin_s = margin_to_path_s(None, &path.timeline, timelines, minimum)
            .min(margin_to_path_s(None, &cruise, timelines, widened));
        if margin_s < 1.0 {
            refuse!(
                Infeasible,
                "the multirotors in the air cannot be kept clear of {}: replan a few seconds later, or raise airspace.ceiling_m",
                path.id
            );
        }
        least_s = least_s.min(margin_s.floor());
    }
    Ok(least_s)
}
