//! A path as segments, each timed by the flight model.
//!
//! Legs are timed at their full speed, and what a corner loses is a stay at its waypoint. The real
//! vehicle is a few seconds off this near a corner, and on time again once it is at speed.

use super::{Shutter, SortiePath};
use crate::geometry::{Leg, Point, ProfilePoint, distance_m};
use crate::routing::{Pose, TOUCHING_M};
use crate::vehicle::{Corner, Course, FlightModel, Pace, Segment};

/// Any hold at all makes PX4 brake for its waypoint.
const BRAKING_HOLD_S: f64 = 0.1;
/// Only a waypoint on the ground has a height of 0, which ArduPilot would take for "as you are".
const LEAST_ALOFT_M: f64 = 0.02;

/// A waypoint in the local frame.
#[derive(Clone, Copy, Debug)]
pub struct TimedPoint {
    pub at: Point,
    /// Above home.
    pub alt_m: f64,
    pub home_m: f64,
    pub arrive_s: f64,
    pub depart_s: f64,
    pub wait_s: f64,
    /// The endurance that slopes and wind have taken up to here, beyond the time. The last point has the load's too.
    pub drained_s: f64,
    pub survey: bool,
    pub rate_l_ha: Option<f64>,
    /// Only the slope changes here.
    pub mid_leg: bool,
    /// On the leg that starts here, if that is slower than its top speed.
    pub slowed_mps: Option<f64>,
    pub shutter: Shutter,
    /// The point of the path that it is above, or has last passed.
    pub index: usize,
}

/// For each UAV, its sorties.
pub type Timelines = Vec<Vec<Vec<TimedPoint>>>;

/// A timeline as it is written, and the point that it has got to.
struct Writer<'a> {
    /// The present leg's.
    model: &'a FlightModel,
    /// The present leg's own limit.
    limit_mps: Option<f64>,
    top_mps: f64,
    done: Vec<TimedPoint>,
    here: TimedPoint,
    /// The end of the last leg that had a heading.
    last: (Pose, Pace),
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
            limit_mps: None,
            top_mps: self.model.lifted().vehicle.speed_mps,
            done: Vec::with_capacity(self.points.len() + 4),
            here: TimedPoint {
                home_m: self.home_m,
                ..TimedPoint::new(self.points[0].at, self.start_height_m, start_s, 0)
            },
            last: (Pose::hovering(self.points[0].at), Pace::FREE),
        };
        writer.wait(self.delay_s - ground_s);
        for index in 0..self.points.len() - 1 {
            self.write_leg(index, &mut writer);
        }
        writer.end_work(self.points[self.points.len() - 1].shutter);
        let (last, pace) = writer.last;
        writer.stay(Segment::Halt(Corner {
            paces: [pace; 2],
            ..Corner::at_rest(last.leg_m())
        }));
        writer.rise_to(0.0);
        let load_s = |[from, to]: &[TimedPoint; 2]| {
            let carried_s = from.depart_s.midpoint(to.arrive_s) - start_s;
            Some(
                self.model
                    .load_drain_s(from.rate_l_ha?, distance_m(from.at, to.at), carried_s),
            )
        };
        writer.here.drained_s += writer.done.array_windows().filter_map(load_s).sum::<f64>();
        writer.done.push(writer.here);
        writer.done
    }

    /// All that happens at a point, and the leg from it.
    fn write_leg<'a>(&'a self, index: usize, writer: &mut Writer<'a>) {
        let point = &self.points[index];
        let leg = self.leg(index);
        writer.model = if point.lift_m > 0.0 {
            self.model.lifted()
        } else {
            &self.model
        };
        writer.limit_mps = point.slowed_mps;
        let height_m = self.altitude_m;
        let level = [0.0, leg.length_m()].map(|along_m| ProfilePoint { along_m, height_m });
        let profile = (self.profiles.as_ref()).map_or(&level[..], |profiles| &profiles[index]);
        let alt_m = |at: &ProfilePoint| aloft_m(at.height_m + point.lift_m + point.raised_m);
        let start_m = alt_m(&profile[0]);
        let changes_layer = writer.here.alt_m != start_m;
        let ends_work = writer.end_work(point.shutter);
        writer.rise_to(aloft_m(start_m + point.wait_raised_m));
        writer.wait(point.wait_s);
        writer.rise_to(start_m);
        if !ends_work {
            writer.hold(point.shutter.hold_s);
        }
        writer.here.shutter.faces_leg = point.shutter.faces_leg;
        let mut kind: fn(Corner) -> Segment =
            if index == 0 || point.wait_s + point.shutter.hold_s > 0.0 {
                Segment::Halt
            } else if changes_layer {
                Segment::LayerChange
            } else {
                Segment::Turn
            };
        for (number, end) in profile.iter().enumerate().skip(1) {
            let is_last = number + 1 == profile.len();
            let to = if is_last { leg.to } else { leg.at(end.along_m) };
            let slope = Leg::new(writer.here.at, to);
            let course = Course {
                rise_m: alt_m(end) - writer.here.alt_m,
                ..Course::level(&slope)
            };
            let pose = Pose::moving(leg.from, leg.heading_rad(), slope.length_m());
            writer.turn(std::mem::replace(&mut kind, Segment::Turn), pose, course);
            let here = &mut writer.here;
            here.survey = point.survey;
            here.rate_l_ha = point.rate_l_ha;
            here.mid_leg = number > 1;
            here.shutter.trigger_m = point.shutter.trigger_m;
            let flight = if point.survey {
                Segment::Work
            } else {
                Segment::Transit
            };
            writer.go(flight(course), to, alt_m(end), index + usize::from(is_last));
        }
    }
}

