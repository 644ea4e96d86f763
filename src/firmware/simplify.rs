//! Takes points out of a fence, each time giving up the smallest triangle of open sky.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geo::{Distance, Euclidean, Line, Triangle};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::fence::FencePolygon;
use crate::geometry::{Frame, LatLon, Point, cross, distance_m};
use crate::limits::MAX_RADIUS_M;

/// A corner this near to the line between its neighbours is on it.
const STRAIGHT_M: f64 = 1e-6;

/// With the corners at its ends. It is out of date once they no longer follow each other.
type Edge = GeomWithData<Line, [usize; 2]>;

#[derive(Clone, Copy)]
struct Corner {
    at: Point,
    position: LatLon,
    polygon: usize,
    before: usize,
    after: usize,
    is_gone: bool,
}

/// Takes out the corners between two that stay.
struct Cut {
    ends: [usize; 2],
    /// What replaces them: where the edges from both ends meet.
    apex: Option<Point>,
    /// The sky that is given up.
    lost: [Point; 3],
}

struct Outlines<'a> {
    fence: &'a [FencePolygon],
    frame: Frame,
    corners: Vec<Corner>,
    counts: Vec<usize>,
    edges: RTree<Edge>,
}

/// None if that takes a triangle within `margin_m` of the route.
pub fn simplified(
    fence: &[FencePolygon],
    most_points: usize,
    route: &[[LatLon; 2]],
    margin_m: f64,
) -> Option<Vec<FencePolygon>> {
    let frame = Frame::new(route.first()?[0]);
    let vertices = fence.iter().flat_map(|polygon| &polygon.vertices);
    let is_near = |&at: &LatLon| frame.distance_m(at) < 2.0 * MAX_RADIUS_M;
    if 3 * fence.len() > most_points || !vertices.chain(route.as_flattened()).all(is_near) {
        return None;
    }
    let line = |ends: &[LatLon; 2]| Line::new(frame.to_local(ends[0]), frame.to_local(ends[1]));
    let route = RTree::bulk_load(route.iter().map(line).collect());
    let mut outlines = Outlines::new(fence, frame);
    let offer = |outlines: &Outlines, corner| Some(Reverse((outlines.cut(corner)?.rank(), corner)));
    let mut queue = BinaryHeap::new();
    let mut has_cut = true;
    while outlines.counts.iter().sum::<usize>() > most_points {
        // A cut that crossed an edge may be possible now that the edge has gone.
        if queue.is_empty() && std::mem::take(&mut has_cut) {
            queue.extend((0..outlines.corners.len()).filter_map(|corner| offer(&outlines, corner)));
        }
        let Reverse((rank, corner)) = queue.pop()?;
        let Some(cut) = outlines.cut(corner).filter(|cut| cut.rank() == rank) else {
            continue;
        };
        let mut near = route.locate_in_envelope_intersecting(cut.envelope(margin_m));
        if near.all(|leg| cut.distance_m(leg) >= margin_m) && outlines.stays_simple(&cut) {
            let changed = outlines.apply(&cut);
            has_cut = true;
            queue.extend(changed.into_iter().filter_map(|at| offer(&outlines, at)));
        }
    }
    Some(outlines.polygons())
}

impl<'a> Outlines<'a> {
    fn new(fence: &'a [FencePolygon], frame: Frame) -> Self {
        let mut corners = Vec::new();
        for (polygon, FencePolygon { vertices, .. }) in fence.iter().enumerate() {
            let (first, count) = (corners.len(), vertices.len());
            corners.extend(
                vertices
                    .iter()
                    .enumerate()
                    .map(|(index, &position)| Corner {
                        at: frame.to_local(position),
                        position,
                        polygon,
                        before: first + (index + count - 1) % count,
                        after: first + (index + 1) % count,
                        is_gone: false,
                    }),
            );
        }
        let edges = (0..corners.len()).map(|from| edge(&corners, from));
        Self {
            fence,
            frame,
            counts: fence.iter().map(|polygon| polygon.vertices.len()).collect(),
            edges: RTree::bulk_load(edges.collect()),
            corners,
        }
    }

    /// A bay of open sky is closed off. Two corners that jut into the sky become one, further out.
    fn cut(&self, index: usize) -> Option<Cut> {
        let corner = self.corners[index];
        if corner.is_gone || self.counts[corner.polygon] <= 3 {
            return None;
        }
        let next = self.corners[corner.after];
        let [a, b, c, d] =
            [corner.before, index, corner.after, next.after].map(|at| self.corners[at].at);
        // The polygons are clockwise, so a zone has the open sky on its left.
        let is_inclusion = self.fence[corner.polygon].is_inclusion;
        let to_sky = |from, to| cross(from, to) * if is_inclusion { -1.0 } else { 1.0 };
        if to_sky(b - a, c - b) >= -STRAIGHT_M * distance_m(a, c) {
            return Some(Cut {
                ends: [corner.before, corner.after],
                apex: None,
                lost: [a, b, c],
            });
        }
        let apex = b + (b - a) * (cross(c - b, d - c) / cross(b - a, d - c));
        let do_meet = to_sky(c - b, d - c) < 0.0 && to_sky(b - a, d - c) < 0.0;
        (do_meet && distance_m(b, apex) < MAX_RADIUS_M).then_some(Cut {
            ends: [corner.before, next.after],
            apex: Some(apex),
            lost: [b, apex, c],
        })
    }

