//! Sorties over laid lanes that go out on one lane and come back on the next, so that the work advances as a block.
//!
//! Such a *pair* of lanes has no transit along it. A sortie takes whole pairs, and spends what it has left on
//! the far end of a further pair, between its way out and its way back. The near end of that pair needs no
//! transit either, and goes to a later sortie, which is filled from the next near end in the same way.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::absorb::absorb_small_sorties;
use super::front::runs_along;
use super::{Route, RoutedUav, Routes, Task, TransitCosts, nearest_first};
use crate::geometry::{Axes, Leg, Point, SHORTEST_LEG_M, distance_m};
use crate::limits::MAX_SORTIES;

/// Legs whose lines are nearer than this are parts of one lane.
const SAME_LANE_M: f64 = 0.5;
/// A pair is not cut into parts shorter than this many lane widths, whose turns would cost more than they fill.
const SHORTEST_PART_LANES: f64 = 8.0;
/// Legs across the lanes are handed out in pieces of at most this share of a UAV's range.
const CROSS_PIECE_SHARE: f64 = 0.05;
const MOST_NEAR_ENDS: usize = 12;
const MOST_CUTS: f64 = 32.0;
const CUT_HALVINGS: usize = 8;
const DEADLINE_HALVINGS: usize = 9;

/// The legs of two neighbouring lanes, each in order and directed away from the pads.
#[derive(Clone)]
struct Pair {
    lanes: [Vec<Leg>; 2],
    /// Its x grows away from the pads.
    axes: Axes,
}

/// The work that no sortie has yet.
#[derive(Clone)]
struct Open {
    pairs: VecDeque<Pair>,
    /// The near ends of pairs whose far ends are taken.
    near_ends: VecDeque<Pair>,
    /// Legs in other directions, and pairs too long for a sortie.
    others: Vec<Leg>,
    /// If not, a far end is taken only where its near end fits the next sortie. That is tidier, and fills fewer tanks.
    near_ends_may_wait: bool,
}

/// A few routes over all the legs, in which each UAV has a block of lanes. None if some leg fits no such sortie.
pub fn out_and_back(legs: &[Leg], axes: Axes, task: &Task) -> Vec<Routes> {
    let homes = task.fleet.iter().map(|uav| uav.home);
    let pads = homes.fold(Point::zero(), |sum, home| sum + home) / task.fleet.len() as f64;
    let open = Open::of(legs, axes, pads, task);
    // Each UAV takes the block on the side of its pad.
    let mut order: Vec<usize> = (0..task.fleet.len()).collect();
    order.sort_by(|&a, &b| {
        axes.to_turned(task.fleet[a].home)
            .y
            .total_cmp(&axes.to_turned(task.fleet[b].home).y)
    });
    let ways = [(false, true), (true, true), (false, false), (true, false)];
    let routes = ways
        .into_par_iter()
        .filter_map(|(is_mirrored, near_ends_may_wait)| {
            let (mut open, mut order) = (open.clone(), order.clone());
            open.near_ends_may_wait = near_ends_may_wait;
            if is_mirrored {
                open.pairs.make_contiguous().reverse();
                order.reverse();
            }
            let costs = &mut task.costs();
            shared(&open, &order, task, costs).map(|it| absorb_small_sorties(it, task, costs))
        });
    routes.collect()
}

/// Hands the work to the UAVs in this order, each up to the earliest deadline that leaves none over.
fn shared(open: &Open, order: &[usize], task: &Task, costs: &mut TransitCosts) -> Option<Routes> {
    let mut routes_by = |deadline_s: f64| {
        let mut open = open.clone();
        let mut by_uav = vec![Route::new(); order.len()];
        for &uav in order {
            by_uav[uav] = open.route(&task.fleet[uav], deadline_s, task, costs);
        }
        open.is_empty().then(|| task.timed(by_uav, costs))
    };
    let mut best = routes_by(f64::INFINITY)?;
    let mut too_soon_s = 0.9 * best.makespan_s / order.len() as f64;
    let mut in_time_s = best.makespan_s;
    for _ in (0..DEADLINE_HALVINGS).filter(|_| order.len() > 1) {
        let deadline_s = too_soon_s.midpoint(in_time_s).min(1.15 * too_soon_s);
        match routes_by(deadline_s) {
            Some(routes) => {
                in_time_s = deadline_s;
                best = best.or_better(routes);
            }
            None => too_soon_s = deadline_s,
        }
    }
    Some(best)
}

