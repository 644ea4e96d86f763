//! What is drawn on the map, to and from a [`Field`] and GeoJSON.

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{Field, LatLon, Plot};

/// Longitude, then latitude.
type Position = [f64; 2];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shape {
    pub role: Role,
    #[serde(default)]
    name: String,
    /// Of an obstacle. Without one it is never overflown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    height_m: Option<f64>,
    /// Of an obstacle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    radius_m: Option<f64>,
    /// Of a plot.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lane_bearing_deg: Option<f64>,
    geometry: Geometry,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Plot,
    /// One that is drawn apart from its plot. The reader of field files finds the plot.
    Hole,
    NoFly,
    Geofence,
    Obstacle,
    Sensitive,
    /// Where the crew may stop.
    Site,
}

/// As in GeoJSON, where a ring ends on its first corner.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", content = "coordinates")]
enum Geometry {
    Point(Position),
    LineString(Vec<Position>),
    Polygon(Vec<Vec<Position>>),
}

impl Shape {
    fn new(role: Role, name: &str, geometry: Geometry) -> Self {
        Self {
            role,
            name: name.into(),
            height_m: None,
            radius_m: None,
            lane_bearing_deg: None,
            geometry,
        }
    }

    pub fn all_of(field: &Field) -> Vec<Self> {
        let zone = |role, ring: &Vec<LatLon>| Self::new(role, "", Geometry::of_rings([ring]));
        let plots = field.plots.iter().map(|plot| {
            let name = [&plot.name, &field.name][usize::from(plot.name.is_empty())];
            Self {
                lane_bearing_deg: plot.lane_bearing_deg,
                ..Self::new(Role::Plot, name, Geometry::of_plot(plot))
            }
        });
        let no_fly = field.no_fly.iter().map(|ring| zone(Role::NoFly, ring));
        let geofence = (!field.geofence.is_empty()).then(|| zone(Role::Geofence, &field.geofence));
        let obstacles = field.obstacles.iter().map(|obstacle| Self {
            height_m: obstacle.height_m,
            radius_m: Some(obstacle.radius_m).filter(|&radius_m| radius_m > 0.0),
            ..Self::new(
                Role::Obstacle,
                &obstacle.name,
                Geometry::of(&obstacle.shape),
            )
        });
        let sensitive = field.sensitive.iter();
        let sensitive = sensitive.map(|it| Self::new(Role::Sensitive, "", Geometry::of(it)));
        (plots.chain(no_fly).chain(geofence))
            .chain(obstacles.chain(sensitive))
            .chain(
                field
                    .sites
                    .iter()
                    .map(|it| Self::new(Role::Site, "", Geometry::of(it))),
            )
            .collect()
    }
}

impl Geometry {
    fn of(shape: &crate::Shape) -> Self {
        match shape {
            crate::Shape::Point(point) => Self::Point(position(point)),
            crate::Shape::Line(line) => Self::LineString(line.iter().map(position).collect()),
            crate::Shape::Area(plot) => Self::of_plot(plot),
        }
    }

    fn of_plot(plot: &Plot) -> Self {
        Self::of_rings([&plot.boundary].into_iter().chain(&plot.holes))
    }

    fn of_rings<'a>(rings: impl IntoIterator<Item = &'a Vec<LatLon>>) -> Self {
        let closed = |ring: &Vec<LatLon>| {
            let closing = ring.first().filter(|&first| Some(first) != ring.last());
            ring.iter().chain(closing).map(position).collect()
        };
        Self::Polygon(rings.into_iter().map(closed).collect())
    }
}

fn position(at: &LatLon) -> Position {
    [at.lon, at.lat]
}

/// With the attributes that the reader of field files knows.
pub fn to_geojson<'a>(shapes: impl Iterator<Item = &'a Shape>) -> String {
    let feature = |shape: &Shape| {
        let mut properties = json!({"role": shape.role, "name": shape.name});
        if let Some(bearing_deg) = shape.lane_bearing_deg {
            properties["lane_bearing_deg"] = bearing_deg.into();
        }
        if shape.role == Role::Obstacle {
            // With its unit, a height of 0 is level with the ground and not an empty cell.
            let height = shape.height_m.map(|height_m| format!("{height_m} m"));
            properties["height"] = height.unwrap_or("unknown".into()).into();
            properties["radius"] = shape.radius_m.unwrap_or_default().into();
        }
        json!({"type": "Feature", "properties": properties, "geometry": shape.geometry}).to_string()
    };
    let features = Vec::from_iter(shapes.map(feature)).join(",\n");
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{features}\n]}}\n")
}
