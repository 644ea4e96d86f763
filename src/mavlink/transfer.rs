//! MAVLink's mission protocol: writes a list of items, then reads it back.
//!
//! Only the read-back proves anything. An acknowledgement may be lost, or belong to an earlier try.

use super::dialect::MavMissionResult::{self, *};
use super::dialect::{
    MISSION_ACK_DATA, MISSION_COUNT_DATA, MISSION_REQUEST_INT_DATA, MISSION_REQUEST_LIST_DATA,
    MavMessage, MavMissionType,
};
use super::session::Session;
use super::wire::{self, WireItem};
use super::{AUTOPILOT_COMPONENT, Cause, Failure};

/// PX4 stays busy for seconds if it misses the end of a read-back, and nothing confirms that end.
const CLOSING_ACKS: usize = 3;

/// A mission or a fence.
pub struct List {
    kind: MavMissionType,
    items: Vec<WireItem>,
    count: u16,
    /// Items before this one are the autopilot's to replace, as ArduPilot does with home.
    first_kept: u16,
}

enum Answer {
    Wants(u16),
    Ack(MavMissionResult),
}

impl List {
    pub fn new(
        kind: MavMissionType,
        items: Vec<WireItem>,
        first_kept: u16,
    ) -> Result<Self, Failure> {
        let Ok(count) = u16::try_from(items.len()) else {
            let count = items.len();
            return Err(
                Cause::NoSortie.because(format!("{count} items are more than MAVLink can count"))
            );
        };
        Ok(Self {
            kind,
            items,
            count,
            first_kept,
        })
    }

    pub fn count(&self) -> u16 {
        self.count
    }

    /// Ok only if the autopilot has given every item back. The list must not be empty.
    pub fn store(&self, session: &mut Session) -> Result<(), Failure> {
        let doubt = self.write(session)?;
        self.read_back(session)
            .map_err(|failure| doubt.unwrap_or(failure))
    }

    /// Ok with a failure if that may only mean that the last acknowledgement was lost.
    fn write(&self, session: &mut Session) -> Result<Option<Failure>, Failure> {
        let announcement = MavMessage::MISSION_COUNT(MISSION_COUNT_DATA {
            target_system: session.system,
            target_component: AUTOPILOT_COMPONENT,
            mission_type: self.kind,
            count: self.count,
            opaque_id: 0,
        });
        let (mut question, mut timeout, mut sent) = (announcement, session.timeout, None);
        let mut is_all_sent = false;
        // A restart costs a few steps more. An autopilot that never stops asking must not hold us.
        for _ in 0..2 * usize::from(self.count) + 16 {
            is_all_sent |= sent == Some(self.count - 1);
            let mut busy = None;
            let answer = session.ask(&question, timeout, |message| {
                match self.answer(&message)? {
                    // We repeat the item by ourselves, as soon as any autopilot asks again.
                    Answer::Wants(seq) if seq >= self.count || Some(seq) == sent => None,
                    // It belongs to an upload that broke off.
                    Answer::Wants(seq) if seq > 0 && sent.is_none() => None,
                    // PX4 says this while another station reads a list, as MAVROS does unasked.
                    answer @ Answer::Ack(MAV_MISSION_ERROR) if sent.is_none() => {
                        busy = Some(answer);
                        None
                    }
                    // ArduPilot says this of a duplicate, and goes on.
                    Answer::Ack(MAV_MISSION_INVALID_SEQUENCE) => None,
                    Answer::Ack(MAV_MISSION_ACCEPTED) if !is_all_sent => None,
                    answer => Some(answer),
                }
            });
            let answer = answer.or(busy);
            let failure = match answer {
                Some(Answer::Wants(seq)) => {
                    let item = self.item(session, seq);
                    (question, timeout, sent) = (item, session.item_timeout(), Some(seq));
                    continue;
                }
                Some(Answer::Ack(MAV_MISSION_ACCEPTED)) => return Ok(None),
                Some(Answer::Ack(result)) => Cause::Refused.because(format!(
                    "the autopilot refused {}: {} ({result:?})",
                    self.place(sent),
                    in_words(result)
                )),
                None => {
                    session.send(&self.ack(session, MAV_MISSION_OPERATION_CANCELLED));
                    Cause::Link.because(format!("no answer to {}", self.place(sent)))
                }
            };
            // Once it has finished, ArduPilot answers a repeated item with an error, MAVSDK not at all.
            let may_be_complete = matches!(answer, None | Some(Answer::Ack(MAV_MISSION_ERROR)));
            return if is_all_sent && may_be_complete {
                Ok(Some(failure))
            } else {
                Err(failure)
            };
        }
        session.send(&self.ack(session, MAV_MISSION_OPERATION_CANCELLED));
        Err(Cause::Link.because(format!(
            "the autopilot keeps asking for {} again",
            self.place(None)
        )))
    }

