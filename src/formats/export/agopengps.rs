//! The files of an AgOpenGPS field: its origin, its boundary and its tracks.

use std::f64::consts::TAU;

use geo::Area;

use super::guidance::{GuidanceLine, lines};
use crate::geometry::{Leg, Point};
use crate::{LatLon, Plan};

/// It steers by the nearest points of a curve, and takes a boundary's heading from its neighbours.
const SPACING_M: f64 = 1.0;

pub fn files(plan: &Plan) -> [(&'static str, String); 3] {
    let origin = plan.origin;
    let field = format!(
        "{}\n$FieldDir\nField\n$Offsets\n0,0\nConvergence\n0\nStartFix\n{:.9},{:.9}\n",
        env!("CARGO_PKG_NAME"),
        origin.lat,
        origin.lon
    );
    // It takes the first ring for the outer one, and all others for holes.
    let area_m2 = |ring: &[LatLon]| {
        geo::Polygon::new(
            ring.iter().map(|&it| local(it, origin)).collect(),
            Vec::new(),
        )
        .unsigned_area()
    };
    let plot = (plan.field.plots.iter())
        .max_by(|a, b| area_m2(&a.boundary).total_cmp(&area_m2(&b.boundary)));
    let rings = plot
        .into_iter()
        .flat_map(|it| std::iter::once(&it.boundary).chain(&it.holes));
    let ring =
        |ring: &Vec<LatLon>| format!("False\n{}", dense(ring.iter().chain(ring.first()), origin));
    let tracks = String::from_iter(lines(plan).iter().map(|it| track(it, origin)));
    [
        ("Field.txt", field),
        (
            "Boundary.txt",
            format!("$Boundary\n{}", String::from_iter(rings.map(ring))),
        ),
        ("TrackLines.txt", format!("$TrackLines\n{tracks}")),
    ]
}

fn track(line: &GuidanceLine, origin: LatLon) -> String {
    let [a, b] = [0, line.points.len() - 1].map(|it| local(line.points[it], origin));
    let (mode, points) = match line.is_straight() {
        true => (2, "0\n".into()),
        false => (4, dense(line.points.iter(), origin)),
    };
    let (name, heading_rad) = (&line.name, bearing_rad(local(line.points[1], origin) - a));
    format!(
        "{name}\n{heading_rad:.8}\n{:.3},{:.3}\n{:.3},{:.3}\n0\n{mode}\nTrue\n{points}",
        a.x, a.y, b.x, b.y
    )
}

/// The count, and then each point with its heading.
fn dense<'a>(points: impl Iterator<Item = &'a LatLon>, origin: LatLon) -> String {
    let points = Vec::from_iter(points.map(|&it| local(it, origin)));
    let rows = Vec::from_iter(points.array_windows().flat_map(|&[from, to]| {
        let leg = Leg::new(from, to);
        let count = (leg.length_m() / SPACING_M).ceil();
        (0..count as u32).map(move |step| {
            let at = leg.at(leg.length_m() * f64::from(step) / count);
            format!("{:.3},{:.3},{:.5}\n", at.x, at.y, bearing_rad(to - from))
        })
    }));
    format!("{}\n{}", rows.len(), rows.concat())
}

fn bearing_rad(step: Point) -> f64 {
    step.x.atan2(step.y).rem_euclid(TAU)
}

/// Its own plane scales degrees to metres: latitude as at the origin, and longitude as at the point.
fn local(at: LatLon, origin: LatLon) -> Point {
    let cosine = |lat: f64, times: f64| (times * lat.to_radians()).cos();
    let north_m = 111_132.92 - 559.82 * cosine(origin.lat, 2.0) + 1.175 * cosine(origin.lat, 4.0)
        - 0.0023 * cosine(origin.lat, 6.0);
    let east_m =
        111_412.84 * cosine(at.lat, 1.0) - 93.5 * cosine(at.lat, 3.0) + 0.118 * cosine(at.lat, 5.0);
    Point {
        x: (at.lon - origin.lon) * east_m,
        y: (at.lat - origin.lat) * north_m,
    }
}
