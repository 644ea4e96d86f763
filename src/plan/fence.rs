//! A plan's fence: its zones, and as many of the obstacles that are never overflown as an autopilot holds.

use geo::{Distance, Euclidean, Intersects, LineString, MultiLineString, Polygon};

use super::{Plan, Sortie};
use crate::firmware::fence::{
    FencePolygon, MOST_FENCE_POINTS, fence_polygons, fitted, point_count,
};
use crate::geometry::{Field, Frame, LatLon, Plot};
use crate::warning::{Warning, warning};

/// Obstacles further than this from every route would only fill the fence.
const NEAR_ROUTE_M: f64 = 200.0;
/// How far outside an obstacle its fence lies, unless the clearance is small.
const STAND_OFF_M: f64 = 1.0;

type Ring = Vec<LatLon>;

impl Plan {
    /// The fence of its mission files.
    pub(crate) fn fence(&self) -> Vec<FencePolygon> {
        self.fence_round(self.fenced_zones())
    }

    /// The no-fly zones, and the outlines of the obstacles that the fence has room for.
    pub(crate) fn fenced_zones(&self) -> Vec<Ring> {
        let outlines = self.near_outlines();
        self.zones_with(&outlines[..self.fitting_count(&outlines)])
    }

    /// Says so if the fence has no room for some obstacles.
    pub(crate) fn unfenced_warning(&self) -> Option<Warning> {
        let outlines = self.near_outlines();
        let left_out = &outlines[self.fitting_count(&outlines)..];
        let (place, count) = (*left_out.first()?.first()?, left_out.len());
        let warning = warning!(
            FenceTooLarge,
            "the fence has no room for {count} of the obstacles that are never overflown, the nearest at {place}; the routes still keep clear of them"
        );
        Some(warning.at(place))
    }

    fn zones_with(&self, outlines: &[Ring]) -> Vec<Ring> {
        [&self.field.no_fly, outlines].concat()
    }

    fn fence_round(&self, no_fly: Vec<Ring>) -> Vec<FencePolygon> {
        let zones = Field {
            no_fly,
            geofence: self.field.geofence.clone(),
            ..Field::default()
        };
        let radii_m = self.uavs.iter().map(|uav| uav.acceptance_radius_m);
        fitted(
            fence_polygons(&zones),
            self.sorties(),
            radii_m.fold(0.0, f64::max),
        )
    }

    /// How many of the first outlines leave a fence that an autopilot holds.
    fn fitting_count(&self, outlines: &[Ring]) -> usize {
        let fits = |&count: &usize| {
            let fence = self.fence_round(self.zones_with(&outlines[..count]));
            point_count(&fence) <= MOST_FENCE_POINTS
        };
        let counts = Vec::from_iter(1..=outlines.len().min(MOST_FENCE_POINTS / 3));
        counts.partition_point(fits)
    }

    /// Of the obstacles with no height, the nearest to the routes first. A hedge round a route has none.
    fn near_outlines(&self) -> Vec<Ring> {
        let frame = Frame::new(self.origin);
        let route = |sortie: &Sortie| -> LineString {
            let places = sortie.waypoints.iter();
            places.map(|at| frame.to_local(at.position())).collect()
        };
        let stand_off_m = STAND_OFF_M.min(self.settings.airspace.obstacle_clearance_m / 4.0);
        let walls = (self.field.obstacles.iter()).filter(|it| it.height_m.is_none());
        // An outline that is unsound has been refused before there is a plan.
        let mut areas = walls
            .flat_map(|it| {
                (it.shape).footprint(it.radius_m + stand_off_m, frame, "", &mut Vec::new())
            })
            .flatten()
            .peekable();
        if areas.peek().is_none() {
            return Vec::new();
        }
        let routes = MultiLineString::from_iter(self.sorties().map(route));
        let mut near: Vec<_> = areas
            .map(|area| Polygon::new(area.into_inner().0, Vec::new()))
            .filter(|area| !routes.0.is_empty() && !area.intersects(&routes))
            .map(|area| (Euclidean.distance(&area, &routes), area))
            .filter(|&(distance_m, _)| distance_m < NEAR_ROUTE_M)
            .collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let ring = |(_, area): &(f64, Polygon)| Plot::from_local(area, frame).boundary;
        near.iter().map(ring).collect()
    }
}
