//! Which ground and which legs a UAV can reach from its home on a fresh battery.

use std::f64::consts::TAU;

use geo::{BooleanOps, ConvexHull, MultiPolygon, Polygon, unary_union};

use super::{LinkModel, Pose, RoutedUav, Task, TransitCosts, slope_wind_cost};
use crate::geometry::{Axes, Leg, Point, SHORTEST_LEG_M, distance_m};

/// With this many items to spend, no way round obstacles is taken to use them up.
const AMPLE_ITEMS: f64 = 200.0;
/// How much longer than the straight line a way round obstacles is: usually, and at most.
const USUAL_DETOUR: f64 = 1.1;
const SAFE_DETOUR: f64 = 2.0;
/// A way over hills seldom takes more than this many times the level one.
const WORST_HILLS: f64 = 3.0;
/// The corners can make the middle of a leg take this much longer to visit than its ends.
const CUT_SLACK_S: f64 = 1.0;
/// A leg that a UAV reaches only in part is cut down to this share of its range, so that it can help.
const FINEST_SHARED_CUT: f64 = 0.04;
/// Towards the limit of the range the sorties multiply, since each has ever less time to work.
/// A plot that cannot be finished anyway is worked only where this share of a sortie is left.
const LEAST_WORKING_SHARE: f64 = 0.04;
/// The outline of a UAV's range is found by bisection along this many rays.
const RAYS: u32 = 90;
const BISECTIONS: u32 = 10;

/// The ground, with each plot that reaches past every UAV's range cut back to where they can usefully work.
/// Obstacles are ignored, so [`within_range`] may still find legs that are too far.
pub fn ground_in_range(
    ground: MultiPolygon,
    fleet: &[RoutedUav],
    costs: &TransitCosts,
) -> MultiPolygon {
    let is_reached = |&at: &Point| {
        let spot = Leg::new(at, at);
        let reaches =
            |uav| fits_with_detour(1.0, &spot, uav, costs) || working_share(at, uav, costs) >= 0.0;
        fleet.iter().any(reaches)
    };
    let is_whole = |plot: &Polygon| plot.convex_hull().exterior().coords().all(is_reached);
    let (mut whole, partial): (Vec<_>, Vec<_>) = ground.into_iter().partition(is_whole);
    if !partial.is_empty() {
        let ranges: Vec<_> = fleet.iter().map(|uav| useful_range(uav, costs)).collect();
        whole.extend(MultiPolygon(partial).intersection(&unary_union(&ranges)));
    }
    MultiPolygon(whole)
}

fn useful_range(uav: &RoutedUav, costs: &TransitCosts) -> Polygon {
    let limit = |ray: u32| {
        let along = Axes::new(TAU * f64::from(ray) / f64::from(RAYS)).along;
        let mut reach_m = 0.0;
        for halvings in 1..=BISECTIONS {
            let further_m = reach_m + uav.range_m() / 2.0 / f64::from(1 << halvings);
            if working_share(uav.home + along * further_m, uav, costs) >= LEAST_WORKING_SHARE {
                reach_m = further_m;
            }
        }
        uav.home + along * reach_m
    };
    Polygon::new((0..RAYS).map(limit).collect(), Vec::new())
}

/// The share of a sortie's time that a straight flight to a place and back leaves.
fn working_share(at: Point, uav: &RoutedUav, costs: &TransitCosts) -> f64 {
    let out = costs.straight(uav.end(), Pose::hovering(at), uav)
        + slope_wind_cost(&Leg::new(uav.home, at), false, costs.hills, &uav.model);
    1.0 - uav.drain_s(out + out.reversed()) / uav.later.flight_s.max(f64::MIN_POSITIVE)
}

/// Whether a fresh battery takes the UAV to every part of the leg and home, however the leg is cut.
pub fn is_in_range(leg: &Leg, uav: &RoutedUav, task: &Task, costs: &mut TransitCosts) -> bool {
    reaches_ends(CUT_SLACK_S, leg, uav, task, costs)
}

/// [`is_in_range`] with no time to spare, which is all that the rest of a cut leg may have.
pub fn is_just_in_range(leg: &Leg, uav: &RoutedUav, task: &Task, costs: &mut TransitCosts) -> bool {
    reaches_ends(0.0, leg, uav, task, costs)
}

/// [`is_in_range`] with only a usual detour allowed for. It is enough to decide who had best fly a leg.
pub fn seems_in_range(leg: &Leg, uav: &RoutedUav, task: &Task, costs: &mut TransitCosts) -> bool {
    fits_with_detour(USUAL_DETOUR, leg, uav, costs) || is_in_range(leg, uav, task, costs)
}

