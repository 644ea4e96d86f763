//! The plan, exactly as `plan.json` stores it.

mod check;
mod dosing;
mod legs;
mod views;
mod warning;

use serde::{Deserialize, Serialize};

pub use self::dosing::Dosing;
pub(crate) use self::legs::SortieLeg;
pub(crate) use self::views::{ENOUGH_VIEWS, Views};
pub(crate) use self::warning::Warning;
use crate::config::Settings;
use crate::geometry::{Field, Frame, Ground, LatLon, Plot};
use crate::payload::{Pump, litres};
use crate::vehicle::{Autopilot, Course, FlightModel};

/// The version of `plan.json` that this release writes.
pub const PLAN_FORMAT: u32 = 2;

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
    /// The share of the same ground that is in nine photos or more. Plans of format 1 have none.
    #[serde(default)]
    pub nine_view_share: Option<f64>,
    /// Only a spraying plan has this. Its `coverage` is of the ground inside the buffer.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dosing: Option<Dosing>,
    /// The share of the same ground that was explored before this plan. A pass of a cross-hatch counts half.
    pub explored_share: f64,
    /// When this plan takes over, on the mission clock.
    pub start_s: f64,
    /// When the last UAV lands, on the mission clock.
    pub makespan_s: f64,
    /// The work's height: above the ground with an elevation model, and else above home.
    pub altitude_m: f64,
    /// The ground that one pixel shows; 0 in a spraying plan.
    pub gsd_cm: f64,
    /// The width of a sampling cell, or the swath.
    pub lane_spacing_m: f64,
    /// The length of a sampling cell: the camera's trigger distance, unless a waypoint has its own. 0 in a spraying plan.
    pub photo_spacing_m: f64,
    /// The least horizontal distance between two airborne UAVs that are not vertically separated.
    pub closest_approach_m: Option<f64>,
    /// How far off its time any UAV may be against another and keep the separation; at most an hour.
    #[serde(default)]
    pub timing_margin_s: f64,
    /// What the pilot should know before take-off.
    pub warnings: Vec<String>,
    /// Where the local frame is.
    pub origin: LatLon,
    /// The fleet, lost UAVs included.
    pub uavs: Vec<UavPlan>,
    /// What was photographed or sprayed before this plan.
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
    /// The height of that place in the elevation model, if there is one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub home_elevation_m: Option<f64>,
    /// Its top speed, after the camera's limit.
    pub speed_mps: f64,
    /// The firmware that its missions are made for.
    pub autopilot: Autopilot,
    /// How near to a waypoint counts as there. 0 leaves that to the autopilot.
    #[serde(default)]
    pub acceptance_radius_m: f64,
    /// What its missions set the gimbal to, if the settings say. -90 is straight down.
    #[serde(default, skip_serializing_if = "is_default")]
    pub gimbal_pitch_deg: Option<f64>,
    /// How its missions switch the pump, if it sprays.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pump: Option<Pump>,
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
    /// Motion between these is timed as straight and even. What a corner loses is a stay at it.
    pub waypoints: Vec<Waypoint>,
}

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
}

impl Strip {
    pub(crate) fn is_sprayed(&self) -> bool {
        self.rate_l_ha > 0.0
    }
}

impl Plan {
    /// Whether more than one UAV flies, so that the timing margin matters.
    pub fn is_flown_together(&self) -> bool {
        self.uavs
            .iter()
            .filter(|uav| !uav.sorties.is_empty())
            .count()
            > 1
    }

    pub(crate) fn is_spraying(&self) -> bool {
        self.dosing.is_some()
    }

    /// None for level ground.
    pub(crate) fn ground(&self) -> Option<Ground> {
        Some(Ground::new(
            self.field.terrain.as_ref()?,
            Frame::new(self.origin),
        ))
    }

