//! A short closed tour through points: 2-opt and Or-opt moves on neighbour lists, in an iterated local search.

use fastrand::Rng;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Point, distance_m};

const NEIGHBOURS: usize = 8;
const LONGEST_SEGMENT: usize = 3;
/// A kick swaps two neighbouring stretches of up to this many points each.
const LONGEST_KICK: usize = 30;
const LEAST_GAIN_M: f64 = 1e-7;

struct Tour<'a> {
    points: &'a [Point],
    neighbours: Vec<Vec<usize>>,
    order: Vec<usize>,
    /// Each point's index in `order`.
    places: Vec<usize>,
    /// The points round which a move may still gain.
    active: Vec<usize>,
    /// The exchanges since the last kick, and what they have saved.
    journal: Vec<[usize; 4]>,
    gain_m: f64,
}

/// The points' indices in order, from the first point on. More `kicks` give a shorter tour, and the same ones the same tour.
pub fn short_tour(points: &[Point], kicks: usize) -> Vec<usize> {
    let count = points.len();
    if count < 4 {
        return (0..count).collect();
    }
    let mut tour = Tour::nearest_first(points);
    tour.descend();
    let random = &mut Rng::with_seed(0);
    let longest = LONGEST_KICK.min((count - 2) / 2);
    for _ in 0..kicks {
        (tour.gain_m, tour.journal) = (0.0, Vec::new());
        let start = random.usize(..count);
        let [first, second] = [(); 2].map(|()| random.usize(1..=longest));
        let at = |offset: usize| tour.order[(start + offset) % count];
        tour.move_segment(
            [at(0), at(1), at(first), at(first + 1)],
            [at(first + second), at(first + second + 1)],
            false,
        );
        tour.descend();
        if tour.gain_m < 0.0 {
            for [a, b, c, d] in std::mem::take(&mut tour.journal).into_iter().rev() {
                tour.reverse(a, c, b, d);
            }
        }
    }
    tour.order.rotate_left(tour.places[0]);
    tour.order
}

impl<'a> Tour<'a> {
    fn nearest_first(points: &'a [Point]) -> Self {
        let entry = |index: usize| GeomWithData::new(<[f64; 2]>::from(points[index]), index);
        let mut open = RTree::bulk_load((0..points.len()).map(entry).collect());
        let nearest = |index: usize| {
            let others = open
                .nearest_neighbor_iter(points[index].into())
                .map(|it| it.data);
            others.filter(|&it| it != index).take(NEIGHBOURS).collect()
        };
        let neighbours = (0..points.len()).map(nearest).collect();
        let (mut order, mut places, mut at) = (Vec::new(), vec![0; points.len()], points[0]);
        while let Some(next) = open.pop_nearest_neighbor(at.into()) {
            places[next.data] = order.len();
            order.push(next.data);
            at = points[next.data];
        }
        Self {
            points,
            neighbours,
            active: order.clone(),
            order,
            places,
            journal: Vec::new(),
            gain_m: 0.0,
        }
    }

    fn beside(&self, point: usize, is_forward: bool) -> usize {
        let count = self.order.len();
        self.order[(self.places[point] + if is_forward { 1 } else { count - 1 }) % count]
    }

    fn gap_m(&self, a: usize, b: usize) -> f64 {
        distance_m(self.points[a], self.points[b])
    }

    fn descend(&mut self) {
        while let Some(point) = self.active.pop() {
            for is_forward in [true, false] {
                _ = self.try_two_opt(point, is_forward) || self.try_or_opt(point, is_forward);
            }
        }
    }

    fn try_two_opt(&mut self, a: usize, is_forward: bool) -> bool {
        let b = self.beside(a, is_forward);
        let nearer = self.neighbours[a]
            .iter()
            .take_while(|&&c| self.gap_m(a, c) < self.gap_m(a, b));
        let mut moves = nearer.map(|&c| (c, self.beside(c, is_forward)));
        let found = moves.find(|&(c, d)| {
            self.gap_m(a, b) + self.gap_m(c, d) - self.gap_m(a, c) - self.gap_m(b, d) > LEAST_GAIN_M
        });
        found.map(|(c, d)| self.exchange(a, b, c, d)).is_some()
    }

