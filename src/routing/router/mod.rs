//! Min-max routing of legs by simulated annealing.
//!
//! Each round cuts the legs into pieces, so that a lane can change hands in its middle, rearranges
//! the pieces, and joins them again. The search is bounded by moves and seeded, so it repeats exactly.

mod anchors;
mod halving;
mod moves;
mod neighbours;
mod objective;
mod pieces;
mod pricing;
mod state;
#[cfg(test)]
mod tests;

use fastrand::Rng;

pub use self::halving::{keep_best, successive_halving};
pub use self::moves::Move;
pub use self::objective::soft_max_s;
pub use self::pieces::cut;
pub use self::state::{Change, State};
use super::{Routes, Task, TransitCosts};

/// The temperature falls, and the objective is centred anew, this often in a round.
const STEPS_PER_ROUND: usize = 12;
const MOVES_PER_LEG_AND_ROUND: f64 = 300.0;
/// The last temperature, in turns from lane to lane.
const LAST_TEMPERATURE_TURNS: f64 = 0.03;
/// The objective's softness as a share of the makespan: at a temperature of one turn, and at the end.
const FIRST_SOFTNESS: f64 = 0.1;
const LAST_SOFTNESS: f64 = 0.005;
/// A move's first link may be this many temperatures longer than the link that it replaces.
const GAIN_SLACK: f64 = 1.0;

/// How long to search, and from what temperature.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    moves: f64,
    temperature_turns: f64,
}

impl Search {
    /// Finds nearby improvements, and so leaves most legs with their UAV.
    pub fn gentle(moves: f64) -> Self {
        Self {
            moves,
            temperature_turns: 0.1,
        }
    }

    pub fn thorough(moves: f64) -> Self {
        Self {
            moves,
            temperature_turns: 0.3,
        }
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
    let random = &mut Rng::with_seed(seed);
    let leg_count = routes.leg_count();
    if leg_count == 0 {
        return routes;
    }
    let is_divided = routes.is_divided();
    let rounds = match is_divided {
        true => (search.moves / (MOVES_PER_LEG_AND_ROUND * leg_count as f64))
            .ceil()
            .max(1.0) as usize,
        false => 1,
    };
    let steps = rounds * STEPS_PER_ROUND;
    let u_turn_s = task.u_turn_s();
    let mut best = routes.clone();
    let mut current = routes;
    let budget = 2 * search.moves as usize + costs.work_moves();
    for round in 0..rounds {
        // Where finding ways takes all the time, even cutting the legs anew is too slow.
        if costs.work_moves() > budget || task.control.is_cancelled() {
            break;
        }
        let pieces = match is_divided {
            true => cut(&current.by_uav, &[], task.cell, random),
            false => current.by_uav,
        };
        let mut state = State::new(&pieces, task, costs);
        for step in round * STEPS_PER_ROUND..(round + 1) * STEPS_PER_ROUND {
            if task.control.is_cancelled() {
                return best;
            }
            let progress = step as f64 / (steps - 1) as f64;
            let falling = |first: f64, last: f64| first * (last / first).powf(progress);
            let temperature_s =
                u_turn_s * falling(search.temperature_turns, LAST_TEMPERATURE_TURNS);
            let softness = falling(
                FIRST_SOFTNESS * search.temperature_turns.sqrt(),
                LAST_SOFTNESS,
            );
            state.objective.centre(best.makespan_s * softness);
            state.anneal(
                (search.moves / steps as f64) as usize,
                temperature_s,
                random,
                costs,
            );
        }
        current = task
            .timed(state.routes(costs), costs)
            .leaving(best.unflown_m);
        if current.score_s < best.score_s {
            best = current.clone();
        }
    }
    best
}

impl State<'_> {
    /// Draws this many moves at one temperature, and makes those that pass the Metropolis rule.
    fn anneal(
        &mut self,
        moves: usize,
        temperature_s: f64,
        random: &mut Rng,
        costs: &mut TransitCosts,
    ) {
        // Searching for ways counts as moves, so that a maze gets fewer of them.
        let budget = moves + costs.work_moves();
        let slack_s = GAIN_SLACK * temperature_s;
        for done in 0..moves {
            let link = self.draw_link(None, random);
            // The gain criterion of Lin and Kernighan: a good move can be begun with a link that saves time.
            if !self.may_be_quicker(link, self.links_s[link[0] as usize] + slack_s, costs) {
                continue;
            } else if done + costs.work_moves() > budget {
                break;
            }
            if let Some(proposal) = self.propose(link, random) {
                let tolerated_s = -temperature_s * random.f64().ln();
                let finishes = self.finishes_after(&proposal, tolerated_s, costs);
                if finishes.is_some_and(|finishes| self.rise_s(finishes) < tolerated_s) {
                    self.apply(&proposal, costs);
                }
            }
        }
    }
}
