//! A simulated fleet, with faults to inject. It is a [`FleetLink`], and the ROS node `fleet_sim`.

mod airframe;
mod uav;

use std::collections::BTreeMap;

use self::airframe::Airframe;
use self::uav::Started;
pub use self::uav::{Fault, Operation, Uav};
use crate::error::refuse;
use crate::station::{
    Assignment, Failure, FleetLink, LinkEvent, Receipt, Task, UploadOptions, VehicleState,
};
use crate::{ErrorKind, Result, Settings};

/// UAVs that move with the time that is given to [`FleetLink::poll`], and report once for each call.
pub struct Fleet {
    uavs: BTreeMap<String, Uav>,
    /// The time of the last poll.
    now_s: Option<f64>,
}

impl Fleet {
    /// One for each of the settings' `uavs`, on the ground at its home. All need a home.
    pub fn new(settings: &Settings) -> Result<Self> {
        if settings.uavs.is_empty() {
            refuse!(
                Fleet,
                "there is no UAV to simulate: set uavs.uav1.home.lat and uavs.uav1.home.lon"
            );
        }
        let mut uavs = BTreeMap::new();
        for (id, own) in &settings.uavs {
            let Some(home) = own.home.position() else {
                refuse!(
                    Fleet,
                    "{id} has no home: set uavs.{id}.home.lat and uavs.{id}.home.lon"
                );
            };
            let airframe = Airframe::new(home, settings.vehicle_of(id));
            uavs.insert(id.clone(), Uav::new(airframe));
        }
        Ok(Self { uavs, now_s: None })
    }

    /// One UAV, to act as its pilot or to break it.
    pub fn uav(&mut self, id: &str) -> Result<&mut Uav> {
        let unknown = || ErrorKind::Fleet.because(format!("no simulated UAV is called {id:?}"));
        self.uavs.get_mut(id).ok_or_else(unknown)
    }

    /// Starts each uploaded sortie of a UAV on the ground, as its pilot would. It waits for its take-off time.
    pub fn launch(&mut self) {
        let now_s = self.now_s.unwrap_or(0.0);
        self.uavs.values_mut().for_each(|uav| uav.launch(now_s));
    }

    fn start<T>(&mut self, id: &str, start: impl FnOnce(&mut Uav) -> Started<T>) -> Task<T> {
        let started = self.uavs.get_mut(id).map(start);
        let started = started.unwrap_or_else(|| Err(Failure::unknown_uav(self)));
        started.unwrap_or_else(|failure| Task::done(Err(failure)))
    }
}

impl FleetLink for Fleet {
    fn poll(&mut self, now_s: f64) -> Vec<LinkEvent> {
        let step_s = self
            .now_s
            .replace(now_s)
            .map_or(0.0, |last_s| (now_s - last_s).max(0.0));
        let step = |(id, uav): (&String, &mut Uav)| {
            Some(LinkEvent::Observed(id.clone(), uav.step(step_s)?))
        };
        self.uavs.iter_mut().filter_map(step).collect()
    }

    fn uav_ids(&self) -> Vec<String> {
        self.uavs.keys().cloned().collect()
    }

    fn state(&self, id: &str) -> Option<VehicleState> {
        self.uavs.get(id)?.state()
    }

    fn allows_mode_changes(&self) -> bool {
        true
    }

    fn upload(&mut self, assignment: &Assignment, options: UploadOptions) -> Task<Receipt> {
        self.start(&assignment.uav.id, |uav| uav.upload(assignment, options))
    }

    fn hold(&mut self, id: &str, _: Option<&Assignment>) -> Task<()> {
        self.start(id, Uav::hold)
    }

    fn resume(&mut self, id: &str) -> Task<()> {
        self.start(id, Uav::resume)
    }
}
