//! The paper's planner for several UAVs: trapezoids, grouped by area, each group swept back and forth.

use geo::{LinesIter, MultiPolygon, Orient, orient::Direction};

use super::directions::quickest_sweep;
use crate::geometry::{Axes, Leg, Region, dot};
use crate::routing::tour;
use crate::routing::{Routes, Task};
use crate::routing::{share, share_after};

/// Cells are cut until there are this many per UAV, so that the groups can balance.
const CELLS_PER_UAV: f64 = 32.0;

/// The ground between two neighbouring cuts: one trapezoid or triangle, or several above each other.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Slab {
    x_m: (f64, f64),
    /// The parallel sides.
    sides_m: (f64, f64),
}

pub fn routes(task: &Task) -> Routes {
    let costs = &mut task.costs();
    let Some(whole) = quickest_sweep(&Region::of(&task.ground), task) else {
        return share(Vec::new(), task, costs);
    };
    // Cuts run along the lanes, so that they shorten none.
    let axes = Axes {
        along: whole.axes.across(),
    };
    let cells = cut_finer(
        &decompose(&task.ground, axes),
        CELLS_PER_UAV * task.fleet.len() as f64,
    );
    let areas_m2: Vec<f64> = cells.iter().map(Slab::area_m2).collect();

    let mut order: Vec<usize> = (0..task.fleet.len()).collect();
    order.sort_by(|&a, &b| {
        dot(axes.along, task.fleet[a].home).total_cmp(&dot(axes.along, task.fleet[b].home))
    });
    // A group narrower than a lane would only fly its neighbour's lane again.
    let (low_m, high_m) = Region::of(&task.ground).extent_m(axes.along);
    let group_count = task
        .fleet
        .len()
        .min(((high_m - low_m) / task.cell.width_m).ceil() as usize)
        .max(1);
    let mut own = vec![Vec::new(); task.fleet.len()];
    for (group, &uav) in split(&areas_m2, group_count).into_iter().zip(&order) {
        let legs = sweep_group(
            axes,
            (cells[group.start].x_m.0, cells[group.end - 1].x_m.1),
            task,
        );
        own[uav] = tour(&legs, &task.fleet[uav], costs);
    }

    let by_area = task.timed(own.iter().map(|legs| vec![legs.clone()]).collect(), costs);
    if are_equal_areas_fair(&own, task) {
        return by_area;
    }
    let in_order = order.iter().flat_map(|&uav| own[uav].clone()).collect();
    share_after(&own, Vec::new(), task, costs).or_better(share(in_order, task, costs))
}

/// Equal areas make sense only for like UAVs that each need one sortie. Otherwise time is balanced.
fn are_equal_areas_fair(own: &[Vec<Leg>], task: &Task) -> bool {
    let (first, costs) = (&task.fleet[0], &mut task.costs());
    task.fleet.iter().zip(own).all(|(uav, legs)| {
        let is_alike = uav.model.vehicle == first.model.vehicle && uav.ready_s == first.ready_s;
        is_alike && uav.spare_s(0, uav.cost_of(0, legs, costs)) >= 0.0
    })
}

/// Each plot's part of the group is one region, swept in its quickest direction.
fn sweep_group(axes: Axes, x_m: (f64, f64), task: &Task) -> Vec<Vec<Leg>> {
    let parts = task.plots.iter().map(|plot| plot.between(axes.along, x_m));
    let swept = parts
        .filter(|part| !part.is_empty())
        .filter_map(|part| Some(quickest_sweep(&part, task)?.legs(&part, task)));
    swept.collect()
}

impl Slab {
    fn area_m2(&self) -> f64 {
        (self.sides_m.0 + self.sides_m.1) / 2.0 * (self.x_m.1 - self.x_m.0)
    }
}

