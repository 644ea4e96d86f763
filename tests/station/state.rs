//! The state file, the output folder, changes of settings, and typed warnings.

use field_coverage::station::{Code, Command, Event, Reply, Severity};
use field_coverage::{ErrorKind, Plan};

use crate::rig::{Rig, at, losing, rectangle, settings};

#[test]
fn a_restarted_station_has_the_plan_the_loss_and_the_settings() {
    let folder = tempfile::tempdir().unwrap();
    let state_file = folder.path().join("state.json");
    let keys = [
        ("state_file", state_file.to_str().unwrap()),
        ("output_dir", folder.path().to_str().unwrap()),
    ];
    let mut rig = Rig::planned(&keys);
    rig.send(Command::Configure(vec![("altitude_m".into(), 50.into())]));
    let ticket = rig.send(Command::Replan(losing(&["uav3"])));
    let plan = rig.replanned(ticket).unwrap().plan;
    rig.until("the files", |_| {
        Plan::read(folder.path().join("plan.json")).is_ok_and(|written| written == *plan)
    });
    drop(rig);

    let mut rig = Rig::new(settings(&keys));
    rig.wait(30.0);
    assert_eq!(rig.station.plan(), Some(&plan));
    assert!(plan.altitude_m == 50.0 && plan.uavs[2].lost);
    let assigned = rig
        .events
        .iter()
        .filter(|event| matches!(event, Event::Assigned(_)));
    assert_eq!(assigned.count(), 3);
}

#[test]
fn a_sprayers_state_file_of_format_2_keeps_its_plan_and_its_outside_turns() {
    let folder = tempfile::tempdir().unwrap();
    let state_file = folder.path().join("state.json");
    let keys = [
        ("state_file", state_file.to_str().unwrap()),
        ("spray.swath_m", "8"),
        ("spray.rate_l_ha", "10"),
        ("spray.tank_l", "40"),
        ("spray.max_flow_l_min", "10"),
    ];
    let mut rig = Rig::new(settings(
        &[&keys[..], &[("spray.turns", "outside")]].concat(),
    ));
    rig.send(Command::SetField(rectangle(60.0, 80.0)));
    rig.until("the first plan", |rig| rig.station.plan().is_some());
    let planned = rig.station.plan().unwrap().clone();
    drop(rig);
    let as_released = (std::fs::read_to_string(&state_file).unwrap())
        .replace(r#""format":3"#, r#""format":2"#)
        .replace(r#""turns":"outside","#, "")
        .replace(r#""repeats_settings":true,"#, "");
    std::fs::write(&state_file, as_released).unwrap();

    // The second start reads what the first wrote in the new format.
    for _ in 0..2 {
        let mut rig = Rig::new(settings(&keys));
        rig.wait(30.0);
        let plan = rig.station.plan().unwrap();
        assert_eq!((plan.format, plan.revision), (2, 1));
        assert_eq!(plan.settings, planned.settings);
        assert!(plan.uavs.iter().all(|uav| !uav.repeats_settings));
        let spray = &serde_json::json!(rig.station.settings())["spray"];
        assert_eq!(spray["turns"], "outside");
    }
}

#[test]
fn a_damaged_state_file_is_set_aside_with_a_standing_warning() {
    let folder = tempfile::tempdir().unwrap();
    let state_file = folder.path().join("state.json");
    std::fs::write(&state_file, "{").unwrap();
    let rig = Rig::planned(&[("state_file", state_file.to_str().unwrap())]);
    let warning = &rig.station.status().warnings[0];
    assert_eq!(
        (warning.code, warning.severity),
        (Code::Restart, Severity::Warning)
    );
    assert!(folder.path().join("state.json.damaged-1").exists());
}

#[test]
fn a_refused_change_of_settings_keeps_none_of_its_keys() {
    let mut rig = Rig::planned(&[]);
    let before = rig.station.settings().clone();
    for (key, kind) in [
        ("no_fly_file", ErrorKind::File),
        ("state_file", ErrorKind::Settings),
    ] {
        let changes = vec![
            ("altitude_m".into(), 50.into()),
            (key.into(), "absent.kml".into()),
        ];
        let ticket = rig.send(Command::Configure(changes));
        assert!(matches!(rig.reply(ticket), Reply::Done(Err(error)) if error.kind() == kind));
        assert_eq!(rig.station.settings(), &before);
    }
}

#[test]
fn warnings_and_notices_have_codes_and_places() {
    let mut rig = Rig::flying(&[]);
    rig.uav("uav2").fail(field_coverage::sim::Fault::Silent);
    rig.wait(30.0);
    let events = serde_json::to_value(&rig.events).unwrap();
    let mut messages = events
        .as_array()
        .unwrap()
        .iter()
        .map(|event| &event["message"]);
    let silence = messages
        .find(|message| message["code"] == "silent")
        .unwrap();
    assert!(silence["severity"] == "warning" && silence["uav"] == "uav2");
    assert!(silence["place"]["lat"].is_f64(), "{silence}");

    let mut rig = Rig::new(settings(&[]));
    let mut field = rectangle(400.0, 400.0);
    field.geofence = vec![
        at(-50.0, -90.0),
        at(450.0, -90.0),
        at(450.0, 200.0),
        at(-50.0, 200.0),
    ];
    rig.send(Command::SetField(field));
    rig.until("a plan", |rig| rig.station.plan().is_some());
    let warnings = &rig.station.status().warnings;
    let texts = Vec::from_iter(warnings.iter().map(|warning| warning.text.clone()));
    assert_eq!(texts, rig.station.plan().unwrap().warnings);
    assert!(
        warnings
            .iter()
            .any(|it| matches!(it.code, Code::Plan(_)) && it.place.is_some())
    );
}
