//! One sortie's way over the ground, with its layers and waits.

use std::ops::Range;
use std::sync::Arc;

use super::{Shutter, TimedPoint, WaypointWriter};
use crate::Result;
use crate::geometry::{HeightBand, Leg, Point, ProfilePoint, distance_m};
use crate::payload::Dose;
use crate::routing::{LinkKind, LinkSegment};
use crate::vehicle::FlightModel;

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
    /// 0 on the ground. All its heights are above home.
    pub start_height_m: f64,
    /// Above the sea, or 0 for every UAV on level ground.
    pub home_m: f64,
    /// Over hills, the heights of the leg from each point before it is lifted or raised.
    pub profiles: Option<Arc<[Vec<ProfilePoint>]>>,
    pub model: FlightModel,
    pub altitude_m: f64,
    /// None for a flight that is only predicted, and has no mission.
    pub writer: Option<WaypointWriter>,
}

#[derive(Clone, Copy, Debug)]
pub struct PathPoint {
    pub at: Point,
    /// Whether the payload runs on the leg that starts here.
    pub survey: bool,
    /// What is applied on that leg, if anything.
    pub rate_l_ha: Option<f64>,
    /// That leg leads straight into work or out of it, and so keeps the work's height and speed.
    pub is_run_in: bool,
    /// The speed on that leg, if it must be below the vehicle's at its height.
    pub slowed_mps: Option<f64>,
    /// How far above the work that leg is flown in any case.
    pub lift_m: f64,
    /// And how much higher still, to keep clear of others.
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
            home_m: 0.0,
            profiles: None,
            model,
            altitude_m,
            writer: None,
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

    pub fn work_to(&mut self, point: Point, dose: Option<&Dose>) {
        let mut end = PathPoint::new(point);
        if let Some(last) = self.points.last_mut() {
            if let Some(dose) = dose.filter(|it| it.hover_s > 0.0) {
                (last.shutter.hold_s, end.shutter.hold_s) = (Dose::SETTLE_S, dose.hover_s);
            }
            last.survey = true;
            last.rate_l_ha = dose.map(|it| it.rate_l_ha);
            last.slowed_mps = dose.and_then(|it| Some(it.slowed?.speed_mps));
        }
        self.points.push(end);
    }

    pub fn fly_link(&mut self, segments: &[LinkSegment]) {
        for segment in segments {
            let start = self.points.len() - 1;
            self.fly_to(segment.to);
            if let [from, _] = &mut self.points[start..] {
                from.is_run_in = segment.kind == LinkKind::RunIn;
                from.lift_m = segment.kind.lift_m();
                from.slowed_mps = segment.slowed_mps;
            }
        }
    }

    pub fn lift(&mut self, transit: Range<usize>, lift_m: f64) {
        (self.points[transit].iter_mut()).for_each(|point| point.lift_m = lift_m);
    }

    /// Gives its legs their heights over hills. No point may be added afterwards.
    pub fn follow(&mut self, band: &HeightBand) -> Result<()> {
        let leg = |index| (self.leg(index), self.points[index].keeps_height());
        let legs: Vec<_> = (0..self.points.len() - 1).map(leg).collect();
        let mut profiles = band.follow(&legs)?;
        for point in profiles.iter_mut().flatten() {
            point.height_m = ((point.height_m - self.home_m) * 1000.0).round() / 1000.0;
        }
        self.profiles = Some(profiles.into());
        Ok(())
    }

    /// A wait on a leg with a rate, or just before or after one, would overdose the ground.
    pub fn may_wait_at(&self, index: usize) -> bool {
        let mut beside = self.points[index.saturating_sub(1)..=index].iter();
        beside.all(|point| point.rate_l_ha.is_none())
    }

    pub fn starts_airborne(&self) -> bool {
        self.start_height_m != 0.0
    }

    pub fn has_work(&self) -> bool {
        self.points.iter().any(|point| point.survey)
    }

    /// The runs of legs between the start, the work and the home, as the points at which they start.
    pub fn transits(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let runs = self.points[..self.points.len() - 1]
            .chunk_by(|a, b| a.keeps_height() == b.keeps_height());
        let runs = runs.scan(0, |end, run| {
            *end += run.len();
            Some((!run[0].keeps_height()).then(|| *end - run.len()..*end))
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

    /// By how many items the timeline is too long for the autopilot, with none that a mission can do without.
    pub fn excess_items(&self, timeline: &[TimedPoint]) -> usize {
        let Some(writer) = &self.writer else {
            return 0;
        };
        let mut waypoints = writer.waypoints(timeline, &self.model);
        waypoints.iter_mut().for_each(|at| at.faces_leg = false);
        writer.excess_items(&waypoints, &self.model)
    }
}

impl PathPoint {
    /// Whether the leg from here stays at the work's height.
    pub fn keeps_height(&self) -> bool {
        self.survey || self.is_run_in
    }

    pub fn new(at: Point) -> Self {
        Self {
            at,
            survey: false,
            rate_l_ha: None,
            is_run_in: false,
            slowed_mps: None,
            lift_m: 0.0,
            raised_m: 0.0,
            wait_s: 0.0,
            wait_raised_m: 0.0,
            shutter: Shutter::default(),
        }
    }
}
