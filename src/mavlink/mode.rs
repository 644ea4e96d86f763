//! What a vehicle is doing, by the flight mode in its heartbeat.

use super::dialect::{HEARTBEAT_DATA, MavAutopilot, MavModeFlag, MavType};
use super::{Cause, Failure};
use crate::Autopilot;
use crate::station::Activity;

/// PX4's main mode for all that it flies by itself.
const PX4_AUTO: u8 = 4;

/// A flight mode, in a firmware's own numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Px4 { main: u8, sub: u8 },
    Copter(u32),
}

impl Mode {
    pub fn of(heartbeat: &HEARTBEAT_DATA) -> Option<Self> {
        let flags = heartbeat.base_mode;
        if !flags.contains(MavModeFlag::MAV_MODE_FLAG_CUSTOM_MODE_ENABLED) {
            return None;
        }
        let [_, _, main, sub] = heartbeat.custom_mode.to_le_bytes();
        match firmware(heartbeat)? {
            Autopilot::Px4 => Some(Self::Px4 { main, sub }),
            Autopilot::Ardupilot => {
                is_copter(heartbeat).then_some(Self::Copter(heartbeat.custom_mode))
            }
            Autopilot::Dji => None,
        }
    }

    pub fn firmware(self) -> Autopilot {
        match self {
            Self::Px4 { .. } => Autopilot::Px4,
            Self::Copter(_) => Autopilot::Ardupilot,
        }
    }

    /// The same firmware's mode for missions.
    pub fn mission(self) -> Self {
        match self {
            Self::Px4 { .. } => Self::px4_auto(4),
            Self::Copter(_) => Self::Copter(3),
        }
    }

    /// PX4's Hold, or ArduCopter's Brake: in Loiter it would sink with the throttle stick down.
    pub fn hold(self) -> Self {
        match self {
            Self::Px4 { .. } => Self::px4_auto(3),
            Self::Copter(_) => Self::Copter(17),
        }
    }

    /// For `MAV_CMD_DO_SET_MODE`. The flag that arms is never among them.
    pub fn params(self) -> [f32; 3] {
        let custom = MavModeFlag::MAV_MODE_FLAG_CUSTOM_MODE_ENABLED.bits().into();
        match self {
            Self::Px4 { main, sub } => [custom, main.into(), sub.into()],
            Self::Copter(number) => [custom, number as f32, 0.0],
        }
    }

    fn px4_auto(sub: u8) -> Self {
        Self::Px4 {
            main: PX4_AUTO,
            sub,
        }
    }
}

pub fn activity(heartbeat: &HEARTBEAT_DATA) -> Activity {
    match Mode::of(heartbeat) {
        _ if !is_armed(heartbeat) => Activity::OnGround,
        None => Activity::Flying,
        Some(mode) if mode == mode.mission() => Activity::Flying,
        Some(mode) if mode == mode.hold() => Activity::Holding,
        // Return, Land and Precision Land.
        Some(Mode::Px4 {
            main: PX4_AUTO,
            sub: 5 | 6 | 9,
        }) => Activity::Returning,
        // RTL, Land, Smart RTL and Auto RTL.
        Some(Mode::Copter(6 | 9 | 21 | 27)) => Activity::Returning,
        Some(_) => Activity::Piloted,
    }
}

pub fn firmware(heartbeat: &HEARTBEAT_DATA) -> Option<Autopilot> {
    match heartbeat.autopilot {
        MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA => Some(Autopilot::Ardupilot),
        MavAutopilot::MAV_AUTOPILOT_PX4 => Some(Autopilot::Px4),
        _ => None,
    }
}

pub fn is_armed(heartbeat: &HEARTBEAT_DATA) -> bool {
    (heartbeat.base_mode).contains(MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED)
}

/// A plane accepts a copter's mission, and cannot fly it. A generic vehicle has not said what it is.
pub fn check_kind(heartbeat: &HEARTBEAT_DATA) -> Result<(), Failure> {
    let kind = heartbeat.mavtype;
    if is_copter(heartbeat) || kind == MavType::MAV_TYPE_GENERIC {
        return Ok(());
    }
    Err(Cause::Refused.because(format!(
        "it reports itself as {kind:?}, and its sortie is for a copter"
    )))
}

/// ArduPilot's planes and rovers give the same numbers to other modes.
fn is_copter(heartbeat: &HEARTBEAT_DATA) -> bool {
    use MavType::*;
    matches!(
        heartbeat.mavtype,
        MAV_TYPE_QUADROTOR
            | MAV_TYPE_COAXIAL
            | MAV_TYPE_HELICOPTER
            | MAV_TYPE_HEXAROTOR
            | MAV_TYPE_OCTOROTOR
            | MAV_TYPE_TRICOPTER
            | MAV_TYPE_DODECAROTOR
            | MAV_TYPE_DECAROTOR
            | MAV_TYPE_GENERIC_MULTIROTOR
    )
}
