//! What the operator is told: the log, `status` and `/diagnostics`.

use r2r::Publisher;

use super::diagnostics::Diagnostics;
use crate::ros::node::Node;
use crate::ros::{convert, msg, qos};
use crate::station::{Code, Event, Severity, Status, UavStatus};
use crate::supervisor::Mission;
use crate::{Error, Result};

pub struct Report {
    status: Publisher<msg::Status>,
    diagnostics: Diagnostics,
    /// The latest news. It grows until it is published, and is then repeated until more comes.
    news: Vec<msg::Notice>,
    error_code: u8,
    has_news: bool,
}

impl Report {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            status: node.advertise("status", qos::latched())?,
            diagnostics: Diagnostics::new(node)?,
            news: Vec::new(),
            error_code: 0,
            has_news: false,
        })
    }

    /// Logs a message or a refusal, and keeps it for the next status.
    pub fn hear(&mut self, node: &Node, event: Event) {
        let (message, error_code) = match event {
            Event::Message(message) => (message, 0),
            Event::Refused(error) => (
                Code::Refused.message(Severity::Error, &error),
                error.kind() as u8,
            ),
            _ => return,
        };
        node.log.tell(&message);
        if !self.has_news {
            self.news.clear();
        }
        if !self.has_news || error_code != 0 {
            self.error_code = error_code;
        }
        self.news.push(convert::notice(&message));
        self.has_news = true;
    }

    pub fn has_news(&self) -> bool {
        self.has_news
    }

    pub fn publish(&mut self, node: &Node, mission: &Mission, status: &Status) {
        let plan = mission.plan();
        let news = Vec::from_iter(self.news.iter().map(|notice| notice.text.as_str()));
        let message = msg::Status {
            header: node.header(&mission.settings().frame_id),
            phase: convert::name(status.mission.phase),
            revision: status.mission.revision,
            explored: status.mission.explored,
            message: news.join("; "),
            error_code: self.error_code,
            coverage: plan.map_or(0.0, |plan| plan.coverage),
            makespan_s: plan.map_or(0.0, |plan| plan.makespan_s),
            time_left_s: status.mission.time_left_s,
            warnings: status
                .warnings
                .iter()
                .map(|it| convert::text(&it.text))
                .collect(),
            uavs: status.mission.uavs.iter().map(uav_message).collect(),
            typed_warnings: status.warnings.iter().map(convert::notice).collect(),
            notices: self.news.clone(),
            is_planning: status.planning.is_some(),
            planning_stage: convert::name(status.planning.map(|it| it.stage)),
            planning_time_s: status.planning.map_or(0.0, |it| it.elapsed_s),
            waiting_requests: status.planning.map_or(0, |it| it.waiting as u32),
            spots_done: status.mission.spots.map_or(0, |it| it[0] as u32),
            spots: status.mission.spots.map_or(0, |it| it[1] as u32),
        };
        self.send(node, &message);
    }

    pub fn publish_refused_start(&mut self, node: &Node, error: &Error) {
        let message = msg::Status {
            header: node.header(""),
            phase: convert::constant(msg::Status::PHASE_WAITING_FOR_SETTINGS).into(),
            message: convert::text(error),
            error_code: error.kind() as u8,
            notices: vec![convert::notice(
                &Code::Refused.message(Severity::Error, error),
            )],
            ..Default::default()
        };
        self.send(node, &message);
    }

    fn send(&mut self, node: &Node, message: &msg::Status) {
        node.publish(&self.status, message);
        self.diagnostics.publish(node, message);
        self.has_news = false;
    }
}

fn uav_message(uav: &UavStatus) -> msg::UavStatus {
    let position = convert::position_or_nan(uav.position);
    msg::UavStatus {
        id: uav.id.clone(),
        state: convert::name(uav.state),
        latitude: position.lat,
        longitude: position.lon,
        altitude_m: uav.altitude_m.unwrap_or(f64::NAN),
        battery: uav.battery.unwrap_or(f64::NAN) as f32,
        progress: uav.progress,
        time_left_s: uav.time_left_s,
        takeoff_in_s: uav.takeoff_in_s,
        late_s: uav.late_s,
    }
}
