//! Describes the mission as it stands to the planner: what is explored, what is left, and where each UAV is.

use super::filter::{FIX_SIGMA_M, NOISE_M};
use super::job::Request;
use super::mission::Mission;
use super::phase::{AT_HOME_M, ground_threshold_m};
use super::timeline::state_at;
use super::tracker::{LEVEL_M, Tracker};
use super::uav::Uav;
use crate::geometry::{Field, Frame, LatLon, Leg};
use crate::pipeline::{Order, Scope, UavStart};
use crate::plan::Waypoint;
use crate::trajectory::aloft_m;
use crate::{Control, Settings};

/// A UAV that is not held goes on with its old mission for about this long after a replan.
const HANDOVER_S: f64 = 4.0;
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
            .trackers
            .iter()
            .map(|it| self.handed_over(it, clock_s))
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
            control: Control::default(),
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
            scope: Scope::Whole,
            is_set_up: is_anyone_aloft || self.current_stop().is_some(),
            other_pads: Vec::new(),
            batteries: Some(
                self.plan
                    .as_ref()
                    .map_or(Vec::new(), |it| it.batteries_at(clock_s)),
            ),
            left: resumed.map(|_| legs_left(&trackers, request)),
        }
    }

    /// The order with the field, settings and homes of the plan in force. None if nothing has changed.
    pub(super) fn order_without_changes(
        &self,
        fleet: &[UavStart],
        request: &Request,
        clock_s: f64,
    ) -> Option<Order> {
        let plan = self.plan.as_ref()?;
        let as_planned = |uav: &UavStart| {
            let planned = self.tracker_of(&uav.id)?.uav();
            let stands_elsewhere = uav.aloft.is_none() && self.has_moved(planned);
            Some(UavStart {
                home: self.pad_at_stop(&uav.id).or(Some(planned.home)),
                lost: uav.lost || stands_elsewhere,
                ..uav.clone()
            })
        };
        let known: Vec<UavStart> = fleet.iter().filter_map(as_planned).collect();
        (self.has_unplanned_input() || known != fleet)
            .then(|| self.order(&plan.field, &plan.settings, known, request, clock_s))
    }

    /// A UAV's progress when a new plan takes over. A silent one may fly all of its sortie.
    fn handed_over(&self, tracker: &Tracker, clock_s: f64) -> Tracker {
        if self.is_driving() {
            return self.machine_handed_over(tracker, clock_s);
        }
        let is_silent = self.is_silent(&tracker.uav().id);
        let mut tracker = tracker.clone();
        tracker.fly_on(if is_silent {
            f64::MAX
        } else {
            clock_s + HANDOVER_S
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
    pub(super) fn start_of(&self, id: &str, request: &Request, clock_s: f64) -> Option<UavStart> {
        let home = self.home_of(id).filter(|_| !self.is_learning_home(id))?;
        let is_named = |ids: &[String]| ids.iter().any(|named| named == id);
        let mut start = UavStart {
            lost: is_named(&request.lost)
                || !is_named(&request.returned) && (self.is_lost(id) || !self.is_fit(id)),
            is_silent: self.is_silent(id),
            ..UavStart::parked(id, Some(home))
        };
        let tracker = self.tracker_of(id);
        let unseen_s = tracker.and_then(|it| self.unseen_s(it, clock_s));
        let (mut planned_place, mut planned_heading_deg) = (None, None);
        if let Some(tracker) = tracker {
            let expected = state_at(
                tracker.uav(),
                tracker.reckoned_s(unseen_s.unwrap_or(0.0)),
                &tracker.plan,
                tracker.frame,
            );
            planned_place = expected.aloft;
            planned_heading_deg = expected.heading_deg;
            start.battery = expected.battery;
            let landed_s = tracker.sortie().and(tracker.progress.landed_s);
            start.ready_s = landed_s.map_or(tracker.uav().ready_s, |it| {
                it + self.settings.vehicle_of(id).swap_s
            });
        }
        let Some(uav) = self.uavs.get(id) else {
            return Some(start);
        };
        start.error_m = FIX_ERROR_M;
        if self.is_driving() {
            self.place_machine(&mut start, clock_s);
        } else if start.lost && self.has_had_time_to_land(id, home, clock_s) {
            start.aloft = None;
        } else if unseen_s.is_some() && !start.lost {
            start.aloft = planned_place;
        } else {
            start.aloft = self.reported_place(&start, uav, planned_place);
        }
        if self.settings.kind_of(id).is_wing() {
            start.heading_deg = planned_heading_deg;
            // It keeps its height only roughly, and is planned from the one that it is making for.
            let is_cruising = |it: &(LatLon, f64)| it.1 == self.work_height_m();
            let cruise = planned_place.filter(is_cruising);
            start.aloft =
                (start.aloft).map(|(at, height_m)| (at, cruise.map_or(height_m, |it| it.1)));
        }
        start.load_l = start
            .aloft
            .map(|_| tracker.map_or(0.0, |it| self.load_left_l(it, clock_s)));
        let is_swapping = start.aloft.is_none() && tracker.is_some() && clock_s < start.ready_s;
        if let Some(charge) = uav.reports.battery.value().filter(|_| !is_swapping) {
            let drained_s = unseen_s.and(uav.stale_s(clock_s)).unwrap_or(0.0);
            start.battery = tracker.map_or(charge, |it| it.model.charge_after(charge, drained_s));
        }
        Some(start)
    }

    /// The position and height from which an airborne UAV is planned. None if it is on the ground.
    fn reported_place(
        &self,
        start: &UavStart,
        uav: &Uav,
        planned: Option<(LatLon, f64)>,
    ) -> Option<(LatLon, f64)> {
        let (fix, home) = uav.position().zip(start.home)?;
        let tracker = self
            .tracker_of(&start.id)
            .filter(|it| it.progress.has_begun);
        // The routes keep apart, which two noisy fixes beside them may not.
        let on_route = tracker
            .filter(|it| !start.lost && it.paused_at.is_none())
            .and_then(|it| {
                it.wait_near()
                    .map(Waypoint::position)
                    .or(planned.map(|(at, _)| at))
            });
        let at = on_route
            .filter(|&at| uav.is_within(NOISE_M, at) && !self.would_crowd(&start.id, uav, at))
            .unwrap_or(fix);
        let work_m = self.work_height_m();
        let is_hilly = self
            .plan
            .as_ref()
            .is_some_and(|it| it.field.terrain.is_some());
        let planned_m = planned
            .filter(|_| is_hilly)
            .map_or(work_m, |(_, height_m)| height_m);
        let Some(altitude_m) = uav.altitude_m() else {
            let is_away = uav.has_flown && !uav.is_within(AT_HOME_M, home);
            return (tracker.is_some() || is_away).then_some((at, planned_m));
        };
        let above_ground_m = altitude_m - uav.ground_m;
        let by_rangefinder = self
            .settings
            .payload()
            .effector()
            .holds_height_by_rangefinder();
        let height_m = aloft_m(if by_rangefinder {
            above_ground_m
        } else {
            altitude_m
        });
        if uav.phase.is_on_ground() {
            None
        } else if above_ground_m < work_m - LEVEL_M && uav.is_within(NOISE_M, home) {
            // Below the work it climbs or lands over its home, wherever a noisy fix puts it.
            Some((home, height_m))
        } else if above_ground_m < ground_threshold_m(work_m) {
            // It has not landed, so the reading is wrong.
            Some((at, planned_m))
        } else {
            // Its height was right where it really is. On a slope that may be too low where it is taken to be.
            let ground_m = tracker
                .filter(|_| is_hilly)
                .and_then(|it| it.ground_m(at, None));
            let floor_m = ground_m
                .map(|it| it + work_m)
                .filter(|it| it - height_m < 2.0 * LEVEL_M);
            Some((at, floor_m.map_or(height_m, |it| aloft_m(it.max(height_m)))))
        }
    }

    /// Whether a UAV that flew back to this place on its route would come too close to another.
    fn would_crowd(&self, id: &str, uav: &Uav, place: LatLon) -> bool {
        let rules = self.settings.airspace;
        let is_crowded = |other: &Uav| {
            let there = Frame::new(other.position()?);
            let apart_m = there.distance_m(place);
            let is_level =
                (other.altitude_m()? - uav.altitude_m()?).abs() < rules.vertical_separation_m;
            let is_nearer = apart_m + FIX_SIGMA_M < there.distance_m(uav.position()?);
            Some(is_level && is_nearer && apart_m < rules.separation_m + FIX_SIGMA_M)
        };
        let mut others = self
            .uavs
            .iter()
            .filter(|it| it.0 != id && !it.1.phase.is_on_ground());
        others.any(|it| is_crowded(it.1) == Some(true))
    }

    /// What a UAV still carries, if it was loaded with what its current sortie needs.
    fn load_left_l(&self, tracker: &Tracker, clock_s: f64) -> f64 {
        let legs = self.handed_over(tracker, clock_s).legs;
        let own = legs
            .iter()
            .filter(|leg| leg.sortie == tracker.progress.sortie);
        own.map(|leg| leg.credit().load_left_l).sum()
    }
}

fn legs_left(trackers: &[Tracker], request: &Request) -> Vec<(String, Leg)> {
    let mut left = Vec::new();
    for tracker in trackers {
        let id = &tracker.uav().id;
        for leg in &tracker.legs {
            let parts = if request.discard.contains(id) {
                vec![leg.line]
            } else {
                leg.credit().left
            };
            left.extend(parts.into_iter().map(|part| (id.clone(), part)));
        }
    }
    left
}
