//! Conflict-directed simulated annealing: the router's moves, priced with the forecast of what giving
//! way will cost. Many moves begin at a conflict, and each updates only the sorties that it changes.

use fastrand::Rng;

use super::Traffic;
use super::reserved_routes::{Price, ReservedRoutes, score_s};
use super::table::Side;
use crate::routing::{Move, Routes, Task, TransitCosts, cut};

/// Routes get all the work that is offered if giving way adds this share to their time, and less in proportion.
const FULL_WORK_DELAY: f64 = 0.04;
/// The legs are cut into pieces anew after this many moves have been drawn.
const DRAWS_PER_ROUND: usize = 600;
/// The first and the last temperature, in turns from lane to lane.
const TEMPERATURES_TURNS: [f64; 2] = [0.1, 0.025];
/// A move that adds more flight than this many such turns seldom pays for itself.
const LONGEST_DETOUR_TURNS: f64 = 2.0;
/// The share of the moves that begin at a conflict. The others balance and shorten the routes.
const DIRECTED_SHARE: f64 = 0.2;
/// For each sortie of a UAV, this share of the directed moves reorders or reverses whole sorties.
const REORDERING_SHARE: f64 = 0.03;

/// Routes over the same ground that are no worse once the UAVs give way, and scored with that.
/// `work` is in the reservation table's units. With none, the routes are only scored.
pub fn deconflict(
    routes: &Routes,
    traffic: &Traffic,
    work: f64,
    seed: u64,
    task: &Task,
    costs: &mut TransitCosts,
) -> Routes {
    let random = &mut Rng::with_seed(seed);
    let homes: Vec<_> = task.fleet.iter().map(|uav| uav.home).collect();
    let given = ReservedRoutes::new(&routes.by_uav, traffic, task, costs).price();
    let landings_s = given
        .landings
        .iter()
        .map(|it| it.unseparated_s + it.delay_s);
    let delay_s = landings_s.fold(0.0, f64::max) - routes.makespan_s;
    let work = work * (delay_s / (FULL_WORK_DELAY * routes.makespan_s)).min(1.0);
    let mut best = (given.score_s, routes.by_uav.clone());
    let mut current = routes.by_uav.clone();
    let mut spent = 0.0;
    let temperatures_s = TEMPERATURES_TURNS.map(|turns| turns * task.u_turn_s());
    while routes.leg_count() > 0 && spent < work && !task.control.is_cancelled() {
        let pieces = cut(&current, &homes, task.cell, random);
        let mut search = Search::new(ReservedRoutes::new(&pieces, traffic, task, costs), task);
        // The count of `work_moves` runs on from earlier rounds.
        let spent_before = spent - costs.work_moves() as f64;
        for draw in 1..=DRAWS_PER_ROUND {
            let temperature_s =
                temperatures_s[0] + (temperatures_s[1] - temperatures_s[0]) * spent / work;
            if search.try_move(temperature_s, random, costs) && search.price.score_s < best.0 {
                best = (search.price.score_s, search.routes.state.routes(costs));
            }
            spent = spent_before
                + (search.routes.forecast.table.work + draw + costs.work_moves()) as f64;
            if spent >= work {
                break;
            }
        }
        current = search.routes.state.routes(costs);
    }
    let scored = Routes {
        score_s: best.0,
        ..task.timed(best.1, costs)
    };
    scored.leaving(routes.unflown_m)
}

struct Search<'a> {
    routes: ReservedRoutes<'a>,
    price: Price,
    /// The fleet's sides of the conflicts that cost the present routes time.
    targets: Vec<Side>,
    u_turn_s: f64,
}

impl<'a> Search<'a> {
    fn new(mut routes: ReservedRoutes<'a>, task: &Task) -> Self {
        Self {
            price: routes.price(),
            targets: routes.forecast.costly_sides().collect(),
            u_turn_s: task.u_turn_s(),
            routes,
        }
    }

    /// Draws a move, and makes it by the Metropolis rule. False if the routes stay as they are.
    fn try_move(&mut self, temperature_s: f64, random: &mut Rng, costs: &mut TransitCosts) -> bool {
        let target = random.choice(&self.targets).copied();
        let target = target.filter(|_| random.f64() < DIRECTED_SHARE);
        let Some(proposal) = self.propose(target, random) else {
            return false;
        };
        let tolerated_s = -temperature_s * random.f64().ln();
        if !self.is_promising(&proposal, target.is_some(), tolerated_s, costs) {
            return false;
        }
        let undo = self.routes.apply(&proposal, costs);
        let price = self.routes.price();
        if !self.tolerates(price.score_s - self.price.score_s, tolerated_s) {
            self.routes.undo(undo, costs);
            return false;
        }
        self.price = price;
        self.targets.clear();
        self.targets.extend(self.routes.forecast.costly_sides());
        true
    }

    /// A move that begins at a piece of the target's segment, or that reorders or reverses its whole sortie.
    fn propose(&self, target: Option<Side>, random: &mut Rng) -> Option<Move> {
        let ReservedRoutes {
            state, forecast, ..
        } = &self.routes;
        let Some(Side { slot, segment, .. }) = target else {
            return state.propose(state.draw_link(None, random), random);
        };
        let sortie = slot - forecast.first_sortie;
        let sorties_per_uav = state.sorties.len() as f64 / self.price.landings.len() as f64;
        if random.f64() < REORDERING_SHARE * sorties_per_uav {
            return state.reordering(sortie, random);
        }
        let segments = &forecast.table.get(slot).segments;
        let first = segments[segment].origin;
        let last = segments.get(segment + 1).map_or(first, |next| next.origin);
        let entry = state.sorties[sortie].entries[random.usize(first..=last)];
        let either_end = entry ^ random.u32(..2);
        state.propose(state.draw_link(Some(either_end), random), random)
    }

    /// A quick test before the forecast. A directed move may save all that giving way costs, and any other
    /// is taken to save none of it.
    fn is_promising(
        &self,
        proposal: &Move,
        is_directed: bool,
        tolerated_s: f64,
        costs: &mut TransitCosts,
    ) -> bool {
        let saved_share = f64::from(u8::from(is_directed));
        let detour_s = (saved_share * self.price.delays_s() + self.u_turn_s / 2.0)
            .min(LONGEST_DETOUR_TURNS * self.u_turn_s);
        let Some(changed) =
            (self.routes.state).finishes_after(proposal, tolerated_s + detour_s, costs)
        else {
            return false;
        };
        let landings = &self.price.landings;
        let hoped_s = landings.iter().enumerate().map(|(uav, landing)| {
            let new = changed
                .iter()
                .flatten()
                .find(|(changed, _)| *changed == uav);
            new.map_or(landing.unseparated_s, |&(_, finish_s)| finish_s)
                + (1.0 - saved_share) * landing.delay_s
        });
        self.tolerates(score_s(hoped_s) - self.price.landings_score_s, tolerated_s)
    }

    /// A score is about a mean over the UAVs, and a temperature is in one UAV's seconds.
    fn tolerates(&self, rise_s: f64, tolerated_s: f64) -> bool {
        rise_s * (self.price.landings.len() as f64) < tolerated_s
    }
}
