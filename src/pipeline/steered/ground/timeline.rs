//! A ground machine's path as timed steps, among which are the few that its mission steers to.

use super::super::shares::Demand;
use super::super::steps::{SHORTEST_STEP_M, Step, poses_of};
use super::yard::Yard;
use crate::geometry::{Arc, Curve, Leg, angle_rad, distance_m};
use crate::vehicle::Rover;

/// How far the points of an arc may leave it undrawn.
const DRAWING_ERROR_M: f64 = 0.03;
/// How far a mission's chord may lie from the path at work. In a turn it may span 60° of the arc.
const WORK_ERROR_M: f64 = 0.25;
const TURN_ERROR_RADII: f64 = 0.14;
/// ArduRover swings wide on a row of very short chords, so one up to this length may cut more, up to 90° of the arc.
const SHORT_CHORD_M: f64 = 4.5;
const SHORT_ERROR_M: f64 = 0.6;
const SHORT_ERROR_RADII: f64 = 0.3;
const LEAST_CHORD_M: f64 = 2.5;
/// A metre of error, and a metre that a chord lacks of the least, are as bad as this much time.
const ERROR_S_PER_M: f64 = 1.0;
const SHORTNESS_S_PER_M: f64 = 2.0;
const MOST_STEPS_IN_CHORD: usize = 40;

/// A part of a sortie on which the tool stays on, or off.
#[derive(Clone, Debug, Default)]
pub struct Stretch {
    /// Timed from 0.
    steps: Vec<Step>,
    pub demand: Demand,
}

impl Stretch {
    pub fn new(curve: &Curve, works: bool, rover: Rover, yard: &Yard) -> Self {
        let mut steps = drawn(curve, works);
        let error_m = if works {
            WORK_ERROR_M
        } else {
            WORK_ERROR_M.max(TURN_ERROR_RADII * yard.machine.radius_m())
        };
        let corners = chord_ends(&steps, error_m, rover, yard);
        let mut demand = Demand {
            time_s: 0.0,
            items: corners.len() as f64,
            work_m: if works { curve.length_m() } else { 0.0 },
        };
        corners.iter().for_each(|&it| steps[it].shapes_turn = false);
        let places = Vec::from_iter(steps.iter().map(|it| it.pose.at));
        let chord_m = |index: Option<usize>| match index.and_then(|it| corners.get(it..it + 2)) {
            Some(ends) => distance_m(places[ends[0]], places[ends[1]]),
            // The stretches on either side mostly end in long legs.
            None => f64::INFINITY,
        };
        for (index, &[first, last]) in corners.array_windows().enumerate() {
            let junctions_s = [index.checked_sub(1), Some(index + 1)].map(|other| {
                let lengths_m = [chord_m(Some(index)), chord_m(other)];
                rover.junction_s(lengths_m) * if lengths_m[1].is_finite() { 0.5 } else { 1.0 }
            });
            let chord = &mut steps[first..=last];
            let lengths_m = Vec::from_iter(
                chord
                    .array_windows()
                    .map(|[a, b]| distance_m(a.pose.at, b.pose.at)),
            );
            let length_m: f64 = lengths_m.iter().sum();
            let time_s = rover.leg_s(length_m) + junctions_s[0] + junctions_s[1];
            let pace_s_per_m = time_s / length_m.max(1e-9);
            for (step, length_m) in chord[1..].iter_mut().zip(lengths_m) {
                demand.time_s += length_m * pace_s_per_m;
                step.arrive_s = demand.time_s;
            }
        }
        let stops_s: f64 = steps
            .array_windows()
            .map(|[a, b]| stop_s(a, b, rover))
            .sum();
        let cusps = steps
            .array_windows()
            .filter(|[a, b]| a.reverses != b.reverses)
            .count();
        // A pivot or a cusp may also come where it joins the next stretch.
        demand.time_s += stops_s + rover.corner_s(std::f64::consts::PI);
        demand.items +=
            (cusps + usize::from(curve.0.first().is_some_and(|it| it.travel_m < 0.0))) as f64;
        Self { steps, demand }
    }
}

