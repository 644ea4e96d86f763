//! A ground station's telemetry log, `.tlog`: MAVLink frames, each after the microseconds of Unix time at which it came.
//!
//! The five messages that matter are read by their offsets, since the generated dialect takes minutes to build.

use std::collections::BTreeMap;

use mavlink_core::calculate_crc;

use super::{Reading, Recorder, from_e7};
use crate::formats::files::Input;
use crate::supervisor::Outputs;

const STAMP_BYTES: usize = 8;
const SIGNATURE_BYTES: usize = 13;
const HEARTBEAT: u32 = 0;
const GLOBAL_POSITION_INT: u32 = 33;
const SERVO_OUTPUT_RAW: u32 = 36;
const CAMERA_FEEDBACK: u32 = 180;
const CAMERA_IMAGE_CAPTURED: u32 = 263;
/// Each message's `CRC_EXTRA`.
const CHECKS: [(u32, u8); 5] = [
    (HEARTBEAT, 50),
    (GLOBAL_POSITION_INT, 104),
    (SERVO_OUTPUT_RAW, 222),
    (CAMERA_FEEDBACK, 52),
    (CAMERA_IMAGE_CAPTURED, 133),
];
const AUTOPILOT_COMPONENT: u8 = 1;
const AUTOPILOT_ARDUPILOT: u8 = 3;
const SAFETY_ARMED: u8 = 128;
/// The `MAV_TYPE`s of ArduCopter, whose Auto has another number than that of planes and rovers.
const COPTERS: [u8; 7] = [2, 3, 4, 13, 14, 15, 29];
const PX4_MISSION_MODE: i32 = 4 << 24 | 4 << 16;

struct Frame {
    unix_s: f64,
    system: u8,
    component: u8,
    message: u32,
    /// With the zeros that MAVLink 2 leaves off its end.
    payload: [u8; 255],
    length: usize,
}

#[derive(Default)]
struct Vehicle {
    recorder: Recorder,
    is_ardupilot: bool,
}

pub fn read(input: &mut dyn Input) -> Reading {
    let mut bytes = Vec::new();
    let mut skipped = usize::from(input.read_to_end(&mut bytes).is_err());
    let mut vehicles = BTreeMap::<u8, Vehicle>::new();
    let mut rest = &bytes[..];
    while !rest.is_empty() {
        let Some(frame) = Frame::at_start_of(rest) else {
            (rest, skipped) = (&rest[1..], skipped + 1);
            continue;
        };
        rest = &rest[frame.length..];
        vehicles.entry(frame.system).or_default().hear(&frame);
    }
    Reading {
        vehicles: vehicles.into_values().map(|it| it.recorder).collect(),
        damage: (skipped > 0)
            .then(|| format!("{skipped} bytes of it are damaged, and were passed over")),
    }
}

impl Frame {
    fn at_start_of(bytes: &[u8]) -> Option<Self> {
        let (&stamp, frame) = bytes
            .split_first_chunk::<STAMP_BYTES>()
            .filter(|it| it.0[0] == 0)?;
        let (header, size, signature, system, component, message) = match *frame {
            [0xfe, size, _, system, component, id, ..] => {
                (6, size, 0, system, component, id.into())
            }
            [
                0xfd,
                size,
                flags @ ..2,
                _,
                _,
                system,
                component,
                a,
                b,
                c,
                ..,
            ] => (
                10,
                size,
                usize::from(flags) * SIGNATURE_BYTES,
                system,
                component,
                u32::from_le_bytes([a, b, c, 0]),
            ),
            _ => return None,
        };
        let end = header + usize::from(size);
        let check = frame.get(end..end + 2 + signature)?;
        if let Some(&(_, extra)) = CHECKS.iter().find(|it| it.0 == message)
            && calculate_crc(&frame[1..end], extra).to_le_bytes() != check[..2]
        {
            return None;
        }
        let mut payload = [0; 255];
        payload[..size.into()].copy_from_slice(&frame[header..end]);
        Some(Self {
            unix_s: u64::from_be_bytes(stamp) as f64 / 1e6,
            length: STAMP_BYTES + end + check.len(),
            system,
            component,
            message,
            payload,
        })
    }

    fn i32_at(&self, offset: usize) -> i32 {
        i32::from_le_bytes(std::array::from_fn(|it| self.payload[offset + it]))
    }

    fn position_at(&self, offset: usize) -> crate::LatLon {
        from_e7(self.i32_at(offset).into(), self.i32_at(offset + 4).into())
    }
}

impl Vehicle {
    fn hear(&mut self, frame: &Frame) {
        let (recorder, payload) = (&mut self.recorder, &frame.payload);
        match frame.message {
            CAMERA_FEEDBACK => recorder.photo(frame.position_at(8)),
            CAMERA_IMAGE_CAPTURED => recorder.photo(frame.position_at(12)),
            _ if frame.component != AUTOPILOT_COMPONENT => {}
            HEARTBEAT => {
                self.is_ardupilot = payload[5] == AUTOPILOT_ARDUPILOT;
                let mission_mode = match self.is_ardupilot {
                    true if COPTERS.contains(&payload[4]) => 3,
                    true => 10,
                    false => PX4_MISSION_MODE,
                };
                recorder.is_in_mission = frame.i32_at(0) == mission_mode;
                recorder.set_armed(payload[6] & SAFETY_ARMED != 0);
            }
            GLOBAL_POSITION_INT => {
                let time_s = f64::from(frame.i32_at(0).cast_unsigned()) / 1e3;
                recorder.epoch_s = Some(frame.unix_s - time_s);
                recorder.fix(
                    time_s,
                    frame.position_at(4),
                    f64::from(frame.i32_at(16)) / 1e3,
                );
            }
            // Which of PX4's outputs has the pump is in its parameters.
            SERVO_OUTPUT_RAW if self.is_ardupilot && payload[20] == 0 => {
                // The port's byte lies between the eighth servo and the ninth.
                let offset = |index: usize| 4 + 2 * index + usize::from(index >= 8);
                let pulse_us = |index| {
                    u16::from_le_bytes([payload[offset(index)], payload[offset(index) + 1]])
                };
                recorder.outputs = Outputs::Servos(std::array::from_fn(pulse_us));
            }
            _ => {}
        }
    }
}
