//! The fleet behind the links: who is who, what they report, and starting tasks.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::address::Address;
use super::dialect::{MavCmd, MavMessage};
use super::link::{Event, Link};
use super::session::Session;
use super::telemetry::Telemetry;
use super::{BridgeSettings, Cause, Failure, Receipt, Report, Sight, UploadJob, command, hold};
use crate::limits::MAX_UAVS;
use crate::payload::Pump;

const EVENT_QUEUE: usize = 4096;

/// Work with one vehicle, on a thread of its own. Different vehicles' tasks run side by side.
pub type Task<T> = JoinHandle<Result<T, Failure>>;

pub struct Bridge {
    links: Vec<(Arc<Link>, Receiver<Event>)>,
    vehicles: BTreeMap<String, Vehicle>,
    /// Whether a new autopilot joins the fleet, as it does when no UAV is configured.
    is_open_fleet: bool,
    /// Autopilots outside the fleet that have been warned of, by link and system id.
    strangers: HashSet<(usize, u8)>,
    timeout: Duration,
}

pub enum News {
    Report(String, Report),
    Info(String),
    Warning(String),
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
        let mut bridge = Self {
            links: Vec::new(),
            vehicles: BTreeMap::new(),
            is_open_fleet: settings.uavs.is_empty(),
            strangers: HashSet::new(),
            timeout: settings.timeout,
        };
        if bridge.is_open_fleet {
            bridge.link_to(&settings.link, settings.own_system);
        }
        for (id, uav) in &settings.uavs {
            let link = bridge.link_to(&uav.link, settings.own_system);
            bridge
                .vehicles
                .insert(id.clone(), Vehicle::new(link, uav.system));
        }
        bridge
    }

    pub fn uav_ids(&self) -> impl Iterator<Item = &String> {
        self.vehicles.keys()
    }

    /// What has happened since the last call. It does not block.
    pub fn poll(&mut self) -> Vec<News> {
        let now = Instant::now();
        let mut news = Vec::new();
        for index in 0..self.links.len() {
            let events: Vec<_> = self.links[index].1.try_iter().take(EVENT_QUEUE).collect();
            for event in events {
                let address = &self.links[index].0.address;
                news.extend(match event {
                    Event::Opened => Some(News::Info(format!("{address} is open"))),
                    Event::Down(reason) => {
                        Some(News::Warning(format!("{address}: {reason}; trying again")))
                    }
                    Event::Heard(system, message) => self.hear(now, index, system, &message),
                });
            }
        }
        for (id, vehicle) in &mut self.vehicles {
            news.extend(vehicle.look_after(now, id, &self.links[vehicle.link].0));
        }
        news
    }

    /// None if it is unknown or silent.
    pub fn sight(&self, id: &str) -> Option<Sight> {
        self.vehicles.get(id)?.telemetry.sight(Instant::now())
    }

    pub fn upload(&self, id: &str, job: UploadJob) -> Result<Task<Receipt>, Failure> {
        job.check()?;
        self.spawn(id, |session| job.run(session))
    }

    /// Stops a vehicle that is flying its mission, and its pump.
    pub fn hold(&self, id: &str, pump: Option<Pump>) -> Result<Task<()>, Failure> {
        self.spawn(id, move |session| hold::hold(session, pump))
    }

    /// Puts a vehicle that is holding back into its mission.
    pub fn resume(&self, id: &str) -> Result<Task<()>, Failure> {
        self.spawn(id, hold::resume)
    }

    fn spawn<T: Send + 'static>(
        &self,
        id: &str,
        work: impl FnOnce(Session) -> Result<T, Failure> + Send + 'static,
    ) -> Result<Task<T>, Failure> {
        let vehicle = self.vehicles.get(id).ok_or_else(|| self.unknown_uav())?;
        let session = Session::open(&self.links[vehicle.link].0, vehicle.system, self.timeout)
            .ok_or_else(|| Cause::Busy.because("another upload to it is under way"))?;
        Ok(thread::spawn(|| work(session)))
    }

    pub fn unknown_uav(&self) -> Failure {
        let ids: Vec<_> = self.uav_ids().collect();
        Cause::UnknownUav.because(format!("no such UAV; the bridge knows {ids:?}"))
    }

    fn link_to(&mut self, address: &Address, own_system: u8) -> usize {
        let known = self
            .links
            .iter()
            .position(|(link, _)| link.address == *address);
        known.unwrap_or_else(|| {
            let (sender, events) = mpsc::sync_channel(EVENT_QUEUE);
            self.links
                .push((Link::spawn(address.clone(), own_system, sender), events));
            self.links.len() - 1
        })
    }

    fn hear(
        &mut self,
        now: Instant,
        link: usize,
        system: u8,
        message: &MavMessage,
    ) -> Option<News> {
        let is_sender = |vehicle: &Vehicle| (vehicle.link, vehicle.system) == (link, system);
        if matches!(message, MavMessage::HEARTBEAT(_)) && !self.vehicles.values().any(is_sender) {
            if self.is_open_fleet && self.vehicles.len() < MAX_UAVS {
                self.vehicles
                    .insert(format!("uav{system}"), Vehicle::new(link, system));
            } else if self.strangers.insert((link, system)) {
                let address = &self.links[link].0.address;
                return Some(News::Warning(format!(
                    "system {system} on {address} is not in the fleet, and is ignored"
                )));
            }
        }
        let (id, vehicle) = self
            .vehicles
            .iter_mut()
            .find(|(_, vehicle)| is_sender(vehicle))?;
        let report = vehicle.telemetry.hear(now, message)?;
        // Two vehicles' positions in turn would pass for one vehicle's track.
        let is_trusted = !self.links[link].0.is_id_shared(system);
        is_trusted.then(|| News::Report(id.clone(), report))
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
    fn look_after(&mut self, now: Instant, id: &str, link: &Link) -> Option<News> {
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
        match (std::mem::replace(&mut self.was_alive, is_alive), is_alive) {
            (false, true) => Some(News::Info(format!("{id} is system {system} on {address}"))),
            (true, false) if is_id_shared => Some(News::Warning(format!(
                "{id}: two senders on {address} use system id {system}; both are ignored"
            ))),
            (true, false) => Some(News::Warning(format!("{id} has gone silent"))),
            _ => None,
        }
    }
}
