//! A topic whose publishers may be latched or volatile.
//!
//! No single subscription both matches a volatile publisher and gets a latched one's past message.
//! A latched subscription makes a volatile publisher warn that nothing will be delivered, so it
//! is added only once a latched publisher is there.

use std::time::Duration;
use std::{env, iter};

use r2r::qos::DurabilityPolicy;
use r2r::{QosProfile, WrappedTypesupport};

use crate::Result;
use crate::ros::node::{Inbox, Node};
use crate::ros::qos;
use crate::station::Every;

const SEARCH_PERIOD: Duration = Duration::from_millis(50);

pub struct Listener<T> {
    topic: &'static str,
    volatile: Inbox<T>,
    latched: Option<Inbox<T>>,
    search: Every,
}

impl<T: WrappedTypesupport + 'static> Listener<T> {
    pub fn new(node: &mut Node, topic: &'static str) -> Result<Self> {
        // r2r does not tell what a name is remapped to, so such a topic's publishers cannot be looked up.
        let rule = format!("{topic}:=");
        let is_remapped = env::args_os().any(|argument| argument.to_string_lossy().contains(&rule));
        let latched = is_remapped.then(|| node.subscribe(topic, qos::latched()));
        Ok(Self {
            topic,
            volatile: node.subscribe(topic, QosProfile::default().keep_last(1))?,
            latched: latched.transpose()?,
            search: Every::new(SEARCH_PERIOD),
        })
    }

    /// The newest that has arrived.
    pub fn take(&mut self, node: &mut Node) -> Option<T> {
        if self.latched.is_none() && self.search.is_due() && self.has_latched_publisher(node) {
            let inbox = node.subscribe(self.topic, qos::latched());
            self.latched = inbox.map_err(|error| node.log.error(error)).ok();
        }
        let inboxes = self.latched.iter_mut().chain([&mut self.volatile]);
        inboxes
            .flat_map(|inbox| iter::from_fn(|| inbox.take()))
            .last()
    }

    fn has_latched_publisher(&self, node: &Node) -> bool {
        let namespace = node.ros.namespace().unwrap_or_default();
        let name = format!("{}/{}", namespace.trim_end_matches('/'), self.topic);
        let is_latched = |offer: &QosProfile| offer.durability == DurabilityPolicy::TransientLocal;
        node.offers_on(&name).iter().any(is_latched)
    }
}
