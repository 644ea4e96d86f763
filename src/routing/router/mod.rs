//! Min-max routing of survey legs by simulated annealing.
//!
//! Each round cuts the legs into pieces, so that a lane can change hands in its middle, rearranges
//! the pieces, and joins them again. The search is bounded by moves and seeded, so it repeats exactly.

mod anchors;
mod moves;
mod neighbours;
mod objective;
mod pieces;
mod spread;
mod state;

use fastrand::Rng;

pub use self::spread::spread;
use self::state::State;
use super::{Routes, Task, TransitCosts};

/// The temperature falls, and the objective is centred anew, this often in a round.
const STEPS_PER_ROUND: usize = 12;
const MOVES_PER_LEG_AND_ROUND: f64 = 300.0;
/// The last temperature, in turns from lane to lane.
const LAST_HEAT: f64 = 0.03;
/// The objective's softness as a share of the makespan: at a heat of 1, and at the end.
const FIRST_SOFTNESS: f64 = 0.1;
const LAST_SOFTNESS: f64 = 0.005;

/// How long and how boldly to search.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    moves: f64,
    /// The first temperature, in turns from lane to lane.
    heat: f64,
}

impl Search {
    /// Finds nearby improvements, and so leaves most legs with their UAV.
    pub fn gentle(moves: f64) -> Self {
        Self { moves, heat: 0.1 }
    }

    pub fn thorough(moves: f64) -> Self {
        Self { moves, heat: 0.3 }
    }
}

/// Routes over the same ground that are no worse.
pub fn improve(
    routes: Routes,
    search: Search,
    seed: u64,
    task: &Task,
    costs: &mut TransitCosts,
) -> Routes {
    let mut random = Rng::with_seed(seed);
    let leg_count = routes.leg_count();
    if leg_count == 0 {
        return routes;
    }
    let is_divided = routes.is_divided();
    let per_round = MOVES_PER_LEG_AND_ROUND * leg_count as f64;
    let rounds = if is_divided {
        (search.moves / per_round).ceil().max(1.0) as usize
    } else {
        1
    };
    let steps = rounds * STEPS_PER_ROUND;
    let (mut best, mut current) = (routes.clone(), routes);
    let budget = 2 * search.moves as usize + costs.work_moves();
    for round in 0..rounds {
        // Where finding ways takes all the time, even cutting the legs anew is too dear.
        if costs.work_moves() > budget {
            break;
        }
        let cut = if is_divided {
            pieces::cut(&current.by_uav, &[], task.cell, &mut random)
        } else {
            current.by_uav
        };
        let mut state = State::new(&cut, task, costs);
        for step in round * STEPS_PER_ROUND..(round + 1) * STEPS_PER_ROUND {
            let progress = step as f64 / (steps - 1) as f64;
            let falling = |first: f64, last: f64| first * (last / first).powf(progress);
            let temperature_s = task.u_turn_s() * falling(search.heat, LAST_HEAT);
            state.objective.centre(
                best.makespan_s * falling(FIRST_SOFTNESS * search.heat.sqrt(), LAST_SOFTNESS),
            );
            state.anneal(
                (search.moves / steps as f64) as usize,
                temperature_s,
                &mut random,
                costs,
            );
        }
        let by_uav = state.routes_after(None, costs);
        current = task.timed(by_uav, costs).leaving(best.unflown_m);
        if current.score_s < best.score_s {
            best = current.clone();
        }
    }
    best
}
