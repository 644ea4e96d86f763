//! What a camera sees from a height, and how fast it may be flown.

use serde::{Deserialize, Serialize};

use super::Imaging;
use super::footprint::Footprint;
use crate::payload::{Cell, Trigger, WorkProfile};

/// 84° on the diagonal of a 4:3 image: the 24 mm equivalent lens of most mapping drones.
const DEFAULT_HFOV_DEG: f64 = 71.5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Camera {
    pub hfov_deg: Option<f64>,
    pub vfov_deg: Option<f64>,
    pub focal_length_mm: Option<f64>,
    pub sensor_width_mm: Option<f64>,
    pub image_width_px: u32,
    pub image_height_px: u32,
    pub min_interval_s: f64,
    pub exposure_s: f64,
    pub max_blur_px: f64,
    /// -90 is straight down. None leaves a MAVLink gimbal alone, and takes it to look down.
    pub gimbal_pitch_deg: Option<f64>,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            hfov_deg: None,
            vfov_deg: None,
            focal_length_mm: None,
            sensor_width_mm: None,
            image_width_px: 5280,
            image_height_px: 3956,
            min_interval_s: 1.0,
            exposure_s: 0.001,
            max_blur_px: 1.0,
            gimbal_pitch_deg: None,
        }
    }
}

/// The share of a photo that its neighbour shows too.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Overlap {
    pub side: f64,
    pub front: f64,
}

impl Default for Overlap {
    fn default() -> Self {
        Self {
            side: 0.7,
            front: 0.75,
        }
    }
}

impl Camera {
    /// The height at which one pixel shows `gsd_cm` of ground.
    pub fn altitude_for_m(&self, gsd_cm: f64) -> f64 {
        f64::from(self.image_width_px) * gsd_cm / 100.0 / self.width_per_height()
    }

    pub fn imaging(&self, altitude_m: f64, overlap: Overlap) -> Imaging {
        let width_m = altitude_m * self.width_per_height();
        let length_m = self.length_m(altitude_m);
        let pixel_m = width_m / f64::from(self.image_width_px);
        let cell = Cell {
            width_m: width_m * (1.0 - overlap.side),
            length_m: length_m * (1.0 - overlap.front),
        };
        let sharp_mps = self.max_blur_px * pixel_m / self.exposure_s;
        let max_speed_mps = sharp_mps.min(cell.length_m / self.min_interval_s);
        let tilt_deg = self
            .gimbal_pitch_deg
            .map_or(0.0, |pitch_deg| pitch_deg + 90.0);
        let trigger = Trigger {
            min_interval_s: self.min_interval_s,
            sight_m: width_m.min(length_m) / 2.0,
            works_in_corners: tilt_deg == 0.0
                && cell.width_m.hypot(cell.length_m) <= width_m.min(length_m),
        };
        Imaging {
            gsd_cm: pixel_m * 100.0,
            footprint: Footprint::new(width_m, length_m, altitude_m, tilt_deg),
            gimbal_pitch_deg: self.gimbal_pitch_deg,
            profile: WorkProfile {
                altitude_m,
                cell,
                max_speed_mps,
                trigger: Some(trigger),
                needs_steady_speed: false,
                lift_m: 0.0,
                low_flight: None,
                tank: None,
            },
        }
    }

    /// A camera that sees no more, no finer and no more often than either, so that its plan suits both.
    pub fn least_of(self, other: Self) -> Self {
        if self == other {
            return self;
        }
        let pixel = |camera: &Self| camera.width_per_height() / f64::from(camera.image_width_px);
        let width = self.width_per_height().min(other.width_per_height());
        let length = self.length_m(1.0).min(other.length_m(1.0));
        let angle_deg = |span: f64| Some(2.0 * (span / 2.0).atan().to_degrees());
        Self {
            hfov_deg: angle_deg(width),
            vfov_deg: angle_deg(length),
            focal_length_mm: None,
            sensor_width_mm: None,
            image_width_px: (width / pixel(&self).max(pixel(&other))).round() as u32,
            min_interval_s: self.min_interval_s.max(other.min_interval_s),
            ..self
        }
    }

    /// The footprint along the lane.
    fn length_m(&self, altitude_m: f64) -> f64 {
        let width_m = altitude_m * self.width_per_height();
        match self.vfov_deg {
            Some(angle_deg) => altitude_m * span_per_height(angle_deg),
            None => width_m * f64::from(self.image_height_px) / f64::from(self.image_width_px),
        }
    }

    fn width_per_height(&self) -> f64 {
        match (self.sensor_width_mm, self.focal_length_mm) {
            (Some(sensor_mm), Some(focal_mm)) => sensor_mm / focal_mm,
            _ => span_per_height(self.hfov_deg.unwrap_or(DEFAULT_HFOV_DEG)),
        }
    }
}

fn span_per_height(angle_of_view_deg: f64) -> f64 {
    2.0 * (angle_of_view_deg.to_radians() / 2.0).tan()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn right_angled() -> Camera {
        let (image_width_px, image_height_px) = (4000, 3000);
        Camera {
            hfov_deg: Some(90.0),
            image_width_px,
            image_height_px,
            ..Camera::default()
        }
    }

    #[test]
    fn the_cell_is_the_footprint_less_the_overlap() {
        let seen = right_angled().imaging(
            40.0,
            Overlap {
                side: 0.75,
                front: 0.5,
            },
        );
        assert!(
            (seen.profile.cell.width_m - 20.0).abs() < 1e-9
                && (seen.profile.cell.length_m - 30.0).abs() < 1e-9
        );
        assert!((seen.gsd_cm - 2.0).abs() < 1e-9);
    }

    #[test]
    fn a_lens_gives_the_height_for_a_resolution() {
        let (focal_length_mm, sensor_width_mm) = (Some(8.8), Some(13.2));
        let camera = Camera {
            hfov_deg: None,
            focal_length_mm,
            sensor_width_mm,
            ..right_angled()
        };
        assert!((camera.altitude_for_m(3.0) - 80.0).abs() < 1e-9);
    }

    #[test]
    fn blur_or_the_photo_interval_limits_speed() {
        let overlap = Overlap {
            side: 0.75,
            front: 0.5,
        };
        assert!((right_angled().imaging(40.0, overlap).profile.max_speed_mps - 20.0).abs() < 1e-9);
        let slow = Camera {
            min_interval_s: 5.0,
            ..right_angled()
        };
        assert!((slow.imaging(40.0, overlap).profile.max_speed_mps - 6.0).abs() < 1e-9);
    }
}
