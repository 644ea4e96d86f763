//! The one place that prices a flight. The search, the timeline, the battery check and the
//! simulator all ask it.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use super::motion::{self, Motion};
use super::wind::power_w;
use super::{
    Corner, Course, DjiApp, LONG_LEG_M, MotionKind, Pace, PhotoStops, Segment, Tuning, Vehicle,
    Wind,
};
use crate::geometry::{Point, cross, distance_m, dot};
use crate::payload::WorkProfile;

/// A UAV that makes less than this against the wind cannot be relied on to come home.
const LEAST_HEADWAY_MPS: f64 = 1.0;

#[derive(Clone, Debug)]
pub struct FlightModel {
    /// With the speed that it cruises at.
    pub vehicle: Vehicle,
    pub tuning: Tuning,
    /// None for a UAV that shoots as it flies.
    pub photo_stops: Option<PhotoStops>,
    /// What a metre of work adds to its time at cruise speed.
    pub work_s_per_m: f64,
    pub items: ItemPrices,
    /// How far it flies straight before a leg of work and after it, so as to be at speed on it.
    pub run_in_m: f64,
    /// The share by which carrying the load for a metre of work at the top rate raises the power.
    pub load_drain_per_m: f64,
    top_rate_l_ha: f64,
    /// The model at the transit height, if the payload slows it only at the work's.
    transit: Option<Arc<Self>>,
    wind_mps: Point,
    motion: Arc<dyn Motion>,
}

