//! PX4 stores any mission, and only then decides whether it will fly it.

use super::dialect::{MavMessage, MissionState};
use super::session::Session;
use super::{Cause, Failure};

/// How long a refusal must stand. A long mission on a slow card takes seconds to check.
const TIMEOUTS_TO_CHECK: u32 = 3;

/// Ok with a warning if PX4 does not tell.
pub fn check(session: &mut Session) -> Result<Option<String>, Failure> {
    // Until it has checked this mission, it reports on the one before.
    session.wait_for(session.timeout, |_| None::<()>);
    let state = |message| match message {
        MavMessage::MISSION_CURRENT(current) => Some(current.mission_state),
        _ => None,
    };
    let first = session.wait_for(session.patience(), state);
    let is_refusal = |state: &MissionState| *state == MissionState::MISSION_STATE_NO_MISSION;
    let verdict = match first {
        Some(first) if is_refusal(&first) => {
            let time = session.timeout * TIMEOUTS_TO_CHECK;
            session.wait_for(time, |message| state(message).filter(|it| !is_refusal(it)))
        }
        Some(_) => first,
        None => return Err(Cause::Link.because("PX4 has not said whether it will fly the mission")),
    };
    match verdict {
        None => Err(Cause::Refused.because(
            "PX4 holds the mission but will not fly it, and a ground station shows why: look for a fence from another field, a home that is not set yet, or MIS_TKO_LAND_REQ",
        )),
        Some(MissionState::MISSION_STATE_UNKNOWN) => Ok(Some(
            "this PX4 does not say whether it will fly the mission: look in a ground station".into(),
        )),
        Some(_) => Ok(None),
    }
}
