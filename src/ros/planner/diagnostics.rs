//! A status as `/diagnostics` shows it: one entry for the mission and one for each UAV.

use std::iter;
use std::time::Duration;

use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use r2r::{Publisher, QosProfile};

use crate::Result;
use crate::ros::convert;
use crate::ros::msg::{Status, UavStatus};
use crate::ros::node::Node;
use crate::station::Every;

const PERIOD: Duration = Duration::from_secs(1);
const OK: u8 = DiagnosticStatus::OK as u8;
const WARN: u8 = DiagnosticStatus::WARN as u8;
const ERROR: u8 = DiagnosticStatus::ERROR as u8;

pub struct Diagnostics {
    publisher: Publisher<DiagnosticArray>,
    timer: Every,
}

impl Diagnostics {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            publisher: node.advertise("/diagnostics", QosProfile::default())?,
            timer: Every::new(PERIOD),
        })
    }

    pub fn publish(&mut self, node: &Node, status: &Status) {
        if self.timer.is_due() {
            let name = node.ros.fully_qualified_name().unwrap_or_default();
            let uavs = status.uavs.iter().map(|uav| of_uav(&name, uav));
            let message = DiagnosticArray {
                header: status.header.clone(),
                status: iter::once(of_mission(&name, status)).chain(uavs).collect(),
            };
            node.publish(&self.publisher, &message);
        }
    }
}

fn of_mission(node_name: &str, status: &Status) -> DiagnosticStatus {
    let (level, message) = match (status.error_code, status.revision) {
        (1.., 0) => (ERROR, status.message.clone()),
        (1.., _) => (WARN, status.message.clone()),
        _ if !status.warnings.is_empty() => (WARN, status.warnings.join("; ")),
        _ => (OK, status.phase.clone()),
    };
    DiagnosticStatus {
        level,
        name: format!("{node_name}: mission"),
        message,
        hardware_id: String::new(),
        values: vec![
            value("revision", status.revision.to_string()),
            value("explored", format!("{:.3}", status.explored)),
            value("time_left_s", format!("{:.0}", status.time_left_s)),
        ],
    }
}

fn of_uav(node_name: &str, uav: &UavStatus) -> DiagnosticStatus {
    let is = |state| uav.state == convert::constant(state);
    let level = if is(UavStatus::STATE_LOST) {
        ERROR
    } else if is(UavStatus::STATE_SILENT) || is(UavStatus::STATE_UNAVAILABLE) {
        WARN
    } else {
        OK
    };
    DiagnosticStatus {
        level,
        name: format!("{node_name}: {}", uav.id),
        message: uav.state.clone(),
        hardware_id: uav.id.clone(),
        values: vec![
            value("battery", format!("{:.2}", uav.battery)),
            value("progress", format!("{:.3}", uav.progress)),
            value("time_left_s", format!("{:.0}", uav.time_left_s)),
        ],
    }
}

fn value(key: &str, value: String) -> KeyValue {
    KeyValue {
        key: key.into(),
        value,
    }
}