/// What the parts of a sortie take of its mission's items. `firmware` measures them on its encoder.
#[derive(Clone, Copy, Debug, Default)]
pub struct ItemPrices {
    /// A sortie that only goes out and lands: from the ground, and from the air.
    pub from_ground: f64,
    pub from_air: f64,
    pub per_corner: f64,
    /// A corner at which the payload is switched.
    pub per_leg_end: f64,
    pub per_speed_change: f64,
    pub per_work_m: f64,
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
            items: ItemPrices::default(),
            run_in_m: 0.0,
            load_drain_per_m: 0.0,
            top_rate_l_ha: 1.0,
            transit: None,
            wind_mps: Point::zero(),
        }
    }

    /// The vehicle at work with this payload.
    pub fn carrying(vehicle: Vehicle, work: &WorkProfile, wind: Wind) -> Self {
        let has_no_trigger = vehicle
            .dji()
            .is_some_and(|aircraft| aircraft.app == DjiApp::Fly);
        let mut model = Self::new(vehicle, work.max_speed_mps);
        let upwind_mps = (model.top_airspeed_mps() - wind.speed_mps).max(LEAST_HEADWAY_MPS);
        if work.needs_steady_speed {
            model = Self::new(vehicle, work.max_speed_mps.min(upwind_mps));
            model.run_in_m = model.as_flown().run_in_at_m(f64::INFINITY);
        }
        model.wind_mps = wind.velocity_mps();
        if let Some((tank, full_s)) = work
            .tank
            .zip(vehicle.endurance_full_s)
            .filter(|it| it.0.top_rate_l_ha > 0.0)
        {
            model.load_drain_per_m = (vehicle.endurance_s / full_s - 1.0) / tank.work_m;
            model.top_rate_l_ha = tank.top_rate_l_ha;
        }
        if work.lift_m > 0.0 {
            let transit = Self {
                wind_mps: model.wind_mps,
                ..Self::new(vehicle, upwind_mps)
            };
            model.transit =
                (transit.vehicle.speed_mps > model.vehicle.speed_mps).then(|| Arc::new(transit));
        }
        model.stopping(PhotoStops::of(work).filter(|_| has_no_trigger))
    }

    /// The run-in that this motion needs for work at this speed, or at its own if that is lower.
    pub fn run_in_at_m(&self, speed_mps: f64) -> f64 {
        (self.motion).run_in_m(speed_mps.min(self.vehicle.speed_mps), &self.tuning)
    }

    pub fn with_item_prices(mut self, items: ItemPrices) -> Self {
        self.items = items;
        if let Some(transit) = &mut self.transit {
            Arc::make_mut(transit).items = items;
        }
        self
    }

    /// The model at the transit height, which has the UAV's top speed.
    #[inline]
    pub fn lifted(&self) -> &Self {
        self.transit.as_deref().unwrap_or(self)
    }

    fn stopping(mut self, photo_stops: Option<PhotoStops>) -> Self {
        self.photo_stops = photo_stops;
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

    /// How the autopilot will fly a mission that was planned with this model.
    pub fn as_flown(&self) -> Self {
        if self.is_as_flown() {
            self.clone()
        } else {
            let flown = Self::new(self.vehicle.as_flown(), f64::INFINITY);
            Self {
                wind_mps: self.wind_mps,
                load_drain_per_m: self.load_drain_per_m,
                top_rate_l_ha: self.top_rate_l_ha,
                transit: (self.transit.as_ref()).map(|it| Arc::new(it.as_flown())),
                ..flown
            }
            .stopping(self.photo_stops)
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
        cornering(self) == cornering(other) && self.items.per_leg_end == other.items.per_leg_end
    }

    /// Whether a slope or the wind slows the two alike.
    pub fn slows_like(&self, other: &Self) -> bool {
        let limits = |model: &Self| {
            (
                model.vehicle.speed_mps,
                model.lifted().vehicle.speed_mps,
                model.vehicle.autopilot,
                model.tuning,
                model.vehicle.battery_s().is_some(),
            )
        };
        limits(self) == limits(other)
    }

    pub fn time_s(&self, segment: Segment) -> f64 {
        match segment {
            Segment::Takeoff { height_m } => self.motion.takeoff_s(height_m, &self.tuning),
            Segment::Transit(course) => self.course_s(course),
            Segment::Work(course) => {
                let stops_s = self
                    .timed_stops()
                    .map(|stops| stops.added_s(course.length_m(), self));
                self.course_s(course) + stops_s.unwrap_or(0.0)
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

    fn course_s(&self, course: Course) -> f64 {
        course.length_m() / self.vehicle.speed_mps.min(self.pace(course).speed_mps)
    }

    /// The top ground speed on a course. The UAV keeps to its line, as far as its rates and its airspeed allow.
    pub fn pace(&self, course: Course) -> Pace {
        let length_m = course.length_m();
        let mut pace = Pace::FREE;
        if course.rise_m != 0.0 && length_m > 0.0 {
            pace.speed_mps = self.motion.slope_share() * length_m / self.climb_s(course.rise_m);
            pace.slope = course.rise_m / length_m;
        }
        if self.is_in_wind() && length_m > 0.0 {
            let along = course.step / length_m;
            let across_mps = cross(along, self.wind_mps).abs();
            let headway_mps = self.motion.headway_mps(self.top_airspeed_mps(), across_mps);
            let ground_mps = headway_mps + dot(along, self.wind_mps);
            pace.speed_mps = pace.speed_mps.min(ground_mps.max(LEAST_HEADWAY_MPS));
        }
        pace
    }

    /// Where a leg changes only its slope.
    pub fn bend(&self, before: Course, after: Course) -> Corner {
        Corner {
            paces: [self.pace(before), self.pace(after)],
            ..Corner::new(before.length_m(), 0.0, after.length_m())
        }
    }

    pub fn brakes_for(&self, corner: Corner) -> bool {
        self.motion.brakes_for(corner)
    }

    /// How many seconds of its endurance a course takes beyond the time that it is flown in. Neither
    /// the wind nor a descent is ever credited.
    pub fn extra_drain_s(&self, course: Course, time_s: f64) -> f64 {
        if time_s <= 0.0
            || course.step == Point::zero()
            || course.rise_m <= 0.0 && !self.is_in_wind()
        {
            return 0.0;
        }
        let airspeed_mps = distance_m(course.step / time_s, self.wind_mps);
        let still_w = power_w(course.length_m() / time_s, 0.0);
        time_s * (power_w(airspeed_mps, course.rise_m / time_s) / still_w - 1.0).max(0.0)
    }

    /// How many seconds of its endurance it takes to carry a strip's load for this long. The power is
    /// taken to rise evenly with the load.
    pub fn load_drain_s(&self, rate_l_ha: f64, length_m: f64, carried_s: f64) -> f64 {
        self.load_drain_per_m * rate_l_ha / self.top_rate_l_ha * length_m * carried_s
    }

    /// At most how many times its drain in still air a level flight takes.
    pub fn worst_wind_factor(&self) -> f64 {
        if !self.is_in_wind() {
            return 1.0;
        }
        let factor = |step: Point| {
            let course = Course { step, rise_m: 0.0 };
            let time_s = self.course_s(course);
            (time_s + self.extra_drain_s(course, time_s)) / self.cruise_s(course.length_m())
        };
        factor(self.wind_mps).max(factor(-self.wind_mps))
    }

    pub fn is_in_wind(&self) -> bool {
        self.wind_mps != Point::zero()
    }

    pub fn strongest_wind_mps(&self) -> f64 {
        self.top_airspeed_mps() - LEAST_HEADWAY_MPS
    }

    fn top_airspeed_mps(&self) -> f64 {
        self.tuning.max_airspeed_mps.max(self.vehicle.speed_mps)
    }

    /// What flying a transit this much higher adds: the way up, the way down, and a stop for each.
    pub fn lift_s(&self, rise_m: f64) -> f64 {
        let corner = Corner::new(LONG_LEG_M, FRAC_PI_2, LONG_LEG_M);
        let stop_s = self.time_s(Segment::LayerChange(corner)) - self.turn_s(corner);
        self.climb_s(rise_m) + self.climb_s(-rise_m) + 2.0 * stop_s
    }

    /// What a corner adds to the time at cruise speed. It is the same flown either way.
    #[inline]
    pub fn turn_s(&self, corner: Corner) -> f64 {
        self.motion.turn_s(corner)
    }

    /// What the worst corner adds: a full reversal at cruise speed.
    pub fn reversal_s(&self) -> f64 {
        self.turn_s(Corner::new(LONG_LEG_M, PI, LONG_LEG_M))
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

    /// The least charge on which a sortie may be planned to take this long.
    pub fn charge_for(&self, drain_s: f64) -> f64 {
        let doubt = self.motion.doubt();
        let needed_s = drain_s * (1.0 + doubt.share) + doubt.fixed_s;
        (self.vehicle.battery_s()).map_or(0.0, |it| self.vehicle.reserve + needed_s / it)
    }

    /// How far from home a full battery takes it at this height, and back.
    pub fn reach_m(&self, height_m: f64) -> f64 {
        let vertical = [Segment::Takeoff { height_m }, Segment::Landing { height_m }];
        let vertical_s: f64 = vertical.map(|segment| self.time_s(segment)).iter().sum();
        (self.usable_s(1.0) - vertical_s) * self.lifted().vehicle.speed_mps / 2.0
    }

    /// How long this charge lasts until only the reserve is left.
    pub fn above_reserve_s(&self, charge: f64) -> f64 {
        let endurance_s = self.vehicle.battery_s();
        endurance_s.map_or(f64::INFINITY, |it| it * (charge - self.vehicle.reserve))
    }

    /// The charge that is left after flying this long.
    pub fn charge_after(&self, charge: f64, flown_s: f64) -> f64 {
        let endurance_s = self.vehicle.battery_s();
        endurance_s.map_or(charge, |it| (charge - flown_s / it).max(0.0))
    }
}
