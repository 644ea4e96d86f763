//! How far the crew drives: along the tracks where those connect two places, and else in a straight line.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use geo::{Euclidean, Length, LineString};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geometry::{Leg, Point, distance_m};

/// The graph has a node this often along a track, or less often if there would be more than the most.
const LEAST_STEP_M: f64 = 10.0;
const MOST_NODES: f64 = 2000.0;
/// A place this near to a track is reached by it.
const BESIDE_M: f64 = 30.0;

pub struct Roads {
    nodes: RTree<GeomWithData<[f64; 2], usize>>,
    /// For each node, its neighbours and the centimetres to them.
    edges: Vec<Vec<(usize, u64)>>,
    /// For each node that has been asked about, the centimetres to every other.
    ways_cm: Vec<OnceLock<Vec<u64>>>,
    step_m: f64,
}

/// A place, and where it joins the tracks.
#[derive(Clone, Copy)]
pub struct Access {
    pub at: Point,
    node: Option<usize>,
}

impl Roads {
    /// Tracks are joined where they cross, or come about as near as their nodes are to each other.
    pub fn new(tracks: &[LineString]) -> Self {
        let total_m: f64 = tracks.iter().map(|it| Euclidean.length(it)).sum();
        let step_m = LEAST_STEP_M.max(total_m / MOST_NODES);
        let points: Vec<Point> = tracks.iter().flat_map(|it| spaced(it, step_m)).collect();
        let entries = points.iter().zip(0..);
        let nodes = RTree::bulk_load(Vec::from_iter(
            entries.map(|(&at, index)| GeomWithData::new(at.into(), index)),
        ));
        let neighbours = |&at: &Point| {
            let near = nodes.locate_within_distance(at.into(), (1.01 * step_m).powi(2));
            Vec::from_iter(
                near.map(|it| (it.data, (100.0 * distance_m(at, points[it.data])) as u64)),
            )
        };
        Self {
            edges: points.iter().map(neighbours).collect(),
            ways_cm: vec![OnceLock::new(); points.len()],
            nodes,
            step_m,
        }
    }

    pub fn access(&self, at: Point) -> Access {
        let nearest = self.nodes.nearest_neighbor(at.into());
        let beside =
            nearest.filter(|it| distance_m(at, (*it.geom()).into()) < BESIDE_M + self.step_m / 2.0);
        Access {
            at,
            node: beside.map(|it| it.data),
        }
    }

    /// The same either way. The ways from the first place are remembered.
    pub fn drive_m(&self, from: Access, to: Access) -> f64 {
        (self.along_tracks_m(from, to)).unwrap_or_else(|| distance_m(from.at, to.at))
    }

    /// None unless tracks connect the two.
    pub fn along_tracks_m(&self, from: Access, to: Access) -> Option<f64> {
        let (start, end) = from.node.zip(to.node)?;
        let way_cm = self.ways_cm[start].get_or_init(|| self.dijkstra(start))[end];
        (way_cm < u64::MAX).then(|| (way_cm as f64 / 100.0).max(distance_m(from.at, to.at)))
    }

    fn dijkstra(&self, start: usize) -> Vec<u64> {
        let mut ways_cm = vec![u64::MAX; self.edges.len()];
        let mut open = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((way_cm, node))) = open.pop() {
            if ways_cm[node] == u64::MAX {
                ways_cm[node] = way_cm;
                let onward = self.edges[node]
                    .iter()
                    .filter(|it| ways_cm[it.0] == u64::MAX);
                open.extend(onward.map(|&(next, edge_cm)| Reverse((way_cm + edge_cm, next))));
            }
        }
        ways_cm
    }
}

/// Points along a track at this step, and its end.
fn spaced(track: &LineString, step_m: f64) -> Vec<Point> {
    let mut points = Vec::new();
    let mut next_m = 0.0;
    for leg in track.lines().map(|it| Leg::new(it.start, it.end)) {
        while next_m < leg.length_m() {
            points.push(leg.at(next_m));
            next_m += step_m;
        }
        next_m -= leg.length_m();
    }
    points.extend(track.0.last());
    points
}

#[test]
fn a_drive_follows_tracks_that_cross_and_is_straight_between_those_that_do_not() {
    let track = |from: (f64, f64), to: (f64, f64)| LineString::from(vec![from, to]);
    let roads = Roads::new(&[
        track((0.0, 0.0), (500.0, 0.0)),
        track((303.0, -95.0), (303.0, 400.0)),
        track((0.0, 300.0), (100.0, 300.0)),
    ]);
    let [start, joined, apart] =
        [(0.0, 5.0), (303.0, 400.0), (0.0, 300.0)].map(|it| roads.access(it.into()));
    assert!((roads.drive_m(start, joined) - 703.0).abs() < 10.0);
    assert_eq!(
        (
            roads.along_tracks_m(start, apart),
            roads.drive_m(start, apart)
        ),
        (None, 295.0)
    );
}
