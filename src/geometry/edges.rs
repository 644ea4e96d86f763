//! The edges of some ground, indexed to tell whether a leg leaves it.

use geo::{Intersects, Line, LinesIter, MultiPolygon};
use rstar::{RTree, RTreeObject};

use super::{Leg, SEAM_M};

#[derive(Debug)]
pub struct GroundEdges(RTree<Line>);

impl GroundEdges {
    pub fn of(ground: &MultiPolygon) -> Self {
        Self(RTree::bulk_load(ground.lines_iter().collect()))
    }

    pub fn are_crossed_by(&self, leg: &Leg) -> bool {
        let line = Line::new(leg.from, leg.to);
        let mut near = self.0.locate_in_envelope_intersecting(line.envelope());
        // The exact test is several times dearer.
        near.any(|edge| {
            !Leg::new(edge.start, edge.end).is_beside(leg, SEAM_M) && edge.intersects(&line)
        })
    }
}
