//! Arithmetic in the local frame.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// A position or a step in the local frame: metres east and north.
pub type Point = geo::Coord<f64>;

pub fn dot(a: Point, b: Point) -> f64 {
    a.x * b.x + a.y * b.y
}

/// Positive when `b` points to the left of `a`.
pub fn cross(a: Point, b: Point) -> f64 {
    a.x * b.y - a.y * b.x
}

pub fn distance_m(a: Point, b: Point) -> f64 {
    dot(b - a, b - a).sqrt()
}

/// `min` for an inner loop: one instruction, as it need not look for NaN.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The same for `max`.
#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The direction of a step, anticlockwise from east, to 2e-6 rad.
///
/// The route search spends much of its time here, and this polynomial (after Hastings) is several
/// times faster than `atan2`.
#[inline]
pub fn heading_rad(step: Point) -> f64 {
    let (x, y) = (step.x.abs(), step.y.abs());
    let ratio = lesser(x, y) / greater(greater(x, y), f64::MIN_POSITIVE);
    let terms = [
        -0.011_721_20,
        0.052_653_32,
        -0.116_432_87,
        0.193_543_46,
        -0.332_623_47,
        0.999_977_26,
    ];
    let octant = ratio
        * terms
            .iter()
            .fold(0.0, |sum, term| sum * (ratio * ratio) + term);
    let quadrant = if y > x { FRAC_PI_2 - octant } else { octant };
    (if step.x < 0.0 {
        PI - quadrant
    } else {
        quadrant
    })
    .copysign(step.y)
}

/// The smaller angle between two headings, each from -π to π.
pub fn turn_rad(from_rad: f64, to_rad: f64) -> f64 {
    let turn = (to_rad - from_rad).abs();
    lesser(turn, TAU - turn)
}

/// Turned axes: x runs along the lanes and y across them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes {
    pub along: Point,
}

impl Axes {
    pub fn new(heading_rad: f64) -> Self {
        let (y, x) = heading_rad.sin_cos();
        Self {
            along: Point { x, y },
        }
    }

    /// From degrees clockwise from north.
    pub fn of_bearing(bearing_deg: f64) -> Self {
        Self::new((90.0 - bearing_deg).to_radians())
    }

    pub fn across(self) -> Point {
        Point {
            x: -self.along.y,
            y: self.along.x,
        }
    }

    /// The same lanes, seen from the other side.
    pub fn reversed(self) -> Self {
        Self { along: -self.along }
    }

    pub fn to_turned(self, point: Point) -> Point {
        Point {
            x: dot(self.along, point),
            y: cross(self.along, point),
        }
    }

    pub fn to_frame(self, x: f64, y: f64) -> Point {
        self.along * x + self.across() * y
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_agree_with_atan2() {
        for degrees in -179..180 {
            let exact_rad = f64::from(degrees).to_radians();
            assert!((heading_rad(Axes::new(exact_rad).along) - exact_rad).abs() < 2e-6);
        }
    }
}
