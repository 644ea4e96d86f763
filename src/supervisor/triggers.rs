//! When the mission plans by itself, and what keeps it from flapping.

use std::fmt;

use super::driving::AT_GATE_M;
use super::job::{Job, Request};
use super::mission::Mission;
use super::notice::{Notice, NoticeCode};
use super::phase::{AT_HOME_M, FlightPhase};
use super::tracker::Tracker;
use super::uav::Uav;
use crate::plan::{Plan, Sortie};
use crate::{Error, ErrorKind};

/// A UAV that was unavailable must be well this long before it gets work again.
const STEADY_S: f64 = 5.0;
/// Replans that could wait do so until the plan is this old.
const CALM_S: f64 = 20.0;
/// A battery may be this far behind its plan, as a share of a full charge.
const BATTERY_TOLERANCE: f64 = 0.02;
/// Sharing with a UAV that is done must save both this long and this share of the time left.
const WORTHWHILE_S: f64 = 30.0;
const WORTHWHILE_SHARE: f64 = 0.1;
/// Ground that was flown this often and still not seen is left to ground control.
const MAX_FRUITLESS_RETRIES: u32 = 2;

/// Why a plan is made. Each displays as a phrase that explains it.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    NewInput,
    Requested,
    Dropout(String),
    TookOff(String),
    Battery(String),
    Joined(String),
    Moved(String),
    Missed,
    Finished(String),
}

#[derive(Debug, Default)]
pub struct Triggers {
    /// How often the field or the settings have changed.
    pub inputs: u64,
    /// That count when the last finished job was taken. A job that is cancelled leaves it as it is.
    inputs_tried: u64,
    pub failure: Option<Failure>,
    /// What has been tried or passed on to ground control under this plan, and is not again.
    considered: Vec<Reason>,
    fruitless_retries: u32,
}

/// A job that failed is not tried again until something changes.
#[derive(Debug)]
pub struct Failure {
    reasons: Vec<Reason>,
    fit_uavs: Vec<String>,
    retry_s: f64,
}

impl Triggers {
    pub fn note_input(&mut self) {
        self.inputs += 1;
    }

    /// Notes that a job has run to its end, so that neither its input nor an early finish is tried again.
    pub fn note_attempt(&mut self, reason: &Reason, inputs: u64) {
        self.inputs_tried = inputs;
        if matches!(reason, Reason::Finished(_)) {
            self.considered.push(reason.clone());
        }
    }
}

impl Reason {
    fn uav(&self) -> Option<&str> {
        match self {
            Self::NewInput | Self::Requested | Self::Missed => None,
            Self::Dropout(id) | Self::TookOff(id) | Self::Battery(id) => Some(id),
            Self::Joined(id) | Self::Moved(id) | Self::Finished(id) => Some(id),
        }
    }

    /// Whether a plan is needed even if newer input has to be left out of it.
    pub fn is_urgent(&self) -> bool {
        !matches!(self, Self::NewInput | Self::Joined(_) | Self::Moved(_))
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NewInput => write!(out, "the field, the fleet or the settings are new"),
            Self::Requested => write!(out, "ground control asked"),
            Self::Dropout(id) => write!(out, "{id} is unavailable"),
            Self::TookOff(id) => write!(out, "{id} took off on its old mission"),
            Self::Battery(id) => write!(out, "the battery of {id} will not finish its sortie"),
            Self::Joined(id) => write!(out, "{id} has joined"),
            Self::Moved(id) => write!(out, "{id} was carried to a new home"),
            Self::Missed => write!(out, "no UAV was seen on some of the legs"),
            Self::Finished(id) => write!(out, "{id} has finished early"),
        }
    }
}

impl Mission {
    /// The job that the mission wants run, if any. Call it a few times a second while none is running.
    /// The job stays due until it is given to [`Self::finish`] and was not cancelled.
    pub fn due_job(&mut self, now_s: f64) -> Option<Job> {
        let clock_s = self.clock.tick_s(now_s);
        self.notice_silence(clock_s);
        self.follow_lateness(clock_s);
        self.forecast_conflicts(clock_s);
        if !self.is_grounded && self.uavs.keys().any(|id| self.is_awaited(id)) {
            return None;
        }
        let fit_uavs = self.fit_uavs();
        self.triggers
            .failure
            .take_if(|failure| failure.fit_uavs != fit_uavs || clock_s > failure.retry_s);
        let reason = if self.triggers.inputs != self.triggers.inputs_tried {
            self.triggers.failure = None;
            Some(Reason::NewInput).filter(|_| self.plan.is_some() || !fit_uavs.is_empty())
        } else {
            let (allowed, advised): (Vec<_>, Vec<_>) = self
                .reasons(&fit_uavs, clock_s)
                .into_iter()
                .partition(|reason| self.may_act_on(reason));
            advised.into_iter().for_each(|reason| self.advise(reason));
            let failed = self
                .triggers
                .failure
                .as_ref()
                .map_or(&[][..], |failure| &failure.reasons);
            allowed.into_iter().find(|reason| !failed.contains(reason))
        }?;
        self.job(reason, Request::default(), clock_s).ok()
    }

