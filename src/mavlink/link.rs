//! One address, kept open by a thread of its own, and the autopilots behind it.

use std::collections::hash_map::{Entry, HashMap};
use std::collections::{HashSet, VecDeque};
use std::convert::Infallible;
use std::io;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use mavlink::consts::v2::IFLAG_SIGNED;
use mavlink::{
    Dialect, MAVLinkMessageRaw, MAVLinkV2MessageRaw, MavHeader, MavlinkReader, Message, SigningData,
};

use super::address::Address;
use super::dialect::{HEARTBEAT_DATA, MavAutopilot, MavMessage, MavModeFlag, MavState, MavType};
use super::feedback::WithFeedback;
use super::mavros::Mavros;
use super::port::{Peer, Port};
use super::{AUTOPILOT_COMPONENT, OWN_COMPONENT};

const REOPEN_PAUSE: Duration = Duration::from_millis(500);
const HEARTBEAT_PERIOD: Duration = Duration::from_secs(1);
/// A TCP peer that loses power never closes the connection.
const DEAD_TCP_AFTER: Duration = Duration::from_secs(10);
/// How long a system id counts as shared after two senders last took turns with it.
const SHARED_ID_MEMORY: Duration = Duration::from_secs(3);
const MOST_PEERS: usize = 512;
const LARGEST_DATAGRAM: usize = 65_536;

pub struct Link {
    pub address: Address,
    own_system: u8,
    /// With it, all that is sent is signed, and all that is heard must be.
    signer: Option<SigningData>,
    state: Mutex<State>,
}

/// What a link's thread tells its owner.
pub enum Event {
    Opened,
    /// It could not be opened, or it broke. The same reason is told only once in a row.
    Down(String),
    Heard(u8, Box<MavMessage>),
    /// A message in this autopilot's name was refused, for this reason. It is told only once.
    Unverified(u8, &'static str),
}

#[derive(Default)]
struct State {
    port: Option<Port>,
    sequence: u8,
    routes: HashMap<u8, Route>,
    listeners: HashMap<u8, Sender<MavMessage>>,
    unverified: HashSet<u8>,
}

/// Where a system id was last heard from.
#[derive(Default)]
struct Route {
    peer: Peer,
    former_peer: Peer,
    took_turns_at: Option<Instant>,
}

impl Link {
    /// Starts its thread, which reopens the address for as long as anyone else holds the link.
    pub fn spawn(
        address: Address,
        own_system: u8,
        signer: Option<SigningData>,
        mavros: Option<Arc<Mavros>>,
        events: SyncSender<Event>,
    ) -> Arc<Self> {
        let link = Arc::new(Self {
            address,
            own_system,
            signer,
            state: Mutex::default(),
        });
        let own = Arc::clone(&link);
        thread::spawn(move || {
            let mut last_reason = String::new();
            while Arc::strong_count(&own) > 1 {
                let Err(error) = Port::open(&own.address, mavros.as_ref()).and_then(|port| {
                    last_reason.clear();
                    let _ = events.try_send(Event::Opened);
                    own.serve(port, &events)
                });
                own.state().port = None;
                if last_reason != error.to_string() {
                    last_reason = error.to_string();
                    let _ = events.try_send(Event::Down(last_reason.clone()));
                }
                thread::sleep(REOPEN_PAUSE);
            }
        });
        link
    }

    /// A message that cannot be sent is as good as lost on the way, which callers must handle anyway.
    pub fn send(&self, system: u8, message: &MavMessage) {
        let peer = self.state().routes.get(&system).map(|route| route.peer);
        self.send_to(peer.unwrap_or_default(), message);
    }

    /// Copies of that autopilot's messages until [`Self::stop_listening`]. None if they are taken.
    pub fn listen(&self, system: u8) -> Option<Receiver<MavMessage>> {
        let mut state = self.state();
        let Entry::Vacant(place) = state.listeners.entry(system) else {
            return None;
        };
        let (sender, receiver) = mpsc::channel();
        place.insert(sender);
        Some(receiver)
    }

    pub fn stop_listening(&self, system: u8) {
        self.state().listeners.remove(&system);
    }

