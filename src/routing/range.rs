//! Which legs a UAV can reach at all.

use super::{LinkModel, Pose, RoutedUav, Task, TransitCosts};
use crate::geometry::{Leg, SHORTEST_LEG_M, distance_m};

/// With this many items to spend, no way round obstacles is taken to use them up.
const AMPLE_ITEMS: f64 = 200.0;
/// How much longer than the straight line a way round obstacles is.
const USUAL_DETOUR: f64 = 1.1;
const SAFE_DETOUR: f64 = 2.0;
/// The corners can make the middle of a leg this much dearer than its ends.
const CUT_SLACK_S: f64 = 1.0;
/// A leg that a UAV reaches only in part is cut down to this share of its range, so that it can help.
const FINEST_SHARED_CUT: f64 = 0.04;

/// Whether a fresh battery takes the UAV to every part of the leg and home, however the leg is cut.
pub fn is_in_range(leg: &Leg, uav: &RoutedUav, task: &Task, costs: &mut TransitCosts) -> bool {
    reaches_ends(CUT_SLACK_S, leg, uav, task, costs)
}

/// The same with no time to spare, which is all that the rest of a cut leg may have.
pub fn is_just_in_range(leg: &Leg, uav: &RoutedUav, task: &Task, costs: &mut TransitCosts) -> bool {
    reaches_ends(0.0, leg, uav, task, costs)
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
    }
    let length_m = leg.length_m();
    let fits = |part_m: f64| {
        let ends = [leg.part(0.0, part_m), leg.part(length_m - part_m, length_m)];
        ends.into_iter()
            .all(|part| uav.spare_s(1, uav.cost_of(1, &[part], costs)) >= spare_s)
    };
    let parts_m = [task.cell.length_m + 2.0 * SHORTEST_LEG_M, SHORTEST_LEG_M];
    !is_beyond_range(leg, uav, task) && parts_m.into_iter().all(fits)
}

/// Quicker, and enough to decide who had best fly a leg.
pub fn seems_in_range(leg: &Leg, uav: &RoutedUav, task: &Task, costs: &mut TransitCosts) -> bool {
    fits_with_detour(USUAL_DETOUR, leg, uav, costs) || is_in_range(leg, uav, task, costs)
}

/// The legs, cut so that each is wholly within some UAV's range, and the parts that none reaches.
pub fn within_range(legs: &[Leg], task: &Task, costs: &mut TransitCosts) -> (Vec<Leg>, Vec<Leg>) {
    let (mut kept, mut beyond) = (Vec::with_capacity(legs.len()), Vec::new());
    let mut open: Vec<Leg> = legs.iter().rev().copied().collect();
    while let Some(leg) = open.pop() {
        let half_m = (leg.length_m() - task.cell.length_m) / 2.0;
        let near = || {
            task.fleet
                .iter()
                .filter(|uav| !is_beyond_range(&leg, uav, task))
        };
        let is_reached = near().any(|uav| is_in_range(&leg, uav, task, costs));
        let could_help = |uav: &RoutedUav| {
            !is_reached
                || half_m > FINEST_SHARED_CUT * uav.range_m()
                    && !seems_in_range(&leg, uav, task, costs)
        };
        if half_m >= SHORTEST_LEG_M && near().any(could_help) {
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

/// Saves a search for the way. If the detour is longer still, filling a sortie finds out, and the leg is passed on.
fn fits_with_detour(factor: f64, leg: &Leg, uav: &RoutedUav, costs: &TransitCosts) -> bool {
    let farthest_m = distance_m(uav.home, leg.from).max(distance_m(uav.home, leg.to));
    let way_m = factor * uav.worst_drain_factor * (farthest_m + 2.0 * uav.model.run_in_m);
    let way_s = uav.model.cruise_s(way_m) + costs.links.most_added_s(&uav.model);
    uav.later.items >= AMPLE_ITEMS && 2.0 * way_s < uav.later.flight_s
}

fn is_beyond_range(leg: &Leg, uav: &RoutedUav, task: &Task) -> bool {
    let nearest = Pose::hovering(leg.at(leg.nearest_m(uav.home)));
    let way_s = (task.fresh_costs.links).lower_bound_s(uav.end(), nearest, &uav.model);
    2.0 * way_s > uav.later.flight_s
}
