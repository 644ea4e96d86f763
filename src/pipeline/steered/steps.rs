//! A steered path as timed points, the waits that keep a fleet apart, and the waypoints that a plan stores.

use crate::geometry::{Arc, Frame, Point, Pose2, distance_m};
use crate::plan::Waypoint;
use crate::separation::{Mark, WaitingRules, waits_s};
use crate::trajectory::{TimedPoint, to_thousandths};

/// An arc has a point each time it has turned this far, or less.
const WIDEST_STEP_RAD: f64 = 0.24;
/// Points that are closer have no heading between them once they are rounded.
pub const SHORTEST_STEP_M: f64 = 0.06;

/// A point of a sortie. The flags are those of [`Waypoint`].
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub pose: Pose2,
    pub alt_m: f64,
    pub arrive_s: f64,
    pub depart_s: f64,
    pub wait_s: f64,
    pub works: bool,
    pub reverses: bool,
    pub shapes_turn: bool,
    pub corner_m: f64,
    pub is_at_home: bool,
}

impl Step {
    pub fn at(pose: Pose2) -> Self {
        Self {
            pose,
            alt_m: 0.0,
            arrive_s: 0.0,
            depart_s: 0.0,
            wait_s: 0.0,
            works: false,
            reverses: false,
            shapes_turn: false,
            corner_m: 0.0,
            is_at_home: false,
        }
    }

    pub fn waypoint(&self, frame: Frame, is_ground: bool) -> Waypoint {
        let position = frame.to_wgs84(self.pose.at);
        // North at the origin is not quite north here.
        let ahead = Frame::new(position).to_local(frame.to_wgs84(self.pose.ahead(100.0).at));
        let heading_deg = Pose2::new(Point::zero(), ahead).bearing_deg();
        Waypoint {
            lat: position.lat,
            lon: position.lon,
            alt_m: self.alt_m,
            arrive_s: to_thousandths(self.arrive_s),
            depart_s: to_thousandths(self.depart_s),
            wait_s: self.wait_s,
            survey: self.works,
            flow_share: f64::from(is_ground && self.works),
            heading_deg: Some(to_thousandths(heading_deg) % 360.0),
            driving: is_ground && !self.is_at_home,
            reverses: self.reverses,
            shapes_turn: self.shapes_turn,
            corner_m: to_thousandths(self.corner_m),
            ..Waypoint::default()
        }
    }

    pub fn timed(&self) -> TimedPoint {
        TimedPoint {
            depart_s: self.depart_s,
            ..TimedPoint::new(self.pose.at, self.alt_m, self.arrive_s, 0)
        }
    }

    fn delay(&mut self, by_s: f64) {
        self.arrive_s += by_s;
        self.depart_s += by_s;
    }
}

/// The poses that draw an arc, without its end. No chord strays further from it than `error_m`.
pub fn poses_of(arc: &Arc, error_m: f64) -> impl Iterator<Item = Pose2> {
    let step_rad = (8.0 * error_m * arc.curvature.abs())
        .sqrt()
        .clamp(1e-3, WIDEST_STEP_RAD);
    let count = (arc.turn_rad().abs() / step_rad).ceil().max(1.0);
    (0..count as u32).map(move |it| arc.pose_at(arc.length_m() * f64::from(it) / count))
}

/// Puts sorties that are each timed from 0 one after the other.
pub fn chain(sorties: &mut [Vec<Step>], mut start_s: f64, swap_s: f64) {
    for steps in sorties {
        steps.iter_mut().for_each(|it| it.delay(start_s));
        start_s = steps.last().map_or(start_s, |it| it.depart_s) + swap_s;
    }
}

