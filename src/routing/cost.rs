//! What a flight costs a UAV: length, the time lost in corners and to slopes and wind, and mission items.

use std::ops::{Add, Sub};

use super::slope_wind::SlopeWindCost;

/// Costs add up along a route, and are the same for all UAVs of one class.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub length_m: f64,
    /// The part of that length with the payload running. Work at a lower rate counts by its share of the top rate.
    pub work_m: f64,
    /// What its corners and climbs add to the time at cruise speed.
    pub corners_s: f64,
    pub items: f64,
    /// In the direction of flight, and in reverse.
    pub slope_wind: [SlopeWindCost; 2],
}

impl Cost {
    #[inline]
    pub fn reversed(self) -> Self {
        Self {
            slope_wind: [self.slope_wind[1], self.slope_wind[0]],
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
        let directed = |way: usize| SlopeWindCost {
            slowed_s: by(
                self.slope_wind[way].slowed_s,
                other.slope_wind[way].slowed_s,
            ),
            drained_s: by(
                self.slope_wind[way].drained_s,
                other.slope_wind[way].drained_s,
            ),
        };
        Self {
            length_m: by(self.length_m, other.length_m),
            work_m: by(self.work_m, other.work_m),
            corners_s: by(self.corners_s, other.corners_s),
            items: by(self.items, other.items),
            slope_wind: [directed(0), directed(1)],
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
