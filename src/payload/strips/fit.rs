//! Where on a line a strip of full width lies on the ground, with room to gather speed and to stop.

use crate::geometry::{Airspace, Axes, Leg, Point, Region, SHORTEST_LEG_M, cross};
use crate::payload::Span;

/// A strip's side may pass the ground's edge by this much, so that it fits between two others.
pub const SLACK_M: f64 = 0.015;
/// A run-in ends this far short of a wall.
const OFF_THE_WALL_M: f64 = 0.1;

pub struct FreeSpace<'a> {
    pub airspaces: &'a [&'a Airspace],
    pub swath_m: f64,
    pub run_in_m: f64,
}

impl FreeSpace<'_> {
    /// The strips on the line at `y_m`. The ground's edges are in the line's turned axes.
    pub fn spans(&self, turned: &[Leg], axes: Axes, y_m: f64) -> Vec<Span> {
        let half_m = self.swath_m / 2.0 - SLACK_M;
        let mut crossings = Vec::new();
        let mut blocked = Vec::new();
        for &Leg { from, to } in turned {
            let (low, high) = if from.y < to.y {
                (from, to)
            } else {
                (to, from)
            };
            if high.y <= y_m - half_m || low.y >= y_m + half_m {
                continue;
            }
            let x_at = |y: f64| low.x + (high.x - low.x) * (y - low.y) / (high.y - low.y);
            let enters = if low.y < y_m - half_m {
                x_at(y_m - half_m)
            } else {
                low.x
            };
            let leaves = if high.y > y_m + half_m {
                x_at(y_m + half_m)
            } else {
                high.x
            };
            blocked.push((enters.min(leaves), enters.max(leaves)));
            if (low.y..high.y).contains(&y_m) {
                crossings.push(x_at(y_m));
            }
        }
        crossings.sort_by(f64::total_cmp);
        let inside = crossings.chunks_exact(2).map(|pair| (pair[0], pair[1]));
        let fitting = blocked.into_iter().fold(inside.collect(), without);
        if fitting.is_empty() {
            return fitting;
        }
        let end_m = if self.run_in_m > 0.0 {
            self.run_in_m + OFF_THE_WALL_M
        } else {
            0.0
        };
        let open = self
            .airspaces
            .iter()
            .flat_map(|it| it.open_spans(axes, y_m));
        let flyable = open.flat_map(|(from_m, to_m)| {
            (fitting.iter()).map(move |span| (span.0.max(from_m + end_m), span.1.min(to_m - end_m)))
        });
        flyable
            .filter(|span| span.1 - span.0 >= SHORTEST_LEG_M)
            .collect()
    }

    /// The parts of a leg that have room.
    pub fn parts_of(&self, leg: &Leg, ground: &Region) -> Vec<Leg> {
        let axes = leg.axes();
        let (from, to) = (axes.to_turned(leg.from), axes.to_turned(leg.to));
        let spans = self.spans(&turned(ground, axes), axes, from.y).into_iter();
        let own = spans.map(|span| (span.0.max(from.x), span.1.min(to.x)));
        own.filter(|span| span.1 - span.0 >= SHORTEST_LEG_M - SLACK_M)
            .map(|span| leg_on(axes, from.y, span))
            .collect()
    }
}

pub fn turned(ground: &Region, axes: Axes) -> Vec<Leg> {
    let turn = |edge: &Leg| Leg::new(axes.to_turned(edge.from), axes.to_turned(edge.to));
    ground.edges.iter().map(turn).collect()
}

pub fn leg_on(axes: Axes, y_m: f64, span: Span) -> Leg {
    Leg::new(axes.to_frame(span.0, y_m), axes.to_frame(span.1, y_m))
}

pub fn without(spans: Vec<Span>, cut: Span) -> Vec<Span> {
    let parts = (spans.into_iter())
        .flat_map(|span| [(span.0, span.1.min(cut.0)), (span.0.max(cut.1), span.1)]);
    parts.filter(|part| part.0 < part.1).collect()
}

/// The distances from a leg's start between which it is inside an anticlockwise rectangle.
pub fn inside(leg: &Leg, corners: [Point; 4]) -> Option<Span> {
    let mut shares = (0.0_f64, 1.0_f64);
    for side in 0..4 {
        let (from, to) = (corners[side], corners[(side + 1) % 4]);
        let [start, end] = [leg.from, leg.to].map(|at| cross(to - from, at - from));
        match (start > 0.0, end > 0.0) {
            (false, false) => return None,
            (false, true) => shares.0 = shares.0.max(start / (start - end)),
            (true, false) => shares.1 = shares.1.min(start / (start - end)),
            (true, true) => {}
        }
    }
    (shares.0 < shares.1).then(|| (shares.0 * leg.length_m(), shares.1 * leg.length_m()))
}
