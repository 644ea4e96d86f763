//! Legs for scraps of ground that an obstacle hides from their lane.

use super::lanes::lane;
use crate::geometry::{
    Axes, Leg, PARALLEL_SINE, Point, Rectangle, Region, SEAM_M, SHORTEST_LEG_M, dot,
};
use crate::routing::Task;

const MOST_LEGS: usize = 200;
const OFF_THE_WALL_M: f64 = 0.01;

/// Covers a scrap greedily, with legs along the lanes or along the obstacle's wall.
///
/// What no leg can reach is left, and shows in the plan's measured coverage.
pub fn patch(mut scrap: Region, lanes: Axes, task: &Task) -> Vec<Leg> {
    let mut legs = Vec::new();
    for _ in 0..MOST_LEGS {
        let along_m = |point: &Point| dot(lanes.along, *point);
        let Some(corner) = scrap
            .points()
            .min_by(|a, b| along_m(a).total_cmp(&along_m(b)))
        else {
            break;
        };
        let offers = lines_by(corner, &scrap, lanes, task)
            .filter_map(|(axes, y_m)| offer(corner, &scrap, axes, y_m, task));
        let best = offers.reduce(|best, next| if next.1 > best.1 + SEAM_M { next } else { best });
        let done = match best {
            Some((leg, _)) => {
                legs.push(leg);
                task.cell.rectangle(&leg, SEAM_M)
            }
            None => Rectangle::around(
                &Leg::new(corner, corner),
                task.cell.width_m / 8.0,
                task.cell.length_m / 8.0,
            ),
        };
        scrap.remove(&done);
    }
    legs
}

/// Lines from which a cell would show this corner, as axes and a place across them.
fn lines_by(
    corner: Point,
    scrap: &Region,
    lanes: Axes,
    task: &Task,
) -> impl Iterator<Item = (Axes, f64)> {
    let reach_m = task.cell.width_m / 2.0 - SEAM_M;
    let near = move |axes: Axes, y_m: f64| {
        let corner_m = dot(axes.across(), corner);
        (axes, y_m.clamp(corner_m - reach_m, corner_m + reach_m))
    };
    let (low_m, high_m) = scrap.extent_m(lanes.across());
    let in_lane = [
        (low_m + high_m) / 2.0,
        low_m,
        high_m,
        low_m + reach_m,
        high_m - reach_m,
    ]
    .map(|y_m| near(lanes, y_m));
    let by_wall = task
        .airspace
        .nearest_wall(corner)
        .filter(|wall| {
            !task.is_crossed || dot(wall.axes().along, lanes.along).abs() > 2.0 * PARALLEL_SINE
        })
        .into_iter()
        .flat_map(move |wall| {
            let wall_m = dot(wall.axes().across(), wall.from);
            [OFF_THE_WALL_M, reach_m / 2.0].map(|off_m| near(wall.axes(), wall_m + off_m))
        });
    in_lane.into_iter().chain(by_wall)
}

/// The leg on this line that shows the corner, and the length of the scrap's outline that it shows.
fn offer(corner: Point, scrap: &Region, axes: Axes, y_m: f64, task: &Task) -> Option<(Leg, f64)> {
    let (aside_m, reach_m) = (task.cell.width_m / 2.0, task.cell.length_m / 2.0);
    let corner_m = dot(axes.along, corner);
    let shows_corner = |&(from_m, to_m): &(f64, f64)| {
        to_m - from_m >= SHORTEST_LEG_M && (from_m - reach_m..=to_m + reach_m).contains(&corner_m)
    };
    let spans = task
        .airspace
        .open_spans(axes, y_m)
        .into_iter()
        .filter(shows_corner);
    let offers = spans.filter_map(|span| {
        let seen = scrap.inside(&Rectangle::new(
            axes,
            (span.0 - reach_m, span.1 + reach_m),
            (y_m - aside_m, y_m + aside_m),
        ));
        let outline_m: f64 = seen.edges.iter().map(Leg::length_m).sum();
        (!seen.is_empty()).then(|| {
            (
                lane(axes, y_m, seen.extent_m(axes.along), span, task.cell),
                outline_m,
            )
        })
    });
    offers.max_by(|a, b| a.1.total_cmp(&b.1))
}
