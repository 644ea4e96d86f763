//! The state of each vehicle's upload.

use field_coverage::sim::Operation;
use field_coverage::station::{Command, Request, UploadRequest, UploadState};

use crate::rig::Rig;

fn states(rig: &Rig) -> Vec<UploadState> {
    let vehicles = rig.station.status().vehicles.iter();
    vehicles.map(|vehicle| vehicle.upload.clone()).collect()
}

#[test]
fn an_upload_is_needed_then_held_or_failed_and_needed_again_after_a_replan() {
    let mut rig = Rig::planned(&[]);
    assert_eq!(states(&rig), vec![UploadState::Needed; 3]);

    rig.uav("uav2").refuse(Some(Operation::Upload));
    let ticket = rig.send(Command::UploadFleet(UploadRequest::default()));
    rig.fleet_reply(ticket);
    let held = UploadState::Held {
        warnings: Vec::new(),
    };
    let failed = UploadState::Failed {
        message: "the autopilot refused".into(),
    };
    assert_eq!(states(&rig), [held.clone(), failed, held]);

    let ticket = rig.send(Command::Replan(Request {
        lost: vec!["uav2".into()],
        ..Request::default()
    }));
    rig.replanned(ticket).unwrap();
    let [needed, none] = [UploadState::Needed, UploadState::NoSortie];
    assert_eq!(states(&rig), [needed.clone(), none, needed]);
}
