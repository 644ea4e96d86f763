//! The plan, exactly as `plan.json` stores it.

mod check;

use serde::{Deserialize, Serialize};

use crate::config::Settings;
use crate::geometry::{Field, Frame, LatLon, Plot};
use crate::model::Autopilot;

/// The version of `plan.json` that this release writes.
pub const PLAN_FORMAT: u32 = 1;

/// Timed sorties for a fleet, what they achieve, and all that a replan needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The version of this layout.
    pub format: u32,
    /// 1 for a mission's first plan, and one more for each replan.
    pub revision: u32,
    /// The plots less their holes.
    pub field_area_m2: f64,
    /// The part of the field inside no-fly zones, which is not to be surveyed.
    pub no_fly_area_m2: f64,
    /// The part outside them that this plan leaves unsurveyed.
    pub unreachable_area_m2: f64,
    /// The share of the field outside no-fly zones that the sampling cells cover, explored ones included.
    pub coverage: f64,
    /// The share of the same ground that was explored before this plan.
    pub explored_share: f64,
    /// When this plan takes over, on the mission clock.
    pub start_s: f64,
    /// When the last UAV lands, on the mission clock.
    pub makespan_s: f64,
    /// The survey's height above home.
    pub altitude_m: f64,
    /// The ground that one pixel shows.
    pub gsd_cm: f64,
    /// The width of a sampling cell.
    pub lane_spacing_m: f64,
    /// The length of a sampling cell: the camera's trigger distance.
    pub photo_spacing_m: f64,
    /// The least horizontal distance between two airborne UAVs that are not vertically separated.
    pub closest_approach_m: Option<f64>,
    /// What the pilot should know before take-off.
    pub warnings: Vec<String>,
    /// Where the local frame is.
    pub origin: LatLon,
    /// The fleet, lost UAVs included.
    pub uavs: Vec<UavPlan>,
    /// What was photographed before this plan.
    pub explored: Vec<Strip>,
    /// The ground of `unreachable_area_m2`.
    pub unreachable: Vec<Plot>,
    /// The field as it was given.
    pub field: Field,
    /// The settings as they were given.
    pub settings: Settings,
}

/// One UAV's part of a plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UavPlan {
    /// Letters, digits and `_`.
    pub id: String,
    /// Where it takes off and lands.
    pub home: LatLon,
    /// Its speed, after the camera's limit.
    pub speed_mps: f64,
    /// The firmware that its missions are made for.
    pub autopilot: Autopilot,
    /// Its charge, from 0 to 1, when the plan takes over.
    pub battery: f64,
    /// The earliest that it can take off, on the mission clock.
    pub ready_s: f64,
    /// Whether it is out of the mission. A lost UAV has no sortie.
    pub lost: bool,
    /// Its flights in order, with a battery swap between them.
    pub sorties: Vec<Sortie>,
}

/// One flight. It ends at home, and starts there unless the UAV was airborne at a replan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sortie {
    /// Motion between these is straight and even.
    pub waypoints: Vec<Waypoint>,
}

/// A corner of a sortie.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Waypoint {
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
    /// Height above home.
    pub alt_m: f64,
    /// When the UAV gets here, on the mission clock.
    pub arrive_s: f64,
    /// When it leaves, having turned and waited.
    pub depart_s: f64,
    /// The part of the stay that is a wait for another UAV.
    pub wait_s: f64,
    /// Whether the camera runs on the leg that starts here.
    pub survey: bool,
}

/// A photographed stretch of a survey leg, from one photo to another.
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
}

impl Waypoint {
    /// Where it is.
    pub fn position(&self) -> LatLon {
        LatLon::new(self.lat, self.lon)
    }
}

impl Sortie {
    /// When it starts, on the mission clock.
    pub fn start_s(&self) -> f64 {
        self.waypoints.first().map_or(0.0, |first| first.arrive_s)
    }

    /// When it has landed, on the mission clock.
    pub fn end_s(&self) -> f64 {
        self.waypoints.last().map_or(0.0, |last| last.depart_s)
    }

    /// The distance over the ground.
    pub fn length_m(&self) -> f64 {
        self.waypoints.windows(2).map(length_m).sum()
    }

    /// How many photos it takes: one at each end of a survey leg, and at most this far apart between.
    pub fn photos(&self, photo_spacing_m: f64) -> usize {
        let legs = self.waypoints.windows(2).filter(|pair| pair[0].survey);
        legs.map(|pair| (length_m(pair) / photo_spacing_m - 1e-4).ceil() as usize + 1)
            .sum()
    }

    /// Whether it starts in the air.
    pub fn starts_airborne(&self) -> bool {
        self.waypoints
            .first()
            .is_some_and(|first| first.alt_m > 0.0)
    }
}

fn length_m(pair: &[Waypoint]) -> f64 {
    Frame::new(pair[0].position()).distance_m(pair[1].position())
}
