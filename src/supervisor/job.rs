//! Planning as a job: taken from the mission, run on any thread, and handed back.

use std::sync::Arc;

use super::live::{Mission, NUDGED_M, Notice};
use super::tracker::UavTracker;
use super::triggers::Reason;
use crate::error::refuse;
use crate::geometry::Field;
use crate::pipeline::{Order, UavStart, make_plan};
use crate::plan::Plan;
use crate::{ErrorKind, Result};

/// What ground control asks for.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub lost: Vec<String>,
    pub returned: Vec<String>,
    /// UAVs whose photos are gone.
    pub discard: Vec<String>,
    pub preview: bool,
    /// Forgets all that is explored.
    pub restart: bool,
}

pub struct Job {
    order: Order,
    /// Without the changes that have come since the plan in force, in case one of them is at fault.
    fallback: Option<Order>,
    cautions: Vec<String>,
    ticket: Ticket,
}

pub struct Outcome {
    plan: Result<Plan>,
    /// The ticket's field has unusable geometry.
    is_field_bad: bool,
    ticket: Ticket,
}

struct Ticket {
    reason: Reason,
    request: Request,
    field: Field,
    clock_s: f64,
}

impl Job {
    pub fn run(self) -> Outcome {
        let wanted = make_plan(&self.order);
        let is_field_bad = wanted
            .as_ref()
            .is_err_and(|error| error.kind() == ErrorKind::Field);
        let mut plan = wanted.or_else(|error| {
            let mut plan = self
                .fallback
                .and_then(|order| make_plan(&order).ok())
                .ok_or(error.clone())?;
            plan.warnings.push(format!(
                "changes to the field, the settings and the fleet were left out: {error}"
            ));
            Ok(plan)
        });
        if let Ok(plan) = &mut plan {
            plan.warnings.extend(self.cautions);
        }
        Outcome {
            plan,
            is_field_bad,
            ticket: self.ticket,
        }
    }
}

impl Mission {
    /// The job for a `replan` request. UAVs that start over are at home where they stand; nothing else
    /// changes until [`Self::finish`].
    pub fn job_for(&mut self, now_s: f64, request: &Request) -> Result<Job> {
        let clock_s = self.clock.tick_s(now_s);
        let starts_over =
            |id: &String| !request.preview && (request.restart || request.returned.contains(id));
        for (_, uav) in self.uavs.iter_mut().filter(|(id, _)| starts_over(id)) {
            uav.is_out &= !uav.is_standing();
            uav.rehome(NUDGED_M);
        }
        self.job(Reason::Requested, request.clone(), clock_s)
    }

    pub(super) fn job(&mut self, reason: Reason, request: Request, clock_s: f64) -> Result<Job> {
        let Some(field) = self.field.clone() else {
            refuse!(Field, "there is no field to plan yet");
        };
        let ids = self.ids();
        if let Some(id) = request
            .lost
            .iter()
            .chain(&request.returned)
            .chain(&request.discard)
            .find(|id| !ids.contains(&id.as_str()))
        {
            refuse!(
                Fleet,
                "unknown UAV {id:?}; the fleet is [{}]",
                ids.join(", ")
            );
        }
        if let Some(id) = request.lost.iter().find(|id| request.returned.contains(id)) {
            refuse!(Fleet, "{id} cannot be both lost and returned");
        }
        if self.settings.is_spraying() && !request.discard.is_empty() {
            refuse!(
                Fleet,
                "spray cannot be discarded: its ground would be sprayed twice"
            );
        }
        let fleet: Vec<UavStart> = ids
            .iter()
            .filter_map(|id| self.start_of(id, &reason, &request, clock_s))
            .collect();
        if fleet.is_empty() {
            refuse!(
                Fleet,
                "there is no UAV yet: none has a home or has reported its position"
            );
        }
        let fallback = reason
            .is_urgent()
            .then(|| self.order_without_changes(&fleet, &request, clock_s))
            .flatten();
        let cautions = self
            .silent_flyers()
            .filter(|id| fleet.iter().any(|uav| uav.id == **id && !uav.lost));
        let cautions = cautions.map(|id| format!("{id} was silent and is planned from where it was last seen; if it is still on its old sortie, the others are not kept clear of it")).collect();
        let order = self.order(&field, &self.settings, fleet, &request, clock_s);
        self.triggers.has_new_input &= request.preview;
        Ok(Job {
            order,
            fallback,
            cautions,
            ticket: Ticket {
                reason,
                request,
                field,
                clock_s,
            },
        })
    }

    /// Puts the job's plan in force, unless it is a preview or gains too little. On an error the plan stands.
    pub fn finish(&mut self, now_s: f64, outcome: Outcome) -> Result<Arc<Plan>> {
        let Outcome {
            plan,
            is_field_bad,
            ticket,
        } = outcome;
        let clock_s = self.clock.tick_s(now_s);
        if ticket.request.preview {
            return plan.map(Arc::new);
        }
        if let Err(error) = &plan {
            self.note_failure(&ticket.reason, error, clock_s);
        }
        // Any other refusal may pass, and a new no-fly zone must not be forgotten meanwhile.
        if is_field_bad && self.field.as_ref() == Some(&ticket.field) {
            self.field = self.plan.as_ref().map(|plan| plan.field.clone());
        }
        let plan = Arc::new(plan?);
        if let Some(current) = self
            .plan
            .as_ref()
            .filter(|_| !self.is_worth_it(&ticket.reason, &plan, clock_s))
        {
            return Ok(Arc::clone(current));
        }
        if self.plan.is_none() {
            self.set_clock_back(ticket.clock_s);
        }
        for (ids, is_lost) in [
            (&ticket.request.lost, true),
            (&ticket.request.returned, false),
        ] {
            for id in ids {
                let uav = self.uavs.entry(id.clone()).or_default();
                uav.lost = is_lost;
                uav.unavailable &= is_lost;
            }
        }
        self.note_success(&ticket.reason, &plan);
        let text = format!(
            "revision {} takes {:.0} s to fly: {}",
            plan.revision,
            plan.makespan_s - plan.start_s,
            ticket.reason
        );
        self.notices.push(Notice {
            is_warning: false,
            text,
        });
        self.trackers = plan
            .uavs
            .iter()
            .map(|uav| UavTracker::new(uav, &plan))
            .collect();
        self.is_grounded = !self.is_anyone_flying();
        self.late_s = 0.0;
        self.meetings.clear();
        self.plan = Some(Arc::clone(&plan));
        Ok(plan)
    }
}
