//! What a leg of work does. The planners know no more of a camera or a sprayer than this.

use crate::geometry::{Leg, Rectangle, SHORTEST_LEG_M};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Payload {
    pub cell: Cell,
    /// Any faster and photos are due too often or blur, or the pump falls behind.
    pub max_speed_mps: f64,
    /// The least time from one trigger to the next.
    pub min_interval_s: f64,
    /// What the gimbal is set to as a sortie starts, if anything.
    pub gimbal_pitch_deg: Option<f64>,
    /// Whether a photo holds its cell at any heading, so that one can serve both legs of a corner.
    pub works_in_corners: bool,
    /// Whether the UAV must be at its speed from a leg's start to its end.
    pub needs_steady_speed: bool,
    /// How much higher than the work a flight that leaves the field is.
    pub lift_m: f64,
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
    pub fn is_photo(self) -> bool {
        self.length_m > 0.0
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
