//! Prices a move without making it. Most moves are bad, so lower bounds of rising cost come first:
//! the new links' lengths, then their corners, and only then the true ways round obstacles.

use std::cell::Cell;

use super::moves::{Move, Splice};
use super::state::{End, RoutedSortie, State};
use crate::geometry::distance_m;
use crate::routing::{Cost, RoutedUav, TransitCosts};

const CACHE_SLOTS_PER_END: usize = 16;

/// A direct-mapped cache of what each link takes beyond its length at top speed.
pub struct LinkCache {
    slots: Vec<Cell<(u64, f64)>>,
}

/// The new landing time of each UAV that a move changes, by its place in the fleet.
pub type Finishes = [Option<(usize, f64)>; 2];

/// A sortie as a splice would leave it.
struct Spliced<'s> {
    sortie: &'s RoutedSortie,
    uav: &'s RoutedUav,
    /// The cost of the runs of pieces, without the new links between them.
    runs: Cost,
    /// The exit and the entry of each new link.
    links: [[End; 2]; 3],
    link_count: usize,
    is_empty: bool,
}

impl LinkCache {
    pub fn new(ends: usize) -> Self {
        let count = (CACHE_SLOTS_PER_END * ends).next_power_of_two();
        Self {
            slots: vec![Cell::new((u64::MAX, 0.0)); count],
        }
    }
}

impl Spliced<'_> {
    #[inline]
    fn links(&self) -> &[[End; 2]] {
        &self.links[..self.link_count]
    }
}

