//! Planning on another thread, one job at a time, and the queue of requests for it.
//!
//! Requests run in order, and like ones that wait together share a job. A loss goes first and
//! cancels the running job, which runs again afterwards: its plan would give work to a lost UAV.
//! The preview of a loss does likewise, since a replan in flight starts with one.

use std::collections::{BTreeSet, VecDeque};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use serde::Serialize;

use crate::error::refuse;
use crate::station::{Request, Ticket, UavState};
use crate::supervisor::{Job, Mission, Outcome};
use crate::{Control, Plan, Result, Stage};

/// How many callers may wait. As many again may if they report a loss.
const MOST_WAITING: usize = 256;

/// A plan that is being made.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Planning {
    /// How far it has got.
    pub stage: Stage,
    /// The wall time that it has taken so far.
    pub elapsed_s: f64,
    /// How many requests wait behind it.
    pub waiting: usize,
}

#[derive(Default)]
pub struct Jobs {
    waiting: VecDeque<Call>,
    running: Option<Running>,
    /// The UAVs that have been unavailable since a job last ended. Each cancels a job only once,
    /// so that one which comes and goes cannot stop all planning.
    dropouts: BTreeSet<String>,
    /// Whether a preview has gone ahead since a plan was last made. Only one may, or previews could starve a plan.
    has_preview_overtaken: bool,
}

/// A request, and all who wait for its answer. Nobody waits for the mission's own jobs.
#[derive(Default)]
pub struct Call {
    pub request: Request,
    pub tickets: Vec<Ticket>,
}

struct Running {
    call: Call,
    control: Control,
    outcome: mpsc::Receiver<Result<Outcome>>,
    started: Instant,
}

pub struct Finished {
    pub call: Call,
    pub outcome: Result<Arc<Plan>>,
    pub planning_time_s: f64,
}

impl Jobs {
    pub fn enqueue(
        &mut self,
        now_s: f64,
        mission: &mut Mission,
        ticket: Ticket,
        request: Request,
    ) -> Result<()> {
        let tickets = vec![ticket];
        let call = Call { request, tickets };
        if self.callers() >= MOST_WAITING * if call.is_loss() { 2 } else { 1 } {
            refuse!(
                TooLarge,
                "{MOST_WAITING} replan requests are waiting already"
            );
        }
        if call.request.lost.is_empty() || call.request.preview && self.has_preview_overtaken {
            self.insert(self.waiting.len(), call);
            return Ok(());
        }
        // A misspelt id must neither cancel a job nor spoil a loss that it would merge with.
        let mut trial = call.request.clone();
        trial.preview = true;
        mission.job_for(now_s, &trial)?;
        let plans = |running: &Running| !running.call.request.preview;
        let is_busy = self.running.as_ref().is_some_and(plans) || !self.waiting.is_empty();
        self.has_preview_overtaken |= call.request.preview && is_busy;
        let ahead = self
            .waiting
            .iter()
            .rposition(|earlier| !call.may_overtake(earlier));
        let place = self.insert(ahead.map_or(0, |index| index + 1), call);
        let interrupts = |running: &Running| self.waiting[0].interrupts(&running.call);
        if place == 0 && self.running.as_ref().is_some_and(interrupts) {
            self.cancel(1);
        }
        Ok(())
    }

    pub fn start_requested(&mut self, now_s: f64, mission: &mut Mission) {
        if self.running.is_none()
            && let Some(call) = self.waiting.pop_front()
        {
            let job = mission.job_for(now_s, &call.request);
            self.start(now_s, mission, job, call);
        }
    }

    /// Cancels a job that a UAV has dropped out of, and starts the job that the mission wants.
    pub fn follow(&mut self, now_s: f64, mission: &mut Mission) {
        if self.running.is_some() && self.note_dropouts(now_s, mission) {
            self.cancel(0);
        }
        if self.running.is_none()
            && self.waiting.is_empty()
            && let Some(job) = mission.due_job(now_s)
        {
            self.start(now_s, mission, Ok(job), Call::default());
        }
    }

    /// Hands the mission the outcome of a job that has ended.
    pub fn finish(&mut self, now_s: f64, mission: &mut Mission) -> Option<Finished> {
        let outcome = self.running.as_ref()?.outcome.try_recv().ok()?;
        let mut running = self.running.take()?;
        self.dropouts.clear();
        self.has_preview_overtaken &= running.call.request.preview;
        Some(Finished {
            outcome: outcome.and_then(|outcome| mission.finish(now_s, outcome)),
            planning_time_s: running.started.elapsed().as_secs_f64(),
            call: std::mem::take(&mut running.call),
        })
    }

