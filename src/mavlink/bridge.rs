//! The fleet behind the links: who is who, what they report, and starting tasks.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use super::address::Address;
use super::dialect::{MavCmd, MavMessage};
use super::link::{Event, Link};
use super::mavros::Mavros;
use super::session::Session;
use super::telemetry::Telemetry;
use super::{BridgeSettings, Cause, Failure, UploadJob, command, hold};
use crate::limits::MAX_UAVS;
use crate::station::{
    Assignment, Code, FleetLink, LinkEvent, Receipt, Task, UploadOptions, VehicleState,
};

const EVENT_QUEUE: usize = 4096;

/// PX4 and ArduPilot vehicles behind MAVLink links. Each task runs on a thread of its own.
pub struct Bridge {
    links: Vec<(Arc<Link>, Receiver<Event>)>,
    vehicles: BTreeMap<String, Vehicle>,
    /// Whether a new autopilot joins the fleet, as it does when no UAV is configured.
    is_open_fleet: bool,
    /// Autopilots outside the fleet that have been warned of, by link and system id.
    strangers: HashSet<(usize, u8)>,
    timeout: Duration,
    allows_mode_changes: bool,
}

struct Vehicle {
    /// An index into `links`.
    link: usize,
    system: u8,
    telemetry: Telemetry,
    was_alive: bool,
}

impl Bridge {
    /// Links open in the background, and keep trying.
    pub fn start(settings: &BridgeSettings) -> Self {
        Self::start_with(settings, None)
    }

    /// Only a ROS node has a [`Mavros`] to give.
    pub(crate) fn start_with(settings: &BridgeSettings, mavros: Option<&Arc<Mavros>>) -> Self {
        let mut bridge = Self {
            links: Vec::new(),
            vehicles: BTreeMap::new(),
            is_open_fleet: settings.uavs.is_empty(),
            strangers: HashSet::new(),
            timeout: settings.timeout,
            allows_mode_changes: settings.allow_mode_changes,
        };
        if bridge.is_open_fleet {
            bridge.link_to(&settings.link, settings, mavros);
        }
        for (id, uav) in &settings.uavs {
            let link = bridge.link_to(&uav.link, settings, mavros);
            bridge
                .vehicles
                .insert(id.clone(), Vehicle::new(link, uav.system));
        }
        bridge
    }

    fn spawn<T: Send + 'static>(
        &self,
        id: &str,
        work: impl FnOnce(Session) -> Result<T, Failure> + Send + 'static,
    ) -> Task<T> {
        let Some(vehicle) = self.vehicles.get(id) else {
            return Task::done(Err(Failure::unknown_uav(self)));
        };
        let link = &self.links[vehicle.link].0;
        let Some(session) = Session::open(link, vehicle.system, self.timeout) else {
            return Task::done(Err(Cause::Busy.because("another upload to it is under way")));
        };
        let (done, task) = Task::pending();
        thread::spawn(move || done.send(work(session)));
        task
    }

    fn link_to(
        &mut self,
        address: &Address,
        settings: &BridgeSettings,
        mavros: Option<&Arc<Mavros>>,
    ) -> usize {
        let known = self
            .links
            .iter()
            .position(|(link, _)| link.address == *address);
        known.unwrap_or_else(|| {
            let (sender, events) = mpsc::sync_channel(EVENT_QUEUE);
            let key = settings.signing.as_ref().map(|(_, key)| key);
            let signer = key.map(|key| key.signer(self.links.len() as u8));
            let link = Link::spawn(
                address.clone(),
                settings.own_system,
                signer,
                mavros.cloned(),
                sender,
            );
            self.links.push((link, events));
            self.links.len() - 1
        })
    }

    fn hear(
        &mut self,
        now: Instant,
        link: usize,
        system: u8,
        message: &MavMessage,
    ) -> Option<LinkEvent> {
        let is_sender = |vehicle: &Vehicle| (vehicle.link, vehicle.system) == (link, system);
        if matches!(message, MavMessage::HEARTBEAT(_)) && !self.vehicles.values().any(is_sender) {
            if self.is_open_fleet && self.vehicles.len() < MAX_UAVS {
                self.vehicles
                    .insert(format!("uav{system}"), Vehicle::new(link, system));
            } else if self.strangers.insert((link, system)) {
                let address = &self.links[link].0.address;
                let text =
                    format!("system {system} on {address} is not in the fleet, and is ignored");
                return Some(LinkEvent::Message(Code::Link.warning(text)));
            }
        }
        let (id, vehicle) = self
            .vehicles
            .iter_mut()
            .find(|(_, vehicle)| is_sender(vehicle))?;
        let report = vehicle.telemetry.hear(now, message)?;
        // Two vehicles' positions in turn would pass for one vehicle's track.
        let is_trusted = !self.links[link].0.is_id_shared(system);
        is_trusted.then(|| LinkEvent::Observed(id.clone(), report))
    }
}

