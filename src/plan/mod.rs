//! The plan, exactly as `plan.json` stores it.

mod check;
mod day;
mod fence;
mod missions;
mod returns;

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::day::Stop;
pub(crate) use crate::config::DAY_S;
use crate::config::Settings;
use crate::geometry::{Field, Frame, Ground, LatLon, Plot};
pub use crate::payload::Dosing;
use crate::payload::{Cell, Material, Payload, Pump};
use crate::sortie::is_default;
pub use crate::sortie::{Conditions, Pass, Sortie, Strip, Waypoint};
use crate::vehicle::{Autopilot, Battery, Course, FlightModel, VehicleKind};
use crate::warning::Warning;

/// The version of `plan.json` that this release writes.
pub const PLAN_FORMAT: u32 = 3;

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
    /// What such a plan applies, and so the unit of its rates and loads.
    #[serde(default, skip_serializing_if = "is_default")]
    pub material: Material,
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
    /// The warnings with their codes and places. A plan from an earlier release has none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub typed_warnings: Vec<Warning>,
    /// Where the local frame is.
    pub origin: LatLon,
    /// The fleet, lost UAVs included.
    pub uavs: Vec<UavPlan>,
    /// The launch sites in their order. Empty if all flights are from the UAVs' homes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stops: Vec<Stop>,
    /// The crew's shared batteries when this plan takes over. Empty if they are not counted.
    #[serde(default, skip_serializing_if = "is_default")]
    pub batteries: Vec<Battery>,
    /// What was photographed or sprayed before this plan.
    pub explored: Vec<Strip>,
    /// The ground of `unreachable_area_m2`.
    pub unreachable: Vec<Plot>,
    /// The indices of the field's spots that do not get their whole dose.
    #[serde(default, skip_serializing_if = "is_default")]
    pub missed_spots: Vec<usize>,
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
    /// What sort of vehicle it is.
    #[serde(default, skip_serializing_if = "is_default")]
    pub kind: VehicleKind,
    /// Where it takes off and lands: in a day of several stops, at the first.
    pub home: LatLon,
    /// The height of that place in the elevation model, if there is one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub home_elevation_m: Option<f64>,
    /// Where a ground machine that is lost stands, if not at its gate.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stopped_at: Option<LatLon>,
    /// How far a ground machine that is under way has worked on its present tank or bin.
    #[serde(default, skip_serializing_if = "is_default")]
    pub worked_m: f64,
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
    /// Whether on ArduPilot each leg of work sets the speed and the gimbal's pitch again. That changes the
    /// items' numbers, so it is false in plans of formats 1 and 2.
    #[serde(default, skip_serializing_if = "is_default")]
    pub repeats_settings: bool,
    /// Its charge, from 0 to 1, when the plan takes over.
    pub battery: f64,
    /// The earliest that it can take off, on the mission clock.
    pub ready_s: f64,
    /// Whether it is out of the mission. A lost UAV has no sortie.
    pub lost: bool,
    /// Its flights in order, with a battery swap between them.
    pub sorties: Vec<Sortie>,
}

/// A take-off that must wait for other UAVs, or for a battery.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TakeoffDelay {
    /// The UAV that waits.
    pub uav: String,
    /// Its sortie, from 1.
    pub sortie: usize,
    /// How long it waits once it is ready.
    pub delay_s: f64,
    /// When it takes off, on the mission clock.
    pub start_s: f64,
    /// Where it waits.
    pub place: LatLon,
}

