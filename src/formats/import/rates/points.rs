//! A rate map that is a point for each cell of a regular grid, which may be turned or oblong.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::canvas::Canvas;
use super::cells;
use crate::error::refuse;
use crate::geometry::{Point, cross};
use crate::{LatLon, Result};

/// Fewer may be the corners of a zone.
const FEWEST_POINTS: usize = 9;
/// The share of a cell by which a point may be off its place, since positions are rounded.
const MISFIT: f64 = 0.1;
const SAMPLES: usize = 200;
const NEIGHBOURS: usize = 24;

type Tree = RTree<GeomWithData<[f64; 2], f32>>;

/// Each position has its rate in L/ha, or NaN for none.
pub fn draw(points: &[(LatLon, f64)], canvas: &mut Canvas) -> Result<()> {
    let frame = canvas.area.frame;
    points
        .iter()
        .for_each(|&(position, _)| canvas.note(position));
    let places: Vec<_> = points
        .iter()
        .map(|&(position, _)| frame.to_local(position))
        .collect();
    let entry =
        |(at, &(_, rate_l_ha)): (&Point, _)| GeomWithData::new([at.x, at.y], rate_l_ha as f32);
    let tree = Tree::bulk_load(places.iter().zip(points).map(entry).collect());
    let samples: Vec<_> = places
        .iter()
        .copied()
        .step_by(places.len() / SAMPLES + 1)
        .collect();
    let is_regular = |sides: &[Point; 2]| {
        let fitting = samples
            .iter()
            .filter(|&&at| sides_at(&tree, at).is_some_and(|own| is_same_cell(own, *sides)));
        5 * fitting.count() >= 4 * samples.len()
    };
    let mut candidates = samples.iter().filter_map(|&at| sides_at(&tree, at));
    let Some(sides) = candidates
        .find(is_regular)
        .filter(|_| points.len() >= FEWEST_POINTS)
    else {
        refuse!(
            File,
            "its points are no regular grid, so they stand for no cells: export the map as polygons or as a GeoTIFF"
        );
    };
    let rate_at = |at: Point| {
        let nearest = tree.nearest_neighbor([at.x, at.y]);
        let is_in_cell = |own: &&GeomWithData<[f64; 2], f32>| {
            (in_cells(offset(at, own.geom()), sides).iter())
                .all(|share| share.abs() <= 0.5 + MISFIT / 2.0)
        };
        nearest.filter(is_in_cell).map_or(f32::NAN, |own| own.data)
    };
    cells::draw(rate_at, length_m(sides[0]), 1.0, canvas)
}

/// The steps to a point's nearest neighbour, and to the nearest that is across from that one.
fn sides_at(tree: &Tree, at: Point) -> Option<[Point; 2]> {
    let others = tree
        .nearest_neighbor_iter([at.x, at.y])
        .skip(1)
        .take(NEIGHBOURS);
    let mut steps = others.map(|other| offset(at, other.geom()));
    let first = steps.next()?;
    let second =
        steps.find(|&step| cross(first, step).abs() > 0.99 * length_m(first) * length_m(step))?;
    Some([first, second])
}

fn is_same_cell(own: [Point; 2], sides: [Point; 2]) -> bool {
    own.iter().all(|&side| {
        let [along, across] = in_cells(side, sides).map(f64::abs);
        (along.max(across) - 1.0).abs() < MISFIT && along.min(across) < MISFIT
    })
}

fn in_cells(step: Point, [first, second]: [Point; 2]) -> [f64; 2] {
    [cross(step, second), cross(first, step)].map(|area| area / cross(first, second))
}

fn offset(from: Point, &[x, y]: &[f64; 2]) -> Point {
    Point { x, y } - from
}

fn length_m(step: Point) -> f64 {
    step.x.hypot(step.y)
}
