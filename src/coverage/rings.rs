//! Closed passes along an area's edge that a vehicle with a least turn radius can follow.
//!
//! Poses are sampled on the edge, and dynamic programming picks the chain of Dubins curves through
//! them that strays least from it. Each curve is tested against the walls, so a pass never crosses one.

use geo::{LineString, MultiPolygon, Simplify};

use crate::geometry::{Arc, Curve, Point, Pose2, Steering, Walls, angle_rad, cross, distance_m};

/// How far a pass may lie beside the edge so that it has fewer bends.
pub const RING_TOLERANCE_M: f64 = 0.04;
/// A swath that is missed is as bad as this many times its length in driving.
const MISSED_WEIGHT: f64 = 3.0;
const WEAVE_WEIGHT: f64 = 1.0;
/// A curve must save this much to be tried in place of one that is found.
const SLACK_M: f64 = 0.2;
/// How long one curve may be, in radii. The longer is tried only if the shorter finds no pass.
const REACHES: [f64; 2] = [4.0, 16.0];
const STARTS_TRIED: usize = 3;

/// A pass for each ring of the area that has room for one, with the area on its left.
pub fn rings(area: &MultiPolygon, walls: &Walls, radius_m: f64, width_m: f64) -> Vec<Curve> {
    let outlines = area
        .iter()
        .flat_map(|part| std::iter::once(part.exterior()).chain(part.interiors()));
    let pass = |outline: &LineString| {
        let outline = outline.simplify(RING_TOLERANCE_M);
        let edges = Curve::from_iter(outline.lines().map(|it| Arc::line(it.start, it.end)));
        if edges.0.len() < 3 || radius_m == 0.0 {
            return (edges.0.len() >= 3).then_some(edges);
        }
        let fitter = Fitter {
            walls,
            radius_m,
            width_m,
        };
        fitter.pass(&edges.0)
    };
    outlines.filter_map(pass).collect()
}

struct Fitter<'a> {
    walls: &'a Walls,
    radius_m: f64,
    width_m: f64,
}

struct Sample {
    pose: Pose2,
    edge: usize,
    /// The edge's length and its shoelace terms up to here.
    along_m: f64,
    swept_m2: f64,
}

