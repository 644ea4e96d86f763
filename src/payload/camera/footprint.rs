//! The level ground that one photo shows.

use crate::geometry::Point;

/// Ground at a greater angle from straight down is seen too flat and too far to count.
const FLATTEST_DEG: f64 = 75.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Footprint {
    /// Anticlockwise from the near right one, with x ahead of the camera and y to its left.
    pub corners: [Point; 4],
}

impl Footprint {
    /// For a camera that would see this width and length straight down, and is tilted ahead.
    pub fn new(width_m: f64, length_m: f64, height_m: f64, tilt_deg: f64) -> Self {
        let (tilt_rad, half_rad) = (tilt_deg.to_radians(), (length_m / 2.0 / height_m).atan());
        let flattest_rad = FLATTEST_DEG.to_radians().max(half_rad);
        let [near, far] = [-half_rad, half_rad.min(flattest_rad - tilt_rad)].map(|off_rad| Point {
            x: height_m * (tilt_rad + off_rad).tan(),
            y: width_m / 2.0 * off_rad.cos() / (tilt_rad + off_rad).cos(),
        });
        let right = |left: Point| Point { y: -left.y, ..left };
        Self {
            corners: [right(near), right(far), far, near],
        }
    }

    /// From under the camera to the farthest corner.
    pub fn reach_m(&self) -> f64 {
        self.corners[2].x.hypot(self.corners[2].y)
    }

    /// How far ahead of the camera it begins; negative if the ground below is in it.
    pub fn near_m(&self) -> f64 {
        self.corners[0].x
    }
}
