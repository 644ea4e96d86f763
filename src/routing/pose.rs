//! Where a link starts or ends.

use crate::geometry::{Leg, Point, turn_rad};
use crate::vehicle::Corner;

/// A step shorter than this has no heading worth turning to.
pub const TOUCHING_M: f64 = 0.045;

#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub at: Point,
    /// None in a hover.
    pub track: Option<Track>,
}

/// The straight flight that a pose is an end of.
#[derive(Clone, Copy, Debug)]
pub struct Track {
    pub heading_rad: f64,
    /// The speed that the vehicle can reach depends on it.
    pub length_m: f64,
}

impl Pose {
    pub fn hovering(at: Point) -> Self {
        Self { at, track: None }
    }

    #[inline]
    pub fn moving(at: Point, heading_rad: f64, length_m: f64) -> Self {
        let track = Track {
            heading_rad,
            length_m,
        };
        Self {
            at,
            track: (length_m > 0.0).then_some(track),
        }
    }

    #[inline]
    pub fn entering(leg: &Leg) -> Self {
        Self::moving(leg.from, leg.heading_rad(), leg.length_m())
    }

    pub fn leaving(leg: &Leg) -> Self {
        Self {
            at: leg.to,
            ..Self::entering(leg)
        }
    }

    /// The length of its track, of which a hover has none.
    #[inline]
    pub fn leg_m(self) -> f64 {
        self.track.map_or(0.0, |track| track.length_m)
    }

    /// The corner from this pose's track to the other's, wherever they meet.
    #[inline]
    pub fn corner(self, other: Self) -> Corner {
        match (self.track, other.track) {
            (Some(before), Some(after)) => Corner::new(
                before.length_m,
                turn_rad(before.heading_rad, after.heading_rad),
                after.length_m,
            ),
            _ => Corner::new(self.leg_m(), 0.0, other.leg_m()),
        }
    }
}
