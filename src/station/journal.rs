//! Typed messages for the operator, and the queue of events that carries them.

use std::time::{Duration, Instant};

use serde::Serialize;

use super::{Event, Reply, Ticket};
use crate::supervisor::{Notice, NoticeCode};
use crate::{Error, LatLon, Plan, WarningCode};

/// A refusal of telemetry is repeated no sooner than this.
const REPEAT_PERIOD: Duration = Duration::from_secs(30);
/// How many different refusals of telemetry are told in one `REPEAT_PERIOD`.
const MOST_REPEATED: usize = 16;

/// A warning or a piece of news, from the plan, the mission or the station.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Message {
    /// How much it matters.
    pub severity: Severity,
    /// What kind it is, for programs.
    pub code: Code,
    /// A sentence for people. The wording may change.
    pub text: String,
    /// The one UAV that it is about.
    pub uav: Option<String>,
    /// Where it applies.
    pub place: Option<LatLon>,
}

/// How much a [`Message`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// Things go as they should.
    Info,
    /// The operator should look.
    Warning,
    /// Something that was asked for has failed.
    Error,
}

/// The kind of a [`Message`]. It is serialised as one name in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Code {
    /// The mission waits for something, or is complete.
    Phase,
    /// Input or a plan was refused.
    Refused,
    /// The mission carries on from the state file, or afresh because that is damaged.
    Restart,
    /// The state file is not being saved.
    StateFile,
    /// The output folder does not hold the plan in force.
    OutputDir,
    /// A note on how the field was read or drawn, or that it was refused.
    Field,
    /// The plan is not of the latest field, zones or settings.
    PlanOutdated,
    /// A link or a vehicle on it has come or gone.
    Link,
    /// A sortie is ready to upload, or how its upload went.
    Upload,
    /// A vehicle holds a mission of an earlier plan.
    MissionOutdated,
    /// A replan in flight has begun or ended.
    Handover,
    /// A warning of the plan.
    #[serde(untagged)]
    Plan(WarningCode),
    /// A notice of the supervisor, which follows the flights.
    #[serde(untagged)]
    Mission(NoticeCode),
}

impl Code {
    /// News of this kind.
    pub fn info(self, text: impl ToString) -> Message {
        self.message(Severity::Info, text)
    }

    /// A warning of this kind.
    pub fn warning(self, text: impl ToString) -> Message {
        self.message(Severity::Warning, text)
    }

    pub(crate) fn message(self, severity: Severity, text: impl ToString) -> Message {
        Message {
            severity,
            code: self,
            text: text.to_string(),
            uav: None,
            place: None,
        }
    }
}

impl Message {
    /// Names the UAV that the message is about.
    pub fn of_uav(self, id: &str) -> Self {
        let uav = Some(id.into());
        Self { uav, ..self }
    }

    pub(crate) fn of_plan(plan: &Plan) -> Vec<Self> {
        let message = |text: &String| {
            // The plans of earlier releases have only the text.
            let typed = plan.typed_warnings.iter().find(|typed| typed.text == *text);
            let code = typed.map_or(WarningCode::Other, |typed| typed.code);
            Self {
                uav: typed.and_then(|typed| typed.uav.clone()),
                place: typed.and_then(|typed| typed.place),
                ..Code::Plan(code).warning(text)
            }
        };
        plan.warnings.iter().map(message).collect()
    }
}

impl From<Notice> for Message {
    fn from(notice: Notice) -> Self {
        let severity = match notice.is_warning {
            true => Severity::Warning,
            false => Severity::Info,
        };
        Self {
            uav: notice.uav,
            place: notice.place,
            ..Code::Mission(notice.code).message(severity, notice.text)
        }
    }
}

/// The events that a shell has yet to take, and the warnings that still stand.
#[derive(Default)]
pub struct Journal {
    events: Vec<Event>,
    standing: Vec<Message>,
    recent_refusals: Vec<(Instant, Error)>,
}

impl Journal {
    pub fn take(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    pub fn push(&mut self, event: Event) {
        self.events.push(event);
    }

    pub fn tell(&mut self, message: Message) {
        self.push(Event::Message(message));
    }

    pub fn reply(&mut self, ticket: Ticket, reply: Reply) {
        self.push(Event::Reply(ticket, reply));
    }

    pub fn refuse(&mut self, error: &Error) {
        self.push(Event::Refused(error.clone()));
    }

    /// Refuses what may come many times a second, without flooding the operator.
    pub fn refuse_stream(&mut self, error: &Error) {
        let recent = &mut self.recent_refusals;
        recent.retain(|(when, _)| when.elapsed() < REPEAT_PERIOD);
        if recent.len() < MOST_REPEATED && recent.iter().all(|(_, told)| told != error) {
            recent.push((Instant::now(), error.clone()));
            self.refuse(error);
        }
    }

    /// Replaces the standing warnings that have this code, and tells the new ones.
    pub fn set_warnings(&mut self, code: Code, texts: impl IntoIterator<Item = impl ToString>) {
        let warnings = Vec::from_iter(texts.into_iter().map(|text| code.warning(text)));
        self.standing
            .retain(|known| known.code != code || warnings.contains(known));
        for warning in warnings {
            if !self.standing.contains(&warning) {
                self.standing.push(warning.clone());
                self.tell(warning);
            }
        }
    }

    pub fn standing(&self) -> &[Message] {
        &self.standing
    }
}
