//! Planning on another thread, one job at a time, and the `replan` service that asks for it.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use r2r::ServiceRequest;
use r2r::field_coverage::srv::Replan;

use crate::ros::node::{Node, Requests};
use crate::ros::{convert, msg};
use crate::supervisor::{Job, Mission, Outcome, Request};
use crate::{Error, ErrorKind, Plan, Result};

const MOST_WAITING: usize = 256;

type Call = ServiceRequest<Replan::Service>;

pub struct Jobs {
    calls: Requests<Replan::Service>,
    waiting: VecDeque<Call>,
    running: Option<Running>,
}

struct Running {
    outcome: mpsc::Receiver<Result<Outcome>>,
    /// None if the mission itself asked for the job.
    call: Option<Call>,
    started: Instant,
}

/// A job that is over, and whose caller is still to be answered.
pub struct Finished {
    pub outcome: Result<Arc<Plan>>,
    call: Option<Call>,
    planning_time_s: f64,
}

impl Jobs {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            calls: node.serve("replan")?,
            waiting: VecDeque::new(),
            running: None,
        })
    }

    /// Queues a new call, and starts on the oldest if no job is running.
    pub fn start_requested(&mut self, node: &Node, mission: &mut Mission) {
        if self.waiting.len() < MOST_WAITING {
            self.waiting.extend(self.calls.take());
        } else {
            let why = format!("{MOST_WAITING} replan requests are waiting already");
            self.turn_away(node, &ErrorKind::TooLarge.because(why));
        }
        if self.running.is_none()
            && let Some(call) = self.waiting.pop_front()
        {
            let job = mission.job_for(node.now_s(), &request(&call.message));
            self.start(job, Some(call));
        }
    }

    pub fn start_due(&mut self, node: &Node, mission: &mut Mission) {
        if self.running.is_none()
            && let Some(job) = mission.due_job(node.now_s())
        {
            self.start(Ok(job), None);
        }
    }

    /// Refuses a new call.
    pub fn turn_away(&mut self, node: &Node, error: &Error) {
        if let Some(call) = self.calls.take() {
            node.reply(call, refusal(error));
        }
    }

    /// Hands the mission the outcome of a job that has ended.
    pub fn finish(&mut self, node: &Node, mission: &mut Mission) -> Option<Finished> {
        let outcome = self.running.as_ref()?.outcome.try_recv().ok()?;
        let Running { call, started, .. } = self.running.take()?;
        Some(Finished {
            outcome: outcome.and_then(|outcome| mission.finish(node.now_s(), outcome)),
            call,
            planning_time_s: started.elapsed().as_secs_f64(),
        })
    }

    fn start(&mut self, job: Result<Job>, call: Option<Call>) {
        let (sender, outcome) = mpsc::channel();
        rayon::spawn(move || _ = sender.send(job.and_then(run)));
        self.running = Some(Running {
            outcome,
            call,
            started: Instant::now(),
        });
    }
}

impl Finished {
    pub fn is_restart(&self) -> bool {
        self.call.as_ref().is_some_and(|call| call.message.restart)
    }

    pub fn answer(self, node: &Node, mission: &Mission) {
        let Some(call) = self.call else { return };
        let response = match &self.outcome {
            Ok(plan) => success(plan, mission.clock_s(node.now_s()), call.message.preview),
            Err(error) => refusal(error),
        };
        let mut response = Replan::Response {
            revision: mission.plan().map_or(0, |plan| plan.revision),
            planning_time_s: self.planning_time_s,
            ..response
        };
        for sortie in &mut response.sorties {
            sortie.header = node.header(&mission.settings().frame_id);
        }
        node.reply(call, response);
    }
}

/// A bug in a planner must not end a mission that is in the air.
fn run(job: Job) -> Result<Outcome> {
    panic::catch_unwind(AssertUnwindSafe(|| job.run())).map_err(|_| {
        ErrorKind::Infeasible.because("planning failed because of a bug; see the console")
    })
}

fn request(message: &Replan::Request) -> Request {
    Request {
        lost: message.lost.clone(),
        returned: message.returned.clone(),
        discard: message.discard.clone(),
        preview: message.preview,
        restart: message.restart,
    }
}

fn success(plan: &Plan, clock_s: f64, is_preview: bool) -> Replan::Response {
    let time_left_s = (plan.makespan_s - clock_s).max(0.0);
    let flying = plan.uavs.iter().filter(|uav| !uav.sorties.is_empty());
    let summary = format!(
        "{}{} of {} UAVs fly, and the last lands in {time_left_s:.0} s",
        if is_preview { "preview: " } else { "" },
        flying.count(),
        plan.uavs.len(),
    );
    Replan::Response {
        success: true,
        message: convert::text([&[summary], &plan.warnings[..]].concat().join("; ")),
        makespan_s: plan.makespan_s,
        time_left_s,
        coverage: plan.coverage,
        sorties: if is_preview {
            every_sortie(plan, clock_s)
        } else {
            Vec::new()
        },
        ..Default::default()
    }
}

fn every_sortie(plan: &Plan, clock_s: f64) -> Vec<msg::Sortie> {
    let indices = plan
        .uavs
        .iter()
        .flat_map(|uav| (0..uav.sorties.len()).map(move |index| (uav, index)));
    indices
        .map(|(uav, index)| convert::sortie_message(plan, uav, Some(index), clock_s))
        .collect()
}

fn refusal(error: &Error) -> Replan::Response {
    Replan::Response {
        message: convert::text(error),
        error_code: error.kind() as u8,
        ..Default::default()
    }
}
