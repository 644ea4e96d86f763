//! The one place that prices a flight. The search, the timeline, the battery check and the
//! simulator all ask it.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use super::motion::{self, Motion};
use super::{Autopilot, Corner, DjiApp, MotionKind, Payload, PhotoStops, Segment, Tuning, Vehicle};

#[derive(Clone, Debug)]
pub struct FlightModel {
    /// With the speed that it cruises at.
    pub vehicle: Vehicle,
    pub tuning: Tuning,
    /// None for a UAV that shoots as it flies.
    pub photo_stops: Option<PhotoStops>,
    /// What a metre of work adds to its time at cruise speed, and to its mission's items.
    pub work_s_per_m: f64,
    pub work_items_per_m: f64,
    /// The MAVLink items that set the payload up as a sortie starts.
    pub setup_items: usize,
    motion: Arc<dyn Motion>,
}

impl FlightModel {
    /// The vehicle at its own speed, or at the payload's or the autopilot's limit if that is lower.
    pub fn new(vehicle: Vehicle, payload_limit_mps: f64) -> Self {
        let tuning = vehicle.tuning();
        let limit_mps = payload_limit_mps.min(tuning.max_speed_mps);
        let vehicle = Vehicle {
            speed_mps: vehicle.speed_mps.min(limit_mps),
            ..vehicle
        };
        Self {
            motion: motion::of(&vehicle, tuning),
            vehicle,
            tuning,
            photo_stops: None,
            work_s_per_m: 0.0,
            work_items_per_m: 0.0,
            setup_items: 0,
        }
    }

    /// The vehicle at work with this payload.
    pub fn carrying(vehicle: Vehicle, payload: &Payload) -> Self {
        let has_no_trigger = vehicle
            .dji()
            .is_some_and(|aircraft| aircraft.app == DjiApp::Fly);
        let model = Self {
            setup_items: usize::from(payload.gimbal_pitch_deg.is_some()),
            ..Self::new(vehicle, payload.max_speed_mps)
        };
        model.stopping(has_no_trigger.then(|| PhotoStops::of(payload)))
    }

    fn stopping(mut self, photo_stops: Option<PhotoStops>) -> Self {
        self.photo_stops = photo_stops;
        self.work_items_per_m = photo_stops.map_or(0.0, |stops| 1.0 / stops.spacing_m);
        self.work_s_per_m = self
            .timed_stops()
            .map_or(0.0, |stops| stops.added_s_per_m(&self));
        self
    }

    /// The paper's motion never stops.
    fn timed_stops(&self) -> Option<PhotoStops> {
        self.photo_stops
            .filter(|_| self.vehicle.motion != MotionKind::Paper)
    }

    /// A waypoint, and on MAVLink a camera command.
    #[inline]
    pub fn items_per_leg_end(&self) -> f64 {
        if self.vehicle.autopilot == Autopilot::Dji {
            1.0
        } else {
            2.0
        }
    }

    /// How the autopilot will fly a mission that was planned with this model.
    pub fn as_flown(&self) -> Self {
        if self.is_as_flown() {
            self.clone()
        } else {
            Self::new(self.vehicle.as_flown(), f64::INFINITY).stopping(self.photo_stops)
        }
    }

    pub fn is_as_flown(&self) -> bool {
        self.vehicle.motion == MotionKind::Autopilot
    }

    /// Whether the two spend the same time and items on any corner, so that a search can share their prices.
    pub fn corners_like(&self, other: &Self) -> bool {
        let cornering = |Self {
                             vehicle, tuning, ..
                         }: &Self| match vehicle.motion {
            MotionKind::Paper => (vehicle.motion, vehicle.turn_rate_dps, None),
            _ => (
                vehicle.motion,
                vehicle.speed_mps,
                Some((vehicle.autopilot, *tuning)),
            ),
        };
        cornering(self) == cornering(other) && self.items_per_leg_end() == other.items_per_leg_end()
    }

