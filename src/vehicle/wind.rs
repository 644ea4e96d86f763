//! The wind, and the power that flying through the air takes.

use serde::{Deserialize, Serialize};

use crate::geometry::Point;

/// The weight of the rotorcraft in [`power_w`].
const WEIGHT_N: f64 = 20.0;

/// At the height of the flight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Wind {
    pub speed_mps: f64,
    /// Where it blows from, clockwise from north.
    pub from_deg: f64,
}

impl Wind {
    /// How the air moves, east and north.
    pub fn velocity_mps(self) -> Point {
        let (x, y) = self.from_deg.to_radians().sin_cos();
        Point { x, y } * -self.speed_mps
    }
}

/// The rotary-wing curve of Zeng, Xu and Zhang (IEEE Trans. Wireless Commun. 18(4), 2019), and the
/// work of a climb. Only its shape is used.
pub fn power_w(airspeed_mps: f64, climb_mps: f64) -> f64 {
    let blades_w = 79.86 * (1.0 + 3.0 * (airspeed_mps / 120.0).powi(2));
    let inflow = (airspeed_mps / 4.03).powi(2) / 2.0;
    let induced_w = 88.63 * ((1.0 + inflow * inflow).sqrt() - inflow).sqrt();
    blades_w + induced_w + 0.00924 * airspeed_mps.powi(3) + WEIGHT_N * climb_mps.max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_is_the_published_one() {
        for (airspeed_mps, of_hover) in [(5.0, 0.85), (10.0, 0.75), (15.0, 0.82), (25.0, 1.48)] {
            assert!((power_w(airspeed_mps, 0.0) / power_w(0.0, 0.0) - of_hover).abs() < 0.006);
        }
    }

    #[test]
    fn a_west_wind_moves_the_air_east() {
        let velocity_mps = Wind {
            speed_mps: 8.0,
            from_deg: 270.0,
        }
        .velocity_mps();
        assert!((velocity_mps.x - 8.0).abs() + velocity_mps.y.abs() < 1e-9);
    }
}
