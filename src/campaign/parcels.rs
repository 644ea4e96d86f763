//! The job in parcels, each of which is worked from one stop: squares of the ground, or of the lanes that are laid on it.

use std::collections::BTreeMap;

use geo::{Area, BooleanOps, Centroid, ConvexHull, LineString, MultiPolygon, Polygon, unary_union};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::choice::Costs;
use crate::geometry::{Axes, Leg, PARALLEL_SINE, Point, Region, SHORTEST_LEG_M, cross};
use crate::payload::Layout;
use crate::pipeline::{Scope, WholeJob, long_side};

/// Squares are as small as gives about this many, but no smaller than a few lanes.
const SQUARES: f64 = 700.0;
const LEAST_SQUARE_LANES: f64 = 4.0;
/// Parcels are beside each other if their centres are within this many squares.
const BESIDE_SQUARES: f64 = 1.5;

pub struct Parcel {
    /// Its convex hull, all of which must be in range.
    pub corners: Vec<Point>,
    pub centre: Point,
    /// What one UAV takes over it, with no transit.
    pub work_s: f64,
    /// The direction of its lanes, if those are laid and run with the others around it.
    pub lanes: Option<Axes>,
    /// The index of its plot, if one sortie can work all of that. Such a plot is divided only to save a stop.
    pub small_plot: Option<usize>,
    /// Its share of that plot, which takes a flight to get to.
    pub plot_share: f64,
    pub piece: usize,
    work: Work,
}

enum Work {
    Ground(MultiPolygon),
    /// Each by its index in the layout, and the distances along it.
    Legs(Vec<(usize, [f64; 2])>),
}

impl Work {
    fn laid_m(&self) -> f64 {
        match self {
            Self::Ground(_) => 0.0,
            Self::Legs(spans) => spans.iter().map(|(_, [from_m, to_m])| to_m - from_m).sum(),
        }
    }
}

pub fn parcels(job: &WholeJob, layout: Option<&Layout>, costs: &Costs) -> Vec<Parcel> {
    let ground = job.open_ground();
    let side_m = (ground.unsigned_area() / SQUARES)
        .sqrt()
        .min(costs.reach_m / 4.0);
    let side_m = side_m.max(LEAST_SQUARE_LANES * costs.lane_m);
    let mut parcels = match layout {
        Some(layout) => of_legs(layout, side_m, costs),
        None => (ground.iter().enumerate())
            .flat_map(|(index, plot)| of_plot(plot, index, side_m, costs))
            .collect(),
    };
    (parcels.iter_mut()).for_each(|it| it.piece = job.work_piece(it.centre));
    parcels
}

/// What a stop's order is limited to, and its legs if those are laid.
pub fn share_of(
    parcels: &[&Parcel],
    layout: Option<&Layout>,
) -> (Scope, Option<Vec<(String, Leg)>>) {
    let (mut grounds, mut spans) = (Vec::new(), Vec::new());
    for parcel in parcels {
        match &parcel.work {
            Work::Ground(ground) => grounds.push(ground),
            Work::Legs(own) => spans.extend_from_slice(own),
        }
    }
    let Some(layout) = layout else {
        return (Scope::Ground(unary_union(grounds)), None);
    };
    spans.sort_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
    spans.dedup_by(|next, last| {
        let goes_on = next.0 == last.0 && next.1[0] == last.1[1];
        if goes_on {
            last.1[1] = next.1[1];
        }
        goes_on
    });
    let legs = spans.iter().map(|&(index, [from_m, to_m])| {
        let leg = layout.legs[index].1;
        (String::new(), Leg::new(leg.at(from_m), leg.at(to_m)))
    });
    let corners: LineString = parcels.iter().flat_map(|it| it.corners.clone()).collect();
    (
        Scope::Legs(corners.convex_hull().into()),
        Some(legs.collect()),
    )
}

fn of_plot(plot: &Polygon, index: usize, side_m: f64, costs: &Costs) -> Vec<Parcel> {
    let work_s = |area_m2: f64| area_m2 / costs.lane_m / costs.speed_mps;
    let plot_m2 = plot.unsigned_area();
    let small_plot = (work_s(plot_m2) < costs.flight_s).then_some(index);
    let parcel = |ground: MultiPolygon| {
        Some(Parcel {
            corners: ground.convex_hull().exterior().0.clone(),
            centre: ground.centroid()?.0,
            work_s: work_s(ground.unsigned_area()),
            lanes: None,
            small_plot,
            plot_share: small_plot.map_or(0.0, |_| ground.unsigned_area() / plot_m2),
            piece: 0,
            work: Work::Ground(ground),
        })
    };
    let axes = long_side(&plot.clone().into());
    let region = Region::of([plot]);
    let starts_m = |direction: Point| {
        let (low_m, high_m) = region.extent_m(direction);
        (0..((high_m - low_m) / side_m).ceil() as u32).map(move |it| low_m + f64::from(it) * side_m)
    };
    let squares = starts_m(axes.across()).flat_map(|y_m| {
        starts_m(axes.along).map(move |x_m| {
            let middle_m = y_m + side_m / 2.0;
            Leg::new(
                axes.to_frame(x_m, middle_m),
                axes.to_frame(x_m + side_m, middle_m),
            )
            .strip(side_m / 2.0, 0.0)
        })
    });
    squares
        .filter_map(|it| parcel(plot.intersection(&it)))
        .collect()
}

