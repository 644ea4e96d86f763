//! The only mode changes that the bridge makes: from the mission to a hold, and back.

use std::time::Instant;

use super::dialect::{MavCmd, MavMessage, MavResult};
use super::mode::{Mode, is_armed};
use super::session::Session;
use super::{Cause, Failure, command, wire};
use crate::Autopilot;
use crate::firmware::action_item;
use crate::payload::Action;

const SET_MODE: MavCmd = MavCmd::MAV_CMD_DO_SET_MODE;
/// A hover in wind is slower than this.
const STILL_CMPS: f64 = 70.0;
/// ArduCopter brakes hard and swings back, and is slow for a moment in between.
const STILL_POSITIONS: u32 = 4;
const PATIENCES_TO_STOP: u32 = 3;

/// Ok once the vehicle stands still, or a wing has begun to circle, with its payload shut off.
pub fn hold(mut session: Session, shutoff: Option<Action>) -> Result<(), Failure> {
    let mode = switch(&mut session, Mode::mission, Mode::hold, shutoff)?;
    if let Some(shutoff) = shutoff {
        shut_off(&mut session, shutoff, mode.firmware())
            .map_err(|failure| failure.and("it holds"))?;
    }
    if matches!(mode, Mode::Plane(_)) {
        return Ok(());
    }
    let mut still_positions = 0;
    let time = session.patience() * PATIENCES_TO_STOP;
    let stopped = session.wait_for(time, |message| match message {
        MavMessage::HEARTBEAT(heartbeat) if Mode::of(&heartbeat) != Some(mode) => {
            Some(Err(Failure::overruled()))
        }
        MavMessage::GLOBAL_POSITION_INT(at) => {
            let [north, east, down] = [at.vx, at.vy, at.vz].map(f64::from);
            let is_still = north.hypot(east).hypot(down) < STILL_CMPS;
            still_positions = if is_still { still_positions + 1 } else { 0 };
            (still_positions >= STILL_POSITIONS).then_some(Ok(()))
        }
        _ => None,
    });
    stopped.unwrap_or_else(|| Err(Cause::Link.because("it was not seen to stop")))
}

pub fn resume(mut session: Session) -> Result<(), Failure> {
    switch(&mut session, Mode::hold, Mode::mission, None).map(drop)
}

pub fn shut_off(
    session: &mut Session,
    shutoff: Action,
    firmware: Autopilot,
) -> Result<(), Failure> {
    use MavCmd::{MAV_CMD_DO_SET_ACTUATOR, MAV_CMD_DO_SET_SERVO};
    let order = wire::at_once(action_item(shutoff, firmware), session.system);
    let answer = session.ask(&order, session.item_timeout(), |message| match message {
        MavMessage::COMMAND_ACK(ack)
            if matches!(ack.command, MAV_CMD_DO_SET_ACTUATOR | MAV_CMD_DO_SET_SERVO) =>
        {
            Some(ack.result)
        }
        _ => None,
    });
    match answer {
        Some(MavResult::MAV_RESULT_ACCEPTED) => Ok(()),
        _ => Err(Cause::Refused.because("its pump may still run: switch it off by hand")),
    }
}

/// The command goes out only straight after a heartbeat in the mode `from`, so that a repeat of it
/// does not undo what a pilot has done meanwhile. A `shutoff` is sent as soon as the command
/// is accepted: no sooner, since a mission that flew on would leave its strip dry.
fn switch(
    session: &mut Session,
    from: fn(Mode) -> Mode,
    to: fn(Mode) -> Mode,
    shutoff: Option<Action>,
) -> Result<Mode, Failure> {
    let mut heartbeat = session.fresh_heartbeat()?;
    let unknown = || Cause::Refused.because("its flight modes are not PX4's or ArduPilot's");
    let mode = Mode::of(&heartbeat).ok_or_else(unknown)?;
    let (from, to) = (from(mode), to(mode));
    let (deadline, mut sent_at) = (Instant::now() + session.patience(), None::<Instant>);
    loop {
        session.check_id_is_its_own()?;
        match Mode::of(&heartbeat).filter(|_| is_armed(&heartbeat)) {
            Some(mode) if mode == to && sent_at.is_some() => return Ok(to),
            Some(mode) if mode == from => {}
            _ => return Err(Failure::overruled()),
        }
        if sent_at.is_none_or(|at| at.elapsed() > session.timeout) {
            if Instant::now() > deadline {
                return Err(Cause::Link.because("its mode does not change"));
            }
            session.send(&command(session.system, SET_MODE, &to.params()));
            sent_at = Some(Instant::now());
        }
        let answer = session.wait_for(session.heartbeat_patience(), |message| match message {
            MavMessage::HEARTBEAT(heartbeat) => Some(Ok(Some(heartbeat))),
            MavMessage::COMMAND_ACK(ack) if ack.command == SET_MODE && is_refusal(ack.result) => {
                let text = format!("the autopilot refused the mode ({:?})", ack.result);
                Some(Err(Cause::Refused.because(text)))
            }
            MavMessage::COMMAND_ACK(ack) if ack.command == SET_MODE && shutoff.is_some() => {
                Some(Ok(None))
            }
            _ => None,
        });
        heartbeat =
            match answer.unwrap_or_else(|| Err(Cause::Link.because("it has gone silent")))? {
                Some(heartbeat) => heartbeat,
                None => {
                    if let Some(item) = shutoff.map(|shutoff| action_item(shutoff, to.firmware())) {
                        session.send(&wire::at_once(item, session.system));
                    }
                    session.fresh_heartbeat()?
                }
            };
    }
}

fn is_refusal(result: MavResult) -> bool {
    use MavResult::*;
    !matches!(result, MAV_RESULT_ACCEPTED | MAV_RESULT_IN_PROGRESS)
}
