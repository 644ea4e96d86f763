//! Talking to autopilots over MAVLink: telemetry in, verified missions out. No ROS and no planning.
//!
//! [`Bridge`] is a station's [`FleetLink`](crate::station::FleetLink). It owns a `link` per address and reads `telemetry` from them. An
//! `upload` runs on a thread of its own, as `transfer`s of `wire` items within one `session`.
//! So does a `hold`.

mod address;
mod bridge;
mod checklist;
mod feasibility;
mod feedback;
mod hold;
mod link;
mod mavros;
mod mode;
mod parameters;
mod port;
mod rangefinder;
mod session;
mod settings;
mod signing;
mod telemetry;
mod transfer;
mod upload;
mod way;
mod wing;
mod wire;

pub use bridge::Bridge;
pub use settings::BridgeSettings;
#[cfg(feature = "ros")]
pub(crate) use {mavros::Mavros, settings::TIMEOUT_RANGE_S};

use mavlink::dialects::common as dialect;

use self::upload::UploadJob;
use crate::station::{Cause, Failure};

/// `MAV_COMP_ID_AUTOPILOT1`. Cameras, gimbals and companions share their vehicle's system id.
const AUTOPILOT_COMPONENT: u8 = 1;
/// `MAV_COMP_ID_ONBOARD_COMPUTER`.
const OWN_COMPONENT: u8 = 191;

/// A command with up to three parameters. The others are 0.
fn command(system: u8, command: dialect::MavCmd, params: &[f32]) -> dialect::MavMessage {
    let [param1, param2, param3] = [0, 1, 2].map(|index| params.get(index).copied().unwrap_or(0.0));
    dialect::MavMessage::COMMAND_LONG(dialect::COMMAND_LONG_DATA {
        target_system: system,
        target_component: AUTOPILOT_COMPONENT,
        command,
        param1,
        param2,
        param3,
        ..Default::default()
    })
}
