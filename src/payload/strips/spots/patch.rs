//! A connected piece of ground that must be covered, as lanes of any direction see it.

use geo::{Area, BoundingRect, Polygon};

use crate::geometry::{Axes, Leg, Point, Region, distance_m};
use crate::payload::Span;

/// A patch that is no larger than this many swaths across is taken to fill its box.
const SMALL_SWATHS: f64 = 1.2;

pub struct Patch {
    pub centre: Point,
    /// All of it lies within this distance of its centre.
    pub radius_m: f64,
    pub area_m2: f64,
    edges: Vec<Leg>,
    is_small: bool,
}

/// A patch's box in the lanes' axes.
#[derive(Clone, Copy)]
pub struct Extent<'a> {
    pub along_m: Span,
    pub across_m: Span,
    patch: &'a Patch,
}

impl Patch {
    pub fn of(area: &Polygon, swath_m: f64) -> Option<Self> {
        let centre = area.bounding_rect()?.center();
        let radius_m = area
            .exterior()
            .coords()
            .map(|&at| distance_m(at, centre))
            .fold(0.0, f64::max);
        Some(Self {
            centre,
            radius_m,
            area_m2: area.unsigned_area(),
            edges: Region::of([area]).edges,
            is_small: 2.0 * radius_m <= SMALL_SWATHS * swath_m,
        })
    }

    pub fn extent(&self, axes: Axes) -> Extent<'_> {
        let none = (f64::INFINITY, f64::NEG_INFINITY);
        let mut extent = Extent {
            along_m: none,
            across_m: none,
            patch: self,
        };
        for Point { x, y } in self.edges.iter().map(|it| axes.to_turned(it.from)) {
            extent.along_m = (extent.along_m.0.min(x), extent.along_m.1.max(x));
            extent.across_m = (extent.across_m.0.min(y), extent.across_m.1.max(y));
        }
        extent
    }
}

impl Extent<'_> {
    /// Adds the stretches of a lane on which the patch lies between these two sides.
    pub fn add_spans(&self, axes: Axes, (low_m, high_m): Span, spans: &mut Vec<Span>) {
        if self.patch.is_small {
            return spans.push(self.along_m);
        }
        let middle_m = low_m.midpoint(high_m);
        let mut crossings = Vec::new();
        for edge in &self.patch.edges {
            let [from, to] = [edge.from, edge.to].map(|at| axes.to_turned(at));
            if from.y.max(to.y) > low_m && from.y.min(to.y) < high_m {
                let x_at = |y_m: f64| from.x + (to.x - from.x) * (y_m - from.y) / (to.y - from.y);
                let [one, other] = [from, to].map(|end| match end.y.clamp(low_m, high_m) {
                    y_m if y_m == end.y => end.x,
                    y_m => x_at(y_m),
                });
                spans.push((one.min(other), one.max(other)));
                crossings
                    .extend(((from.y < middle_m) != (to.y < middle_m)).then(|| x_at(middle_m)));
            }
        }
        crossings.sort_by(f64::total_cmp);
        spans.extend(crossings.chunks_exact(2).map(|pair| (pair[0], pair[1])));
    }
}