impl FleetLink for Bridge {
    fn poll(&mut self, _: f64) -> Vec<LinkEvent> {
        let now = Instant::now();
        let mut news = Vec::new();
        for index in 0..self.links.len() {
            let events: Vec<_> = self.links[index].1.try_iter().take(EVENT_QUEUE).collect();
            for event in events {
                let address = &self.links[index].0.address;
                let message = match event {
                    Event::Opened => Code::Link.info(format!("{address} is open")),
                    Event::Down(why) => {
                        Code::Link.warning(format!("{address}: {why}; trying again"))
                    }
                    Event::Unverified(system, reason) => Code::Link.warning(format!(
                        "{address}: messages of system {system} are refused, since they are {reason}"
                    )),
                    Event::Heard(system, message) => {
                        news.extend(self.hear(now, index, system, &message));
                        continue;
                    }
                };
                news.push(LinkEvent::Message(message));
            }
        }
        for (id, vehicle) in &mut self.vehicles {
            news.extend(vehicle.look_after(now, id, &self.links[vehicle.link].0));
        }
        news
    }

    fn uav_ids(&self) -> Vec<String> {
        self.vehicles.keys().cloned().collect()
    }

    fn state(&self, id: &str) -> Option<VehicleState> {
        self.vehicles.get(id)?.telemetry.state(Instant::now())
    }

    fn allows_mode_changes(&self) -> bool {
        self.allows_mode_changes
    }

    fn upload(&mut self, assignment: &Assignment, options: UploadOptions) -> Task<Receipt> {
        match UploadJob::new(assignment, options) {
            Ok(job) => self.spawn(&assignment.uav.id, |session| job.run(session)),
            Err(failure) => Task::done(Err(failure)),
        }
    }

    fn hold(&mut self, id: &str, flown: Option<&Assignment>) -> Task<()> {
        let shutoff = flown.and_then(|flown| flown.effector().shutoff());
        self.spawn(id, move |session| hold::hold(session, shutoff))
    }

    fn resume(&mut self, id: &str) -> Task<()> {
        self.spawn(id, hold::resume)
    }
}

impl Vehicle {
    fn new(link: usize, system: u8) -> Self {
        Self {
            link,
            system,
            telemetry: Telemetry::default(),
            was_alive: false,
        }
    }

    /// Asks for missing telemetry, and tells when the vehicle comes or goes.
    fn look_after(&mut self, now: Instant, id: &str, link: &Link) -> Option<LinkEvent> {
        let (system, address) = (self.system, &link.address);
        for (message_id, period) in self.telemetry.streams_to_request(now) {
            let params = [message_id as f32, period.as_micros() as f32];
            link.send(
                system,
                &command(system, MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL, &params),
            );
        }
        let is_id_shared = link.is_id_shared(system);
        let is_alive = self.telemetry.is_alive(now) && !is_id_shared;
        let message = match (std::mem::replace(&mut self.was_alive, is_alive), is_alive) {
            (false, true) => Code::Link.info(format!("{id} is system {system} on {address}")),
            (true, false) if is_id_shared => Code::Link.warning(format!(
                "{id}: two senders on {address} use system id {system}; both are ignored"
            )),
            (true, false) => Code::Link.warning(format!("{id} has gone silent")),
            _ => return None,
        };
        Some(LinkEvent::Message(message.of_uav(id)))
    }
}
