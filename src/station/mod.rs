//! The running mission: commands in, events out. It needs no ROS.
//!
//! A [`Station`] has two halves. The `runner` follows the mission, plans, and keeps the state file.
//! The `dispatch`er uploads the sorties through a [`FleetLink`], and hands a flying fleet over to a
//! new plan. The ROS nodes `planner` and `mavlink_bridge` wrap one half each.
//!
//! ```
//! use field_coverage::station::{Command, Event, Station};
//! use field_coverage::{Field, Settings, sim};
//!
//! let settings = Settings::default().with([("uavs.uav1.home.lat", 52.0), ("uavs.uav1.home.lon", 5.0)])?;
//! let mut station = Station::open(settings.clone(), sim::Fleet::new(&settings)?, 0.0)?;
//! station.send(0.0, Command::SetField(Field::default()));
//! assert!(station.poll(0.1).iter().any(|event| matches!(event, Event::Refused(_))));
//! println!("{}", serde_json::to_string(station.status())?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assignment;
mod command;
pub(crate) mod dispatch;
mod journal;
mod link;
pub(crate) mod runner;
mod timer;

use std::sync::Arc;
use std::task::Poll;

pub use self::assignment::Assignment;
pub use self::command::{Command, Event, Reply, Ticket};
use self::dispatch::{Dispatcher, Planned, Planner};
pub use self::dispatch::{FleetReply, Step, UploadRequest, UploadState, Uploaded, VehicleStatus};
pub(crate) use self::journal::Journal;
pub use self::journal::{Code, Message, Severity};
pub use self::link::{
    Activity, Cause, Failure, FleetLink, LinkEvent, Receipt, Task, UploadOptions, VehicleState,
};
pub use self::runner::{Planning, Replanned, Status};
use self::runner::{Runner, Start};
pub(crate) use self::timer::Every;
pub use crate::supervisor::{
    NoticeCode, Observation, Phase, Request, Status as MissionStatus, Takeoff, UavState, UavStatus,
};
use crate::{Files, Plan, Result, Settings, Strip};

/// One mission with its fleet. Planning and file writing run on other threads.
///
/// Each `now_s` is the time in seconds on one clock of the caller's, real or simulated. A mission
/// outlasts a restart only if that clock does, as Unix time does.
pub struct Station<L> {
    runner: Runner,
    dispatcher: Dispatcher<L>,
    status: Status,
}

/// The runner of the same station, as a handover's planner.
struct InProcess<'a> {
    runner: &'a mut Runner,
    now_s: f64,
    answer: Option<Result<Replanned>>,
}

impl<L: FleetLink> Station<L> {
    /// Carries on from `state_file` if there is one. Fails if that file is sound but cannot be used.
    pub fn open(settings: Settings, link: L, now_s: f64) -> Result<Self> {
        Self::open_in(None, settings, link, now_s)
    }

    /// [`Self::open`], with the settings' input files in memory.
    pub fn open_from(files: Files, settings: Settings, link: L, now_s: f64) -> Result<Self> {
        Self::open_in(Some(files), settings, link, now_s)
    }

    fn open_in(files: Option<Files>, settings: Settings, link: L, now_s: f64) -> Result<Self> {
        let mut journal = Journal::default();
        let mut start = Start::open(settings, now_s, &mut journal)?;
        start.files = files;
        let mut runner = Runner::new(start, journal, now_s);
        Ok(Self {
            status: runner.review(now_s),
            dispatcher: Dispatcher::new(link),
            runner,
        })
    }

    /// Starts on a command. Exactly one [`Event::Reply`] with this ticket will follow.
    pub fn send(&mut self, now_s: f64, command: Command) -> Ticket {
        let done = match command {
            Command::SetField(field) => self.runner.set_field(field),
            Command::Configure(changes) => self.runner.configure(&changes, |_| Ok(())),
            Command::Replan(request) => return self.runner.replan(now_s, request),
            Command::Upload { uav, request } => return self.dispatcher.upload(uav, request),
            Command::UploadFleet(request) => return self.dispatcher.upload_fleet(request),
            Command::ReplanInFlight {
                request,
                skip_fence,
            } => {
                return self.dispatcher.replan_in_flight(request, skip_fence);
            }
        };
        let ticket = Ticket::unique();
        self.runner.journal.reply(ticket, Reply::Done(done));
        ticket
    }

    /// Does what is due, and returns what has happened. Call it about ten times a second.
    /// It blocks only to save a new plan, for at most half a second.
    pub fn poll(&mut self, now_s: f64) -> Vec<Event> {
        for (id, observation) in self.dispatcher.listen(now_s) {
            self.runner.observe(now_s, id, observation);
        }
        self.runner.follow(now_s);
        self.runner.advance(now_s);
        self.status = self.runner.review(now_s);
        let mut events = Vec::new();
        let mut answer = None;
        for event in self.runner.journal.take() {
            match event {
                Event::Reply(Ticket::HANDOVER, Reply::Replan { outcome, .. }) => {
                    answer = Some(outcome)
                }
                Event::Assigned(ref assignment) => {
                    self.dispatcher.assign(Arc::clone(assignment));
                    events.push(event);
                }
                _ => events.push(event),
            }
        }
        let runner = &mut self.runner;
        events.extend(self.dispatcher.advance(&mut InProcess {
            runner,
            now_s,
            answer,
        }));
        self.status.vehicles = self.dispatcher.vehicles();
        self.status.handover = self.dispatcher.handover_step();
        events
    }

    /// Saves the state file now, which is otherwise done each second of wall time. It blocks for at most half a second.
    pub fn save(&mut self, now_s: f64) {
        self.runner.save(now_s);
    }

    /// How things stood at the last [`Self::poll`].
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// The plan in force.
    pub fn plan(&self) -> Option<&Arc<Plan>> {
        self.runner.mission().plan()
    }

    /// All the ground that is done, under this plan and before it.
    pub fn explored(&self) -> Vec<Strip> {
        self.runner.mission().explored()
    }

    /// The settings, with every change since start-up.
    pub fn settings(&self) -> &Settings {
        self.runner.mission().settings()
    }

    /// The link, for what is its own, such as a simulator's faults.
    pub fn link(&mut self) -> &mut L {
        self.dispatcher.link()
    }
}

impl Planner for InProcess<'_> {
    fn ask(&mut self, request: Request) {
        self.runner.enqueue(self.now_s, Ticket::HANDOVER, request);
    }

    fn answer(&mut self) -> Poll<std::result::Result<Planned, String>> {
        let Some(answer) = self.answer.take() else {
            return Poll::Pending;
        };
        let Replanned {
            plan,
            summary,
            preview,
            ..
        } = answer.map_err(|error| format!("the planner refuses: {error}"))?;
        Poll::Ready(Ok(Planned {
            revision: plan.revision,
            summary,
            working: preview.iter().map(|it| it.uav.id.clone()).collect(),
        }))
    }
}