/// The fleet's sorties with the waits that keep it apart. Ground machines wait anywhere but in a bend,
/// and aircraft only before a take-off. None if no waits can.
pub fn kept_apart(
    fleet: &[Vec<Vec<Step>>],
    is_ground: bool,
    rules: &WaitingRules,
    spacing_m: f64,
) -> Option<Vec<Vec<Vec<Step>>>> {
    let is_added = |it: &(Step, bool)| it.1;
    let mut filled: Vec<Vec<Vec<(Step, bool)>>> = (fleet.iter())
        .map(|sorties| sorties.iter().map(|it| filled_in(it, spacing_m)).collect())
        .collect();
    let marks = |steps: &Vec<(Step, bool)>| {
        // A climb from the pad or a descent to it has no marks of its own, so the one at its top holds that time.
        let pad = |index: usize| steps.get(index).filter(|it| !is_ground && it.0.is_at_home);
        let mark = |(index, (step, _)): (usize, &(Step, bool))| Mark {
            at: Some(step.pose.at).filter(|_| is_ground || !step.is_at_home),
            arrive_s: (index.checked_sub(1).and_then(pad))
                .map_or(step.arrive_s, |it| it.0.depart_s),
            depart_s: pad(index + 1).map_or(step.depart_s, |it| it.0.arrive_s),
            may_wait: match step.is_at_home {
                true => index == 0,
                false => is_ground && !step.shapes_turn,
            },
        };
        Vec::from_iter(steps.iter().enumerate().map(mark))
    };
    let paths = Vec::from_iter(filled.iter().map(|it| it.iter().flat_map(marks).collect()));
    for (sorties, waits_s) in filled.iter_mut().zip(waits_s(&paths, rules)?) {
        let mut late_s = 0.0;
        for ((step, is_added), wait_s) in sorties.iter_mut().flatten().zip(waits_s) {
            step.delay(late_s);
            late_s += wait_s;
            if wait_s == 0.0 {
                continue;
            } else if step.is_at_home {
                step.delay(wait_s);
            } else if is_ground {
                step.depart_s += wait_s;
                step.wait_s = (wait_s - rules.shortest_wait_s).round().max(1.0);
                *is_added = false;
            } else {
                return None;
            }
        }
    }
    let thinned = |steps: Vec<(Step, bool)>| {
        steps
            .into_iter()
            .filter(|it| !is_added(it))
            .map(|it| it.0)
            .collect()
    };
    Some(
        filled
            .into_iter()
            .map(|it| it.into_iter().map(thinned).collect())
            .collect(),
    )
}

/// The steps with more between them, each with whether it was added.
fn filled_in(steps: &[Step], spacing_m: f64) -> Vec<(Step, bool)> {
    let mut filled = Vec::new();
    for [from, to] in steps.array_windows() {
        filled.push((*from, false));
        let step = to.pose.at - from.pose.at;
        let count = (distance_m(from.pose.at, to.pose.at) / spacing_m).ceil();
        filled.extend((1..count as u32).map(|index| {
            let share = f64::from(index) / count;
            let time_s = from.depart_s + (to.arrive_s - from.depart_s) * share;
            let between = Step {
                alt_m: from.alt_m + (to.alt_m - from.alt_m) * share,
                arrive_s: time_s,
                depart_s: time_s,
                works: from.works,
                reverses: from.reverses,
                shapes_turn: from.shapes_turn || to.shapes_turn,
                ..Step::at(Pose2::new(from.pose.at + step * share, from.pose.along))
            };
            (between, true)
        }));
    }
    filled.extend(steps.last().map(|&it| (it, false)));
    filled
}

/// The least distance between two vehicles that are both under way.
pub fn closest_approach_m(fleet: &[Vec<Vec<Step>>]) -> Option<f64> {
    let mut least_m = f64::INFINITY;
    for (index, sorties) in fleet.iter().enumerate() {
        for other in fleet[..index].iter().flatten() {
            least_m = sorties
                .iter()
                .map(|own| nearest_m(own, other))
                .fold(least_m, f64::min);
        }
    }
    least_m.is_finite().then_some(least_m)
}

fn nearest_m(one: &[Step], other: &[Step]) -> f64 {
    let place = |steps: &[Step], time_s: f64| {
        let next = steps.partition_point(|it| it.arrive_s <= time_s);
        let from = steps.get(next.checked_sub(1)?)?;
        if time_s <= from.depart_s {
            return Some(from.pose.at);
        }
        let to = steps.get(next)?;
        let share = (time_s - from.depart_s) / (to.arrive_s - from.depart_s);
        Some(from.pose.at + (to.pose.at - from.pose.at) * share)
    };
    let mut times_s = Vec::from_iter(
        one.iter()
            .chain(other)
            .flat_map(|it| [it.arrive_s, it.depart_s]),
    );
    times_s.sort_by(f64::total_cmp);
    times_s.dedup();
    let gaps = Vec::from_iter(
        times_s
            .iter()
            .filter_map(|&it| Some(place(one, it)? - place(other, it)?)),
    );
    let least_m = |&[from, to]: &[Point; 2]| Arc::line(from, to).distance_m(Point::zero());
    gaps.array_windows()
        .map(least_m)
        .fold(f64::INFINITY, f64::min)
}