/// The stretches of one sortie, timed from 0.
pub fn joined(stretches: &[Stretch], rover: Rover) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for stretch in stretches {
        let mut before_s = 0.0;
        for (index, step) in stretch.steps.iter().enumerate() {
            let leg_s = step.arrive_s - std::mem::replace(&mut before_s, step.arrive_s);
            // The first stands in for the last of the stretch before.
            let arrive_s = match index {
                0 => steps.pop().map_or(0.0, |last| last.arrive_s),
                _ => steps.last().map_or(0.0, |last| last.depart_s) + leg_s,
            };
            let stay_s = steps
                .last()
                .map_or(rover.stop_s() / 2.0, |last| stop_s(last, step, rover));
            steps.push(Step {
                arrive_s,
                depart_s: arrive_s + stay_s,
                ..*step
            });
        }
    }
    if let Some(last) = steps.last_mut() {
        last.depart_s = last.arrive_s + rover.stop_s() / 2.0;
        (last.works, last.is_at_home) = (false, true);
    }
    steps
}

/// What is lost at a step, for a change of direction or a turn on the spot.
fn stop_s(before: &Step, step: &Step, rover: Rover) -> f64 {
    match before.reverses != step.reverses {
        true => rover.stop_s(),
        false => rover.corner_s(angle_rad(before.pose.along, step.pose.along).abs()),
    }
}

fn drawn(curve: &Curve, works: bool) -> Vec<Step> {
    let step = |pose, reverses| Step {
        works,
        reverses,
        shapes_turn: true,
        ..Step::at(pose)
    };
    let arcs = curve.0.iter();
    let all = arcs
        .flat_map(|arc| poses_of(arc, DRAWING_ERROR_M).map(|pose| step(pose, arc.travel_m < 0.0)));
    let mut steps: Vec<Step> = Vec::new();
    for next in all.chain(curve.end().map(|it| step(it, false))) {
        let is_first = steps.len() == 1;
        match steps.last_mut() {
            Some(last) if distance_m(last.pose.at, next.pose.at) < SHORTEST_STEP_M => {
                let at = if is_first { last.pose.at } else { next.pose.at };
                *last = next;
                last.pose.at = at;
            }
            _ => steps.push(next),
        }
    }
    // So short a link is left to the stretches on either side of it.
    if steps.len() < 2 {
        steps.clear();
    }
    steps
}

/// The steps that the mission steers to: those of the quickest chain of chords, by dynamic programming.
fn chord_ends(steps: &[Step], most_error_m: f64, rover: Rover, yard: &Yard) -> Vec<usize> {
    let short_error_m = SHORT_ERROR_M.min(SHORT_ERROR_RADII * yard.machine.radius_m());
    let mut best = vec![(0.0, 0); steps.len()];
    for last in 1..steps.len() {
        best[last].0 = f64::INFINITY;
        for first in (last.saturating_sub(MOST_STEPS_IN_CHORD)..last).rev() {
            let chord = Leg::new(steps[first].pose.at, steps[last].pose.at);
            let between = &steps[first + 1..last];
            let error_m = between
                .iter()
                .map(|it| chord.distance_m(it.pose.at))
                .fold(0.0, f64::max);
            let allowed_m = match chord.length_m() < SHORT_CHORD_M {
                true => most_error_m.max(short_error_m),
                false => most_error_m,
            };
            if error_m > allowed_m || steps[first].reverses != steps[last - 1].reverses {
                break;
            }
            let too_short_m = (LEAST_CHORD_M - chord.length_m()).max(0.0);
            let penalty_s = ERROR_S_PER_M * error_m + SHORTNESS_S_PER_M * too_short_m;
            let cost_s = best[first].0 + rover.leg_s(chord.length_m()) + penalty_s;
            let is_clear = || {
                between.is_empty()
                    || !yard
                        .chord_walls
                        .are_crossed_by(&[Arc::line(chord.from, chord.to)])
            };
            if cost_s < best[last].0 && is_clear() {
                best[last] = (cost_s, first);
            }
        }
    }
    let back = std::iter::successors(steps.len().checked_sub(1), |&it| {
        (it > 0).then(|| best[it].1)
    });
    Vec::from_iter(back).into_iter().rev().collect()
}