/// Whether the UAV can fly a cell at either end. The shortest part counts too: an autopilot may stop for it.
fn reaches_ends(
    spare_s: f64,
    leg: &Leg,
    uav: &RoutedUav,
    task: &Task,
    costs: &mut TransitCosts,
) -> bool {
    if fits_with_detour(SAFE_DETOUR, leg, uav, costs) {
        return true;
    } else if is_beyond_range(leg, uav, task) {
        return false;
    }
    let length_m = leg.length_m();
    let ample_s = spare_s + 2.0 * costs.links.most_added_s(&uav.model);
    [false, true].into_iter().all(|is_far_end| {
        let mut left_s = |part_m: f64| {
            let from_m = if is_far_end { length_m - part_m } else { 0.0 };
            uav.spare_s(
                1,
                uav.cost_of(1, &[leg.part(from_m, from_m + part_m)], costs),
            )
        };
        let cell_left_s = left_s(task.cell.length_m + 2.0 * SHORTEST_LEG_M);
        cell_left_s >= ample_s || cell_left_s >= spare_s && left_s(SHORTEST_LEG_M) >= spare_s
    })
}

/// The legs, cut so that each is wholly within some UAV's range, and the parts that none reaches.
pub fn within_range(legs: &[Leg], task: &Task, costs: &mut TransitCosts) -> (Vec<Leg>, Vec<Leg>) {
    let (kept, beyond) = cut_to_range(legs, None, task, costs);
    // A payload's own legs are laid on all of the ground, not on `ground_in_range`.
    if task.layout.is_some() && !beyond.is_empty() {
        return cut_to_range(legs, Some(LEAST_WORKING_SHARE), task, costs);
    }
    (kept, beyond)
}

/// Recursive halving. With a `working_share`, a leg is reached only if that share of a sortie is left there.
fn cut_to_range(
    legs: &[Leg],
    working_share: Option<f64>,
    task: &Task,
    costs: &mut TransitCosts,
) -> (Vec<Leg>, Vec<Leg>) {
    let spare_s = |uav: &RoutedUav| {
        working_share.map_or(CUT_SLACK_S, |it| CUT_SLACK_S.max(it * uav.later.flight_s))
    };
    let mut kept = Vec::with_capacity(legs.len());
    let mut beyond = Vec::new();
    let mut open: Vec<Leg> = legs.iter().rev().copied().collect();
    while let Some(leg) = open.pop() {
        let half_m = (leg.length_m() - task.cell.length_m) / 2.0;
        let near = || {
            task.fleet
                .iter()
                .filter(|uav| !is_beyond_range(&leg, uav, task))
        };
        let is_reached = near().any(|uav| reaches_ends(spare_s(uav), &leg, uav, task, costs));
        let could_help = |uav: &RoutedUav| {
            !is_reached
                || half_m > FINEST_SHARED_CUT * uav.range_m()
                    && !seems_in_range(&leg, uav, task, costs)
        };
        let is_divisible = half_m >= SHORTEST_LEG_M && near().any(could_help);
        if is_divisible && (is_reached || !near().all(|uav| is_shut_off(&leg, uav, costs))) {
            open.push(Leg::new(leg.at(half_m + task.cell.length_m), leg.to));
            open.push(Leg::new(leg.from, leg.at(half_m)));
        } else if is_reached {
            kept.push(leg);
        } else {
            beyond.push(leg);
        }
    }
    (kept, beyond)
}

/// A quick test that takes the way to be `factor` times the straight line. If the detour is longer still, filling a sortie finds out, and the leg is passed on.
fn fits_with_detour(factor: f64, leg: &Leg, uav: &RoutedUav, costs: &TransitCosts) -> bool {
    let farthest_m = distance_m(uav.home, leg.from).max(distance_m(uav.home, leg.to));
    let hills = costs.hills.map_or(1.0, |_| WORST_HILLS);
    let way_m = factor * hills * uav.worst_drain_factor * (farthest_m + 2.0 * uav.model.run_in_m);
    let way_s = uav.model.cruise_s(way_m) + costs.links.most_added_s(&uav.model);
    uav.later.items >= AMPLE_ITEMS && 2.0 * way_s < uav.later.flight_s
}

/// Whether the way round obstacles to the leg's middle is so long that no part of the leg can be in range.
fn is_shut_off(leg: &Leg, uav: &RoutedUav, costs: &mut TransitCosts) -> bool {
    let middle_m = leg.length_m() / 2.0;
    let cost = uav.cost_of(1, &[leg.part(middle_m, middle_m)], costs);
    let hills = costs.hills.map_or(1.0, |_| WORST_HILLS);
    let along_m = hills * uav.worst_drain_factor * (leg.length_m() + 4.0 * uav.model.run_in_m);
    let nearer_s = uav.model.cruise_s(along_m) + 2.0 * costs.links.most_added_s(&uav.model);
    uav.drain_s(cost) - nearer_s > uav.later.flight_s
}

fn is_beyond_range(leg: &Leg, uav: &RoutedUav, task: &Task) -> bool {
    let nearest = Pose::hovering(leg.at(leg.nearest_m(uav.home)));
    let way_s = (task.fresh_costs.links).lower_bound_s(uav.end(), nearest, &uav.model);
    2.0 * way_s > uav.later.flight_s
}
