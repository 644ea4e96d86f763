//! The ground that is kept dry: along the field's edge, round obstacles and pads, and upwind of sensitive ground.

use std::f64::consts::FRAC_PI_4;

use geo::buffer::{BufferStyle, LineJoin};
use geo::{
    BooleanOps, BoundingRect, Buffer, ConvexHull, LineString, LinesIter, MultiPolygon, Rect,
    Simplify, unary_union,
};

use super::Sprayer;
use crate::Result;
use crate::geometry::{Axes, Point, Site, disc};
use crate::payload::Surroundings;

const ARC_STEP_RAD: f64 = 0.3;
/// Wiggles smaller than this are dropped from the ground's edge, which is set back by twice as much.
const WIGGLE_M: f64 = 0.015;
/// Spray may drift this far to either side of the wind's direction.
const DRIFT_ANGLE_RAD: f64 = FRAC_PI_4;
/// The chords to each side that stand for the arc of that sector.
const DRIFT_CHORDS: i32 = 6;

impl Sprayer {
    /// The site's ground less the buffer.
    pub(super) fn inside_buffer(&self, site: &Site) -> MultiPolygon {
        offset(&site.ground, -self.buffer_m)
    }

    pub(super) fn round_pads(&self, pads: &[Point]) -> MultiPolygon {
        let radius_m = self.low_flight.pad_radius_m;
        let pads = pads.iter().filter(|_| radius_m > 0.0);
        unary_union(&Vec::from_iter(pads.map(|&pad| disc(pad, radius_m))))
    }

    /// The buffer round every obstacle, and the clearance round those that cannot be passed at the work's height.
    pub(super) fn round_obstacles(&self, surroundings: &Surroundings) -> Result<MultiPolygon> {
        let hazards = surroundings.hazards;
        let all = hazards.area_reaching(f64::MIN)?;
        let tall = hazards.area_reaching(self.altitude_m)?;
        Ok(offset(&all, self.buffer_m).union(&offset(&tall, hazards.clearance_m)))
    }

    /// The Minkowski sum of the sensitive ground and the sector from which spray can drift onto a point.
    pub(super) fn upwind_of_sensitive(&self, site: &Site) -> MultiPolygon {
        let reach_m = self.downwind_buffer_m.max(self.buffer_m);
        let Some(bounds) = site.ground.bounding_rect() else {
            return MultiPolygon::empty();
        };
        let beyond = Point::from((reach_m + 1.0, reach_m + 1.0));
        let near = Rect::new(bounds.min() - beyond, bounds.max() + beyond).to_polygon();
        let sensitive = site.sensitive.intersection(&near);
        let Some(downwind) = self.downwind else {
            return offset(&sensitive, reach_m);
        };
        let step_rad = DRIFT_ANGLE_RAD / f64::from(DRIFT_CHORDS);
        let radius_m = self.downwind_buffer_m / (step_rad / 2.0).cos();
        let arc = (-DRIFT_CHORDS..=DRIFT_CHORDS).map(|chord| {
            let aside = Axes::new(f64::from(chord) * step_rad).along * radius_m;
            downwind.reversed().to_frame(aside.x, aside.y)
        });
        let sector: Vec<Point> = arc.chain([Point::zero()]).collect();
        let swept = sensitive.lines_iter().map(|edge| {
            let corners = sector
                .iter()
                .flat_map(|&step| [edge.start + step, edge.end + step]);
            corners.collect::<LineString>().convex_hull()
        });
        unary_union(&swept.collect::<Vec<_>>()).union(&offset(&sensitive, self.buffer_m))
    }
}

/// Outwards by at least `by_m`, or inwards if that is negative.
fn offset(area: &MultiPolygon, by_m: f64) -> MultiPolygon {
    if area.0.is_empty() {
        return area.clone();
    }
    // An arc is drawn with chords, which must stay outside the true circle.
    let by_m = by_m / (ARC_STEP_RAD / 2.0).cos() + (2.0 * WIGGLE_M).copysign(by_m);
    let style = BufferStyle::new(by_m).line_join(LineJoin::Round(ARC_STEP_RAD));
    area.buffer_with_style(style).simplify(WIGGLE_M)
}
