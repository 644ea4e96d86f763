//! Reworks a fleet's routes so that its UAVs seldom have to give way to each other.

use super::reshape::reshape_apart;
use crate::routing::{Routes, SharedAir, Task, spread};

/// How many moves are usually priced.
pub const PARTING_PRICES: f64 = 3000.0;
/// Routes that lose no more than this share of their time to each other are left as they are.
const TOLERATED_HINDRANCE: f64 = 0.01;

/// Routes over the same ground, scored with what giving way costs them. About `prices` moves are priced.
pub fn apart(routes: Routes, air: &SharedAir, prices: f64, seed: u64, task: &Task) -> Routes {
    let costs = &mut task.costs();
    let hindrance_s = air.price(&routes.by_uav, task, costs).hindrance_s;
    let is_hindered =
        hindrance_s > TOLERATED_HINDRANCE * routes.makespan_s * task.fleet.len() as f64;
    let prices = if is_hindered {
        prices * task.effort
    } else {
        0.0
    };
    let parted = spread(routes, air, prices, seed, task, costs);
    let reshaped = air.scored(reshape_apart(parted.clone(), air, task, costs), task, costs);
    parted.or_better(reshaped)
}
