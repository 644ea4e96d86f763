//! Measures what strips leave of the ground, by polygon overlay and apart from any planner.

use geo::{Area, BooleanOps, MultiPolygon, Polygon, unary_union};

use crate::geometry::{Frame, Leg, SEAM_M};
use crate::payload::Cell;
use crate::plan::Strip;

/// Less than this is rounding, not ground.
const SPECK_M2: f64 = 0.05;

/// The ground that the explored strips do not show.
pub fn unexplored<'a>(
    ground: &MultiPolygon,
    explored: impl Iterator<Item = &'a Strip>,
    frame: Frame,
) -> MultiPolygon {
    let strips = explored.map(|strip| {
        let leg = frame.leg(strip.from, strip.to);
        strip.cell().strip(&leg, 2.0 * SEAM_M)
    });
    less(ground, strips.collect())
}

/// The ground that these legs' cells do not show.
pub fn unplanned(
    ground: &MultiPolygon,
    legs: impl Iterator<Item = Leg>,
    cell: Cell,
) -> MultiPolygon {
    less(
        ground,
        legs.map(|leg| cell.strip(&leg, 4.0 * SEAM_M)).collect(),
    )
}

fn less(ground: &MultiPolygon, strips: Vec<Polygon>) -> MultiPolygon {
    if strips.is_empty() {
        return ground.clone();
    }
    let rest = ground.difference(&unary_union(&strips));
    rest.into_iter()
        .filter(|part| part.unsigned_area() > SPECK_M2)
        .collect()
}