/// A height in the air as a plan holds it.
pub fn aloft_m(alt_m: f64) -> f64 {
    if alt_m.abs() < LEAST_ALOFT_M {
        LEAST_ALOFT_M
    } else {
        alt_m
    }
}

impl Writer<'_> {
    /// The corner into a course, and the speed on it.
    fn turn(&mut self, kind: fn(Corner) -> Segment, pose: Pose, course: Course) {
        let pace = self.model.pace(course).limited(self.limit_mps);
        let speed_mps = pace.speed_mps.min(self.model.vehicle.speed_mps);
        if speed_mps < self.top_mps {
            self.here.slowed_mps = Some(speed_mps);
        }
        if pose.leg_m() >= TOUCHING_M {
            let (last, last_pace) = std::mem::replace(&mut self.last, (pose, pace));
            let segment = kind(Corner {
                paces: [last_pace, pace],
                ..last.corner(pose)
            });
            if matches!(segment, Segment::Turn(corner) if self.model.brakes_for(corner)) {
                self.here.shutter.hold_s = BRAKING_HOLD_S;
            }
            self.stay(segment);
        }
    }

    fn go(&mut self, segment: Segment, at: Point, alt_m: f64, index: usize) {
        if (at, alt_m) != (self.here.at, self.here.alt_m) {
            let from = self.here;
            let course = Course {
                step: at - from.at,
                rise_m: alt_m - from.alt_m,
            };
            let least_s = self.limit_mps.map_or(0.0, |it| course.length_m() / it);
            let time_s = self.model.time_s(segment).max(least_s);
            self.done.push(from);
            self.here = TimedPoint {
                home_m: from.home_m,
                drained_s: from.drained_s + self.model.extra_drain_s(course, time_s),
                ..TimedPoint::new(at, alt_m, from.depart_s + time_s, index)
            };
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
    pub fn new(at: Point, alt_m: f64, time_s: f64, index: usize) -> Self {
        Self {
            at,
            alt_m,
            arrive_s: time_s,
            depart_s: time_s,
            home_m: 0.0,
            wait_s: 0.0,
            drained_s: 0.0,
            survey: false,
            rate_l_ha: None,
            mid_leg: false,
            slowed_mps: None,
            shutter: Shutter::default(),
            index,
        }
    }

    pub fn is_aloft(&self) -> bool {
        self.alt_m != 0.0
    }

    /// The height that UAVs from different homes are compared by.
    pub fn true_height_m(&self) -> f64 {
        self.home_m + self.alt_m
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

/// How much of its endurance it takes.
pub fn drain_s(timeline: &[TimedPoint]) -> f64 {
    airborne_s(timeline) + timeline.last().map_or(0.0, |last| last.drained_s)
}

/// From the first waypoint to the landing.
pub fn airborne_s(timeline: &[TimedPoint]) -> f64 {
    timeline
        .first()
        .zip(timeline.last())
        .map_or(0.0, |(first, last)| last.depart_s - first.arrive_s)
}
