//! The edges of an area, indexed to tell whether a curve crosses one.

use std::f64::consts::{PI, TAU};

use geo::buffer::{BufferStyle, LineJoin};
use geo::{Buffer, Line, LinesIter, MultiPolygon};
use rstar::{AABB, RTree};

use super::curve::{Arc, Pose2};
use super::{Point, cross, dot};

/// An offset's arcs are drawn with chords that stray no further than this.
const CHORD_ERROR_M: f64 = 0.02;

#[derive(Debug, Default)]
pub struct Walls(RTree<Line>);

/// The part of an area that is at least this far from its edge. A negative distance grows it.
pub fn inset(area: &MultiPolygon, by_m: f64) -> MultiPolygon {
    let step_rad = (8.0 * CHORD_ERROR_M / by_m.abs()).sqrt().clamp(0.05, 0.5);
    area.buffer_with_style(BufferStyle::new(-by_m).line_join(LineJoin::Round(step_rad)))
}

impl Walls {
    pub fn of(area: &MultiPolygon) -> Self {
        Self(RTree::bulk_load(area.lines_iter().collect()))
    }

    /// By the even-odd rule.
    pub fn enclose(&self, point: Point) -> bool {
        let ray = AABB::from_corners(point.into(), (f64::MAX, point.y).into());
        let crossed = self.0.locate_in_envelope_intersecting(ray).filter(|wall| {
            (wall.start.y > point.y) != (wall.end.y > point.y)
                && (cross(wall.delta(), point - wall.start) > 0.0) == (wall.dy() > 0.0)
        });
        crossed.count() % 2 == 1
    }

    pub fn are_crossed_by(&self, arcs: &[Arc]) -> bool {
        let mut arcs = arcs.iter().filter(|arc| arc.length_m() > 1e-9);
        self.0.size() > 0 && arcs.any(|arc| self.is_crossed_by(arc))
    }

    /// Whether a vehicle here can drive a full circle, to one side or the other.
    pub fn allow_circle(&self, pose: Pose2, radius_m: f64) -> bool {
        let circle = |side: f64| Arc::new(pose, side / radius_m, TAU * radius_m);
        radius_m == 0.0
            || [1.0, -1.0]
                .iter()
                .any(|&it| !self.is_crossed_by(&circle(it)))
    }

    fn is_crossed_by(&self, arc: &Arc) -> bool {
        let (from, to) = (arc.start.at, arc.end.at);
        let Some(centre) = arc.centre() else {
            let is_left = |from: Point, to: Point, it: Point| cross(to - from, it - from) > 0.0;
            let bounds = AABB::from_corners(from.into(), to.into());
            return self.0.locate_in_envelope_intersecting(bounds).any(|wall| {
                is_left(from, to, wall.start) != is_left(from, to, wall.end)
                    && is_left(wall.start, wall.end, from) != is_left(wall.start, wall.end, to)
            });
        };
        let radius_m = 1.0 / arc.curvature.abs();
        let (middle, reach_m) = match arc.turn_rad().abs() < PI / 2.0 {
            true => ((from + to) / 2.0, arc.length_m() / 2.0),
            false => (centre, radius_m),
        };
        let reach = Point::from((reach_m, reach_m));
        let bounds = AABB::from_corners((middle - reach).into(), (middle + reach).into());
        self.0.locate_in_envelope_intersecting(bounds).any(|wall| {
            let (step, away) = (wall.delta(), wall.start - centre);
            let (square, linear) = (dot(step, step), dot(step, away));
            let rest = linear * linear - square * (dot(away, away) - radius_m * radius_m);
            rest > 0.0
                && [rest.sqrt(), -rest.sqrt()].iter().any(|root| {
                    let share = (root - linear) / square;
                    (0.0..=1.0).contains(&share) && arc.spans(centre, wall.start + step * share)
                })
        })
    }
}

#[cfg(test)]
mod tests {
    use geo::{Contains, polygon};

    use super::*;
    use crate::geometry::Curve;

    #[test]
    fn an_arc_crosses_a_wall_if_its_points_change_sides() {
        let area =
            polygon![(x: 0.0, y: 0.0), (x: 30.0, y: 0.0), (x: 12.0, y: 11.0), (x: 5.0, y: 30.0)];
        let walls = Walls::of(&area.clone().into());
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..500 {
            let at = Point::from((random.f64() * 20.0, random.f64() * 20.0));
            let start = Pose2::with_bearing(at, random.f64() * 360.0);
            let curvature = [0.25, 0.0, -0.25][random.usize(..3)];
            let arc = Arc::new(start, curvature, random.f64() * 48.0 - 24.0);
            let poses = Curve::from(arc).poses(0.005);
            let is_inside = area.contains(&at);
            assert_eq!(walls.enclose(at), is_inside);
            let changes = poses.iter().any(|it| area.contains(&it.1.at) != is_inside);
            assert_eq!(walls.are_crossed_by(&[arc]), changes);
        }
    }
}
