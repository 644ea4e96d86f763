//! What a flight costs a UAV: length, the time lost in corners and to slopes and wind, and mission items.

use std::ops::{Add, Sub};

use super::RoutedUav;
use super::slope_wind::SlopeWindCost;
use crate::geometry::{Leg, Point, turn_rad};
use crate::vehicle::Corner;

/// A step shorter than this has no heading worth turning to.
pub const TOUCHING_M: f64 = 0.045;

/// The same for all UAVs whose flight models corner alike.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub length_m: f64,
    /// The part of that length with the payload running. A sprayer's counts by its share of the top rate.
    pub work_m: f64,
    /// What its corners add to the time at cruise speed.
    pub corners_s: f64,
    pub items: f64,
    /// As it is flown, and the other way.
    pub tolls: [SlopeWindCost; 2],
}

/// An end of a leg, or a place to hover at.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub at: Point,
    pub heading_rad: f64,
    /// The leg's length, on which the speed at its end depends. 0 in a hover, which has no heading.
    pub leg_m: f64,
}

impl Cost {
    #[inline]
    pub fn reversed(self) -> Self {
        Self {
            tolls: [self.tolls[1], self.tolls[0]],
            ..self
        }
    }

    #[inline]
    pub fn of_work(length_m: f64) -> Self {
        Self {
            length_m,
            work_m: length_m,
            ..Self::default()
        }
    }

    #[inline(always)]
    fn combined(self, other: Self, by: impl Fn(f64, f64) -> f64) -> Self {
        let toll = |way: usize| SlopeWindCost {
            slowed_s: by(self.tolls[way].slowed_s, other.tolls[way].slowed_s),
            drained_s: by(self.tolls[way].drained_s, other.tolls[way].drained_s),
        };
        Self {
            length_m: by(self.length_m, other.length_m),
            work_m: by(self.work_m, other.work_m),
            corners_s: by(self.corners_s, other.corners_s),
            items: by(self.items, other.items),
            tolls: [toll(0), toll(1)],
        }
    }
}

impl Add for Cost {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        self.combined(other, f64::add)
    }
}

impl Sub for Cost {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.combined(other, f64::sub)
    }
}

impl Pose {
    pub fn hovering(at: Point) -> Self {
        Self {
            at,
            heading_rad: 0.0,
            leg_m: 0.0,
        }
    }

    pub fn entering(leg: &Leg) -> Self {
        Self {
            at: leg.from,
            heading_rad: leg.heading_rad(),
            leg_m: leg.length_m(),
        }
    }

    pub fn leaving(leg: &Leg) -> Self {
        Self {
            at: leg.to,
            ..Self::entering(leg)
        }
    }

    /// The corner between this leg and the other, wherever they meet.
    #[inline]
    pub fn corner(self, other: Self) -> Corner {
        let turned_rad = if self.leg_m == 0.0 || other.leg_m == 0.0 {
            0.0
        } else {
            turn_rad(self.heading_rad, other.heading_rad)
        };
        Corner::new(self.leg_m, turned_rad, other.leg_m)
    }

    #[inline]
    pub(super) fn items(self, uav: &RoutedUav) -> f64 {
        if self.leg_m == 0.0 {
            0.0
        } else {
            uav.model.items_per_leg_end()
        }
    }
}
