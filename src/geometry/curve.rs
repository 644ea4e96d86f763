//! Paths of straight lines and circular arcs, as a steered vehicle follows them.

use std::f64::consts::{PI, TAU};

use smallvec::SmallVec;

use super::{Axes, Leg, Point, cross, distance_m, dot};

/// A place and the direction that a vehicle faces there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose2 {
    pub at: Point,
    /// A unit vector.
    pub along: Point,
}

/// A piece of constant curvature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub start: Pose2,
    pub end: Pose2,
    /// Per metre. Positive with the centre on the vehicle's left, and 0 on a straight line.
    pub curvature: f64,
    /// Negative in reverse.
    pub travel_m: f64,
}

/// Arcs that join end to start. The heading jumps between two only where a vehicle turns on the spot.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve(pub SmallVec<[Arc; 3]>);

pub fn left_of(step: Point) -> Point {
    Axes { along: step }.across()
}

/// The angle from one direction to another, anticlockwise, from -π to π.
pub fn angle_rad(from: Point, to: Point) -> f64 {
    cross(from, to).atan2(dot(from, to))
}

impl Pose2 {
    pub fn new(at: Point, along: Point) -> Self {
        Self { at, along }
    }

    /// With a heading in degrees clockwise from north.
    pub fn with_bearing(at: Point, bearing_deg: f64) -> Self {
        let (x, y) = bearing_deg.to_radians().sin_cos();
        Self::new(at, Point { x, y })
    }

    pub fn bearing_deg(self) -> f64 {
        (self.along.x.atan2(self.along.y).to_degrees()).rem_euclid(360.0)
    }

    /// The same place, facing the other way.
    pub fn flipped(self) -> Self {
        Self::new(self.at, -self.along)
    }

    pub fn ahead(self, by_m: f64) -> Self {
        Self::new(self.at + self.along * by_m, self.along)
    }

    /// The point this far to the left.
    pub fn beside(self, by_m: f64) -> Point {
        self.at + left_of(self.along) * by_m
    }
}

impl Arc {
    pub fn new(start: Pose2, curvature: f64, travel_m: f64) -> Self {
        let end = if curvature == 0.0 {
            start.ahead(travel_m)
        } else {
            let (sine, cosine) = (curvature * travel_m).sin_cos();
            let along = start.along * cosine + left_of(start.along) * sine;
            let centre = start.beside(1.0 / curvature);
            Pose2::new(centre - left_of(along) / curvature, along)
        };
        Self {
            start,
            end,
            curvature,
            travel_m,
        }
    }

    pub fn line(from: Point, to: Point) -> Self {
        let leg = Leg::new(from, to);
        Self::new(Pose2::new(from, leg.axes().along), 0.0, leg.length_m())
    }

    pub fn length_m(&self) -> f64 {
        self.travel_m.abs()
    }

    /// The change of heading, anticlockwise.
    pub fn turn_rad(&self) -> f64 {
        self.curvature * self.travel_m
    }

    pub fn pose_at(&self, along_m: f64) -> Pose2 {
        Self::new(self.start, self.curvature, along_m.copysign(self.travel_m)).end
    }

    pub fn part(&self, from_m: f64, to_m: f64) -> Self {
        let travel_m = (to_m - from_m).copysign(self.travel_m);
        Self::new(self.pose_at(from_m), self.curvature, travel_m)
    }

    /// None for a straight line.
    pub fn centre(&self) -> Option<Point> {
        (self.curvature != 0.0).then(|| self.start.beside(1.0 / self.curvature))
    }

    /// Whether the ray from its centre through a point meets it.
    pub fn spans(&self, centre: Point, point: Point) -> bool {
        let turn_rad = self.turn_rad();
        let [first, last, ray] = [self.start.at, self.end.at, point].map(|it| it - centre);
        let is_after_start = cross(first, ray) * turn_rad >= 0.0;
        let is_before_end = cross(ray, last) * turn_rad >= 0.0;
        match turn_rad.abs() {
            whole if whole >= TAU - 1e-9 => true,
            most if most > PI => is_after_start || is_before_end,
            _ => is_after_start && is_before_end && dot(first + last, ray) >= -1e-9,
        }
    }

