//! Settings by dotted key, such as `uavs.uav1.home.lat`: setting them, and listing them.

use serde_json::{Value, json};

use super::key_table::{Key, Rule};
use super::steered::defaults_of;
use super::{Settings, UavSettings, check_uav_id};
use crate::error::refuse;
use crate::{ErrorKind, Result};

/// Keys that say the same thing in two ways. Setting one side clears the other.
pub const ALTERNATIVES: [(&str, &str); 3] = [
    ("altitude_m", "gsd_cm"),
    ("camera.hfov_deg", "camera.focal_length_mm"),
    ("camera.hfov_deg", "camera.sensor_width_mm"),
];

const CLIMB_RATE: &str = "vehicle.climb_rate_mps";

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
            Self::Text | Self::File if value.is_number() => Some(value.to_string().into()),
            Self::Text | Self::File => value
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
            Self::Text | Self::File => "text".into(),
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
        // A value that is still the last kind's default follows the kind.
        let kind = serde_json::from_value(tree["vehicle"]["kind"].clone()).unwrap_or_default();
        for ((key, old), (_, new)) in defaults_of(self.vehicle.steering.kind)
            .into_iter()
            .zip(defaults_of(kind))
        {
            let slot = tree.pointer_mut(&format!("/{}", key.replace('.', "/")));
            if let Some(slot) = slot.filter(|it| **it == old && !given.iter().any(|it| it == key)) {
                *slot = new;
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

    /// A key in which the two differ, among those that name a file or say how it is read.
    pub(crate) fn other_file_than(&self, other: &Self) -> Option<String> {
        let is_of_file = |key: &str| {
            key.ends_with("_file")
                || ["field_", "dem_", "prescription_"]
                    .iter()
                    .any(|it| key.starts_with(it))
        };
        let others = other.pairs();
        let mut changed = self
            .pairs()
            .into_iter()
            .filter(|pair| is_of_file(&pair.0) && !others.contains(pair));
        changed.next().map(|pair| pair.0)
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
    let rule = Key::named(key).map_or(Rule::Text, |row| row.rule);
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
