//! A waypoint, as `plan.json` stores it. The format writes 0 for a value that does not apply.

use serde::{Deserialize, Serialize};

use super::{Pass, is_default};
use crate::geometry::LatLon;

/// A corner of a sortie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Waypoint {
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
    /// Height above home: negative down a hill, and 0 only on the ground.
    pub alt_m: f64,
    /// When the UAV gets here, on the mission clock.
    pub arrive_s: f64,
    /// When it leaves, having turned and waited.
    pub depart_s: f64,
    /// The part of the stay that is a wait for another UAV.
    pub wait_s: f64,
    /// Whether the camera or the pump runs on the leg that starts here.
    pub survey: bool,
    /// That leg's trigger distance; 0 for the plan's `photo_spacing_m`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub trigger_m: f64,
    /// How long the UAV holds here so that the camera is ready for the photo, or to brake before a slope.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hold_s: f64,
    /// Whether the survey leg that ends here has no last photo, since another is taken in the same place.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skips_photo: bool,
    /// Whether the UAV turns along the leg that starts here while it approaches.
    #[serde(default, skip_serializing_if = "is_default")]
    pub faces_leg: bool,
    /// The pass that the survey leg which starts here belongs to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pass: Pass,
    /// Whether only the slope changes here. The leg runs on, and the camera with it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mid_leg: bool,
    /// The ground speed from here on, if a slope, the wind or the pump makes it less than the UAV's; else 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub speed_mps: f64,
    /// What the leg that starts here is sprayed with.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rate_l_ha: f64,
    /// The share of the pump's top flow that gives that rate.
    #[serde(default, skip_serializing_if = "is_default")]
    pub flow_share: f64,
}

impl Waypoint {
    /// Where it is.
    pub fn position(&self) -> LatLon {
        LatLon::new(self.lat, self.lon)
    }

    pub(crate) fn is_aloft(&self) -> bool {
        self.alt_m != 0.0
    }

    /// The ground speed from here on, if it is less than the UAV's.
    pub(crate) fn slowed_mps(&self) -> Option<f64> {
        Some(self.speed_mps).filter(|&it| it > 0.0)
    }

    /// The trigger distance on the leg that starts here, in a plan with this photo spacing.
    pub fn trigger_distance_m(&self, photo_spacing_m: f64) -> f64 {
        if self.trigger_m > 0.0 {
            self.trigger_m
        } else {
            photo_spacing_m
        }
    }
}
