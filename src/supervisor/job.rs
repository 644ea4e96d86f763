//! Planning as a job: taken from the mission, run on any thread, and handed back.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use super::conflicts::crossing_ways_home;
use super::mission::Mission;
use super::notice::NoticeCode;
use super::phase::FlightPhase;
use super::telemetry::NUDGED_M;
use super::tracker::Tracker;
use super::triggers::Reason;
use crate::campaign::plan_job;
use crate::error::refuse;
use crate::geometry::{Field, Frame};
use crate::pipeline::{Order, UavStart, make_plan};
use crate::plan::Plan;
use crate::warning::{Warning, WarningCode, warning};
use crate::{Control, ErrorKind, Result};

/// A battery that has fallen behind its plan is counted this much lower than it reports.
const SAG_ALLOWANCE: f64 = 0.03;

/// What ground control asks of a replan.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// UAVs to take out of the mission.
    pub lost: Vec<String>,
    /// UAVs to take back into it. One that stands on the ground is at home there, unless its home is configured.
    pub returned: Vec<String>,
    /// UAVs whose photos are gone.
    pub discard: Vec<String>,
    /// Makes the plan, and leaves the mission as it is.
    pub preview: bool,
    /// Forgets all that is explored.
    pub restart: bool,
}

pub struct Job {
    order: Order,
    /// The order without the changes that have come since the plan in force, in case one of them is at fault.
    fallback: Option<Order>,
    /// About UAVs that may not be where the order has them.
    warnings: Vec<Warning>,
    context: Context,
}

pub struct Outcome {
    plan: Result<Plan>,
    /// Whether the job's field has unusable geometry.
    is_field_bad: bool,
    context: Context,
}

/// Why and when a job was taken.
struct Context {
    reason: Reason,
    request: Request,
    field: Field,
    /// The triggers' count of changes.
    inputs: u64,
    clock_s: f64,
    control: Control,
}

pub fn plan_order(order: &Order) -> Result<Plan> {
    plan_job(order, plan_stop)
}

/// [`make_plan`], with a warning for each two lost UAVs whose ways home cross.
fn plan_stop(order: &Order) -> Result<Plan> {
    let mut plan = make_plan(order)?;
    for notice in crossing_ways_home(&order.fleet, Frame::new(order.origin), &order.settings) {
        let warning = WarningCode::WaysHomeCross.because(notice.text);
        plan.warn(Warning {
            uav: notice.uav,
            ..warning.at(notice.place)
        });
    }
    Ok(plan)
}

impl Job {
    /// The handle by which another thread follows or cancels the job.
    pub fn control(&self) -> Control {
        self.context.control.clone()
    }

    pub fn run(self) -> Outcome {
        let attempt = |order: Order| {
            let order = Order {
                control: self.context.control.clone(),
                ..order
            };
            // A bug in a planner must not end a mission that is in the air.
            panic::catch_unwind(AssertUnwindSafe(|| plan_order(&order))).unwrap_or_else(|_| {
                refuse!(
                    Infeasible,
                    "planning failed because of a bug; see the console"
                )
            })
        };
        let wanted = attempt(self.order);
        let is_field_bad = wanted
            .as_ref()
            .is_err_and(|it| it.kind() == ErrorKind::Field);
        let mut plan = wanted.or_else(|error| {
            let Some(Ok(mut plan)) = self.fallback.map(attempt) else {
                return Err(error);
            };
            plan.warn(warning!(
                ChangesLeftOut,
                "changes to the field, the settings and the fleet were left out: {error}"
            ));
            Ok(plan)
        });
        if let Ok(plan) = &mut plan {
            self.warnings.into_iter().for_each(|it| plan.warn(it));
        }
        Outcome {
            plan,
            is_field_bad,
            context: self.context,
        }
    }
}

impl Mission {
    /// The job for a `replan` request. UAVs that start over are at home where they stand; nothing else
    /// changes until [`Self::finish`].
    pub fn job_for(&mut self, now_s: f64, request: &Request) -> Result<Job> {
        let clock_s = self.clock.tick_s(now_s);
        for (id, uav) in &mut self.uavs {
            let starts_over =
                !request.preview && (request.restart || request.returned.contains(id));
            let has_configured_home = self
                .settings
                .uavs
                .get(id)
                .is_some_and(|it| it.home.position().is_some());
            if starts_over && uav.phase.is_on_ground() && !has_configured_home {
                uav.phase = FlightPhase::Parked;
                uav.update_home(NUDGED_M);
            }
        }
        self.job(Reason::Requested, request.clone(), clock_s)
    }