    pub fn planning(&self) -> Option<Planning> {
        self.running.as_ref().map(|running| Planning {
            stage: running.control.stage(),
            elapsed_s: running.started.elapsed().as_secs_f64(),
            waiting: self.callers(),
        })
    }

    /// The plan that is being made, if it is for this ticket.
    #[cfg(feature = "ros")]
    pub fn planning_for(&self, ticket: Ticket) -> Option<Planning> {
        let is_its_own = self.running.as_ref()?.call.tickets.contains(&ticket);
        self.planning().filter(|_| is_its_own)
    }

    /// Drops this ticket's request, whether it waits or runs. False if it is over, or shares its plan.
    #[cfg(feature = "ros")]
    pub fn withdraw(&mut self, ticket: Ticket) -> bool {
        let is_its_own = |call: &Call| call.tickets == [ticket];
        let waiting = self.waiting.iter().position(is_its_own);
        waiting
            .and_then(|place| self.waiting.remove(place))
            .is_some()
            || self.running.take_if(|it| is_its_own(&it.call)).is_some()
    }

    fn callers(&self) -> usize {
        self.waiting.iter().map(|call| call.tickets.len()).sum()
    }

    /// Queues a call at this place, or merges it with the one before. Returns where it waits.
    fn insert(&mut self, place: usize, call: Call) -> usize {
        match place.checked_sub(1) {
            Some(before) if self.waiting[before].can_merge(&call) => {
                self.waiting[before].merge(call);
                before
            }
            _ => {
                self.waiting.insert(place, call);
                place
            }
        }
    }

    /// Drops the running job. Its callers wait again at this place; the mission asks again by itself.
    fn cancel(&mut self, place: usize) {
        if let Some(mut running) = self.running.take()
            && !running.call.tickets.is_empty()
        {
            let behind = self.waiting.split_off(place);
            for call in [std::mem::take(&mut running.call)]
                .into_iter()
                .chain(behind)
            {
                self.insert(self.waiting.len(), call);
            }
        }
    }

    /// True if a UAV has newly become unavailable.
    fn note_dropouts(&mut self, now_s: f64, mission: &Mission) -> bool {
        let known = self.dropouts.len();
        let uavs = mission.status(now_s).uavs.into_iter();
        let unavailable = uavs.filter(|uav| uav.state == UavState::Unavailable);
        self.dropouts.extend(unavailable.map(|uav| uav.id));
        self.dropouts.len() > known
    }

    fn start(&mut self, now_s: f64, mission: &Mission, job: Result<Job>, call: Call) {
        self.note_dropouts(now_s, mission);
        let (sender, outcome) = mpsc::channel();
        self.running = Some(Running {
            call,
            control: job.as_ref().map(Job::control).unwrap_or_default(),
            outcome,
            started: Instant::now(),
        });
        rayon::spawn(move || _ = sender.send(job.map(Job::run)));
    }
}

/// A job that nobody will hear of must not keep the processors.
impl Drop for Running {
    fn drop(&mut self) {
        self.control.cancel();
    }
}

impl Call {
    fn is_loss(&self) -> bool {
        !self.request.preview && !self.request.lost.is_empty()
    }

    /// Whether one call loses a UAV that the other brings back, so that their order matters.
    fn contradicts(&self, other: &Self) -> bool {
        let undoes = |a: &Request, b: &Request| a.returned.iter().any(|id| b.lost.contains(id));
        !other.request.preview
            && (undoes(&self.request, &other.request) || undoes(&other.request, &self.request))
    }

    /// Whether this loss, or preview of one, may be planned before an earlier call.
    fn may_overtake(&self, earlier: &Self) -> bool {
        !earlier.is_loss() && !self.contradicts(earlier) && self.request != earlier.request
    }

    fn interrupts(&self, running: &Self) -> bool {
        let is_news = |id| !running.request.lost.contains(id);
        let is_second_loss =
            self.is_loss() && running.is_loss() && self.request.lost.iter().any(is_news);
        self.may_overtake(running) || is_second_loss && !self.contradicts(running)
    }

    /// Two losses are planned as one, or the first would give work to the second's UAV.
    fn can_merge(&self, other: &Self) -> bool {
        self.request == other.request
            || self.is_loss() && other.is_loss() && !self.contradicts(other)
    }

    fn merge(&mut self, other: Self) {
        let request = &mut self.request;
        for (ids, more) in [
            (&mut request.lost, other.request.lost),
            (&mut request.returned, other.request.returned),
            (&mut request.discard, other.request.discard),
        ] {
            let new = Vec::from_iter(more.into_iter().filter(|id| !ids.contains(id)));
            ids.extend(new);
        }
        request.restart |= other.request.restart;
        self.tickets.extend(other.tickets);
    }
}
