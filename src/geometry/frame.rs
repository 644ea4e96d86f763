//! WGS84 positions, and the east-north plane in which a job is planned.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Leg, Point};
use crate::Result;
use crate::error::refuse;
use crate::limits::MAX_RADIUS_M;

const EQUATOR_RADIUS_M: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

/// A WGS84 position.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LatLon {
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
}

impl LatLon {
    /// The position at this latitude and longitude, in degrees.
    pub const fn new(lat: f64, lon: f64) -> Self {
        Self { lat, lon }
    }

    /// What a metre east and a metre north of here measure on a sphere of this radius.
    pub(crate) fn metres_on_sphere(self, radius_m: f64) -> Point {
        let squared = 1.0 - ECCENTRICITY_SQUARED * self.lat.to_radians().sin().powi(2);
        let x = radius_m * squared.sqrt() / EQUATOR_RADIUS_M;
        Point {
            x,
            y: x * squared / (1.0 - ECCENTRICITY_SQUARED),
        }
    }

    /// False for NaN too. Longitudes run to 360 because some files count past the date line.
    pub(crate) fn is_on_earth(self) -> bool {
        self.lat.abs() <= 90.0 && self.lon.abs() <= 360.0
    }
}

impl fmt::Display for LatLon {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.7}, {:.7}", self.lat, self.lon)
    }
}

/// The plane that touches the ellipsoid at an origin: x east, y north (REP 103).
///
/// It has no zones, so the date line and the poles need no care. Lengths are true to 0.003 %
/// within 50 km of the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    origin: LatLon,
    centre: Vector,
    east: Vector,
    north: Vector,
    up: Vector,
}

/// Earth-centred coordinates.
type Vector = [f64; 3];

impl Frame {
    pub fn new(origin: LatLon) -> Self {
        let (sin_lat, cos_lat) = origin.lat.to_radians().sin_cos();
        let (sin_lon, cos_lon) = origin.lon.to_radians().sin_cos();
        Self {
            origin,
            centre: earth_centred(origin),
            east: [-sin_lon, cos_lon, 0.0],
            north: [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            up: [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        }
    }

    pub fn origin(&self) -> LatLon {
        self.origin
    }

    pub fn to_local(self, position: LatLon) -> Point {
        let offset = self.offset(position);
        Point {
            x: dot(offset, self.east),
            y: dot(offset, self.north),
        }
    }

    pub fn leg(self, from: LatLon, to: LatLon) -> Leg {
        Leg::new(self.to_local(from), self.to_local(to))
    }

    /// The chord from the origin. Unlike [`Self::to_local`], it tells the far side of the Earth apart.
    pub fn distance_m(&self, position: LatLon) -> f64 {
        let offset = self.offset(position);
        dot(offset, offset).sqrt()
    }

    /// Refuses a position that is too far from the origin to plan with.
    pub fn check_reaches(&self, position: LatLon, what: &str) -> Result<()> {
        let distance_m = self.distance_m(position);
        if !position.is_on_earth() || distance_m > MAX_RADIUS_M {
            let (distance_km, limit_km) = (distance_m / 1000.0, MAX_RADIUS_M / 1000.0);
            refuse!(
                TooLarge,
                "{what} at {position} is {distance_km:.0} km from the origin at {}; the limit is {limit_km} km",
                self.origin
            );
        }
        Ok(())
    }

    /// The inverse of [`Self::to_local`], rounded to 1e-9° (0.1 mm) so that files stay short.
    pub fn to_wgs84(self, point: Point) -> LatLon {
        let on_plane: Vector = std::array::from_fn(|axis| {
            self.centre[axis] + point.x * self.east[axis] + point.y * self.north[axis]
        });
        // Drop along `up` onto the ellipsoid: a quadratic in the height.
        let scaled = |a: Vector, b: Vector| {
            a[0] * b[0] + a[1] * b[1] + a[2] * b[2] / (1.0 - ECCENTRICITY_SQUARED)
        };
        let (a, b) = (scaled(self.up, self.up), scaled(on_plane, self.up));
        let c = scaled(on_plane, on_plane) - EQUATOR_RADIUS_M.powi(2);
        let height_m = -c / (b + (b * b - a * c).sqrt());
        let [x, y, z]: Vector =
            std::array::from_fn(|axis| on_plane[axis] + height_m * self.up[axis]);
        let degrees = |radians: f64| (radians.to_degrees() * 1e9).round() / 1e9;
        let lat = z.atan2((1.0 - ECCENTRICITY_SQUARED) * x.hypot(y));
        LatLon::new(degrees(lat), degrees(y.atan2(x)))
    }

    fn offset(&self, position: LatLon) -> Vector {
        let at = earth_centred(position);
        std::array::from_fn(|axis| at[axis] - self.centre[axis])
    }
}

fn earth_centred(position: LatLon) -> Vector {
    let (sin_lat, cos_lat) = position.lat.to_radians().sin_cos();
    let (sin_lon, cos_lon) = position.lon.to_radians().sin_cos();
    let radius_m = EQUATOR_RADIUS_M / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt();
    let polar_m = radius_m * (1.0 - ECCENTRICITY_SQUARED);
    [
        radius_m * cos_lat * cos_lon,
        radius_m * cos_lat * sin_lon,
        polar_m * sin_lat,
    ]
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_come_back_anywhere_on_earth() {
        for (lat, lon) in [(52.0, 5.0), (-12.0, -45.0), (80.0, 179.999), (89.999, 0.0)] {
            let frame = Frame::new(LatLon::new(lat, lon));
            let point = Point {
                x: 30_000.0,
                y: -20_000.0,
            };
            let back = frame.to_local(frame.to_wgs84(point)) - point;
            assert!(back.x.hypot(back.y) < 1e-3, "{lat}, {lon}: {back:?}");
        }
    }

    #[test]
    fn a_sphere_makes_the_equators_meridians_longer_and_the_poles_shorter() {
        let [equator, pole] =
            [0.0, 90.0].map(|lat| LatLon::new(lat, 0.0).metres_on_sphere(EQUATOR_RADIUS_M));
        assert!((equator.x - 1.0).abs() < 1e-9 && (equator.y - 111_319.5 / 110_574.3).abs() < 1e-5);
        assert!((pole.x - pole.y).abs() < 1e-9 && (pole.y - 111_319.5 / 111_694.0).abs() < 1e-5);
    }

    #[test]
    fn a_hundredth_of_a_degree_has_its_known_length() {
        let point = Frame::new(LatLon::new(0.0, 0.0)).to_local(LatLon::new(0.01, 0.01));
        assert!((point.x - 1113.195).abs() < 0.01 && (point.y - 1105.743).abs() < 0.01);
    }
}
