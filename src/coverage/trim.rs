//! Shortens or drops legs wherever other legs show the same ground.

use super::cover::Cover;
use crate::geometry::Leg;
use crate::routing::{Pose, Route, Routes, Task, TransitCosts};

/// The same routes with no leg longer than coverage needs, unless shortening it would cost time.
pub fn trim_routes(routes: &Routes, task: &Task, costs: &mut TransitCosts) -> Routes {
    let legs: Vec<Leg> = routes.by_uav.iter().flatten().flatten().copied().collect();
    let mut cover = Cover::new(legs.iter().copied(), task);
    let mut sorties = Vec::new();
    for (owner, route) in routes.by_uav.iter().enumerate() {
        for (sortie, legs) in route.iter().enumerate() {
            let first = sorties
                .last()
                .map_or(0, |last: &RoutedSortie| last.legs.end);
            sorties.push(RoutedSortie {
                owner,
                sortie,
                legs: first..first + legs.len(),
            });
        }
    }
    for index in shortest_first(&legs) {
        let RoutedSortie {
            owner,
            sortie,
            legs: range,
        } = &sorties[sorties.partition_point(|sortie| sortie.legs.end <= index)];
        let (uav, leg) = (&task.fleet[*owner], legs[index]);
        let needed = cover.needed(index);
        let before = cover.legs[range.start..index].iter().rev().flatten().next();
        let after = cover.legs[index + 1..range.end].iter().flatten().next();
        let from = before.map_or(uav.start_of(*sortie), Pose::leaving);
        let to = after.map_or(uav.end(), Pose::entering);
        let mut best = costs.through(from, &[leg], to, uav);
        let one_end = needed.map(|part| [Leg::new(part.from, leg.to), Leg::new(leg.from, part.to)]);
        for option in one_end.into_iter().flatten().map(Some).chain([needed]) {
            let cost = costs.through(from, option.as_slice(), to, uav);
            if uav.flight_s(cost) <= uav.flight_s(best) + 1e-6 && cost.items <= best.items {
                (best, cover.legs[index]) = (cost, option);
            }
        }
    }
    let mut by_uav = vec![Route::new(); routes.by_uav.len()];
    for RoutedSortie {
        owner,
        sortie,
        legs,
    } in sorties
    {
        let legs: Vec<Leg> = cover.legs[legs].iter().flatten().copied().collect();
        if sortie == 0 || !legs.is_empty() {
            by_uav[owner].push(costs.joined(legs, &task.fleet[owner]));
        }
    }
    task.timed(by_uav, costs).leaving(routes.unflown_m)
}

/// Each leg shortened to what coverage needs, or None where it is not needed at all.
pub fn trim_legs(legs: &[Leg], task: &Task) -> Vec<Option<Leg>> {
    let mut cover = Cover::new(legs.iter().copied(), task);
    for index in shortest_first(legs) {
        cover.legs[index] = cover.needed(index);
    }
    cover.legs
}

/// Short legs give way first, since dropping one saves its turns too.
fn shortest_first(legs: &[Leg]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..legs.len()).collect();
    order.sort_by_cached_key(|&index| legs[index].length_m().to_bits());
    order
}

struct RoutedSortie {
    owner: usize,
    sortie: usize,
    legs: std::ops::Range<usize>,
}
