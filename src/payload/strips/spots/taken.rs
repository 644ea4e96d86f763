//! The ground that strips lie on, so that no other is laid there.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::geometry::{Leg, dot, envelope};
use crate::payload::strips::fit::SLACK_M;

type Entry = GeomWithData<Rectangle<[f64; 2]>, (Leg, usize)>;

pub struct Taken {
    /// Each strip with its owner.
    strips: RTree<Entry>,
    swath_m: f64,
}

impl Taken {
    pub fn new(swath_m: f64) -> Self {
        Self {
            strips: RTree::new(),
            swath_m,
        }
    }

    pub fn add(&mut self, strips: &[Leg], owner: usize) {
        for strip in strips {
            self.strips.insert(self.entry(strip, owner));
        }
    }

    pub fn remove(&mut self, strips: &[Leg], owner: usize) {
        for strip in strips {
            self.strips.remove(&self.entry(strip, owner));
        }
    }

    /// Those that have a strip on the same ground as one of these, in order.
    pub fn owners_under(&self, strips: &[Leg]) -> Vec<usize> {
        let under = strips.iter().flat_map(|strip| {
            let near = self
                .strips
                .locate_in_envelope_intersecting(envelope(strip.corners(self.swath_m / 2.0, 0.0)));
            near.filter(|it| self.overlap(strip, &it.data.0))
                .map(|it| it.data.1)
        });
        let mut owners: Vec<usize> = under.collect();
        owners.sort_unstable();
        owners.dedup();
        owners
    }

    fn entry(&self, strip: &Leg, owner: usize) -> Entry {
        let bounds = envelope(strip.corners(self.swath_m / 2.0, 0.0));
        GeomWithData::new(Rectangle::from_aabb(bounds), (*strip, owner))
    }

    /// By the separating axis theorem.
    fn overlap(&self, one: &Leg, other: &Leg) -> bool {
        let corners = [one, other].map(|it| it.corners(self.swath_m / 2.0, 0.0));
        let mut axes = [one, other]
            .into_iter()
            .flat_map(|it| [it.axes().along, it.axes().across()]);
        axes.all(|axis| {
            let [a, b] = corners.map(|all| {
                all.map(|at| dot(axis, at))
                    .into_iter()
                    .fold((f64::MAX, f64::MIN), |(low, high), it| {
                        (low.min(it), high.max(it))
                    })
            });
            a.1.min(b.1) - a.0.max(b.0) > 2.0 * SLACK_M
        })
    }
}
