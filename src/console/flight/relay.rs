//! The two ends of the connection between the routes and a mission's loop.

use std::collections::{HashMap, VecDeque};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde::Serialize;
use tokio::sync::oneshot;

use super::Identity;
use super::log::Log;
use super::order::{Answer, Order};
use crate::console::refusal::{Outcome, Refusal};
use crate::console::{lock, unix_time_s};
use crate::station::{Code, Event, Message, Severity, Status, Ticket};
use crate::{Plan, Strip};

const MOST_WAITING_ORDERS: usize = 64;
const MOST_NEWS: usize = 60;

/// The routes' end.
#[derive(Clone)]
pub struct Handle {
    shared: Arc<Mutex<Snapshot>>,
    calls: SyncSender<Call>,
}

/// The mission's end. Dropping it ends the flight.
pub struct Relay {
    shared: Arc<Mutex<Snapshot>>,
    calls: Receiver<Call>,
    identity: Identity,
    log: Log,
    awaiting: HashMap<Ticket, Call>,
}

/// How the flight stood when its loop last said.
#[derive(Clone, Serialize)]
pub struct Snapshot {
    #[serde(flatten)]
    identity: Identity,
    status: Option<Status>,
    /// The latest first.
    news: VecDeque<News>,
    /// Of a rehearsal: simulated seconds in a real one.
    speed: Option<u8>,
    #[serde(skip)]
    pub plan: Option<Arc<Plan>>,
    #[serde(skip)]
    pub done: Arc<[Strip]>,
    #[serde(skip)]
    pub taken: Instant,
    #[serde(skip)]
    has_ended: bool,
}

#[derive(Clone, Serialize)]
struct News {
    unix_s: f64,
    #[serde(flatten)]
    message: Message,
}

/// An order, and the request that waits for its outcome.
pub struct Call {
    pub order: Order,
    caller: oneshot::Sender<Outcome<Answer>>,
}

pub fn open(identity: Identity, log: Log) -> (Handle, Relay) {
    let (sender, calls) = mpsc::sync_channel(MOST_WAITING_ORDERS);
    let shared = Arc::new(Mutex::new(Snapshot {
        identity: identity.clone(),
        status: None,
        news: VecDeque::new(),
        speed: None,
        plan: None,
        done: Arc::default(),
        taken: Instant::now(),
        has_ended: false,
    }));
    let handle = Handle {
        shared: Arc::clone(&shared),
        calls: sender,
    };
    let relay = Relay {
        shared,
        calls,
        identity,
        log,
        awaiting: HashMap::new(),
    };
    (handle, relay)
}

impl Handle {
    pub fn snapshot(&self) -> Snapshot {
        lock(&self.shared).clone()
    }

    pub fn is_of_job(&self, job_id: &str) -> bool {
        let job = &lock(&self.shared).identity.job;
        job.as_ref().is_some_and(|(id, _)| id == job_id)
    }

    pub fn has_ended(&self) -> bool {
        lock(&self.shared).has_ended
    }

    /// Once it is queued, the order is carried out even if nobody waits for it any more.
    pub async fn give(&self, order: Order) -> Outcome<Answer> {
        let (caller, outcome) = oneshot::channel();
        let queued = self.calls.try_send(Call { order, caller });
        queued.map_err(|_| Refusal::conflict("the flight takes no more orders"))?;
        let ended = |_| Err(Refusal::conflict("the flight has ended"));
        outcome.await.unwrap_or_else(ended)
    }
}

impl Relay {
    /// The next order that may be carried out under this plan. It is logged; others are refused.
    ///
    /// The revision is checked here, in the mission's loop, so that no plan can come between the
    /// check and the command.
    pub fn next_call(&mut self, plan: Option<&Arc<Plan>>) -> Option<Call> {
        let revision = plan.map_or(0, |plan| plan.revision);
        while let Ok(call) = self.calls.try_recv() {
            if let Err(refusal) = call.order.check(&self.identity, revision) {
                self.answer(call, Err(refusal));
            } else {
                self.record(&call.order, "given", "");
                return Some(call);
            }
        }
        None
    }

    pub fn answer(&mut self, call: Call, outcome: Outcome<Answer>) {
        match &outcome {
            Ok(answer) => self.record(&call.order, "done", &answer.message),
            Err(refusal) => self.record(&call.order, "refused", &refusal.message),
        }
        _ = call.caller.send(outcome);
    }

    /// Answers the call when [`Self::hear`] is given the reply with this ticket.
    pub fn answer_later(&mut self, call: Call, ticket: Ticket) {
        self.awaiting.insert(ticket, call);
    }

    pub fn is_awaiting_reply(&self) -> bool {
        !self.awaiting.is_empty()
    }

    pub fn hear(&mut self, event: &Event) {
        match event {
            Event::Message(message) => self.tell(message.clone()),
            Event::Refused(error) => self.tell(Code::Refused.message(Severity::Error, error)),
            Event::Reply(ticket, reply) => {
                if let Some(call) = self.awaiting.remove(ticket) {
                    self.answer(call, Answer::of(reply));
                }
            }
            Event::Assigned(_) | Event::PlanInForce(_) => {}
        }
    }

    pub fn publish(&self, status: &Status, plan: Option<&Arc<Plan>>, done: Vec<Strip>) {
        let mut snapshot = lock(&self.shared);
        snapshot.status = Some(status.clone());
        snapshot.plan = plan.cloned();
        snapshot.done = done.into();
        snapshot.taken = Instant::now();
    }

    pub(super) fn publish_speed(&self, speed: Option<u8>) {
        lock(&self.shared).speed = speed;
    }

    pub(super) fn end(&self) {
        lock(&self.shared).has_ended = true;
    }

    /// For the planner's node, which has a planner and no vehicles.
    #[cfg(feature = "ros")]
    pub fn pass_orders_to(&mut self, runner: &mut crate::station::runner::Runner, now_s: f64) {
        use super::order::Action;

        while let Some(call) = self.next_call(runner.mission().plan()) {
            let request = match &call.order.action {
                Action::Preview(change) => change.to_request(true),
                Action::Replan(change) => change.to_request(false),
                _ => {
                    let why = "the planner's node only replans: upload with the bridge's services";
                    self.answer(call, Err(Refusal::conflict(why)));
                    continue;
                }
            };
            self.answer_later(call, runner.replan(now_s, request));
        }
    }

    fn tell(&self, message: Message) {
        let unix_s = unix_time_s();
        let news = &mut lock(&self.shared).news;
        news.push_front(News { unix_s, message });
        news.truncate(MOST_NEWS);
    }

    /// A full disk must not keep an order from a fleet in the air.
    fn record(&self, order: &Order, stage: &str, message: &str) {
        if let Err(trouble) = self.log.record(&self.identity, order, stage, message) {
            self.tell(Code::OutputDir.message(Severity::Error, trouble));
        }
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.end();
    }
}
