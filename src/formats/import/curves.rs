//! Circles and arcs as polygons.

use std::f64::consts::{PI, TAU};

use super::drawing::Ring;
use crate::LatLon;
use crate::geometry::{Frame, Point, cross, dot};

/// Past this a radius is a mistake, and the local frame cannot draw it.
pub const LARGEST_RADIUS_M: f64 = 1_000_000.0;
/// How far a large circle's polygon may stray from it. More corners fill an autopilot's fence.
const CIRCLE_TOLERANCE_M: f64 = 5.0;
const FEWEST_CORNERS: f64 = 24.0;
/// Keeps an arc's polygon within 0.1 % of its radius.
const ARC_STEP_RAD: f64 = TAU / 72.0;

#[derive(Clone, Copy)]
pub struct Circle {
    pub centre: LatLon,
    pub radius_m: f64,
}

impl Circle {
    /// The safe side of a no-fly zone.
    pub fn polygon_around(self) -> Vec<LatLon> {
        self.polygon(self.radius_m / (PI / self.corner_count()).cos())
    }

    /// The safe side of a geofence.
    pub fn polygon_within(self) -> Vec<LatLon> {
        self.polygon(self.radius_m)
    }

    fn corner_count(self) -> f64 {
        let half_step_rad = (self.radius_m / (self.radius_m + CIRCLE_TOLERANCE_M)).acos();
        (PI / half_step_rad).ceil().max(FEWEST_CORNERS)
    }

    fn polygon(self, corner_radius_m: f64) -> Vec<LatLon> {
        let (frame, count) = (Frame::new(self.centre), self.corner_count());
        let corner = |index| {
            let direction = Point::from((TAU * f64::from(index) / count).sin_cos());
            frame.to_wgs84(direction * corner_radius_m)
        };
        (0..count as u32).map(corner).collect()
    }
}

/// A string of arcs, each through three points, the last of which starts the next.
pub fn along_arcs(points: &[[f64; 2]]) -> impl Iterator<Item = [f64; 2]> {
    let arcs = points.array_windows().step_by(2);
    let rest = arcs.flat_map(|&three| arc(three));
    points.first().copied().into_iter().chain(rest)
}

pub fn circle_through(three: [[f64; 2]; 3]) -> Ring {
    let [start, middle, end] = three.map(Point::from);
    let opposite = start + to_centre(middle - start, end - start) * 2.0;
    along_arcs(&[three[0], opposite.into(), three[0]]).collect()
}

/// The centre of the circle through the origin and these two.
fn to_centre(a: Point, b: Point) -> Point {
    let mixed = b * dot(a, a) - a * dot(b, b);
    Point::from((mixed.y, -mixed.x)) / (2.0 * cross(a, b))
}

/// The points after the first.
fn arc(three: [[f64; 2]; 3]) -> Ring {
    let [start, middle, end] = three.map(Point::from);
    let (a, b) = (middle - start, end - start);
    let is_full = start == end;
    let to_centre = if is_full { a / 2.0 } else { to_centre(a, b) };
    let (from, to) = (-to_centre, b - to_centre);
    let turn_rad = cross(from, to).atan2(dot(from, to)).rem_euclid(TAU);
    let sweep_rad = match cross(a, b) {
        _ if is_full => TAU,
        side if side > 0.0 => turn_rad,
        _ => turn_rad - TAU,
    };
    // Three points in a row have no centre.
    if !is_full && cross(a, b).abs() <= 1e-6 * dot(b, b) {
        return three[1..].to_vec();
    }
    let steps = (sweep_rad.abs() / ARC_STEP_RAD).ceil().max(2.0);
    let at = |step| {
        let (sin, cos) = (sweep_rad * f64::from(step) / steps).sin_cos();
        let turned = Point::from((from.x * cos - from.y * sin, from.x * sin + from.y * cos));
        (start + to_centre + turned).into()
    };
    (1..steps as u32).map(at).chain([three[2]]).collect()
}
