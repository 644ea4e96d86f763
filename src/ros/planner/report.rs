//! What the operator is told: the log, `status` and `/diagnostics`.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Display;
use std::time::{Duration, Instant};

use r2r::Publisher;

use super::diagnostics::Diagnostics;
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::{convert, msg, qos};
use crate::supervisor::{Mission, Notice, Phase, Status, UavState, UavStatus};
use crate::{Error, Result};

/// A refusal of telemetry is repeated no sooner than this,
const REPEAT_PERIOD: Duration = Duration::from_secs(30);
/// and only so many different ones are told in that time.
const MOST_REPEATED: usize = 16;

pub struct Report {
    log: Log,
    status: Publisher<msg::Status>,
    diagnostics: Diagnostics,
    message: String,
    error_code: u8,
    has_news: bool,
    milestone: Option<&'static str>,
    warnings: BTreeMap<Concern, Vec<String>>,
    recent_refusals: VecDeque<(Instant, Error)>,
}

/// What the node itself may have a lasting warning about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Concern {
    Separation,
    Damage,
    StateFile,
    OutputDir,
    Field,
    Outdated,
}

impl Report {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            log: node.log.clone(),
            status: node.advertise("status", qos::latched())?,
            diagnostics: Diagnostics::new(node)?,
            message: String::new(),
            error_code: 0,
            has_news: false,
            milestone: None,
            warnings: BTreeMap::new(),
            recent_refusals: VecDeque::new(),
        })
    }

    pub fn tell(&mut self, text: impl Display) {
        self.log.info(&text);
        self.add_news(text);
    }

    pub fn hear(&mut self, notices: Vec<Notice>) {
        for Notice { is_warning, text } in notices {
            if is_warning {
                self.warn(&text);
            } else {
                self.tell(text);
            }
        }
    }

    pub fn refuse(&mut self, error: &Error) {
        self.log.error(error);
        self.add_news(error);
        self.error_code = error.kind() as u8;
    }

    /// For what may be refused many times a second.
    pub fn refuse_stream(&mut self, error: &Error) {
        let recent = &mut self.recent_refusals;
        recent.retain(|(when, _)| when.elapsed() < REPEAT_PERIOD);
        if recent.len() < MOST_REPEATED && recent.iter().all(|(_, told)| told != error) {
            recent.push_back((Instant::now(), error.clone()));
            self.refuse(error);
        }
    }

    /// Replaces the warnings about this concern. New ones are news.
    pub fn worry(&mut self, concern: Concern, warnings: impl IntoIterator<Item = String>) {
        let warnings = Vec::from_iter(warnings);
        let known = self
            .warnings
            .insert(concern, warnings.clone())
            .unwrap_or_default();
        for warning in warnings.iter().filter(|warning| !known.contains(warning)) {
            self.warn(warning);
        }
    }

    pub fn has_news(&self) -> bool {
        self.has_news
    }

    pub fn publish(&mut self, node: &Node, mission: &Mission, status: &Status) {
        let milestone = milestone(status);
        if let Some(text) = milestone.filter(|_| milestone != self.milestone) {
            self.tell(text);
        }
        self.milestone = milestone;
        let outdated = "the latest field, zones or settings cannot be planned yet; the plan is of the earlier ones";
        self.worry(
            Concern::Outdated,
            status.is_outdated.then(|| outdated.into()),
        );
        self.worry(Concern::Separation, status.meetings.clone());
        let plan = mission.plan();
        let of_plan = plan.iter().flat_map(|plan| &plan.warnings);
        let warnings = self.warnings.values().flatten().chain(of_plan);
        let message = msg::Status {
            header: node.header(&mission.settings().frame_id),
            phase: phase_name(status.phase).into(),
            revision: status.revision,
            explored: status.explored,
            message: self.message.clone(),
            error_code: self.error_code,
            coverage: plan.map_or(0.0, |plan| plan.coverage),
            makespan_s: plan.map_or(0.0, |plan| plan.makespan_s),
            time_left_s: status.time_left_s,
            warnings: warnings.map(convert::text).collect(),
            uavs: status.uavs.iter().map(uav_message).collect(),
        };
        self.send(node, &message);
    }

    pub fn publish_refused_start(&mut self, node: &Node, error: &Error) {
        self.refuse_stream(error);
        let message = msg::Status {
            header: node.header(""),
            phase: convert::constant(msg::Status::PHASE_WAITING_FOR_SETTINGS).into(),
            message: convert::text(error),
            error_code: error.kind() as u8,
            ..Default::default()
        };
        self.send(node, &message);
    }

    fn send(&mut self, node: &Node, message: &msg::Status) {
        node.publish(&self.status, message);
        self.diagnostics.publish(node, message);
        self.has_news = false;
    }

    fn warn(&mut self, text: &str) {
        self.log.warn(text);
        self.add_news(text);
    }

    /// News that has not been published yet is kept, not replaced.
    fn add_news(&mut self, text: impl Display) {
        if self.has_news {
            self.message.push_str("; ");
        } else {
            self.message.clear();
            self.error_code = 0;
        }
        self.message.push_str(&convert::text(text));
        self.has_news = true;
    }
}

/// What to say when the mission comes to a stand.
fn milestone(status: &Status) -> Option<&'static str> {
    match status.phase {
        Phase::WaitingForField => Some("waiting for a field, on a topic or as field_file"),
        Phase::WaitingForFleet if status.uavs.is_empty() => {
            Some("waiting for a UAV, on fleet_state or under uavs")
        }
        Phase::Complete => {
            Some("the mission is complete; replan with restart: true flies it again")
        }
        _ => None,
    }
}

fn phase_name(phase: Phase) -> &'static str {
    let name: &[u8] = match phase {
        Phase::WaitingForField => msg::Status::PHASE_WAITING_FOR_FIELD,
        Phase::WaitingForFleet => msg::Status::PHASE_WAITING_FOR_FLEET,
        Phase::Surveying => msg::Status::PHASE_SURVEYING,
        Phase::Complete => msg::Status::PHASE_COMPLETE,
    };
    convert::constant(name)
}

fn uav_message(uav: &UavStatus) -> msg::UavStatus {
    let state: &[u8] = match uav.state {
        UavState::Ready => msg::UavStatus::STATE_READY,
        UavState::Flying => msg::UavStatus::STATE_FLYING,
        UavState::Idle => msg::UavStatus::STATE_IDLE,
        UavState::Silent => msg::UavStatus::STATE_SILENT,
        UavState::Unavailable => msg::UavStatus::STATE_UNAVAILABLE,
        UavState::Lost => msg::UavStatus::STATE_LOST,
    };
    msg::UavStatus {
        id: uav.id.clone(),
        state: convert::constant(state).into(),
        latitude: uav.position.map_or(f64::NAN, |position| position.lat),
        longitude: uav.position.map_or(f64::NAN, |position| position.lon),
        altitude_m: uav.altitude_m.unwrap_or(f64::NAN),
        battery: uav.battery.unwrap_or(f64::NAN) as f32,
        progress: uav.progress,
        time_left_s: uav.time_left_s,
        takeoff_in_s: uav.takeoff_in_s,
        late_s: uav.late_s,
    }
}
