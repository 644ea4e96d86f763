//! One sortie's way over the ground, with its layers and waits.

use std::ops::Range;

use super::{Shutter, TimedPoint};
use crate::geometry::{Leg, Point, distance_m};
use crate::model::{Autopilot, FlightModel};

const SAME_PLACE_M: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct SortiePath {
    pub points: Vec<PathPoint>,
    /// Before it sets out: on the ground, or hovering where it is.
    pub delay_s: f64,
    /// Between the UAV being free and this sortie.
    pub swap_s: f64,
    /// How long it may be in the air.
    pub usable_s: f64,
    pub start_height_m: f64,
    pub model: FlightModel,
    pub altitude_m: f64,
    /// What a metre east and a metre north measure to its autopilot.
    pub own_metres: Point,
}

#[derive(Clone, Copy, Debug)]
pub struct PathPoint {
    pub at: Point,
    /// Whether the payload runs on the leg that starts here.
    pub survey: bool,
    /// How far above the survey that leg is flown.
    pub raised_m: f64,
    pub wait_s: f64,
    /// How far above that leg the wait is spent.
    pub wait_raised_m: f64,
    pub shutter: Shutter,
}

impl SortiePath {
    pub fn new(from: Point, start_height_m: f64, altitude_m: f64, model: FlightModel) -> Self {
        Self {
            points: vec![PathPoint::new(from)],
            delay_s: 0.0,
            swap_s: 0.0,
            usable_s: f64::INFINITY,
            start_height_m,
            model,
            altitude_m,
            own_metres: Point { x: 1.0, y: 1.0 },
        }
    }

    pub fn fly_to(&mut self, point: Point) {
        if self
            .points
            .last()
            .is_none_or(|last| distance_m(last.at, point) > SAME_PLACE_M)
        {
            self.points.push(PathPoint::new(point));
        }
    }

    pub fn survey_to(&mut self, point: Point) {
        if let Some(last) = self.points.last_mut() {
            last.survey = true;
        }
        self.points.push(PathPoint::new(point));
    }

    pub fn starts_airborne(&self) -> bool {
        self.start_height_m > 0.0
    }

    pub fn has_work(&self) -> bool {
        self.points.iter().any(|point| point.survey)
    }

    /// The runs of legs between the start, the work and the home, as the points at which they start.
    pub fn transits(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let runs = self.points[..self.points.len() - 1].chunk_by(|a, b| a.survey == b.survey);
        let runs = runs.scan(0, |end, run| {
            *end += run.len();
            Some((!run[0].survey).then(|| *end - run.len()..*end))
        });
        runs.flatten()
    }

    pub fn raise(&mut self, transit: Range<usize>, raised_m: f64) {
        for point in &mut self.points[transit] {
            // A wait that was above the leg stays at its height.
            point.wait_raised_m = if point.wait_s > 0.0 {
                (point.raised_m + point.wait_raised_m - raised_m).max(0.0)
            } else {
                0.0
            };
            point.raised_m = raised_m;
        }
    }

    /// The leg that starts at this point; one of no length at the last.
    pub fn leg(&self, index: usize) -> Leg {
        let next = self.points.get(index + 1).unwrap_or(&self.points[index]);
        Leg::new(self.points[index].at, next.at)
    }

    /// Whether the timeline fits the autopilot. The count is never below that of the items which a
    /// mission cannot do without.
    pub fn fits_items(&self, timeline: &[TimedPoint]) -> bool {
        let vehicle = &self.model.vehicle;
        if let Some(stops) = self.model.photo_stops {
            let legs = (0..self.points.len()).filter(|&index| self.points[index].survey);
            let inner = legs.map(|index| stops.hops(self.leg(index).length_m()) as usize - 1);
            let in_the_air = timeline.iter().filter(|timed| timed.alt_m > 0.0);
            return in_the_air.count() + inner.sum::<usize>() <= vehicle.item_limit();
        } else if vehicle.autopilot == Autopilot::Dji {
            return timeline.len() <= vehicle.item_limit();
        }
        let legs = self.points.iter().filter(|point| point.survey).count();
        let extras = usize::from(self.starts_airborne())
            + self.model.setup_items
            + usize::from(vehicle.autopilot == Autopilot::Ardupilot);
        timeline.len() + 2 * legs + 1 + extras <= vehicle.item_limit()
    }
}

impl PathPoint {
    pub fn new(at: Point) -> Self {
        Self {
            at,
            survey: false,
            raised_m: 0.0,
            wait_s: 0.0,
            wait_raised_m: 0.0,
            shutter: Shutter::default(),
        }
    }
}
