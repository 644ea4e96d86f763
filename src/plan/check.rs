//! Checks a plan that was read from a file, so that nothing later has to doubt its numbers.

use super::{Plan, Sortie, Stop, Strip, Waypoint};
use crate::Result;
use crate::config::check_uav_id;
use crate::error::refuse;
use crate::geometry::Frame;
use crate::limits::MAX_UAVS;
use crate::payload::WIDEST_CELL_M;
use crate::vehicle::{Autopilot, Battery};

/// Far beyond any mission, and far below where sums of times lose their milliseconds.
const LATEST_S: f64 = 1e10;

impl Plan {
    pub(crate) fn check(&self) -> Result<()> {
        self.settings.check()?;
        let frame = Frame::new(self.origin);
        if !self.origin.is_on_earth() || !is_time(self.start_s) || !is_time(self.makespan_s) {
            refuse!(
                File,
                "the plan's origin, start_s or makespan_s is out of range"
            );
        }
        self.field.check_within(frame)?;
        let is_strip = |strip: &Strip| strip.has_sound_cell() && is_rate(strip.rate_l_ha);
        if !self.settings.could_give(self.cell(), self.dosing)
            || !self.explored.iter().all(is_strip)
        {
            refuse!(
                File,
                "the plan has a lane or photo spacing that is out of range"
            );
        }
        self.explored
            .iter()
            .flat_map(|strip| [strip.from, strip.to])
            .try_for_each(|end| frame.check_reaches(end, "an explored strip"))?;
        if self.uavs.len() > MAX_UAVS {
            refuse!(
                TooLarge,
                "the plan has {} UAVs; the limit is {MAX_UAVS}",
                self.uavs.len()
            );
        }
        self.check_day()?;
        let effector = self.settings.payload().effector();
        for (index, uav) in self.uavs.iter().enumerate() {
            let id = &uav.id;
            check_uav_id(id)?;
            if self.uavs[..index].iter().any(|other| other.id == *id) {
                refuse!(File, "the plan has two UAVs named {id}");
            }
            if (uav.autopilot == Autopilot::Dji) != self.settings.vehicle_of(id).dji().is_some() {
                refuse!(
                    File,
                    "the autopilot of {id} is not the one in the plan's settings"
                );
            }
            if uav.kind != self.settings.kind_of(id)
                || uav.kind.is_steered() && uav.autopilot != Autopilot::Ardupilot
            {
                refuse!(
                    File,
                    "the kind of {id} is not the one in the plan's settings"
                );
            }
            if let Some(place) = uav.stopped_at {
                frame.check_reaches(place, "a machine that has stopped")?;
            }
            if !(uav.sorties.iter().flat_map(|it| &it.waypoints)).all(|it| it.suits(uav.kind)) {
                refuse!(File, "a waypoint of {id} does not suit its kind of vehicle");
            }
            if !(0.0..1e9).contains(&uav.worked_m) {
                refuse!(File, "the worked_m of {id} is out of range");
            }
            if !(0.0..=1.0).contains(&uav.battery)
                || !is_time(uav.ready_s)
                || !(1e-6..=1e3).contains(&uav.speed_mps)
                || !uav.home.is_on_earth()
                || uav.gimbal_pitch_deg != effector.gimbal_pitch_deg()
                || uav.pump != effector.output()
                || uav.home_elevation_m.is_some_and(|it| it.abs() > 1e5)
            {
                refuse!(
                    File,
                    "the battery, ready_s, speed, gimbal, pump or home of {id} is out of range"
                );
            }
            let waypoints = || uav.sorties.iter().flat_map(|sortie| &sortie.waypoints);
            let times_s =
                || waypoints().flat_map(|waypoint| [waypoint.arrive_s, waypoint.depart_s]);
            if !times_s().all(is_time) || !times_s().is_sorted() {
                refuse!(File, "the times of {id} do not run forward");
            }
            if !uav.sorties.iter().all(is_whole) {
                refuse!(
                    File,
                    "a sortie of {id} is cut short, or has a height that is out of range"
                );
            }
            let is_trigger =
                |trigger_m: f64| trigger_m == 0.0 || (0.1..WIDEST_CELL_M).contains(&trigger_m);
            if !waypoints()
                .all(|waypoint| is_trigger(waypoint.trigger_m) && is_time(waypoint.hold_s))
                || uav.acceptance_radius_m != 0.0
                    && !(1.0..WIDEST_CELL_M).contains(&uav.acceptance_radius_m)
            {
                refuse!(
                    File,
                    "a trigger_m, a hold_s or the acceptance_radius_m of {id} is out of range"
                );
            }
            let is_metered = |at: &Waypoint| {
                is_rate(at.rate_l_ha)
                    && (0.0..=1.0).contains(&at.flow_share)
                    && (0.0..=1e3).contains(&at.speed_mps)
            };
            if !waypoints().all(is_metered) {
                refuse!(
                    File,
                    "a rate_l_ha, a flow_share or a speed_mps of {id} is out of range"
                );
            }
            // Ways round an obstacle at the limit reach a little past it.
            if let Some(far) = waypoints().map(|waypoint| waypoint.position()).find(|&at| {
                !at.is_on_earth() || frame.distance_m(at) > 2.0 * crate::limits::MAX_RADIUS_M
            }) {
                refuse!(File, "{id} has a waypoint at {far}, far from the field");
            }
        }
        Ok(())
    }
}

impl Plan {
    fn check_day(&self) -> Result<()> {
        let is_stop = |stop: &Stop| {
            stop.pads.len() == self.uavs.len()
                && stop
                    .pads
                    .iter()
                    .chain([&stop.place])
                    .all(|at| at.is_on_earth())
                && [stop.drive_m, stop.ready_s, stop.leave_s]
                    .into_iter()
                    .all(is_time)
        };
        let is_placed = |sortie: &Sortie| {
            sortie
                .site
                .map_or(self.stops.is_empty(), |it| it < self.stops.len())
                && sortie.pad_elevation_m.is_none_or(|it| it.abs() < 1e5)
        };
        let is_battery = |it: &Battery| (0.0..=1.0).contains(&it.charge) && is_time(it.landed_s);
        if !(self.stops.iter().all(is_stop)
            && self.sorties().all(is_placed)
            && self.batteries.iter().all(is_battery))
        {
            refuse!(
                File,
                "a stop, a sortie's site or a battery of the plan is out of range"
            );
        }
        Ok(())
    }
}

fn is_time(time_s: f64) -> bool {
    (0.0..LATEST_S).contains(&time_s)
}

fn is_rate(rate_l_ha: f64) -> bool {
    // The leg of a hover is very short for what it gets.
    (0.0..=1e8).contains(&rate_l_ha)
}

fn is_whole(sortie: &Sortie) -> bool {
    let is_landed = sortie
        .waypoints
        .last()
        .is_some_and(|last| !last.is_aloft() && !last.survey && !last.mid_leg);
    is_landed
        && sortie.waypoints.len() >= 2
        && sortie
            .waypoints
            .iter()
            .all(|waypoint| (-2e4..1e5).contains(&waypoint.alt_m))
}
