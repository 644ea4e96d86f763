//! The choices of the page's short form. Each is a set of changes to a job's settings.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use crate::CameraPreset;
use crate::Settings;
use crate::config::JOB_KEYS;
use crate::vehicle::DjiModel;

/// Every preset of a group has the same keys, so choosing one undoes another. Null unsets a key.
#[derive(Clone, Serialize)]
pub struct Preset {
    label: String,
    help: &'static str,
    pub values: BTreeMap<String, Value>,
    /// The keys that the short form shows while this is chosen.
    shows: &'static [&'static str],
}

const SURVEY_FORM: &[&str] = &["altitude_m", "overlap.side", "overlap.front", "margin_m"];
const SPRAY_FORM: &[&str] = &[
    "spray.rate_l_ha",
    "spray.swath_m",
    "spray.tank_l",
    "spray.max_flow_l_min",
    "altitude_m",
    "spray.buffer_m",
    "wind.speed_mps",
    "wind.from_deg",
];
const SPREAD_FORM: &[&str] = &[
    "spread.rate_kg_ha",
    "spread.swath_m",
    "spread.hopper_kg",
    "spread.max_flow_kg_min",
    "altitude_m",
    "spray.buffer_m",
];
const GROUND_FORM: &[&str] = &[
    "implement.width_m",
    "vehicle.width_m",
    "vehicle.min_turn_radius_m",
    "vehicle.speed_mps",
    "vehicle.reverses",
    "implement.capacity_ha",
    "implement.guidance",
];
const WING_FORM: &[&str] = &[
    "vehicle.speed_mps",
    "vehicle.endurance_s",
    "vehicle.runway_deg",
    "wind.speed_mps",
    "wind.from_deg",
];
const AIRCRAFT_FORM: &[&str] = &["vehicle.speed_mps", "vehicle.endurance_s"];

/// With this margin, nearly all of a small field is in nine photos: see `docs/patterns.md`.
const CLEAN_EDGE_MARGIN_M: u32 = 20;

impl Preset {
    fn new(
        label: impl Into<String>,
        help: &'static str,
        shows: &'static [&'static str],
        values: Value,
    ) -> Self {
        Self {
            label: label.into(),
            help,
            values: serde_json::from_value(values).unwrap_or_default(),
            shows,
        }
    }
}

pub fn survey() -> Preset {
    Preset::new(
        "Survey",
        "For a mosaic with clean edges. It flies a margin past the boundary.",
        SURVEY_FORM,
        json!({"margin_m": CLEAN_EDGE_MARGIN_M}),
    )
}

pub fn jobs() -> Vec<Preset> {
    let scouting = Preset::new(
        "Scout",
        "The quickest look: lanes end at the boundary, so a mosaic frays there.",
        SURVEY_FORM,
        json!({}),
    );
    let model = Preset::new(
        "3-D model",
        "Two passes at right angles, with the camera tilted.",
        SURVEY_FORM,
        json!({"margin_m": CLEAN_EDGE_MARGIN_M, "cross_hatch": true, "camera.gimbal_pitch_deg": -65}),
    );
    let spraying = Preset::new(
        "Spray",
        "These figures are only a start. Give your own sprayer's, and the label's rate.",
        SPRAY_FORM,
        json!({"spray.swath_m": 6, "spray.rate_l_ha": 20, "spray.tank_l": 30, "spray.max_flow_l_min": 8}),
    );
    let spreading = Preset::new(
        "Spread",
        "For granules and seed. These figures are only a start: give your own spreader's.",
        SPREAD_FORM,
        json!({"spread.swath_m": 7, "spread.rate_kg_ha": 30, "spread.hopper_kg": 40, "spread.max_flow_kg_min": 20}),
    );
    let driving = Preset::new(
        "Drive",
        "For a ground robot or a tractor. These figures are only a start: give your own machine's.",
        GROUND_FORM,
        json!({"vehicle.kind": "ground", "implement.width_m": 3, "vehicle.width_m": 2, "vehicle.min_turn_radius_m": 4}),
    );
    // A survey's height must not become a sprayer's, and any spraying key makes a spraying job.
    let is_of_one_kind = |name: &&str| {
        [
            "spray.",
            "spread.",
            "spot_",
            "prescription_",
            "altitude_m",
            "gsd_cm",
            "implement.",
            "vehicle.autopilot",
            "vehicle.dji_model",
            "vehicle.runway_deg",
            "vehicle.speed_mps",
            "vehicle.reverses",
        ]
        .iter()
        .any(|start| name.starts_with(start))
    };
    let cleared = JOB_KEYS.iter().map(|key| key.name).filter(is_of_one_kind);
    as_group(
        vec![survey(), scouting, model, spraying, spreading, driving],
        cleared,
    )
}

