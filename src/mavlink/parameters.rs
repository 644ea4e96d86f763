//! Reads an autopilot's parameters by name.

use std::collections::BTreeMap;
use std::fmt;

use super::AUTOPILOT_COMPONENT;
use super::dialect::{MavMessage, MavParamType, PARAM_REQUEST_READ_DATA, PARAM_VALUE_DATA};
use super::session::Session;
use crate::Autopilot;

/// Few, since a name that the firmware lacks is never answered.
const TRIES: u32 = 6;
const BY_NAME: i16 = -1;

pub const CM: f64 = 0.01;

/// ArduCopter 4.6's names, and 4.7's.
const RENAMED: [(&str, &str); 9] = [
    ("WPNAV_ACCEL", "WP_ACC"),
    ("WPNAV_JERK", "WP_JERK"),
    ("WPNAV_RADIUS", "WP_RADIUS_M"),
    ("WPNAV_SPEED_UP", "WP_SPD_UP"),
    ("WPNAV_SPEED_DN", "WP_SPD_DN"),
    ("WPNAV_RFND_USE", "WP_RFND_USE"),
    ("LAND_SPEED", "LAND_SPD_MS"),
    ("LAND_SPEED_HIGH", "LAND_SPD_HIGH_MS"),
    ("LAND_ALT_LOW", "LAND_ALT_LOW_M"),
];

/// By the names that were asked for.
pub type Values = BTreeMap<String, Value>;

/// A parameter as the vehicle names and holds it.
pub struct Value {
    name: String,
    is_renamed: bool,
    pub number: f64,
}

impl Value {
    /// Its unit in SI, given the unit under the name that was asked for. The new names are all in SI.
    pub fn unit(&self, asked_unit: f64) -> f64 {
        if self.is_renamed { 1.0 } else { asked_unit }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} is {}", self.name, self.number as f32)
    }
}

/// Those that were answered, under ArduCopter 4.6's name or under 4.7's.
pub fn read(session: &mut Session, autopilot: Autopilot, names: &[String]) -> Values {
    let mut values = Values::new();
    for _ in 0..TRIES {
        let missing = names.iter().filter(|name| !values.contains_key(*name));
        for name in missing.flat_map(|name| spellings(name)) {
            session.send(&MavMessage::PARAM_REQUEST_READ(PARAM_REQUEST_READ_DATA {
                param_index: BY_NAME,
                target_system: session.system,
                target_component: AUTOPILOT_COMPONENT,
                param_id: name.into(),
            }));
        }
        // A slow radio gives the answers one by one, so each has the whole timeout.
        while values.len() < names.len() {
            let answer = session.wait_for(session.timeout / 3, |message| {
                let MavMessage::PARAM_VALUE(answer) = message else {
                    return None;
                };
                let own = answer.param_id.to_str().ok()?;
                let mut missing = names.iter().filter(|name| !values.contains_key(*name));
                let name = missing.find(|name| spellings(name).any(|it| it == own))?;
                let value = Value {
                    name: own.into(),
                    is_renamed: own != name,
                    number: number(&answer, autopilot),
                };
                Some((name, value))
            });
            let Some((name, value)) = answer else { break };
            values.insert(name.clone(), value);
        }
    }
    values
}

fn spellings(name: &str) -> impl Iterator<Item = &str> {
    let renamed = RENAMED.iter().find(|(old, _)| *old == name);
    // Such as `RNGFND1_MAX_CM`, which is now `RNGFND1_MAX`.
    let new = renamed.map(|&(_, new)| new).or(name.strip_suffix("_CM"));
    [name].into_iter().chain(new)
}

/// PX4 puts an integer's bytes into the float. ArduPilot converts it.
fn number(answer: &PARAM_VALUE_DATA, autopilot: Autopilot) -> f64 {
    if autopilot == Autopilot::Px4 && answer.param_type == MavParamType::MAV_PARAM_TYPE_INT32 {
        answer.param_value.to_bits().cast_signed().into()
    } else {
        answer.param_value.into()
    }
}
