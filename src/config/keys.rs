//! Settings by dotted key, such as `uavs.uav1.home.lat`: the names, types and ranges.

use serde_json::{Value, json};

use super::{Settings, UavSettings, check_uav_id};
use crate::error::refuse;
use crate::vehicle::DjiModel;
use crate::{ErrorKind, Result};

/// What a key accepts.
#[derive(Clone, Copy)]
enum Rule {
    Number(f64, f64),
    Whole(u32, u32),
    /// 0, which means no limit, or a whole number from this one up.
    Limit(u32),
    Choice(&'static [&'static str]),
    Flag,
    Text,
}

/// Keys that say the same thing in two ways. Setting one side clears the other.
const ALTERNATIVES: [(&str, &str); 3] = [
    ("altitude_m", "gsd_cm"),
    ("camera.hfov_deg", "camera.focal_length_mm"),
    ("camera.hfov_deg", "camera.sensor_width_mm"),
];

const CLIMB_RATE: &str = "vehicle.climb_rate_mps";

/// The rule goes by a key's last part, so that a UAV's own values obey the common ones' rules.
fn rule_of(key: &str) -> Rule {
    match key.rsplit('.').next().unwrap_or(key) {
        _ if key == "wind.speed_mps" => Rule::Number(0.0, 100.0),
        "planner" => Rule::Choice(&["min_time", "trapezoid", "wavefront"]),
        "holes" => Rule::Choice(&["avoid", "overfly"]),
        "turns" => Rule::Choice(&["inside", "outside"]),
        "autopilot" => Rule::Choice(&["px4", "ardupilot", "dji"]),
        "dji_model" => Rule::Choice(&DjiModel::NAMES),
        "motion" => Rule::Choice(&["autopilot", "stop", "paper"]),
        "auto_replan" | "replan_on_silence" | "photo_feedback" | "use_sim_time" => Rule::Flag,
        "cross_hatch" | "edge_pass" | "flow_follows_speed" | "rangefinder" => Rule::Flag,
        "tolerance_m" => Rule::Number(0.5, 1000.0),
        "swath_m" => Rule::Number(1.0, 100.0),
        "rate_l_ha" | "tank_l" | "max_flow_l_min" => Rule::Number(0.1, 10_000.0),
        "max_wind_mps" => Rule::Number(0.0, 100.0),
        // PX4's missions scale the fifth and the sixth wrongly.
        "actuator" => Rule::Whole(1, 4),
        "servo" => Rule::Whole(1, 32),
        "servo_off_us" | "servo_full_us" => Rule::Whole(500, 2500),
        "margin_m" => Rule::Number(0.0, 500.0),
        "gimbal_pitch_deg" => Rule::Number(-90.0, -45.0),
        "effort" => Rule::Number(0.1, 100.0),
        "sweep_angle_deg" | "from_deg" => Rule::Number(-360.0, 360.0),
        "altitude_m" | "ceiling_m" | "transit_m" => Rule::Number(1.0, 10_000.0),
        "gsd_cm" | "max_blur_px" => Rule::Number(0.01, 1000.0),
        "hfov_deg" | "vfov_deg" => Rule::Number(1.0, 170.0),
        "focal_length_mm" | "sensor_width_mm" => Rule::Number(0.5, 2000.0),
        "image_width_px" | "image_height_px" => Rule::Whole(16, 100_000),
        "min_interval_s" => Rule::Number(0.0, 60.0),
        "exposure_s" => Rule::Number(0.0, 1.0),
        "side" | "front" => Rule::Number(0.0, 0.99),
        "speed_mps" | "max_speed_mps" | "climb_rate_mps" | "descent_rate_mps" | "land_rate_mps"
        | "max_airspeed_mps" | "accel_mps2" | "jerk_mps3" => Rule::Number(0.1, 100.0),
        // PX4 can miss a smaller circle, and then drifts on for good.
        "acceptance_radius_m" => Rule::Number(1.0, 50.0),
        "corner_gain" => Rule::Number(0.1, 1.0),
        "land_height_m" => Rule::Number(0.0, 1000.0),
        "turn_rate_dps" => Rule::Number(1.0, 100_000.0),
        "endurance_s" | "swap_s" => Rule::Number(0.0, 1e6),
        "reserve" => Rule::Number(0.0, 0.9),
        "max_mission_items" => Rule::Limit(12),
        "clearance_m" | "separation_m" | "buffer_m" => Rule::Number(0.0, 1000.0),
        "obstacle_clearance_m" | "downwind_buffer_m" | "pad_radius_m" => Rule::Number(0.0, 1000.0),
        "vertical_separation_m" => Rule::Number(0.5, 1000.0),
        "timing_margin_s" => Rule::Number(0.0, 3600.0),
        "silence_s" => Rule::Number(1.0, 3600.0),
        "lat" => Rule::Number(-90.0, 90.0),
        "lon" => Rule::Number(-180.0, 180.0),
        _ => Rule::Text,
    }
}