    fn may_act_on(&self, reason: &Reason) -> bool {
        match reason {
            Reason::NewInput => true,
            // A fleet that is still assembling is part of the first plan.
            Reason::Joined(_) if !self.has_anyone_flown() => true,
            Reason::Moved(_) if !self.is_anyone_flying() => true,
            // The ground can wait until the silent UAV is heard again, or written off.
            Reason::Dropout(_) if self.is_anyone_silent_in_flight() => false,
            Reason::Missed if self.triggers.fruitless_retries >= MAX_FRUITLESS_RETRIES => false,
            _ => self.settings.mission.auto_replan,
        }
    }

    fn advise(&mut self, reason: Reason) {
        if !self.triggers.considered.contains(&reason) {
            let uav = reason.uav();
            self.notices.push(Notice {
                // An early finish may gain nothing, which is no cause for alarm.
                is_warning: !matches!(reason, Reason::Joined(_) | Reason::Finished(_)),
                uav: uav.map(str::to_owned),
                place: uav.and_then(|id| self.uavs.get(id)?.position()),
                ..NoticeCode::ReplanAdvised
                    .info(format!("{reason}: call replan to share the ground anew"))
            });
            self.triggers.considered.push(reason);
        }
    }

    /// Every reason to plan, the most pressing first.
    fn reasons(&self, fit_uavs: &[String], clock_s: f64) -> Vec<Reason> {
        let Some(plan) = &self.plan else {
            return Vec::from_iter((!fit_uavs.is_empty()).then_some(Reason::NewInput));
        };
        let is_calm = clock_s - plan.start_s > CALM_S;
        let may_replan = is_calm || !self.is_anyone_flying();
        let mut reasons = Vec::new();
        reasons.extend(self.each_uav(Reason::Dropout, |it| self.has_dropped_out(it)));
        if !is_calm && plan.revision > 1 {
            reasons
                .extend(self.each_uav(Reason::TookOff, |it| self.has_left_unplanned(it, clock_s)));
        }
        if may_replan {
            reasons.extend(self.each_uav(Reason::Battery, |it| self.is_battery_short(it, clock_s)));
        }
        // What was refused is tried again once the fleet has changed.
        reasons.extend(self.has_unplanned_input().then_some(Reason::NewInput));
        // A silent UAV may be flying its old legs, and could not be told of new ones.
        if self.is_anyone_silent_in_flight() {
            return reasons;
        }
        if may_replan {
            reasons.extend(self.each_uav(Reason::Moved, |it| {
                it.has_work_ahead() && self.has_moved(it.uav())
            }));
        }
        let has_missed = self.trackers.iter().any(Tracker::has_missed);
        let is_anyone_busy = self.trackers.iter().any(Tracker::has_work_ahead);
        if has_missed || is_anyone_busy {
            let joined = fit_uavs.iter().filter(|id| self.has_joined(id, clock_s));
            reasons.extend(joined.cloned().map(Reason::Joined));
        }
        if has_missed && !is_anyone_busy {
            reasons.push(Reason::Missed);
        } else if is_calm
            && self.is_anyone_flying()
            && self.time_left_s(clock_s) > 2.0 * WORTHWHILE_S
        {
            let mut finished = self.each_uav(Reason::Finished, |it| self.has_finished(it));
            reasons.extend(finished.find(|reason| !self.triggers.considered.contains(reason)));
        }
        reasons
    }

    /// The reason for each UAV of the plan that is not lost in it and meets the condition.
    fn each_uav(
        &self,
        reason: fn(String) -> Reason,
        condition: impl Fn(&Tracker) -> bool,
    ) -> impl Iterator<Item = Reason> {
        let meeting = self
            .trackers
            .iter()
            .filter(move |it| !it.uav().lost && condition(it));
        meeting.map(move |tracker| reason(tracker.uav().id.clone()))
    }

    /// An unfit UAV matters even with its work done, as its way home is not the one that kept clear of the others.
    fn has_dropped_out(&self, tracker: &Tracker) -> bool {
        let planned = tracker.uav();
        let home_m = if self.is_driving() {
            AT_GATE_M
        } else {
            AT_HOME_M
        };
        let is_away =
            |uav: &Uav| !uav.phase.is_on_ground() && !uav.is_within(home_m, tracker.pad());
        let has_flying_left =
            |other: &Tracker| other.sortie().is_some() && self.is_fit(&other.uav().id);
        let may_cross_others = || {
            tracker.progress.has_begun
                && self.uavs.get(&planned.id).is_some_and(is_away)
                && self.trackers.iter().any(has_flying_left)
        };
        !self.is_fit(&planned.id) && (tracker.has_work_ahead() || may_cross_others())
    }

