//! Keeps vehicles on fixed paths apart by waiting alone.
//!
//! A vehicle waits only where no other has still to pass, so a wait blocks nobody and two vehicles
//! never meet head-on. The stretch from one such place to the next is reserved as a whole, first come
//! first served. A vehicle that has not left, or that is back, is an obstacle.

use rustc_hash::FxHashMap;

use crate::geometry::{Point, distance_m};

/// A point of a path. Those of one path are close together, compared with the separation.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// None where the vehicle is in nobody's way, as an aircraft on the ground is.
    pub at: Option<Point>,
    /// When the vehicle is here if it never waits.
    pub arrive_s: f64,
    pub depart_s: f64,
    pub may_wait: bool,
}

pub struct WaitingRules {
    /// Between marks, so it must hold their spacing too.
    pub apart_m: f64,
    /// Two vehicles are never at one place within this time.
    pub margin_s: f64,
    /// A stop loses this much in any case.
    pub shortest_wait_s: f64,
}

/// The wait at each mark of each path. None if the vehicles block each other for good.
pub fn waits_s(paths: &[Vec<Mark>], rules: &WaitingRules) -> Option<Vec<Vec<f64>>> {
    let zeros = || Vec::from_iter(paths.iter().map(|path| vec![0.0; path.len()]));
    let mut schedule = Schedule {
        paths,
        rules,
        near: near_marks(paths, rules.apart_m),
        reached: vec![0; paths.len()],
        delays_s: zeros(),
        waits_s: zeros(),
    };
    loop {
        let mut moving = Vec::from_iter(
            (0..paths.len()).filter(|&it| schedule.reached[it] + 1 < paths[it].len()),
        );
        if moving.is_empty() {
            return Some(schedule.waits_s);
        }
        moving.sort_by(|&a, &b| schedule.ready_s(a).total_cmp(&schedule.ready_s(b)));
        let (vehicle, end) =
            (moving.into_iter()).find_map(|it| Some((it, schedule.next_refuge(it)?)))?;
        schedule.reserve(vehicle, end);
    }
}

/// A vehicle, and a mark of its path.
type Place = (usize, usize);

struct Schedule<'a> {
    paths: &'a [Vec<Mark>],
    rules: &'a WaitingRules,
    /// For each mark, the other vehicles' marks that are too near.
    near: Vec<Vec<Vec<Place>>>,
    /// The mark up to which each path is reserved.
    reached: Vec<usize>,
    /// The sum of the waits before each reserved mark.
    delays_s: Vec<Vec<f64>>,
    waits_s: Vec<Vec<f64>>,
}

impl Schedule<'_> {
    fn ready_s(&self, vehicle: usize) -> f64 {
        let mark = self.reached[vehicle];
        self.paths[vehicle][mark].depart_s + self.delays_s[vehicle][mark]
    }

    /// The next mark at which it can stay for good. None if another vehicle stands in the way, or there is none yet.
    fn next_refuge(&self, vehicle: usize) -> Option<usize> {
        let path = &self.paths[vehicle];
        for index in self.reached[vehicle] + 1..path.len() {
            let near = &self.near[vehicle][index];
            if near
                .iter()
                .any(|&(other, mark)| mark == self.reached[other])
            {
                return None;
            }
            let is_private = near.iter().all(|&(other, mark)| mark < self.reached[other]);
            if is_private && (path[index].may_wait || index + 1 == path.len()) {
                return Some(index);
            }
        }
        None
    }

    fn reserve(&mut self, vehicle: usize, end: usize) {
        let start = self.reached[vehicle];
        let delay_s = self.delays_s[vehicle][start];
        let mut barred_s = Vec::new();
        for index in start + 1..=end {
            let own_s = held_s(&self.paths[vehicle], index);
            for &(other, mark) in self.near[vehicle][index]
                .iter()
                .filter(|it| it.1 < self.reached[it.0])
            {
                let theirs_s = held_s(&self.paths[other], mark);
                let late_s = self.delays_s[other][mark] - delay_s;
                let first_s = theirs_s[0] + late_s - self.rules.margin_s - own_s[1];
                let last_s = theirs_s[1] + late_s + self.waits_s[other][mark] + self.rules.margin_s
                    - own_s[0];
                // It may stay at the end, so it must come there last.
                barred_s.push((if index == end { f64::MIN } else { first_s }, last_s));
            }
        }
        barred_s.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut wait_s = 0.0;
        for (first_s, last_s) in barred_s {
            if (first_s..last_s).contains(&wait_s) {
                wait_s = last_s.max(self.rules.shortest_wait_s).ceil();
            }
        }
        self.waits_s[vehicle][start] = wait_s;
        self.delays_s[vehicle][start + 1..=end].fill(delay_s + wait_s);
        self.reached[vehicle] = end;
    }
}