impl Rule {
    /// The value in the type that [`Settings`] stores, if this rule accepts it.
    fn admit(self, value: &Value) -> Option<Value> {
        let number = value
            .as_f64()
            .or_else(|| value.as_str()?.trim().parse().ok());
        let whole = number
            .filter(|n| n.fract() == 0.0 && *n >= 0.0)
            .map(|n| n as u32);
        let word = value.as_str().map(|text| text.trim().to_ascii_lowercase());
        match self {
            Self::Number(low, high) => number.filter(|n| (low..=high).contains(n)).map(Value::from),
            Self::Whole(low, high) => whole.filter(|n| (low..=high).contains(n)).map(Value::from),
            Self::Limit(low) => whole.filter(|&n| n == 0 || n >= low).map(Value::from),
            Self::Choice(words) => word
                .filter(|w| words.contains(&w.as_str()))
                .map(Value::from),
            Self::Flag => value
                .as_bool()
                .or_else(|| word?.parse().ok())
                .map(Value::from),
            Self::Text if value.is_number() => Some(value.to_string().into()),
            Self::Text => value
                .as_str()
                .filter(|text| !text.contains('\0'))
                .map(Value::from),
        }
    }

    fn wording(self) -> String {
        match self {
            Self::Number(low, high) => format!("a number from {low} to {high}"),
            Self::Whole(low, high) => format!("a whole number from {low} to {high}"),
            Self::Limit(low) => format!("0 (no limit) or a whole number from {low}"),
            Self::Choice(words) => format!("one of {}", words.join(", ")),
            Self::Flag => "true or false".into(),
            Self::Text => "text".into(),
        }
    }
}

impl Settings {
    /// These settings with some keys changed. Numbers may be given as text.
    ///
    /// An unknown key is refused with the nearest known one, a bad value with its range. Null
    /// unsets a key that has no default. A key under `uavs.<id>` adds that UAV.
    pub fn with<K, V>(&self, changes: impl IntoIterator<Item = (K, V)>) -> Result<Self>
    where
        K: AsRef<str>,
        V: Into<Value>,
    {
        let mut tree = json!(self);
        let mut given = Vec::new();
        for (key, value) in changes {
            let key = key.as_ref();
            let value = value.into();
            set(&mut tree, key, &value)?;
            given.extend((!value.is_null()).then(|| key.to_owned()));
        }
        for (one, other) in ALTERNATIVES {
            match [one, other].map(|key| given.iter().any(|given| given == key)) {
                [true, true] => refuse!(Settings, "give {one} or {other}, not both"),
                [true, false] => set(&mut tree, other, &Value::Null)?,
                [false, true] => set(&mut tree, one, &Value::Null)?,
                [false, false] => {}
            }
        }
        for section in given
            .iter()
            .filter_map(|key| key.strip_suffix(".turn_rate_dps"))
        {
            // Only the paper's motion has a turn rate, so whoever gives one means that motion.
            let motion = format!("{section}.motion");
            if !given.contains(&motion) && !given.iter().any(|key| key == "vehicle.motion") {
                set(&mut tree, &motion, &"paper".into())?;
            }
        }
        for section in given
            .iter()
            .filter_map(|key| key.strip_suffix(".dji_model"))
        {
            let autopilot = format!("{section}.autopilot");
            if !given.contains(&autopilot) {
                set(&mut tree, &autopilot, &"dji".into())?;
            }
        }
        let mut settings: Self = serde_json::from_value(tree)
            .map_err(|error| ErrorKind::Settings.because(error.to_string()))?;
        // What `pairs` listed for an unset climb rate leaves it unset, and so free to follow each autopilot.
        let mut stock = settings.vehicle;
        let climb_rate_mps = stock.tuning.climb_rate_mps.take();
        let is_listing = ["vehicle.motion", "vehicle.turn_rate_dps"]
            .iter()
            .all(|key| given.iter().any(|given| given == key));
        if is_listing && climb_rate_mps == Some(stock.tuning().climb_rate_mps) {
            settings.vehicle = stock;
        }
        settings.check_together()?;
        Ok(settings)
    }

    /// Every key with its value; null where it is unset. The climb rate is always the one in force.
    pub fn pairs(&self) -> Vec<(String, Value)> {
        let mut pairs = leaves("", &json!(self));
        for (_, value) in pairs.iter_mut().filter(|(key, _)| key == CLIMB_RATE) {
            *value = self.vehicle.tuning().climb_rate_mps.into();
        }
        pairs
    }

