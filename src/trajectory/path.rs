//! One sortie's way over the ground with its layers and waits, and the timeline that follows from them.

use crate::geometry::{Leg, Point, distance_m, turn_rad};
use crate::model::{Autopilot, Vehicle};
use crate::routing::TOUCHING_M;

const SAME_PLACE_M: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct SortiePath {
    pub stops: Vec<Stop>,
    /// Before it sets out: on the ground, or hovering where it is.
    pub delay_s: f64,
    /// Between the UAV being free and this path.
    pub swap_s: f64,
    /// How long it may be in the air.
    pub usable_s: f64,
    pub start_height_m: f64,
    pub vehicle: Vehicle,
    pub altitude_m: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub at: Point,
    /// Whether the camera runs on the leg that starts here.
    pub survey: bool,
    /// How far above the survey that leg is flown.
    pub raised_m: f64,
    pub wait_s: f64,
    /// How far above that leg the wait is spent.
    pub wait_raised_m: f64,
}

/// A waypoint in the local frame.
#[derive(Clone, Copy, Debug)]
pub struct TimedPoint {
    pub at: Point,
    pub alt_m: f64,
    pub arrive_s: f64,
    pub depart_s: f64,
    pub wait_s: f64,
    pub survey: bool,
    /// The stop that it is above.
    pub stop: usize,
}

impl SortiePath {
    pub fn new(from: Point, start_height_m: f64, altitude_m: f64, vehicle: Vehicle) -> Self {
        Self {
            stops: vec![Stop::new(from)],
            delay_s: 0.0,
            swap_s: 0.0,
            usable_s: f64::INFINITY,
            start_height_m,
            vehicle,
            altitude_m,
        }
    }

    pub fn fly_to(&mut self, point: Point) {
        if self
            .stops
            .last()
            .is_none_or(|last| distance_m(last.at, point) > SAME_PLACE_M)
        {
            self.stops.push(Stop::new(point));
        }
    }

    pub fn survey_to(&mut self, point: Point) {
        if let Some(last) = self.stops.last_mut() {
            last.survey = true;
        }
        self.stops.push(Stop::new(point));
    }

    pub fn starts_airborne(&self) -> bool {
        self.start_height_m > 0.0
    }

    /// The timeline, if the UAV is free from `free_s` on.
    pub fn timeline(&self, free_s: f64) -> Vec<TimedPoint> {
        let (hover_s, ground_s) = if self.starts_airborne() {
            (self.delay_s, 0.0)
        } else {
            (0.0, self.delay_s)
        };
        let arrive_s = free_s + self.swap_s + ground_s;
        let mut timeline = Vec::with_capacity(self.stops.len() + 4);
        let mut timed = TimedPoint {
            at: self.stops[0].at,
            alt_m: self.start_height_m,
            arrive_s,
            depart_s: arrive_s + hover_s,
            wait_s: hover_s,
            survey: false,
            stop: 0,
        };
        let mut go = |timed: &mut TimedPoint, at: Point, alt_m: f64, stop: usize| {
            let travel_s = self.vehicle.flight_s(distance_m(timed.at, at), 0.0)
                + self.vehicle.climb_s(alt_m - timed.alt_m);
            if travel_s > 0.0 {
                timeline.push(*timed);
                let arrive_s = timed.depart_s + travel_s;
                *timed = TimedPoint {
                    at,
                    alt_m,
                    arrive_s,
                    depart_s: arrive_s,
                    wait_s: 0.0,
                    survey: false,
                    stop,
                };
            }
        };
        let mut heading_rad = None;
        for (index, (stop, next)) in self.stops.iter().zip(&self.stops[1..]).enumerate() {
            let (leg, alt_m) = (Leg::new(stop.at, next.at), self.altitude_m + stop.raised_m);
            go(&mut timed, stop.at, alt_m + stop.wait_raised_m, index);
            timed.wait_s += stop.wait_s;
            timed.depart_s += stop.wait_s;
            go(&mut timed, stop.at, alt_m, index);
            if leg.length_m() >= TOUCHING_M {
                let turned_rad = heading_rad
                    .replace(leg.heading_rad())
                    .map_or(0.0, |from_rad| turn_rad(from_rad, leg.heading_rad()));
                timed.depart_s += self.vehicle.flight_s(0.0, turned_rad);
            }
            timed.survey = stop.survey;
            go(&mut timed, next.at, alt_m, index + 1);
        }
        let home = timed.at;
        go(&mut timed, home, 0.0, self.stops.len() - 1);
        timeline.push(timed);
        timeline
    }

    /// Whether the timeline fits the autopilot. The count is never below that of `items::mission_items`.
    pub fn fits_items(&self, timeline: &[TimedPoint]) -> bool {
        let legs = self.stops.iter().filter(|stop| stop.survey).count();
        let extras = usize::from(self.starts_airborne())
            + usize::from(self.vehicle.autopilot == Autopilot::Ardupilot);
        timeline.len() + 2 * legs + 1 + extras <= self.vehicle.item_limit()
    }
}

/// For each UAV, its sorties.
pub type Timelines = Vec<Vec<Vec<TimedPoint>>>;

pub fn makespan_s(timelines: &Timelines) -> f64 {
    timelines
        .iter()
        .map(|sorties| last_landing_s(sorties))
        .fold(0.0, f64::max)
}

/// 0 for a UAV that does not fly.
pub fn last_landing_s(sorties: &[Vec<TimedPoint>]) -> f64 {
    sorties
        .last()
        .and_then(|timeline| timeline.last())
        .map_or(0.0, |timed| timed.depart_s)
}

/// From the first waypoint to the landing.
pub fn airborne_s(timeline: &[TimedPoint]) -> f64 {
    timeline
        .first()
        .zip(timeline.last())
        .map_or(0.0, |(first, last)| last.depart_s - first.arrive_s)
}

impl Stop {
    fn new(at: Point) -> Self {
        Self {
            at,
            survey: false,
            raised_m: 0.0,
            wait_s: 0.0,
            wait_raised_m: 0.0,
        }
    }
}
