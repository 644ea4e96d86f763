//! An action server, on the three services and two topics that make up a ROS 2 action.
//!
//! r2r's own never forgets a goal, and leaves a cancelled one in the state `CANCELING`.

use std::time::{Duration, Instant};

use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::builtin_interfaces::msg::Time;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::{Publisher, QosProfile, ServiceRequest, WrappedActionTypeSupport};

use super::node::{Node, Requests};
use super::{convert, qos};
use crate::Result;
use crate::station::Ticket;

/// How long a client has to ask for the result of a goal that has ended.
const RESULT_LIFE: Duration = Duration::from_secs(60);

pub struct ActionServer<A: WrappedActionTypeSupport> {
    new_goals: Requests<A::SendGoal>,
    cancellations: Requests<CancelGoal::Service>,
    result_requests: Requests<A::GetResult>,
    feedback: Publisher<A::FeedbackMessage>,
    statuses: Publisher<GoalStatusArray>,
    goals: Vec<Goal<A>>,
}

#[derive(Clone, Copy)]
pub enum Ending {
    Succeeded = GoalStatus::STATUS_SUCCEEDED as isize,
    Cancelled = GoalStatus::STATUS_CANCELED as isize,
    Aborted = GoalStatus::STATUS_ABORTED as isize,
}

struct Goal<A: WrappedActionTypeSupport> {
    info: GoalInfo,
    ticket: Ticket,
    end: Option<(Ending, A::Result, Instant)>,
    /// The calls that wait for its result.
    callers: Vec<ServiceRequest<A::GetResult>>,
}

impl<A: WrappedActionTypeSupport + 'static> ActionServer<A> {
    pub fn new(node: &mut Node, name: &str) -> Result<Self> {
        let part = |part| format!("{name}/_action/{part}");
        Ok(Self {
            new_goals: node.serve(&part("send_goal"))?,
            cancellations: node.serve(&part("cancel_goal"))?,
            result_requests: node.serve(&part("get_result"))?,
            feedback: node.advertise(&part("feedback"), QosProfile::default())?,
            statuses: node.advertise(&part("status"), qos::latched())?,
            goals: Vec::new(),
        })
    }

    /// Passes a new goal to `start`, which rejects it with None. It runs until [`Self::end`] with that ticket.
    pub fn take_goal(&mut self, node: &Node, start: impl FnOnce(A::Goal) -> Option<Ticket>) {
        let Some(call) = self.new_goals.take() else {
            return;
        };
        let (goal_id, goal) = A::destructure_goal_request_msg(call.message.clone());
        let is_new = self.find(&goal_id).is_none();
        let ticket = is_new.then(|| start(goal)).flatten();
        let stamp = node.header("").stamp;
        let response = A::make_goal_response_msg(ticket.is_some(), stamp.clone());
        node.reply(call, response);
        if let Some(ticket) = ticket {
            self.goals.push(Goal {
                info: GoalInfo { goal_id, stamp },
                ticket,
                end: None,
                callers: Vec::new(),
            });
            self.publish_statuses(node);
        }
    }

    /// Asks `cancel` about each goal that a client wants to cancel. It gives the goal's result, or None to go on.
    pub fn take_cancellation(
        &mut self,
        node: &Node,
        mut cancel: impl FnMut(Ticket) -> Option<A::Result>,
    ) {
        let Some(call) = self.cancellations.take() else {
            return;
        };
        let wanted = &call.message.goal_info;
        let running = self.goals.iter().filter(|goal| goal.end.is_none());
        let named = running.filter(|goal| is_named_by(wanted, &goal.info));
        let named = Vec::from_iter(named.map(|goal| (goal.ticket, goal.info.clone())));
        let refusal = match self.find(&wanted.goal_id) {
            Some(goal) if goal.end.is_some() => CancelGoal::Response::ERROR_GOAL_TERMINATED as i8,
            None if has_id(wanted) => CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8,
            _ => CancelGoal::Response::ERROR_REJECTED as i8,
        };
        let mut response = CancelGoal::Response::default();
        for (ticket, info) in named {
            if let Some(result) = cancel(ticket) {
                self.end(node, ticket, Ending::Cancelled, result);
                response.goals_canceling.push(info);
            }
        }
        if response.goals_canceling.is_empty() {
            response.return_code = refusal;
        }
        node.reply(call, response);
    }

    /// Answers those who ask for a result, as soon as there is one, and forgets old results.
    pub fn give_results(&mut self, node: &Node) {
        if let Some(call) = self.result_requests.take() {
            match self.find(&A::destructure_result_request_msg(call.message.clone())) {
                Some(goal) => goal.callers.push(call),
                None => {
                    let unknown = GoalStatus::STATUS_UNKNOWN as i8;
                    let response = A::make_result_response_msg(unknown, Default::default());
                    node.reply(call, response);
                }
            }
        }
        self.goals.retain_mut(|goal| {
            let Some((ending, result, ended_at)) = &goal.end else {
                return true;
            };
            for call in goal.callers.drain(..) {
                let response = A::make_result_response_msg(*ending as i8, result.clone());
                node.reply(call, response);
            }
            ended_at.elapsed() < RESULT_LIFE
        });
    }

    pub fn publish_feedback(&self, node: &Node, feedback_of: impl Fn(Ticket) -> A::Feedback) {
        for goal in self.goals.iter().filter(|goal| goal.end.is_none()) {
            let message = A::make_feedback_msg(goal.info.goal_id.clone(), feedback_of(goal.ticket));
            node.publish(&self.feedback, &message);
        }
    }

    pub fn has(&self, ticket: Ticket) -> bool {
        self.goals.iter().any(|goal| goal.ticket == ticket)
    }

    pub fn end(&mut self, node: &Node, ticket: Ticket, ending: Ending, result: A::Result) {
        if let Some(goal) = self.goals.iter_mut().find(|goal| goal.ticket == ticket) {
            goal.end = Some((ending, result, Instant::now()));
            self.publish_statuses(node);
        }
    }

    fn find(&mut self, id: &UUID) -> Option<&mut Goal<A>> {
        self.goals.iter_mut().find(|goal| goal.info.goal_id == *id)
    }

    fn publish_statuses(&self, node: &Node) {
        let status = |goal: &Goal<A>| GoalStatus {
            goal_info: goal.info.clone(),
            status: match goal.end {
                Some((ending, ..)) => ending as i8,
                None => GoalStatus::STATUS_EXECUTING as i8,
            },
        };
        let status_list = self.goals.iter().map(status).collect();
        node.publish(&self.statuses, &GoalStatusArray { status_list });
    }
}

/// The rule of `action_msgs/CancelGoal`: that id, and all accepted up to that stamp. With neither, all.
fn is_named_by(wanted: &GoalInfo, goal: &GoalInfo) -> bool {
    if wanted.stamp == Time::default() {
        return !has_id(wanted) || wanted.goal_id == goal.goal_id;
    }
    wanted.goal_id == goal.goal_id
        || convert::duration(&goal.stamp) <= convert::duration(&wanted.stamp)
}

fn has_id(info: &GoalInfo) -> bool {
    info.goal_id.uuid.iter().any(|&byte| byte != 0)
}
