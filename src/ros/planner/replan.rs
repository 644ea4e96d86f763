//! The messages of the service `replan`.

use r2r::field_coverage::srv::Replan;

use crate::ros::convert;
use crate::ros::node::Node;
use crate::station::{Message, Replanned, Request};
use crate::supervisor::Mission;
use crate::{Error, Result};

pub fn request(message: &Replan::Request) -> Request {
    Request {
        lost: message.lost.clone(),
        returned: message.returned.clone(),
        discard: message.discard.clone(),
        preview: message.preview,
        restart: message.restart,
    }
}

pub fn response(
    node: &Node,
    mission: &Mission,
    outcome: &Result<Replanned>,
    planning_time_s: f64,
) -> Replan::Response {
    let header = node.header(&mission.settings().frame_id);
    let sortie = |assignment| convert::sortie_message(header.clone(), assignment);
    let response = outcome
        .as_ref()
        .map_or_else(refusal, |done| Replan::Response {
            success: true,
            message: convert::text(&done.summary),
            makespan_s: done.plan.makespan_s,
            time_left_s: done.time_left_s,
            coverage: done.plan.coverage,
            sorties: done.preview.iter().map(sortie).collect(),
            typed_warnings: Message::of_plan(&done.plan)
                .iter()
                .map(convert::notice)
                .collect(),
            ..Default::default()
        });
    Replan::Response {
        revision: mission.plan().map_or(0, |plan| plan.revision),
        planning_time_s,
        ..response
    }
}

pub fn refusal(error: &Error) -> Replan::Response {
    Replan::Response {
        message: convert::text(error),
        error_code: error.kind() as u8,
        ..Default::default()
    }
}
