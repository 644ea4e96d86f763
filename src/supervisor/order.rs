//! Writes the mission as it stands as an order for a plan.

use super::job::Request;
use super::live::Mission;
use super::timeline::state_at;
use super::track::{FIX_SIGMA_M, NOISE_M};
use super::tracker::{AT_HOME_M, LEVEL_M, UavTracker, landed_below_m};
use super::triggers::Reason;
use crate::Settings;
use crate::geometry::{Field, Frame, LatLon, Leg};
use crate::pipeline::{Order, UavStart};
use crate::plan::{Plan, Waypoint};
use crate::trajectory::aloft_m;

/// A battery that has once fallen behind its plan is counted this much lower than it reports.
const SAG_ALLOWANCE: f64 = 0.03;

/// A sprayer that is not held goes on with its old mission for about this long after a replan.
const SPRAYS_ON_S: f64 = 4.0;
/// The others give a lost UAV this much more room.
const FIX_ERROR_M: f64 = 3.0 * FIX_SIGMA_M;

impl Mission {
    pub(super) fn order(
        &self,
        field: &Field,
        settings: &Settings,
        fleet: Vec<UavStart>,
        request: &Request,
        clock_s: f64,
    ) -> Order {
        let origin = self.origin_for(field, settings);
        let frame = Frame::new(origin);
        let trackers: Vec<_> = self
            .trackers()
            .map(|(uav, tracker)| self.handed_over(&uav.id, tracker, clock_s))
            .collect();
        let mut explored = self.explored_by(&trackers);
        explored.retain(|strip| {
            let is_near = [strip.from, strip.to]
                .into_iter()
                .all(|end| frame.check_reaches(end, "").is_ok());
            is_near && !request.restart && !request.discard.contains(&strip.uav)
        });
        // The old lanes are kept while they are being flown, or are part of a pattern half done.
        let is_anyone_aloft = fleet.iter().any(|uav| !uav.lost && uav.aloft.is_some());
        let resumed = self.plan.as_ref().filter(|plan| {
            let is_under_way = is_anyone_aloft || !explored.is_empty() && plan.field == *field;
            is_under_way
                && !request.restart
                && plan.origin == origin
                && plan.settings.lays_lanes_like(settings)
        });
        Order {
            control: crate::Control::default(),
            field: field.clone(),
            settings: settings.clone(),
            origin,
            revision: self
                .plan
                .as_ref()
                .map_or(1, |plan| plan.revision.saturating_add(1)),
            start_s: self
                .plan
                .as_ref()
                .map_or(0.0, |plan| self.waited_s(clock_s).max(plan.start_s)),
            fleet,
            explored,
            left: resumed.map(|plan| legs_left(plan, &trackers, request)),
        }
    }

    /// The same with the field, settings and homes of the plan in force. None if nothing has changed.
    pub(super) fn order_without_changes(
        &self,
        fleet: &[UavStart],
        request: &Request,
        clock_s: f64,
    ) -> Option<Order> {
        let plan = self.plan.as_ref()?;
        let as_planned = |uav: &UavStart| {
            let (planned, _) = self.tracker_of(&uav.id)?;
            let stands_elsewhere = uav.aloft.is_none() && self.has_moved(planned);
            Some(UavStart {
                home: Some(planned.home),
                lost: uav.lost || stands_elsewhere,
                ..uav.clone()
            })
        };
        let known: Vec<UavStart> = fleet.iter().filter_map(as_planned).collect();
        (self.has_unplanned_input() || known != fleet)
            .then(|| self.order(&plan.field, &plan.settings, known, request, clock_s))
    }

    /// A UAV's progress when a new plan takes over. A silent one may fly all of its sortie.
    fn handed_over(&self, id: &str, tracker: &UavTracker, clock_s: f64) -> UavTracker {
        let mut tracker = tracker.clone();
        tracker.fly_on(if self.is_silent(id) {
            f64::MAX
        } else {
            clock_s + SPRAYS_ON_S
        });
        tracker
    }

    /// The frame stays where it is, unless it is configured elsewhere or cannot hold the field.
    fn origin_for(&self, field: &Field, settings: &Settings) -> LatLon {
        let kept = self
            .frame()
            .filter(|&frame| field.check_within(frame).is_ok())
            .map(|frame| frame.origin());
        settings
            .origin
            .position()
            .or(kept)
            .or_else(|| field.centre().ok())
            .unwrap_or(LatLon::new(0.0, 0.0))
    }

