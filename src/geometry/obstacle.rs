//! Things that stand on the ground, as users give them, in WGS84.

use geo::{Buffer, LineString, MultiPolygon};
use serde::{Deserialize, Serialize};

use super::offset::round_style;
use super::ring::enclosed;
use super::site::less;
use super::union::union_all;
use super::{Frame, LatLon, Leg, Plot};
use crate::Result;
use crate::error::refuse;

/// The width that a bare point or line is given, so that it is an area like any other.
const THINNEST_M: f64 = 0.01;
const MAX_SIZE_M: f64 = 10_000.0;

/// Where something lies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shape {
    /// A pole, a tree or a beehive.
    Point(LatLon),
    /// A wire, a hedge or a stream.
    Line(Vec<LatLon>),
    /// A building, a wood or a neighbour's crop.
    Area(Plot),
}

/// A wire, a pole, a tree or a building. Flight keeps `airspace.obstacle_clearance_m` from it, sideways or above.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Obstacle {
    /// What warnings call it; may be empty.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// Where it stands.
    pub shape: Shape,
    /// Its top above the ground. An obstacle with no height is never overflown.
    #[serde(default)]
    pub height_m: Option<f64>,
    /// How far it reaches beyond its shape, as a tree's crown does.
    #[serde(default)]
    pub radius_m: f64,
}

impl Shape {
    /// The point, or all the vertices.
    pub fn vertices(&self) -> Box<dyn Iterator<Item = LatLon> + '_> {
        match self {
            Self::Point(point) => Box::new([*point].into_iter()),
            Self::Line(line) => Box::new(line.iter().copied()),
            Self::Area(plot) => Box::new(
                plot.boundary
                    .iter()
                    .chain(plot.holes.iter().flatten())
                    .copied(),
            ),
        }
    }

    /// A line's straight parts. Other shapes have none.
    pub(super) fn spans(&self, frame: Frame) -> Vec<Leg> {
        let Self::Line(line) = self else {
            return Vec::new();
        };
        (line.array_windows())
            .map(|&[from, to]| frame.leg(from, to))
            .collect()
    }

    /// All the ground within `radius_m` of this shape. Errors and warnings call it `name`.
    pub(crate) fn footprint(
        &self,
        radius_m: f64,
        frame: Frame,
        name: &str,
        warnings: &mut Vec<String>,
    ) -> Result<MultiPolygon> {
        let style = round_style(radius_m.max(THINNEST_M));
        if let Self::Area(plot) = self {
            let mut area = |ring: &Vec<LatLon>| enclosed(ring, frame, name, warnings);
            let holes: Vec<_> = plot.holes.iter().map(&mut area).collect::<Result<_>>()?;
            let area = less(area(&plot.boundary)?, &union_all(&holes, "holes")?);
            let has_radius = radius_m > 0.0;
            return Ok(if has_radius {
                area.buffer_with_style(style)
            } else {
                area
            });
        }
        let mut points: Vec<_> = self.vertices().map(|it| frame.to_local(it)).collect();
        points.dedup_by(|a, b| super::distance_m(*a, *b) < THINNEST_M);
        Ok(match points[..] {
            [] => refuse!(Field, "{name} is empty: it has no vertex"),
            [point] => super::offset::disc(point, radius_m.max(THINNEST_M)).into(),
            _ => LineString::new(points).buffer_with_style(style),
        })
    }
}

impl Obstacle {
    /// An obstacle with no name that reaches no further than its shape.
    pub fn new(shape: Shape, height_m: Option<f64>) -> Self {
        Self {
            name: String::new(),
            shape,
            height_m,
            radius_m: 0.0,
        }
    }

    /// What messages call the obstacle at this index of a field's.
    pub(crate) fn label(&self, index: usize) -> String {
        match self.name.as_str() {
            "" => format!("obstacle {index}"),
            name => format!("the obstacle {name:?}"),
        }
    }

    pub(super) fn check(&self, index: usize) -> Result<()> {
        for (what, size_m) in [("height", self.height_m), ("radius", Some(self.radius_m))] {
            if let Some(size_m) = size_m.filter(|it| !(0.0..=MAX_SIZE_M).contains(it)) {
                refuse!(
                    Field,
                    "{} has a {what} of {size_m} m; it must be from 0 to {MAX_SIZE_M} m",
                    self.label(index)
                );
            }
        }
        Ok(())
    }
}
