//! A flight of simulated UAVs, on a clock that can be hurried, with a crew that swaps their batteries.

use std::time::Instant;

use super::order::Simulation;
use super::relay::Relay;
use super::run::{self, Driver};
use crate::console::refusal::Outcome;
use crate::sim::{Fault, Fleet};
use crate::station::{Activity, Command, Event, Station, UploadRequest, UploadState};
use crate::{Files, Plan, Result, Settings};

/// The supervisor must hear from a UAV at least this often, in simulated time.
const LONGEST_STEP_S: f64 = 0.5;
/// A computer that cannot keep up runs the clock more slowly, and does not fall ever further behind.
const LONGEST_TICK_S: f64 = 0.2;

struct Rehearsal {
    now_s: f64,
    speed: u8,
    last_tick: Instant,
    /// From the first take-off on, the crew sends each UAV on its next sortie.
    has_taken_off: bool,
}

/// The fleet stands at the plan's homes, and so gets that plan again.
pub fn start(settings: &Settings, files: Files, plan: &Plan, relay: Relay) -> Result<()> {
    let homes = (plan.uavs.iter()).map(|uav| (format!("uavs.{}.home", uav.id), uav.home));
    let places = homes.chain([("origin".into(), plan.origin)]);
    let settings = settings.with(places.flat_map(|(key, at)| {
        [
            (format!("{key}.lat"), at.lat),
            (format!("{key}.lon"), at.lon),
        ]
    }))?;
    // Simulated cameras report no photos.
    let settings = settings.with([("mission.photo_feedback", false)])?;
    let fleet = Fleet::new(&settings)?;
    let rehearsal = Rehearsal {
        now_s: 0.0,
        speed: 10,
        last_tick: Instant::now(),
        has_taken_off: false,
    };
    run::spawn(
        rehearsal,
        Station::open_from(files, settings, fleet, 0.0)?,
        relay,
    );
    Ok(())
}

impl Rehearsal {
    fn turn_round(&self, station: &mut Station<Fleet>) {
        let status = station.status();
        if !self.has_taken_off || status.handover.is_some() {
            return;
        }
        let landed = status.vehicles.iter().filter(|vehicle| {
            vehicle.activity == Some(Activity::OnGround) && vehicle.upload == UploadState::Needed
        });
        for uav in Vec::from_iter(landed.map(|vehicle| vehicle.id.clone())) {
            let request = UploadRequest::default();
            station.send(self.now_s, Command::Upload { uav, request });
        }
        station.link().launch();
    }
}

impl Driver for Rehearsal {
    type Link = Fleet;

    fn now_s(&self) -> f64 {
        self.now_s
    }

    fn advance(&mut self, station: &mut Station<Fleet>) -> Vec<Event> {
        let tick = std::mem::replace(&mut self.last_tick, Instant::now()).elapsed();
        let status = station.status();
        // Planning and uploading take real time, which must not be multiplied.
        let is_busy = status.planning.is_some() || status.handover.is_some();
        let speed = if is_busy { 1 } else { self.speed };
        let passed_s = tick.as_secs_f64().min(LONGEST_TICK_S) * f64::from(speed);
        let steps = (passed_s / LONGEST_STEP_S).ceil().max(1.0);
        let mut events = Vec::new();
        for _ in 0..steps as u32 {
            self.now_s += passed_s / steps;
            events.extend(station.poll(self.now_s));
            self.turn_round(station);
        }
        events
    }

    fn simulate(&mut self, station: &mut Station<Fleet>, simulation: &Simulation) -> Outcome<()> {
        match simulation {
            Simulation::TakeOff => self.has_taken_off = true,
            Simulation::Speed { times } => self.speed = *times,
            Simulation::Fail { uav } => {
                station.link().uav(uav)?.fail(Fault::Silent);
                // The operator has as long to act as in a real flight.
                self.speed = self.speed.min(1);
            }
            Simulation::Repair { uav } => station.link().uav(uav)?.repair(),
        }
        Ok(())
    }

    fn speed(&self) -> Option<u8> {
        Some(self.speed)
    }
}
