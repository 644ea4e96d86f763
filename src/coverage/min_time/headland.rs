//! Headlands: single lanes along the edge, on which the way out or home photographs.

use super::layout::Band;
use crate::geometry::{Axes, Leg, Point, distance_m, dot};

/// Of the angle between an edge and the lanes. A headland along a flatter edge would shorten few of them.
const LEAST_SINE: f64 = 0.3;

/// A ring with the ground on its left, begun where it is nearest to home.
pub struct Perimeter {
    pub edges: Vec<Leg>,
    lane_m: f64,
}

/// The part of a perimeter from home past the ends of some lanes, as far as the last of them.
pub struct Flank {
    way: Vec<Leg>,
    is_anticlockwise: bool,
    lanes: Axes,
    lane_m: f64,
    /// How far across the lanes it begins and ends.
    pub home_m: f64,
    top_m: f64,
}

impl Perimeter {
    pub fn new(mut edges: Vec<Leg>, home: Point, lane_m: f64) -> Self {
        let feet = edges
            .iter()
            .map(|edge| edge.at(edge.nearest_m(home)))
            .enumerate();
        if let Some((index, foot)) =
            feet.min_by(|a, b| distance_m(a.1, home).total_cmp(&distance_m(b.1, home)))
        {
            edges.rotate_left(index);
            let start = std::mem::replace(&mut edges[0].from, foot);
            edges.push(Leg::new(start, foot));
        }
        edges.retain(|edge| edge.length_m() > 1.0);
        Self { edges, lane_m }
    }

    /// Towards the lanes on the left of `lanes`.
    pub fn flank(&self, lanes: Axes, is_anticlockwise: bool) -> Flank {
        let mut way: Vec<Leg> = if is_anticlockwise {
            self.edges.clone()
        } else {
            self.edges.iter().rev().map(Leg::reversed).collect()
        };
        let height_m = |point: Point| dot(lanes.across(), point);
        let top_m = way
            .iter()
            .map(|edge| height_m(edge.to))
            .fold(f64::MIN, f64::max);
        let home_m = way.first().map_or(0.0, |first| height_m(first.from));
        way.truncate(
            way.iter()
                .take_while(|edge| height_m(edge.from) < top_m - self.lane_m)
                .count(),
        );

        way.retain(|edge| {
            dot(lanes.across(), edge.axes().along) > LEAST_SINE
                && height_m(edge.to) > home_m
                && edge.length_m() > self.lane_m
        });

        Flank {
            way,
            is_anticlockwise,
            lanes,
            lane_m: self.lane_m,
            home_m,
            top_m,
        }
    }
}

impl Flank {
    /// The bands of one headland, which stops this far across the lanes.
    pub fn headland(&self, limit_m: f64) -> impl Iterator<Item = Band> {
        let (lane_m, height_m) = (self.lane_m, |point| dot(self.lanes.across(), point));
        let reached = (self.way.iter().enumerate())
            .filter(move |(_, edge)| height_m(edge.from) < limit_m - lane_m);
        reached.map(move |(index, edge)| {
            let share = (limit_m - height_m(edge.from)) / (height_m(edge.to) - height_m(edge.from));
            let overrun_m = |is_end: bool| if is_end { 3.0 * lane_m } else { 0.0 };
            let to_m = edge.length_m() * share.min(1.0)
                + overrun_m(limit_m > self.top_m - lane_m && index + 1 == self.way.len());
            let part = Leg::new(edge.at(-overrun_m(index == 0)), edge.at(to_m));
            Band::along(
                if self.is_anticlockwise {
                    part
                } else {
                    part.reversed()
                },
                1,
                lane_m,
            )
        })
    }

    /// `count` headlands side by side. The first runs to the last lane, and the others stop short in steps.
    pub fn headlands(&self, count: usize) -> Vec<Band> {
        let step_m = (self.top_m - self.home_m) / (count / 2 + 1) as f64;
        (0..count)
            .flat_map(|step| self.headland(self.top_m - step_m * step.div_ceil(2) as f64))
            .collect()
    }
}
