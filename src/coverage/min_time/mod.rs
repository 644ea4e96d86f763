//! The default planner. Evolution and combs propose lane layouts, and successive halving picks the one
//! whose min-max routes land first: once for the flight alone, and for a fleet again with giving way.
//!
//! All work is counted and all chance is seeded, so the plan depends neither on the clock nor on the
//! number of threads.

mod blocks;
mod budget;
mod comb;
mod evolution;
mod generator;
mod headland;
mod layout;
mod spiral;

use geo::{Area, ConvexHull};

use self::budget::{
    COMB_DIRECTIONS, CONFLICT_WORK_PER_LEG, FINAL_MOVES_PER_LEG, FINAL_MOVES_PER_LEG_ALONE,
    FINAL_MOVES_PER_LEG_IN_TRAFFIC, FINALISTS, MOST_ENTRANTS, UNPOLISHED_LEGS,
};
use self::comb::combs;
use self::evolution::Evolution;
use super::deconflict::deconflicted;
use super::reshape::reshape;
use super::trim::trim_routes;
use crate::routing::{Routes, Search, Task, improve, keep_best, successive_halving};
use crate::separation::Traffic;

/// A plot that fills less of its convex hull has arms, each of which may want lanes of its own direction.
const COMPACT_SHARE: f64 = 0.8;
/// A comb cuts the whole plot once for each part of a headland, which is too slow with more edges.
const MOST_COMB_EDGES: usize = 2000;

/// The best routes first. There are several only with `traffic`, whose cost is known only roughly.
pub fn routes(task: &Task, traffic: Option<&Traffic>) -> Vec<Routes> {
    let evolution = Evolution::new(task);
    let budget = evolution.budget;
    let first = &evolution.first.routes;
    let mut pool = proposals(&evolution, task);
    keep_best(&mut pool, MOST_ENTRANTS);
    if task.control.is_cancelled() {
        return pool;
    }
    let finalists = successive_halving(pool.clone(), FINALISTS, |routes, round| {
        let per_leg = match routes.is_divided() {
            true if traffic.is_some() => FINAL_MOVES_PER_LEG_IN_TRAFFIC,
            true => FINAL_MOVES_PER_LEG,
            false => FINAL_MOVES_PER_LEG_ALONE,
        };
        let moves = round.effort * budget.scaled(per_leg) * routes.leg_count() as f64;
        polished(routes, moves, round.seed, task)
    });
    let Some(traffic) = traffic else {
        return vec![finalists.into_iter().fold(first.clone(), Routes::or_better)];
    };
    // On a small field, giving way costs more than the layouts differ by. So many are tried, and with
    // their lanes still straight, which lets them change hands.
    let unpolished = (UNPOLISHED_LEGS / first.leg_count().max(1)).min(MOST_ENTRANTS - 1);
    let costs = &mut task.costs();
    let mut entrants = finalists;
    entrants.truncate(MOST_ENTRANTS - unpolished);
    entrants.extend(
        pool.iter()
            .take(unpolished)
            .map(|it| trim_routes(it, task, costs)),
    );
    deconflicted(entrants, CONFLICT_WORK_PER_LEG, traffic, task)
}

/// The combs of a job that suits them, and the evolved layouts. Those seldom beat a good comb on a compact
/// plot, where they are bred only if more effort is asked for.
fn proposals(evolution: &Evolution, task: &Task) -> Vec<Routes> {
    let first = &evolution.first.routes;
    let suits_combs = first.is_divided() && first.unflown_m == 0.0 && task.sweep.is_none();
    let mut pool = match &evolution.generators[..] {
        [generator] if suits_combs && generator.plot.edges.len() <= MOST_COMB_EDGES => {
            combs(generator, evolution.budget.count(COMB_DIRECTIONS), first)
        }
        _ => Vec::new(),
    };
    let trusts_comb = pool
        .first()
        .is_some_and(|comb| comb.score_s < first.score_s)
        && task.effort <= 1.0
        && task.ground.unsigned_area() > COMPACT_SHARE * task.ground.convex_hull().unsigned_area();
    match trusts_comb {
        true => pool.push(first.clone()),
        false => pool.extend(evolution.run().into_iter().map(|it| it.routes)),
    }
    pool
}

/// Annealed, trimmed and reshaped. That shortens some routes more than others, so a gentle search balances them again.
fn polished(routes: &Routes, moves: f64, seed: u64, task: &Task) -> Routes {
    let costs = &mut task.costs();
    let routed = improve(routes.clone(), Search::thorough(moves), seed, task, costs);
    let reshaped = reshape(trim_routes(&routed, task, costs), None, task, costs);
    improve(reshaped, Search::gentle(moves / 4.0), seed, task, costs)
}
