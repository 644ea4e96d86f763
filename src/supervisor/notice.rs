//! What a running mission tells its operator.

use std::fmt;

use serde::Serialize;

use crate::geometry::LatLon;

/// An event or a standing warning of a running mission. It displays as its `text`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Notice {
    /// What happened, for programs.
    pub code: NoticeCode,
    /// Whether the operator may have to act.
    pub is_warning: bool,
    /// The UAV that it concerns; of two, the one to hold.
    pub uav: Option<String>,
    /// Where it happened, or is forecast to.
    pub place: Option<LatLon>,
    /// What happened, for people.
    pub text: String,
}

/// The kinds of [`Notice`]. Their snake-case names stay the same between releases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NoticeCode {
    /// A plan was put in force.
    NewPlan,
    /// A replan is due, and the mission may not start it by itself.
    ReplanAdvised,
    /// A UAV has landed at home from a sortie.
    SortieEnded,
    /// A UAV is down again without having left its home.
    TakeoffAborted,
    /// A UAV's home was learnt from a position in the air.
    FirstSeenAirborne,
    /// A UAV has not reported for `mission.silence_s`.
    Silent,
    /// A silent UAV reports again.
    HeardAgain,
    /// A UAV travels at a height that its sortie rules out.
    ImplausibleHeight,
    /// The photo numbers show that photos were left out.
    PhotosMissing,
    /// Several photos in a row were not reported.
    PhotosUnreported,
    /// A sortie's last photos were not reported, and are counted.
    LastPhotosUnreported,
    /// Two UAVs have drifted off their times, and may soon come too close.
    ConflictAhead,
    /// The straight ways home of two UAVs that are out of the mission come too close.
    WaysHomeCross,
}

impl NoticeCode {
    pub(super) fn info(self, text: String) -> Notice {
        Notice {
            code: self,
            is_warning: false,
            uav: None,
            place: None,
            text,
        }
    }

    pub(super) fn warning(self, text: String) -> Notice {
        Notice {
            is_warning: true,
            ..self.info(text)
        }
    }
}

impl Notice {
    pub(super) fn about(mut self, uav: &str, place: Option<LatLon>) -> Self {
        self.uav = Some(uav.into());
        self.place = place;
        self
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}
