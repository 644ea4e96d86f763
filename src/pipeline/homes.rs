//! Checks the homes that were given, and finds the others: beside the first, or at the field's edge.

use geo::{Buffer, LinesIter, Polygon};

use super::UavStart;
use super::airspaces::Airspaces;
use super::home_plot::HomeChoice;
use crate::error::refuse;
use crate::geometry::{LatLon, Leg, Point, distance_m};
use crate::{Result, Settings};

const CLOSEST_PADS_M: f64 = 5.0;
/// How many rings of pads are tried round a field too small for all.
const MOST_RINGS: u32 = 16;
/// In pads, to each side of a given home.
const GRID_REACH: i32 = 10;

/// How far apart the pads are that the planner places.
pub fn pad_spacing_m(settings: &Settings) -> f64 {
    CLOSEST_PADS_M.max(1.5 * settings.airspace.separation_m)
}

/// Every UAV's home, in the fleet's order.
pub fn homes(
    fleet: &[UavStart],
    airspaces: &Airspaces,
    settings: &Settings,
) -> Result<Vec<LatLon>> {
    let frame = airspaces.site.frame;
    let separation_m = settings.airspace.separation_m;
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
        if let Some(hazard) = airspaces.obstacle_above(at, 0.0) {
            refuse!(
                Fleet,
                "the home of {id} at {home} is under or beside {}: move it clear",
                hazard.label
            );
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

    let spacing_m = pad_spacing_m(settings);
    let beside = taken
        .first()
        .map(|&(_, first)| points_beside(first, airspaces, spacing_m));
    let reaches_m = fleet.iter().map(|uav| {
        settings
            .model_of(&uav.id)
            .reach_m(settings.work_altitude_m())
    });
    let is_needed = fleet.iter().any(|uav| uav.home.is_none());
    let choice = HomeChoice::new(airspaces, reaches_m.fold(0.0, f64::max)).filter(|_| is_needed);
    let mut pads = beside
        .into_iter()
        .flatten()
        .chain(edge_points(airspaces, choice, spacing_m))
        .filter(|&pad| airspaces.obstacle_beside(pad, 0.0).is_none());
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

/// Points of open sky round a plot from the best corner of all, and then further out.
fn edge_points(
    airspaces: &Airspaces,
    choice: Option<HomeChoice>,
    spacing_m: f64,
) -> impl Iterator<Item = Point> {
    let rank = move |corner: Point| choice.map(|choice| choice.rank(corner));
    let best = choice.and_then(|choice| choice.plot(airspaces));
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