    fn read_back(&self, session: &mut Session) -> Result<(), Failure> {
        let outcome = self.compare(session);
        let (result, repeats) = match outcome {
            Ok(()) => (MAV_MISSION_ACCEPTED, CLOSING_ACKS),
            Err(_) => (MAV_MISSION_OPERATION_CANCELLED, 1),
        };
        for _ in 0..repeats {
            session.send(&self.ack(session, result));
        }
        outcome
    }

    fn compare(&self, session: &mut Session) -> Result<(), Failure> {
        let unread =
            |seq| Cause::Link.because(format!("{} could not be read back", self.place(seq)));
        let request = MavMessage::MISSION_REQUEST_LIST(MISSION_REQUEST_LIST_DATA {
            target_system: session.system,
            target_component: AUTOPILOT_COMPONENT,
            mission_type: self.kind,
        });
        let count = session.ask(&request, session.timeout, |message| match message {
            MavMessage::MISSION_COUNT(held) if held.mission_type == self.kind => Some(held.count),
            _ => None,
        });
        let count = count.ok_or_else(|| unread(None))?;
        if count != self.count {
            let list = self.place(None);
            return Err(Cause::Mismatch.because(format!("the autopilot holds {count} for {list}")));
        }
        // From 0 and in order, as PX4 insists.
        for (seq, sent) in (0..self.count).zip(&self.items) {
            let request = MavMessage::MISSION_REQUEST_INT(MISSION_REQUEST_INT_DATA {
                target_system: session.system,
                target_component: AUTOPILOT_COMPONENT,
                mission_type: self.kind,
                seq,
            });
            let held = session.ask(&request, session.item_timeout(), |message| match message {
                MavMessage::MISSION_ITEM_INT(held)
                    if (held.mission_type, held.seq) == (self.kind, seq) =>
                {
                    Some(held)
                }
                _ => None,
            });
            let held = held.ok_or_else(|| unread(Some(seq)))?;
            if let Some(what) = wire::difference(sent, &held).filter(|_| seq >= self.first_kept) {
                let item = self.place(Some(seq));
                return Err(
                    Cause::Mismatch.because(format!("{item} came back with another {what}"))
                );
            }
        }
        Ok(())
    }

    #[expect(deprecated, reason = "ArduPilot still asks with MISSION_REQUEST")]
    fn answer(&self, message: &MavMessage) -> Option<Answer> {
        let (kind, answer) = match message {
            MavMessage::MISSION_REQUEST_INT(ask) => (ask.mission_type, Answer::Wants(ask.seq)),
            MavMessage::MISSION_REQUEST(ask) => (ask.mission_type, Answer::Wants(ask.seq)),
            MavMessage::MISSION_ACK(ack) => (ack.mission_type, Answer::Ack(ack.mavtype)),
            _ => return None,
        };
        (kind == self.kind).then_some(answer)
    }

    fn item(&self, session: &Session, seq: u16) -> MavMessage {
        MavMessage::MISSION_ITEM_INT(WireItem {
            target_system: session.system,
            target_component: AUTOPILOT_COMPONENT,
            mission_type: self.kind,
            seq,
            ..self.items[usize::from(seq)].clone()
        })
    }

    fn ack(&self, session: &Session, result: MavMissionResult) -> MavMessage {
        MavMessage::MISSION_ACK(MISSION_ACK_DATA {
            target_system: session.system,
            target_component: AUTOPILOT_COMPONENT,
            mission_type: self.kind,
            mavtype: result,
            opaque_id: 0,
        })
    }

    /// The list, or one item of it by the number that a ground station shows.
    fn place(&self, seq: Option<u16>) -> String {
        let name = match self.kind {
            MavMissionType::MAV_MISSION_TYPE_FENCE => "fence",
            _ => "mission",
        };
        match seq {
            Some(seq) => format!("{name} item {}", seq + 1 - self.first_kept),
            None => format!("the {name} of {} items", self.count),
        }
    }
}

fn in_words(result: MavMissionResult) -> &'static str {
    match result {
        MAV_MISSION_ACCEPTED => "accepted",
        MAV_MISSION_ERROR => "a general error",
        MAV_MISSION_UNSUPPORTED_FRAME => "its frame is not supported",
        MAV_MISSION_UNSUPPORTED => "it is not supported",
        MAV_MISSION_NO_SPACE => "no space for that many",
        MAV_MISSION_INVALID_SEQUENCE => "it came out of order",
        MAV_MISSION_DENIED => "denied, perhaps because another station is uploading",
        MAV_MISSION_OPERATION_CANCELLED => "it gave up waiting",
        _ => "a value is invalid",
    }
}
