//! Whether an autopilot's own return would meet an obstacle.
//!
//! It flies straight home and level, at the height that it has or at its own if that is higher. So
//! the returns from one leg sweep the triangle between that leg and home.

use geo::{BooleanOps, BoundingRect, InteriorPoint, Intersects, Polygon, Rect};

use super::{Plan, UavPlan};
use crate::firmware;
use crate::geometry::{Footprint, Frame, Ground, Leg, Point, cross};
use crate::warning::{Warning, warning};

/// A leg in line with home sweeps no area, and is given this width.
const THINNEST_SWEEP_M: f64 = 0.1;

struct Hazard<'a> {
    obstacle: &'a Footprint,
    bounds: Rect,
    /// The elevation of the highest ground under it, if there is a model.
    ground_m: Option<f64>,
}

impl Plan {
    /// For each UAV, the highest obstacle that it might pass with less than the clearance, and one with no height.
    pub(crate) fn return_warnings(&self, obstacles: &[Footprint]) -> Vec<Warning> {
        let ground = self.ground();
        let hazards = (obstacles.iter()).filter_map(|it| Hazard::of(it, ground.as_ref()));
        let (known, unknown): (Vec<_>, Vec<_>) =
            hazards.partition(|it| it.obstacle.height_m.is_some());
        let mut warnings = Vec::new();
        for hazards in [known, unknown].iter().filter(|it| !it.is_empty()) {
            warnings.extend(
                self.uavs
                    .iter()
                    .filter_map(|uav| self.return_warning(uav, hazards)),
            );
        }
        warnings
    }

    fn return_warning(&self, uav: &UavPlan, hazards: &[Hazard]) -> Option<Warning> {
        let firmware = firmware::of(&self.model_of(&uav.id)).behaviour();
        let frame = Frame::new(self.origin);
        let home = frame.to_local(uav.home);
        let legs = uav
            .sorties
            .iter()
            .flat_map(|it| it.waypoints.array_windows());
        let sweeps: Vec<_> = legs
            .filter_map(|[from, to]| {
                let area = sweep(home, [from, to].map(|at| frame.to_local(at.position())));
                let height_m = from.alt_m.min(to.alt_m).max(firmware.return_height_m);
                Some((height_m, area.bounding_rect()?, area))
            })
            .collect();
        let clearance_m = self.settings.airspace.obstacle_clearance_m;
        let mut hazards: Vec<_> = (hazards.iter())
            .map(|it| (it.top_m(uav) + clearance_m, it))
            .collect();
        hazards.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (needed_m, hazard, at) = hazards.into_iter().find_map(|(needed_m, hazard)| {
            let mut low = sweeps.iter().filter(|(height_m, bounds, area)| {
                *height_m < needed_m - 0.01
                    && bounds.intersects(&hazard.bounds)
                    && area.intersects(&hazard.obstacle.area)
            });
            let (.., area) = low.next()?;
            let met = hazard.obstacle.area.intersection(area).interior_point();
            Some((
                needed_m,
                hazard,
                met.or(hazard.obstacle.area.interior_point())?.0,
            ))
        })?;
        let (place, parameter) = (frame.to_wgs84(at), firmware.return_parameter);
        let advice = match hazard.obstacle.height_m {
            Some(_) => format!("set {parameter} to {:.0} m above home", needed_m.ceil()),
            None => format!("its height is not known, so check that {parameter} clears it"),
        };
        let warning = warning!(
            LowReturn,
            "if {} returns by itself, straight and level, it may hit {} at {place}: {advice}",
            uav.id,
            hazard.obstacle.label
        );
        Some(warning.of_uav(&uav.id).at(place))
    }
}

impl<'a> Hazard<'a> {
    fn of(obstacle: &'a Footprint, ground: Option<&Ground>) -> Option<Self> {
        let highest_m = |ground: &Ground| {
            let edges = obstacle.area.iter().flat_map(|it| it.exterior().lines());
            let stations = edges.flat_map(|it| ground.sketch(&Leg::new(it.start, it.end)));
            stations.map(|it| it.highest_m).reduce(f64::max)
        };
        Some(Self {
            obstacle,
            bounds: obstacle.area.bounding_rect()?,
            ground_m: ground.and_then(highest_m),
        })
    }

    /// Above this UAV's home; infinite if its height is not known.
    fn top_m(&self, uav: &UavPlan) -> f64 {
        let rise_m =
            (self.ground_m.zip(uav.home_elevation_m)).map_or(0.0, |(own, home)| own - home);
        rise_m + self.obstacle.height_m.unwrap_or(f64::INFINITY)
    }
}

fn sweep(home: Point, [from, mut to]: [Point; 2]) -> Polygon {
    if cross(from - home, to - home).abs() < THINNEST_SWEEP_M {
        to = to + Point::from((THINNEST_SWEEP_M, THINNEST_SWEEP_M));
    }
    Polygon::new(vec![home, from, to].into(), Vec::new())
}
