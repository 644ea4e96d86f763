//! Poses along closed tracks, in both directions, through which a link goes where no single curve fits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geometry::{Curve, Point, Pose2, distance_m};

/// How far a curve onto, off or between tracks may reach, in spacings.
const REACH_SPACINGS: f64 = 2.2;

pub struct Roadmap {
    /// Each is followed by its twin, which faces the other way.
    pub(super) nodes: Vec<Node>,
    places: RTree<GeomWithData<[f64; 2], usize>>,
    pub(super) reach_m: f64,
}

pub(super) struct Node {
    pub pose: Pose2,
    pub next: usize,
    /// The track from here to the next.
    pub onward: Curve,
}

/// A cost in a queue that gives the least first.
pub(super) fn queued(cost_m: f64, node: usize) -> Reverse<(u64, usize)> {
    Reverse((cost_m.to_bits(), node))
}

impl Roadmap {
    pub fn new<'a>(tracks: impl IntoIterator<Item = &'a Curve>, spacing_m: f64) -> Self {
        let mut nodes = Vec::new();
        for track in tracks {
            let poses = track.poses(spacing_m.min(track.length_m() / 3.0));
            let parts = Vec::from_iter(poses.array_windows().map(|[a, b]| track.part(a.0, b.0)));
            let (first, count) = (nodes.len(), parts.len());
            for (index, part) in parts.iter().enumerate() {
                let before = (index + count - 1) % count;
                nodes.push(Node {
                    pose: poses[index].1,
                    next: first + 2 * ((index + 1) % count),
                    onward: part.clone(),
                });
                nodes.push(Node {
                    pose: poses[index].1.flipped(),
                    next: first + 2 * before + 1,
                    onward: parts[before].reversed(),
                });
            }
        }
        let places = nodes.iter().zip(0..).step_by(2);
        let places = places.map(|(node, index)| GeomWithData::new(node.pose.at.into(), index));
        Self {
            places: RTree::bulk_load(places.collect()),
            nodes,
            reach_m: REACH_SPACINGS * spacing_m,
        }
    }

    /// The poses on its tracks, the nearest to a point first.
    pub fn poses_from(&self, point: Point) -> impl Iterator<Item = Pose2> {
        let places = self.places.nearest_neighbor_iter(point.into());
        places.map(|it| self.nodes[it.data].pose)
    }

    pub(super) fn within(&self, reach_m: f64, point: Point) -> impl Iterator<Item = usize> {
        let places = (self.places).locate_within_distance(point.into(), reach_m * reach_m);
        places.flat_map(|it| [it.data, it.data + 1])
    }

    pub(super) fn nearest(&self, point: Point) -> Option<usize> {
        self.places.nearest_neighbor(point.into()).map(|it| it.data)
    }

    /// For each pair of twins, its neighbours and their distances, whatever the headings.
    pub(super) fn neighbours(
        &self,
        is_open: impl Fn(Point, Point) -> bool,
    ) -> Vec<Vec<(usize, f64)>> {
        let of = |index: usize| {
            let at = self.nodes[index].pose.at;
            let on_track = [self.nodes[index].next, self.nodes[index + 1].next];
            let near = self.within(self.reach_m / 1.5, at).step_by(2);
            let open = near.filter(|&it| it != index && is_open(at, self.nodes[it].pose.at));
            let edge = |it: usize| (it / 2, distance_m(at, self.nodes[it].pose.at));
            open.chain(on_track).map(edge).collect()
        };
        (0..self.nodes.len()).step_by(2).map(of).collect()
    }
}

/// Dijkstra's algorithm.
pub(super) fn distances_m(neighbours: &[Vec<(usize, f64)>], source: usize) -> Vec<f32> {
    let mut least_m = vec![f32::INFINITY; neighbours.len()];
    let mut queue = BinaryHeap::from([queued(0.0, source)]);
    least_m[source] = 0.0;
    while let Some(Reverse((bits, node))) = queue.pop() {
        let cost_m = f64::from_bits(bits);
        if cost_m as f32 > least_m[node] {
            continue;
        }
        for &(next, step_m) in &neighbours[node] {
            if ((cost_m + step_m) as f32) < least_m[next] {
                least_m[next] = (cost_m + step_m) as f32;
                queue.push(queued(cost_m + step_m, next));
            }
        }
    }
    least_m
}