    /// Whether two senders use this system id, as two vehicles fresh from the factory do.
    pub fn is_id_shared(&self, system: u8) -> bool {
        let took_turns_at = self
            .state()
            .routes
            .get(&system)
            .and_then(|route| route.took_turns_at);
        took_turns_at.is_some_and(|at| at.elapsed() < SHARED_ID_MEMORY)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(
        self: &Arc<Self>,
        mut port: Port,
        events: &SyncSender<Event>,
    ) -> io::Result<Infallible> {
        self.state().port = Some(port.try_clone()?);
        // A reader each, since a radio may cut a frame in two and another sender come between.
        let mut readers = HashMap::new();
        let mut buffer = vec![0; LARGEST_DATAGRAM];
        let (mut heard_at, mut next_heartbeat) = (Instant::now(), Instant::now());
        while Arc::strong_count(self) > 1 {
            if Instant::now() >= next_heartbeat {
                next_heartbeat = Instant::now() + HEARTBEAT_PERIOD;
                self.send_heartbeats();
            }
            let Some((count, peer)) = port.read(&mut buffer)? else {
                if matches!(port, Port::Tcp(_)) && heard_at.elapsed() > DEAD_TCP_AFTER {
                    return Err(io::Error::other("the other end has gone silent"));
                }
                continue;
            };
            heard_at = Instant::now();
            if readers.len() > MOST_PEERS {
                readers.clear();
            }
            let reader =
                (readers.entry(peer)).or_insert_with(|| MavlinkReader::new(VecDeque::new()));
            reader.get_mut().extend(&buffer[..count]);
            while let Ok(frame) = reader.read_any_raw_message_with_dialect(&WithFeedback) {
                self.deliver(&frame, peer, events);
            }
        }
        Err(io::Error::other("no longer needed"))
    }

    fn deliver(&self, frame: &MAVLinkMessageRaw, peer: Peer, events: &SyncSender<Event>) {
        let (AUTOPILOT_COMPONENT, Ok(system)) =
            (frame.component_id(), frame.system_id().try_into())
        else {
            return;
        };
        if let Err(reason) = self.verify(frame) {
            if self.state().unverified.insert(system) {
                let _ = events.try_send(Event::Unverified(system, reason));
            }
            return;
        }
        let Ok(message) = WithFeedback.decode(frame.version(), frame.message_id(), frame.payload())
        else {
            return;
        };
        // On a forwarded link we also hear the autopilot's answers to other ground stations.
        let is_for = |target: Option<u8>, own| target.is_none_or(|id| id == 0 || id == own);
        let is_ours = is_for(message.target_system_id(), self.own_system)
            && is_for(message.target_component_id(), OWN_COMPONENT);
        if !is_ours {
            return;
        }
        let mut state = self.state();
        state.routes.entry(system).or_default().heard_from(peer);
        if let Some(listener) = state.listeners.get(&system) {
            let _ = listener.send(message.clone());
        }
        // If the owner is this far behind, newer telemetry will do as well.
        let _ = events.try_send(Event::Heard(system, Box::new(message)));
    }

    fn verify(&self, frame: &MAVLinkMessageRaw) -> Result<(), &'static str> {
        match (&self.signer, frame) {
            (None, _) => Ok(()),
            (Some(signer), MAVLinkMessageRaw::V2(frame))
                if frame.incompatibility_flags() & IFLAG_SIGNED != 0 =>
            {
                let reason = "signed with another key, replayed, or stamped over a minute behind this computer's clock";
                signer.verify_signature(frame).then_some(()).ok_or(reason)
            }
            (Some(_), _) => Err("not signed"),
        }
    }

    /// Not as a ground station: an autopilot would count that against its link-loss failsafe.
    fn send_heartbeats(&self) {
        let heartbeat = MavMessage::HEARTBEAT(HEARTBEAT_DATA {
            mavtype: MavType::MAV_TYPE_ONBOARD_CONTROLLER,
            autopilot: MavAutopilot::MAV_AUTOPILOT_INVALID,
            base_mode: MavModeFlag::empty(),
            system_status: MavState::MAV_STATE_ACTIVE,
            ..Default::default()
        });
        let mut peers = HashSet::from([Peer::Sole]);
        peers.extend(self.state().routes.values().map(|route| route.peer));
        for peer in peers {
            self.send_to(peer, &heartbeat);
        }
    }

    fn send_to(&self, peer: Peer, message: &MavMessage) {
        let mut state = self.state();
        let header = MavHeader {
            system_id: self.own_system.into(),
            component_id: OWN_COMPONENT,
            sequence: state.sequence,
        };
        let mut frame = MAVLinkV2MessageRaw::new();
        if let Some(signer) = &self.signer {
            frame.serialize_message_for_signing(header, message);
            signer.sign_message(&mut frame);
        } else {
            frame.serialize_message(header, message);
        }
        let port = state.port.as_mut();
        if port.is_some_and(|port| port.write(frame.raw_bytes(), peer).is_ok()) {
            state.sequence = state.sequence.wrapping_add(1);
        }
    }
}

impl Route {
    /// A move to a new address is a restart. A move back is a second vehicle.
    fn heard_from(&mut self, peer: Peer) {
        if peer == self.peer {
            return;
        }
        if peer == self.former_peer {
            self.took_turns_at = Some(Instant::now());
        }
        self.former_peer = std::mem::replace(&mut self.peer, peer);
    }
}
