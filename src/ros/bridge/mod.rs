//! The node `mavlink_bridge`: a station's dispatcher, with MAVLink as its link and the node `planner` as its planner.

mod keys;
mod mavros;
mod messages;
mod replan_client;

use std::collections::btree_map::{BTreeMap, Entry};
use std::process::ExitCode;
use std::sync::Arc;

use r2r::field_coverage::srv::{ReplanInFlight, Upload, UploadFleet};

use self::mavros::MavrosTopics;
use self::replan_client::ReplanClient;
use super::node::{self, Node, Server};
use super::parameters::{self, ParameterServer};
use super::{convert, msg, qos};
use crate::Result;
use crate::mavlink::{Bridge, BridgeSettings};
use crate::station::dispatch::Dispatcher;
use crate::station::{Event, FleetLink, Reply, Request};

/// Runs the node until a signal stops it.
pub fn main() -> ExitCode {
    node::run("mavlink_bridge", async |node| {
        let mut settings = BridgeSettings::new(&parameters::given(node))?;
        let mut mavros = settings.uses_mavros().then(MavrosTopics::new).transpose()?;
        let mut parameter_server = ParameterServer::new(node)?;
        // Reliable, so that it matches subscribers of either kind.
        let fleet_state = node.advertise("fleet_state", qos::telemetry().reliable())?;
        let bridge = Bridge::start_with(&settings, mavros.as_ref().map(|topics| &topics.link));
        let mut dispatcher = Dispatcher::new(bridge);
        let mut planner = ReplanClient::new(node)?;
        let mut services = Services::new(node)?;
        let mut sorties = BTreeMap::new();
        loop {
            node.spin().await;
            parameter_server.answer(node, &mut settings);
            if let Some(topics) = &mut mavros {
                topics.relay(node)?;
            }
            let observed = dispatcher.listen(node.now_s());
            if !observed.is_empty() {
                node.publish(
                    &fleet_state,
                    &convert::fleet_state(node.header(""), observed),
                );
            }
            for id in dispatcher.link().uav_ids() {
                if let Entry::Vacant(entry) = sorties.entry(id) {
                    let topic = format!("{}/sortie", entry.key());
                    entry.insert(node.subscribe::<msg::Sortie>(&topic, qos::latched())?);
                }
            }
            for (id, inbox) in &mut sorties {
                if let Some(sortie) = inbox.take() {
                    dispatcher.assign(Arc::new(convert::assignment(id, &sortie)));
                }
            }
            services.take(&mut dispatcher);
            for event in dispatcher.advance(&mut planner) {
                services.pass_on(node, event);
            }
        }
    })
}

struct Services {
    upload: Server<Upload::Service>,
    upload_fleet: Server<UploadFleet::Service>,
    replan_in_flight: Server<ReplanInFlight::Service>,
}

impl Services {
    fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            upload: Server::new(node, "upload")?,
            upload_fleet: Server::new(node, "upload_fleet")?,
            replan_in_flight: Server::new(node, "replan_in_flight")?,
        })
    }

    fn take(&mut self, dispatcher: &mut Dispatcher<Bridge>) {
        self.upload.take(|call| {
            let request =
                messages::upload_request(call.min_revision, call.skip_fence, call.allow_armed);
            dispatcher.upload(call.uav_id.clone(), request)
        });
        self.upload_fleet.take(|call| {
            dispatcher.upload_fleet(messages::upload_request(
                call.min_revision,
                call.skip_fence,
                false,
            ))
        });
        self.replan_in_flight.take(|call| {
            let request = Request {
                lost: call.lost.clone(),
                returned: call.returned.clone(),
                discard: call.discard.clone(),
                ..Request::default()
            };
            dispatcher.replan_in_flight(request, call.skip_fence)
        });
    }

    fn pass_on(&mut self, node: &Node, event: Event) {
        match event {
            Event::Message(message) => node.log.tell(&message),
            Event::Reply(ticket, Reply::Upload(outcome)) => {
                self.upload
                    .reply(node, ticket, messages::upload_response(outcome));
            }
            // Only the service that took the call has its ticket.
            Event::Reply(ticket, Reply::Fleet(reply)) => {
                self.upload_fleet
                    .reply(node, ticket, messages::fleet_response(&reply));
                self.replan_in_flight
                    .reply(node, ticket, messages::handover_response(&reply));
            }
            _ => {}
        }
    }
}