    /// Checks settings that came from a stored file rather than through [`Self::with`].
    pub(crate) fn check(&self) -> Result<()> {
        Self::default().with(self.pairs()).map(drop)
    }
}

fn set(tree: &mut Value, key: &str, value: &Value) -> Result<()> {
    if let Some((id, _)) = key
        .strip_prefix("uavs.")
        .and_then(|rest| rest.split_once('.'))
    {
        check_uav_id(id)?;
        if tree["uavs"].get(id).is_none() {
            tree["uavs"][id] = json!(UavSettings::default());
        }
    }
    let pointer = format!("/{}", key.replace('.', "/"));
    let has_default = || {
        json!(Settings::default())
            .pointer(&pointer)
            .is_some_and(|v| !v.is_null())
    };
    let Some(slot) = tree.pointer_mut(&pointer).filter(|slot| !slot.is_object()) else {
        refuse!(
            Settings,
            "unknown key {key:?}; the nearest known one is {}",
            nearest(tree, key)
        );
    };
    let rule = rule_of(key);
    *slot = match rule.admit(value) {
        Some(admitted) => admitted,
        None if value.is_null() && !slot.is_string() && !has_default() => Value::Null,
        None if value.is_null() && !has_default() && matches!(rule, Rule::Choice(_)) => Value::Null,
        None => refuse!(Settings, "{key} is {value}; it must be {}", rule.wording()),
    };
    Ok(())
}

fn nearest(tree: &Value, key: &str) -> String {
    let last = |key: &str| key.rsplit('.').next().unwrap_or(key).to_owned();
    // With no section, a speed is more likely the vehicle's than the wind's.
    let whole = if key.contains('.') {
        key.to_owned()
    } else {
        format!("vehicle.{key}")
    };
    // The last part counts twice, so that a key in the wrong section finds its own.
    let likeness = |known: &String| {
        strsim::jaro_winkler(known, &whole) + 2.0 * strsim::jaro_winkler(&last(known), &last(key))
    };
    let known = leaves("", tree).into_iter().map(|(known, _)| known);
    known
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .unwrap_or_default()
}

fn leaves(path: &str, tree: &Value) -> Vec<(String, Value)> {
    let Some(branches) = tree.as_object() else {
        return vec![(path.into(), tree.clone())];
    };
    let dot = if path.is_empty() { "" } else { "." };
    branches
        .iter()
        .flat_map(|(name, branch)| leaves(&format!("{path}{dot}{name}"), branch))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(key: &str, value: impl Into<Value>) -> String {
        Settings::default()
            .with([(key, value)])
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn whole_numbers_and_decimals_are_the_same() {
        let set = |value: Value| {
            Settings::default().with([
                ("altitude_m", value.clone()),
                ("vehicle.max_mission_items", value),
            ])
        };
        assert_eq!(set(json!(50)).unwrap(), set(json!(50.0)).unwrap());
    }

    #[test]
    fn an_unknown_key_names_the_nearest() {
        assert!(refusal("vehicle.sped_mps", 5).ends_with("vehicle.speed_mps"));
        assert!(refusal("speed_mps", 5).ends_with("vehicle.speed_mps"));
        assert!(refusal("uavs.a.home.latitude", 5).ends_with("uavs.a.home.lat"));
    }

    #[test]
    fn a_bad_value_names_its_key() {
        for (key, value) in [
            ("altitude_m", "0"),
            ("overlap.side", "1"),
            ("vehicle.speed_mps", "NaN"),
        ] {
            assert!(refusal(key, value).starts_with(key));
        }
        assert!(refusal("altitude_m", 150).contains("airspace.ceiling_m"));
        assert!(refusal("uavs.a/b.home.lat", 5).contains("cannot be a UAV's id"));
    }

    #[test]
    fn resolution_replaces_altitude_but_cannot_come_with_it() {
        let settings = Settings::default().with([("altitude_m", 50)]).unwrap();
        assert!((settings.with([("gsd_cm", 2)]).unwrap().imaging().gsd_cm - 2.0).abs() < 1e-9);
        assert!(settings.with([("gsd_cm", 2), ("altitude_m", 50)]).is_err());
    }

    #[test]
    fn pairs_give_the_same_settings_back() {
        let settings = Settings::default()
            .with([("uavs.a.speed_mps", 7), ("gsd_cm", 2)])
            .unwrap();
        assert_eq!(
            Settings::default().with(settings.pairs()).unwrap(),
            settings
        );
        assert_eq!(settings.vehicle_of("a").speed_mps, 7.0);
    }
}