/// From halfway to a mark until halfway to the next, so that no moment between two marks goes unchecked.
fn held_s(path: &[Mark], index: usize) -> [f64; 2] {
    let Mark {
        arrive_s, depart_s, ..
    } = path[index];
    let placed = |index: Option<usize>| path.get(index?).filter(|it| it.at.is_some());
    [
        placed(index.checked_sub(1)).map_or(arrive_s, |it| it.depart_s.midpoint(arrive_s)),
        placed(Some(index + 1)).map_or(depart_s, |it| it.arrive_s.midpoint(depart_s)),
    ]
}

fn near_marks(paths: &[Vec<Mark>], apart_m: f64) -> Vec<Vec<Vec<Place>>> {
    let cell = |at: Point| {
        (
            (at.x / apart_m).floor() as i64,
            (at.y / apart_m).floor() as i64,
        )
    };
    let mut grid: FxHashMap<_, Vec<(Place, Point)>> = FxHashMap::default();
    let mut near = Vec::from_iter(paths.iter().map(|path| vec![Vec::new(); path.len()]));
    for (vehicle, path) in paths.iter().enumerate() {
        let placed =
            || (path.iter().enumerate()).filter_map(|(index, mark)| Some((index, mark.at?)));
        for (index, at) in placed() {
            let (column, row) = cell(at);
            let cells = (0..9).filter_map(|it| grid.get(&(column - 1 + it % 3, row - 1 + it / 3)));
            for &((other, mark), _) in cells.flatten().filter(|it| distance_m(it.1, at) < apart_m) {
                near[vehicle][index].push((other, mark));
                near[other][mark].push((vehicle, index));
            }
        }
        placed().for_each(|(index, at)| {
            grid.entry(cell(at))
                .or_default()
                .push(((vehicle, index), at))
        });
    }
    near
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULES: WaitingRules = WaitingRules {
        apart_m: 5.0,
        margin_s: 10.0,
        shortest_wait_s: 5.0,
    };

    /// 100 m at 1 m/s.
    fn path(from: (f64, f64), step: (f64, f64)) -> Vec<Mark> {
        let mark = |time_s: f64| Mark {
            at: Some(Point::from(from) + Point::from(step) * time_s),
            arrive_s: time_s,
            depart_s: time_s,
            may_wait: true,
        };
        (0..=100).map(f64::from).map(mark).collect()
    }

    #[test]
    fn one_waits_short_of_a_crossing() {
        let paths = [
            path((-50.0, 0.0), (1.0, 0.0)),
            path((0.0, -50.0), (0.0, 1.0)),
        ];
        let waits_s = waits_s(&paths, &RULES).unwrap();
        assert_eq!(waits_s[0].iter().sum::<f64>(), 0.0);
        assert!((15.0..20.0).contains(&waits_s[1][45]));
    }

    #[test]
    fn with_no_margin_one_still_waits() {
        let rules = WaitingRules {
            margin_s: 0.0,
            ..RULES
        };
        let mut later = path((0.0, -50.0), (0.0, 1.0));
        for mark in &mut later {
            (mark.arrive_s, mark.depart_s) = (mark.arrive_s + 0.3, mark.depart_s + 0.3);
        }
        let waits_s = waits_s(&[path((-50.0, 0.0), (1.0, 0.0)), later], &rules).unwrap();
        assert!(waits_s.iter().flatten().sum::<f64>() >= 5.0);
    }

    #[test]
    fn two_that_swap_places_on_one_track_are_refused() {
        let paths = [
            path((0.0, 0.0), (1.0, 0.0)),
            path((100.0, 0.0), (-1.0, 0.0)),
        ];
        assert!(waits_s(&paths, &RULES).is_none());
    }
}