impl State<'_> {
    /// The landing times after a move. None if a sortie would not fit, or if the objective would surely
    /// rise by `tolerated_s` or more.
    #[inline]
    pub fn finishes_after(
        &self,
        proposal: &Move,
        tolerated_s: f64,
        costs: &mut TransitCosts,
    ) -> Option<Finishes> {
        let first = self.spliced(&proposal.0);
        match &proposal.1 {
            None => self.priced([first], tolerated_s, costs),
            Some(second) => self.priced([first, self.spliced(second)], tolerated_s, costs),
        }
    }

    /// How much the objective rises if the UAVs land at these times.
    #[inline]
    pub fn rise_s(&self, finishes: Finishes) -> f64 {
        let finishes = finishes.into_iter().flatten();
        finishes
            .map(|(uav, finish_s)| self.objective.rise_s(uav, finish_s))
            .sum()
    }

    #[inline(always)]
    fn priced<const N: usize>(
        &self,
        spliced: [Spliced; N],
        tolerated_s: f64,
        costs: &mut TransitCosts,
    ) -> Option<Finishes> {
        if spliced.iter().all(|it| !it.is_empty) {
            // The objective is convex, so its tangent is a lower bound that takes no exponential.
            let mut least_s = 0.0;
            let mut times_s = [0.0; N];
            for (it, time_s) in spliced.iter().zip(&mut times_s) {
                let links_m = it.links().iter().map(|&link| self.link_m(link)).sum();
                *time_s = it.uav.sortie_s(it.sortie.number, it.runs)
                    + it.uav.model.lifted().cruise_s(links_m);
                least_s += self.objective.slope(it.sortie.uav) * (*time_s - it.sortie.time_s);
            }
            let overruns = |it: &Spliced| it.uav.spare_s(it.sortie.number, it.runs) < 0.0;
            if least_s >= tolerated_s || spliced.iter().any(overruns) {
                return None;
            }
            for (it, time_s) in spliced.iter().zip(&mut times_s) {
                for &link in it.links() {
                    let corners_s = self.corners_s(link, it.uav, costs);
                    *time_s += corners_s;
                    least_s += self.objective.slope(it.sortie.uav) * corners_s;
                    if least_s >= tolerated_s {
                        return None;
                    }
                }
            }
            if self.rise_s(self.finishes(&spliced, times_s)) >= tolerated_s {
                return None;
            }
        }
        let mut times_s = [0.0; N];
        for (it, time_s) in spliced.iter().zip(&mut times_s) {
            *time_s = self.exact_s(it, costs)?;
        }
        Some(self.finishes(&spliced, times_s))
    }

    #[inline(always)]
    fn spliced(&self, splice: &Splice) -> Spliced<'_> {
        let sortie = &self.sorties[splice.sortie];
        let uav = &self.fleet[sortie.uav];
        let reached = &sortie.reached[uav.class];
        let home = reached.len() - 1;
        let mut runs =
            self.passed(sortie, splice.from - 1, uav.class) + (reached[home] - reached[splice.to]);
        let mut exit = sortie.entries[splice.from - 1] ^ 1;
        let mut links = [[0; 2]; 3];
        let mut last = 0;
        for slice in splice.with.iter().filter(|slice| slice.from < slice.to) {
            let source = &self.sorties[slice.sortie];
            let mut ends = [source.entries[slice.from], source.entries[slice.to - 1] ^ 1];
            let mut run = self.passed(source, slice.to - 1, uav.class)
                - source.reached[uav.class][slice.from];
            if slice.is_reversed {
                ends.reverse();
                run = run.reversed();
            }
            runs = runs + run;
            links[last] = [exit, ends[0]];
            last += 1;
            exit = ends[1];
        }
        links[last] = [exit, sortie.entries[splice.to]];
        Spliced {
            sortie,
            uav,
            runs,
            links,
            link_count: last + 1,
            is_empty: last == 0 && splice.from == 1 && splice.to == home,
        }
    }

    /// A spliced sortie's time with its true links. None if it would not fit.
    fn exact_s(&self, spliced: &Spliced, costs: &mut TransitCosts) -> Option<f64> {
        let &Spliced { sortie, uav, .. } = spliced;
        if spliced.is_empty {
            return Some(uav.empty_sortie_s(sortie.number));
        }
        let cost = spliced.links().iter().fold(spliced.runs, |sum, link| {
            sum + costs.link(self.leaving(link[0]), self.entering[link[1] as usize], uav)
        });
        (uav.spare_s(sortie.number, cost) >= 0.0).then(|| uav.sortie_s(sortie.number, cost))
    }

    #[inline(always)]
    fn finishes<const N: usize>(&self, spliced: &[Spliced; N], times_s: [f64; N]) -> Finishes {
        let mut busy: Finishes = [None; 2];
        for (Spliced { sortie, .. }, time_s) in spliced.iter().zip(times_s) {
            let slot = usize::from(busy[0].is_some_and(|(uav, _)| uav != sortie.uav));
            let (_, busy_s) = busy[slot].get_or_insert((sortie.uav, self.busy_s[sortie.uav]));
            *busy_s += time_s - sortie.time_s;
        }
        busy.map(|it| it.map(|(uav, busy_s)| (uav, self.fleet[uav].finish_s(busy_s))))
    }

    #[inline(always)]
    fn link_m(&self, link: [End; 2]) -> f64 {
        let [from, to] = link.map(|end| self.entering[end as usize].at);
        distance_m(from, to)
    }

    /// Whether a link may take less than `time_s`. Obstacles, slopes and wind are ignored.
    #[inline]
    pub(super) fn may_be_quicker(&self, link: [End; 2], time_s: f64, costs: &TransitCosts) -> bool {
        let (sortie, _) = self.places[link[0] as usize / 2];
        let uav = &self.fleet[self.sorties[sortie as usize].uav];
        let left_s = time_s - uav.model.lifted().cruise_s(self.link_m(link));
        left_s > 0.0 && self.corners_s(link, uav, costs) < left_s
    }

    /// What a straight link takes beyond its length at top speed, in either direction.
    #[inline(always)]
    fn corners_s(&self, [one, other]: [End; 2], uav: &RoutedUav, costs: &TransitCosts) -> f64 {
        let [exit, entry] = [one.min(other), one.max(other)];
        let key = (uav.class as u64) << 56 | u64::from(exit) << 28 | u64::from(entry);
        let slots = &self.link_cache.slots;
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        let slot = &slots[hash as usize & (slots.len() - 1)];
        if slot.get().0 != key {
            let cost = costs.straight(self.leaving(exit), self.entering[entry as usize], uav);
            let cruise_s = uav.model.lifted().cruise_s(self.link_m([exit, entry]));
            slot.set((key, uav.flight_s(cost) - cruise_s));
        }
        slot.get().1
    }
}
