//! How a simulated UAV moves. It flies straight and even, and stays at each corner for as long as its
//! flight model loses there. Slopes and wind slow it as they do its plan.

use std::collections::VecDeque;

use crate::geometry::{Frame, Point, distance_m};
use crate::station::Assignment;
use crate::vehicle::{FlightModel, Segment, Vehicle};
use crate::{LatLon, Waypoint};

/// A sortie that starts further than this from its pad is from another one.
const NUDGED_M: f64 = 5.0;
const DRIVE_MPS: f64 = 8.0;
/// It stands this long on a new pad before it takes off.
const SETTLE_S: f64 = 30.0;
/// A new path is joined no further on than this.
const JOINING_S: f64 = 15.0;
/// The crew gives up a battery swap that would make a new plan's take-off later than this.
const SWAP_OVERRUN_S: f64 = 10.0;

pub struct Airframe {
    /// Above home, and exactly 0 on the ground, as in a plan.
    pub altitude_m: f64,
    pub battery: f64,
    /// Whether a ground machine is away from its gate.
    is_driving: bool,
    model: FlightModel,
    /// Its origin is the UAV's first home.
    frame: Frame,
    position: Point,
    pad: Point,
    tasks: VecDeque<Task>,
    /// So that a sortie published again, as after the planner's restart, is not flown again.
    flown: Option<Assignment>,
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
    /// A ground machine leaves its gate, or is back at it.
    Drive {
        is_away: bool,
    },
    /// The crew takes it to another pad, which becomes its home.
    Carry {
        to: Point,
        left_s: f64,
    },
    Wait {
        left_s: f64,
    },
    SwapBattery {
        left_s: f64,
    },
}

impl Airframe {
    pub fn new(home: LatLon, vehicle: Vehicle) -> Self {
        Self {
            altitude_m: 0.0,
            battery: 1.0,
            is_driving: false,
            model: FlightModel::new(vehicle, f64::INFINITY),
            frame: Frame::new(home),
            position: Point::zero(),
            pad: Point::zero(),
            tasks: VecDeque::new(),
            flown: None,
        }
    }

    /// The same UAV, at home with a full battery.
    pub fn renewed(&self) -> Self {
        Self::new(self.frame.to_wgs84(self.pad), self.model.vehicle)
    }

    pub fn position(&self) -> LatLon {
        self.frame.to_wgs84(self.position)
    }

    /// A ground machine counts as airborne while it is away from its gate.
    pub fn is_airborne(&self) -> bool {
        self.altitude_m != 0.0 || self.is_driving
    }

    /// A new revision takes over at once. The next sortie of the same one waits its turn.
    pub fn fly(&mut self, assignment: &Assignment) {
        let sortie = &assignment.sortie;
        let of_same_plan = self
            .flown
            .as_ref()
            .filter(|it| it.revision == assignment.revision);
        if of_same_plan.is_some_and(|flown| flown.sortie == *sortie) {
            return;
        }
        if of_same_plan.is_none_or(|flown| (Some(1)..=flown.number).contains(&assignment.number)) {
            self.tasks.truncate(if sortie.starts_airborne() {
                0
            } else {
                self.landing_tasks()
            });
        }
        // A new plan may send a UAV that had finished out again at once, on the battery that it has.
        let is_too_long = |task: &Task| match task {
            Task::SwapBattery { left_s } => *left_s > assignment.takeoff.delay_s + SWAP_OVERRUN_S,
            _ => false,
        };
        if of_same_plan.is_none() && assignment.number == Some(1) {
            self.tasks.pop_front_if(|task| is_too_long(task));
        }
        let has_taken_off = self.tasks.is_empty() && self.is_airborne();
        if !has_taken_off {
            let busy_s: f64 = self.tasks.iter().map(Task::wait_s).sum();
            let left_s = (assignment.takeoff.delay_s - busy_s).max(0.0);
            let to = self.frame.to_local(assignment.uav.home);
            let is_elsewhere = !sortie.starts_airborne()
                && assignment.has_work()
                && distance_m(to, self.pad) > NUDGED_M;
            if is_elsewhere {
                let drive_s = left_s.min(distance_m(to, self.pad) / DRIVE_MPS);
                let settle_s = (left_s - drive_s).min(SETTLE_S);
                self.tasks.extend([
                    Task::Wait {
                        left_s: left_s - drive_s - settle_s,
                    },
                    Task::Carry {
                        to,
                        left_s: drive_s,
                    },
                    Task::Wait { left_s: settle_s },
                ]);
            } else {
                self.tasks.push_back(Task::Wait { left_s });
            }
        }
        if assignment.uav.kind.is_steered() {
            self.steer(&sortie.waypoints);
        } else {
            // If it took off while this sortie was being planned, it does not land again to start it.
            let skipped = usize::from(has_taken_off && !sortie.starts_airborne());
            let waypoints = sortie.waypoints.get(skipped..).unwrap_or_default();
            self.fly_through(waypoints, assignment.uav.speed_mps.max(0.1));
        }
        if assignment.has_work() {
            let left_s = self.model.vehicle.swap_s;
            self.tasks.push_back(Task::SwapBattery { left_s });
        } else if has_taken_off {
            self.land();
        }
        self.flown = Some(assignment.clone());
    }

