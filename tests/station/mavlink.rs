//! The MAVLink link, as far as it goes with no autopilot. `tests/autopilot` has the rest.

use std::task::Poll;

use field_coverage::Result;
use field_coverage::mavlink::{Bridge, BridgeSettings};
use field_coverage::station::{Assignment, Cause, Event, Failure, FleetLink, UploadOptions};
use serde_json::{Value, json};

use crate::rig::Rig;

fn settings(pairs: Value) -> Result<BridgeSettings> {
    BridgeSettings::new(&Vec::from_iter(pairs.as_object().unwrap().clone()))
}

fn link(pairs: Value) -> Result<Value> {
    let pairs = settings(pairs)?.pairs();
    Ok(pairs.into_iter().find(|(key, _)| key == "link").unwrap().1)
}

#[test]
fn the_default_link_listens_on_loopback() {
    assert_eq!(link(json!({})).unwrap(), "udpin:127.0.0.1:14551");
}

#[test]
fn colons_may_be_part_of_a_host_or_a_device() {
    for text in [
        "udpin:[::1]:14551",
        "serial:/dev/serial/by-path/pci-0:1.0:57600",
    ] {
        assert_eq!(link(json!({"link": text})).unwrap(), text);
    }
}

#[test]
fn other_spellings_of_a_link_are_refused() {
    for text in [
        "",
        "udpin::1",
        "udpin:a:70000",
        "udpin://a:1",
        "udp:a:1",
        "serial:/dev/a",
    ] {
        assert!(link(json!({"link": text})).is_err(), "{text}");
    }
}

#[test]
fn a_refusal_names_its_cause() {
    for (pairs, cause) in [
        (json!({"lnk": "x"}), "unknown key \"lnk\""),
        (json!({"link": "udp://:14550"}), "udpin:HOST:PORT"),
        (json!({"allow_mode_changes": "no"}), "true or false"),
        (json!({"timeout_s": "NaN"}), "timeout_s is"),
        (json!({"uavs.a.system_id": 256}), "from 1 to 255"),
        (json!({"uavs.a.system_id": 1.5}), "whole number"),
        (json!({"uavs.a.system_id": 245}), "own_system_id"),
        (json!({"uavs.a/b.system_id": 1}), "cannot be a UAV's id"),
        (
            json!({"uavs.a.system_id": 2, "uavs.b.system_id": 2.0}),
            "a and b are both system 2",
        ),
    ] {
        let refusal = settings(pairs).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_signing_key_is_64_digits_in_a_file_and_is_never_shown() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fleet.key");
    let read = |text: &str| {
        std::fs::write(&path, text).unwrap();
        settings(json!({"signing_key_file": path}))
    };
    let key = "aB".repeat(32);
    let signed = read(&format!("{key}\r\n")).unwrap();
    let shown = format!("{signed:?} {:?}", signed.pairs());
    assert!(!shown.contains(&key[..16]) && !shown.contains("171, 171"));
    for text in [
        "",
        &key[1..],
        &key[2..],
        &key.repeat(2),
        &"0".repeat(64),
        &"é".repeat(32),
        &"+1".repeat(32),
    ] {
        let refusal = read(text).unwrap_err().to_string();
        assert!(refusal.contains("64 hexadecimal") && !refusal.contains(&key[..16]));
    }
    for (name, cause) in [
        (json!(folder.path()), "not a regular file"),
        (json!(folder.path().join("absent")), "cannot be read"),
        (json!(key), "not the key itself"),
        (json!(true), "name of a file"),
    ] {
        let refusal = settings(json!({"signing_key_file": name}))
            .unwrap_err()
            .to_string();
        assert!(
            refusal.contains(cause) && !refusal.contains(&key[..16]),
            "{refusal}"
        );
    }
}

/// How an upload to a bridge with no vehicle fails. A sound sortie gets as far as the unknown UAV.
fn failure(key: &str, value: &str, change: fn(&mut Assignment)) -> Failure {
    let rig = Rig::planned(&[(key, value)]);
    let found = rig.events.iter().find_map(|event| match event {
        Event::Assigned(assignment) if assignment.has_work() => Some(Assignment::clone(assignment)),
        _ => None,
    });
    let mut assignment = found.unwrap();
    change(&mut assignment);
    let folder = tempfile::tempdir().unwrap();
    let no_device = format!("serial:{}:57600", folder.path().join("absent").display());
    let mut bridge = Bridge::start(&settings(json!({"link": no_device})).unwrap());
    match bridge.upload(&assignment, UploadOptions::default()).poll() {
        Poll::Ready(Err(failure)) => failure,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_dji_sortie_or_an_impossible_pitch_is_refused_before_anything_is_sent() {
    let dji = failure("vehicle.dji_model", "mavic-3e", |_| ());
    assert!(dji.cause == Cause::NoSortie && dji.message.contains(".kmz"));
    let tilted = |change| failure("camera.gimbal_pitch_deg", "-60", change);
    assert_eq!(tilted(|_| ()).cause, Cause::UnknownUav);
    let impossible = tilted(|it| it.uav.gimbal_pitch_deg = Some(f64::NAN));
    assert!(impossible.message.contains("gimbal pitch"));
}
