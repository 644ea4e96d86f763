//! The directions in which a region is worth sweeping.

use std::f64::consts::PI;

use geo::{ConvexHull, LineString, Simplify};

use super::lanes::{LanePlacement, Sweep};
use crate::geometry::{Axes, Leg, Region, cross};
use crate::routing::Task;

/// The sine of the angle below which two directions count as one.
const SAME_DIRECTION: f64 = 0.005;
const EDGE_DIRECTIONS: usize = 16;
const EVEN_DIRECTIONS: usize = 12;

/// The convex hull, anticlockwise, without vertices that matter less than `tolerance_m`.
pub fn hull(region: &Region, tolerance_m: f64) -> Vec<Leg> {
    let hull = region.points().collect::<LineString>().convex_hull();
    edges_of(&hull.exterior().simplify(tolerance_m))
}

pub fn edges_of(ring: &LineString) -> Vec<Leg> {
    ring.lines()
        .map(|line| Leg::new(line.start, line.end))
        .collect()
}

/// The user's direction if there is one; otherwise those of the longest edges, and a fan.
pub fn directions(region: &Region, task: &Task) -> Vec<Axes> {
    directions_for(region, task.cell.width_m, task.sweep)
}

pub fn directions_for(region: &Region, lane_m: f64, sweep: Option<Axes>) -> Vec<Axes> {
    if let Some(axes) = sweep {
        return vec![axes];
    }
    let mut edges = hull(region, lane_m / 20.0);
    edges.extend(region.edges.iter().filter(|edge| edge.length_m() > lane_m));
    edges.sort_by(|a, b| b.length_m().total_cmp(&a.length_m()));
    let mut directions: Vec<Axes> = Vec::new();
    for axes in edges.iter().map(Leg::axes) {
        let is_new = directions
            .iter()
            .all(|known| cross(known.along, axes.along).abs() > SAME_DIRECTION);
        if is_new && directions.len() < EDGE_DIRECTIONS {
            directions.push(axes);
        }
    }
    directions.extend(
        (0..EVEN_DIRECTIONS).map(|step| Axes::new(PI * step as f64 / EVEN_DIRECTIONS as f64)),
    );
    directions
}

/// The evenly spaced sweep that takes the least time.
pub fn quickest_sweep(region: &Region, task: &Task) -> Option<Sweep> {
    let sweeps = directions(region, task)
        .into_iter()
        .map(|axes| Sweep::new(region, axes, LanePlacement::Even, task.cell));
    let timed = sweeps.map(|sweep| (sweep.estimate_s(task), sweep));
    timed
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, sweep)| sweep)
}
