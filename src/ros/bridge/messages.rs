//! Between the dispatcher's types and the bridge's services.

use r2r::field_coverage::srv::{ReplanInFlight, Upload, UploadFleet};

use crate::ros::{convert, msg};
use crate::station::{Failure, FleetReply, UploadOptions, UploadRequest, Uploaded, VehicleStatus};

pub fn upload_request(min_revision: u32, skip_fence: bool, allow_armed: bool) -> UploadRequest {
    let options = UploadOptions {
        skip_fence,
        allow_armed,
    };
    UploadRequest {
        min_revision,
        options,
    }
}

pub fn upload_response(outcome: Result<Uploaded, Failure>) -> Upload::Response {
    match outcome {
        Ok(done) => Upload::Response {
            success: true,
            message: convert::text(done.message),
            error_code: 0,
            revision: done.assignment.revision,
            number: done.assignment.number.unwrap_or(0),
            mission_items: done.receipt.mission_items,
            fence_items: done.receipt.fence_items,
            takeoff_delay_s: done.takeoff.delay_s,
            warnings: done.receipt.warnings.iter().map(convert::text).collect(),
            awaits_first_takeoff: done.takeoff.awaits_first,
        },
        Err(failure) => Upload::Response {
            message: convert::text(failure.message),
            error_code: failure.cause as u8,
            ..Default::default()
        },
    }
}

pub fn fleet_response(reply: &FleetReply) -> UploadFleet::Response {
    UploadFleet::Response {
        success: reply.success,
        message: convert::text(&reply.message),
        revision: reply.revision.unwrap_or(0),
        uavs: reply.vehicles.iter().map(uav_mission).collect(),
    }
}

pub fn handover_response(reply: &FleetReply) -> ReplanInFlight::Response {
    ReplanInFlight::Response {
        success: reply.success,
        message: convert::text(&reply.message),
        failed_step: convert::name(reply.failed_step),
        revision: reply.revision.unwrap_or(0),
        uavs: reply.vehicles.iter().map(uav_mission).collect(),
    }
}

fn uav_mission(vehicle: &VehicleStatus) -> msg::UavMission {
    let silent = || convert::constant(msg::UavMission::ACTIVITY_SILENT).into();
    msg::UavMission {
        id: vehicle.id.clone(),
        activity: vehicle.activity.map_or_else(silent, convert::name),
        revision: vehicle.revision.unwrap_or(0),
        number: vehicle.number.unwrap_or(0),
        takeoff_delay_s: vehicle.takeoff_delay_s,
        error_code: vehicle.failure.map_or(0, |cause| cause as u8),
        message: convert::text(&vehicle.message),
    }
}
