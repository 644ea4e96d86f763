//! A field as users give it, in WGS84.

use std::sync::Arc;

use geo::{Area, LineString, Polygon};
use serde::{Deserialize, Serialize};

use super::spot::check_spots;
use super::{Frame, LatLon, Obstacle, Point, Prescription, Shape, Spot, Terrain};
use crate::Result;
use crate::error::refuse;
use crate::limits::{MAX_RADIUS_M, MAX_VERTICES};

/// The ground to survey and the airspace around it. Rings may be open or closed, and wind either way.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Field {
    /// A name for people; any text.
    pub name: String,
    /// The pieces of ground. They may touch or overlap.
    pub plots: Vec<Plot>,
    /// Zones that no leg enters. Ground inside them is not surveyed.
    pub no_fly: Vec<Vec<LatLon>>,
    /// The ring that no leg leaves; empty for none.
    pub geofence: Vec<LatLon>,
    /// Wires, poles, trees and buildings.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<Obstacle>,
    /// Ground that no drift of spray may reach.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sensitive: Vec<Shape>,
    /// Where the crew may stop. With none, all flights are from the UAVs' homes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sites: Vec<Shape>,
    /// What a sprayer is to treat. With none, it treats the whole field.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub spots: Vec<Spot>,
    /// The crop's rows, which the lanes follow.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<Vec<LatLon>>,
    /// From `dem_file`. None for level ground.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) terrain: Option<Arc<Terrain>>,
    /// From `prescription_file`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) prescription: Option<Arc<Prescription>>,
    #[serde(skip_serializing_if = "Readings::is_empty")]
    pub(crate) readings: Readings,
}

/// In words for the summary, how the numbers in the files of heights and rates were taken.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Readings {
    pub model: String,
    pub rates: String,
}

impl Readings {
    fn is_empty(&self) -> bool {
        self.model.is_empty() && self.rates.is_empty()
    }
}

/// A plan stays in force for the same heights and rates, however they were written.
impl PartialEq for Readings {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// One piece of ground.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Plot {
    /// In a job of several fields, what warnings call this one's. Equal plots may differ in it.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The outer ring.
    pub boundary: Vec<LatLon>,
    /// Ponds, yards and woods: never surveyed, and by default not overflown.
    pub holes: Vec<Vec<LatLon>>,
    /// The direction of its lanes, clockwise from north. None leaves that to the job.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lane_bearing_deg: Option<f64>,
}

impl Field {
    /// A field of these plots, with no name, no-fly zone or geofence.
    pub fn new(plots: Vec<Plot>) -> Self {
        Self {
            plots,
            ..Self::default()
        }
    }

    /// The middle of the plots' bounding box, rounded so that it does not depend on their vertices' order.
    pub(crate) fn centre(&self) -> Result<LatLon> {
        self.check_numbers()?;
        let corners = || {
            self.plots
                .iter()
                .flat_map(|plot| plot.boundary.iter().copied())
        };
        let Some(southmost) =
            corners().min_by(|a, b| a.lat.total_cmp(&b.lat).then(a.lon.total_cmp(&b.lon)))
        else {
            refuse!(Field, "the field is empty: it has no boundary");
        };
        let frame = Frame::new(southmost);
        if let Some(far) = corners().find(|&corner| frame.distance_m(corner) > 2.0 * MAX_RADIUS_M) {
            refuse!(
                TooLarge,
                "the field reaches from {southmost} to {far}; the limit is {} km across",
                MAX_RADIUS_M / 500.0
            );
        }
        let (mut low, mut high) = (Point::zero(), Point::zero());
        for Point { x, y } in corners().map(|corner| frame.to_local(corner)) {
            low = Point {
                x: low.x.min(x),
                y: low.y.min(y),
            };
            high = Point {
                x: high.x.max(x),
                y: high.y.max(y),
            };
        }
        let centre = frame.to_wgs84((low + high) / 2.0);
        let rounded = |degrees: f64| (degrees * 1e5).round() / 1e5;
        Ok(LatLon::new(rounded(centre.lat), rounded(centre.lon)))
    }

    /// Refuses what the frame cannot hold.
    pub(crate) fn check_within(&self, frame: Frame) -> Result<()> {
        self.check_numbers()?;
        check_spots(&self.spots, frame)?;
        (self.terrain.iter()).try_for_each(|terrain| terrain.check(frame))?;
        (self.prescription.iter()).try_for_each(|prescription| prescription.check(frame))?;
        self.vertices()
            .try_for_each(|vertex| frame.check_reaches(vertex, "the field's vertex"))
    }

    fn check_numbers(&self) -> Result<()> {
        let count = self.vertices().count();
        if count > MAX_VERTICES {
            refuse!(
                TooLarge,
                "the field has {count} vertices; the limit is {MAX_VERTICES}"
            );
        }
        if self.plots.is_empty() {
            refuse!(Field, "the field is empty: it has no plot");
        }
        if let Some(vertex) = self.vertices().find(|vertex| !vertex.is_on_earth()) {
            refuse!(
                Field,
                "the field has a vertex at {vertex}, which is no latitude and longitude"
            );
        }
        if self.plots.iter().any(|it| {
            it.lane_bearing_deg
                .is_some_and(|it| !(-360.0..=360.0).contains(&it))
        }) {
            refuse!(Field, "a plot's lane bearing is not from -360 to 360°");
        }
        (self.obstacles.iter().enumerate()).try_for_each(|(index, it)| it.check(index))
    }

    fn vertices(&self) -> impl Iterator<Item = LatLon> + '_ {
        let plots = self
            .plots
            .iter()
            .flat_map(|plot| plot.holes.iter().chain([&plot.boundary]));
        let obstacles = self.obstacles.iter().map(|obstacle| &obstacle.shape);
        plots
            .chain(&self.no_fly)
            .chain(&self.rows)
            .chain([&self.geofence])
            .flatten()
            .copied()
            .chain(
                obstacles
                    .chain(&self.sensitive)
                    .chain(&self.sites)
                    .flat_map(Shape::vertices),
            )
    }
}

/// A plan stays in force for the same ground under another name.
impl PartialEq for Plot {
    fn eq(&self, other: &Self) -> bool {
        self.boundary == other.boundary
            && self.holes == other.holes
            && self.lane_bearing_deg == other.lane_bearing_deg
    }
}

impl Plot {
    /// A plot with this outer ring and these holes.
    pub fn new(boundary: Vec<LatLon>, holes: Vec<Vec<LatLon>>) -> Self {
        Self {
            name: String::new(),
            boundary,
            holes,
            lane_bearing_deg: None,
        }
    }

    /// The area inside the boundary, less that of the holes.
    pub fn area_m2(&self) -> f64 {
        self.boundary.first().map_or(0.0, |&first| {
            self.to_local(Frame::new(first)).unsigned_area()
        })
    }

    pub(crate) fn from_local(polygon: &Polygon, frame: Frame) -> Self {
        let ring = |ring: &LineString| ring.coords().map(|&point| frame.to_wgs84(point)).collect();
        Self::new(
            ring(polygon.exterior()),
            polygon.interiors().iter().map(ring).collect(),
        )
    }

    pub(crate) fn to_local(&self, frame: Frame) -> Polygon {
        let holes = self.holes.iter().map(|hole| local_ring(hole, frame));
        Polygon::new(local_ring(&self.boundary, frame), holes.collect())
    }
}

fn local_ring(ring: &[LatLon], frame: Frame) -> LineString {
    ring.iter()
        .map(|&position| frame.to_local(position))
        .collect()
}
