//! The common dialect, and ArduPilot's `CAMERA_FEEDBACK` read as a `CAMERA_IMAGE_CAPTURED`.
//!
//! ArduPilot's whole dialect would lengthen every build for the sake of this one message.

use std::convert::Infallible;

use mavlink::error::ParserError;
use mavlink::{Dialect, MavlinkVersion, Message};

use super::dialect::{CAMERA_IMAGE_CAPTURED_DATA, MavBool, MavMessage};

const CAMERA_FEEDBACK: u32 = 180;
const EXTRA_CRC: u8 = 52;
/// Where its fields are in the payload.
const LAT: usize = 8;
const LON: usize = 12;
const TRIGGERS: usize = 40;
const CAMERA: usize = 43;
const EXPOSURES: usize = 45;

pub struct WithFeedback;

impl Dialect for WithFeedback {
    type Message = MavMessage;
    type EncodeError = Infallible;

    fn message_id(&self, message: &MavMessage) -> u32 {
        message.message_id()
    }

    fn extra_crc(&self, id: u32) -> Option<u8> {
        Some(if id == CAMERA_FEEDBACK {
            EXTRA_CRC
        } else {
            MavMessage::extra_crc(id)
        })
    }

    fn decode(
        &self,
        version: MavlinkVersion,
        id: u32,
        payload: &[u8],
    ) -> Result<MavMessage, ParserError> {
        // MAVLink 2 leaves off the zeros at a payload's end.
        let byte = |index: usize| payload.get(index).copied().unwrap_or(0);
        if id != CAMERA_FEEDBACK || byte(CAMERA) != 0 {
            return MavMessage::parse(version, id, payload);
        }
        let degrees_e7 = |at: usize| i32::from_le_bytes([at, at + 1, at + 2, at + 3].map(byte));
        let count = |at: usize| i32::from(u16::from_le_bytes([at, at + 1].map(byte)));
        // Exposures are counted only with a feedback pin. Both counts start at 1.
        let number = if count(EXPOSURES) > 0 {
            count(EXPOSURES)
        } else {
            count(TRIGGERS)
        };
        Ok(MavMessage::CAMERA_IMAGE_CAPTURED(
            CAMERA_IMAGE_CAPTURED_DATA {
                lat: degrees_e7(LAT),
                lon: degrees_e7(LON),
                image_index: number - 1,
                capture_result: MavBool::MAV_BOOL_TRUE,
                ..Default::default()
            },
        ))
    }

    fn encode(
        &self,
        version: MavlinkVersion,
        message: &MavMessage,
        payload: &mut [u8],
    ) -> Result<usize, Infallible> {
        Ok(message.ser(version, payload))
    }
}
