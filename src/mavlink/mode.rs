//! What a vehicle is doing, by the flight mode in its heartbeat.

use super::dialect::{HEARTBEAT_DATA, MavAutopilot, MavModeFlag, MavType};
use super::{Cause, Failure};
use crate::station::Activity;
use crate::{Autopilot, VehicleKind};

/// PX4's main mode for all that it flies by itself.
const PX4_AUTO: u8 = 4;

/// A flight mode, in a firmware's own numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Px4 { main: u8, sub: u8 },
    Copter(u32),
    Plane(u32),
    Rover(u32),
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
            Autopilot::Ardupilot => Some(match kind_of(heartbeat)? {
                VehicleKind::Multirotor => Self::Copter(heartbeat.custom_mode),
                VehicleKind::Vtol | VehicleKind::FixedWing => Self::Plane(heartbeat.custom_mode),
                VehicleKind::Ground => Self::Rover(heartbeat.custom_mode),
            }),
            Autopilot::Dji => None,
        }
    }

    pub fn firmware(self) -> Autopilot {
        match self {
            Self::Px4 { .. } => Autopilot::Px4,
            Self::Copter(_) | Self::Plane(_) | Self::Rover(_) => Autopilot::Ardupilot,
        }
    }

    /// The same firmware's mode for missions.
    pub fn mission(self) -> Self {
        match self {
            Self::Px4 { .. } => Self::px4_auto(4),
            Self::Copter(_) => Self::Copter(3),
            Self::Plane(_) => Self::Plane(10),
            Self::Rover(_) => Self::Rover(10),
        }
    }

    /// Hold, ArduPlane's Loiter, or ArduCopter's Brake: in its Loiter it would sink with the throttle stick down.
    pub fn hold(self) -> Self {
        match self {
            Self::Px4 { .. } => Self::px4_auto(3),
            Self::Copter(_) => Self::Copter(17),
            Self::Plane(_) => Self::Plane(12),
            Self::Rover(_) => Self::Rover(4),
        }
    }

    /// For `MAV_CMD_DO_SET_MODE`. The flag that arms is never among them.
    pub fn params(self) -> [f32; 3] {
        let custom = MavModeFlag::MAV_MODE_FLAG_CUSTOM_MODE_ENABLED.bits().into();
        match self {
            Self::Px4 { main, sub } => [custom, main.into(), sub.into()],
            Self::Copter(number) | Self::Plane(number) | Self::Rover(number) => {
                [custom, number as f32, 0.0]
            }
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
        // RTL, QLand, QRTL and Loiter to QLand.
        Some(Mode::Plane(11 | 20 | 21 | 25)) => Activity::Returning,
        // RTL and Smart RTL.
        Some(Mode::Rover(11 | 12)) => Activity::Returning,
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
/// A quadplane calls itself a fixed wing, so only its parameters tell the two apart.
pub fn check_kind(heartbeat: &HEARTBEAT_DATA, planned: VehicleKind) -> Result<(), Failure> {
    let own = heartbeat.mavtype;
    let is_same = |kind: VehicleKind| kind == planned || kind.is_wing() && planned.is_wing();
    if !kind_of(heartbeat).is_some_and(is_same) && own != MavType::MAV_TYPE_GENERIC {
        let wanted = match planned {
            VehicleKind::Multirotor => "copter",
            VehicleKind::Vtol | VehicleKind::FixedWing => "wing",
            VehicleKind::Ground => "rover",
        };
        return Err(Cause::Refused.because(format!(
            "it reports itself as {own:?}, and its sortie is for a {wanted}"
        )));
    }
    if planned.is_steered() && firmware(heartbeat) != Some(Autopilot::Ardupilot) {
        return Err(Cause::Refused.because("it does not run ArduPilot, which its sortie is for"));
    }
    Ok(())
}

/// ArduPilot's copters, planes and rovers give the same numbers to other modes.
fn kind_of(heartbeat: &HEARTBEAT_DATA) -> Option<VehicleKind> {
    use MavType::*;
    match heartbeat.mavtype {
        MAV_TYPE_QUADROTOR
        | MAV_TYPE_COAXIAL
        | MAV_TYPE_HELICOPTER
        | MAV_TYPE_HEXAROTOR
        | MAV_TYPE_OCTOROTOR
        | MAV_TYPE_TRICOPTER
        | MAV_TYPE_DODECAROTOR
        | MAV_TYPE_DECAROTOR
        | MAV_TYPE_GENERIC_MULTIROTOR => Some(VehicleKind::Multirotor),
        MAV_TYPE_VTOL_TAILSITTER_DUOROTOR
        | MAV_TYPE_VTOL_TAILSITTER_QUADROTOR
        | MAV_TYPE_VTOL_TILTROTOR
        | MAV_TYPE_VTOL_FIXEDROTOR => Some(VehicleKind::Vtol),
        MAV_TYPE_FIXED_WING => Some(VehicleKind::FixedWing),
        MAV_TYPE_GROUND_ROVER => Some(VehicleKind::Ground),
        _ => None,
    }
}
