//! Where on a line a strip of full width lies on the ground, with room to gather speed and to stop.

use geo::{BoundingRect, Polygon};

use super::worth::Pricing;
use crate::geometry::{Airspace, Axes, Leg, Point, Region, SHORTEST_LEG_M, cross};
use crate::payload::Span;

/// A strip's side may pass the ground's edge by this much, so that it fits between two others.
pub const SLACK_M: f64 = 0.015;
/// A run-in ends this far short of a wall.
const OFF_THE_WALL_M: f64 = 0.1;

/// A straight strip that lies on the ground, with the open air beyond its two ends.
#[derive(Clone, Copy)]
pub struct Lane {
    pub leg: Leg,
    room_m: [f64; 2],
}

pub struct FreeSpace<'a> {
    pub airspaces: Vec<&'a Airspace>,
    pub pricing: Pricing<'a>,
}

impl Lane {
    /// The part between two distances from its start, if that is long enough to fly.
    pub fn part(&self, (from_m, to_m): Span) -> Option<Self> {
        let length_m = self.leg.length_m();
        let (from_m, to_m) = (from_m.max(0.0), to_m.min(length_m));
        if (from_m, to_m) == (0.0, length_m) {
            return Some(*self);
        }
        (to_m - from_m >= SHORTEST_LEG_M - SLACK_M).then(|| Self {
            leg: Leg::new(self.leg.at(from_m), self.leg.at(to_m)),
            room_m: [self.room_m[0] + from_m, self.room_m[1] + length_m - to_m],
        })
    }

    /// The part that has this much open air before and after it.
    pub fn with_run_ins(&self, run_in_m: f64) -> Option<Leg> {
        let needed_m = if run_in_m > 0.0 {
            run_in_m + OFF_THE_WALL_M
        } else {
            0.0
        };
        let [before_m, after_m] = self.room_m.map(|room_m| needed_m - room_m);
        Some(self.part((before_m, self.leg.length_m() - after_m))?.leg)
    }
}

impl FreeSpace<'_> {
    /// Without the airspaces that are far from a plot.
    pub fn over(&self, plot: &Polygon) -> Self {
        let bounds = plot.bounding_rect();
        let mut airspaces = self.airspaces.clone();
        airspaces.retain(|it| bounds.is_some_and(|bounds| it.may_meet(bounds)));
        Self { airspaces, ..*self }
    }

    /// The lanes on the line at `y_m`. The ground's edges are in the line's turned axes.
    pub fn lanes(&self, turned: &[Leg], axes: Axes, y_m: f64) -> Vec<Lane> {
        let half_m = self.pricing.swath_m / 2.0 - SLACK_M;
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
        let fitting: Vec<Span> = blocked.into_iter().fold(inside.collect(), without);
        let airspaces = self.airspaces.iter().filter(|_| !fitting.is_empty());
        let open = airspaces.flat_map(|it| it.open_spans(axes, y_m));
        let lanes = open.flat_map(|(from_m, to_m)| {
            fitting.iter().filter_map(move |span| {
                let span = (span.0.max(from_m), span.1.min(to_m));
                (span.1 - span.0 >= SHORTEST_LEG_M).then(|| Lane {
                    leg: leg_on(axes, y_m, span),
                    room_m: [span.0 - from_m, to_m - span.1],
                })
            })
        });
        lanes.collect()
    }

    /// The parts of a leg that lie on the ground and in the airspace.
    pub fn parts_of(&self, leg: &Leg, ground: &Region) -> Vec<Lane> {
        let axes = leg.axes();
        let (from, to) = (axes.to_turned(leg.from), axes.to_turned(leg.to));
        let lanes = self.lanes(&turned(ground, axes), axes, from.y).into_iter();
        let own = lanes.filter_map(|lane| {
            let start_m = axes.to_turned(lane.leg.from).x;
            lane.part((from.x - start_m, to.x - start_m))
        });
        own.collect()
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
