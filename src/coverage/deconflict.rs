//! Picks and reworks a fleet's routes so that its UAVs seldom have to give way to each other.

use super::reshape::reshape;
use crate::routing::{Routes, Task, keep_best, successive_halving};
use crate::separation::{Traffic, deconflict};

/// A job with more legs gets no more work.
const MOST_LEGS: usize = 50;

/// The best few of these routes after a conflict-directed search, best first, and scored with what
/// giving way costs. The entrants of each round share `work_per_leg` for each leg of one of them.
pub fn deconflicted(
    entrants: Vec<Routes>,
    work_per_leg: f64,
    traffic: &Traffic,
    task: &Task,
) -> Vec<Routes> {
    let count = entrants.len();
    let work = |routes: &Routes| {
        work_per_leg * routes.leg_count().min(MOST_LEGS) as f64 * task.effort / count as f64
    };
    let mut ranked = successive_halving(entrants, count, |routes, round| {
        deconflict(
            routes,
            traffic,
            work(routes) * round.effort,
            round.seed,
            task,
            &mut task.costs(),
        )
    });
    // Reshaping shortens some routes more than others, so one more short search balances them.
    if let Some(best) = ranked.first() {
        let costs = &mut task.costs();
        let reshaped = reshape(
            best.clone(),
            Some(traffic.rules.planned.radius_m),
            task,
            costs,
        );
        ranked.push(deconflict(
            &reshaped,
            traffic,
            work(best) / 2.0,
            0,
            task,
            costs,
        ));
    }
    keep_best(&mut ranked, usize::MAX);
    ranked
}