/// Each leg is cut on a grid in its own direction, so that the cuts of parallel lanes line up.
fn of_legs(layout: &Layout, side_m: f64, costs: &Costs) -> Vec<Parcel> {
    let mut squares: BTreeMap<[i64; 3], Vec<(usize, [f64; 2])>> = BTreeMap::new();
    for (index, (_, leg)) in layout.legs.iter().enumerate() {
        // A lane gets the same grid either way, by a direction that no lane is likely to be square to.
        let along = leg.axes().along;
        let sense = (along.x + 0.618 * along.y).signum();
        let axes = Axes {
            along: along * sense,
        };
        let (start, length_m) = (axes.to_turned(leg.from), leg.length_m());
        let first_m = (-sense * start.x).rem_euclid(side_m);
        let marks_m = (0..).map(|mark| first_m + f64::from(mark) * side_m);
        let shortest_m = SHORTEST_LEG_M.max(side_m / 4.0);
        let marks_m = marks_m
            .take_while(|&it| it < length_m - shortest_m)
            .filter(|&it| it > shortest_m);
        let ends_m: Vec<f64> = [0.0].into_iter().chain(marks_m).chain([length_m]).collect();
        for &[from_m, to_m] in ends_m.array_windows() {
            let middle = axes.to_turned(leg.at(from_m.midpoint(to_m))) / side_m;
            let heading_deg = Leg::new(Point::zero(), axes.along)
                .heading_rad()
                .to_degrees();
            let key = [heading_deg.round(), middle.x.floor(), middle.y.floor()].map(|it| it as i64);
            squares
                .entry(key)
                .or_default()
                .push((index, [from_m, to_m]));
        }
    }
    let parcel = |spans: Vec<(usize, [f64; 2])>| {
        let leg = |&(index, ends_m): &(usize, [f64; 2])| {
            let [from, to] = ends_m.map(|it| layout.legs[index].1.at(it));
            Leg::new(from, to)
        };
        let legs: Vec<Leg> = spans.iter().map(leg).collect();
        let lane_starts = spans.iter().filter(|it| it.1[0] == 0.0).count();
        let corners = legs
            .iter()
            .flat_map(|it| it.corners(costs.lane_m / 2.0, 0.0));
        let hull = corners.collect::<LineString>().convex_hull();
        Some(Parcel {
            centre: hull.centroid()?.0,
            corners: hull.exterior().0.clone(),
            work_s: legs.iter().map(Leg::length_m).sum::<f64>() / costs.speed_mps
                + lane_starts as f64 * costs.turn_s,
            lanes: Some(legs[0].axes()),
            small_plot: None,
            plot_share: 0.0,
            piece: 0,
            work: Work::Legs(spans),
        })
    };
    let mut parcels = Vec::from_iter(squares.into_values().filter_map(parcel));
    keep_main_lanes(&mut parcels, side_m);
    parcels
}

/// Clears the direction of a parcel that lies across the fullest one beside it. Otherwise a scrap at
/// the edge would go to any far stop that it happens to point at, as if there were lanes all the way.
fn keep_main_lanes(parcels: &mut [Parcel], side_m: f64) {
    let placed =
        |it: &Parcel| GeomWithData::new(<[f64; 2]>::from(it.centre), (it.work.laid_m(), it.lanes));
    let all = RTree::bulk_load(parcels.iter().map(placed).collect());
    for parcel in parcels {
        let beside =
            all.locate_within_distance(parcel.centre.into(), (BESIDE_SQUARES * side_m).powi(2));
        let fullest = beside.map(|it| it.data).max_by(|a, b| a.0.total_cmp(&b.0));
        let main = fullest.and_then(|it| it.1);
        let is_along =
            |own: &Axes| main.is_some_and(|it| cross(it.along, own.along).abs() < PARALLEL_SINE);
        parcel.lanes = parcel.lanes.filter(is_along);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parcel(east_m: f64, bearing_deg: f64, laid_m: f64, work_s: f64) -> Parcel {
        Parcel {
            corners: Vec::new(),
            centre: (east_m, 0.0).into(),
            work_s,
            lanes: Some(Axes::of_bearing(bearing_deg)),
            small_plot: None,
            plot_share: 0.0,
            piece: 0,
            work: Work::Legs(vec![(0, [0.0, laid_m])]),
        }
    }

    #[test]
    fn only_lanes_that_run_with_their_neighbours_keep_their_direction() {
        let full = parcel(0.0, 0.0, 400.0, 60.0);
        let lane_ends = parcel(40.0, 180.0, 30.0, 10.0);
        // Their turns take longer than the full square's lanes.
        let stubs_across = parcel(-30.0, 90.0, 50.0, 90.0);
        let another_plot = parcel(500.0, 90.0, 50.0, 10.0);
        let mut parcels = [full, lane_ends, stubs_across, another_plot];
        keep_main_lanes(&mut parcels, 50.0);
        assert_eq!(
            parcels.map(|it| it.lanes.is_some()),
            [true, true, false, true]
        );
    }
}