    pub(super) fn job(&self, reason: Reason, request: Request, clock_s: f64) -> Result<Job> {
        let Some(field) = self.field.clone() else {
            refuse!(Field, "there is no field to plan yet");
        };
        self.check_request(&request)?;
        let start = |id| self.start_of(id, &request, clock_s);
        let mut fleet: Vec<UavStart> = self.ids().into_iter().filter_map(start).collect();
        if fleet.is_empty() {
            refuse!(
                Fleet,
                "there is no UAV yet: none has a home or has reported its position"
            );
        }
        if self.is_driving() {
            self.check_machines_are_heard(&fleet)?;
        }
        for uav in &mut fleet {
            if uav.aloft.is_some() && reason == Reason::Battery(uav.id.clone()) {
                uav.battery = (uav.battery - SAG_ALLOWANCE).max(0.0);
            }
        }
        let fallback = reason
            .is_urgent()
            .then(|| self.order_without_changes(&fleet, &request, clock_s));
        let warnings = fleet
            .iter()
            .filter_map(|uav| self.position_warning(uav, clock_s));
        Ok(Job {
            fallback: fallback.flatten(),
            warnings: warnings.collect(),
            order: self.order(&field, &self.settings, fleet, &request, clock_s),
            context: Context {
                reason,
                request,
                field,
                inputs: self.triggers.inputs,
                clock_s,
                control: Control::default(),
            },
        })
    }

    fn check_request(&self, request: &Request) -> Result<()> {
        let ids = self.ids();
        let mut named = request
            .lost
            .iter()
            .chain(&request.returned)
            .chain(&request.discard);
        if let Some(id) = named.find(|id| !ids.contains(&id.as_str())) {
            refuse!(
                Fleet,
                "unknown UAV {id:?}; the fleet is [{}]",
                ids.join(", ")
            );
        }
        if let Some(id) = request.lost.iter().find(|id| request.returned.contains(id)) {
            refuse!(Fleet, "{id} cannot be both lost and returned");
        }
        if !request.discard.is_empty() && !self.settings.payload().repeats_unsure_work() {
            refuse!(
                Fleet,
                "only photos can be discarded: this ground would be treated twice"
            );
        }
        Ok(())
    }

    /// Warns if the plan has a UAV at a place where it has not been seen lately.
    fn position_warning(&self, start: &UavStart, clock_s: f64) -> Option<Warning> {
        let id = &start.id;
        let tracker = self.tracker_of(id)?;
        let warning = if self.is_driving() && start.is_silent && start.aloft.is_some() {
            warning!(
                SilentUav,
                "{id} is taken to stand where it was last seen: check that it has not driven on"
            )
        } else if !start.lost && self.is_silent_in_flight(tracker) {
            warning!(
                SilentUav,
                "{id} was silent and is planned from where it was last seen; if it is still on its old sortie, the others are not kept clear of it"
            )
        } else {
            let may_fly = !start.lost && start.aloft.is_some() || self.is_awaited(id);
            let stale_s = self.uavs.get(id)?.stale_s(clock_s).filter(|_| may_fly)?;
            warning!(
                StalePosition,
                "{id} was last seen {stale_s:.0} s ago, and is planned from an estimate: replan again once it reports"
            )
        };
        Some(
            warning
                .of_uav(id)
                .at(start.aloft.map(|(at, _)| at).or(start.home)),
        )
    }

    /// Puts the job's plan in force, unless it is a preview or gains too little. On an error the plan in
    /// force stands. A job that was cancelled changes nothing, even if its plan was ready.
    pub fn finish(&mut self, now_s: f64, outcome: Outcome) -> Result<Arc<Plan>> {
        let context = outcome.context;
        let clock_s = self.clock.tick_s(now_s);
        if context.control.is_cancelled() {
            refuse!(Cancelled, "planning was cancelled");
        }
        if context.request.preview {
            return outcome.plan.map(Arc::new);
        }
        self.triggers.note_attempt(&context.reason, context.inputs);
        if let Err(error) = &outcome.plan {
            self.note_failure(&context.reason, error, clock_s);
        }
        // Any other refusal may pass, and a new no-fly zone must not be forgotten meanwhile.
        if outcome.is_field_bad && self.field.as_ref() == Some(&context.field) {
            self.field = self.plan.as_ref().map(|plan| plan.field.clone());
        }
        let plan = Arc::new(outcome.plan?);
        match &self.plan {
            Some(old) if !self.is_worth_it(&context.reason, &plan, clock_s) => {
                return Ok(Arc::clone(old));
            }
            Some(_) => {}
            None => self.set_clock_back(context.clock_s),
        }
        self.put_in_force(&plan, &context);
        Ok(plan)
    }

    fn put_in_force(&mut self, plan: &Arc<Plan>, context: &Context) {
        let Context {
            request, reason, ..
        } = context;
        for id in request.lost.iter().chain(&request.returned) {
            let uav = self.uavs.entry(id.clone()).or_default();
            uav.is_lost = request.lost.contains(id);
            uav.is_unavailable &= uav.is_lost;
        }
        if request.restart {
            self.readings.clear();
        }
        self.note_success(reason, plan);
        let flight_s = plan.makespan_s - plan.start_s;
        let text = format!(
            "revision {} takes {flight_s:.0} s to fly: {reason}",
            plan.revision
        );
        self.notices.push(NoticeCode::NewPlan.info(text));
        self.trackers = Tracker::for_fleet(plan);
        self.is_grounded = !self.is_anyone_flying();
        self.late_s = 0.0;
        self.conflicts.clear();
        self.plan = Some(Arc::clone(plan));
    }
}
