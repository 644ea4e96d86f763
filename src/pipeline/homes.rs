//! Checks the homes that were given, and finds the others: beside the first, or at the field's edge.

use geo::{Area, BoundingRect, Buffer, LinesIter, Polygon, Rect};

use super::UavStart;
use super::airspaces::Airspaces;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{LatLon, Leg, Point, distance_m};

const CLOSEST_PADS_M: f64 = 5.0;
/// How many rings of pads are tried round a field too small for all.
const MOST_RINGS: u32 = 16;
/// In pads, to each side of a given home.
const GRID_REACH: i32 = 10;
const LARGE_FARM_M: f64 = 2500.0;

/// Every UAV's home, in the fleet's order.
pub fn homes(fleet: &[UavStart], airspaces: &Airspaces, separation_m: f64) -> Result<Vec<LatLon>> {
    let frame = airspaces.site.frame;
    let mut taken: Vec<(&str, Point)> = Vec::new();
    for (id, home) in fleet
        .iter()
        .filter(|uav| !uav.lost)
        .filter_map(|uav| Some((uav.id.as_str(), uav.home?)))
    {
        frame.check_reaches(home, &format!("the home of {id}"))?;
        let at = frame.to_local(home);
        if let Some(objection) = airspaces.objection(at) {
            refuse!(Fleet, "the home of {id} at {home} is {objection}");
        }
        if let Some((other, apart_m)) = taken
            .iter()
            .map(|(other, pad)| (other, distance_m(*pad, at)))
            .find(|pair| pair.1 < separation_m - 0.01)
        {
            refuse!(
                Fleet,
                "the homes of {other} and {id} are {apart_m:.1} m apart, too close to take off from: airspace.separation_m is {separation_m} m"
            );
        }
        taken.push((id, at));
    }

    let spacing_m = CLOSEST_PADS_M.max(1.5 * separation_m);
    let beside = taken
        .first()
        .map(|&(_, first)| points_beside(first, airspaces, spacing_m));
    let mut pads = beside
        .into_iter()
        .flatten()
        .chain(edge_points(airspaces, spacing_m));
    let homes = fleet.iter().map(|uav| {
        if let Some(home) = uav.home {
            return Ok(home);
        }
        let Some(pad) = pads.find(|&pad| {
            taken
                .iter()
                .all(|other| distance_m(other.1, pad) >= spacing_m - 1e-6)
        }) else {
            refuse!(
                Fleet,
                "there is no room for the home of {} at the field's edge: set uavs.{}.home",
                uav.id,
                uav.id
            );
        };
        taken.push((&uav.id, pad));
        Ok(frame.to_wgs84(pad))
    });
    homes.collect()
}

/// Points of the same open sky on a grid round a home, the nearest first.
fn points_beside(home: Point, airspaces: &Airspaces, spacing_m: f64) -> Vec<Point> {
    let steps = || -GRID_REACH..=GRID_REACH;
    let mut grid: Vec<(i32, i32)> = steps()
        .flat_map(|row| steps().map(move |column| (column, row)))
        .collect();
    // A row fills before the next is begun, so that a small fleet stands in a line.
    grid.sort_by_key(|&(column, row)| (column.abs() + 4 * row.abs(), row, -column));
    let airspace = &airspaces.pieces[airspaces.entry(home).piece];
    let points = grid.into_iter().map(|(column, row)| {
        home + Point {
            x: column.into(),
            y: row.into(),
        } * spacing_m
    });
    points.filter(|&point| airspace.contains(point)).collect()
}

/// A field's southernmost corner, or on a large farm the corner nearest to its middle, which keeps more in range.
fn rank_of_corner(corner: Point, bounds: Rect) -> [i64; 2] {
    let is_large = bounds.width().hypot(bounds.height()) > LARGE_FARM_M;
    let first_m = if is_large {
        distance_m(corner, bounds.center())
    } else {
        corner.y
    };
    // Rounded, so that the west end of a level edge wins whatever the last digits say.
    [first_m, corner.x].map(|rank_m| (rank_m / 0.5).round() as i64)
}

/// Points of open sky round a plot from the best corner of all, and then further out.
fn edge_points(airspaces: &Airspaces, spacing_m: f64) -> impl Iterator<Item = Point> {
    let ground = &airspaces.site.ground;
    let bounds = ground.bounding_rect();
    let rank = move |corner: Point| bounds.map(|bounds| rank_of_corner(corner, bounds));
    // A small plot may be cut off from the others' airspace, so only large ones count.
    let largest_m2 = ground.iter().map(Area::unsigned_area).fold(0.0, f64::max);
    let large = ground
        .iter()
        .filter(|plot| plot.unsigned_area() >= largest_m2 / 2.0);
    let best = large.min_by_key(|plot| plot.exterior().coords().map(|&corner| rank(corner)).min());
    let outlines = best.into_iter().flat_map(move |plot| {
        let plot = Polygon::new(plot.exterior().clone(), Vec::new());
        let wider = (1..MOST_RINGS).map({
            let plot = plot.clone();
            move |ring| plot.buffer(f64::from(ring) * spacing_m)
        });
        std::iter::once(plot).chain(wider.flatten())
    });
    let points = outlines.flat_map(move |outline| {
        let mut edges: Vec<Leg> = outline
            .exterior()
            .lines_iter()
            .map(|line| Leg::new(line.start, line.end))
            .collect();
        let first = (0..edges.len()).min_by_key(|&edge| rank(edges[edge].from));
        edges.rotate_left(first.unwrap_or(0));
        let step_m = spacing_m / 3.9;
        edges.into_iter().flat_map(move |edge| {
            (0..(edge.length_m() / step_m).ceil() as u32)
                .map(move |step| edge.at(f64::from(step) * step_m))
        })
    });
    points.map(|point| airspaces.entry(point).at)
}