    /// Whether a UAV is in the air long before its time. One that was lifting off at a replan was planned as parked.
    fn has_left_unplanned(&self, tracker: &Tracker, clock_s: f64) -> bool {
        let planned = tracker.uav();
        let due_s = planned
            .sorties
            .first()
            .map_or(f64::INFINITY, Sortie::start_s);
        let is_aloft = |uav: &Uav| !uav.phase.is_on_ground() && uav.is_height_confirmed();
        due_s > clock_s + CALM_S && self.uavs.get(&planned.id).is_some_and(is_aloft)
    }

    /// Whether the rest of a sortie that still has work in it takes more than the reported charge allows.
    fn is_battery_short(&self, tracker: &Tracker, clock_s: f64) -> bool {
        let Some((uav, sortie)) = self.uavs.get(&tracker.uav().id).zip(tracker.sortie()) else {
            return false;
        };
        let Some(charge) = uav.reports.battery.confirmed() else {
            return false;
        };
        let model = &tracker.model;
        let charge = charge + BATTERY_TOLERANCE.min(model.vehicle.reserve / 2.0 + 0.005);
        let has_work = tracker
            .legs_ahead()
            .first()
            .is_some_and(|leg| leg.sortie == tracker.progress.sortie);
        // Its last legs may end so near to its pad that they are confirmed only by the landing.
        let is_back = tracker.progress.has_begun && tracker.is_at_route_end();
        // On the ground between sorties, a low battery is one that is yet to be swapped.
        let is_flight_battery = match uav.phase {
            FlightPhase::Parked => !uav.has_flown && charge < tracker.uav().battery,
            _ => tracker.progress.has_begun && uav.is_height_confirmed(),
        };
        is_flight_battery
            && has_work
            && !is_back
            && sortie.drain_s([tracker.latest_s(clock_s), f64::INFINITY], model)
                > model.usable_s(charge)
    }

    fn has_joined(&self, id: &str, clock_s: f64) -> bool {
        let unavailable_s = self.uavs.get(id).and_then(|uav| uav.unavailable_s);
        unavailable_s.is_none_or(|last_s| clock_s - last_s > STEADY_S)
            && !self.is_learning_home(id)
            && self.tracker_of(id).is_none_or(|tracker| tracker.uav().lost)
    }

    fn has_finished(&self, tracker: &Tracker) -> bool {
        let id = &tracker.uav().id;
        // At an earlier stop than the last, the others' work is out of its reach.
        let is_last_stop = self.current_stop() == tracker.plan.stops.last();
        is_last_stop
            && !tracker.legs.is_empty()
            && !tracker.has_work_ahead()
            && self.is_fit(id)
            && !self.is_silent(id)
    }

    fn is_anyone_silent_in_flight(&self) -> bool {
        self.trackers.iter().any(|it| self.is_silent_in_flight(it))
    }

    fn fit_uavs(&self) -> Vec<String> {
        let fit = self
            .ids()
            .into_iter()
            .filter(|id| self.home_of(id).is_some() && self.is_fit(id) && !self.is_lost(id));
        fit.map(str::to_owned).collect()
    }

    pub(super) fn is_anyone_flying(&self) -> bool {
        self.trackers
            .iter()
            .any(|tracker| tracker.progress.has_begun)
    }

    /// Whether a new plan is to replace the one in force. Only after an early finish must it save time.
    pub(super) fn is_worth_it(&self, reason: &Reason, plan: &Plan, clock_s: f64) -> bool {
        let left_s = self.time_left_s(clock_s);
        let saved_s = left_s - (plan.makespan_s - plan.start_s);
        let has_missed = self.trackers.iter().any(Tracker::has_missed);
        !matches!(reason, Reason::Finished(_))
            || has_missed
            || saved_s > WORTHWHILE_S.max(WORTHWHILE_SHARE * left_s)
    }

    pub(super) fn note_failure(&mut self, reason: &Reason, error: &Error, clock_s: f64) {
        // What is infeasible from here may not be from where the UAVs are in a moment.
        let may_pass = error.kind() == ErrorKind::Infeasible && self.is_anyone_flying();
        let mut reasons = self
            .triggers
            .failure
            .take()
            .map_or(Vec::new(), |failure| failure.reasons);
        reasons.extend((!reasons.contains(reason)).then(|| reason.clone()));
        let retry_s = if may_pass {
            clock_s + CALM_S / 4.0
        } else {
            f64::INFINITY
        };
        self.triggers.failure = Some(Failure {
            reasons,
            fit_uavs: self.fit_uavs(),
            retry_s,
        });
    }

    pub(super) fn note_success(&mut self, reason: &Reason, plan: &Plan) {
        let has_gained = self
            .plan
            .as_ref()
            .is_none_or(|old| plan.explored_share > old.explored_share + 1e-9);
        let is_fruitless = *reason == Reason::Missed && !has_gained;
        let fruitless_retries = if is_fruitless {
            self.triggers.fruitless_retries + 1
        } else {
            0
        };
        self.triggers = Triggers {
            inputs: self.triggers.inputs,
            inputs_tried: self.triggers.inputs_tried,
            fruitless_retries,
            ..Triggers::default()
        };
    }
}
