//! The places where the crew may stop, each with a row of pads.

use geo::{
    Buffer, Distance, Euclidean, InteriorPoint, InterpolateLine, Length, LineString, Polygon,
};

use super::roads::{Access, Roads};
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Axes, LatLon, Leg, Point, Shape, Site, distance_m};
use crate::pipeline::{Order, WholeJob, pad_spacing_m};

/// Places lie this far apart along a track, or further if there would be more than the most.
const LEAST_STEP_M: f64 = 25.0;
const MOST_PLACES: f64 = 800.0;
/// Obstacles further from the field than a little more than this may not have been read.
const KNOWN_GROUND_M: f64 = 900.0;
/// A stop at a field's edge is this far outside it.
const VERGE_M: f64 = 8.0;

pub struct Place {
    /// The middle of the pads.
    pub at: Point,
    pub access: Access,
    /// One for each UAV that is not lost.
    pub pads: Vec<Point>,
    /// The piece of airspace that they are in.
    pub piece: usize,
}

impl Place {
    pub fn of(pads: Vec<Point>, piece: usize, roads: &Roads) -> Self {
        let sum = pads.iter().fold(Point::zero(), |sum, &pad| sum + pad);
        let at = sum / pads.len() as f64;
        Self {
            at,
            access: roads.access(at),
            pads,
            piece,
        }
    }
}

/// Each point of the field's sites, and places along each line and round each area. Also gives the roads between them.
pub fn places(
    order: &Order,
    site: &Site,
    job: &WholeJob,
    uavs: usize,
) -> Result<(Vec<Place>, Roads)> {
    let (frame, crew) = (site.frame, order.settings.crew);
    let line = |ring: &[LatLon]| LineString::from_iter(ring.iter().map(|&at| frame.to_local(at)));
    let (mut points, mut tracks, mut outlines) = (Vec::new(), Vec::new(), Vec::new());
    for shape in &order.field.sites {
        match shape {
            Shape::Point(at) => points.push(frame.to_local(*at)),
            Shape::Line(vertices) => tracks.push(line(vertices)),
            Shape::Area(plot) => {
                let area: Polygon = plot.to_local(frame);
                points.extend(
                    area.interior_point()
                        .map(|it| it.0)
                        .filter(|_| !crew.stops_at_points_only),
                );
                outlines.push(area.exterior().clone());
            }
        }
    }
    if crew.stops_at_edges {
        let verges = site.ground.buffer(VERGE_M);
        tracks.extend(verges.iter().map(|it| it.exterior().clone()));
    }
    let roads = Roads::new(&tracks);
    tracks.extend(outlines);
    if crew.stops_at_points_only {
        tracks.clear();
    }
    let spacing_m = pad_spacing_m(&order.settings);
    let offsets_m: Vec<f64> = (0..uavs)
        .map(|it| (it as f64 - (uavs - 1) as f64 / 2.0) * spacing_m)
        .collect();
    let mut rows: Vec<Vec<Point>> = Vec::new();
    for &at in points
        .iter()
        .step_by(points.len().div_ceil(MOST_PLACES as usize).max(1))
    {
        let along = edge_direction(site, at).along;
        rows.push(offsets_m.iter().map(|&it| at + along * it).collect());
    }
    let total_m: f64 = tracks.iter().map(|it| Euclidean.length(it)).sum();
    let step_m = LEAST_STEP_M.max(total_m / MOST_PLACES);
    for track in &tracks {
        let length_m = Euclidean.length(track);
        let steps = (length_m / step_m).ceil().max(1.0);
        for middle_m in (0..steps as u32).map(|step| (f64::from(step) + 0.5) * length_m / steps) {
            let pad =
                |offset_m: &f64| Euclidean.point_at_distance_from_start(track, middle_m + offset_m);
            rows.extend(
                offsets_m
                    .iter()
                    .map(|it| Some(pad(it)?.0))
                    .collect::<Option<Vec<_>>>(),
            );
        }
    }
    // At a bend or at a track's end, the pads of a row come together.
    let least_m = order.settings.airspace.separation_m.max(0.9 * spacing_m);
    let place = |pads: Vec<Point>| {
        let is_known = site.obstacles.is_empty()
            || Euclidean.distance(&geo::Point(pads[0]), &site.ground) < KNOWN_GROUND_M;
        let piece = job.pad_piece(pads[0]).filter(|_| is_known)?;
        let is_clear = |(index, &pad): (usize, &Point)| {
            job.pad_piece(pad) == Some(piece)
                && pads[..index]
                    .iter()
                    .all(|&it| distance_m(it, pad) >= least_m)
        };
        pads.iter()
            .enumerate()
            .all(is_clear)
            .then(|| Place::of(pads, piece, &roads))
    };
    let places: Vec<Place> = rows.into_iter().filter_map(place).collect();
    if places.is_empty() {
        refuse!(
            Infeasible,
            "no site has room for {uavs} pads {spacing_m} m apart that are clear of holes, zones and obstacles, inside the geofence and on the elevation model"
        );
    }
    Ok((places, roads))
}

/// That of the field's nearest edge.
fn edge_direction(site: &Site, at: Point) -> Axes {
    let lines = site.ground.iter().flat_map(|plot| plot.exterior().lines());
    let edges = lines.map(|line| Leg::new(line.start, line.end));
    let nearest = edges.min_by(|a, b| a.distance_m(at).total_cmp(&b.distance_m(at)));
    nearest.map_or(Axes::new(0.0), |edge| edge.axes())
}