impl fmt::Display for TakeoffDelay {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{} waits {:.0} s, and starts sortie {} at {:.0} s",
            self.uav, self.delay_s, self.sortie, self.start_s
        )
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

    /// Adds a warning in both of its forms.
    pub fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning.text.clone());
        self.typed_warnings.push(warning);
    }

    pub(crate) fn payload(&self) -> Arc<dyn Payload> {
        self.settings.for_field(&self.field).payload()
    }

    /// Every UAV's sorties.
    pub(crate) fn sorties(&self) -> impl Iterator<Item = &Sortie> {
        self.uavs.iter().flat_map(|uav| &uav.sorties)
    }

    /// The cell that the lanes were laid for.
    pub(crate) fn cell(&self) -> Cell {
        Cell {
            width_m: self.lane_spacing_m,
            length_m: self.photo_spacing_m,
        }
    }

    /// A strip for each leg of work.
    pub(crate) fn planned_strips(&self) -> Vec<Strip> {
        let mut strips = Vec::new();
        for uav in &self.uavs {
            let legs = uav.sorties.iter().flat_map(Sortie::work_legs);
            strips.extend(legs.map(|leg| Strip {
                uav: uav.id.clone(),
                from: leg.start.position(),
                to: leg.end.position(),
                width_m: self.lane_spacing_m,
                photo_spacing_m: self.photo_spacing_m,
                pass: leg.start.pass,
                rate_l_ha: leg.start.rate_l_ha,
                unsure: false,
                conditions: self.conditions([leg.start.depart_s, leg.end.arrive_s], leg.start),
            }));
        }
        strips
    }

    /// What the record says of a leg that applies something, if it is flown at these times of the mission clock.
    pub(crate) fn conditions(&self, times_s: [f64; 2], start: &Waypoint) -> Option<Conditions> {
        let Settings { record, wind, .. } = &self.settings;
        (start.rate_l_ha > 0.0).then(|| Conditions {
            start: record.wall_time(times_s[0]),
            end: record.wall_time(times_s[1]),
            wind_mps: wind.speed_mps,
            wind_from_deg: wind.from_deg,
        })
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
        match self.field.prescription.is_some() || !self.field.spots.is_empty() {
            true => self.settings.for_field(&self.field).model_of(id),
            false => self.settings.model_of(id),
        }
    }

    /// A line for each of [`Self::delayed_takeoffs`].
    pub fn takeoff_delays(&self) -> Vec<String> {
        self.delayed_takeoffs()
            .iter()
            .map(ToString::to_string)
            .collect()
    }

    /// The take-offs that must wait for other UAVs. No mission item holds a UAV on the ground, so its
    /// pilot keeps these.
    pub fn delayed_takeoffs(&self) -> Vec<TakeoffDelay> {
        let mut delays = Vec::new();
        for uav in &self.uavs {
            let mut ready_s = uav.ready_s.max(self.start_s);
            for (sortie, number) in uav.sorties.iter().zip(1..) {
                let stop = sortie.site.and_then(|site| self.stops.get(site));
                if self.settings.crew.day_s.is_some() {
                    ready_s = ready_s.max((sortie.start_s() / DAY_S).floor() * DAY_S);
                }
                let delay_s = sortie.start_s() - stop.map_or(ready_s, |it| it.ready_s.max(ready_s));
                if delay_s > 0.5 && !sortie.starts_airborne() {
                    delays.push(TakeoffDelay {
                        uav: uav.id.clone(),
                        sortie: number,
                        delay_s,
                        start_s: sortie.start_s(),
                        place: uav.pad_of(sortie),
                    });
                }
                ready_s = sortie.end_s() + self.settings.vehicle_of(&uav.id).swap_s;
            }
        }
        delays
    }

    /// Spells out what a stored plan of an earlier format meant by the keys that it lacks.
    pub(crate) fn migrate(&mut self) {
        if self.format < 3 {
            self.settings = self.settings.with_outside_turns();
        }
    }

    /// Whether other settings would call for the same plan. A plan of an earlier format is not redone
    /// only because the default motion or the default turns have changed since.
    pub(crate) fn suits(&self, settings: &Settings) -> bool {
        let is_like = |other: &Settings| self.settings.plans_like(other);
        is_like(settings)
            || self.format == 1 && is_like(&settings.with_paper_motion())
            || self.format == 2 && is_like(&settings.with_outside_turns())
    }
}

impl Sortie {
    /// How much of its UAV's endurance it takes between two times.
    pub(crate) fn drain_s(&self, [from_s, to_s]: [f64; 2], model: &FlightModel) -> f64 {
        let extra_s = |[from, to]: &[Waypoint; 2]| {
            let time_s = to.arrive_s - from.depart_s;
            let rise_m = to.alt_m - from.alt_m;
            let own_s = to.arrive_s.min(to_s) - from.depart_s.max(from_s);
            let is_level_and_calm = rise_m <= 0.0 && !model.is_in_wind();
            if own_s <= 0.0 || is_level_and_calm || model.vehicle.steering.kind.is_steered() {
                return 0.0;
            }
            let step = Frame::new(from.position()).to_local(to.position());
            model.extra_drain_s(Course { step, rise_m }, time_s) * own_s / time_s
        };
        let (start_s, end_s) = (from_s.max(self.start_s()), to_s.min(self.end_s()));
        let laden = self.work_legs().filter(|_| model.load_drain_per_m > 0.0);
        let loads_s = laden.map(|leg| {
            let carried_s = leg.time_at_s(0.5).min(end_s) - start_s;
            model.load_drain_s(leg.start.rate_l_ha, leg.length_m(), carried_s.max(0.0))
        });
        // A ground machine that waits uses next to nothing.
        let waits = (self.waypoints.iter()).filter(|at| at.driving && at.wait_s > 0.0);
        let waits_s = waits.map(|at| (at.depart_s.min(to_s) - at.arrive_s.max(from_s)).max(0.0));
        end_s - start_s - waits_s.sum::<f64>()
            + (self.waypoints.array_windows().map(extra_s).chain(loads_s)).sum::<f64>()
    }

    /// How much of its UAV's endurance the whole sortie takes.
    pub(crate) fn whole_drain_s(&self, model: &FlightModel) -> f64 {
        self.drain_s([0.0, f64::INFINITY], model)
    }
}
