//! Whether a UAV is on the ground or in the air: the phases, and the one transition function.

use serde::{Deserialize, Serialize};

/// A UAV that lands within this distance of its home has ended its sortie.
pub const AT_HOME_M: f64 = 30.0;
/// A UAV that reads low has landed once it has also been at rest this long.
pub const REST_S: f64 = 5.0;
/// The rest that no turn of a mission lasts, however short its lanes.
pub const LONG_REST_S: f64 = 20.0;
/// In work below this height, a barometer's drift or a glitch that passes the filter can read as the ground.
const LOW_WORK_M: f64 = 10.0;
/// There, a reading of the ground must last longer than this even at home.
const LONGEST_GLITCH_S: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FlightPhase {
    /// On the ground at home. A learnt home follows a parked UAV that is carried.
    #[default]
    Parked,
    /// Off the ground, and still below half the work's height.
    LiftingOff,
    Airborne,
    /// On the ground away from home. It gets no work, and keeps its home.
    LandedAway,
}

/// What the filtered reports and the map matching say of a UAV at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    /// Above the ground; None if it reports no height.
    pub height_m: Option<f64>,
    pub work_height_m: f64,
    /// The height is one that a UAV at work could read, given its barometer's error.
    pub may_be_working: bool,
    /// How long it has stayed in one place, with no change between reading as down and as up.
    pub rest_s: f64,
    /// Landing here would be landing at home.
    pub is_home: bool,
    /// It is over its home to within the noise of a fix.
    pub is_over_pad: bool,
    pub route: RoutePart,
    /// How long a UAV with no height must rest over its pad to have come down.
    pub descent_s: f64,
}

/// Where a UAV is on its current sortie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RoutePart {
    /// It has no sortie, or is not flying it.
    Off,
    Start,
    /// With the length of the planned wait that it is at.
    Middle {
        wait_s: f64,
    },
    End,
}

/// The height above the ground below which a UAV reads as being on it.
pub fn ground_threshold_m(work_height_m: f64) -> f64 {
    (work_height_m / 10.0).clamp((work_height_m / 3.0).min(1.0), 2.0)
}

impl FlightPhase {
    pub fn next(self, evidence: &Evidence) -> Self {
        let height_m = evidence.height_m;
        let is_high = height_m.is_some_and(|it| it > evidence.work_height_m / 2.0);
        let is_up = height_m.is_some_and(|it| it >= ground_threshold_m(evidence.work_height_m));
        // With no height, or one that reads low, only progress along the route shows a take-off.
        let has_set_out = matches!(evidence.route, RoutePart::Middle { .. })
            && (height_m.is_none() || evidence.may_be_working);
        match self {
            _ if is_high => Self::Airborne,
            Self::Airborne if is_up || !evidence.shows_landing() => Self::Airborne,
            Self::Parked | Self::LiftingOff if has_set_out => Self::Airborne,
            Self::Parked | Self::LiftingOff if is_up => Self::LiftingOff,
            Self::LandedAway if is_up => Self::Airborne,
            _ if evidence.is_home => Self::Parked,
            _ => Self::LandedAway,
        }
    }

    /// Whether the UAV has taken off and not come home.
    pub fn is_out(self) -> bool {
        matches!(self, Self::Airborne | Self::LandedAway)
    }

    pub fn is_on_ground(self) -> bool {
        matches!(self, Self::Parked | Self::LandedAway)
    }
}

impl Evidence {
    /// Whether an airborne UAV that reads low, or has no height, is down. The less a landing is
    /// expected here, the longer it must have been at rest.
    fn shows_landing(&self) -> bool {
        if self.height_m.is_none() {
            return self.is_over_pad && self.rest_s > self.descent_s;
        }
        let is_low_work = self.work_height_m < LOW_WORK_M;
        let is_at_either_end = matches!(self.route, RoutePart::Start | RoutePart::End);
        let is_expected = self.is_home && (is_at_either_end || !is_low_work);
        match self.route {
            _ if is_expected && self.may_be_working => self.rest_s >= REST_S,
            _ if is_expected => !is_low_work || self.rest_s > LONGEST_GLITCH_S,
            _ if self.may_be_working && !self.is_over_pad => false,
            RoutePart::Middle { wait_s } if is_low_work => self.rest_s >= LONG_REST_S + wait_s,
            _ => self.rest_s >= REST_S,
        }
    }
}