impl Open {
    /// Pairs from one side to the other ahead of the pads, and then back again behind them.
    fn of(legs: &[Leg], axes: Axes, pads: Point, task: &Task) -> Self {
        let (along, across): (Vec<Leg>, Vec<Leg>) =
            legs.iter().partition(|it| runs_along(it, axes));
        let shortest_m = SHORTEST_PART_LANES * task.cell.width_m;
        let mut sides: [Vec<Leg>; 2] = Default::default();
        for leg in along {
            let is_ahead = |at: Point| axes.to_turned(at - pads).x > 0.0;
            let leg = if axes.to_turned(leg.to - leg.from).x > 0.0 {
                leg
            } else {
                leg.reversed()
            };
            let abeam_m = axes.to_turned(pads - leg.from).x;
            if abeam_m.min(leg.length_m() - abeam_m) > 2.0 * shortest_m {
                sides[0].push(Leg::new(leg.at(abeam_m), leg.to));
                sides[1].push(Leg::new(leg.at(abeam_m), leg.from));
            } else if is_ahead((leg.from + leg.to) / 2.0) {
                sides[0].push(leg);
            } else {
                sides[1].push(leg.reversed());
            }
        }
        let mut pairs = VecDeque::new();
        for (mut legs, axes) in sides.into_iter().zip([axes, axes.reversed()]) {
            let start = |leg: &Leg| axes.to_turned(leg.from);
            legs.sort_by(|a, b| start(a).y.total_cmp(&start(b).y));
            let mut lanes: Vec<Vec<Leg>> = (legs
                .chunk_by(|a, b| start(b).y - start(a).y < SAME_LANE_M))
            .map(<[Leg]>::to_vec)
            .collect();
            (lanes.iter_mut())
                .for_each(|lane| lane.sort_by(|a, b| start(a).x.total_cmp(&start(b).x)));
            pairs.extend(lanes.chunks(2).map(|two| Pair {
                lanes: [two[0].clone(), two.get(1).cloned().unwrap_or_default()],
                axes,
            }));
        }
        Self {
            pairs,
            near_ends: VecDeque::new(),
            near_ends_may_wait: true,
            others: across
                .iter()
                .flat_map(|leg| pieces(leg, &task.fleet[0]))
                .collect(),
        }
    }

    fn is_empty(&self) -> bool {
        self.pairs.is_empty() && self.near_ends.is_empty() && self.others.is_empty()
    }

    /// Takes one UAV's sorties, up to the deadline.
    fn route(
        &mut self,
        uav: &RoutedUav,
        deadline_s: f64,
        task: &Task,
        costs: &mut TransitCosts,
    ) -> Route {
        let mut route = Route::new();
        let mut left_s = deadline_s - uav.ready_s;
        while route.len() <= MAX_SORTIES {
            let mut sortie = Filling {
                uav,
                number: route.len(),
                left_s,
                shortest_m: SHORTEST_PART_LANES * task.cell.width_m,
                legs: Vec::new(),
                costs,
            };
            self.fill(&mut sortie);
            let Filling { legs, number, .. } = sortie;
            if legs.is_empty() && number > 0 {
                break;
            }
            left_s -= match legs.is_empty() {
                true => uav.empty_sortie_s(number),
                false => uav.sortie_s(number, uav.cost_of(number, &legs, costs)),
            };
            route.push(costs.joined(legs, uav));
        }
        route
    }

