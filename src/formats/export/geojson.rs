//! The whole plan as GeoJSON (RFC 7946), coloured by the simplestyle keys that web maps read.

use std::fmt::{self, Display};

use serde_json::json;

use super::joined;
use super::shapes::{Geometry, Shape};
use crate::{LatLon, Waypoint};

pub fn write(shapes: &[Shape]) -> String {
    let features = joined(shapes.iter().map(feature), ",\n");
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{features}\n]}}\n")
}

fn feature(shape: &Shape) -> String {
    let [red, green, blue] = shape.colour;
    let colour = format!("#{red:02x}{green:02x}{blue:02x}");
    let mut properties = json!({"name": shape.name, "role": shape.role, "stroke": colour});
    for (key, value) in &shape.details {
        properties[key] = value.clone();
    }
    let (kind, coordinates) = match &shape.geometry {
        Geometry::Point(at) => ("Point", position(*at).to_string()),
        Geometry::Line(points) => ("LineString", line(points.iter().copied())),
        Geometry::Area(rings) => {
            properties["fill"] = colour.into();
            ("Polygon", lines(rings))
        }
        Geometry::Route(waypoints, _) => {
            // A third coordinate would mean height above the ellipsoid, which we do not know.
            properties["alt_m"] = waypoints.iter().map(|at| at.alt_m).collect();
            properties["stroke-width"] = 1.into();
            ("LineString", line(waypoints.iter().map(Waypoint::position)))
        }
        Geometry::Legs(legs) => ("MultiLineString", lines(legs)),
    };
    format!(
        r#"{{"type":"Feature","properties":{properties},"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}"#
    )
}

fn lines(lines: &[impl AsRef<[LatLon]>]) -> String {
    let each = lines.iter().map(|one| line(one.as_ref().iter().copied()));
    format!("[{}]", joined(each, ","))
}

fn line(positions: impl Iterator<Item = LatLon> + Clone) -> String {
    format!("[{}]", joined(positions.map(position), ","))
}

fn position(at: LatLon) -> impl Display {
    fmt::from_fn(move |out| write!(out, "[{},{}]", at.lon, at.lat))
}
