//! Headlands: single lanes along the edge, on which the way out or home photographs.

use super::layout::Band;
use crate::geometry::{Axes, Leg, Point, distance_m, dot};

/// Of the angle between an edge and the lanes. A headland along a flatter edge would shorten few of them.
const LEAST_SINE: f64 = 0.3;

/// A ring with the ground on its left, begun where it is nearest to home.
pub struct Rim {
    pub edges: Vec<Leg>,
    lane_m: f64,
}

impl Rim {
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

    /// `count` headlands side by side, from home past the ends of the lanes on the left of `lanes`.
    ///
    /// The first runs to the last lane. The others stop short in steps, where a UAV's lanes begin or end.
    pub fn headlands(&self, lanes: Axes, is_anticlockwise: bool, count: usize) -> Vec<Band> {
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
        let Some(home_m) = way.first().map(|first| height_m(first.from)) else {
            return Vec::new();
        };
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

        let mut bands = Vec::new();
        for step in 0..count {
            let limit_m =
                top_m - (top_m - home_m) * step.div_ceil(2) as f64 / (count / 2 + 1) as f64;
            for (index, edge) in way
                .iter()
                .enumerate()
                .filter(|(_, edge)| height_m(edge.from) < limit_m - self.lane_m)
            {
                let share =
                    (limit_m - height_m(edge.from)) / (height_m(edge.to) - height_m(edge.from));
                let overrun_m = |is_end: bool| if is_end { 3.0 * self.lane_m } else { 0.0 };
                let to_m = edge.length_m() * share.min(1.0)
                    + overrun_m(step == 0 && index + 1 == way.len());
                let part = Leg::new(edge.at(-overrun_m(index == 0)), edge.at(to_m));
                bands.push(Band::along(
                    if is_anticlockwise {
                        part
                    } else {
                        part.reversed()
                    },
                    1,
                    self.lane_m,
                ));
            }
        }
        bands
    }
}
