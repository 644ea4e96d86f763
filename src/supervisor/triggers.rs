//! When the mission plans by itself, and what keeps it from flapping.

use std::fmt;

use super::job::{Job, Request};
use super::live::{Mission, Notice};
use super::roster::Uav;
use super::tracker::{AT_HOME_M, UavTracker, landed_below_m};
use crate::plan::{Plan, Sortie, UavPlan};
use crate::{Error, ErrorKind};

/// A UAV that was unavailable must be well this long before it gets work again.
const STEADY_S: f64 = 5.0;
/// Between replans that could wait, and between attempts at one that failed.
const CALM_S: f64 = 20.0;
/// A battery may be this far behind its plan, as a share of a full charge.
const BATTERY_TOLERANCE: f64 = 0.02;
/// Sharing with a UAV that is done must save both this long and this share of the time left.
const WORTHWHILE_S: f64 = 30.0;
const WORTHWHILE_SHARE: f64 = 0.1;
/// Ground that was flown this often and still not seen is left to ground control.
const MOST_FRUITLESS_RETRIES: u32 = 2;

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
    /// The field or the settings have changed since the last job.
    pub has_new_input: bool,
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

impl Reason {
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
    pub fn due_job(&mut self, now_s: f64) -> Option<Job> {
        let clock_s = self.clock.tick_s(now_s);
        self.notice_silence(clock_s);
        self.follow_lateness(clock_s);
        self.foresee_meetings(clock_s);
        let fit_uavs = self.fit_uavs();
        self.triggers
            .failure
            .take_if(|failure| failure.fit_uavs != fit_uavs || clock_s > failure.retry_s);
        let reason = if self.triggers.has_new_input {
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
        if matches!(reason, Reason::Finished(_)) {
            self.triggers.considered.push(reason.clone());
        }
        self.job(reason, Request::default(), clock_s).ok()
    }

    fn may_act_on(&self, reason: &Reason) -> bool {
        match reason {
            Reason::NewInput => true,
            // A fleet that is still assembling is part of the first plan.
            Reason::Joined(_) if self.uavs.values().all(|uav| !uav.has_flown) => true,
            Reason::Moved(_) if !self.is_anyone_flying() => true,
            // The ground can wait until the silent UAV is heard again, or written off.
            Reason::Dropout(_) if self.silent_flyers().next().is_some() => false,
            Reason::Missed if self.triggers.fruitless_retries >= MOST_FRUITLESS_RETRIES => false,
            _ => self.settings.mission.auto_replan,
        }
    }

    fn advise(&mut self, reason: Reason) {
        if !self.triggers.considered.contains(&reason) {
            // An early finish may gain nothing, which is no cause for alarm.
            let is_warning = !matches!(reason, Reason::Joined(_) | Reason::Finished(_));
            self.notices.push(Notice {
                is_warning,
                text: format!("{reason}: call replan to share the ground anew"),
            });
            self.triggers.considered.push(reason);
        }
    }

    /// Every reason to plan, the most pressing first.
    fn reasons(&self, fit_uavs: &[String], clock_s: f64) -> Vec<Reason> {
        let Some(plan) = &self.plan else {
            return Vec::from_iter((!fit_uavs.is_empty()).then_some(Reason::NewInput));
        };
        let is_anyone_flying = self.is_anyone_flying();
        let newcomers = fit_uavs.iter().filter(|id| {
            let is_steady = self
                .uavs
                .get(*id)
                .and_then(|uav| uav.unavailable_s)
                .is_none_or(|last_s| clock_s - last_s > STEADY_S);
            is_steady && self.tracker_of(id).is_none_or(|(uav, _)| uav.lost)
        });
        let joined = newcomers.map(|id| Reason::Joined(id.clone()));

        let is_calm = clock_s - plan.start_s > CALM_S;
        let active = || self.trackers().filter(|(uav, _)| !uav.lost);
        let busy = || active().filter(|(_, tracker)| !tracker.legs_ahead().is_empty());
        let has_missed = active().any(|(_, tracker)| tracker.has_missed(plan.photo_spacing_m));
        let dropouts = active()
            .filter(|(uav, tracker)| {
                !self.is_fit(&uav.id)
                    && (!tracker.legs_ahead().is_empty() || self.may_cross_others(uav, tracker))
            })
            .map(|(uav, _)| Reason::Dropout(uav.id.clone()));
        let departed = active()
            .filter(|(uav, _)| {
                !is_calm && plan.revision > 1 && self.has_left_unplanned(uav, clock_s)
            })
            .map(|(uav, _)| Reason::TookOff(uav.id.clone()));
        let flat = busy().filter(|(uav, tracker)| {
            (is_calm || !is_anyone_flying) && self.is_battery_short(uav, tracker)
        });
        let mut reasons: Vec<Reason> = dropouts
            .chain(departed)
            .chain(flat.map(|(uav, _)| Reason::Battery(uav.id.clone())))
            .collect();

        // What was refused is tried again once the fleet has changed.
        reasons.extend(self.has_unplanned_input().then_some(Reason::NewInput));

        // A silent UAV may be flying its old legs, and could not be told of new ones.
        if self.silent_flyers().next().is_some() {
            return reasons;
        }
        let moved = busy().filter(|(uav, _)| (is_calm || !is_anyone_flying) && self.has_moved(uav));
        reasons.extend(moved.map(|(uav, _)| Reason::Moved(uav.id.clone())));
        reasons.extend(joined.filter(|_| has_missed || busy().next().is_some()));
        let mut done = active().filter(|(uav, tracker)| {
            tracker.legs_ahead().is_empty() && self.is_fit(&uav.id) && !self.is_silent(&uav.id)
        });
        if has_missed && busy().next().is_none() {
            reasons.push(Reason::Missed);
        } else if is_calm && is_anyone_flying && self.time_left_s(clock_s) > 2.0 * WORTHWHILE_S {
            let unconsidered = done.find(|(uav, tracker)| {
                !tracker.legs.is_empty()
                    && !self
                        .triggers
                        .considered
                        .contains(&Reason::Finished(uav.id.clone()))
            });
            reasons.extend(unconsidered.map(|(uav, _)| Reason::Finished(uav.id.clone())));
        }
        reasons
    }

    /// With its work done it still matters: its own way home is not the planned one, which kept clear of the others.
    fn may_cross_others(&self, uav: &UavPlan, tracker: &UavTracker) -> bool {
        let is_away = |seen: &Uav| !seen.is_standing() && !seen.is_within(AT_HOME_M, uav.home);
        let has_flying_left = |(other, tracker): (&UavPlan, &UavTracker)| {
            tracker.stage.sortie < other.sorties.len() && self.is_fit(&other.id)
        };
        tracker.stage.has_taken_off
            && self.uavs.get(&uav.id).is_some_and(is_away)
            && self.trackers().any(has_flying_left)
    }

    /// One that was just lifting off at a replan was taken to be on the ground.
    fn has_left_unplanned(&self, uav: &UavPlan, clock_s: f64) -> bool {
        let aloft_m = landed_below_m(self.settings.work_altitude_m());
        let height_m = self.uavs.get(&uav.id).and_then(Uav::above_ground_m);
        let due_s = uav.sorties.first().map_or(f64::INFINITY, Sortie::start_s);
        height_m.is_some_and(|height_m| height_m > aloft_m) && due_s > clock_s + CALM_S
    }

    fn is_battery_short(&self, uav: &UavPlan, tracker: &UavTracker) -> bool {
        let seen = self
            .uavs
            .get(&uav.id)
            .and_then(|seen| Some((seen.battery?, seen.has_flown)));
        let Some(((battery, has_flown), sortie)) = seen.zip(uav.sorties.get(tracker.stage.sortie))
        else {
            return false;
        };
        let model = &tracker.model;
        let tolerance = BATTERY_TOLERANCE.min(model.vehicle.reserve / 2.0 + 0.005);
        let has_legs = tracker
            .legs_ahead()
            .first()
            .is_some_and(|leg| leg.sortie == tracker.stage.sortie);
        // On the ground between sorties, a low battery is one that is yet to be swapped.
        let is_news =
            tracker.stage.has_taken_off || !has_flown && battery + tolerance < uav.battery;
        is_news
            && has_legs
            && sortie.drain_s([tracker.planned_s(uav), f64::INFINITY], model)
                > model.usable_s(battery + tolerance)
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
            .any(|tracker| tracker.stage.has_taken_off)
    }

    pub(super) fn is_worth_it(&self, reason: &Reason, plan: &Plan, clock_s: f64) -> bool {
        let left_s = self.time_left_s(clock_s);
        let saved_s = left_s - (plan.makespan_s - plan.start_s);
        let has_missed = self
            .trackers
            .iter()
            .any(|tracker| tracker.has_missed(plan.photo_spacing_m));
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
            has_new_input: self.triggers.has_new_input,
            fruitless_retries,
            ..Triggers::default()
        };
    }
}
