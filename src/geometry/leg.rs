//! A straight stretch of flight.

use geo::{LineString, Polygon};

use super::{Axes, Point, cross, distance_m, dot, heading_rad};

/// A survey leg needs 1 m to have a heading. The rest is for the rounding of positions.
pub const SHORTEST_LEG_M: f64 = 1.02;

/// Strips are widened by this much when they are taken from the ground, so that rounding leaves no slivers.
pub const SEAM_M: f64 = 0.004;

/// Legs at an angle with a smaller sine are parallel. Rounding turns the shortest by a tenth of this.
pub const PARALLEL_SINE: f64 = 2e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leg {
    pub from: Point,
    pub to: Point,
}

impl Leg {
    pub fn new(from: Point, to: Point) -> Self {
        Self { from, to }
    }

    pub fn length_m(&self) -> f64 {
        distance_m(self.from, self.to)
    }

    pub fn heading_rad(&self) -> f64 {
        heading_rad(self.to - self.from)
    }

    /// Axes whose x runs along this leg; east if it has no length.
    pub fn axes(&self) -> Axes {
        let length_m = self.length_m();
        if length_m > 0.0 {
            Axes {
                along: (self.to - self.from) / length_m,
            }
        } else {
            Axes::new(0.0)
        }
    }

    pub fn reversed(&self) -> Self {
        Self::new(self.to, self.from)
    }

    /// The point this far from the start.
    pub fn at(&self, along_m: f64) -> Point {
        self.from + self.axes().along * along_m
    }

    /// How far from the start the leg passes nearest to a point.
    pub fn nearest_m(&self, point: Point) -> f64 {
        dot(self.axes().along, point - self.from).clamp(0.0, self.length_m())
    }

    pub fn distance_m(&self, point: Point) -> f64 {
        let (step, away) = (self.to - self.from, point - self.from);
        let share = (dot(step, away) / dot(step, step).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        distance_m(step * share, away)
    }

    /// Whether it lies wholly to one side of the line through another leg, and at least this far from it.
    #[inline]
    pub fn is_beside(&self, line: &Self, gap_m: f64) -> bool {
        let step = line.to - line.from;
        let [from, to] = [self.from, self.to].map(|end| cross(step, end - line.from));
        from * to > 0.0 && (from * from).min(to * to) >= gap_m * gap_m * dot(step, step)
    }

    /// False for most legs that keep this far apart, and never for two that do not.
    #[inline]
    pub fn may_come_within(&self, other: &Self, reach_m: f64) -> bool {
        let are_boxes_near = |of: fn(Point) -> f64| {
            let ([a, b], [c, d]) = ([self.from, self.to].map(of), [other.from, other.to].map(of));
            a.min(b) - c.max(d) < reach_m && c.min(d) - a.max(b) < reach_m
        };
        !other.is_beside(self, reach_m)
            && !self.is_beside(other, reach_m)
            && are_boxes_near(|point| point.x)
            && are_boxes_near(|point| point.y)
    }

    #[inline]
    pub fn comes_within(&self, other: &Self, reach_m: f64) -> bool {
        let straddles = |own: &Self, line: &Self| {
            let side = |end: Point| cross(line.to - line.from, end - line.from);
            side(own.from) * side(own.to) < 0.0
        };
        let has_end_near = |own: &Self, other: &Self| {
            other.distance_m(own.from) < reach_m || other.distance_m(own.to) < reach_m
        };
        self.may_come_within(other, reach_m)
            && (straddles(self, other) && straddles(other, self)
                || has_end_near(self, other)
                || has_end_near(other, self))
    }

    /// The point of this leg that is nearest to another.
    pub fn nearest_to(&self, other: &Self) -> Point {
        let side = |end: Point| cross(other.to - other.from, end - other.from);
        let share = side(self.from) / (side(self.from) - side(self.to));
        let crossing = (0.0..=1.0)
            .contains(&share)
            .then(|| self.at(share * self.length_m()));
        let feet = [other.from, other.to].map(|end| self.at(self.nearest_m(end)));
        let candidates = feet.into_iter().chain([self.from, self.to]).chain(crossing);
        let nearest =
            candidates.min_by(|&a, &b| other.distance_m(a).total_cmp(&other.distance_m(b)));
        nearest.unwrap_or(self.from)
    }

    /// The stretch between two distances from the start, lengthened within the leg if it is too short to fly.
    pub fn part(&self, from_m: f64, to_m: f64) -> Self {
        let length_m = self.length_m();
        let part_m = (to_m - from_m).max(SHORTEST_LEG_M).min(length_m);
        let start_m = ((from_m + to_m - part_m) / 2.0).clamp(0.0, length_m - part_m);
        Self::new(self.at(start_m), self.at(start_m + part_m))
    }

    /// The corners, anticlockwise, of the ground within `aside_m` of the leg and `beyond_m` past its ends.
    pub fn corners(&self, aside_m: f64, beyond_m: f64) -> [Point; 4] {
        let axes = self.axes();
        let (left, ahead) = (axes.across() * aside_m, axes.along * beyond_m);
        let (back, front) = (self.from - ahead, self.to + ahead);
        [back - left, front - left, front + left, back + left]
    }

    /// Whether a point lies within [`Self::corners`]. It takes no root, as a search asks it often.
    #[inline]
    pub fn strip_holds(&self, point: Point, aside_m: f64, beyond_m: f64) -> bool {
        let (step, away) = (self.to - self.from, point - self.from);
        let (length_m2, along_m2) = (dot(step, step), dot(step, away));
        let past_m2 = (along_m2 - length_m2).max(-along_m2).max(0.0);
        (cross(step, away).powi(2) <= aside_m * aside_m * length_m2)
            & (past_m2 * past_m2 <= beyond_m * beyond_m * length_m2)
    }

    /// [`Self::corners`] as a polygon.
    pub fn strip(&self, aside_m: f64, beyond_m: f64) -> Polygon {
        Polygon::new(
            LineString::from(self.corners(aside_m, beyond_m).to_vec()),
            Vec::new(),
        )
    }
}
