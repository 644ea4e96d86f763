//! The redistribution step of Algorithm 2: what is left of a plan, shared among those still flying.

use geo::{BooleanOps, Polygon, unary_union};
use rayon::prelude::*;

use super::apart::{PARTING_PRICES, apart};
use super::directions::quickest_sweep;
use super::reshape::reshape;
use super::trim::trim_legs;
use crate::geometry::{Leg, Region, SEAM_M, SHORTEST_LEG_M, distance_m};
use crate::routing::tour;
use crate::routing::{Routes, Task};
use crate::routing::{Search, improve};
use crate::routing::{share, share_after};

/// UAVs keep their own work unless a fresh division lands this much sooner.
const WORTH_A_CHANGE: f64 = 0.02;
const MOVES_PER_LEG: f64 = 1500.0;
const MOST_MOVES: f64 = 300_000.0;
/// For legs that a payload has laid. Twice as many gain under 1 % on 80 ha, where tank and battery leave little to choose.
const MOST_LAID_MOVES: f64 = 150_000.0;

/// Legs, each with the UAV that was to fly it if that one still can.
pub type Left = Vec<(Option<usize>, Leg)>;

/// Routes over the legs that are left of each pass, and new lanes wherever those do not suffice.
/// The passes' tasks differ only in their ground and direction.
pub fn resume(passes: &[(Left, Task)]) -> Routes {
    let task = &passes[0].1;
    let (mut own, mut loose) = (vec![Vec::new(); task.fleet.len()], Vec::new());
    let mut count = 0;
    for (left, task) in passes {
        let mut group = Vec::new();
        for (owner, leg) in fitted(left, task) {
            owner.map_or(&mut group, |uav| &mut own[uav]).extend(leg);
            count += 1;
        }
        loose.push(group);
    }
    routed(&own, &loose, count, task)
}

/// Routes over exactly these legs, which may be cut but not moved or shortened.
pub fn route_as_laid(legs: &Left, task: &Task) -> Routes {
    let (mut own, mut loose) = (vec![Vec::new(); task.fleet.len()], Vec::new());
    for &(owner, leg) in legs {
        owner.map_or(&mut loose, |uav| &mut own[uav]).push(leg);
    }
    routed(&own, &[loose], legs.len(), task)
}

/// The ground and the airspace may have changed since the legs were laid. None is a leg that is not needed.
fn fitted(left: &Left, task: &Task) -> impl Iterator<Item = (Option<usize>, Option<Leg>)> {
    let (mut owners, mut legs): (Vec<_>, Vec<_>) = left
        .iter()
        .flat_map(|&(owner, leg)| {
            flyable_parts(leg, task)
                .into_iter()
                .map(move |part| (owner, part))
        })
        .unzip();
    legs.extend(lanes_for_the_rest(&legs, task));
    owners.resize(legs.len(), None);
    owners.into_iter().zip(trim_legs(&legs, task))
}

fn routed(own: &[Vec<Leg>], loose: &[Vec<Leg>], count: usize, task: &Task) -> Routes {
    let most_moves = task.layout.map_or(MOST_MOVES, |_| MOST_LAID_MOVES);
    let moves = (MOVES_PER_LEG * count as f64).min(most_moves) * task.effort;
    let attempts = [Search::gentle(moves), Search::thorough(moves)]
        .into_par_iter()
        .enumerate()
        .map(|(attempt, search)| {
            let costs = &mut task.costs();
            let mut routes = share_after(own, tour(loose, &task.fleet[0], costs), task, costs);
            if attempt > 0 {
                let all = own.iter().chain(loose).flatten().copied().collect();
                routes = routes.or_better(share(tour([&all], &task.fleet[0], costs), task, costs));
            }
            let routes = improve(routes, search, attempt as u64, task, costs);
            match task.air {
                Some(air) => apart(routes, air, PARTING_PRICES, attempt as u64, task),
                None => reshape(routes, task, costs),
            }
        });
    let attempts: Vec<Routes> = attempts.collect();
    let is_worth_it =
        attempts[1].score_s < attempts[0].score_s - WORTH_A_CHANGE * attempts[0].makespan_s;
    attempts[usize::from(is_worth_it)].clone()
}

fn flyable_parts(leg: Leg, task: &Task) -> Vec<Leg> {
    let axes = leg.axes();
    let (from, to) = (axes.to_turned(leg.from), axes.to_turned(leg.to));
    // Spans would cut a leg that runs on a wall.
    if task.airspace.is_clear(leg.from, leg.to)
        && distance_m(task.airspace.nearest(leg.from), leg.from) < SEAM_M
    {
        return vec![leg];
    }
    let spans = task
        .airspace
        .open_spans(axes, from.y)
        .into_iter()
        .map(|span| (span.0.max(from.x), span.1.min(to.x)));
    let long_enough = spans.filter(|span| span.1 - span.0 >= SHORTEST_LEG_M);
    long_enough
        .map(|span| Leg::new(axes.to_frame(span.0, from.y), axes.to_frame(span.1, from.y)))
        .collect()
}

/// Lanes over the ground that these legs do not show.
fn lanes_for_the_rest(legs: &[Leg], task: &Task) -> Vec<Leg> {
    let strips: Vec<Polygon> = legs
        .iter()
        .map(|leg| task.cell.strip(leg, 3.0 * SEAM_M))
        .collect();
    let rest = task.ground.difference(&unary_union(&strips));
    let regions = rest.iter().map(|part| Region::of([part]));
    regions
        .filter_map(|part| Some(quickest_sweep(&part, task)?.legs(&part, task)))
        .flatten()
        .collect()
}
