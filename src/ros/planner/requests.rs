//! The two ways to ask for a plan: the service `replan` and the action `plan`.

use std::time::Duration;

use r2r::field_coverage::action::Plan;
use r2r::field_coverage::srv::Replan;

use super::replan;
use crate::ros::action::{ActionServer, Ending};
use crate::ros::convert;
use crate::ros::node::{Node, Server};
use crate::station::runner::Runner;
use crate::station::{Every, Request, Ticket};
use crate::{Error, Result};

const FEEDBACK_PERIOD: Duration = Duration::from_millis(100);

pub struct PlanRequests {
    service: Server<Replan::Service>,
    action: ActionServer<Plan::Action>,
    feedback_timer: Every,
}

impl PlanRequests {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            service: Server::new(node, "replan")?,
            action: ActionServer::new(node, "plan")?,
            feedback_timer: Every::new(FEEDBACK_PERIOD),
        })
    }

    /// Gives the runner the new requests and cancellations, and tells the goals how they stand.
    pub fn take(&mut self, node: &Node, runner: &mut Runner) {
        let now_s = node.now_s();
        self.service
            .take(|call| runner.replan(now_s, replan::request(call)));
        self.action.take_cancellation(node, |ticket| {
            runner.withdraw(ticket).then(|| Plan::Result {
                message: "cancelled; the plan in force stands".into(),
                revision: runner.mission().plan().map_or(0, |plan| plan.revision),
                ..Default::default()
            })
        });
        self.action.give_results(node);
        if self.feedback_timer.is_due() {
            self.action
                .publish_feedback(node, |ticket| feedback(runner, ticket));
        }
        self.action
            .take_goal(node, |goal| Some(runner.replan(now_s, request(goal))));
    }

    /// Turns all requests away, while there is no mission.
    pub fn refuse(&mut self, node: &Node, error: &Error) {
        if let Some(call) = self.service.requests.take() {
            node.reply(call, replan::refusal(error));
        }
        self.action.take_goal(node, |_| None);
        self.action.take_cancellation(node, |_| None);
        self.action.give_results(node);
    }

    pub fn reply(&mut self, node: &Node, ticket: Ticket, response: Replan::Response) {
        if !self.action.has(ticket) {
            return self.service.reply(node, ticket, response);
        }
        let ending = if response.success {
            Ending::Succeeded
        } else {
            Ending::Aborted
        };
        self.action.end(node, ticket, ending, result(response));
    }
}

fn request(goal: Plan::Goal) -> Request {
    Request {
        lost: goal.lost,
        returned: goal.returned,
        discard: goal.discard,
        preview: goal.preview,
        restart: goal.restart,
    }
}

fn feedback(runner: &Runner, ticket: Ticket) -> Plan::Feedback {
    let planning = runner.planning_for(ticket);
    Plan::Feedback {
        stage: planning.map_or("waiting".into(), |it| convert::name(it.stage)),
        planning_time_s: planning.map_or(0.0, |it| it.elapsed_s),
    }
}

fn result(response: Replan::Response) -> Plan::Result {
    Plan::Result {
        success: response.success,
        message: response.message,
        error_code: response.error_code,
        revision: response.revision,
        makespan_s: response.makespan_s,
        time_left_s: response.time_left_s,
        coverage: response.coverage,
        planning_time_s: response.planning_time_s,
        sorties: response.sorties,
        typed_warnings: response.typed_warnings,
    }
}