    fn fly_through(&mut self, waypoints: &[Waypoint], cruise_mps: f64) {
        let mut slowed_mps = None;
        for waypoint in waypoints {
            let to = self.frame.to_local(waypoint.position());
            self.go(to, waypoint.alt_m, slowed_mps.unwrap_or(cruise_mps));
            let left_s = waypoint.depart_s - waypoint.arrive_s;
            self.tasks.push_back(Task::Wait { left_s });
            slowed_mps = waypoint.slowed_mps();
        }
    }

    /// A wing or a ground machine keeps its planned pace, and joins a new path where it has got to on it.
    fn steer(&mut self, waypoints: &[Waypoint]) {
        let Some(first) = waypoints.first() else {
            return;
        };
        let frame = self.frame;
        let line = |[from, to]: &[Waypoint; 2]| frame.leg(from.position(), to.position());
        let off_m = |pair| line(pair).distance_m(self.position);
        let is_early = |[from, _]: &&[Waypoint; 2]| {
            self.is_airborne() && from.arrive_s < first.arrive_s + JOINING_S
        };
        let early = waypoints.array_windows().take_while(is_early).map(off_m);
        let nearest = early.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        let passed = nearest.map_or(0, |it| it.0);
        if !self.is_airborne() {
            self.go(frame.to_local(first.position()), 0.0, DRIVE_MPS);
        }
        for pair @ [from, to] in waypoints.array_windows().skip(passed) {
            let time_s = (to.arrive_s - from.depart_s).max(1e-3);
            let is_away = from.driving || to.driving;
            self.tasks.extend([
                Task::Wait {
                    left_s: from.depart_s - from.arrive_s,
                },
                Task::Drive { is_away },
                Task::Go {
                    to: line(pair).to,
                    altitude_m: to.alt_m,
                    speed_mps: (line(pair).length_m() / time_s).max(0.01),
                    vertical_mps: Some((to.alt_m - from.alt_m) / time_s).filter(|&it| it != 0.0),
                },
            ]);
        }
        self.tasks.push_back(Task::Drive { is_away: false });
    }

    /// Keeps only a landing and a battery swap that are under way.
    pub fn forget_sortie(&mut self) {
        self.tasks.truncate(self.landing_tasks());
        self.flown = None;
    }

    pub fn land(&mut self) {
        self.tasks.clear();
        self.go(self.position, 0.0, self.model.vehicle.speed_mps);
    }

    pub fn return_home(&mut self) {
        self.tasks.clear();
        for altitude_m in [self.altitude_m, 0.0] {
            self.go(self.pad, altitude_m, self.model.vehicle.speed_mps);
        }
        self.tasks.push_back(Task::Drive { is_away: false });
    }

    pub fn crash(&mut self) {
        self.altitude_m = 0.0;
        self.tasks.clear();
    }

    pub fn step(&mut self, step_s: f64, is_hovering: bool) {
        let waits = matches!(self.tasks.front(), Some(Task::Wait { .. }));
        if self.is_airborne() && !(waits && self.altitude_m == 0.0) {
            self.battery = self.model.charge_after(self.battery, step_s);
        }
        let is_moving = !is_hovering && self.battery > 0.0;
        let mut spare_s = step_s;
        while is_moving
            && spare_s > 0.0
            && let Some(task) = self.tasks.pop_front()
        {
            spare_s = self.work_on(task, spare_s);
        }
    }

    fn go(&mut self, to: Point, altitude_m: f64, speed_mps: f64) {
        self.tasks.push_back(Task::Go {
            to,
            altitude_m,
            speed_mps,
            vertical_mps: None,
        });
    }

    /// How many tasks are left of a landing and battery swap that are under way.
    fn landing_tasks(&self) -> usize {
        let is_flight = |task: &&Task| match task {
            Task::Go { altitude_m, .. } => *altitude_m != 0.0,
            Task::Drive { is_away } => *is_away,
            _ => false,
        };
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
            Task::Drive { is_away } => {
                self.is_driving = *is_away;
                time_s
            }
            Task::Carry { to, left_s } => {
                self.position = self.position + (*to - self.position) * (time_s / *left_s).min(1.0);
                self.pad = self.position;
                *left_s -= time_s;
                -*left_s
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
            Self::Carry { left_s, .. } | Self::Wait { left_s } | Self::SwapBattery { left_s } => {
                left_s
            }
            Self::Go { .. } | Self::Drive { .. } => 0.0,
        }
    }
}
