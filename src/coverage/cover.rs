//! Which ground depends on which legs.

use rstar::{AABB, Envelope};

use crate::geometry::{Leg, Rectangle, Region, SEAM_M, dot, envelope};
use crate::routing::Task;

/// Legs that follow each other lie near each other, so a box round each run of them is index enough.
const LEGS_PER_BOX: usize = 32;

/// Legs that may shrink or go. They are indexed by the strips that they had at first, so ground
/// that one comes to show later may be overlooked, which errs on the safe side.
pub struct Cover<'a> {
    pub legs: Vec<Option<Leg>>,
    strips: Vec<Rectangle>,
    boxes: Vec<AABB<[f64; 2]>>,
    task: &'a Task<'a>,
}

impl<'a> Cover<'a> {
    pub fn new(legs: impl IntoIterator<Item = Leg>, task: &'a Task) -> Self {
        let mut cover = Self {
            legs: Vec::new(),
            strips: Vec::new(),
            boxes: Vec::new(),
            task,
        };
        for leg in legs {
            cover.add(leg);
        }
        cover
    }

    /// Gives the new leg's index.
    pub fn add(&mut self, leg: Leg) -> usize {
        let (index, strip) = (self.legs.len(), self.task.cell.rectangle(&leg, SEAM_M));
        let bounds = envelope(strip.corners());
        match self.boxes.get_mut(index / LEGS_PER_BOX) {
            Some(shared) => shared.merge(&bounds),
            None => self.boxes.push(bounds),
        }
        self.legs.push(Some(leg));
        self.strips.push(strip);
        index
    }

    /// For each of these legs, the ground in its strip that no other leg shows but they.
    pub fn only_shown_by(&self, own: &[usize]) -> Vec<Region> {
        let legs = own.iter().filter_map(|&index| self.legs[index]);
        legs.map(|leg| self.relying_on(own, &self.task.cell.rectangle(&leg, SEAM_M)))
            .collect()
    }

    /// The ground in a strip that no leg shows but the `own` ones.
    fn relying_on(&self, own: &[usize], strip: &Rectangle) -> Region {
        let (mut ground, bounds) = (self.task.tiles.inside(strip), envelope(strip.corners()));
        let runs = self.legs.chunks(LEGS_PER_BOX).zip(&self.boxes).enumerate();
        for (run, (legs, _)) in runs.filter(|(_, (_, near))| near.intersects(&bounds)) {
            for (leg, index) in legs.iter().zip(run * LEGS_PER_BOX..) {
                if let Some(leg) = leg
                    && strip.meets(&self.strips[index])
                    && !own.contains(&index)
                {
                    ground.remove(&self.task.cell.rectangle(leg, SEAM_M));
                }
            }
        }
        ground
    }

    /// The part of a leg that shows ground which no other does.
    pub fn needed(&self, index: usize) -> Option<Leg> {
        let (leg, cell) = (self.legs[index]?, self.task.cell);
        let own = self.relying_on(&[index], &cell.rectangle(&leg, -SEAM_M));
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
