//! A conversation with one autopilot over a link that loses messages.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use super::dialect::{HEARTBEAT_DATA, MavMessage, MavSeverity};
use super::link::Link;
use super::telemetry::position_of;
use super::{Cause, Failure};
use crate::LatLon;

/// The protocol advises 1500 ms in general and 250 ms for items.
const ITEM_TIMEOUTS_PER_TIMEOUT: u32 = 6;
/// The advised 6 tries an item would fail most long missions on a link that loses a fifth.
const TIMEOUTS_BEFORE_GIVING_UP: u32 = 8;
/// Heartbeats come once a second whatever the timeout is, and some are lost.
const SHORTEST_HEARTBEAT_WAIT: Duration = Duration::from_secs(5);
const MOST_REMARKS: usize = 3;

/// There is at most one for each autopilot.
pub struct Session {
    pub system: u8,
    /// When a message that has drawn no answer is sent again.
    pub timeout: Duration,
    /// These two are the latest since the session began.
    pub heartbeat: Option<HEARTBEAT_DATA>,
    pub position: Option<LatLon>,
    /// The autopilot's latest warnings in words, which often say more than its error codes.
    pub remarks: Vec<String>,
    link: Arc<Link>,
    inbox: Receiver<MavMessage>,
}

impl Session {
    /// None while another is open.
    pub fn open(link: &Arc<Link>, system: u8, timeout: Duration) -> Option<Self> {
        Some(Self {
            inbox: link.listen(system)?,
            link: Arc::clone(link),
            system,
            timeout,
            heartbeat: None,
            position: None,
            remarks: Vec::new(),
        })
    }

    pub fn item_timeout(&self) -> Duration {
        self.timeout / ITEM_TIMEOUTS_PER_TIMEOUT
    }

    /// How long a step may take, its retries included.
    pub fn patience(&self) -> Duration {
        self.timeout * TIMEOUTS_BEFORE_GIVING_UP
    }

    pub fn heartbeat_patience(&self) -> Duration {
        self.patience().max(SHORTEST_HEARTBEAT_WAIT)
    }

    /// One from before the request could be from before the vehicle was armed.
    pub fn fresh_heartbeat(&mut self) -> Result<HEARTBEAT_DATA, Failure> {
        let heartbeat = self.wait_for(self.heartbeat_patience(), |message| match message {
            MavMessage::HEARTBEAT(heartbeat) => Some(heartbeat),
            _ => None,
        });
        let (system, address) = (self.system, &self.link.address);
        heartbeat.ok_or_else(|| {
            Cause::Link.because(format!("no heartbeat from system {system} on {address}"))
        })
    }

    /// Briefly, and only if none has come yet.
    pub fn wait_for_position(&mut self) {
        if self.position.is_none() {
            let is_position = |message| matches!(message, MavMessage::GLOBAL_POSITION_INT(_));
            self.wait_for(2 * self.timeout, |message| {
                is_position(message).then_some(())
            });
        }
    }

    pub fn check_id_is_its_own(&self) -> Result<(), Failure> {
        let (system, address) = (self.system, &self.link.address);
        if self.link.is_id_shared(system) {
            return Err(Cause::Link.because(format!(
                "two senders on {address} use system id {system}: give each vehicle its own id or its own link"
            )));
        }
        Ok(())
    }

    pub fn send(&self, message: &MavMessage) {
        self.link.send(self.system, message);
    }

    /// The first message within this time of which `pick` makes something.
    pub fn wait_for<T>(
        &mut self,
        time: Duration,
        mut pick: impl FnMut(MavMessage) -> Option<T>,
    ) -> Option<T> {
        let deadline = Instant::now() + time;
        loop {
            let time_left = deadline.checked_duration_since(Instant::now())?;
            let message = self.inbox.recv_timeout(time_left).ok()?;
            self.take_note(&message);
            if let Some(picked) = pick(message) {
                return Some(picked);
            }
        }
    }

    /// Sends the question after every `timeout` until `pick` finds the answer or patience ends.
    pub fn ask<T>(
        &mut self,
        question: &MavMessage,
        timeout: Duration,
        mut pick: impl FnMut(MavMessage) -> Option<T>,
    ) -> Option<T> {
        let tries = self.patience().div_duration_f64(timeout).round() as u32;
        (0..tries).find_map(|_| {
            self.send(question);
            self.wait_for(timeout, &mut pick)
        })
    }

    fn take_note(&mut self, message: &MavMessage) {
        match message {
            MavMessage::HEARTBEAT(heartbeat) => self.heartbeat = Some(heartbeat.clone()),
            MavMessage::GLOBAL_POSITION_INT(at) => self.position = position_of(at),
            MavMessage::STATUSTEXT(status)
                if status.severity as u8 <= MavSeverity::MAV_SEVERITY_WARNING as u8 =>
            {
                let remark = status.text.to_str().unwrap_or_default().trim();
                self.remarks.retain(|earlier| earlier != remark);
                self.remarks.push(remark.into());
                self.remarks
                    .drain(..self.remarks.len().saturating_sub(MOST_REMARKS));
            }
            _ => {}
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.link.stop_listening(self.system);
    }
}
