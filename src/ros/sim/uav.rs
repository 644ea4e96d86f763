//! One simulated UAV. It flies straight and even, and stays at each corner for as long as its flight
//! model loses there. Slopes and wind slow it as they do its plan.

use std::collections::VecDeque;

use crate::LatLon;
use crate::geometry::{Frame, Point, distance_m};
use crate::ros::msg;
use crate::vehicle::{FlightModel, Segment, Vehicle};

pub struct Uav {
    pub id: String,
    model: FlightModel,
    /// Its origin is the UAV's home.
    frame: Frame,
    position: Point,
    altitude_m: f64,
    battery: f64,
    is_available: bool,
    is_silent: bool,
    tasks: VecDeque<Task>,
    /// So that a sortie published again, as after the planner's restart, is not flown again.
    received: msg::Sortie,
}

#[derive(Clone, Copy)]
enum Task {
    Go {
        to: Point,
        altitude_m: f64,
        speed_mps: f64,
        /// Up or down. It is set as the move begins.
        vertical_mps: Option<f64>,
    },
    Wait {
        left_s: f64,
    },
    SwapBattery {
        left_s: f64,
    },
}

impl Uav {
    pub fn new(id: &str, home: LatLon, vehicle: Vehicle) -> Self {
        Self {
            id: id.into(),
            model: FlightModel::new(vehicle, f64::INFINITY),
            frame: Frame::new(home),
            position: Point::zero(),
            altitude_m: 0.0,
            battery: 1.0,
            is_available: true,
            is_silent: false,
            tasks: VecDeque::new(),
            received: msg::Sortie::default(),
        }
    }

    /// A new revision takes over at once. The next sortie of the same one waits its turn.
    pub fn receive(&mut self, sortie: msg::Sortie) {
        let is_same_plan = sortie.revision == self.received.revision;
        if is_same_plan && sortie.waypoints == self.received.waypoints || !self.is_available {
            return;
        }
        let first = sortie.waypoints.first();
        let starts_airborne = first.is_some_and(|first| first.altitude_m != 0.0);
        if !is_same_plan || (1..=self.received.number).contains(&sortie.number) {
            let kept = if starts_airborne {
                0
            } else {
                self.landing_tasks()
            };
            self.tasks.truncate(kept);
        }
        let has_taken_off = self.tasks.is_empty() && self.altitude_m != 0.0;
        let speed_mps = sortie.speed_mps.max(0.1);
        if !has_taken_off {
            let busy_s: f64 = self.tasks.iter().map(Task::wait_s).sum();
            let left_s = (sortie.takeoff_delay_s - busy_s).max(0.0);
            self.tasks.push_back(Task::Wait { left_s });
        }
        // If it took off while this sortie was being planned, it does not land again to start it.
        let skipped = usize::from(has_taken_off && !starts_airborne);
        let mut pace_mps = 0.0;
        for waypoint in sortie.waypoints.iter().skip(skipped) {
            let slowed_mps = std::mem::replace(&mut pace_mps, waypoint.speed_mps);
            let speed_mps = if slowed_mps > 0.0 {
                slowed_mps
            } else {
                speed_mps
            };
            let to = self
                .frame
                .to_local(LatLon::new(waypoint.latitude, waypoint.longitude));
            let (altitude_m, left_s) = (waypoint.altitude_m, waypoint.depart_s - waypoint.arrive_s);
            self.tasks.extend([
                Task::Go {
                    to,
                    altitude_m,
                    speed_mps,
                    vertical_mps: None,
                },
                Task::Wait { left_s },
            ]);
        }
        if !sortie.waypoints.is_empty() {
            let left_s = self.model.vehicle.swap_s;
            self.tasks.push_back(Task::SwapBattery { left_s });
        } else if has_taken_off {
            let to = self.position;
            self.tasks.push_back(Task::Go {
                to,
                altitude_m: 0.0,
                speed_mps,
                vertical_mps: None,
            });
        }
        self.received = sortie;
    }

    /// It comes down where it is.
    pub fn fail(&mut self, is_silent: bool) {
        (self.is_available, self.is_silent) = (false, is_silent);
        self.altitude_m = 0.0;
        self.tasks.clear();
    }

    pub fn repair(&mut self) {
        *self = Self::new(&self.id, self.frame.origin(), self.model.vehicle);
    }

    /// Lets this time pass, and gives the report that the UAV sends then.
    pub fn step(&mut self, step_s: f64) -> Option<msg::UavState> {
        if self.altitude_m != 0.0 {
            self.battery = self.model.charge_after(self.battery, step_s);
        }
        if self.battery == 0.0 {
            self.fail(self.is_silent);
        }
        let mut spare_s = step_s;
        while spare_s > 0.0
            && let Some(task) = self.tasks.pop_front()
        {
            spare_s = self.work_on(task, spare_s);
        }
        let position = self.frame.to_wgs84(self.position);
        (!self.is_silent).then(|| msg::UavState {
            id: self.id.clone(),
            latitude: position.lat,
            longitude: position.lon,
            altitude_m: self.altitude_m,
            battery: self.battery as f32,
            available: self.is_available,
            ..Default::default()
        })
    }

    /// How many tasks are left of a landing and battery swap that are under way.
    fn landing_tasks(&self) -> usize {
        let is_flight =
            |task: &&Task| matches!(task, Task::Go { altitude_m, .. } if *altitude_m != 0.0);
        let mut before_flight = self.tasks.iter().take_while(|task| !is_flight(task));
        let swap = before_flight.position(|task| matches!(task, Task::SwapBattery { .. }));
        swap.map_or(0, |index| index + 1)
    }

    /// Returns the time to spare. If that is negative, the rest of the task is put back.
    fn work_on(&mut self, mut task: Task, time_s: f64) -> f64 {
        let spare_s = match &mut task {
            Task::Go {
                to,
                altitude_m,
                speed_mps,
                vertical_mps,
            } => {
                let rise_m = *altitude_m - self.altitude_m;
                let segment = Segment::vertical(self.altitude_m, *altitude_m);
                let vertical_mps =
                    *vertical_mps.get_or_insert_with(|| rise_m / self.model.time_s(segment));
                // With no rise the second term is not a number, which `max` passes over.
                let needed_s =
                    (distance_m(self.position, *to) / *speed_mps).max(rise_m / vertical_mps);
                let share = (time_s / needed_s).min(1.0);
                self.position = self.position + (*to - self.position) * share;
                // Exactly, since 0 stands for the ground.
                self.altitude_m = *altitude_m - rise_m * (1.0 - share);
                time_s - needed_s
            }
            Task::Wait { left_s } | Task::SwapBattery { left_s } => {
                *left_s -= time_s;
                -*left_s
            }
        };
        if spare_s < 0.0 {
            self.tasks.push_front(task);
        } else if matches!(task, Task::SwapBattery { .. }) {
            self.battery = 1.0;
        }
        spare_s
    }
}

impl Task {
    fn wait_s(&self) -> f64 {
        match *self {
            Self::Wait { left_s } | Self::SwapBattery { left_s } => left_s,
            Self::Go { .. } => 0.0,
        }
    }
}
