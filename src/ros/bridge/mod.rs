//! The node `mavlink_bridge`: `fleet_state` out, sorties in, and the services that upload them.

mod fleet;
mod in_flight;
mod messages;
mod services;
mod upload;
mod waiting;

use std::cell::RefCell;
use std::process::ExitCode;

use r2r::Publisher;
use serde_json::Value;

use self::fleet::Fleet;
use self::services::Services;
use super::node::{self, Node};
use super::parameters::{self, Pairs, ParameterServer, Parameters};
use super::{msg, qos};
use crate::Result;
use crate::error::refuse;
use crate::mavlink::{Bridge, BridgeSettings, News};

/// Runs the node until a signal stops it.
pub fn main() -> ExitCode {
    node::run("mavlink_bridge", async |node| {
        let mut settings = BridgeSettings::new(&parameters::given(node))?;
        let mut parameter_server = ParameterServer::new(node)?;
        // Reliable, so that it matches subscribers of either kind.
        let fleet_state = node.advertise("fleet_state", qos::telemetry().reliable())?;
        let fleet = RefCell::new(Fleet::new(Bridge::start(&settings), node));
        let planner = node.client("replan")?;
        let mut services = Services::new(node, &fleet, &planner, settings.allow_mode_changes)?;
        loop {
            node.spin().await;
            parameter_server.answer(node, &mut settings);
            relay_news(node, &mut fleet.borrow_mut().bridge, &fleet_state);
            fleet.borrow_mut().take_sorties(node)?;
            services.serve(node);
        }
    })
}

impl Parameters for BridgeSettings {
    fn pairs(&self) -> Pairs {
        self.pairs()
    }

    fn change(&mut self, _: &mut Node, _: &[(String, Value)]) -> Result<()> {
        refuse!(Settings, "the bridge reads its parameters only at start-up")
    }
}

fn relay_news(node: &Node, bridge: &mut Bridge, fleet_state: &Publisher<msg::FleetState>) {
    let mut uavs = Vec::new();
    for news in bridge.poll() {
        match news {
            News::Report(id, report) => uavs.push(messages::uav_state(id, report)),
            News::Info(text) => node.log.info(text),
            News::Warning(text) => node.log.warn(text),
        }
    }
    if !uavs.is_empty() {
        let header = node.header("");
        node.publish(fleet_state, &msg::FleetState { header, uavs });
    }
}