    fn fill(&mut self, sortie: &mut Filling) {
        // A pair that no full sortie holds gives up its near end, or else is flown in pieces with the others.
        while let Some(pair) = self
            .pairs
            .pop_front_if(|it| !sortie.could_hold(&it.flown()))
        {
            if let Some([near, far]) = sortie.shortened(&pair) {
                self.near_ends.push_back(near);
                self.pairs.push_front(far);
            } else {
                (self.others).extend(pair.flown().iter().flat_map(|leg| pieces(leg, sortie.uav)));
            }
        }
        let near_ends: Vec<Leg> = self.near_ends.iter().flat_map(Pair::flown).collect();
        let first = self.pairs.front().map_or(Vec::new(), Pair::flown);
        // Near ends wait only if they neither fit beside a whole pair nor fill a sortie of their own.
        let must_wait =
            !sortie.could_hold(&[&near_ends[..], &first].concat()) && sortie.could_hold(&near_ends);
        if !must_wait
            && let Some(turn) = sortie.take_whole(&mut self.near_ends)
            && let Some(next) = self.near_ends.front_mut()
            && let Some(cut) = sortie.far_end(next, turn)
        {
            (*next, sortie.legs) = cut;
        }
        if let Some(turn) = sortie.take_whole(&mut self.pairs) {
            self.take_far_end(turn, sortie);
        }
        sortie.take_whole(&mut self.near_ends);
        if self.pairs.is_empty() && self.near_ends.is_empty() {
            let from = sortie.legs.last().map_or(sortie.uav.home, |last| last.to);
            let mut tour = VecDeque::from(nearest_first(&self.others, from));
            while tour.pop_front_if(|it| sortie.take(&[*it])).is_some() {}
            self.others = tour.into();
        }
    }

    /// Puts the far end of a pair into the sortie at its last turn for home.
    fn take_far_end(&mut self, turn: usize, sortie: &mut Filling) {
        let Some(mut cut) = self.pairs.front().and_then(|it| sortie.far_end(it, turn)) else {
            return;
        };
        let mut index = 0;
        // Where near ends must wait, they are kept side by side ahead of the whole pairs, so that no lanes alternate.
        let near = cut.0.flown();
        if !sortie.could_hold(&[&near[..], &self.pairs[0].flown()].concat()) {
            if !self.near_ends_may_wait {
                return;
            }
            let together = (2..MOST_NEAR_ENDS)
                .take_while(|&count| sortie.could_hold(&near.repeat(count)))
                .last();
            let ahead = together.unwrap_or(1).saturating_sub(self.near_ends.len());
            let other = self
                .pairs
                .get(ahead)
                .filter(|it| it.axes == self.pairs[0].axes);
            if let Some(other) = other.and_then(|it| sortie.far_end(it, turn)) {
                (index, cut) = (ahead, other);
            }
        }
        self.pairs.remove(index);
        self.near_ends.push_back(cut.0);
        sortie.legs = cut.1;
    }
}

/// One sortie as it is filled.
struct Filling<'a, 'c> {
    uav: &'a RoutedUav,
    number: usize,
    /// Until the deadline.
    left_s: f64,
    shortest_m: f64,
    legs: Vec<Leg>,
    costs: &'a mut TransitCosts<'c>,
}

impl Filling<'_, '_> {
    /// Whether a sortie with a fresh battery and a full tank has room for these legs.
    fn could_hold(&mut self, legs: &[Leg]) -> bool {
        self.uav.spare_s(1, self.uav.cost_of(1, legs, self.costs)) >= 0.0
    }

    fn fits(&mut self, legs: &[Leg]) -> bool {
        let cost = self.uav.cost_of(self.number, legs, self.costs);
        self.uav.spare_s(self.number, cost) >= 0.0
            && self.uav.sortie_s(self.number, cost) <= self.left_s
    }

    /// Adds the legs at its end, if they fit.
    fn take(&mut self, legs: &[Leg]) -> bool {
        let longer = [&self.legs[..], legs].concat();
        let fits = self.fits(&longer);
        if fits {
            self.legs = longer;
        }
        fits
    }

    /// Takes pairs from the front for as long as they fit. Gives the place of its last turn for home, if it took any.
    fn take_whole(&mut self, pairs: &mut VecDeque<Pair>) -> Option<usize> {
        let mut turn = None;
        while let Some(pair) = pairs.pop_front_if(|it| self.take(&it.flown())) {
            turn = Some(self.legs.len() - pair.lanes[1].len());
        }
        turn
    }

