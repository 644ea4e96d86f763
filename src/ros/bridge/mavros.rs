//! The topics `/uas<N>/mavlink_source` and `mavlink_sink` of every MAVROS.
//!
//! The message type is looked up by name, so that the package builds where `mavros_msgs` is missing.

use std::collections::BTreeMap;
use std::iter;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use r2r::{PublisherUntyped, WrappedNativeMsgUntyped};
use serde_json::{Value, json};

use crate::Result;
use crate::error::refuse;
use crate::mavlink::Mavros;
use crate::ros::node::{Inbox, Node};
use crate::ros::qos;
use crate::station::Every;

const MESSAGE_TYPE: &str = "mavros_msgs/msg/Mavlink";
const SEARCH_PERIOD: Duration = Duration::from_secs(1);

pub struct MavrosTopics {
    pub link: Arc<Mavros>,
    sources: BTreeMap<u8, Inbox<r2r::Result<Value>>>,
    /// The link's threads publish by themselves, so that no mission item waits for a spin.
    sinks: Arc<Mutex<BTreeMap<u8, PublisherUntyped>>>,
    search: Every,
}

impl MavrosTopics {
    pub fn new() -> Result<Self> {
        if WrappedNativeMsgUntyped::new_from(MESSAGE_TYPE).is_err() {
            refuse!(
                Settings,
                "the link mavros needs mavros_msgs, which was missing when field_coverage was built: \
                install MAVROS, and build again with --cmake-force-configure"
            );
        }
        let sinks = Arc::<Mutex<BTreeMap<u8, PublisherUntyped>>>::default();
        let shared = Arc::clone(&sinks);
        let link = Mavros::new(move |system, frame| {
            let sinks = shared.lock().unwrap_or_else(PoisonError::into_inner);
            // A frame that is not sent is as good as lost on the radio, and is sent again.
            _ = sinks.get(&system).map(|sink| sink.publish(json!(frame)));
        });
        Ok(Self {
            link: Arc::new(link),
            sources: BTreeMap::new(),
            sinks,
            search: Every::new(SEARCH_PERIOD),
        })
    }

    /// Connects to each MAVROS that has appeared, and gives the link what has arrived.
    pub fn relay(&mut self, node: &mut Node) -> Result<()> {
        if self.search.is_due() {
            // r2r's listing of all topics reads out of bounds if one of them has two types.
            for system in 1..=u8::MAX {
                self.connect_if_new(node, system)?;
            }
        }
        for (&system, source) in &mut self.sources {
            let messages = iter::from_fn(|| source.take()).flatten();
            for frame in messages.flat_map(serde_json::from_value) {
                self.link.hear(system, frame);
            }
        }
        Ok(())
    }

    fn connect_if_new(&mut self, node: &mut Node, system: u8) -> Result<()> {
        let [source, sink] = ["source", "sink"].map(|end| format!("/uas{system}/mavlink_{end}"));
        if self.sources.contains_key(&system) || node.offers_on(&source).is_empty() {
            return Ok(());
        }
        let sink = node.advertise_untyped(&sink, MESSAGE_TYPE, qos::mavros())?;
        let mut sinks = self.sinks.lock().unwrap_or_else(PoisonError::into_inner);
        sinks.insert(system, sink);
        let inbox = node.subscribe_untyped(&source, MESSAGE_TYPE, qos::mavros())?;
        self.sources.insert(system, inbox);
        node.log.info(format!("found MAVROS on {source}"));
        Ok(())
    }
}
