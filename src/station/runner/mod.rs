//! The half of a station that follows the mission, plans, and keeps the files.

mod assignments;
mod fields;
mod jobs;
mod output_dir;
mod state_file;
mod tracks;
mod writer;

use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use self::assignments::Assignments;
use self::fields::Fields;
pub use self::jobs::Planning;
use self::jobs::{Finished, Jobs};
use self::output_dir::OutputDir;
pub use self::state_file::Start;
use self::state_file::StateFile;
use super::{
    Assignment, Code, Event, Journal, Message, MissionStatus, Observation, Phase, Reply, Request,
    Step, Ticket, VehicleStatus,
};
use crate::error::refuse;
use crate::supervisor::Mission;
use crate::{ErrorKind, Field, Plan, Result, Settings};

pub struct Runner {
    pub journal: Journal,
    mission: Mission,
    fields: Fields,
    jobs: Jobs,
    assignments: Assignments,
    state_file: StateFile,
    output_dir: OutputDir,
    /// What the last review said of the mission, so that it is told only once.
    told: Vec<Message>,
}

/// How a station stands.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// The mission's phase and progress, and each UAV's.
    pub mission: MissionStatus,
    /// The mission clock, on which the plan's times are.
    pub clock_s: f64,
    /// Whether that clock stands still until the first take-off.
    pub awaits_takeoff: bool,
    /// The warnings that stand: the mission's, the station's and the plan's.
    pub warnings: Vec<Message>,
    /// The plan that is being made.
    pub planning: Option<Planning>,
    /// What each vehicle holds and does.
    pub vehicles: Vec<VehicleStatus>,
    /// How far a replan in flight has got.
    pub handover: Option<Step>,
}

/// A plan that was asked for.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Replanned {
    /// It is in force, unless it is a preview.
    pub plan: Arc<Plan>,
    /// A sentence on it, with its warnings.
    pub summary: String,
    /// From now until the last UAV lands.
    pub time_left_s: f64,
    /// Of a preview only: every sortie that would be flown.
    pub preview: Arc<[Assignment]>,
}

impl Runner {
    pub fn new(start: Start, journal: Journal, now_s: f64) -> Self {
        let mut runner = Self {
            journal,
            fields: Fields::new(start.given_field.clone(), start.files),
            jobs: Jobs::default(),
            assignments: Assignments::default(),
            state_file: StateFile::new(start.started_with),
            output_dir: OutputDir::new(&start.mission, now_s),
            mission: start.mission,
            told: Vec::new(),
        };
        // A field that is refused is in the journal, and another may come.
        _ = runner.read_field(start.given_field);
        runner
    }

    pub fn mission(&self) -> &Mission {
        &self.mission
    }

    pub fn observe(&mut self, now_s: f64, id: String, observation: Observation) {
        match self.mission.observe(now_s, &id, observation) {
            Ok(()) => self
                .output_dir
                .track(&self.mission, id, observation.position),
            Err(error) => self.journal.refuse_stream(&error),
        }
    }

    /// A refusal also goes into the journal.
    pub fn set_field(&mut self, field: Field) -> Result<()> {
        self.read_field(Some(field))
    }

    /// Applies all of the changes or none, and returns what `prepare` makes of the new settings.
    /// A refusal also goes into the journal.
    pub fn configure<T>(
        &mut self,
        changes: &[(String, Value)],
        prepare: impl FnOnce(&Settings) -> Result<T>,
    ) -> Result<T> {
        let outcome = self.apply(changes, prepare);
        outcome.inspect_err(|error| self.journal.refuse(error))
    }

    pub fn replan(&mut self, now_s: f64, request: Request) -> Ticket {
        let ticket = Ticket::unique();
        self.enqueue(now_s, ticket, request);
        ticket
    }

    /// The plan that is being made, if it is for this request.
    #[cfg(feature = "ros")]
    pub fn planning_for(&self, ticket: Ticket) -> Option<Planning> {
        self.jobs.planning_for(ticket)
    }

    /// Cancels a request, which then gets no reply. False if it is over, or shares its plan with another.
    #[cfg(feature = "ros")]
    pub fn withdraw(&mut self, ticket: Ticket) -> bool {
        self.jobs.withdraw(ticket)
    }

    pub(super) fn enqueue(&mut self, now_s: f64, ticket: Ticket, request: Request) {
        if let Err(error) = self.jobs.enqueue(now_s, &mut self.mission, ticket, request) {
            // A full queue is told to its callers alone, or it would flood the log.
            if error.kind() != ErrorKind::TooLarge {
                self.journal.refuse(&error);
            }
            let reply = Reply::Replan {
                outcome: Err(error),
                planning_time_s: 0.0,
            };
            self.journal.reply(ticket, reply);
        }
    }

    /// Ends a job that is done, and starts the next that was asked for. It is cheap to call.
    pub fn advance(&mut self, now_s: f64) {
        let revision = |mission: &Mission| mission.plan().map(|plan| plan.revision);
        let revision_before = revision(&self.mission);
        if let Some(finished) = self.jobs.finish(now_s, &mut self.mission) {
            if let Err(error) = &finished.outcome {
                self.journal.refuse(error);
            }
            self.fields.follow(&self.mission, &mut self.journal);
            if revision(&self.mission) != revision_before {
                self.put_in_force(now_s, finished.call.request.restart);
            }
            self.answer(now_s, finished);
        }
        self.jobs.start_requested(now_s, &mut self.mission);
    }

