//! ArduPilot's DataFlash log, `.bin`. Its records are those of ardupilot.org's "Onboard Message Log Messages".

use ardupilot_binlog::{Entry, Reader};

use super::{Reading, Recorder, from_e7};
use crate::formats::files::Input;
use crate::supervisor::Outputs;

const COPTER_AUTO: f64 = 3.0;
/// On a plane and on a rover.
const OTHER_AUTO: f64 = 10.0;
const WEEK_S: f64 = 604_800.0;
/// The start of GPS time in Unix time, less the 18 leap seconds since.
const GPS_EPOCH_S: f64 = 315_964_800.0 - 18.0;
/// A record has a header of this length.
const HEADER_BYTES: f64 = 3.0;

pub fn read(input: &mut dyn Input) -> Reading {
    let mut recorder = Recorder::default();
    let (mut auto_mode, mut mode, mut damage) = (COPTER_AUTO, None, None);
    for entry in Reader::new(input) {
        // The parser would fail on a record that is shorter than its own header.
        let entry = entry
            .ok()
            .filter(|it| it.name != "FMT" || it.get_f64("Length") >= Some(HEADER_BYTES));
        let Some(entry) = entry else {
            damage = Some("it is damaged, and was read as far as it is sound".into());
            break;
        };
        match entry.name.as_str() {
            "MODE" => mode = entry.get_f64("ModeNum"),
            "MSG" if entry.get_str("Message").is_some_and(is_of_other_kind) => {
                auto_mode = OTHER_AUTO
            }
            _ => _ = enter(&entry, &mut recorder),
        }
        recorder.is_in_mission = mode == Some(auto_mode);
    }
    Reading {
        vehicles: vec![recorder],
        damage,
    }
}

fn is_of_other_kind(banner: &str) -> bool {
    banner.starts_with("ArduPlane") || banner.starts_with("ArduRover")
}

/// None if a field is missing.
fn enter(entry: &Entry, recorder: &mut Recorder) -> Option<()> {
    let number = |field: &str| entry.get_f64(field);
    let position = || Some(from_e7(number("Lat")?, number("Lng")?));
    let time_s = || Some(entry.timestamp_usec? as f64 / 1e6);
    match entry.name.as_str() {
        "ARM" => recorder.set_armed(number("ArmState")? != 0.0),
        "POS" => {
            // A log that is opened on arming may have lost that record.
            if recorder.flights.is_empty() && recorder.is_in_mission {
                recorder.set_armed(true);
            }
            recorder.fix(time_s()?, position()?, number("RelHomeAlt")?);
        }
        "CAM" => recorder.photo(position()?),
        "RCOU" => {
            let pulse_us = |index: usize| number(&format!("C{}", index + 1)).unwrap_or(0.0) as u16;
            recorder.outputs = Outputs::Servos(std::array::from_fn(pulse_us));
        }
        "GPS" if number("GWk")? > 0.0 => {
            recorder.epoch_s =
                Some(GPS_EPOCH_S + number("GWk")? * WEEK_S + number("GMS")? / 1e3 - time_s()?);
        }
        _ => {}
    }
    Some(())
}
