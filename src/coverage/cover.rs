//! Which ground depends on which legs.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::geometry::{Leg, Point, Region, SEAM_M, cross, dot, envelope};
use crate::routing::Task;

/// The box round a leg's strip, and the leg's index.
type Strip = GeomWithData<Rectangle<[f64; 2]>, usize>;

/// Legs that may shrink or go. They are indexed by the strips that they had at first, so ground
/// that one comes to show later may be overlooked, which errs on the safe side.
pub struct Cover<'a> {
    pub legs: Vec<Option<Leg>>,
    strips: RTree<Strip>,
    task: &'a Task<'a>,
}

impl<'a> Cover<'a> {
    pub fn new(legs: Vec<Option<Leg>>, task: &'a Task) -> Self {
        let strips = legs
            .iter()
            .enumerate()
            .filter_map(|(index, leg)| Some(strip(leg.as_ref()?, index, task)));
        Self {
            strips: RTree::bulk_load(strips.collect()),
            legs,
            task,
        }
    }

    /// Gives the new leg's index.
    pub fn add(&mut self, leg: Leg) -> usize {
        self.strips.insert(strip(&leg, self.legs.len(), self.task));
        self.legs.push(Some(leg));
        self.legs.len() - 1
    }

    /// For each of these legs, the ground in its strip that no other leg shows but they.
    pub fn only_shown_by(&self, own: &[usize]) -> Vec<Region> {
        let legs = own.iter().filter_map(|&index| self.legs[index]);
        legs.map(|leg| self.relying_on(own, self.task.cell.corners(&leg, SEAM_M)))
            .collect()
    }

    /// The ground in an anticlockwise rectangle that no leg shows but the `own` ones.
    fn relying_on(&self, own: &[usize], corners: [Point; 4]) -> Region {
        let mut ground = self.task.tiles.inside(corners);
        let near = self
            .strips
            .locate_in_envelope_intersecting(envelope(corners));
        for other in near
            .filter(|strip| !own.contains(&strip.data))
            .filter_map(|strip| self.legs[strip.data])
        {
            if ground.is_empty() {
                break;
            }
            if !is_beside(&other, self.task.cell.width_m, corners) {
                ground = ground.outside(self.task.cell.corners(&other, SEAM_M));
            }
        }
        ground
    }

    /// The part of a leg that shows ground which no other does.
    pub fn needed(&self, index: usize) -> Option<Leg> {
        let (leg, cell) = (self.legs[index]?, self.task.cell);
        let own = self.relying_on(&[index], cell.corners(&leg, -SEAM_M));
        let along = leg.axes().along;
        let (from_m, to_m) = own.extent_m(along);
        let (start_m, reach_m) = (dot(along, leg.from), cell.length_m / 2.0 - 2.0 * SEAM_M);
        (!own.is_empty()).then(|| {
            leg.part(
                (from_m + reach_m - start_m).max(0.0),
                (to_m - reach_m - start_m).min(leg.length_m()),
            )
        })
    }
}

fn strip(leg: &Leg, index: usize, task: &Task) -> Strip {
    Strip::new(
        Rectangle::from_aabb(envelope(task.cell.corners(leg, SEAM_M))),
        index,
    )
}

/// Whether a strip lies wholly to one side of a rectangle, as most with an overlapping box do.
fn is_beside(leg: &Leg, width_m: f64, corners: [Point; 4]) -> bool {
    let (step, half_m2) = (leg.to - leg.from, width_m / 2.0 * leg.length_m());
    let aside_m2 = |corner: &Point| cross(step, *corner - leg.from);
    corners.iter().all(|it| aside_m2(it) > half_m2)
        || corners.iter().all(|it| aside_m2(it) < -half_m2)
}
