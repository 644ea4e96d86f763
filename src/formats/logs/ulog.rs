//! PX4's ULog, `.ulg`. Its topics are the messages of the same names in PX4's source.

use std::panic::{AssertUnwindSafe, catch_unwind};

use px4_ulog::stream_parser::{DataMessage, LogParser, ParseableFieldType};

use super::{Reading, Recorder};
use crate::LatLon;
use crate::formats::files::Input;
use crate::supervisor::Outputs;

const FILE_HEADER_BYTES: usize = 16;
const NAVIGATION_STATE_AUTO_MISSION: u8 = 3;
const ARMING_STATE_ARMED: u8 = 2;
const DO_SET_ACTUATOR: u32 = 187;

/// What a log tells, with the time that it tells it for. Topics are written in no strict order.
enum Event {
    Status { is_armed: bool, is_in_mission: bool },
    Home { alt_m: f64 },
    Fix { position: LatLon, alt_m: f64 },
    Photo(LatLon),
    Actuators([f32; 4]),
    Epoch(f64),
}

pub fn read(input: &mut dyn Input) -> Reading {
    let mut events = Vec::new();
    let mut collect = |message: &DataMessage| {
        let time_s = field::<u64>(message, "timestamp").map(|it| it as f64 / 1e6);
        events.extend(time_s.and_then(|time_s| Some((time_s, event(message, time_s)?))));
    };
    let mut parser = LogParser::default();
    parser.set_data_message_callback(&mut collect);
    // The parser indexes past the end of some damaged messages.
    let is_whole =
        catch_unwind(AssertUnwindSafe(|| feed(input, &mut parser))).is_ok_and(|it| it.is_some());
    drop(parser);
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    Reading {
        vehicles: vec![recorded(events)],
        damage: (!is_whole)
            .then(|| "it is damaged or cut short, and was read as far as it is sound".into()),
    }
}

/// Gives the parser the header, and each message that defines or holds data. None at the first that is not sound.
fn feed(input: &mut dyn Input, parser: &mut LogParser) -> Option<()> {
    let mut message = vec![0; FILE_HEADER_BYTES];
    input.read_exact(&mut message).ok()?;
    parser.consume_bytes(&message).ok()?;
    while !input.fill_buf().ok()?.is_empty() {
        let mut header = [0; 3];
        input.read_exact(&mut header).ok()?;
        let size = usize::from(u16::from_le_bytes([header[0], header[1]]));
        message.splice(.., header);
        message.resize(header.len() + size, 0);
        input.read_exact(&mut message[header.len()..]).ok()?;
        match header[2] {
            b'B' | b'F' | b'A' | b'D' if size > header.len() => {
                parser.consume_bytes(&message).ok()?
            }
            b'I' | b'M' | b'P' | b'Q' | b'R' | b'L' | b'C' | b'S' | b'O' => {}
            _ => return None,
        }
    }
    Some(())
}

fn recorded(events: Vec<(f64, Event)>) -> Recorder {
    let mut recorder = Recorder::default();
    let mut home_m = None;
    for (time_s, event) in events {
        match event {
            Event::Status {
                is_armed,
                is_in_mission,
            } => {
                recorder.set_armed(is_armed);
                recorder.is_in_mission = is_in_mission;
            }
            Event::Home { alt_m } => home_m = Some(alt_m),
            Event::Fix { position, alt_m } => {
                recorder.fix(time_s, position, alt_m - *home_m.get_or_insert(alt_m))
            }
            Event::Photo(position) => recorder.photo(position),
            Event::Actuators(given) => {
                let before = match recorder.outputs {
                    Outputs::Actuators(values) => values,
                    _ => [-1.0; 4],
                };
                // NaN leaves an actuator as it is.
                let value = |index: usize| {
                    if given[index].is_nan() {
                        before[index]
                    } else {
                        given[index]
                    }
                };
                recorder.outputs = Outputs::Actuators(std::array::from_fn(value));
            }
            Event::Epoch(epoch_s) => recorder.epoch_s = Some(epoch_s),
        }
    }
    recorder
}

fn event(message: &DataMessage, time_s: f64) -> Option<Event> {
    let position = || Some(LatLon::new(field(message, "lat")?, field(message, "lon")?));
    let alt_m = || field::<f32>(message, "alt").map(f64::from);
    Some(match message.flattened_format.message_name() {
        "vehicle_status" => Event::Status {
            is_armed: field::<u8>(message, "arming_state")? == ARMING_STATE_ARMED,
            is_in_mission: field::<u8>(message, "nav_state")? == NAVIGATION_STATE_AUTO_MISSION,
        },
        "home_position" => Event::Home { alt_m: alt_m()? },
        "vehicle_global_position" => Event::Fix {
            position: position()?,
            alt_m: alt_m()?,
        },
        "camera_capture" => Event::Photo(position()?),
        "vehicle_command" if field::<u32>(message, "command")? == DO_SET_ACTUATOR => {
            Event::Actuators(
                ["param1", "param2", "param3", "param4"]
                    .map(|it| field(message, it).unwrap_or(f32::NAN)),
            )
        }
        "vehicle_gps_position" | "sensor_gps" => {
            let utc_us = field::<u64>(message, "time_utc_usec").filter(|&it| it > 0)?;
            Event::Epoch(utc_us as f64 / 1e6 - time_s)
        }
        _ => return None,
    })
}

/// None if the topic has no such field, or the message is too short for it.
fn field<T: ParseableFieldType>(message: &DataMessage, name: &str) -> Option<T> {
    let parser = message.flattened_format.get_field_parser::<T>(name).ok()?;
    (usize::from(parser.offset()) + size_of::<T>() <= message.data.len())
        .then(|| parser.parse(message.data))
}
