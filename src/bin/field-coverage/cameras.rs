//! The presets for `--camera`, by name and as a table.

use field_coverage::CameraPreset;
use serde_json::{Value, json};

use crate::report::{Report, table};

pub fn named(name: &str) -> Result<&'static CameraPreset, String> {
    let found = CameraPreset::ALL
        .iter()
        .find(|preset| preset.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| {
        let names: Vec<_> = CameraPreset::ALL.iter().map(|preset| preset.name).collect();
        format!(
            "the presets are {}; for another, set vehicle.dji_model or camera.*",
            names.join(", ")
        )
    })
}

pub fn report() -> Report {
    let rows = CameraPreset::ALL.iter().map(|preset| {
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
    let cameras = CameraPreset::ALL.iter().map(|preset| {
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
