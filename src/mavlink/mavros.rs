//! A link through MAVROS, whose router carries each vehicle's frames on a pair of ROS topics.
//!
//! Nothing here uses ROS: the node passes the topics' messages in and out as [`Frame`]s.
#![cfg_attr(not(feature = "ros"), allow(dead_code))]

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use mavlink::{MAV_STX, MAV_STX_V2};
use serde::{Deserialize, Serialize};

/// As deep as MAVROS's own queues.
const QUEUE: usize = 1000;
const FRAMING_OK: u8 = 1;

/// The fields of a `mavros_msgs/Mavlink`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    framing_status: u8,
    magic: u8,
    len: u8,
    incompat_flags: u8,
    compat_flags: u8,
    seq: u8,
    sysid: u8,
    compid: u8,
    msgid: u32,
    checksum: u16,
    payload64: Vec<u64>,
    signature: Vec<u8>,
}

/// Publishes a frame to the MAVROS of this system id.
type Publish = dyn Fn(u8, Frame) + Send + Sync;

/// Every MAVROS of the fleet, each known by its vehicle's system id.
pub struct Mavros {
    arrivals: SyncSender<Frame>,
    inbox: Mutex<Receiver<Frame>>,
    publish: Box<Publish>,
}

impl Mavros {
    pub fn new(publish: impl Fn(u8, Frame) + Send + Sync + 'static) -> Self {
        let (arrivals, inbox) = mpsc::sync_channel(QUEUE);
        Self {
            arrivals,
            inbox: Mutex::new(inbox),
            publish: Box::new(publish),
        }
    }

    /// Takes in a frame from the MAVROS of this system id.
    pub fn hear(&self, system: u8, frame: Frame) {
        // On a shared radio every MAVROS hears every vehicle, and each would be heard many times.
        if frame.sysid == system {
            _ = self.arrivals.try_send(frame);
        }
    }

    /// The next frame's system id and bytes, if one comes in time.
    pub(super) fn read(&self, timeout: Duration) -> Option<(u8, Vec<u8>)> {
        let inbox = self.inbox.lock().unwrap_or_else(PoisonError::into_inner);
        let frame = inbox.recv_timeout(timeout).ok()?;
        Some((frame.sysid, frame.to_bytes()?))
    }

    /// `bytes` is one whole MAVLink 2 frame.
    pub(super) fn write(&self, system: u8, bytes: &[u8]) {
        if let Some(frame) = Frame::from_bytes(bytes) {
            (self.publish)(system, frame);
        }
    }
}

impl Frame {
    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (header, rest) = bytes.split_first_chunk()?;
        #[rustfmt::skip]
        let [magic, len, incompat_flags, compat_flags, seq, sysid, compid, low, middle, high] = *header;
        let (payload, rest) = rest.split_at_checked(len.into())?;
        let (checksum, signature) = rest.split_first_chunk()?;
        let word =
            |bytes: &[u8]| (bytes.iter()).rfold(0, |word, &byte| word << 8 | u64::from(byte));
        Some(Self {
            framing_status: FRAMING_OK,
            magic,
            len,
            incompat_flags,
            compat_flags,
            seq,
            sysid,
            compid,
            msgid: u32::from_le_bytes([low, middle, high, 0]),
            checksum: u16::from_le_bytes(*checksum),
            payload64: payload.chunks(8).map(word).collect(),
            signature: signature.into(),
        })
    }

    /// As it was on the wire, so that the link checks its checksum and its signature as on any other.
    fn to_bytes(&self) -> Option<Vec<u8>> {
        let id = self.msgid.to_le_bytes();
        let (flags, id) = match self.magic {
            MAV_STX => (&[][..], &id[..1]),
            MAV_STX_V2 => (&[self.incompat_flags, self.compat_flags][..], &id[..3]),
            _ => return None,
        };
        let words = Vec::from_iter(self.payload64.iter().flat_map(|word| word.to_le_bytes()));
        let parts = [
            &[self.magic, self.len],
            flags,
            &[self.seq, self.sysid, self.compid],
            id,
            words.get(..self.len.into())?,
            &self.checksum.to_le_bytes(),
            &self.signature,
        ];
        Some(parts.concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A heartbeat of system 7, as pymavlink packs it.
    const V1: &[u8] = b"\xfe\x09\x00\x07\x01\x00\x11\x00\x00\x00\x02\x03\x51\x04\x03\xe6\x3e";
    const V2_SIGNED: &[u8] =
        b"\xfd\x09\x01\x00\x00\x07\x01\x00\x00\x00\x11\x00\x00\x00\x02\x03\x51\x04\x03\x98\xa0\
        \x00\x40\xe2\x01\x00\x00\x00\x6f\xc2\x2e\xc9\xe7\x34";

    #[test]
    fn a_signed_frame_keeps_its_bytes_and_its_payload_is_in_little_endian_words() {
        let frame = Frame::from_bytes(V2_SIGNED).unwrap();
        assert_eq!(frame.payload64, [0x0451_0302_0000_0011, 3]);
        assert_eq!(
            (frame.sysid, frame.compid, frame.signature.len()),
            (7, 1, 13)
        );
        assert_eq!(frame.to_bytes().unwrap(), V2_SIGNED);
    }

    #[test]
    fn a_frame_of_mavlink_1_has_its_shorter_header() {
        let frame = Frame {
            magic: MAV_STX,
            checksum: u16::from_le_bytes(*V1.last_chunk().unwrap()),
            signature: Vec::new(),
            ..Frame::from_bytes(V2_SIGNED).unwrap()
        };
        assert_eq!(frame.to_bytes().unwrap(), V1);
    }

    #[test]
    fn frames_of_other_vehicles_and_short_ones_are_dropped() {
        let (mavros, frame) = (
            Mavros::new(|_, _| ()),
            Frame::from_bytes(V2_SIGNED).unwrap(),
        );
        let read_after = |system, frame| {
            mavros.hear(system, frame);
            mavros.read(Duration::ZERO)
        };
        assert_eq!(read_after(7, frame.clone()), Some((7, V2_SIGNED.into())));
        assert_eq!(read_after(8, frame.clone()), None);
        assert_eq!(read_after(7, Frame { len: 17, ..frame }), None);
    }
}