    /// The model that this UAV's sorties were timed with.
    pub(crate) fn model_of(&self, id: &str) -> FlightModel {
        match self.field.prescription {
            Some(_) => self.settings.for_field(&self.field).model_of(id),
            None => self.settings.model_of(id),
        }
    }

    /// A line for each take-off that must wait for other UAVs. No mission item holds a UAV on the
    /// ground, so its pilot keeps these.
    pub fn takeoff_delays(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for uav in &self.uavs {
            let mut ready_s = uav.ready_s.max(self.start_s);
            for (sortie, number) in uav.sorties.iter().zip(1..) {
                let (id, start_s) = (&uav.id, sortie.start_s());
                let delay_s = start_s - ready_s;
                if delay_s > 0.5 && !sortie.starts_airborne() {
                    lines.push(format!(
                        "{id} waits {delay_s:.0} s, and starts sortie {number} at {start_s:.0} s"
                    ));
                }
                ready_s = sortie.end_s() + self.settings.vehicle_of(id).swap_s;
            }
        }
        lines
    }

    /// Whether other settings would call for the same plan. A plan of format 1 is not redone only
    /// because the default motion has changed since.
    pub(crate) fn suits(&self, settings: &Settings) -> bool {
        self.settings.plans_like(settings)
            || self.format == 1 && self.settings.plans_like(&settings.with_paper_motion())
    }
}

impl Waypoint {
    /// Where it is.
    pub fn position(&self) -> LatLon {
        LatLon::new(self.lat, self.lon)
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

    /// The part of that with the camera or the pump running.
    pub fn work_m(&self) -> f64 {
        let work = self.waypoints.windows(2).filter(|pair| pair[0].survey);
        work.map(length_m).sum()
    }

    /// How many photos it takes: one at each end of a survey leg, and at most this far apart between.
    pub fn photos(&self, photo_spacing_m: f64) -> usize {
        let count = |leg: SortieLeg| {
            let spacings = leg.length_m() / leg.start.trigger_distance_m(photo_spacing_m);
            (spacings - 1e-4).ceil() as usize + usize::from(!leg.end.skips_photo)
        };
        let legs = self
            .legs()
            .filter(|leg| leg.start.survey && leg.start.rate_l_ha == 0.0 && photo_spacing_m > 0.0);
        legs.map(count).sum()
    }

    /// What it sprays, and so is to be loaded with, at this swath.
    pub fn litres(&self, swath_m: f64) -> f64 {
        (self.legs()).fold(0.0, |sum, leg| {
            sum + litres(leg.start.rate_l_ha, swath_m, leg.length_m())
        })
    }

    /// How much of its UAV's endurance it takes between two times.
    pub(crate) fn drain_s(&self, [from_s, to_s]: [f64; 2], model: &FlightModel) -> f64 {
        let extra_s = |[from, to]: &[Waypoint; 2]| {
            let (time_s, rise_m) = (to.arrive_s - from.depart_s, to.alt_m - from.alt_m);
            let own_s = to.arrive_s.min(to_s) - from.depart_s.max(from_s);
            if own_s <= 0.0 || rise_m <= 0.0 && !model.is_in_wind() {
                return 0.0;
            }
            let step = Frame::new(from.position()).to_local(to.position());
            model.extra_drain_s(Course { step, rise_m }, time_s) * own_s / time_s
        };
        to_s.min(self.end_s()) - from_s.max(self.start_s())
            + self.waypoints.array_windows().map(extra_s).sum::<f64>()
    }

    /// The same for all of it.
    pub(crate) fn whole_drain_s(&self, model: &FlightModel) -> f64 {
        self.drain_s([0.0, f64::INFINITY], model)
    }

    /// Whether it starts in the air.
    pub fn starts_airborne(&self) -> bool {
        self.waypoints
            .first()
            .is_some_and(|first| first.alt_m != 0.0)
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn length_m(pair: &[Waypoint]) -> f64 {
    Frame::new(pair[0].position()).distance_m(pair[1].position())
}
