//! The same moves as the plain search, priced with what the UAVs cost each other.
//!
//! That price cannot be updated a link at a time, so each move is dear and there are few. They are
//! enough to leave the work near a home to its UAV, and to untangle the shares.

use fastrand::Rng;

use super::pieces;
use super::state::State;

use crate::routing::reorder::reorder;
use crate::routing::{Routes, SharedAir, Task, TransitCosts};

const PRICES_PER_ROUND: usize = 150;
/// The first and the last temperature, in turns from lane to lane.
const HEATS: [f64; 2] = [0.4, 0.05];
/// A move that adds more flight than this many such turns seldom pays for itself.
const LONGEST_DETOUR_TURNS: f64 = 2.5;
/// At most this many moves are drawn for each that is priced.
const DRAWS_PER_PRICE: usize = 12;
/// A large job gets fewer prices, so that it compares no more pairs of legs than this for each.
const USUAL_WORK: f64 = 3000.0;
/// With more battery swaps per UAV than this, the order of the sorties matters and the moves hardly do.
const FEW_SWAPS: f64 = 3.0;
/// How many orders of the sorties are tried, and past how much work for each there are fewer.
const ORDERS_PER_SWAP: f64 = 10.0;
const ORDERS_PER_PRICE: f64 = 0.1;
const LARGE_WORK: f64 = 12_000.0;

/// Routes over the same ground that are no worse once the UAVs give way, and scored with that.
pub fn spread(
    routes: Routes,
    air: &SharedAir,
    prices: f64,
    seed: u64,
    task: &Task,
    costs: &mut TransitCosts,
) -> Routes {
    let random = &mut Rng::with_seed(seed);
    let (mut current, uavs) = (routes.by_uav, task.fleet.len() as f64);
    let swaps = current
        .iter()
        .map(|route| route.len().saturating_sub(1))
        .sum::<usize>() as f64;
    let first = air.price(&current, task, costs);
    let share_of_work = |usual: f64| (usual / first.work as f64).min(1.0);
    let orders =
        (ORDERS_PER_SWAP * swaps).min(ORDERS_PER_PRICE * prices * share_of_work(LARGE_WORK));
    let prices = prices * share_of_work(USUAL_WORK) * (FEW_SWAPS * uavs / swaps).min(1.0).powi(2);
    let mut price = reorder(
        &mut current,
        first,
        air,
        orders as usize,
        random,
        task,
        costs,
    );
    let rounds = prices as usize / PRICES_PER_ROUND;
    let (mut best_s, mut best) = (price.price_s, current.clone());
    let homes: Vec<_> = task.fleet.iter().map(|uav| uav.home).collect();
    let turn_s = task.u_turn_s();
    for round in (0..rounds).take_while(|_| routes.makespan_s > 0.0) {
        let temperature_s =
            turn_s * HEATS[0] * (HEATS[1] / HEATS[0]).powf(round as f64 / rounds as f64);
        let cut = pieces::cut(&current, &homes, task.cell, random);
        if cut.iter().flatten().all(Vec::is_empty) {
            break;
        }
        let (mut state, mut left) = (State::new(&cut, task, costs), PRICES_PER_ROUND);
        for _ in 0..left * DRAWS_PER_PRICE {
            let Some(proposal) = state.propose(random).filter(|_| left > 0) else {
                continue;
            };
            let tolerated_s = -temperature_s * random.f64().ln();
            let longest_s = tolerated_s + price.hindrance_s.min(LONGEST_DETOUR_TURNS * turn_s);
            // Giving way only adds time, so a UAV that would be the last even without it loses.
            let latest_s = price.makespan_s + tolerated_s;
            if !state.keeps_within(longest_s, latest_s, &proposal, costs) {
                continue;
            }
            left -= 1;
            let changed = state.routes_after(Some(&proposal), costs);
            let new = air.price(&changed, task, costs);
            if (new.price_s - price.price_s) * uavs < tolerated_s {
                state.apply(&proposal, costs);
                (price, current) = (new, changed);
                if price.price_s < best_s {
                    (best_s, best) = (price.price_s, current.clone());
                }
            }
        }
    }
    air.scored(
        task.timed(best, costs).leaving(routes.unflown_m),
        task,
        costs,
    )
}
