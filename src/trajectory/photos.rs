//! Keeps every photo the camera's interval after the one before, and turns a lane's first along it.
//!
//! The autopilot shoots at a leg's start, at each trigger distance, and at its end, however recent
//! the last photo. Three remedies, the cheapest first: a slightly shorter trigger distance moves the
//! last of those away from the end; of two photos in one place, the one that ends a leg is left
//! out; and where neither helps, the UAV holds before it shoots.

use std::f64::consts::PI;

use super::SortiePath;
use crate::geometry::{distance_m, turn_rad};
use crate::model::{Autopilot, Corner, FlightModel, Payload};
use crate::routing::Pose;

/// How far from its predicted place a photo may fall: on any leg, and per metre of it.
const PLACE_ERROR_M: f64 = 0.5;
const DRIFT_M_PER_M: f64 = 0.004;
/// By how much the time from a waypoint to its photo varies.
const COMMAND_LAG_S: f64 = 0.08;
/// For a wider margin, a shorter trigger distance may add this share of photos to a leg, and one more.
const EXTRA_PHOTOS: f64 = 0.1;
/// Two photos stand for each other if they are this share of a cell apart, or less.
const SAME_PLACE_CELLS: f64 = 0.25;
/// A longer approach is flown nose first.
const LONGEST_SIDEWAYS_M: f64 = 100.0;
const LONGEST_LINK_CELLS: f64 = 2.0;
/// `MPC_YAWRAUTO_ACC`. PX4 waits at a waypoint until it has turned to its yaw.
const YAW_ACCEL_DPS2: f64 = 20.0;

/// What the camera needs at a waypoint, besides a photo at each end of a survey leg.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shutter {
    /// For the leg that starts here. 0 is the cell's length.
    pub trigger_m: f64,
    /// Before the photo here.
    pub hold_s: f64,
    /// The leg that ends here has no last photo.
    pub skips_photo: bool,
    /// The UAV turns along the leg that starts here while it approaches.
    pub faces_leg: bool,
}

struct Photographer<'a> {
    payload: &'a Payload,
    /// Photos go by how the autopilot flies, whatever motion the plan is timed with.
    model: FlightModel,
}

impl SortiePath {
    /// Sets each point's [`Shutter`].
    pub fn plan_photos(&mut self, payload: &Payload) {
        let photographer = Photographer {
            payload,
            model: self.model.as_flown(),
        };
        // The last photo's point, and the least time since.
        let (mut last, mut since_s) = (0, f64::INFINITY);
        for index in 0..self.points.len() {
            let starts_work = self.points[index].survey;
            let ends_work = index > 0 && self.points[index - 1].survey;
            if index > 0 {
                let corner = self.corner(index);
                since_s += photographer.model.least_leg_s(corner.before_m);
                if let Some(stops) = photographer.model.photo_stops.filter(|_| ends_work) {
                    let hops = stops.hops(corner.before_m);
                    let hop_m = corner.before_m / hops;
                    self.points[index - 1].shutter.trigger_m = if hops > 1.0 { hop_m } else { 0.0 };
                    since_s = photographer.model.least_leg_s(hop_m);
                } else if ends_work {
                    let shares_photo = index > 1 && self.points[index - 2].survey;
                    let trigger =
                        photographer.trigger(self.corner(index - 1), corner, shares_photo);
                    self.points[index - 1].shutter.trigger_m = trigger.unwrap_or(0.0);
                    since_s = if trigger.is_some() { since_s } else { 0.0 };
                }
                self.points[index].shutter.faces_leg =
                    starts_work && photographer.has_time_to_turn(self, index);
            }
            if !starts_work && !ends_work {
                continue;
            }
            let early_s = payload.min_interval_s - since_s;
            // A DJI aircraft stops here in any case, so a hold costs it little.
            let is_same_place = self.model.vehicle.autopilot != Autopilot::Dji
                && distance_m(self.points[last].at, self.points[index].at)
                    <= SAME_PLACE_CELLS * payload.cell.length_m;
            if early_s > 0.0 && is_same_place && !starts_work {
                self.points[index].shutter.skips_photo = true;
                continue;
            } else if early_s > 0.0 && is_same_place && !self.points[last].survey {
                self.points[last].shutter.skips_photo = true;
            } else if early_s > 0.0 {
                // ArduPilot holds for whole seconds.
                self.points[index].shutter.hold_s = early_s.ceil();
            }
            (last, since_s) = (index, 0.0);
        }
    }

