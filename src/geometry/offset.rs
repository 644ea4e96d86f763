//! Offsets of areas, whose arcs are drawn so that the whole distance is kept.

use std::f64::consts::TAU;

use geo::Polygon;
use geo::buffer::{BufferStyle, LineCap, LineJoin};

use super::{Axes, Point};

pub(super) const ARC_STEP_RAD: f64 = 0.6;

/// The style of an offset by at least `by_m`: an arc is drawn with chords, which stay outside the true circle.
pub(super) fn round_style(by_m: f64) -> BufferStyle<f64> {
    BufferStyle::new(by_m / (ARC_STEP_RAD / 2.0).cos())
        .line_join(LineJoin::Round(ARC_STEP_RAD))
        .line_cap(LineCap::Round(ARC_STEP_RAD))
}

/// A regular polygon that holds the circle.
pub fn disc(centre: Point, radius_m: f64) -> Polygon {
    const SIDES: u32 = 16;
    let step_rad = TAU / f64::from(SIDES);
    let corner_m = radius_m / (step_rad / 2.0).cos();
    let corners =
        (0..SIDES).map(|it| centre + Axes::new(f64::from(it) * step_rad).along * corner_m);
    Polygon::new(corners.collect(), Vec::new())
}
