//! Turns routes into paths that fit their batteries and their missions.
//!
//! The search knows neither the holds for the camera nor the exact ground, so a sortie may overrun.
//! It is then cut by bisection to what fits, and the tail moves to where it delays the fleet least.

use super::fleet::PlacedUav;
use crate::Result;
use crate::error::refuse;
use crate::geometry::Leg;
use crate::limits::MAX_SORTIES;
use crate::payload::Cell;
use crate::routing::{Route, RoutedUav, TransitCosts};
use crate::trajectory::{SortiePath, drain_s};

/// One UAV's route, and the paths that are known to fit.
pub struct Flights<'a> {
    pub uav: &'a PlacedUav<'a>,
    pub routed: RoutedUav,
    pub costs: TransitCosts<'a>,
    pub route: Route,
    /// For the first sorties of the route.
    pub paths: Vec<SortiePath>,
}

/// Gives each sortie its path. True if work is left out, because no fresh sortie reaches it after all.
pub fn repair(fleet: &mut [Flights]) -> Result<bool> {
    let mut has_lost_work = false;
    let mut tails: Vec<(usize, Vec<Leg>)> = Vec::new();
    loop {
        if fleet.iter().map(|it| it.route.len()).sum::<usize>() > MAX_SORTIES {
            refuse!(
                TooLarge,
                "the job takes more than {MAX_SORTIES} sorties: check vehicle.endurance_s and vehicle.max_mission_items"
            );
        }
        if let Some(owner) = fleet.iter().position(|it| it.paths.len() < it.route.len()) {
            let flights = &mut fleet[owner];
            let sortie = flights.paths.len();
            let legs = &flights.route[sortie];
            if let Some(path) = flights.fitting_path(sortie, legs)? {
                flights.paths.push(path);
                continue;
            }
            let [head, mut tail] = flights.longest_part(sortie, legs)?;
            if head.is_empty() && sortie > 0 {
                has_lost_work = true;
                tail.remove(0);
                flights.route.remove(sortie);
            } else {
                flights.route[sortie] = head;
            }
            tails.push((owner, tail));
        } else if let Some((owner, tail)) = tails.pop() {
            if !tail.is_empty() && !insert(&tail, owner, fleet)? {
                fleet[owner].route.push(tail);
            }
        } else {
            return Ok(has_lost_work);
        }
    }
}

/// Cheapest insertion: adds the legs to the sortie with room whose UAV then lands first, if there is one.
fn insert(legs: &[Leg], owner: usize, fleet: &mut [Flights]) -> Result<bool> {
    let piece = fleet[owner].uav.home_entry.piece;
    let mut options = Vec::new();
    for (index, flights) in fleet.iter_mut().enumerate() {
        let Flights {
            uav,
            routed,
            costs,
            route,
            ..
        } = flights;
        let finish_s = routed.route_s(route, costs);
        // The last option is a new sortie.
        for sortie in (0..=route.len()).filter(|_| uav.home_entry.piece == piece) {
            let own = route.get(sortie).map_or(&[][..], Vec::as_slice);
            if let Some((added_s, legs)) = routed.with_inserted(sortie, own, legs, costs) {
                options.push((finish_s + added_s, index, sortie, legs));
            }
        }
    }
    options.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, index, sortie, legs) in options {
        let flights = &mut fleet[index];
        if let Some(path) = flights.fitting_path(sortie, &legs)? {
            let replaced = sortie..flights.route.len().min(sortie + 1);
            flights.route.splice(replaced.clone(), [legs]);
            flights.paths.splice(replaced, [path]);
            return Ok(true);
        }
    }
    Ok(false)
}

impl Flights<'_> {
    /// The most of the legs that fits, and the rest. Work on the way home costs little time, so the
    /// rest is taken from the sortie's start if that is less than from its end.
    fn longest_part(&self, sortie: usize, legs: &[Leg]) -> Result<[Vec<Leg>; 2]> {
        let cell = self.uav.work.cell;
        let total_m: f64 = legs.iter().map(Leg::length_m).sum();
        let parts = |kept_m: f64, keeps_start: bool| {
            let [head, tail] = split(
                legs,
                if keeps_start {
                    kept_m
                } else {
                    total_m - kept_m
                },
                cell,
            );
            if keeps_start {
                [head, tail]
            } else {
                [tail, head]
            }
        };
        let mut best = [Vec::new(), legs.to_vec()];
        let mut fits_m = 0.0;
        for keeps_start in [true, false] {
            let mut fails_m = total_m;
            while fails_m - fits_m > cell.step_m() {
                let middle_m = fits_m.midpoint(fails_m);
                let tried = parts(middle_m, keeps_start);
                if self.fitting_path(sortie, &tried[0])?.is_some() {
                    (fits_m, best) = (middle_m, tried);
                } else {
                    fails_m = middle_m;
                }
            }
        }
        Ok(best)
    }

    /// None if it overruns. A sortie with no work is as short as it can be, and always fits.
    fn fitting_path(&self, sortie: usize, legs: &[Leg]) -> Result<Option<SortiePath>> {
        let path = self.uav.path(sortie, legs, &self.costs)?;
        let timeline = path.timeline(0.0);
        let fits = drain_s(&timeline) <= path.usable_s && path.excess_items(&timeline) == 0;
        Ok((fits || legs.is_empty()).then_some(path))
    }
}

/// The legs before and after a length of work. A leg that cannot be cut there goes to the second part.
fn split(legs: &[Leg], mut mark_m: f64, cell: Cell) -> [Vec<Leg>; 2] {
    let mut tail = legs.to_vec();
    let passed = legs.iter().take_while(|leg| {
        let is_passed = leg.length_m() <= mark_m;
        mark_m -= if is_passed { leg.length_m() } else { 0.0 };
        is_passed
    });
    let mut head: Vec<Leg> = tail.drain(..passed.count()).collect();
    if let Some([first, second]) = tail.first().and_then(|leg| cell.cut(leg, mark_m)) {
        head.push(first);
        tail[0] = second;
    }
    [head, tail]
}
