//! Fields and settings, drawn in metres.

use std::f64::consts::TAU;

use fastrand::Rng;
use field_coverage::{Field, LatLon, Plan, Plot, Settings};
use geo::{Bearing, Coord, Destination, Distance, Geodesic, LineString, Point, Polygon};

pub const TRACTOR: &str = "vehicle.kind=ground vehicle.width_m=2 vehicle.min_turn_radius_m=4 implement.width_m=3 airspace.separation_m=5 vehicle.max_mission_items=0";
pub const VTOL: &str = "vehicle.kind=vtol vehicle.speed_mps=18 vehicle.min_turn_radius_m=60 vehicle.run_in_m=150 altitude_m=100";

pub fn place((east_m, north_m): (f64, f64)) -> LatLon {
    let bearing_deg = east_m.atan2(north_m).to_degrees();
    let at = Geodesic.destination(Point::new(5.0, 52.0), bearing_deg, east_m.hypot(north_m));
    LatLon::new(at.y(), at.x())
}

pub fn metres(at: LatLon) -> Coord {
    let (origin, at) = (Point::new(5.0, 52.0), Point::new(at.lon, at.lat));
    let (x, y) = Geodesic.bearing(origin, at).to_radians().sin_cos();
    Coord { x, y } * Geodesic.distance(origin, at)
}

pub fn line(places: impl IntoIterator<Item = LatLon>) -> LineString {
    places.into_iter().map(metres).collect()
}

pub fn block((west_m, south_m): (f64, f64), (east_m, north_m): (f64, f64)) -> Vec<LatLon> {
    [
        (west_m, south_m),
        (east_m, south_m),
        (east_m, north_m),
        (west_m, north_m),
    ]
    .map(place)
    .to_vec()
}

pub fn rectangle(width_m: f64, height_m: f64) -> Field {
    Field::new(vec![Plot::new(
        block((0.0, 0.0), (width_m, height_m)),
        Vec::new(),
    )])
}

/// A star-shaped field of about this radius. Every other one has a hole.
pub fn random_field(seed: u64, radius_m: f64) -> Field {
    let mut random = Rng::with_seed(seed);
    let corners = random.u32(5..12);
    let corner = |index: u32| {
        let (x, y) = (TAU * (f64::from(index) + random.f64() / 2.0) / f64::from(corners)).sin_cos();
        let reach_m = radius_m * (0.6 + 0.4 * random.f64());
        place((x * reach_m, y * reach_m))
    };
    let hole =
        (seed % 2 == 1).then(|| block((-0.05 * radius_m, 0.0), (0.1 * radius_m, 0.08 * radius_m)));
    Field::new(vec![Plot::new(
        (0..corners).map(corner).collect(),
        Vec::from_iter(hole),
    )])
}

pub fn outline(field: &Field) -> Polygon {
    let plot = &field.plots[0];
    Polygon::new(
        line(plot.boundary.clone()),
        plot.holes.iter().map(|it| line(it.clone())).collect(),
    )
}

/// From `key=value` pairs with spaces between them.
pub fn settings(changes: &str) -> Settings {
    let pairs = changes
        .split_whitespace()
        .map(|it| it.split_once('=').unwrap());
    Settings::default().with(pairs).unwrap()
}

pub fn home(id: &str, at: (f64, f64)) -> String {
    let LatLon { lat, lon, .. } = place(at);
    format!("uavs.{id}.home.lat={lat} uavs.{id}.home.lon={lon}")
}

pub fn planned(field: &Field, count: usize, changes: &str) -> Plan {
    field_coverage::plan(field, &settings(changes).with_fleet(count).unwrap()).unwrap()
}

pub fn refusal(field: &Field, changes: &str) -> String {
    field_coverage::plan(field, &settings(changes))
        .unwrap_err()
        .to_string()
}
