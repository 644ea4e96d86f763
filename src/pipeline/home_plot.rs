//! Chooses the plot, and its corner, at which a UAV with no home of its own is put.

use geo::{Area, BoundingRect, Polygon, Rect};

use super::airspaces::Airspaces;
use crate::geometry::{Point, distance_m};
use crate::limits::MAX_RADIUS_M;

const LARGE_FARM_M: f64 = 2500.0;
/// How many plots are tried, and by how many of its corners each plot is judged.
const MOST_TRIED: usize = 200;
const MOST_CORNERS: usize = 8;
/// Ground at the very end of the range takes this many times the sorties, and ground beyond it counts as worse still.
const AT_THE_LIMIT: f64 = 20.0;
const OUT_OF_RANGE: f64 = 100.0;

#[derive(Clone, Copy)]
pub struct HomeChoice {
    bounds: Rect,
    /// How far from home a UAV can work.
    reach_m: f64,
}

impl HomeChoice {
    pub fn new(airspaces: &Airspaces, reach_m: f64) -> Option<Self> {
        Some(Self {
            bounds: airspaces.site.ground.bounding_rect()?,
            reach_m: reach_m.clamp(1.0, 2.0 * MAX_RADIUS_M),
        })
    }

    fn is_large(self) -> bool {
        self.bounds.width().hypot(self.bounds.height()) > LARGE_FARM_M.min(self.reach_m)
    }

    /// The least is best: a field's southernmost corner, or on a large farm the one nearest to its middle.
    pub fn rank(self, corner: Point) -> [i64; 2] {
        let first_m = if self.is_large() {
            distance_m(corner, self.bounds.center())
        } else {
            corner.y
        };
        // Rounded, so that the west end of a level edge wins whatever the last digits say.
        [first_m, corner.x].map(|rank_m| (rank_m / 0.5).round() as i64)
    }

    /// On a large farm, the plot from which the most is in range, and then the fewest sorties do.
    pub fn plot<'a>(self, airspaces: &Airspaces<'a>) -> Option<&'a Polygon> {
        let plots = &airspaces.site.ground.0;
        let best_corner = |plot: &Polygon| {
            let corners = plot.exterior().coords().copied();
            corners.min_by_key(|&corner| self.rank(corner))
        };
        if !self.is_large() || plots.len() == 1 {
            // A small plot may be cut off from the others' airspace, so only large ones count.
            let largest_m2 = plots.iter().map(Area::unsigned_area).fold(0.0, f64::max);
            let large = (plots.iter()).filter(|plot| plot.unsigned_area() >= largest_m2 / 2.0);
            return large.min_by_key(|plot| best_corner(plot).map(|corner| self.rank(corner)));
        }
        let samples: Vec<_> = (plots.iter().flat_map(samples))
            .map(|(at, area_m2)| (at, airspaces.entry(at).piece, area_m2))
            .collect();
        let effort_from = |home: Point| -> f64 {
            let own = airspaces.entry(home).piece;
            let efforts = samples.iter().map(|&(at, piece, area_m2)| {
                let working = 1.0 - distance_m(at, home) / self.reach_m;
                let is_reached = piece == own && working > 0.0;
                area_m2
                    * if is_reached {
                        AT_THE_LIMIT.min(1.0 / working)
                    } else {
                        OUT_OF_RANGE
                    }
            });
            efforts.sum()
        };
        let tried = plots.iter().step_by(plots.len().div_ceil(MOST_TRIED));
        let judged = tried.filter_map(|plot| Some((effort_from(best_corner(plot)?), plot)));
        let best = judged.min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, plot)| plot)
    }
}

/// Some of a plot's corners, each with an equal share of its area.
fn samples(plot: &Polygon) -> impl Iterator<Item = (Point, f64)> {
    let ring = &plot.exterior().0;
    let corners = (ring.iter().skip(1)).step_by(ring.len().div_ceil(MOST_CORNERS).max(1));
    let area_m2 = plot.unsigned_area() / corners.len() as f64;
    corners.map(move |&corner| (corner, area_m2))
}