/// Cuts the ground across x through every vertex.
fn decompose(ground: &MultiPolygon, axes: Axes) -> Vec<Slab> {
    // At each of its ends an edge changes the ground's height, and the slope of that height.
    let mut changes = Vec::new();
    for line in ground.orient(Direction::Default).lines_iter() {
        let (from, to) = (axes.to_turned(line.start), axes.to_turned(line.end));
        if (to.x - from.x).abs() > 1e-6 {
            let slope = (to.y - from.y) / (to.x - from.x);
            changes.extend([(from.x, -from.y, -slope), (to.x, to.y, slope)]);
        }
    }
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut slabs, mut height_m, mut slope) = (Vec::new(), 0.0_f64, 0.0);
    for (&(x_m, step_m, bend), &(next_m, ..)) in changes.iter().zip(changes.iter().skip(1)) {
        slope += bend;
        let left_m = height_m + step_m;
        height_m = left_m + slope * (next_m - x_m);
        if next_m > x_m {
            slabs.push(Slab {
                x_m: (x_m, next_m),
                sides_m: (left_m.max(0.0), height_m.max(0.0)),
            });
        }
    }
    slabs
}

/// Cuts every slab that holds more than one part in `count` of the area.
fn cut_finer(slabs: &[Slab], count: f64) -> Vec<Slab> {
    let most_m2 = slabs.iter().map(Slab::area_m2).sum::<f64>() / count;
    let parts = slabs.iter().flat_map(|slab| {
        let parts = (slab.area_m2() / most_m2).ceil().max(1.0);
        (0..parts as usize).map(move |part| {
            let slice = |(from, to): (f64, f64)| {
                let at = |part: usize| from + (to - from) * part as f64 / parts;
                (at(part), at(part + 1))
            };
            Slab {
                x_m: slice(slab.x_m),
                sides_m: slice(slab.sides_m),
            }
        })
    });
    parts.collect()
}

/// At most `count` consecutive groups whose largest is as small as can be, by dynamic programming.
fn split(areas_m2: &[f64], count: usize) -> Vec<std::ops::Range<usize>> {
    let mut before_m2 = vec![0.0];
    areas_m2
        .iter()
        .for_each(|area_m2| before_m2.push(before_m2[before_m2.len() - 1] + area_m2));
    // For the first `end` cells: the largest group so far, and per round where the last group starts.
    let mut largest_m2 = before_m2.clone();
    let mut starts = vec![vec![0; before_m2.len()]];
    for _ in 1..count {
        let mut start = 0;
        let round = (0..before_m2.len()).map(|end| {
            let with = |start: usize| largest_m2[start].max(before_m2[end] - before_m2[start]);
            // The best start never moves back as the end moves on.
            while start + 1 < end && with(start + 1) <= with(start) {
                start += 1;
            }
            (with(start), start)
        });
        let (next_m2, next_starts) = round.unzip();
        largest_m2 = next_m2;
        starts.push(next_starts);
    }
    let mut end = areas_m2.len();
    let groups = starts.iter().rev().map(|starts| {
        let group = starts[end]..end;
        end = group.start;
        group
    });
    let mut groups: Vec<_> = groups.filter(|group| !group.is_empty()).collect();
    groups.reverse();
    groups
}

#[cfg(test)]
mod tests {
    use geo::polygon;

    use super::*;

    #[test]
    fn the_papers_trapezoid_has_area_33() {
        let figure_4 =
            polygon![(x: 0.0, y: 1.0), (x: 6.0, y: 0.0), (x: 6.0, y: 7.0), (x: 0.0, y: 5.0)];
        let slabs = decompose(&figure_4.into(), Axes::new(0.0));
        assert_eq!(slabs.len(), 1);
        assert!((slabs[0].sides_m.0 - 4.0).abs() < 1e-9 && (slabs[0].sides_m.1 - 7.0).abs() < 1e-9);
        assert!((slabs[0].area_m2() - 33.0).abs() < 1e-9);
    }

    #[test]
    fn the_papers_four_areas_split_as_in_its_figure_5() {
        assert_eq!(split(&[32.0, 22.75, 18.375, 2.375], 3), [0..1, 1..2, 2..4]);
    }

    #[test]
    fn a_rectangle_is_cut_until_it_can_be_shared() {
        let rectangle = Slab {
            x_m: (0.0, 90.0),
            sides_m: (10.0, 10.0),
        };
        let areas_m2: Vec<f64> = cut_finer(&[rectangle], 9.0)
            .iter()
            .map(Slab::area_m2)
            .collect();
        assert_eq!(split(&areas_m2, 3), [0..3, 3..6, 6..9]);
    }
}