    /// Autopilots misread a polygon that crosses itself.
    fn stays_simple(&self, cut: &Cut) -> bool {
        let [first, last] = cut.ends;
        let replaced = [first, self.corners[first].after, self.corners[last].before];
        let mut near = (self.edges).locate_in_envelope_intersecting(cut.envelope(0.0));
        near.all(|edge| {
            let [from, to] = edge.data;
            let start = self.corners[from];
            let adjoins = cut.apex.is_none() && (to == first || from == last);
            let is_other = start.polygon != self.corners[first].polygon;
            let is_outdated = start.is_gone || start.after != to;
            (is_other || is_outdated || adjoins || replaced.contains(&from))
                || cut.distance_m(edge.geom()) > 0.0
        })
    }

    /// Returns the corners whose cuts have changed.
    fn apply(&mut self, cut: &Cut) -> [usize; 4] {
        let [first, last] = cut.ends;
        for gone in [self.corners[first].after, self.corners[last].before] {
            self.corners[gone].is_gone = true;
        }
        let polygon = self.corners[first].polygon;
        self.counts[polygon] -= 1;
        let mut chain = vec![first, last];
        if let Some(at) = cut.apex {
            chain.insert(1, self.corners.len());
            self.corners.push(Corner {
                at,
                position: self.frame.to_wgs84(at),
                ..self.corners[first]
            });
        }
        for pair in chain.windows(2) {
            (self.corners[pair[0]].after, self.corners[pair[1]].before) = (pair[1], pair[0]);
            self.edges.insert(edge(&self.corners, pair[0]));
        }
        [self.corners[first].before, first, chain[1], last]
    }

    fn polygons(&self) -> Vec<FencePolygon> {
        let polygon = |(index, given): (usize, &FencePolygon)| {
            let start = (self.corners.iter()).find(|at| at.polygon == index && !at.is_gone);
            let ring = std::iter::successors(start, |at| self.corners.get(at.after));
            FencePolygon {
                is_inclusion: given.is_inclusion,
                vertices: ring
                    .take(self.counts[index])
                    .map(|at| at.position)
                    .collect(),
            }
        };
        self.fence.iter().enumerate().map(polygon).collect()
    }
}

fn edge(corners: &[Corner], from: usize) -> Edge {
    let to = corners[from].after;
    Edge::new(Line::new(corners[from].at, corners[to].at), [from, to])
}

impl Cut {
    /// Orders cuts by their area, as the bits of a positive number do.
    fn rank(&self) -> u64 {
        let [a, b, c] = self.lost;
        cross(b - a, c - a).abs().to_bits()
    }

    fn envelope(&self, margin_m: f64) -> AABB<geo::Point> {
        let margin = Point::from((margin_m, margin_m));
        let reach = self
            .lost
            .map(|at| [at - margin, at + margin].map(geo::Point));
        AABB::from_points(reach.as_flattened())
    }

    fn distance_m(&self, line: &Line) -> f64 {
        Euclidean.distance(&Triangle::from(self.lost).to_polygon(), line)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use geo::{Area, BooleanOps, Contains, Polygon, Validation};

    use super::*;
    use crate::geometry::Axes;

    fn frame() -> Frame {
        Frame::new(LatLon::new(48.0, 11.0))
    }

    /// Clockwise round the origin.
    fn ring(is_inclusion: bool, count: u32, mut radius_m: impl FnMut() -> f64) -> FencePolygon {
        let towards = |index| Axes::new(-TAU * f64::from(index) / f64::from(count)).along;
        let vertices = (0..count).map(|index| frame().to_wgs84(towards(index) * radius_m()));
        FencePolygon {
            is_inclusion,
            vertices: vertices.collect(),
        }
    }

    fn circuit(radius_m: f64) -> Vec<[LatLon; 2]> {
        let corners = ring(false, 90, || radius_m).vertices;
        (0..90)
            .map(|at| [corners[at], corners[(at + 1) % 90]])
            .collect()
    }

    fn area(polygon: &FencePolygon) -> Polygon {
        let points = polygon.vertices.iter().map(|&at| frame().to_local(at));
        Polygon::new(points.collect(), Vec::new())
    }

    #[test]
    fn ragged_fences_only_forbid_more_and_keep_clear_of_the_route() {
        let mut stalls = 0;
        for seed in 0..40 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (count, depth_m) = (random.u32(40..600), 80.0 * random.f64().powi(3));
            let given = [
                ring(true, count, || 110.0 + depth_m * random.f64()),
                ring(false, count, || 100.0 - depth_m * random.f64()),
            ];
            let route = circuit(105.0);
            // The cuts are greedy, and the band that is left for them is narrow.
            let Some(fence) = simplified(&given, 64, &route, 3.0) else {
                stalls += 1;
                continue;
            };
            assert_eq!(fence[0].vertices.len() + fence[1].vertices.len(), 64);
            let (sky, zone) = (area(&fence[0]), area(&fence[1]));
            assert!(sky.is_valid() && zone.is_valid(), "seed {seed}");
            assert!(sky.difference(&area(&given[0])).unsigned_area() < 1e-2);
            assert!(area(&given[1]).difference(&zone).unsigned_area() < 1e-2);
            for ends in route {
                let leg = Line::new(frame().to_local(ends[0]), frame().to_local(ends[1]));
                assert!(sky.contains(&leg));
                assert!(Euclidean.distance(&leg, sky.exterior()) > 2.999);
                assert!(Euclidean.distance(&leg, &zone) > 2.999);
            }
        }
        assert!(stalls <= 4, "{stalls}");
    }

    #[test]
    fn a_zone_that_the_route_hugs_is_left_alone() {
        let zone = [ring(false, 50_000, || 100.0)];
        assert_eq!(simplified(&zone, 8, &circuit(105.0), 3.0), None);
        let fence = simplified(&zone, 8, &circuit(130.0), 3.0).unwrap();
        assert_eq!(fence[0].vertices.len(), 8);
    }
}
