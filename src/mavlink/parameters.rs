//! Reads an autopilot's parameters by name.

use std::collections::BTreeMap;

use super::AUTOPILOT_COMPONENT;
use super::dialect::{MavMessage, MavParamType, PARAM_REQUEST_READ_DATA, PARAM_VALUE_DATA};
use super::session::Session;
use crate::Autopilot;

/// Few, since a name that the firmware lacks is never answered.
const TRIES: u32 = 6;
const BY_NAME: i16 = -1;

pub type Values = BTreeMap<String, f64>;

/// Those that were answered.
pub fn read(session: &mut Session, autopilot: Autopilot, names: &[String]) -> Values {
    let mut values = Values::new();
    for _ in 0..TRIES {
        let missing: Vec<_> = (names.iter().map(String::as_str))
            .filter(|name| !values.contains_key(*name))
            .collect();
        for &name in &missing {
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
                let is_new = |name: &&str| {
                    answer.param_id.to_str() == Ok(name) && !values.contains_key(*name)
                };
                let name = missing.iter().copied().find(is_new)?;
                Some((name, number(&answer, autopilot)))
            });
            let Some((name, value)) = answer else { break };
            values.insert(name.into(), value);
        }
    }
    values
}

/// PX4 puts an integer's bytes into the float. ArduPilot converts it.
fn number(answer: &PARAM_VALUE_DATA, autopilot: Autopilot) -> f64 {
    if autopilot == Autopilot::Px4 && answer.param_type == MavParamType::MAV_PARAM_TYPE_INT32 {
        answer.param_value.to_bits().cast_signed().into()
    } else {
        answer.param_value.into()
    }
}
