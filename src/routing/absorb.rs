//! Does away with sorties that are flown for a cupful, by giving their legs to others that pass by.

use super::{Route, Routes, Task, TransitCosts};
use crate::geometry::{Leg, distance_m};

/// A sortie with less than this share of the fullest one's work is worth doing away with.
const SMALL_SHARE: f64 = 0.25;
/// Each such sortie is taken to cost this share of a full one's time on top of its own, for the crew's trouble.
const TROUBLE_SHARE: f64 = 0.5;

/// The same work, without those small sorties whose legs all fit elsewhere.
pub fn absorb_small_sorties(routes: Routes, task: &Task, costs: &mut TransitCosts) -> Routes {
    let mut by_uav = routes.by_uav;
    let small_m = small_m(&by_uav);
    for uav in 0..by_uav.len() {
        // The first has a battery of its own.
        for number in (1..by_uav[uav].len()).rev() {
            if work_m(&by_uav[uav][number]) >= small_m {
                continue;
            }
            let mut rest = by_uav.clone();
            let legs = rest[uav].remove(number);
            if (legs.iter()).all(|&leg| insert(leg, &mut rest, task, costs)) {
                by_uav = rest;
            }
        }
    }
    task.timed(by_uav, costs)
}

/// The share by which its small sorties make a plan worse than its time says.
pub fn small_sorties_share(routes: &Routes) -> f64 {
    let small_m = small_m(&routes.by_uav);
    let flown = || routes.by_uav.iter().flatten().filter(|it| !it.is_empty());
    let small = flown().filter(|it| work_m(it) < small_m).count();
    TROUBLE_SHARE * small as f64 / flown().count().max(1) as f64
}

fn small_m(by_uav: &[Route]) -> f64 {
    let each_m = by_uav.iter().flatten().map(|it| work_m(it));
    SMALL_SHARE * each_m.fold(0.0, f64::max)
}

fn work_m(legs: &[Leg]) -> f64 {
    legs.iter().map(Leg::length_m).sum()
}

/// Puts a leg into the sortie that it lengthens least. False if none has room.
fn insert(leg: Leg, by_uav: &mut [Route], task: &Task, costs: &mut TransitCosts) -> bool {
    let mut best: Option<(f64, &mut Vec<Leg>, Vec<Leg>)> = None;
    for (uav, route) in task.fleet.iter().zip(by_uav) {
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
