//! The kinds of vehicle, which decide what a waypoint means.

use serde::{Deserialize, Serialize};

/// What sort of vehicle a fleet is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VehicleKind {
    /// It hovers, and turns on the spot.
    #[default]
    Multirotor,
    /// A wing that takes off and lands vertically.
    Vtol,
    /// A wing that needs a runway.
    FixedWing,
    /// A robot or a tractor.
    Ground,
}

impl VehicleKind {
    /// As the settings spell it, such as `fixed_wing`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Multirotor => "multirotor",
            Self::Vtol => "vtol",
            Self::FixedWing => "fixed_wing",
            Self::Ground => "ground",
        }
    }

    pub(crate) fn is_wing(self) -> bool {
        matches!(self, Self::Vtol | Self::FixedWing)
    }

    /// Whether its paths are made of lines and arcs.
    pub(crate) fn is_steered(self) -> bool {
        self != Self::Multirotor
    }
}
