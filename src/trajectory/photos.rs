//! Keeps every photo the camera's interval after the one before, and turns a lane's first along it.
//!
//! The autopilot shoots at a leg's start, at each trigger distance, and at its end, however recent
//! the last photo. Three remedies, the cheapest first: a slightly shorter trigger distance moves the
//! last of those away from the end; of two photos in one place, the one that ends a leg is left
//! out; and where neither helps, the UAV holds before it shoots.

use std::f64::consts::{FRAC_PI_2, PI};

use super::SortiePath;
use crate::firmware::{self, Behaviour, Yaw};
use crate::geometry::{Point, distance_m, turn_rad};
use crate::payload::{Cell, Trigger};
use crate::routing::Pose;
use crate::vehicle::{Corner, FlightModel};

/// How far from its predicted place a photo may fall on any leg.
const PLACE_ERROR_M: f64 = 0.5;
/// The steps in which a trigger distance is tried, unless the autopilot's checks set them.
const FINE_GRID_M: f64 = 0.1;
/// By how much the time from a waypoint to its photo varies.
const COMMAND_LAG_S: f64 = 0.12;
/// For a wider margin, a shorter trigger distance may add this share of photos to a leg, and one more.
const EXTRA_PHOTOS: f64 = 0.1;
/// Two photos stand for each other if they are this share of a cell apart, or less.
const SAME_PLACE_CELLS: f64 = 0.25;
/// Photos that are left out are this far apart, so that no ground loses many of its views.
const SKIPS_APART_CELLS: f64 = 4.0;
/// A hold begins within the acceptance radius. For this long the UAV creeps on, and may trigger.
const SETTLING_S: f64 = 2.0;
/// A longer approach is flown nose first.
const LONGEST_SIDEWAYS_M: f64 = 100.0;
const LONGEST_LINK_CELLS: f64 = 2.0;

/// What the camera needs at a waypoint, besides a photo at each end of a survey leg.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shutter {
    /// For the leg that starts here, if it is not the cell's length.
    pub trigger_m: Option<f64>,
    /// Before the photo here.
    pub hold_s: f64,
    /// The leg that ends here has no last photo.
    pub skips_photo: bool,
    /// The UAV turns along the leg that starts here while it approaches.
    pub faces_leg: bool,
}

struct PhotoPlanner {
    cell: Cell,
    trigger: Trigger,
    firmware: Behaviour,
    /// What a metre east and a metre north measure to the autopilot.
    autopilot_scale: Point,
    /// Photos go by how the autopilot flies, whatever motion the plan is timed with.
    model: FlightModel,
}

impl PhotoPlanner {
    /// None if the path's payload has no trigger.
    fn of(path: &SortiePath) -> Option<Self> {
        let writer = path.writer.as_ref()?;
        let work = writer.payload.profile();
        let firmware = firmware::of(&path.model).behaviour();
        let radius_m = firmware.trigger_checks.earth_radius_m;
        Some(Self {
            cell: work.cell,
            trigger: work.trigger?,
            firmware,
            autopilot_scale: writer.frame.origin().metres_on_sphere(radius_m),
            model: path.model.as_flown(),
        })
    }
}

