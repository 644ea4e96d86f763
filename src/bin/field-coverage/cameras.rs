//! Presets for `--camera`. `docs/command-line.md` gives the source of each figure.

use serde_json::{Value, json};

use crate::report::{Report, table};

pub struct Preset {
    name: &'static str,
    model: &'static str,
    focal_length_mm: f64,
    sensor_width_mm: f64,
    image_px: [u32; 2],
    min_interval_s: f64,
}

#[rustfmt::skip]
static PRESETS: [Preset; 7] = [
    Preset { name: "phantom-4-rtk", model: "DJI Phantom 4 RTK", focal_length_mm: 8.8, sensor_width_mm: 13.2, image_px: [5472, 3648], min_interval_s: 2.5 },
    Preset { name: "zenmuse-p1-24", model: "DJI Zenmuse P1, 24 mm", focal_length_mm: 24.0, sensor_width_mm: 36.0, image_px: [8192, 5460], min_interval_s: 0.7 },
    Preset { name: "zenmuse-p1-35", model: "DJI Zenmuse P1, 35 mm", focal_length_mm: 35.0, sensor_width_mm: 36.0, image_px: [8192, 5460], min_interval_s: 0.7 },
    Preset { name: "rededge-m", model: "MicaSense RedEdge-M", focal_length_mm: 5.4, sensor_width_mm: 4.8, image_px: [1280, 960], min_interval_s: 1.0 },
    Preset { name: "sequoia", model: "Parrot Sequoia, multispectral", focal_length_mm: 4.0, sensor_width_mm: 4.8, image_px: [1280, 960], min_interval_s: 0.8 },
    Preset { name: "a6000-16", model: "Sony a6000, 16 mm", focal_length_mm: 16.0, sensor_width_mm: 23.5, image_px: [6000, 4000], min_interval_s: 1.0 },
    Preset { name: "rx1r-ii", model: "Sony RX1R II", focal_length_mm: 35.0, sensor_width_mm: 35.9, image_px: [7952, 5304], min_interval_s: 1.0 },
];

pub fn named(name: &str) -> Result<&'static Preset, String> {
    let found = PRESETS
        .iter()
        .find(|preset| preset.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| {
        let names: Vec<_> = PRESETS.iter().map(|preset| preset.name).collect();
        format!(
            "the presets are {}; for another, set vehicle.dji_model or camera.*",
            names.join(", ")
        )
    })
}

impl Preset {
    pub fn settings(&self) -> impl Iterator<Item = (String, Value)> {
        // Null clears an angle that a configuration file gave for another camera.
        let all = self
            .figures()
            .into_iter()
            .chain([("vfov_deg", Value::Null)]);
        all.map(|(key, value)| (format!("camera.{key}"), value))
    }

    fn figures(&self) -> [(&'static str, Value); 5] {
        [
            ("focal_length_mm", self.focal_length_mm.into()),
            ("sensor_width_mm", self.sensor_width_mm.into()),
            ("image_width_px", self.image_px[0].into()),
            ("image_height_px", self.image_px[1].into()),
            ("min_interval_s", self.min_interval_s.into()),
        ]
    }
}

pub fn report() -> Report {
    let rows = PRESETS.iter().map(|preset| {
        let [width, height] = preset.image_px;
        [
            preset.name.into(),
            preset.model.into(),
            format!("{} mm", preset.focal_length_mm),
            format!("{} mm", preset.sensor_width_mm),
            format!("{width} x {height}"),
            format!("{} s", preset.min_interval_s),
        ]
    });
    let cameras = PRESETS.iter().map(|preset| {
        let names = [("name", preset.name.into()), ("model", preset.model.into())];
        Value::from_iter(names.into_iter().chain(preset.figures()))
    });
    Report {
        text: table(
            ["Name", "Camera", "Lens", "Sensor", "Pixels", "Interval"],
            2,
            rows,
        ),
        json: json!({"cameras": Value::from_iter(cameras)}),
        warnings: Vec::new(),
    }
}
