//! The whole plan as KML 2.2, for Google Earth.

use std::fmt::{self, Display};

use super::joined;
use super::shapes::{Geometry, Shape};
use crate::LatLon;
use crate::formats::escape_xml;

pub fn write(name: &str, shapes: &[Shape]) -> String {
    let name = escape_xml(if name.is_empty() { "Survey" } else { name });
    let placemarks = joined(shapes.iter().map(placemark), "\n");
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>{name}</name>
{placemarks}
</Document></kml>
"#
    )
}

fn placemark(shape: &Shape) -> String {
    let [red, green, blue] = shape.colour;
    let colour = format!("{blue:02x}{green:02x}{red:02x}");
    let name = escape_xml(&shape.name);
    let role = shape.role;
    let width = if role == "survey" { 3.0 } else { 1.5 };
    let fill = u8::from(role != "geofence");
    let data =
        |key: &str, value: &str| format!(r#"<Data name="{key}"><value>{value}</value></Data>"#);
    let sizes = shape.details.iter().filter(|_| role == "obstacle");
    let sizes = sizes.map(|(key, value)| data(key, value.to_string().trim_matches('"')));
    format!(
        "<Placemark><name>{name}</name><Style>\
         <IconStyle><color>ff{colour}</color></IconStyle>\
         <LineStyle><color>ff{colour}</color><width>{width}</width></LineStyle>\
         <PolyStyle><color>40{colour}</color><fill>{fill}</fill></PolyStyle></Style>\
         <ExtendedData>{}{}</ExtendedData>{}</Placemark>",
        data("role", role),
        joined(sizes, ""),
        geometry(&shape.geometry)
    )
}

fn geometry(geometry: &Geometry) -> String {
    match geometry {
        Geometry::Point(at) => format!("<Point>{}</Point>", on_ground(&[*at])),
        Geometry::Line(points) => draped(points),
        Geometry::Area(rings) => {
            let boundary = |(index, ring): (usize, &Vec<LatLon>)| {
                let side = if index == 0 { "outer" } else { "inner" };
                let ring = on_ground(ring);
                format!("<{side}BoundaryIs><LinearRing>{ring}</LinearRing></{side}BoundaryIs>")
            };
            let boundaries = joined(rings.iter().enumerate().map(boundary), "");
            format!("<Polygon>{boundaries}</Polygon>")
        }
        // KML has no height above home; above the ground is the same on a flat field.
        Geometry::Route(waypoints, home_m) => {
            let mode = home_m.map_or("relativeToGround", |_| "absolute");
            let tuples = waypoints
                .iter()
                .map(|at| tuple(at.position(), at.alt_m + home_m.unwrap_or(0.0)));
            format!(
                "<LineString><altitudeMode>{mode}</altitudeMode>\
                 <coordinates>{}</coordinates></LineString>",
                joined(tuples, " ")
            )
        }
        Geometry::Legs(legs) => {
            let lines = joined(legs.iter().map(|leg| draped(leg)), "");
            format!("<MultiGeometry>{lines}</MultiGeometry>")
        }
    }
}

fn draped(line: &[LatLon]) -> String {
    let line = on_ground(line);
    format!("<LineString><tessellate>1</tessellate>{line}</LineString>")
}

fn on_ground(positions: &[LatLon]) -> String {
    let tuples = positions.iter().map(|at| tuple(*at, 0.0));
    format!("<coordinates>{}</coordinates>", joined(tuples, " "))
}

fn tuple(at: LatLon, alt_m: f64) -> impl Display {
    fmt::from_fn(move |out| write!(out, "{},{},{alt_m}", at.lon, at.lat))
}
