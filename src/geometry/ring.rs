//! From a ring as it was drawn to a valid area, or to a refusal that says where it is wrong.

use geo::bool_ops::FillRule;
use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Area, BooleanOps, Line, LineString, MultiPolygon, Polygon};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Frame, LatLon, Point, cross, distance_m};
use crate::Result;
use crate::error::refuse;

const SAME_POINT_M: f64 = 1e-3;
const SMALLEST_AREA_M2: f64 = 0.01;
/// A loop is a digitising slip if it is under both of these.
const SLIP_SHARE: f64 = 0.001;
const SLIP_AREA_M2: f64 = 100.0;
/// More slips than this make a scribble, whose repair could take very long.
const MOST_SLIPS: usize = 200;

/// The area inside a ring. A repair adds a warning that starts with `name`.
pub fn enclosed(
    ring: &[LatLon],
    frame: Frame,
    name: &str,
    warnings: &mut Vec<String>,
) -> Result<MultiPolygon> {
    let mut points: Vec<Point> = ring
        .iter()
        .map(|&position| frame.to_local(position))
        .collect();
    points.extend(points.first().copied());
    points.dedup_by(|a, b| distance_m(*a, *b) < SAME_POINT_M);
    if points.len() < 4 {
        refuse!(
            Field,
            "{name} is empty: it has fewer than 3 distinct points"
        );
    }
    let last = points.len() - 1;
    points[last] = points[0];
    let outline = Polygon::new(LineString::new(points), Vec::new());

    let loops = loops(outline.exterior());
    if let Some(&(crossing, loop_m2)) = loops.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
        let place = frame.to_wgs84(crossing);
        if loop_m2 > SLIP_AREA_M2.min(SLIP_SHARE * outline.unsigned_area())
            || loops.len() > MOST_SLIPS
        {
            refuse!(Field, "{name} crosses itself at {place}");
        }
        warnings.push(format!(
            "{name} has a loop of {loop_m2:.2} m² at {place}; it was repaired"
        ));
    }
    let area = outline.union_with_fill_rule(&MultiPolygon::empty(), FillRule::NonZero);
    if area.unsigned_area() < SMALLEST_AREA_M2 {
        refuse!(Field, "{name} is empty: its points enclose no area");
    }
    Ok(area)
}

/// Whether two edges of a closed ring cross.
pub fn crosses_itself(ring: &LineString) -> bool {
    !loops(ring).is_empty()
}

/// Whether a closed ring crosses itself too often for a quick overlay.
pub fn is_scribble(ring: &LineString) -> bool {
    loops(ring).len() > MOST_SLIPS
}

/// Where edges cross, each with the smaller of the two areas that the crossing parts.
fn loops(ring: &LineString) -> Vec<(Point, f64)> {
    let edges: Vec<Line> = ring.lines().collect();
    let mut swept_m2 = vec![0.0];
    for (index, edge) in edges.iter().enumerate() {
        swept_m2.push(swept_m2[index] + cross(edge.start, edge.end) / 2.0);
    }
    let numbered = edges
        .iter()
        .enumerate()
        .map(|(index, &edge)| GeomWithData::new(edge, index));
    let tree = RTree::bulk_load(numbered.collect());
    let pairs = tree
        .intersection_candidates_with_other_tree(&tree)
        .filter(|(a, b)| a.data + 1 < b.data);
    let crossings = pairs.filter_map(|(a, b)| match line_intersection(*a.geom(), *b.geom())? {
        LineIntersection::SinglePoint {
            intersection,
            is_proper: true,
        } => Some((a, b, intersection)),
        _ => None,
    });
    let measured = crossings.map(|(a, b, crossing)| {
        let closing_m2 = (cross(crossing, a.geom().end) + cross(b.geom().start, crossing)) / 2.0;
        let loop_m2 = swept_m2[b.data] - swept_m2[a.data + 1] + closing_m2;
        (
            crossing,
            loop_m2.abs().min((swept_m2[edges.len()] - loop_m2).abs()),
        )
    });
    measured.take(MOST_SLIPS + 1).collect()
}
