//! A target of spot treatment: a patch of weeds, or a tree.

use geo::orient::Direction;
use geo::{Centroid, MultiPoint, MultiPolygon, Orient};
use serde::{Deserialize, Serialize};

use super::{Frame, Point, Shape, disc};
use crate::Result;
use crate::error::refuse;
use crate::limits::{MAX_RATE_L_HA, MAX_SPOT_VERTICES, MAX_SPOTS};

/// A point with no radius is taken to be this large.
const LEAST_RADIUS_M: f64 = 0.2;
const LARGEST_RADIUS_M: f64 = 1000.0;

/// Ground that is to be treated, in a job that leaves the rest of the field alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spot {
    /// What warnings call it; any text.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// Where it is.
    pub shape: Shape,
    /// How far it reaches round a point or a line.
    #[serde(default)]
    pub radius_m: f64,
    /// None for the job's rate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate_l_ha: Option<f64>,
}

impl Spot {
    /// A spot with no name and no rate of its own.
    pub fn new(shape: Shape, radius_m: f64) -> Self {
        Self {
            name: String::new(),
            shape,
            radius_m,
            rate_l_ha: None,
        }
    }

    /// Anticlockwise, as a union needs it.
    pub(crate) fn area(&self, frame: Frame) -> MultiPolygon {
        let radius_m = self.radius_m.max(LEAST_RADIUS_M);
        match &self.shape {
            Shape::Area(plot) => plot.to_local(frame).orient(Direction::Default).into(),
            Shape::Point(at) => disc(frame.to_local(*at), radius_m).into(),
            // An empty line has no ground.
            line => (line.footprint(radius_m, frame, "", &mut Vec::new()))
                .unwrap_or_else(|_| MultiPolygon::empty()),
        }
    }

    pub(crate) fn centre(&self, frame: Frame) -> Option<Point> {
        match &self.shape {
            Shape::Area(plot) => plot.to_local(frame).centroid(),
            other => {
                MultiPoint::from_iter(other.vertices().map(|at| frame.to_local(at))).centroid()
            }
        }
        .map(|it| it.0)
    }

    /// Its name, or else its number among the job's, from 1.
    pub(crate) fn label(&self, index: usize) -> String {
        match self.name.as_str() {
            "" => format!("no. {}", index + 1),
            name => format!("{name:?}"),
        }
    }
}

pub(super) fn check_spots(spots: &[Spot], frame: Frame) -> Result<()> {
    let vertices = || spots.iter().flat_map(|it| it.shape.vertices());
    if spots.len() > MAX_SPOTS || vertices().count() > MAX_SPOT_VERTICES {
        refuse!(
            TooLarge,
            "the job has {} spots; the limit is {MAX_SPOTS}, with {MAX_SPOT_VERTICES} vertices",
            spots.len()
        );
    }
    let is_sound = |it: &Spot| {
        (0.0..=LARGEST_RADIUS_M).contains(&it.radius_m)
            && it
                .rate_l_ha
                .is_none_or(|it| it > 0.0 && it <= MAX_RATE_L_HA)
    };
    if let Some(index) = spots.iter().position(|it| !is_sound(it)) {
        refuse!(
            Field,
            "the radius or the rate of the spot {} is out of range",
            spots[index].label(index)
        );
    }
    vertices().try_for_each(|at| frame.check_reaches(at, "a spot"))
}
