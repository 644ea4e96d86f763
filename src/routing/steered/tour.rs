//! The order and the directions of lanes, by simulated annealing on the real cost of their links.
//!
//! The moves are 2-opt and the move of a run of lanes, both aimed at near neighbours. A link may cost
//! more one way than the other.

use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

use crate::Control;
use crate::geometry::Point;

const MOVES_PER_LANE: f64 = 800.0;
const MOST_MOVES: f64 = 1e6;

/// A lane and the direction in which it is travelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Visit(u32);

impl Visit {
    /// Where a tour starts and ends.
    const DEPOT: Self = Self(u32::MAX);

    fn new(lane: usize, is_reversed: bool) -> Self {
        Self(2 * lane as u32 + u32::from(is_reversed))
    }

    pub fn lane(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_reversed(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn flipped(self) -> Self {
        if self == Self::DEPOT {
            self
        } else {
            Self(self.0 ^ 1)
        }
    }
}

/// Every lane once. `ends` are each lane's first and last point, and a lane's `neighbours` nearest ends
/// are tried next to it. `link_m` takes None for the tour's start and for its end. `scale_m` is the
/// difference in cost between a good turn and a fair one.
pub fn shortest_tour(
    ends: &[[Point; 2]],
    neighbours: usize,
    (scale_m, effort): (f64, f64),
    control: &Control,
    link_m: impl FnMut(Option<Visit>, Option<Visit>) -> f64,
) -> Vec<Visit> {
    let entries = (ends.iter().flatten().zip(0..))
        .map(|(&at, id)| GeomWithData::new(<[f64; 2]>::from(at), Visit(id)));
    let entries = RTree::bulk_load(entries.collect());
    let after = |id: usize| {
        let near = entries.nearest_neighbor_iter(ends[id / 2][1 - id % 2].into());
        let others = near.map(|it| it.data).filter(|it| it.lane() != id / 2);
        Vec::from_iter(others.take(neighbours))
    };
    let mut tour = Tour {
        visits: Vec::new(),
        places: vec![0; ends.len()],
        sums_m: Vec::new(),
        after: (0..2 * ends.len()).map(after).collect(),
        known_m: FxHashMap::default(),
        link_m,
    };
    tour.begin(ends.len());
    let moves = (effort * (MOVES_PER_LANE * ends.len() as f64).min(MOST_MOVES)) as usize;
    let mut random = fastrand::Rng::with_seed(1);
    let mut best = (tour.cost_m(), tour.visits.clone());
    for done in (0..moves).take_while(|_| !ends.is_empty() && !control.is_cancelled()) {
        let heat_m = scale_m * (1.0 - done as f64 / moves as f64);
        if tour.try_move(&mut random, heat_m) && tour.cost_m() < best.0 - 1e-6 {
            best = (tour.cost_m(), tour.visits.clone());
        }
    }
    best.1.retain(|&it| it != Visit::DEPOT);
    best.1
}

struct Tour<F> {
    /// With the depot at both ends.
    visits: Vec<Visit>,
    /// Each lane's index in them.
    places: Vec<usize>,
    /// The cost up to each visit: as it is, and with each link travelled the other way.
    sums_m: Vec<[f64; 2]>,
    /// For each visit, those that start near its end.
    after: Vec<Vec<Visit>>,
    known_m: FxHashMap<(Visit, Visit), f64>,
    link_m: F,
}

impl<F: FnMut(Option<Visit>, Option<Visit>) -> f64> Tour<F> {
    fn link_m(&mut self, from: Visit, to: Visit) -> f64 {
        let lane = |visit| Some(visit).filter(|&it| it != Visit::DEPOT);
        let known = self.known_m.entry((from, to));
        *known.or_insert_with(|| (self.link_m)(lane(from), lane(to)))
    }

    fn cost_m(&self) -> f64 {
        self.sums_m.last().map_or(0.0, |it| it[0])
    }

    /// The nearest-neighbour tour.
    fn begin(&mut self, lanes: usize) {
        let mut is_left = vec![true; lanes];
        let mut last = Visit::DEPOT;
        self.visits.push(last);
        for _ in 0..lanes {
            let mut options = self.after.get(last.0 as usize).cloned().unwrap_or_default();
            options.retain(|it| is_left[it.lane()]);
            if options.is_empty() {
                let left = (0..lanes).filter(|&it| is_left[it]);
                options.extend(left.flat_map(|it| [false, true].map(|way| Visit::new(it, way))));
            }
            let priced = options.into_iter().map(|it| (self.link_m(last, it), it));
            last = priced
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(last, |it| it.1);
            is_left[last.lane()] = false;
            self.visits.push(last);
        }
        self.visits.push(Visit::DEPOT);
        self.sums_m = vec![[0.0; 2]; self.visits.len()];
        self.update(1, lanes);
    }

    /// After a change to the visits from `first` to `last`.
    fn update(&mut self, first: usize, last: usize) {
        let old_m = self.sums_m[last + 1];
        for index in first..=last + 1 {
            let (from, to) = (self.visits[index - 1], self.visits[index]);
            let [ahead_m, back_m] = self.sums_m[index - 1];
            // A reversal never takes the depot's links with it.
            let is_inner = from != Visit::DEPOT && to != Visit::DEPOT;
            let reversed_m = if is_inner {
                self.link_m(to.flipped(), from.flipped())
            } else {
                0.0
            };
            self.sums_m[index] = [ahead_m + self.link_m(from, to), back_m + reversed_m];
            if let Some(place) = self.places.get_mut(to.lane()) {
                *place = index;
            }
        }
        let new_m = self.sums_m[last + 1];
        for sum_m in &mut self.sums_m[last + 2..] {
            *sum_m = [0, 1].map(|way| sum_m[way] + new_m[way] - old_m[way]);
        }
    }

    /// The cost of the link that leaves the visit at this index.
    fn leaving_m(&self, index: usize) -> f64 {
        self.sums_m[index + 1][0] - self.sums_m[index][0]
    }

    /// What the links within a run cost more when it is reversed.
    fn reversal_m(&self, first: usize, last: usize) -> f64 {
        let [ahead_m, back_m] = [0, 1].map(|way| self.sums_m[last][way] - self.sums_m[first][way]);
        back_m - ahead_m
    }

    /// A visit that may follow the one at this index, and its lane's index.
    fn follower(&self, index: usize, random: &mut fastrand::Rng) -> (Visit, usize) {
        let near = self.after.get(self.visits[index].0 as usize);
        let visit = match near.filter(|it| !it.is_empty()) {
            Some(near) => near[random.usize(..near.len())],
            None => Visit(random.u32(..self.after.len() as u32)),
        };
        (visit, self.places[visit.lane()])
    }

    fn try_move(&mut self, random: &mut fastrand::Rng, heat_m: f64) -> bool {
        let lanes = self.places.len();
        let index = random.usize(..=lanes);
        let (next, place) = self.follower(index, random);
        let allowed_m = -heat_m * random.f64().max(1e-9).ln();
        if random.u8(..16) == 0 && index < lanes {
            return self.try_reversal(index + 1, lanes, allowed_m);
        }
        let is_reversed = next != self.visits[place];
        if is_reversed && random.bool() {
            return self.try_reversal(index.min(place) + 1, index.max(place), allowed_m);
        }
        // The run's other end is near, or such that it suits what follows the gap.
        let other = match random.bool() || index == lanes {
            true if is_reversed => place.saturating_sub(random.usize(..4)),
            true => place + random.usize(..4),
            false => {
                let near = &self.after[self.visits[index + 1].flipped().0 as usize];
                (random.choice(near)).map_or(place, |it| self.places[it.lane()])
            }
        };
        let (first, last) = if is_reversed {
            (other, place)
        } else {
            (place, other)
        };
        let is_run = 1 <= first && first <= last && last <= lanes;
        is_run
            && !(first - 1..=last).contains(&index)
            && self.try_shift([first, last], is_reversed, index, allowed_m)
    }

    fn try_reversal(&mut self, first: usize, last: usize, allowed_m: f64) -> bool {
        if first > last {
            return false;
        }
        let [before, head, tail, after] =
            [first - 1, first, last, last + 1].map(|it| self.visits[it]);
        let mut spare_m = allowed_m + self.leaving_m(first - 1) + self.leaving_m(last);
        spare_m -= self.reversal_m(first, last);
        if !self.fit(
            &[(before, tail.flipped()), (head.flipped(), after)],
            spare_m,
        ) {
            return false;
        }
        self.reverse(first, last);
        self.update(first, last);
        true
    }

    /// Puts a run after the visit at `index`.
    fn try_shift(
        &mut self,
        [first, last]: [usize; 2],
        is_reversed: bool,
        index: usize,
        allowed_m: f64,
    ) -> bool {
        let [before, mut head, mut tail, after, from, to] =
            [first - 1, first, last, last + 1, index, index + 1].map(|it| self.visits[it]);
        let mut spare_m =
            allowed_m + self.leaving_m(first - 1) + self.leaving_m(last) + self.leaving_m(index);
        if is_reversed {
            (head, tail) = (tail.flipped(), head.flipped());
            spare_m -= self.reversal_m(first, last);
        }
        if !self.fit(&[(from, head), (before, after), (tail, to)], spare_m) {
            return false;
        }
        if is_reversed {
            self.reverse(first, last);
        }
        if index < first {
            self.visits[index + 1..=last].rotate_right(last + 1 - first);
            self.update(index + 1, last);
        } else {
            self.visits[first..=index].rotate_left(last + 1 - first);
            self.update(first, index);
        }
        true
    }

    /// Whether these links together cost less than this. It prices no more of them than it must.
    fn fit(&mut self, links: &[(Visit, Visit)], mut spare_m: f64) -> bool {
        links.iter().all(|&(from, to)| {
            spare_m -= self.link_m(from, to);
            spare_m > 0.0
        })
    }

    fn reverse(&mut self, first: usize, last: usize) {
        let run = &mut self.visits[first..=last];
        run.reverse();
        run.iter_mut().for_each(|it| *it = it.flipped());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_are_skipped_where_a_tight_turn_costs_more() {
        let ends = Vec::from_iter(
            (0..30).map(|row| [0.0, 100.0].map(|x| Point::from((x, f64::from(row))))),
        );
        let link_m = |from: Option<Visit>, to: Option<Visit>| match from.zip(to) {
            Some((from, to)) if from.is_reversed() == to.is_reversed() => 100.0,
            Some((from, to)) if from.lane().abs_diff(to.lane()) < 3 => 20.0,
            Some((from, to)) => from.lane().abs_diff(to.lane()) as f64,
            None => 0.0,
        };
        let tour = shortest_tour(&ends, 12, (1.0, 1.0), &Control::default(), link_m);
        let mut lanes = Vec::from_iter(tour.iter().map(|it| it.lane()));
        lanes.sort_unstable();
        assert_eq!(lanes, Vec::from_iter(0..30));
        let cost_m: f64 = tour
            .array_windows()
            .map(|&[a, b]| link_m(Some(a), Some(b)))
            .sum();
        assert!(cost_m < 29.0 * 3.6, "{cost_m}");
    }
}
