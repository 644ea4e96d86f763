//! A timeline as stretches of flight, and an index that finds those near to one in space and time.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::geometry::{Leg, Stretch};
use crate::trajectory::TimedPoint;

/// A stay at a point, or the flight from it to the next.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub stretch: Stretch,
    /// The point of the path that it starts at or above.
    pub stop: usize,
}

/// Values that each belong to a stretch, by east, north and time.
pub struct Nearby<T> {
    tree: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
    values: Vec<T>,
}

/// The motions that take any time, in order.
pub fn motions(timeline: &[TimedPoint]) -> impl Iterator<Item = Motion> + '_ {
    let between = |from: &TimedPoint, to: &TimedPoint, times_s| Motion {
        stretch: Stretch {
            leg: Leg::new(from.at, to.at),
            heights_m: [from.true_height_m(), to.true_height_m()],
            times_s,
        },
        stop: from.index,
    };
    let both = timeline.iter().enumerate().flat_map(move |(index, from)| {
        let flight = timeline
            .get(index + 1)
            .map(|to| between(from, to, [from.depart_s, to.arrive_s]));
        [
            Some(between(from, from, [from.arrive_s, from.depart_s])),
            flight,
        ]
    });
    both.flatten()
        .filter(|Motion { stretch, .. }| stretch.times_s[1] > stretch.times_s[0])
}

impl<T> Nearby<T> {
    pub fn new() -> Self {
        Self {
            tree: RTree::new(),
            values: Vec::new(),
        }
    }

    pub fn insert(&mut self, stretch: &Stretch, value: T) {
        let bounds = Rectangle::from_aabb(bounds(stretch, 0.0, [0.0; 2]));
        self.tree
            .insert(GeomWithData::new(bounds, self.values.len()));
        self.values.push(value);
    }

    /// At least all that are within this distance, and this much later or sooner.
    pub fn near(
        &self,
        stretch: &Stretch,
        reach_m: f64,
        lags_s: [f64; 2],
    ) -> impl Iterator<Item = &T> + use<'_, T> {
        let found = self
            .tree
            .locate_in_envelope_intersecting(bounds(stretch, reach_m, lags_s));
        found.map(|entry| &self.values[entry.data])
    }
}

fn bounds(stretch: &Stretch, reach_m: f64, lags_s: [f64; 2]) -> AABB<[f64; 3]> {
    let (Leg { from, to }, [start_s, end_s]) = (stretch.leg, stretch.times_s);
    AABB::from_corners(
        [
            from.x.min(to.x) - reach_m,
            from.y.min(to.y) - reach_m,
            start_s + lags_s[0],
        ],
        [
            from.x.max(to.x) + reach_m,
            from.y.max(to.y) + reach_m,
            end_s + lags_s[1],
        ],
    )
}
