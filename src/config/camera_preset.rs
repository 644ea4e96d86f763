//! Cameras that can be chosen by name. `docs/command-line.md` gives the source of each figure.

use serde_json::Value;

/// A well-known survey camera.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CameraPreset {
    /// What `--camera` calls it.
    pub name: &'static str,
    /// What its maker calls it.
    pub model: &'static str,
    /// The true focal length.
    pub focal_length_mm: f64,
    /// The sensor's long side.
    pub sensor_width_mm: f64,
    /// Width and height.
    pub image_px: [u32; 2],
    /// The least time between photos.
    pub min_interval_s: f64,
}

impl CameraPreset {
    /// Every preset.
    #[rustfmt::skip]
    pub const ALL: &[Self] = &[
        Self { name: "phantom-4-rtk", model: "DJI Phantom 4 RTK", focal_length_mm: 8.8, sensor_width_mm: 13.2, image_px: [5472, 3648], min_interval_s: 2.5 },
        Self { name: "zenmuse-p1-24", model: "DJI Zenmuse P1, 24 mm", focal_length_mm: 24.0, sensor_width_mm: 36.0, image_px: [8192, 5460], min_interval_s: 0.7 },
        Self { name: "zenmuse-p1-35", model: "DJI Zenmuse P1, 35 mm", focal_length_mm: 35.0, sensor_width_mm: 36.0, image_px: [8192, 5460], min_interval_s: 0.7 },
        Self { name: "rededge-m", model: "MicaSense RedEdge-M", focal_length_mm: 5.4, sensor_width_mm: 4.8, image_px: [1280, 960], min_interval_s: 1.0 },
        Self { name: "sequoia", model: "Parrot Sequoia, multispectral", focal_length_mm: 4.0, sensor_width_mm: 4.8, image_px: [1280, 960], min_interval_s: 0.8 },
        Self { name: "a6000-16", model: "Sony a6000, 16 mm", focal_length_mm: 16.0, sensor_width_mm: 23.5, image_px: [6000, 4000], min_interval_s: 1.0 },
        Self { name: "rx1r-ii", model: "Sony RX1R II", focal_length_mm: 35.0, sensor_width_mm: 35.9, image_px: [7952, 5304], min_interval_s: 1.0 },
    ];

    /// The changes that choose this camera, for [`crate::Settings::with`].
    pub fn settings(&self) -> impl Iterator<Item = (String, Value)> {
        // Null clears an angle that a configuration file gave for another camera.
        let all = self
            .figures()
            .into_iter()
            .chain([("vfov_deg", Value::Null)]);
        all.map(|(key, value)| (format!("camera.{key}"), value))
    }

    /// Its figures, by their keys under `camera`.
    pub fn figures(&self) -> [(&'static str, Value); 5] {
        [
            ("focal_length_mm", self.focal_length_mm.into()),
            ("sensor_width_mm", self.sensor_width_mm.into()),
            ("image_width_px", self.image_px[0].into()),
            ("image_height_px", self.image_px[1].into()),
            ("min_interval_s", self.min_interval_s.into()),
        ]
    }
}