    pub fn distance_m(&self, point: Point) -> f64 {
        match self.centre() {
            None => Leg::new(self.start.at, self.end.at).distance_m(point),
            Some(centre) if self.spans(centre, point) => {
                (distance_m(centre, point) - 1.0 / self.curvature.abs()).abs()
            }
            Some(_) => distance_m(self.start.at, point).min(distance_m(self.end.at, point)),
        }
    }

    /// Its term in the shoelace formula.
    fn swept_m2(&self) -> f64 {
        let chord_m2 = cross(self.start.at, self.end.at) / 2.0;
        if self.curvature == 0.0 {
            return chord_m2;
        }
        let bulge = self.turn_rad() - cross(self.start.along, self.end.along);
        chord_m2 + bulge / (2.0 * self.curvature * self.curvature)
    }
}

impl From<Arc> for Curve {
    fn from(arc: Arc) -> Self {
        Self::from_iter([arc])
    }
}

impl FromIterator<Arc> for Curve {
    /// Leaves out arcs of no length, and joins those of one line or circle.
    fn from_iter<I: IntoIterator<Item = Arc>>(arcs: I) -> Self {
        let mut curve = Self::default();
        arcs.into_iter().for_each(|arc| curve.push(arc));
        curve
    }
}

impl Curve {
    pub fn push(&mut self, arc: Arc) {
        let runs_on = |last: &Arc| {
            last.curvature == arc.curvature
                && last.travel_m * arc.travel_m > 0.0
                && distance_m(last.end.along, arc.start.along) < 1e-6
        };
        match self.0.last_mut() {
            _ if arc.length_m() < 1e-6 => {}
            Some(last) if runs_on(last) => {
                last.end = arc.end;
                last.travel_m += arc.travel_m;
            }
            _ => self.0.push(arc),
        }
    }

    pub fn append(&mut self, other: &Self) {
        other.0.iter().for_each(|&arc| self.push(arc));
    }

    pub fn length_m(&self) -> f64 {
        self.0.iter().map(Arc::length_m).sum()
    }

    pub fn start(&self) -> Option<Pose2> {
        self.0.first().map(|arc| arc.start)
    }

    pub fn end(&self) -> Option<Pose2> {
        self.0.last().map(|arc| arc.end)
    }

    /// The same ground, travelled from the other end.
    pub fn reversed(&self) -> Self {
        let back = |arc: &Arc| Arc {
            start: arc.end.flipped(),
            end: arc.start.flipped(),
            curvature: -arc.curvature,
            travel_m: arc.travel_m,
        };
        Self(self.0.iter().rev().map(back).collect())
    }

    /// Each arc, with the distance at which it starts.
    fn stations(&self) -> impl Iterator<Item = (f64, &Arc)> {
        self.0.iter().scan(0.0, |sum_m, arc| {
            let start_m = *sum_m;
            *sum_m += arc.length_m();
            Some((start_m, arc))
        })
    }

    pub fn part(&self, from_m: f64, to_m: f64) -> Self {
        let arcs = self.stations().take_while(|&(start_m, _)| start_m < to_m);
        arcs.filter(|(start_m, arc)| start_m + arc.length_m() > from_m)
            .map(|(start_m, arc)| {
                arc.part(
                    (from_m - start_m).max(0.0),
                    (to_m - start_m).min(arc.length_m()),
                )
            })
            .collect()
    }

    /// A closed curve, begun this far along it.
    pub fn begun_at(&self, along_m: f64) -> Self {
        let mut curve = self.part(along_m, f64::INFINITY);
        curve.append(&self.part(0.0, along_m));
        curve
    }

    /// Evenly spaced poses from end to end, at most `step_m` apart, each with its distance from the start.
    pub fn poses(&self, step_m: f64) -> Vec<(f64, Pose2)> {
        let length_m = self.length_m();
        let step_m = length_m / (length_m / step_m).ceil();
        let mut poses = Vec::new();
        for (start_m, arc) in self.stations() {
            loop {
                let along_m = poses.len() as f64 * step_m;
                if along_m > start_m + arc.length_m() + 1e-6 {
                    break;
                }
                poses.push((along_m, arc.pose_at((along_m - start_m).max(0.0))));
            }
        }
        poses
    }

    /// Its terms in the shoelace formula, which for a closed curve sum to the area on its left.
    pub fn swept_m2(&self) -> f64 {
        self.0.iter().map(Arc::swept_m2).sum()
    }
}
