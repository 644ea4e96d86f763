//! A waypoint, as `plan.json` stores it. The format writes 0 for a value that does not apply.

use serde::{Deserialize, Serialize};

use super::{Pass, VehicleKind, is_default};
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
    /// Where a wing or a ground machine faces as it leaves, clockwise from north.
    #[serde(default, skip_serializing_if = "is_default")]
    pub heading_deg: Option<f64>,
    /// Whether a ground machine is away from its gate here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub driving: bool,
    /// Whether the leg that starts here is driven backwards.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reverses: bool,
    /// Whether it only draws the path, so that the mission has no waypoint here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shapes_turn: bool,
    /// Where a wing's turn begins: how far straight ahead the mission has the corner that makes it. Else 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub corner_m: f64,
}

impl Waypoint {
    /// Where it is.
    pub fn position(&self) -> LatLon {
        LatLon::new(self.lat, self.lon)
    }

    /// Whether it is under way: in the air, or away from the gate.
    pub(crate) fn is_aloft(&self) -> bool {
        self.alt_m != 0.0 || self.driving
    }

    /// Whether its keys for steering are in range, and are those that this kind of vehicle has.
    pub(crate) fn suits(&self, kind: VehicleKind) -> bool {
        let has_heading = self
            .heading_deg
            .is_some_and(|it| (0.0..=360.0).contains(&it));
        let drives = self.driving || self.reverses;
        match kind {
            VehicleKind::Multirotor => !drives && !self.shapes_turn && self.corner_m == 0.0,
            VehicleKind::Ground => has_heading && self.alt_m == 0.0 && self.corner_m == 0.0,
            _ => has_heading && !drives && (0.0..1e5).contains(&self.corner_m),
        }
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
