//! The union of many polygons, in a time that stays in proportion when they lie in a pile.
//!
//! One overlay of `n` polygons that all overlap finds about `n²` crossings, nearly all of them inside the
//! result. A cascaded union joins near neighbours first, so that inner edges vanish before they meet others.

use geo::line_intersection::line_intersection;
use geo::{BooleanOps, CoordsIter, LinesIter, MapCoords, MultiPolygon, unary_union};
use rstar::primitives::Rectangle;
use rstar::{AABB, Envelope, RTree};

use super::{Point, envelope};
use crate::Result;
use crate::error::refuse;
use crate::limits::MAX_CROSSINGS;

/// Polygons lie in a pile if more pairs of their boxes overlap than this many, and this many for each.
const PILE_PAIRS: usize = 20_000;
const PILE_PAIRS_EACH: usize = 20;
/// Corners on this grid are exact in every overlay, so that edges which are shared leave no slivers.
const GRID_M: f64 = 1.0 / 1024.0;

/// Refuses polygons, called `name`, whose union has too intricate an outline.
pub fn union_all(parts: &[MultiPolygon], name: &str) -> Result<MultiPolygon> {
    let bounds = |part: &MultiPolygon| envelope(part.coords_iter());
    let solid = || parts.iter().filter(|part| !part.0.is_empty());
    let boxes = RTree::bulk_load(solid().map(|it| Rectangle::from_aabb(bounds(it))).collect());
    let mut pairs = boxes.intersection_candidates_with_other_tree(&boxes);
    if pairs
        .nth(PILE_PAIRS + PILE_PAIRS_EACH * parts.len())
        .is_none()
    {
        return Ok(unary_union(parts));
    }
    let snap = |at: Point| Point::from([at.x, at.y].map(|it| (it / GRID_M).round() * GRID_M));
    let mut placed: Vec<_> = solid()
        .map(|it| (bounds(it).center(), it.map_coords(snap)))
        .collect();
    cascade(&mut placed, name)
}

/// Splits the polygons at the median of their centres, and joins the unions of the two halves.
fn cascade(parts: &mut [([f64; 2], MultiPolygon)], name: &str) -> Result<MultiPolygon> {
    if let [(_, only)] = parts {
        return Ok(only.clone());
    }
    let spread = AABB::from_points(parts.iter().map(|(centre, _)| centre));
    let size = Point::from(spread.upper()) - Point::from(spread.lower());
    let axis = usize::from(size.y > size.x);
    parts.sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (low, high) = parts.split_at_mut(parts.len() / 2);
    let halves = [cascade(low, name)?, cascade(high, name)?];
    let [low, high] = halves
        .each_ref()
        .map(|it| RTree::bulk_load(it.lines_iter().collect()));
    let near = low.intersection_candidates_with_other_tree(&high);
    let mut crossings = near.filter_map(|(a, b)| line_intersection(*a, *b));
    if crossings.nth(MAX_CROSSINGS).is_some() {
        refuse!(
            TooLarge,
            "the {name} overlap so much that their edges cross more than the limit of {MAX_CROSSINGS} times: plan fewer at a time, or merge them first"
        );
    }
    Ok(halves[0].union(&halves[1]))
}

#[test]
fn piles_that_share_an_edge_leave_no_sliver_between_them() {
    let corner = |x: u32, y: f64| super::Axes::new(0.3).to_frame(f64::from(x) * 47.3, y);
    let plot = |x| {
        vec![
            corner(x, 0.0),
            corner(x + 1, 0.0),
            corner(x + 1, 200.0),
            corner(x, 200.0),
        ]
    };
    let plots =
        (0..3000).map(|index| geo::Polygon::new(plot(index % 30).into(), Vec::new()).into());
    let union = union_all(&Vec::from_iter(plots), "plots").unwrap();
    assert_eq!((union.0.len(), union.0[0].interiors().len()), (1, 0));
}