impl SortiePath {
    /// Sets each point's [`Shutter`].
    pub fn plan_photos(&mut self) {
        let Some(planner) = PhotoPlanner::of(self) else {
            return;
        };
        self.points
            .iter_mut()
            .for_each(|point| point.shutter = Shutter::default());
        // The last photo's point, and the least time since.
        let mut last = 0;
        let mut since_s = f64::INFINITY;
        let mut skipped: Vec<Point> = Vec::new();
        for index in 0..self.points.len() {
            let starts_work = self.points[index].survey;
            let ends_work = index > 0 && self.points[index - 1].survey;
            if index > 0 {
                let corner = self.corner(index);
                since_s += planner.model.least_leg_s(corner.before_m);
                if let Some(stops) = planner.model.photo_stops.filter(|_| ends_work) {
                    let hops = stops.hops(corner.before_m);
                    let hop_m = corner.before_m / hops;
                    self.points[index - 1].shutter.trigger_m = (hops > 1.0).then_some(hop_m);
                    since_s = planner.model.least_leg_s(hop_m);
                } else if ends_work {
                    let (entry, exit) = (
                        self.entry(index - 1),
                        self.exit(index, planner.autopilot_scale),
                    );
                    let flown_through =
                        planner.trigger(entry, exit, self.shared_ends(index - 1, planner.cell));
                    let held = || planner.trigger(entry, Corner::at_rest(exit.before_m), 0);
                    let trigger = flown_through.or_else(held);
                    self.points[index - 1].shutter.trigger_m =
                        trigger.filter(|&it| it != planner.cell.length_m);
                    since_s = match (flown_through, trigger) {
                        (Some(_), _) => since_s,
                        (None, Some(_)) => 0.0,
                        (None, None) => -SETTLING_S,
                    };
                }
                self.points[index].shutter.faces_leg =
                    starts_work && planner.has_time_to_turn(self, index);
            }
            if !starts_work && !ends_work {
                continue;
            }
            let early_s = planner.trigger.min_interval_s - since_s;
            let at = self.points[index].at;
            let cells_to = |other: Point| distance_m(other, at) / planner.cell.length_m;
            // A hold costs little where the aircraft stops in any case.
            let may_skip = early_s > 0.0
                && !planner.firmware.stops_at_waypoints
                && cells_to(self.points[last].at) <= SAME_PLACE_CELLS
                && skipped
                    .iter()
                    .all(|&other| cells_to(other) >= SKIPS_APART_CELLS);
            if may_skip && !starts_work {
                self.points[index].shutter.skips_photo = true;
                skipped.push(at);
                continue;
            } else if may_skip && !self.points[last].survey {
                self.points[last].shutter.skips_photo = true;
                skipped.push(at);
            } else if early_s > 0.0 {
                // ArduPilot holds for whole seconds.
                self.points[index].shutter.hold_s = early_s.ceil();
            }
            (last, since_s) = (index, 0.0);
        }
    }

    /// How many of the two ends of a leg of work have one photo for it and the next leg.
    fn shared_ends(&self, index: usize, cell: Cell) -> u32 {
        let near_m = SAME_PLACE_CELLS * cell.length_m;
        let is_work = |leg: Option<usize>| {
            leg.and_then(|it| self.points.get(it))
                .is_some_and(|it| it.survey)
        };
        let joins = |side: isize| {
            let [next, beyond] = [side, 2 * side].map(|step| index.checked_add_signed(step));
            is_work(next)
                || is_work(beyond) && next.is_some_and(|link| self.leg(link).length_m() <= near_m)
        };
        u32::from(joins(-1)) + u32::from(joins(1))
    }

    /// The corner into a leg of work. A change of layer is a leg at right angles to it.
    fn entry(&self, index: usize) -> Corner {
        let corner = self.corner(index);
        let point = &self.points[index];
        let before_m = index
            .checked_sub(1)
            .map_or(0.0, |it| self.points[it].raised_m);
        match before_m.max(point.wait_raised_m) {
            0.0 if point.wait_s + point.shutter.hold_s > 0.0 => {
                Corner::new(0.0, 0.0, corner.after_m)
            }
            0.0 => corner,
            fall_m => Corner::new(fall_m, FRAC_PI_2, corner.after_m),
        }
    }

