//! What a pilot should know about a plan: a code and a place for programs, and a sentence for people.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::geometry::LatLon;

/// Something that the pilot should know before take-off.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub code: WarningCode,
    /// The UAV that it is about, if it is about one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uav: Option<String>,
    /// Where to look, if it is about a place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<LatLon>,
    /// The sentence for people. Its wording may change between releases.
    pub text: String,
}

/// What a warning is about. Later releases keep each code's name and meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningCode {
    /// Something in an input file was guessed or ignored.
    FieldFile,
    /// An outline was repaired.
    FieldRepaired,
    /// Some ground is not surveyed or not sprayed.
    GroundLeftOut,
    /// Some of that ground is in named fields.
    FieldsLeftOut,
    /// A tilted camera looks past some ground.
    TiltMissesGround,
    /// An airborne UAV starts where it may not be.
    OutOfAirspace,
    /// Two airborne UAVs start closer than the separation.
    AlreadyClose,
    /// The timing margin is less than was asked for.
    ThinMargin,
    /// A UAV passes the way home of one that is lost or silent.
    NearLostUav,
    /// The camera or the pump cannot keep up with the configured speed.
    PayloadLimitsSpeed,
    /// The configured speed cannot be held against the wind.
    WindLimitsSpeed,
    /// The autopilot does not fly at the configured speed.
    AutopilotLimitsSpeed,
    /// A sortie draws on the battery's reserve.
    UsesReserve,
    /// A UAV's battery must be swapped before its first sortie.
    NeedsFreshBattery,
    /// The plan was timed with a quicker motion than the autopilot's.
    FliesLonger,
    /// The fence has more points than an autopilot holds.
    FenceTooLarge,
    /// The elevation model is coarse for the altitude.
    CoarseModel,
    /// An autopilot's own return may hit the ground or an obstacle.
    LowReturn,
    /// Turns at the work's height reach outside the field.
    RunInsLeaveField,
    /// Some ground may not have been sprayed, and is left alone.
    MaybeUnsprayed,
    /// Some ground with a rate of 0 is wetted.
    SpraysUnwanted,
    /// Spray drifts from this height.
    SpraysHigh,
    /// Some strips need very little of the pump's flow.
    ThinFlow,
    /// A replan had to leave out changes that could not be planned.
    ChangesLeftOut,
    /// A UAV that is planned for was not reporting.
    SilentUav,
    /// A UAV is planned from a position that may be out of date.
    StalePosition,
    /// The ways home of two lost UAVs cross.
    WaysHomeCross,
    /// Some ground is not sprayed, for an obstacle or for drift.
    KeptDry,
    /// A pad is within the clearance of an obstacle.
    PadNearObstacle,
    /// A survey is too low to pass over an obstacle, and goes round it.
    BelowObstacle,
    /// A UAV flies further from its pad than its pilot can see it.
    OutOfSight,
    /// A flight log or a set of photos is damaged, or does not show all that was flown.
    RecordInDoubt,
    /// A flight log shows the pump running off the planned strips.
    SprayedAstray,
    /// Some spots do not get their whole dose.
    SpotsMissed,
    /// The ground is a little narrower than the swath, and is planned for a narrower one.
    NarrowedSwath,
    /// A ground machine has no room at its home, and starts from another place.
    HomeMoved,
    /// A ground machine is given no work, and is an obstacle.
    StaysParked,
    /// Anything else, and any code of a later release.
    #[serde(other)]
    Other,
}

impl WarningCode {
    /// The code as `plan.json` and the ROS messages spell it, such as `low_return`.
    pub fn name(self) -> String {
        let name = serde_json::json!(self);
        name.as_str().unwrap_or_default().to_owned()
    }

    /// A warning with this code and sentence.
    pub fn because(self, text: impl Into<String>) -> Warning {
        Warning {
            code: self,
            uav: None,
            place: None,
            text: text.into(),
        }
    }
}

impl Warning {
    pub(crate) fn of_uav(mut self, id: &str) -> Self {
        self.uav = Some(id.into());
        self
    }

    pub(crate) fn at(mut self, place: impl Into<Option<LatLon>>) -> Self {
        self.place = place.into();
        self
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// A warning with this code and a formatted sentence.
macro_rules! warning {
    ($code:ident, $($text:tt)+) => {
        $crate::warning::WarningCode::$code.because(format!($($text)+))
    };
}
pub(crate) use warning;
