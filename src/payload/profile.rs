//! How a payload's legs must be flown, as plain numbers for the planners.

use crate::geometry::{Leg, LowFlight, Rectangle, SHORTEST_LEG_M};
use crate::sortie::Strip;

pub const WIDEST_CELL_M: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorkProfile {
    /// Above the ground where there is an elevation model, and else above home.
    pub altitude_m: f64,
    pub cell: Cell,
    /// Any faster and photos are due too often or blur, or the pump falls behind.
    pub max_speed_mps: f64,
    /// None for a payload that runs without a break.
    pub trigger: Option<Trigger>,
    /// Whether the UAV must be at its speed from a leg's start to its end.
    pub needs_steady_speed: bool,
    /// How much higher than the work a flight that leaves the field is.
    pub lift_m: f64,
    /// None for work so high that all flight is at its height.
    pub low_flight: Option<LowFlight>,
    /// None for a payload that uses nothing up.
    pub tank: Option<Tank>,
}

/// A load that gets lighter as the work goes on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tank {
    /// How far it lasts at the top rate.
    pub work_m: f64,
    pub top_rate_l_ha: f64,
}

/// A payload that fires once for each cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trigger {
    pub min_interval_s: f64,
    /// Whether a photo holds its cell at any heading, so that one can serve both legs of a corner.
    pub works_in_corners: bool,
    /// A photo straight down shows all the ground within this distance.
    pub sight_m: f64,
}

/// The ground that one photo accounts for: its footprint less the overlap. A sprayer's has no length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// Across the lane, and so the distance between lanes.
    pub width_m: f64,
    /// Along the lane, and so the distance between photos.
    pub length_m: f64,
}

impl Cell {
    /// The least useful amount of work along a lane: the cell's length, or a swath where it has none.
    pub fn step_m(self) -> f64 {
        if self.length_m > 0.0 {
            self.length_m
        } else {
            self.width_m
        }
    }

    /// Whether a stored cell is in range for work that is continuous, or else triggered.
    pub fn is_sound(self, is_continuous: bool) -> bool {
        let is_side = |side_m: f64| (0.1..WIDEST_CELL_M).contains(&side_m);
        let is_length = match is_continuous {
            true => self.length_m == 0.0,
            false => is_side(self.length_m),
        };
        is_side(self.width_m) && is_length
    }

    /// The two legs whose cells meet at a mark along this one, and so are a cell apart. None if either is too short to fly.
    pub fn cut(self, leg: &Leg, mark_m: f64) -> Option<[Leg; 2]> {
        let reach_m = self.length_m / 2.0;
        (mark_m.min(leg.length_m() - mark_m) >= reach_m + SHORTEST_LEG_M).then(|| {
            [
                Leg::new(leg.from, leg.at(mark_m - reach_m)),
                Leg::new(leg.at(mark_m + reach_m), leg.to),
            ]
        })
    }

    /// The strip that a survey leg accounts for, grown by `margin_m`.
    #[inline]
    pub fn rectangle(self, leg: &Leg, margin_m: f64) -> Rectangle {
        Rectangle::around(
            leg,
            self.width_m / 2.0 + margin_m,
            self.length_m / 2.0 + margin_m,
        )
    }

    /// [`Self::rectangle`] as a polygon.
    pub fn strip(self, leg: &Leg, margin_m: f64) -> geo::Polygon {
        leg.strip(
            self.width_m / 2.0 + margin_m,
            self.length_m / 2.0 + margin_m,
        )
    }
}

impl Strip {
    pub(crate) fn cell(&self) -> Cell {
        Cell {
            width_m: self.width_m,
            length_m: self.photo_spacing_m,
        }
    }

    pub(crate) fn has_sound_cell(&self) -> bool {
        self.cell().is_sound(self.is_sprayed() || self.is_tilled())
    }

    /// Whether a ground machine's tool worked it.
    pub(crate) fn is_tilled(&self) -> bool {
        !self.is_sprayed() && self.photo_spacing_m == 0.0
    }

    pub(super) fn is_sprayed(&self) -> bool {
        self.rate_l_ha > 0.0
    }
}