pub fn aircraft() -> Vec<Preset> {
    let with = |label: String, values| Preset::new(label, "", AIRCRAFT_FORM, values);
    let dji = DjiModel::NAMES.map(|name| {
        let values = json!({"vehicle.autopilot": "dji", "vehicle.dji_model": name});
        with(format!("DJI {}", model_in_words(name)), values)
    });
    let mut group = vec![
        with("PX4 multirotor".into(), json!({})),
        with(
            "ArduPilot multirotor".into(),
            json!({"vehicle.autopilot": "ardupilot"}),
        ),
    ];
    let wing = |label, values| Preset::new(label, "", WING_FORM, values);
    group.extend([
        wing("ArduPlane VTOL", json!({"vehicle.kind": "vtol"})),
        wing(
            "ArduPlane fixed wing",
            json!({"vehicle.kind": "fixed_wing", "vehicle.runway_deg": 0}),
        ),
    ]);
    group.extend(dji);
    as_group(group, [])
}

pub fn cameras() -> Vec<Preset> {
    let stock = Preset::new("The DJI's own, or 20 MP at 71.5°", "", &[], json!({}));
    let named = CameraPreset::ALL
        .iter()
        .map(|camera| Preset::new(camera.model, "", &[], camera.settings().collect()));
    as_group(
        [stock].into_iter().chain(named).collect(),
        ["camera.hfov_deg"],
    )
}

/// For each kind of vehicle that a preset chooses, what its other keys are while they are unset.
pub fn defaults_by_kind() -> Value {
    let defaults = |preset: Preset| {
        let kind = preset.values.get("vehicle.kind")?.as_str()?.to_owned();
        let set = preset.values.iter().filter(|(_, value)| !value.is_null());
        let settings = Settings::default().with(set.map(|(key, value)| (key, value.clone())));
        let pairs = settings.ok()?.pairs().into_iter();
        let unset = pairs.filter(|(key, _)| preset.values.get(key).is_none_or(Value::is_null));
        Some((kind, Value::from_iter(unset)))
    };
    Value::from_iter(
        [jobs(), aircraft()]
            .concat()
            .into_iter()
            .filter_map(defaults),
    )
}

/// Makes each preset unset the keys that only the others set, and these further ones.
fn as_group(
    mut presets: Vec<Preset>,
    cleared: impl IntoIterator<Item = &'static str>,
) -> Vec<Preset> {
    let set = presets.iter().flat_map(|it| it.values.keys().cloned());
    let keys = Vec::from_iter(set.chain(cleared.into_iter().map(String::from)));
    for preset in &mut presets {
        for key in &keys {
            preset.values.entry(key.clone()).or_default();
        }
    }
    presets
}

/// `mavic-3m-rgb` is "Mavic 3M RGB".
fn model_in_words(name: &str) -> String {
    let word = |word: &str| match word.split_at_checked(1) {
        Some((first, rest)) if word.len() > 2 && word != "rgb" => first.to_uppercase() + rest,
        _ => word.to_uppercase(),
    };
    Vec::from_iter(name.split('-').map(word)).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Key;

    #[test]
    fn every_preset_is_sound_and_names_only_keys_of_a_job() {
        for preset in [jobs(), aircraft(), cameras()].concat() {
            let set = preset.values.iter().filter(|(_, value)| !value.is_null());
            Settings::default()
                .with(set.map(|(key, value)| (key, value.clone())))
                .unwrap();
            for key in preset
                .values
                .keys()
                .map(String::as_str)
                .chain(preset.shows.iter().copied())
            {
                assert!(Key::among(JOB_KEYS, key).is_some(), "{key}");
            }
        }
    }
}