    /// The corner out of one, with the leg's length as the autopilot measures it.
    fn exit(&self, index: usize, scale: Point) -> Corner {
        let corner = self.corner(index);
        let point = &self.points[index];
        let step = point.at - self.points[index - 1].at;
        let before_m = (step.x * scale.x).hypot(step.y * scale.y);
        match point.raised_m + point.wait_raised_m {
            0.0 => Corner { before_m, ..corner },
            rise_m => Corner::new(before_m, FRAC_PI_2, rise_m),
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

impl PhotoPlanner {
    /// The trigger distance for the leg between two corners. None if with any distance the last
    /// triggered photo may come too near to the end.
    fn trigger(&self, entry: Corner, exit: Corner, shared_ends: u32) -> Option<f64> {
        let length_m = exit.before_m;
        let cell_m = self.cell.length_m;
        let interval_s = self.trigger.min_interval_s;
        let needed_m = self
            .model
            .last_stretch_m(entry, exit, interval_s + COMMAND_LAG_S);
        // The autopilot shoots at its first check past the distance, and measures on from there.
        let checks = &self.firmware.trigger_checks;
        let step_m = self.model.vehicle.speed_mps / checks.rate_hz;
        let margin_m = |spacing_m: f64, error_m: f64| {
            let count = (length_m / spacing_m).floor();
            let rest_m = length_m % spacing_m;
            (rest_m - count * error_m - needed_m).min(spacing_m - rest_m)
        };
        let wanted_m = (PLACE_ERROR_M + checks.drift_m_per_m * length_m)
            .min((cell_m - needed_m) / 3.0)
            .max(PLACE_ERROR_M);

        let grid_m = if checks.is_regular {
            step_m
        } else {
            FINE_GRID_M
        };
        let best_up_to = |longest_m: f64, least_margin_m: f64| {
            let thrifty_m = length_m / ((1.0 + EXTRA_PHOTOS) * length_m / longest_m + 1.0);
            let least_m =
                (self.model.peak_mps(entry, exit) * interval_s + step_m).max(cell_m / 3.0);
            let steps = (least_m / grid_m).ceil() as u32..=(longest_m / grid_m + 1e-6) as u32;
            let mut best_m = 0.0;
            let mut trigger_m = None;
            for spacing_m in steps.rev().map(|steps| f64::from(steps) * grid_m) {
                if best_m
                    >= if spacing_m < thrifty_m {
                        PLACE_ERROR_M
                    } else {
                        wanted_m
                    }
                {
                    break;
                } else if margin_m(spacing_m, 0.0) > best_m {
                    (best_m, trigger_m) = (
                        margin_m(spacing_m, 0.0),
                        Some(spacing_m - step_m * checks.mean_overshoot),
                    );
                }
            }
            trigger_m.filter(|_| best_m >= least_margin_m)
        };
        // A leg gets one more photo along its length for each end that it shares.
        let denser = |more: u32| {
            best_up_to(
                length_m / ((length_m / cell_m).floor() + f64::from(more)),
                wanted_m,
            )
        };
        (1..=shared_ends).rev().find_map(denser).or_else(|| {
            if interval_s == 0.0
                || length_m < cell_m - PLACE_ERROR_M
                || margin_m(cell_m, step_m) >= wanted_m
            {
                Some(cell_m)
            } else if length_m <= cell_m {
                Some(cell_m + 2.0 * PLACE_ERROR_M)
            } else {
                best_up_to(cell_m, PLACE_ERROR_M)
            }
        })
    }

    /// Whether facing along the leg from this point, on the way to it, costs no time.
    fn has_time_to_turn(&self, path: &SortiePath, index: usize) -> bool {
        if let Yaw::AtWaypoint = self.firmware.yaw {
            // That always costs time, so it is done before the photo only where the heading matters.
            return !self.trigger.works_in_corners;
        }
        let (entry, exit) = (path.corner(index - 1), path.corner(index));
        // An approach that photographs keeps its own heading, unless it is a mere link to a lane.
        let longest_m = match path.points[index - 1].survey {
            true => (LONGEST_LINK_CELLS * self.cell.width_m).min(exit.after_m / 2.0),
            false => LONGEST_SIDEWAYS_M,
        };
        if exit.before_m > longest_m {
            return false;
        }
        let Yaw::BeforeGoingOn { accel_dps2 } = self.firmware.yaw else {
            return true;
        };
        let turned_rad = index.checked_sub(2).map_or(PI, |before| {
            turn_rad(
                path.leg(before).heading_rad(),
                path.leg(index).heading_rad(),
            )
        });
        let yaw_deg = turned_rad.to_degrees();
        let yaw_s = 2.0 * (yaw_deg / accel_dps2).sqrt();
        let corners_s = self.model.turn_s(entry) + self.model.turn_s(exit);
        self.model.cruise_s(exit.before_m) + corners_s / 2.0 >= yaw_s
    }
}
