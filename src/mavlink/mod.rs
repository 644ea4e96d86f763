//! Talking to autopilots over MAVLink: telemetry in, verified missions out. No ROS and no planning.
//!
//! [`Bridge`] is the way in. It owns a `link` per address and reads `telemetry` from them. An
//! `upload` runs on a thread of its own, as `transfer`s of `wire` items within one `session`.

mod address;
mod bridge;
mod checklist;
mod failure;
mod feasibility;
mod link;
mod parameters;
mod port;
mod session;
mod settings;
mod telemetry;
mod transfer;
mod upload;
mod wire;

pub use bridge::{Bridge, News};
pub use failure::{Cause, Failure};
pub use settings::BridgeSettings;
pub use telemetry::Report;
pub use upload::{Receipt, UploadJob};

use mavlink::dialects::common as dialect;

/// `MAV_COMP_ID_AUTOPILOT1`. Cameras, gimbals and companions share their vehicle's system id.
const AUTOPILOT_COMPONENT: u8 = 1;
/// `MAV_COMP_ID_ONBOARD_COMPUTER`.
const OWN_COMPONENT: u8 = 191;

/// A command whose parameters after the second are 0.
fn command(
    system: u8,
    command: dialect::MavCmd,
    [param1, param2]: [f32; 2],
) -> dialect::MavMessage {
    dialect::MavMessage::COMMAND_LONG(dialect::COMMAND_LONG_DATA {
        target_system: system,
        target_component: AUTOPILOT_COMPONENT,
        command,
        param1,
        param2,
        ..Default::default()
    })
}
