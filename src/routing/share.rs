//! Cuts a tour among the fleet so that all land together.
//!
//! Each UAV in turn flies as much as it can before a deadline, cutting in mid-lane. The deadline is
//! found by bisection.

use super::fill::fill_route;
use super::range::{is_in_range, seems_in_range, within_range};
use super::{Route, Routes, Task, TransitCosts};
use crate::geometry::{Leg, distance_m};

/// The bisection stops when the deadline is known to this share of itself.
const DEADLINE_PRECISION: f64 = 0.005;

/// Shares a tour that belongs to nobody yet. What is beyond every UAV's range is left out.
pub fn share(tour: Vec<Leg>, task: &Task, costs: &mut TransitCosts) -> Routes {
    in_one_sortie(&tour, task, costs)
        .unwrap_or_else(|| share_after(&vec![Vec::new(); task.fleet.len()], tour, task, costs))
}

/// If a lone UAV can fly it all on its present charge, there is nothing to cut.
fn in_one_sortie(tour: &[Leg], task: &Task, costs: &mut TransitCosts) -> Option<Routes> {
    let ([uav], [_, ..]) = (&task.fleet[..], tour) else {
        return None;
    };
    let legs = costs.joined(tour.to_vec(), uav);
    let cost = uav.cost_of(0, &legs, costs);
    (uav.spare_s(0, cost) >= 0.0)
        .then(|| task.scored(vec![vec![legs]], &[uav.finish_s(uav.sortie_s(0, cost))]))
}

/// Shares a tour among UAVs that fly their `own` legs first, as far as the deadline lets them.
pub fn share_after(
    own: &[Vec<Leg>],
    mut tour: Vec<Leg>,
    task: &Task,
    costs: &mut TransitCosts,
) -> Routes {
    let mut own = own.to_vec();
    for (legs, uav) in own.iter_mut().zip(&task.fleet) {
        tour.extend(legs.extract_if(.., |leg| !is_in_range(leg, uav, task, costs)));
    }
    let (tour, beyond) = within_range(&tour, task, costs);
    let reaches_all = |uav| tour.iter().all(|leg| seems_in_range(leg, uav, task, costs));
    let is_reach_uneven = task.fleet.len() > 1 && !task.fleet.iter().all(reaches_all);
    let sharing = Sharing {
        own,
        tour,
        is_reach_uneven,
        task,
    };
    let [first, second] = sharing.orders();
    let mut routes = sharing.quickest(&first, costs);
    if second != first {
        routes = routes.or_better(sharing.quickest(&second, costs));
    }
    let unflown_m = routes.unflown_m + lane_m(&beyond, task);
    routes.leaving(unflown_m)
}

struct Sharing<'a> {
    own: Vec<Vec<Leg>>,
    tour: Vec<Leg>,
    /// Some legs are in range of only a part of the fleet.
    is_reach_uneven: bool,
    task: &'a Task<'a>,
}

impl Sharing<'_> {
    /// The orders in which the UAVs may take their turns: along the tour, and shortest range first.
    fn orders(&self) -> [Vec<usize>; 2] {
        let fleet = &self.task.fleet;
        let mut along_tour: Vec<usize> = (0..fleet.len()).collect();
        along_tour.sort_by_cached_key(|&uav| {
            // Work is only handed on, so those with too much of their own go first.
            let own_s = fleet[uav].model.cruise_s(lane_m(&self.own[uav], self.task));
            let away_m =
                |index: &usize| distance_m(self.tour[*index].from, fleet[uav].start) as u64;
            (-own_s as i64, (0..self.tour.len()).min_by_key(away_m))
        });
        let mut by_range = along_tour.clone();
        by_range.sort_by_key(|&uav| (fleet[uav].range_m() / 100.0) as u64);
        [along_tour, by_range]
    }

    fn quickest(&self, order: &[usize], costs: &mut TransitCosts) -> Routes {
        let (by_uav, unflown_m) = self.routes_by(f64::INFINITY, order, costs);
        let mut best = self.task.timed(by_uav, costs).leaving(unflown_m);
        let (mut too_soon_s, mut in_time_s) = (0.0, best.makespan_s);
        let mut deadline_s = in_time_s / order.len() as f64;
        while order.len() > 1 && in_time_s - too_soon_s > DEADLINE_PRECISION * in_time_s.max(1.0) {
            let (by_uav, unflown_m) = self.routes_by(deadline_s, order, costs);
            if unflown_m <= best.unflown_m + 1e-3 {
                let routes = self.task.timed(by_uav, costs).leaving(unflown_m);
                in_time_s = deadline_s.min(routes.makespan_s);
                best = best.or_better(routes);
            } else {
                too_soon_s = deadline_s;
            }
            // The answer is usually just above an even share, so that side is searched first.
            deadline_s = ((too_soon_s + in_time_s) / 2.0).min(1.25 * deadline_s);
        }
        best
    }

    /// Also gives the length of lane that is left.
    fn routes_by(
        &self,
        deadline_s: f64,
        order: &[usize],
        costs: &mut TransitCosts,
    ) -> (Vec<Route>, f64) {
        let mut by_uav = vec![Route::new(); order.len()];
        let mut stack: Vec<Leg> = self.tour.iter().rev().copied().collect();
        for (turn, &uav) in order.iter().enumerate() {
            stack.extend(self.own[uav].iter().rev());
            if self.is_reach_uneven && turn + 1 < order.len() {
                self.raise_last_chances(&mut stack, &order[turn + 1..], costs);
            }
            by_uav[uav] = fill_route(
                &mut stack,
                &self.task.fleet[uav],
                deadline_s,
                self.task,
                costs,
            );
        }
        (by_uav, lane_m(&stack, self.task))
    }

    /// Work is only handed on, so what none of the `later` UAVs can reach goes to the top of the stack.
    fn raise_last_chances(&self, stack: &mut Vec<Leg>, later: &[usize], costs: &mut TransitCosts) {
        let uavs = || later.iter().rev().map(|&uav| &self.task.fleet[uav]);
        let is_last_chance =
            |leg: &mut Leg| !uavs().any(|uav| seems_in_range(leg, uav, self.task, costs));
        let last_chances: Vec<Leg> = stack.extract_if(.., is_last_chance).collect();
        stack.extend(last_chances);
    }
}

/// The length of ground that the legs show, which cutting them does not change.
fn lane_m(legs: &[Leg], task: &Task) -> f64 {
    legs.iter()
        .map(|leg| leg.length_m() + task.cell.length_m)
        .sum()
}
