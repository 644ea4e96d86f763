//! A path as segments, each timed by the flight model.
//!
//! Level legs are timed at cruise speed, and what a corner loses is a stay at its waypoint. The real
//! vehicle is a few seconds off this near a corner, and on time again once it is at speed.

use super::{Shutter, SortiePath};
use crate::geometry::Point;
use crate::model::{Corner, FlightModel, Segment};
use crate::routing::{Pose, TOUCHING_M};

/// A waypoint in the local frame.
#[derive(Clone, Copy, Debug)]
pub struct TimedPoint {
    pub at: Point,
    pub alt_m: f64,
    pub arrive_s: f64,
    pub depart_s: f64,
    pub wait_s: f64,
    pub survey: bool,
    pub shutter: Shutter,
    /// The point of the path that it is above.
    pub index: usize,
}

/// For each UAV, its sorties.
pub type Timelines = Vec<Vec<Vec<TimedPoint>>>;

/// A timeline as it is written, and the point that it has got to.
struct Writer<'a> {
    model: &'a FlightModel,
    done: Vec<TimedPoint>,
    here: TimedPoint,
}

impl SortiePath {
    /// The timeline, if the UAV is free from `free_s` on.
    pub fn timeline(&self, free_s: f64) -> Vec<TimedPoint> {
        let ground_s = if self.starts_airborne() {
            0.0
        } else {
            self.delay_s
        };
        let start_s = free_s + self.swap_s + ground_s;
        let mut writer = Writer {
            model: &self.model,
            done: Vec::with_capacity(self.points.len() + 4),
            here: TimedPoint::new(self.points[0].at, self.start_height_m, start_s, 0),
        };
        writer.wait(self.delay_s - ground_s);
        let mut last = Pose::hovering(self.points[0].at);
        for index in 0..self.points.len() - 1 {
            last = self.write_leg(index, last, &mut writer);
        }
        writer.end_work(self.points[self.points.len() - 1].shutter);
        writer.stay(Segment::Halt(Corner::at_rest(last.leg_m)));
        writer.rise_to(0.0);
        writer.done.push(writer.here);
        writer.done
    }

    /// All that happens at a point, and the leg from it. Gives the last leg that had a heading.
    fn write_leg(&self, index: usize, last: Pose, writer: &mut Writer) -> Pose {
        let (point, leg) = (&self.points[index], self.leg(index));
        let (pose, alt_m) = (Pose::entering(&leg), self.altitude_m + point.raised_m);
        let changes_layer = writer.here.alt_m != alt_m;
        let ends_work = writer.end_work(point.shutter);
        writer.rise_to(alt_m + point.wait_raised_m);
        writer.wait(point.wait_s);
        writer.rise_to(alt_m);
        if !ends_work {
            writer.hold(point.shutter.hold_s);
        }
        let has_heading = pose.leg_m >= TOUCHING_M;
        if has_heading {
            let corner = last.corner(pose);
            writer.stay(if index == 0 || point.wait_s + point.shutter.hold_s > 0.0 {
                Segment::Halt(corner)
            } else if changes_layer {
                Segment::LayerChange(corner)
            } else {
                Segment::Turn(corner)
            });
        }
        let (here, length_m) = (&mut writer.here, pose.leg_m);
        here.survey = point.survey;
        here.shutter.trigger_m = point.shutter.trigger_m;
        here.shutter.faces_leg = point.shutter.faces_leg;
        let level = if point.survey {
            Segment::Work { length_m }
        } else {
            Segment::Transit { length_m }
        };
        writer.go(level, leg.to, alt_m, index + 1);
        if has_heading { pose } else { last }
    }
}

impl Writer<'_> {
    fn go(&mut self, segment: Segment, at: Point, alt_m: f64, index: usize) {
        if (at, alt_m) != (self.here.at, self.here.alt_m) {
            let arrive_s = self.here.depart_s + self.model.time_s(segment);
            self.done.push(self.here);
            self.here = TimedPoint::new(at, alt_m, arrive_s, index);
        }
    }

    fn rise_to(&mut self, alt_m: f64) {
        let segment = Segment::vertical(self.here.alt_m, alt_m);
        self.go(segment, self.here.at, alt_m, self.here.index);
    }

    fn stay(&mut self, segment: Segment) {
        self.here.depart_s += self.model.time_s(segment);
    }

    fn wait(&mut self, wait_s: f64) {
        self.here.wait_s += wait_s;
        self.stay(Segment::Wait { wait_s });
    }

    /// A hold makes up for how the autopilot flies, so the motions that ignore that give it no time.
    fn hold(&mut self, hold_s: f64) {
        self.here.shutter.hold_s = hold_s;
        if self.model.is_as_flown() {
            self.stay(Segment::Wait { wait_s: hold_s });
        }
    }

    /// Whether a leg of work has just ended, whose last photo is taken before any climb.
    fn end_work(&mut self, shutter: Shutter) -> bool {
        let has_ended = self.done.last().is_some_and(|last| last.survey);
        if has_ended {
            self.here.shutter.skips_photo = shutter.skips_photo;
            self.hold(shutter.hold_s);
        }
        has_ended
    }
}

impl TimedPoint {
    fn new(at: Point, alt_m: f64, time_s: f64, index: usize) -> Self {
        Self {
            at,
            alt_m,
            arrive_s: time_s,
            depart_s: time_s,
            wait_s: 0.0,
            survey: false,
            shutter: Shutter::default(),
            index,
        }
    }
}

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
