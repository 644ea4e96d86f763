//! The bridge's settings as ROS parameters. All are read-only.

use serde_json::Value;

use crate::Result;
use crate::config::Rule::{File, Flag, Number, Text, Whole};
use crate::config::{Key, key};
use crate::error::refuse;
use crate::mavlink::{BridgeSettings, TIMEOUT_RANGE_S};
use crate::ros::node::Node;
use crate::ros::parameters::{Pairs, Parameters};

#[rustfmt::skip]
const KEYS: &[Key] = &[
    key("link", "Shared link", "", Text, "mavros, udpin:HOST:PORT, udpout:HOST:PORT, tcpin:HOST:PORT, tcpout:HOST:PORT or serial:DEVICE:BAUD."),
    key("uavs.link", "Link", "", Text, "This UAV's own. Unset, it is the shared link."),
    key("uavs.system_id", "System id", "", Whole(1, 255), "This UAV's, in MAVLink."),
    key("allow_mode_changes", "Mode changes", "", Flag, "Lets the bridge hold and resume the fleet for a replan."),
    key("own_system_id", "Own system id", "", Whole(1, 255), "The bridge's, in MAVLink."),
    key("timeout_s", "Timeout", "s", Number(*TIMEOUT_RANGE_S.start(), *TIMEOUT_RANGE_S.end()), "When an unanswered message is sent again."),
    key("signing_key_file", "Signing key", "", File, "A file of 64 hexadecimal digits. With it, every link signs, and refuses what is unsigned."),
];

impl Parameters for BridgeSettings {
    fn pairs(&self) -> Pairs {
        self.pairs()
    }

    fn change(&mut self, _: &mut Node, _: &[(String, Value)]) -> Result<()> {
        refuse!(Settings, "the bridge reads its parameters only at start-up")
    }

    fn key(&self, name: &str) -> Option<&'static Key> {
        Key::among(KEYS, name)
    }

    fn is_read_only(&self, _: &str) -> bool {
        true
    }
}
