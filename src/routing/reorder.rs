//! Puts each UAV's sorties in an order, and flies each in a direction, in which the fleet seldom meets.
//! That costs no flight, so it pays best where there are many sorties.

use fastrand::Rng;

use super::hindrance::Price;
use super::{Route, RoutedUav, SharedAir, Task, TransitCosts};
use crate::geometry::Leg;

/// Tries this many changes, each at a sortie that has to give way, and keeps those that gain.
pub fn reorder(
    by_uav: &mut [Route],
    mut price: Price,
    air: &SharedAir,
    tries: usize,
    random: &mut Rng,
    task: &Task,
    costs: &mut TransitCosts,
) -> Price {
    for _ in 0..tries {
        let Some((uav, sortie)) = price.hindered_sortie(random) else {
            break;
        };
        let Some(route) = changed(&by_uav[uav], sortie, &task.fleet[uav], random, costs) else {
            continue;
        };
        let old = std::mem::replace(&mut by_uav[uav], route);
        let new = air.price(by_uav, task, costs);
        if new.price_s < price.price_s {
            price = new;
        } else {
            by_uav[uav] = old;
        }
    }
    price
}

/// The route with this sortie in another's place, turned round, or both. None if it would not fit.
fn changed(
    route: &Route,
    sortie: usize,
    uav: &RoutedUav,
    random: &mut Rng,
    costs: &mut TransitCosts,
) -> Option<Route> {
    let (mut route, other) = (route.clone(), random.usize(..route.len()));
    route.swap(sortie, other);
    if sortie == other || random.bool() {
        route[sortie] = route[sortie].iter().rev().map(Leg::reversed).collect();
    }
    let fits = |index: usize| {
        !route[index].is_empty()
            && uav.spare_s(index, uav.cost_of(index, &route[index], costs)) >= 0.0
    };
    [sortie, other].into_iter().all(fits).then_some(route)
}
