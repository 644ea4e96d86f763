//! A box in the job's frame: the part of a map that is worth reading.

use geo::{BoundingRect, Intersects, LineString, Polygon, Rect};

use super::raster::{Mapping, Window};
use crate::geometry::{Frame, Point};
use crate::limits::MAX_RADIUS_M;
use crate::{Field, LatLon, Result, Settings};

/// No way goes farther than this round a zone, and a state's zones would make the grid coarse.
const LONGEST_DETOUR_M: f64 = 3000.0;

#[derive(Clone, Copy)]
pub struct Area {
    /// At the centre of the field.
    pub frame: Frame,
    pub middle: Point,
    /// From the middle to the north-east corner.
    pub half: Point,
}

impl Area {
    pub fn of_plots(field: &Field) -> Result<Self> {
        let frame = Frame::new(field.centre()?);
        let centre = Self {
            frame,
            middle: Point::zero(),
            half: (1.0, 1.0).into(),
        };
        let corners = field.plots.iter().flat_map(|plot| &plot.boundary);
        Ok(centre.with(corners.map(|&corner| frame.to_local(corner))))
    }

    /// With the margin, the homes, and the zones that a way may have to go round.
    pub fn with_ways(self, field: &Field, settings: &Settings) -> Self {
        let frame = self.frame;
        let homes = settings.uavs.values().filter_map(|uav| uav.home.position());
        let homes = homes.filter(|&home| frame.distance_m(home) <= MAX_RADIUS_M);
        let direct =
            (self.with(homes.map(|home| frame.to_local(home)))).grown(settings.margin_m.max(0.0));
        let zones = field.no_fly.iter().map(|ring| {
            let corners = ring.iter().map(|&corner| frame.to_local(corner));
            Polygon::new(corners.collect(), Vec::new())
        });
        let farthest = direct.grown(LONGEST_DETOUR_M);
        let (low, high) = (farthest.low(), farthest.high());
        let touching =
            zones.filter(|zone| zone.intersects(&Rect::new(direct.low(), direct.high())));
        let corners = touching.flat_map(|zone| zone.into_inner().0);
        direct.with(corners.map(|at| (at.x.clamp(low.x, high.x), at.y.clamp(low.y, high.y)).into()))
    }

    /// Whether the box round these positions overlaps it.
    pub fn meets(self, positions: &[LatLon]) -> bool {
        // The frame folds over on the far side of the Earth.
        let near = positions
            .iter()
            .filter(|&&at| self.frame.distance_m(at) < 40.0 * MAX_RADIUS_M);
        let line: LineString = near.map(|&at| self.frame.to_local(at)).collect();
        (line.bounding_rect())
            .is_some_and(|own| own.intersects(&Rect::new(self.low(), self.high())))
    }

    fn with(self, points: impl Iterator<Item = Point>) -> Self {
        let (mut low, mut high) = (self.low(), self.high());
        for Point { x, y } in points {
            low = (low.x.min(x), low.y.min(y)).into();
            high = (high.x.max(x), high.y.max(y)).into();
        }
        Self {
            middle: (low + high) / 2.0,
            half: (high - low) / 2.0,
            ..self
        }
    }

    pub fn grown(self, by_m: f64) -> Self {
        Self {
            half: self.half + (by_m, by_m).into(),
            ..self
        }
    }

    pub fn low(self) -> Point {
        self.middle - self.half
    }

    pub fn high(self) -> Point {
        self.middle + self.half
    }

    pub fn window_in(self, mapping: &Mapping) -> Option<Window> {
        mapping.window(self.frame, self.middle, self.half)
    }
}