    /// Moves a short segment that starts at this point to beside one of the point's neighbours.
    fn try_or_opt(&mut self, first: usize, is_forward: bool) -> bool {
        let before = self.beside(first, !is_forward);
        let mut segment = [first; LONGEST_SEGMENT];
        for length in 1..=LONGEST_SEGMENT.min(self.order.len() - 3) {
            let (last, held) = (segment[length - 1], &segment[..length]);
            let after = self.beside(last, is_forward);
            let saved_m =
                self.gap_m(before, first) + self.gap_m(last, after) - self.gap_m(before, after);
            for &near in self.neighbours[first]
                .iter()
                .take_while(|&&it| self.gap_m(first, it) < saved_m)
            {
                for is_reversed in [false, true] {
                    let other = self.beside(near, is_forward != is_reversed);
                    let added_m =
                        self.gap_m(near, first) + self.gap_m(last, other) - self.gap_m(near, other);
                    if saved_m - added_m > LEAST_GAIN_M
                        && !held.contains(&near)
                        && !held.contains(&other)
                    {
                        let edge = if is_reversed {
                            [other, near]
                        } else {
                            [near, other]
                        };
                        self.move_segment([before, first, last, after], edge, is_reversed);
                        return true;
                    }
                }
            }
            if let Some(next) = segment.get_mut(length) {
                *next = after;
            }
        }
        false
    }

    /// Puts the segment from `first` to `last` into an edge. All are given in one sense of the tour.
    fn move_segment(
        &mut self,
        [before, first, last, after]: [usize; 4],
        [c, d]: [usize; 2],
        is_reversed: bool,
    ) {
        self.exchange(before, first, c, d);
        self.exchange(before, c, after, last);
        if !is_reversed {
            self.exchange(c, last, first, d);
        }
    }

    /// Replaces the edges a-b and c-d, which run in one sense, by a-c and b-d.
    fn exchange(&mut self, a: usize, b: usize, c: usize, d: usize) {
        self.gain_m += self.gap_m(a, b) + self.gap_m(c, d) - self.gap_m(a, c) - self.gap_m(b, d);
        self.journal.push([a, b, c, d]);
        self.active.extend([a, b, c, d]);
        self.reverse(a, b, c, d);
    }

    /// Turns the shorter of the two stretches between those edges round.
    fn reverse(&mut self, a: usize, b: usize, c: usize, d: usize) {
        let count = self.order.len();
        let (from, to) = if self.beside(a, true) == b {
            (b, c)
        } else {
            (a, d)
        };
        let (mut start, mut length) = (
            self.places[from],
            (self.places[to] + count - self.places[from]) % count + 1,
        );
        if 2 * length > count {
            (start, length) = (start + length, count - length);
        }
        for step in 0..length / 2 {
            let [one, other] = [start + step, start + length - 1 - step].map(|it| it % count);
            self.order.swap(one, other);
            self.places[self.order[one]] = one;
            self.places[self.order[other]] = other;
        }
    }
}

#[test]
fn the_tour_of_a_shuffled_grid_is_nearly_the_best_and_has_every_point_once() {
    for side in [2_u32, 4, 20] {
        let mut points = Vec::from_iter(
            (0..side * side).map(|it| Point::from((f64::from(it % side), f64::from(it / side)))),
        );
        Rng::with_seed(1).shuffle(&mut points);
        let mut order = short_tour(&points, 20 * points.len());
        let ends = order.iter().zip(order.iter().cycle().skip(1));
        let length_m: f64 = ends.map(|(&a, &b)| distance_m(points[a], points[b])).sum();
        assert!(
            order[0] == 0 && length_m < 1.02 * points.len() as f64,
            "{length_m}"
        );
        order.sort_unstable();
        assert!(order.into_iter().eq(0..points.len()));
    }
}
