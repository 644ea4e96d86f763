//! The planned timeline, read both ways: a UAV's state at a time, and the time at a UAV's progress.
//!
//! `reckoned_s` is dead reckoning along the route, and `reached_s` refines it by heights and waits for the
//! lateness. `latest_s` errs forwards, so that doubt about progress causes no replan for a battery.

use super::filter::NOISE_M;
use super::map_matching::{LONGEST_GAP_S, RouteLeg};
use super::phase::ground_threshold_m;
use super::tracker::{LEVEL_M, Tracker};
use crate::geometry::Frame;
use crate::pipeline::UavStart;
use crate::plan::{Plan, Sortie, UavPlan, Waypoint};
use crate::vehicle::Segment;

/// Where the plan has a UAV at this time, and with what charge.
pub fn state_at(uav: &UavPlan, time_s: f64, plan: &Plan, frame: Frame) -> UavStart {
    let model = plan.model_of(&uav.id);
    let swap_s = model.vehicle.swap_s;
    let parked = UavStart {
        battery: uav.battery,
        ready_s: uav.ready_s,
        aloft: uav.stopped_at.map(|at| (at, 0.0)),
        ..UavStart::parked(&uav.id, Some(uav.home))
    };
    let has_begun = |sortie: &Sortie| sortie.start_s() < time_s || sortie.starts_airborne();
    let Some(index) = uav.sorties.iter().rposition(has_begun) else {
        return parked;
    };
    let sortie = &uav.sorties[index];
    let needs_swap =
        !sortie.starts_airborne() && sortie.whole_drain_s(&model) > model.usable_s(uav.battery);
    let charge = if index == 0 && !needs_swap {
        uav.battery
    } else {
        1.0
    };
    let charge = plan
        .takeoff_charge(sortie)
        .map_or(charge, |it| it.min(charge));
    let battery = model.charge_after(charge, sortie.drain_s([0.0, time_s], &model));
    let Some(pair) = sortie
        .waypoints
        .windows(2)
        .find(|pair| time_s < pair[1].arrive_s)
    else {
        // It has landed. If it was to fly again, the swap is under way.
        let gets_fresh_battery = index + 1 < uav.sorties.len() || time_s >= sortie.end_s() + swap_s;
        return if gets_fresh_battery {
            UavStart {
                battery: 1.0,
                ready_s: sortie.end_s() + swap_s,
                ..parked
            }
        } else {
            UavStart { battery, ..parked }
        };
    };
    let share = ((time_s - pair[0].depart_s) / (pair[1].arrive_s - pair[0].depart_s).max(1e-9))
        .clamp(0.0, 1.0);
    let leg = frame.leg(pair[0].position(), pair[1].position());
    let height_m = pair[0].alt_m + (pair[1].alt_m - pair[0].alt_m) * share;
    let is_driving = pair[0].driving || pair[1].driving && share > 0.0;
    let aloft = (height_m != 0.0 || is_driving)
        .then(|| (frame.to_wgs84(leg.at(share * leg.length_m())), height_m));
    let worked = sortie.work_legs().filter(|_| is_driving);
    let earlier_m = if index == 0 { uav.worked_m } else { 0.0 };
    UavStart {
        aloft,
        heading_deg: heading_deg(&pair[0], &pair[1], share, plan),
        worked_m: worked.fold(earlier_m, |sum_m, it| {
            sum_m + it.length_m() * it.share_at(time_s).min(1.0)
        }),
        battery,
        ..parked
    }
}

/// Where a steered vehicle faces, this share of the way along a leg.
fn heading_deg(from: &Waypoint, to: &Waypoint, share: f64, plan: &Plan) -> Option<f64> {
    let (from_deg, to_deg) = from.heading_deg.zip(to.heading_deg)?;
    let pivots = plan.settings.vehicle.steering.min_turn_radius_m == Some(0.0);
    let turn_deg = (to_deg - from_deg + 180.0).rem_euclid(360.0) - 180.0;
    Some(from_deg + if pivots { 0.0 } else { share * turn_deg })
}

impl Tracker {
    /// The time on the timeline at which the UAV is this far along its current sortie.
    fn time_at_s(&self, along_m: f64) -> f64 {
        let Some(sortie) = self.sortie() else {
            return self.end_s();
        };
        let time_s = || {
            let leg = self
                .matcher
                .leg_at(along_m)
                .filter(|_| self.progress.has_begun)?;
            let share = (along_m - leg.from_m) / leg.line.length_m();
            Some(sortie.leg_from(leg.waypoint)?.time_at_s(share.min(1.0)))
        };
        time_s().unwrap_or(sortie.start_s())
    }