    /// Plans if the mission wants that, moves the UAVs on to their next sorties, and saves.
    /// Call it about ten times a second.
    pub fn follow(&mut self, now_s: f64) {
        self.jobs.follow(now_s, &mut self.mission);
        self.assignments
            .issue(now_s, &self.mission, &mut self.journal);
        self.state_file
            .save_if_due(&self.mission, self.fields.given(), now_s);
        self.journal
            .set_warnings(Code::StateFile, self.state_file.trouble());
        self.journal
            .set_warnings(Code::OutputDir, self.output_dir.trouble());
        self.tell_notices();
    }

    /// The status, less what the dispatcher knows. It also tells what is new, and updates `output_dir`.
    pub fn review(&mut self, now_s: f64) -> Status {
        let mission = self.mission.status(now_s);
        self.output_dir.write(&self.mission, mission.phase);
        self.tell_notices();
        let outdated = "the latest field, zones or settings cannot be planned yet; the plan is of the earlier ones";
        self.journal
            .set_warnings(Code::PlanOutdated, mission.is_outdated.then_some(outdated));
        let mut warnings = Vec::from_iter(mission.conflicts.iter().cloned().map(Message::from));
        let said = Vec::from_iter(milestone(&mission).into_iter().chain(warnings.clone()));
        let is_new = |message: &&Message| self.told.iter().all(|told| told.text != message.text);
        for message in said.iter().filter(is_new) {
            self.journal.tell(message.clone());
        }
        self.told = said;
        warnings.extend_from_slice(self.journal.standing());
        let of_plan = self.mission.plan().map(|plan| Message::of_plan(plan));
        for warning in of_plan.unwrap_or_default() {
            // A conflict that the plan foresaw is listed once.
            if warnings.iter().all(|listed| listed.text != warning.text) {
                warnings.push(warning);
            }
        }
        Status {
            mission,
            clock_s: self.mission.clock_s(now_s),
            awaits_takeoff: self.mission.awaits_takeoff(),
            warnings,
            planning: self.jobs.planning(),
            vehicles: Vec::new(),
            handover: None,
        }
    }

    fn tell_notices(&mut self) {
        for notice in self.mission.take_notices() {
            self.journal.tell(notice.into());
        }
    }

    fn read_field(&mut self, given: Option<Field>) -> Result<()> {
        let reading = self.fields.read(given, self.mission.settings());
        reading
            .and_then(|reading| {
                self.fields
                    .offer(reading, &mut self.mission, &mut self.journal)
            })
            .inspect_err(|error| self.journal.refuse(error))
    }

    /// Everything that can be refused comes before anything is kept.
    fn apply<T>(
        &mut self,
        changes: &[(String, Value)],
        prepare: impl FnOnce(&Settings) -> Result<T>,
    ) -> Result<T> {
        let before = self.mission.settings().clone();
        let settings = before.with(changes.iter().cloned())?;
        for (key, is_changed) in [
            ("frame_id", settings.frame_id != before.frame_id),
            ("state_file", settings.state_file != before.state_file),
            ("console", settings.console != before.console),
            ("use_sim_time", settings.use_sim_time != before.use_sim_time),
        ] {
            if is_changed {
                refuse!(Settings, "{key} can be set only at start-up");
            }
        }
        let reading = self.fields.read_if_changed(&settings, changes)?;
        let prepared = prepare(&settings)?;
        self.mission.set_settings(settings);
        let offered = self
            .fields
            .offer(reading, &mut self.mission, &mut self.journal);
        offered.inspect_err(|_| self.mission.set_settings(before))?;
        Ok(prepared)
    }

    pub fn save(&mut self, now_s: f64) {
        self.state_file
            .save_now(&self.mission, self.fields.given(), now_s);
    }

    /// The plan is on disk before anybody hears of it, so a restart cannot go back on it.
    fn put_in_force(&mut self, now_s: f64, is_restart: bool) {
        self.save(now_s);
        if is_restart {
            self.output_dir.forget_tracks();
        }
        self.assignments
            .issue(now_s, &self.mission, &mut self.journal);
        if let Some(plan) = self.mission.plan() {
            self.journal.push(Event::PlanInForce(Arc::clone(plan)));
        }
    }

    fn answer(&mut self, now_s: f64, finished: Finished) {
        let clock_s = self.mission.clock_s(now_s);
        let describe = |plan| Replanned::new(plan, finished.call.request.preview, clock_s, now_s);
        let reply = Reply::Replan {
            outcome: finished.outcome.map(describe),
            planning_time_s: finished.planning_time_s,
        };
        for ticket in finished.call.tickets {
            self.journal.reply(ticket, reply.clone());
        }
    }
}

impl Replanned {
    fn new(plan: Arc<Plan>, is_preview: bool, clock_s: f64, now_s: f64) -> Self {
        let time_left_s = (plan.makespan_s - clock_s).max(0.0);
        let flying = plan.uavs.iter().filter(|uav| !uav.sorties.is_empty());
        let summary = format!(
            "{}{} of {} UAVs fly, and the last lands in {time_left_s:.0} s",
            if is_preview { "preview: " } else { "" },
            flying.count(),
            plan.uavs.len(),
        );
        let preview = is_preview.then(|| assignments::every_sortie(&plan, clock_s, now_s));
        Self {
            summary: [&[summary], &plan.warnings[..]].concat().join("; "),
            time_left_s,
            preview: preview.unwrap_or_default().into(),
            plan,
        }
    }
}

/// What to say when the mission comes to a stand.
fn milestone(status: &MissionStatus) -> Option<Message> {
    Some(Code::Phase.info(match status.phase {
        Phase::WaitingForField => "waiting for a field, on a topic or as field_file",
        Phase::WaitingForFleet if status.uavs.is_empty() => {
            "waiting for a UAV, on fleet_state or under uavs"
        }
        Phase::Complete => "the mission is complete; replan with restart: true flies it again",
        _ => return None,
    }))
}