    /// A pair cut so that a sortie of its own holds as much of the far end as it can.
    fn shortened(&mut self, pair: &Pair) -> Option<[Pair; 2]> {
        let (near_m, far_m) = pair.extent_m();
        let step_m = self.shortest_m.max((far_m - near_m) / MOST_CUTS);
        let cuts_m = (1..).map(|it| near_m + step_m * f64::from(it));
        let mut cuts = cuts_m
            .take_while(|&x_m| x_m < far_m - step_m)
            .map(|x_m| pair.cut(x_m));
        cuts.find(|parts| parts.iter().all(|it| self.could_hold(&it.flown())))
    }

    /// The near end that is left of a pair, and this sortie with as much of the far end as fits at `turn`.
    fn far_end(&mut self, pair: &Pair, turn: usize) -> Option<(Pair, Vec<Leg>)> {
        let (mut too_near_m, far_m) = pair.extent_m();
        let mut fits_m = far_m - self.shortest_m;
        too_near_m += self.shortest_m;
        let mut cut_at = |x_m: f64| {
            let [near, far] = pair.cut(x_m);
            // It is entered from its far end, so the lanes are flown the other way round.
            let [first, second] = far.lanes;
            let inward = first.iter().rev().map(Leg::reversed).chain(second);
            let mut legs = self.legs.clone();
            legs.splice(turn..turn, inward);
            self.fits(&legs).then_some((near, legs))
        };
        let mut best = cut_at(fits_m).filter(|_| too_near_m < fits_m)?;
        for _ in 0..CUT_HALVINGS {
            let middle_m = too_near_m.midpoint(fits_m);
            match cut_at(middle_m) {
                Some(cut) => (fits_m, best) = (middle_m, cut),
                None => too_near_m = middle_m,
            }
        }
        Some(best)
    }
}

impl Pair {
    /// Out on its first lane, and back on its second.
    fn flown(&self) -> Vec<Leg> {
        let back = self.lanes[1].iter().rev().map(Leg::reversed);
        self.lanes[0].iter().copied().chain(back).collect()
    }

    /// The least and the greatest x.
    fn extent_m(&self) -> (f64, f64) {
        let ends = self.lanes.iter().flatten().flat_map(|it| [it.from, it.to]);
        ends.map(|at| self.axes.to_turned(at).x)
            .fold((f64::MAX, f64::MIN), |(low, high), x| {
                (low.min(x), high.max(x))
            })
    }

    /// The parts before and beyond `x_m`. A leg that barely reaches across stays whole.
    fn cut(&self, x_m: f64) -> [Self; 2] {
        let mut parts = [(); 2].map(|()| Self {
            lanes: Default::default(),
            axes: self.axes,
        });
        for (lane, legs) in self.lanes.iter().enumerate() {
            for leg in legs {
                let mark_m = x_m - self.axes.to_turned(leg.from).x;
                if mark_m.min(leg.length_m() - mark_m) >= SHORTEST_LEG_M {
                    parts[0].lanes[lane].push(Leg::new(leg.from, leg.at(mark_m)));
                    parts[1].lanes[lane].push(Leg::new(leg.at(mark_m), leg.to));
                } else {
                    parts[usize::from(mark_m < leg.length_m() / 2.0)].lanes[lane].push(*leg);
                }
            }
        }
        parts
    }
}

/// A leg in equal pieces that are short against the UAV's range.
fn pieces(leg: &Leg, uav: &RoutedUav) -> Vec<Leg> {
    let longest_m =
        (CROSS_PIECE_SHARE * uav.range_m().min(uav.later.work_m)).max(4.0 * SHORTEST_LEG_M);
    let count = (distance_m(leg.from, leg.to) / longest_m).ceil().max(1.0);
    let at = |piece: u32| leg.from + (leg.to - leg.from) * (f64::from(piece) / count);
    (0..count as u32)
        .map(|piece| Leg::new(at(piece), at(piece + 1)))
        .collect()
}
