//! Work that is done, as `plan.json` stores it.

use serde::{Deserialize, Serialize};

use super::is_default;
use crate::geometry::LatLon;

/// One of the two passes of a cross-hatch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pass {
    /// Also the only pass of any other plan.
    #[default]
    First,
    /// At right angles to the first.
    Second,
    /// A leg that runs along an obstacle, in neither direction, counts for both.
    Both,
}

impl Pass {
    pub(crate) fn serves(self, other: Self) -> bool {
        self == other || self == Self::Both || other == Self::Both
    }
}

/// A stretch of a leg that was sprayed, or photographed from one photo to another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Strip {
    /// The UAV that holds the photos.
    pub uav: String,
    /// The first photo.
    pub from: LatLon,
    /// The last photo.
    pub to: LatLon,
    /// The strip's width.
    pub width_m: f64,
    /// The strip reaches half of this past both ends.
    pub photo_spacing_m: f64,
    /// The pass that it counts for.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pass: Pass,
    /// What it was sprayed with; 0 if it was photographed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rate_l_ha: f64,
    /// Whether it may not have been sprayed after all. It is not sprayed again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unsure: bool,
    /// When it was sprayed, and in what wind. Plans of formats 1 and 2 have none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub conditions: Option<Conditions>,
}

/// What an application record says of a strip, besides its place and its rate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conditions {
    /// When its leg began: in UTC if a flight log shows that, and else as planned, on the local clock.
    pub start: String,
    /// When its leg ended.
    pub end: String,
    /// The wind that it was planned for; 0 if none was given.
    pub wind_mps: f64,
    /// Where that blew from, clockwise from north.
    pub wind_from_deg: f64,
}