    pub fn time_s(&self, segment: Segment) -> f64 {
        match segment {
            Segment::Takeoff { height_m } => self.motion.takeoff_s(height_m, &self.tuning),
            Segment::Transit { length_m } => self.cruise_s(length_m),
            Segment::Work { length_m } => {
                let stops_s = self
                    .timed_stops()
                    .map(|stops| stops.added_s(length_m, self));
                self.cruise_s(length_m) + stops_s.unwrap_or(0.0)
            }
            Segment::Climb { rise_m } => self.climb_s(rise_m),
            Segment::Turn(corner) => self.turn_s(corner),
            Segment::Halt(corner) => self.motion.halt_s(corner),
            Segment::LayerChange(corner) => self.motion.layer_change_s(corner),
            Segment::Wait { wait_s } => wait_s,
            Segment::Landing { height_m } => self.motion.landing_s(height_m, &self.tuning),
        }
    }

    #[inline]
    pub fn cruise_s(&self, length_m: f64) -> f64 {
        length_m / self.vehicle.speed_mps
    }

    /// What a corner adds to the time at cruise speed. It is the same flown either way.
    #[inline]
    pub fn turn_s(&self, corner: Corner) -> f64 {
        self.motion.turn_s(corner)
    }

    /// What the two corners add that lead from a lane to the next one beside it.
    pub fn lane_change_s(&self, lane_m: f64, apart_m: f64) -> f64 {
        2.0 * self.turn_s(Corner::new(lane_m, FRAC_PI_2, apart_m))
    }

    /// The time to climb, or to descend if negative, between two heights in the air.
    pub fn climb_s(&self, rise_m: f64) -> f64 {
        (rise_m / self.tuning.climb_rate_mps).max(-rise_m / self.tuning.descent_rate_mps)
    }

    /// The least time from reaching a waypoint to reaching the next, this far on.
    pub fn least_leg_s(&self, length_m: f64) -> f64 {
        self.motion.least_leg_s(length_m)
    }

    /// How far before a leg's end, measured as the autopilot does from where it reached the leg's
    /// start, the UAV is sure to be this long from reaching that end.
    pub fn last_stretch_m(&self, entry: Corner, exit: Corner, time_s: f64) -> f64 {
        let braking_mps = self.tuning.accel_mps2 * time_s / 2.0;
        time_s * (self.motion.corner_mps(exit) + braking_mps).min(self.vehicle.speed_mps)
            + self.motion.shortening_m(entry, exit)
    }

    /// The speed that it does not exceed on the leg between two corners.
    pub fn peak_mps(&self, entry: Corner, exit: Corner) -> f64 {
        let ends_mps = self
            .motion
            .corner_mps(entry)
            .max(self.motion.corner_mps(exit));
        (ends_mps.powi(2) + self.tuning.accel_mps2 * exit.before_m)
            .sqrt()
            .min(self.vehicle.speed_mps)
    }

    /// How far it goes on from its cruise speed after a hold, with a second for the braking to build up.
    pub fn braking_m(&self) -> f64 {
        let speed_mps = self.vehicle.speed_mps;
        speed_mps * (1.0 + speed_mps / (2.0 * self.tuning.accel_mps2))
    }

    /// How far inside a corner, or beside a leg, the real track may run.
    pub fn corner_cut_m(&self) -> f64 {
        if self.is_as_flown() {
            self.motion.corner_cut_m(&self.tuning)
        } else {
            0.0
        }
    }

    /// How long a sortie may be planned to take on this charge (0 to 1), and surely land with its reserve.
    pub fn usable_s(&self, charge: f64) -> f64 {
        let doubt = self.motion.doubt();
        (self.above_reserve_s(charge) - doubt.fixed_s) / (1.0 + doubt.share)
    }

    /// How far from home a full battery takes it at this height, and back.
    pub fn reach_m(&self, height_m: f64) -> f64 {
        let vertical = [Segment::Takeoff { height_m }, Segment::Landing { height_m }];
        let vertical_s: f64 = vertical.map(|segment| self.time_s(segment)).iter().sum();
        (self.usable_s(1.0) - vertical_s) * self.vehicle.speed_mps / 2.0
    }

    /// How long this charge lasts until only the reserve is left.
    pub fn above_reserve_s(&self, charge: f64) -> f64 {
        if self.vehicle.endurance_s == 0.0 {
            f64::INFINITY
        } else {
            self.vehicle.endurance_s * (charge - self.vehicle.reserve)
        }
    }

    /// The charge that is left after flying this long.
    pub fn charge_after(&self, charge: f64, flown_s: f64) -> f64 {
        if self.vehicle.endurance_s == 0.0 {
            charge
        } else {
            (charge - flown_s / self.vehicle.endurance_s).max(0.0)
        }
    }
}
