//! How tidy a job is if it is broken off: the length of the line between worked and open lanes.

use super::Routes;
use crate::geometry::{Axes, Leg, PARALLEL_SINE, cross};

/// The job is looked at after each of so many equal shares of every UAV's sorties.
const STAGES: usize = 8;

/// A leg along the lanes, and the stage at which it is done.
struct Span {
    y_m: f64,
    x_m: [f64; 2],
    stage: usize,
}

/// The longest that line gets, in diagonals of the box round the lanes. One block gives up to 1.
pub fn longest_front(routes: &Routes, axes: Axes, lane_m: f64) -> f64 {
    let mut spans = Vec::new();
    for route in &routes.by_uav {
        for (number, legs) in route.iter().enumerate() {
            let along = legs.iter().filter(|it| runs_along(it, axes));
            spans.extend(along.map(|leg| {
                let [from, to] = [leg.from, leg.to].map(|at| axes.to_turned(at));
                Span {
                    y_m: from.y,
                    x_m: [from.x.min(to.x), from.x.max(to.x)],
                    stage: ((number + 1) * STAGES - 1) / route.len(),
                }
            }));
        }
    }
    spans.sort_by(|a, b| a.y_m.total_cmp(&b.y_m));
    let mut fronts_m = [0.0; STAGES];
    for (index, own) in spans.iter().enumerate() {
        let beside = (spans[index + 1..].iter()).take_while(|it| it.y_m - own.y_m < 1.5 * lane_m);
        for other in beside {
            let shared_m = own.x_m[1].min(other.x_m[1]) - own.x_m[0].max(other.x_m[0]);
            let between = own.stage.min(other.stage)..own.stage.max(other.stage);
            (fronts_m[between].iter_mut()).for_each(|it| *it += shared_m.max(0.0));
        }
    }
    let width_m = (spans.last().zip(spans.first())).map_or(0.0, |(a, b)| a.y_m - b.y_m);
    let least_x_m = spans.iter().map(|it| it.x_m[0]).fold(f64::MAX, f64::min);
    let length_m = (spans.iter().map(|it| it.x_m[1] - least_x_m)).fold(lane_m, f64::max);
    fronts_m.into_iter().fold(0.0, f64::max) / width_m.hypot(length_m)
}

/// The direction that has the most length, among those of a few of the legs.
pub fn main_direction(legs: &[Leg]) -> Option<Axes> {
    let length_m = |axes: Axes| {
        let along = legs.iter().filter(|it| runs_along(it, axes));
        along.map(Leg::length_m).sum::<f64>()
    };
    let step = legs.len().div_ceil(16).max(1);
    let tried = legs.iter().step_by(step).map(Leg::axes);
    let measured = tried.map(|axes| (length_m(axes), axes));
    measured.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
}

pub(super) fn runs_along(leg: &Leg, axes: Axes) -> bool {
    cross(leg.axes().along, axes.along).abs() < PARALLEL_SINE
}

#[test]
fn alternate_lanes_leave_a_longer_front_than_a_block() {
    let lane = |y: f64| Leg::new((0.0, y).into(), (40.0, y).into());
    let front = |sorties: [[f64; 2]; 2]| {
        let routes = Routes {
            by_uav: vec![sorties.map(|it| it.map(lane).to_vec()).to_vec()],
            makespan_s: 0.0,
            unflown_m: 0.0,
            score_s: 0.0,
        };
        longest_front(&routes, Axes::new(0.0), 10.0)
    };
    assert_eq!(front([[0.0, 10.0], [20.0, 30.0]]), 40.0 / 50.0);
    assert_eq!(front([[0.0, 20.0], [10.0, 30.0]]), 120.0 / 50.0);
}