impl Fitter<'_> {
    fn pass(&self, edges: &[Arc]) -> Option<Curve> {
        let middle = |edge: &Arc| edge.pose_at(edge.length_m() / 2.0);
        let mut starts = Vec::from_iter(0..edges.len());
        starts.sort_by(|&a, &b| edges[b].length_m().total_cmp(&edges[a].length_m()));
        // The longest edge may lie in a dead end, which no pass can enter.
        starts
            .sort_by_cached_key(|&it| !self.walls.allow_circle(middle(&edges[it]), self.radius_m));
        starts.iter().take(STARTS_TRIED).find_map(|&first| {
            let samples = self.samples(edges, first);
            (REACHES.iter()).find_map(|reach| self.chain(&samples, reach * self.radius_m))
        })
    }

    /// Once round, from the middle of the first edge to there again.
    fn samples(&self, edges: &[Arc], first: usize) -> Vec<Sample> {
        let count = edges.len();
        let edge_at = |index: usize| &edges[(first + index) % count];
        let fillet_m = |before: usize| {
            let turn_rad = angle_rad(edge_at(before).end.along, edge_at(before + 1).start.along);
            self.radius_m * (turn_rad.abs() / 2.0).tan()
        };
        let mut samples = Vec::new();
        let (mut along_m, mut swept_m2) = (0.0, 0.0);
        for index in 0..=count {
            let edge = edge_at(index);
            let (length_m, half_m) = (edge.length_m(), edge.length_m() / 2.0);
            let mut marks_m = vec![
                half_m,
                fillet_m(index + count - 1),
                length_m - fillet_m(index),
            ];
            let mut from_end_m = self.radius_m / 2.0;
            while from_end_m < half_m {
                marks_m.extend([from_end_m, length_m - from_end_m]);
                from_end_m += (from_end_m / 2.0).clamp(self.radius_m / 2.0, 2.0 * self.radius_m);
            }
            let low_m = if index == 0 { half_m } else { 0.0 };
            let high_m = if index == count { half_m } else { length_m };
            marks_m.retain(|it| (low_m..=high_m).contains(it));
            marks_m.sort_by(f64::total_cmp);
            samples.extend(marks_m.into_iter().map(|mark_m| {
                let pose = edge.pose_at(mark_m);
                Sample {
                    pose,
                    edge: index,
                    along_m: along_m + mark_m,
                    swept_m2: swept_m2 + cross(edge.start.at, pose.at) / 2.0,
                }
            }));
            along_m += length_m;
            swept_m2 += cross(edge.start.at, edge.end.at) / 2.0;
        }
        samples
    }

    fn chain(&self, samples: &[Sample], reach_m: f64) -> Option<Curve> {
        let mut costs_m = vec![f64::INFINITY; samples.len()];
        let mut arrivals = vec![(0, Curve::default()); samples.len()];
        *costs_m.first_mut()? = 0.0;
        for (to, end) in samples.iter().enumerate().skip(1) {
            if samples[to - 1].edge == end.edge {
                let start = &samples[to - 1];
                let line = Arc::new(start.pose, 0.0, end.along_m - start.along_m);
                if !self.walls.are_crossed_by(&[line]) {
                    costs_m[to] = costs_m[to - 1];
                    arrivals[to] = (to - 1, line.into());
                }
            }
            for from in near_before(&samples[..to], end.pose.at, reach_m) {
                let most_m = costs_m[to] - costs_m[from] - SLACK_M;
                if costs_m[from].is_finite()
                    && most_m > 0.0
                    && let Some((cost_m, curve)) = self.bend(&samples[from], end, most_m)
                {
                    costs_m[to] = costs_m[from] + cost_m;
                    arrivals[to] = (from, curve);
                }
            }
        }
        costs_m.last().filter(|it| it.is_finite())?;
        let back = std::iter::successors(arrivals.last(), |it| (it.0 > 0).then(|| &arrivals[it.0]));
        let parts = Vec::from_iter(back).into_iter().rev();
        let pass = Curve::from_iter(parts.flat_map(|it| it.1.0.iter().copied()));
        (pass.length_m() > self.radius_m).then_some(pass)
    }

    /// The curve in place of the edge between two samples, and what it loses, if that is less than `most_m`.
    fn bend(&self, start: &Sample, end: &Sample, most_m: f64) -> Option<(f64, Curve)> {
        let edge_m = end.along_m - start.along_m;
        let turn_rad = angle_rad(start.pose.along, end.pose.along).abs();
        let mut best = None;
        let mut least_m = most_m;
        Steering::forwards(self.radius_m).curves(start.pose, end.pose, |arcs| {
            let longer_m = arcs.iter().map(Arc::length_m).sum::<f64>() - edge_m;
            // Areas on both sides of the edge cancel, so a curve that weaves must pay for that.
            let weave_rad = arcs.iter().map(|it| it.turn_rad().abs()).sum::<f64>() - turn_rad;
            let length_loss_m =
                longer_m.max(-longer_m / 2.0) + WEAVE_WEIGHT * weave_rad * self.radius_m;
            if length_loss_m >= least_m {
                return;
            }
            let curve = Curve::from_iter(arcs);
            let between_m2 = (curve.swept_m2() - (end.swept_m2 - start.swept_m2)).abs();
            let loss_m = length_loss_m + MISSED_WEIGHT * between_m2 / self.width_m;
            if loss_m < least_m && !self.walls.are_crossed_by(&arcs) {
                least_m = loss_m;
                best = Some(curve);
            }
        });
        best.map(|curve| (least_m, curve))
    }
}

/// The samples within reach of a point, the last first.
fn near_before(samples: &[Sample], point: Point, reach_m: f64) -> impl Iterator<Item = usize> {
    let mut next = samples.len();
    std::iter::from_fn(move || {
        loop {
            next = next.checked_sub(1)?;
            let beyond_m = distance_m(samples[next].pose.at, point) - reach_m;
            if beyond_m <= 0.0 {
                return Some(next);
            }
            let latest_m = samples[next].along_m - beyond_m;
            next = samples[..next].partition_point(|it| it.along_m <= latest_m);
        }
    })
}