    /// The latest time on the timeline that the UAV may have reached. It goes by the greatest
    /// hypothesis, as the least lags by seconds after a turn into a lane close by, and allows for noise,
    /// as a fix a metre short of a climb or a wait would put all of that still ahead.
    pub fn latest_s(&self, clock_s: f64) -> f64 {
        let bound = self.progress.bound;
        self.time_at_s(bound.matched_m().max(self.progress.along_m)) + bound.unseen_s(clock_s)
    }

    /// The time on the timeline that the UAV has reached by dead reckoning from its last match, if it
    /// has flown on for `unseen_s` since its last fix.
    pub fn reckoned_s(&self, unseen_s: f64) -> f64 {
        let end_s = self.sortie().map_or(f64::INFINITY, Sortie::end_s);
        (self.time_at_s(self.progress.along_m) + self.progress.unmatched_s + unseen_s).min(end_s)
    }

    /// The time on the timeline during a take-off or a landing, which only the height tells.
    fn climbed_s(&self) -> Option<f64> {
        let (sortie, height_m) = self.sortie().zip(self.height_m)?;
        let first_top = sortie.waypoints.get(1)?;
        let last_top = sortie.waypoints.iter().nth_back(1)?;
        let is_below = |top: &Waypoint| {
            (ground_threshold_m(top.alt_m)..top.alt_m - LEVEL_M).contains(&height_m)
        };
        let along_m = self.progress.along_m;
        if self.progress.has_begun && self.is_at_route_end() && is_below(last_top) {
            Some(sortie.end_s() - self.model.time_s(Segment::Landing { height_m }))
        } else if along_m < NOISE_M && !sortie.starts_airborne() && is_below(first_top) {
            Some(first_top.arrive_s - self.model.climb_s(first_top.alt_m - height_m))
        } else {
            None
        }
    }

    /// Whether the timeline of its sortie is running. That is from lift-off, before the sortie counts as begun.
    pub fn is_under_way(&self) -> bool {
        self.progress.has_begun || self.climbed_s().is_some()
    }

    /// The best estimate of the time that the UAV has reached. In a planned wait, the one nearest to `expected_s`.
    pub fn reached_s(&self, expected_s: f64, unseen_s: f64) -> f64 {
        let waited_s = || {
            let wait = self
                .wait_near()
                .filter(|_| self.progress.unmatched_s + unseen_s < LONGEST_GAP_S)?;
            Some(expected_s.max(wait.arrive_s).min(wait.depart_s))
        };
        let by_height_s = self.climbed_s().map(|time_s| time_s + unseen_s);
        by_height_s
            .or_else(waited_s)
            .unwrap_or_else(|| self.reckoned_s(unseen_s))
    }

    /// The planned wait in the air at the place where the UAV was last matched.
    pub fn wait_near(&self) -> Option<&Waypoint> {
        let waypoints = &self.sortie()?.waypoints;
        let is_near = |leg: &&RouteLeg| (leg.from_m - self.progress.along_m).abs() < self.noise_m();
        let mut stays = self.matcher.legs.iter().filter(is_near).flat_map(|leg| {
            let start = waypoints[leg.waypoint].position();
            // A change of layer is two waypoints, one above the other.
            let before = waypoints[..=leg.waypoint].iter().rev();
            before.take_while(move |at| at.position() == start)
        });
        stays.find(|at| at.wait_s > 0.0 && at.is_aloft())
    }

    /// A planned wait that the UAV seems to have passed, though too little time has gone by since the
    /// replan. It flies on until its new mission is uploaded, and so may overshoot the place of the wait.
    pub fn unfinished_wait(&self, clock_s: f64) -> Option<&Waypoint> {
        let sortie = self.sortie().filter(|it| it.starts_airborne())?;
        let matched_s = self.time_at_s(self.progress.along_m);
        let mut soonest_s = sortie.start_s();
        let mut passed = sortie
            .waypoints
            .iter()
            .take_while(|at| at.depart_s <= matched_s);
        passed.find(|at| {
            soonest_s += at.wait_s;
            at.wait_s > 0.0 && clock_s < soonest_s
        })
    }

    /// The time until its last landing, if all goes as planned from here.
    pub fn time_left_s(&self, clock_s: f64) -> f64 {
        let reached_s = match self.sortie() {
            Some(sortie) if !self.progress.has_begun => sortie.start_s().min(clock_s),
            _ => self.reckoned_s(0.0),
        };
        self.end_s() - self.climbed_s().unwrap_or(reached_s)
    }

    fn end_s(&self) -> f64 {
        self.uav().sorties.last().map_or(0.0, Sortie::end_s)
    }
}