    fn corner(&self, index: usize) -> Corner {
        let before = index
            .checked_sub(1)
            .map(|index| Pose::leaving(&self.leg(index)));
        let hover = Pose::hovering(self.points[index].at);
        before
            .unwrap_or(hover)
            .corner(Pose::entering(&self.leg(index)))
    }
}

impl Photographer<'_> {
    /// The trigger distance for the leg between two corners: 0 if the cell's length serves, and None
    /// if with any the last triggered photo may come too near to the end.
    fn trigger(&self, entry: Corner, exit: Corner, shares_photo: bool) -> Option<f64> {
        let (length_m, cell_m) = (exit.before_m, self.payload.cell.length_m);
        let (interval_s, vehicle) = (self.payload.min_interval_s, &self.model.vehicle);
        let needed_m = self
            .model
            .last_stretch_m(entry, exit, interval_s + COMMAND_LAG_S);
        // The autopilot shoots at its first check past the distance, and measures on from there.
        let step_m = vehicle.speed_mps / vehicle.autopilot.trigger_rate_hz();
        let margin_m = |spacing_m: f64, doubt_m: f64| {
            let (count, rest_m) = ((length_m / spacing_m).floor(), length_m % spacing_m);
            (rest_m - count * doubt_m - needed_m).min(spacing_m - rest_m)
        };
        let wanted_m = (PLACE_ERROR_M + DRIFT_M_PER_M * length_m)
            .min((cell_m - needed_m) / 3.0)
            .max(PLACE_ERROR_M);
        // Half a step short of a whole number of them, the spacing does not hang on rounding.
        let best_up_to = |longest_m: f64| {
            let thrifty_m = length_m / ((1.0 + EXTRA_PHOTOS) * length_m / longest_m + 1.0);
            let least_m = (vehicle.speed_mps * interval_s + step_m).max(cell_m / 2.0);
            let steps = (least_m / step_m).ceil() as u32..=(longest_m / step_m + 1e-6) as u32;
            let (mut best_m, mut trigger_m) = (0.0, None);
            for spacing_m in steps.rev().map(|steps| f64::from(steps) * step_m) {
                if best_m
                    >= if spacing_m < thrifty_m {
                        PLACE_ERROR_M
                    } else {
                        wanted_m
                    }
                {
                    break;
                } else if margin_m(spacing_m, 0.0) > best_m {
                    (best_m, trigger_m) =
                        (margin_m(spacing_m, 0.0), Some(spacing_m - step_m / 2.0));
                }
            }
            trigger_m
        };
        // A leg that has no first photo of its own gets one more along its length.
        let denser = shares_photo.then(|| best_up_to(length_m / (length_m / cell_m).ceil()));
        denser.flatten().or_else(|| {
            if interval_s == 0.0
                || length_m < cell_m - PLACE_ERROR_M
                || margin_m(cell_m, step_m) >= wanted_m
            {
                Some(0.0)
            } else if length_m <= cell_m {
                Some(cell_m + 2.0 * PLACE_ERROR_M)
            } else {
                best_up_to(cell_m)
            }
        })
    }

    /// Whether facing along the leg from this point, on the way to it, costs no time.
    fn has_time_to_turn(&self, path: &SortiePath, index: usize) -> bool {
        if self.model.vehicle.autopilot == Autopilot::Dji {
            // It turns at the waypoint, and does so before the photo only where that matters.
            return !self.payload.works_in_corners;
        }
        let (entry, exit) = (path.corner(index - 1), path.corner(index));
        // An approach that photographs keeps its own heading, unless it is a mere link to a lane.
        let longest_m = match path.points[index - 1].survey {
            true => (LONGEST_LINK_CELLS * self.payload.cell.width_m).min(exit.after_m / 2.0),
            false => LONGEST_SIDEWAYS_M,
        };
        if exit.before_m > longest_m {
            return false;
        } else if self.model.vehicle.autopilot == Autopilot::Ardupilot {
            return true;
        }
        let turned_rad = index.checked_sub(2).map_or(PI, |before| {
            turn_rad(
                path.leg(before).heading_rad(),
                path.leg(index).heading_rad(),
            )
        });
        let yaw_deg = turned_rad.to_degrees();
        let yaw_s = 2.0 * (yaw_deg / YAW_ACCEL_DPS2).sqrt();
        let corners_s = self.model.turn_s(entry) + self.model.turn_s(exit);
        self.model.cruise_s(exit.before_m) + corners_s / 2.0 >= yaw_s
    }
}
