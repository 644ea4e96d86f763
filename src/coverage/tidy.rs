//! Mends what obstacles make of a plain planner's routes.
//!
//! An obstacle breaks lanes into slivers, and an order that is blind to it flies round it again and
//! again. Here the legs are put in a better order, and slivers that follow each other are merged.

use super::reshape::reshape;
use super::trim::trim_routes;
use crate::routing::{Routes, Search, Task, improve};

const MOVES_PER_LEG: f64 = 600.0;
const MOST_MOVES: f64 = 200_000.0;
/// Merged slivers can call for another order.
const ROUNDS: u64 = 2;

/// In the open, or with the paper's motion, the routes stay as the paper's algorithm made them.
pub fn tidy(routes: Routes, task: &Task) -> Routes {
    if task.airspace.is_unbounded() || !task.has_corner_penalty() {
        return routes;
    }
    let costs = &mut task.costs();
    (0..ROUNDS).fold(routes, |routes, seed| {
        let moves = (MOVES_PER_LEG * routes.leg_count() as f64).min(MOST_MOVES) * task.effort;
        let ordered = improve(routes, Search::thorough(moves), seed, task, costs);
        reshape(trim_routes(&ordered, task, costs), None, task, costs)
    })
}
