//! Does away with sorties that are flown for a cupful, by giving their legs to others that pass by.

use super::{Route, RoutedUav, Routes, Task, TransitCosts};
use crate::geometry::{Leg, distance_m};

/// A sortie with less than this share of the fullest one's work is worth doing away with.
const SMALL_SHARE: f64 = 0.25;
/// One with less than this share is worth it even after the search has made it part of the quickest routes.
const CUPFUL_SHARE: f64 = 0.1;
/// Each small sortie is taken to cost this share of a full one's time on top of its own, for the crew's trouble.
const TROUBLE_SHARE: f64 = 0.5;

/// The same work, without those small sorties whose legs all fit elsewhere.
pub fn absorb_small_sorties(routes: Routes, task: &Task, costs: &mut TransitCosts) -> Routes {
    task.timed(
        absorbed(routes.by_uav, SMALL_SHARE, &task.fleet, costs),
        costs,
    )
}

/// The same for the very smallest sorties alone. None if that changes nothing.
pub fn without_cupfuls(
    by_uav: &[Route],
    fleet: &[RoutedUav],
    costs: &mut TransitCosts,
) -> Option<Vec<Route>> {
    Some(absorbed(by_uav.to_vec(), CUPFUL_SHARE, fleet, costs)).filter(|it| it != by_uav)
}

fn absorbed(
    mut by_uav: Vec<Route>,
    share: f64,
    fleet: &[RoutedUav],
    costs: &mut TransitCosts,
) -> Vec<Route> {
    let small_m = share * fullest_m(&by_uav);
    for (index, uav) in fleet.iter().enumerate() {
        // A UAV in the air flies its first sortie anyway.
        let first = usize::from(uav.idle_s > 0.0);
        for number in (first..by_uav[index].len()).rev() {
            if work_m(&by_uav[index][number]) >= small_m {
                continue;
            }
            let mut rest = by_uav.clone();
            // The first has a battery of its own, so it keeps its place.
            let legs = match number {
                0 => std::mem::take(&mut rest[index][0]),
                _ => rest[index].remove(number),
            };
            if (legs.iter()).all(|&leg| insert(leg, &mut rest, fleet, costs)) {
                uav.skip_needless_swap(&mut rest[index], costs);
                by_uav = rest;
            }
        }
    }
    by_uav
}

/// The share by which its small sorties make a plan worse than its time says.
pub fn small_sorties_share(routes: &Routes) -> f64 {
    let small_m = SMALL_SHARE * fullest_m(&routes.by_uav);
    let flown = || routes.by_uav.iter().flatten().filter(|it| !it.is_empty());
    let small = flown().filter(|it| work_m(it) < small_m).count();
    TROUBLE_SHARE * small as f64 / flown().count().max(1) as f64
}

fn fullest_m(by_uav: &[Route]) -> f64 {
    let each_m = by_uav.iter().flatten().map(|it| work_m(it));
    each_m.fold(0.0, f64::max)
}

fn work_m(legs: &[Leg]) -> f64 {
    legs.iter().map(Leg::length_m).sum()
}

/// Puts a leg into the sortie that it lengthens least. False if none has room.
fn insert(leg: Leg, by_uav: &mut [Route], fleet: &[RoutedUav], costs: &mut TransitCosts) -> bool {
    let mut best: Option<(f64, &mut Vec<Leg>, Vec<Leg>)> = None;
    for (uav, route) in fleet.iter().zip(by_uav) {
        for (number, legs) in route.iter_mut().enumerate().filter(|it| !it.1.is_empty()) {
            let detour_m = |&(index, leg): &(usize, Leg)| {
                let from = index.checked_sub(1).map_or(uav.home, |it| legs[it].to);
                let to = legs.get(index).map_or(uav.home, |it| it.from);
                distance_m(from, leg.from) + distance_m(leg.to, to) - distance_m(from, to)
            };
            let places = (0..=legs.len()).flat_map(|it| [(it, leg), (it, leg.reversed())]);
            let nearest = places.min_by(|a, b| detour_m(a).total_cmp(&detour_m(b)));
            let mut longer = legs.clone();
            nearest.inspect(|&(index, leg)| longer.insert(index, leg));
            let [before, after] = [&*legs, &longer].map(|it| uav.cost_of(number, it, costs));
            let added_s = uav.sortie_s(number, after) - uav.sortie_s(number, before);
            if uav.spare_s(number, after) >= 0.0 && best.as_ref().is_none_or(|it| added_s < it.0) {
                best = Some((added_s, legs, longer));
            }
        }
    }
    best.map(|(_, legs, longer)| *legs = longer).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;
    use crate::geometry::Airspace;

    fn lane(east_m: f64, length_m: f64) -> Leg {
        Leg::new((east_m, 0.0).into(), (east_m, length_m).into())
    }

    /// The metres of work in each sortie of two UAVs, once the cupfuls are gone.
    fn tidied_m(routes: [Route; 2], change: impl Fn(&mut RoutedUav)) -> Option<Vec<Vec<f64>>> {
        let (settings, airspace) = (Settings::default(), Airspace::default());
        let mut fleet =
            ["a", "b"].map(|id| RoutedUav::for_tests(id, (0.0, -20.0).into(), &settings));
        fleet.iter_mut().for_each(change);
        let costs = &mut TransitCosts::new(&airspace, settings.work_profile().cell, None, None);
        let each_m = |route: &Route| Vec::from_iter(route.iter().map(|legs| work_m(legs)));
        without_cupfuls(&routes, &fleet, costs).map(|it| it.iter().map(each_m).collect())
    }

    fn with_cupful_at(number: usize) -> [Route; 2] {
        let mut own = vec![vec![lane(0.0, 1000.0)]];
        own.insert(number, vec![lane(510.0, 20.0)]);
        [own, vec![vec![lane(500.0, 900.0)]]]
    }

    #[test]
    fn a_cupful_goes_to_the_sortie_that_passes_it() {
        for number in [0, 1] {
            let expected_m = vec![vec![1000.0], vec![920.0]];
            assert_eq!(tidied_m(with_cupful_at(number), |_| ()), Some(expected_m));
        }
    }

    #[test]
    fn a_cupful_stays_if_no_tank_has_room_or_its_uav_is_in_the_air_anyway() {
        let small_tank = |uav: &mut RoutedUav| uav.first.work_m = 910.0;
        assert_eq!(tidied_m(with_cupful_at(1), small_tank), None);
        assert_eq!(tidied_m(with_cupful_at(0), |uav| uav.idle_s = 30.0), None);
    }
}