    /// A UAV as it is now: what it reports, and for the rest what the plan expects. None if it has no home yet.
    pub(super) fn start_of(
        &self,
        id: &str,
        reason: &Reason,
        request: &Request,
        clock_s: f64,
    ) -> Option<UavStart> {
        let home = self.home_of(id)?;
        let is_named = |ids: &[String]| ids.iter().any(|named| named == id);
        let lost = is_named(&request.lost)
            || !is_named(&request.returned) && (self.is_lost(id) || !self.is_fit(id));
        let mut start = UavStart {
            lost,
            is_silent: self.is_silent(id),
            ..UavStart::parked(id, Some(home))
        };
        let (mut is_flying, mut is_swapping) = (false, false);
        let (mut load_l, mut expected_m, mut on_route) = (None, None, None);
        if let Some((plan, (uav, tracker))) = self.plan.as_ref().zip(self.tracker_of(id)) {
            let expected = state_at(uav, tracker.planned_s(uav), plan, Frame::new(plan.origin));
            let swapped_s = tracker
                .stage
                .landed_s
                .map(|landed_s| landed_s + self.settings.vehicle_of(id).swap_s);
            let has_sortie = tracker.stage.sortie < uav.sorties.len();
            is_flying = tracker.stage.has_taken_off;
            on_route = (tracker.wait_near(uav).map(Waypoint::position))
                .or(expected.aloft.map(|(at, _)| at))
                .filter(|_| is_flying && !lost && !tracker.is_paused());
            start.battery = expected.battery;
            load_l = Some(
                self.handed_over(id, tracker, clock_s)
                    .load_l(plan.lane_spacing_m),
            );
            expected_m = expected
                .aloft
                .filter(|_| plan.field.terrain.is_some())
                .map(|(_, height_m)| height_m);
            start.ready_s = swapped_s.filter(|_| has_sortie).unwrap_or(uav.ready_s);
            is_swapping = !is_flying && clock_s < start.ready_s;
        }
        let Some(seen) = self.uavs.get(id) else {
            return Some(start);
        };
        let altitude_m = self.settings.work_altitude_m();
        // The routes keep apart, which two noisy fixes beside them may not.
        let position = on_route.filter(|&at| seen.is_within(NOISE_M, at));
        start.aloft = seen
            .position
            .map(|fix| position.unwrap_or(fix))
            .and_then(|at| match seen.altitude_m {
                Some(height_m) => {
                    let above_m = height_m - seen.ground_m;
                    let has_rangefinder = self.settings.pump().is_some_and(|pump| pump.rangefinder);
                    let own_m = if has_rangefinder { above_m } else { height_m };
                    // Below the work it climbs or lands over its home, wherever a noisy fix puts it.
                    let is_over_home =
                        above_m < altitude_m - LEVEL_M && seen.is_within(NOISE_M, home);
                    (above_m >= landed_below_m(altitude_m))
                        .then_some((if is_over_home { home } else { at }, aloft_m(own_m)))
                }
                None => (is_flying || seen.has_flown && !seen.is_within(AT_HOME_M, home))
                    .then_some((at, expected_m.unwrap_or(altitude_m))),
            });
        start
            .aloft
            .take_if(|_| lost && self.has_had_time_to_land(id, home, clock_s));
        start.error_m = FIX_ERROR_M;
        start.load_l = start.aloft.map(|_| load_l.unwrap_or(0.0));
        if let Some(battery) = seen
            .battery
            .filter(|_| !is_swapping || start.aloft.is_some())
        {
            let sags = start.aloft.is_some() && *reason == Reason::Battery(id.into());
            start.battery = (battery - if sags { SAG_ALLOWANCE } else { 0.0 }).max(0.0);
        }
        Some(start)
    }
}

fn legs_left(plan: &Plan, trackers: &[UavTracker], request: &Request) -> Vec<(String, Leg)> {
    let mut left = Vec::new();
    for (uav, tracker) in plan.uavs.iter().zip(trackers) {
        for survey in &tracker.legs {
            let parts = if request.discard.contains(&uav.id) {
                vec![survey.leg]
            } else {
                survey.left(plan.photo_spacing_m)
            };
            left.extend(parts.into_iter().map(|leg| (uav.id.clone(), leg)));
        }
    }
    left
}
