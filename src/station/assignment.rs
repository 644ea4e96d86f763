//! What the runner tells each UAV to fly.

use std::fmt;

use serde::Serialize;

use super::{Cause, Failure, Takeoff};
use crate::payload::Effector;
use crate::vehicle::Tuning;
use crate::{LatLon, Plan, Sortie, UavPlan, Waypoint};

const SMALLEST_RADIUS_M: f64 = 1.0;

/// The sortie that one UAV is to fly now, with all that an upload needs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Assignment {
    /// The UAV, without its sorties. Its home is this sortie's pad.
    pub uav: UavPlan,
    /// The plan's.
    pub revision: u32,
    /// From 1 within this revision. None if there is nothing to fly.
    pub number: Option<u32>,
    /// How many sorties the UAV has in this revision.
    pub sortie_count: u32,
    /// Empty if there is nothing to fly.
    pub sortie: Sortie,
    /// As in the plan.
    pub photo_spacing_m: f64,
    /// What the UAV is to be loaded with.
    pub litres: f64,
    /// The field's no-fly zones, and the outlines of near obstacles that are never overflown.
    pub no_fly: Vec<Vec<LatLon>>,
    /// The field's geofence; empty for none.
    pub geofence: Vec<LatLon>,
    /// The earliest take-off, as of `issued_s`.
    pub takeoff: Takeoff,
    /// When it was issued, on the station's clock.
    pub issued_s: f64,
    /// What the sortie was timed for.
    #[serde(skip)]
    #[cfg_attr(not(feature = "mavlink"), expect(dead_code))]
    pub(crate) tuning: Tuning,
    /// Why it must not be uploaded, if the message that brought it was unsound.
    #[serde(skip)]
    pub(crate) defect: Option<String>,
}

impl Assignment {
    pub(super) fn new(
        plan: &Plan,
        uav: &UavPlan,
        number: Option<usize>,
        takeoff: Takeoff,
        now_s: f64,
    ) -> Self {
        let mut uav = uav.clone();
        let sorties = std::mem::take(&mut uav.sorties);
        let sortie_count = sorties.len() as u32;
        let sortie = number.and_then(|number| sorties.into_iter().nth(number - 1));
        let sortie = sortie.unwrap_or_default();
        uav.home = uav.pad_of(&sortie);
        uav.home_elevation_m = uav.pad_elevation_m(&sortie);
        Self {
            revision: plan.revision,
            number: number.map(|number| number as u32),
            sortie_count,
            photo_spacing_m: plan.photo_spacing_m,
            litres: sortie.litres(plan.lane_spacing_m),
            no_fly: plan.fenced_zones(),
            geofence: plan.field.geofence.clone(),
            takeoff,
            issued_s: now_s,
            tuning: plan.settings.vehicle_of(&uav.id).as_flown().tuning(),
            defect: None,
            sortie,
            uav,
        }
    }

    /// Whether there is anything to fly.
    pub fn has_work(&self) -> bool {
        !self.sortie.waypoints.is_empty()
    }

    /// The earliest take-off, as of this time.
    pub fn takeoff_at(&self, now_s: f64) -> Takeoff {
        let mut takeoff = self.takeoff;
        if !takeoff.awaits_first {
            takeoff.delay_s = (takeoff.delay_s - (now_s - self.issued_s).max(0.0)).max(0.0);
        }
        takeoff
    }

    /// Fails unless the sortie can be flown. A link checks this before it sends anything: anyone may
    /// publish a sortie, and a NaN would reach an autopilot as latitude 0.
    pub fn check(&self) -> Result<(), Failure> {
        let waypoints = &self.sortie.waypoints;
        let radius_m = self.uav.acceptance_radius_m;
        let is_position = |at: LatLon| at.lat.abs() <= 90.0 && at.lon.abs() <= 180.0;
        let is_amount = |value: f64| value >= 0.0 && (value as f32).is_finite();
        let is_pitch = |pitch_deg: f64| (-90.0..0.0).contains(&pitch_deg);
        let amounts = |at: &Waypoint| {
            [
                at.alt_m.abs(),
                at.wait_s,
                at.hold_s,
                at.trigger_m,
                at.speed_mps,
            ]
        };
        let is_landing = |at: &Waypoint| !at.is_aloft() && !at.survey && at.flow_share == 0.0;
        let zones = self.no_fly.iter().flatten().chain(&self.geofence).copied();
        let mut positions = waypoints.iter().map(Waypoint::position).chain(zones);
        let fault = if waypoints.len() < if self.sortie.starts_airborne() { 2 } else { 3 } {
            "too few waypoints for a flight"
        } else if !waypoints.iter().all(|at| at.suits(self.uav.kind)) {
            "a waypoint that is for another kind of vehicle"
        } else if !is_position(self.uav.home) || !positions.all(is_position) {
            "a position that is not on Earth"
        } else if !waypoints.iter().flat_map(amounts).all(is_amount) {
            "a height that is not a number, or a wait, a trigger distance or a speed that is negative or not a number"
        } else if !self.effector().is_sound() {
            "no photo spacing, or a pump that is out of range"
        } else if !waypoints
            .iter()
            .all(|at| (0.0..=1.0).contains(&at.flow_share))
        {
            "a flow that is out of range"
        } else if !is_amount(radius_m) || radius_m > 0.0 && radius_m < SMALLEST_RADIUS_M {
            "an acceptance radius under 1 m, at which PX4 may miss a waypoint and fly on"
        } else if !self.uav.gimbal_pitch_deg.is_none_or(is_pitch) {
            "a gimbal pitch that is not from -90 to 0"
        } else if !waypoints.last().is_some_and(is_landing) {
            "no landing at its end"
        } else if !is_amount(self.uav.speed_mps) || self.uav.speed_mps == 0.0 {
            "no speed"
        } else {
            return Ok(());
        };
        Err(Cause::NoSortie.because(format!("its sortie has {fault}")))
    }

    pub(crate) fn effector(&self) -> Effector {
        self.uav.effector(self.photo_spacing_m)
    }

    /// The waypoints count too, since a planner that starts afresh numbers its revisions from 1 again.
    pub(crate) fn is_same_flight(&self, other: &Self) -> bool {
        self.revision == other.revision
            && self.number == other.number
            && self.sortie == other.sortie
    }
}

impl fmt::Display for Assignment {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.number.unwrap_or(0);
        write!(out, "sortie {number} of revision {}", self.revision)
    }
}
