//! How much search a job gets. The counts here are those of an ordinary field at an `effort` of 1, and one
//! scale applies to the layouts and to the moves of the final. The conflict-directed search goes by `effort`
//! and the legs alone. All were chosen on the fields of `docs/benchmarks.md`.

use crate::geometry::Leg;
use crate::routing::Task;

/// How many of a plot's best lane directions get combs, and how many get the first layouts of an evolution.
pub const COMB_DIRECTIONS: f64 = 4.0;
pub const SWEEP_DIRECTIONS: f64 = 3.0;
/// How many of those first layouts are routed.
pub const FIRST_POPULATION: f64 = 16.0;
/// Evolution stops after this many generations with no gain.
pub const PATIENCE: f64 = 5.0;
/// The mutations that each of several plots gets by itself, judged with no route.
pub const PLOT_MUTATIONS: f64 = 200.0;
/// The router's moves for each leg: to judge a layout, which is not scaled, and in the first round of the final.
pub const QUICK_MOVES_PER_LEG: f64 = 35.0;
pub const FINAL_MOVES_PER_LEG: f64 = 200.0;
/// In the final, routes that the conflict-directed search will rework need fewer.
pub const FINAL_MOVES_PER_LEG_IN_TRAFFIC: f64 = 130.0;
/// In the final, a single sortie has no lanes to hand over, which is what takes most moves.
pub const FINAL_MOVES_PER_LEG_ALONE: f64 = 50.0;
pub const FINALISTS: usize = 4;
/// For each leg, the work of one round of the conflict-directed search, which its entrants share.
pub const CONFLICT_WORK_PER_LEG: f64 = 4200.0;
/// Unpolished layouts enter that search for as long as they have this many legs together.
pub const UNPOLISHED_LEGS: usize = 160;
pub const MOST_ENTRANTS: usize = 8;

/// Past this many lanes the scale falls, so that the planning time grows with the root of the size.
const LARGE_LANES: f64 = 150.0;
/// What an edge of the field, and a move's worth of finding ways round obstacles, each count as in lanes.
const LANES_PER_EDGE: f64 = 0.1;
const LANES_PER_WAY_MOVE: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    scale: f64,
}

impl Budget {
    /// `way_moves` is what the ways round obstacles took to find for one layout, in moves of the router.
    pub fn new(task: &Task, way_moves: usize) -> Self {
        let edges = || task.plots.iter().flat_map(|plot| &plot.edges);
        let lanes = edges().map(Leg::length_m).sum::<f64>() / 4.0 / task.cell.width_m
            + LANES_PER_EDGE * edges().count() as f64
            + LANES_PER_WAY_MOVE * way_moves as f64;
        Self {
            scale: task.effort * (LARGE_LANES / lanes).sqrt().min(1.0),
        }
    }

    pub fn scaled(self, usual: f64) -> f64 {
        usual * self.scale
    }

    /// Never less than 1.
    pub fn count(self, usual: f64) -> usize {
        (self.scaled(usual).ceil() as usize).max(1)
    }
}
