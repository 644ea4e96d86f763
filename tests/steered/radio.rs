//! A link to a simulated fleet that outlasts its station, and can lose and garble reports.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use fastrand::Rng;
use field_coverage::station::{
    Assignment, FleetLink, LinkEvent, Receipt, Task, UploadOptions, VehicleState,
};
use field_coverage::{LatLon, sim};

use crate::shapes::{metres, place};

/// Chances per report.
const LOST_REPORT: f64 = 0.05;
const WILD_FIX: f64 = 0.005;

#[derive(Clone)]
pub struct Radio {
    fleet: Rc<RefCell<sim::Fleet>>,
    /// The source of its faults, and the most that a fix is off to the east or the north.
    noise: Rc<RefCell<Option<(Rng, f64)>>>,
}

impl Radio {
    pub fn new(fleet: sim::Fleet) -> Self {
        Self {
            fleet: Rc::new(fleet.into()),
            noise: Rc::default(),
        }
    }

    pub fn fleet(&self) -> RefMut<'_, sim::Fleet> {
        self.fleet.borrow_mut()
    }

    pub fn garble(&self, random: Rng, error_m: f64) {
        self.noise.replace(Some((random, error_m)));
    }
}

fn garbled(fix: LatLon, random: &mut Rng, error_m: f64) -> LatLon {
    let error_m = match random.f64() < WILD_FIX {
        true if random.bool() => return LatLon::new(0.0, 0.0),
        true => 200.0,
        false => error_m,
    };
    let mut moved = |along_m: f64| along_m + error_m * (2.0 * random.f64() - 1.0);
    let at = metres(fix);
    place((moved(at.x), moved(at.y)))
}

impl FleetLink for Radio {
    fn poll(&mut self, now_s: f64) -> Vec<LinkEvent> {
        let mut events = self.fleet().poll(now_s);
        if let Some((random, error_m)) = &mut *self.noise.borrow_mut() {
            events.retain_mut(|event| {
                if let LinkEvent::Observed(_, report) = event {
                    report.position = report.position.map(|it| garbled(it, random, *error_m));
                }
                random.f64() >= LOST_REPORT
            });
        }
        events
    }

    fn uav_ids(&self) -> Vec<String> {
        self.fleet().uav_ids()
    }

    fn state(&self, id: &str) -> Option<VehicleState> {
        self.fleet().state(id)
    }

    fn allows_mode_changes(&self) -> bool {
        true
    }

    fn upload(&mut self, assignment: &Assignment, options: UploadOptions) -> Task<Receipt> {
        self.fleet().upload(assignment, options)
    }

    fn hold(&mut self, id: &str, flown: Option<&Assignment>) -> Task<()> {
        self.fleet().hold(id, flown)
    }

    fn resume(&mut self, id: &str) -> Task<()> {
        self.fleet().resume(id)
    }
}
