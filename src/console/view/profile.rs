//! One sortie from the side: its height over the ground and the obstacles, along its way.

use geo::{BooleanOps, Buffer, Intersects, LineString, MultiLineString, MultiPolygon};
use serde::Serialize;

use crate::geometry::{Frame, Leg, Site, distance_m};
use crate::{Plan, Result, Sortie, UavPlan};

/// The distance along the sortie, and the height above its home.
type Sample = [f64; 2];

#[derive(Default, Serialize)]
pub struct Profile {
    route: Vec<Sample>,
    ground: Vec<Sample>,
    /// Those that come within `airspace.obstacle_clearance_m` of the route, to either side.
    obstacles: Vec<Crossing>,
}

#[derive(Serialize)]
struct Crossing {
    label: String,
    from_m: f64,
    to_m: f64,
    /// Above the sortie's home. None if the obstacle has no height.
    top_m: Option<f64>,
}

/// An obstacle, and the ground within the clearance of it.
struct Surround {
    label: String,
    height_m: Option<f64>,
    area: MultiPolygon,
}

impl Profile {
    pub fn of(plan: &Plan, uav: &UavPlan, sortie: &Sortie) -> Result<Self> {
        let frame = Frame::new(plan.origin);
        let surrounds = surrounds(plan, frame)?;
        let hills = plan.ground();
        let home_m = uav.pad_elevation_m(sortie).unwrap_or_default();
        let mut profile = Self::default();
        let mut done_m = 0.0;
        (profile.route).extend(sortie.waypoints.first().map(|first| [0.0, first.alt_m]));
        for [from, to] in sortie.waypoints.array_windows() {
            let leg = frame.leg(from.position(), to.position());
            let end_m = done_m + leg.length_m();
            let under: Vec<Sample> = match &hills {
                Some(hills) => (hills.sketch(&leg).iter())
                    .map(|station| [done_m + station.along_m, station.highest_m - home_m])
                    .collect(),
                None => vec![[done_m, 0.0], [end_m, 0.0]],
            };
            for surround in &surrounds {
                let crossings = surround.crossings(&leg, done_m, &under);
                profile.obstacles.extend(crossings);
            }
            profile.ground.extend(under);
            profile.route.push([end_m, to.alt_m]);
            done_m = end_m;
        }
        Ok(profile)
    }
}

fn surrounds(plan: &Plan, frame: Frame) -> Result<Vec<Surround>> {
    let clearance_m = plan.settings.airspace.obstacle_clearance_m;
    let obstacles = Site::new(&plan.field, frame)?.obstacles.into_iter();
    let surrounds = obstacles.map(|obstacle| Surround {
        area: obstacle.area.buffer(clearance_m),
        label: obstacle.label,
        height_m: obstacle.height_m,
    });
    Ok(surrounds.collect())
}

impl Surround {
    /// `start_m` is how far along the sortie the leg starts, and `ground` is what lies under it.
    fn crossings(&self, leg: &Leg, start_m: f64, ground: &[Sample]) -> Vec<Crossing> {
        let line = LineString::new(vec![leg.from, leg.to]);
        if !self.area.intersects(&line) {
            return Vec::new();
        }
        let crossing = |part: LineString| {
            let along_m = || part.coords().map(|&at| start_m + distance_m(leg.from, at));
            let from_m = along_m().reduce(f64::min)?;
            let to_m = along_m().reduce(f64::max)?;
            let off_middle_m = |sample: &&Sample| (sample[0] - (from_m + to_m) / 2.0).abs();
            let [_, foot_m] =
                (ground.iter()).min_by(|a, b| off_middle_m(a).total_cmp(&off_middle_m(b)))?;
            Some(Crossing {
                label: self.label.clone(),
                from_m,
                to_m,
                top_m: self.height_m.map(|height_m| foot_m + height_m),
            })
        };
        let inside = self.area.clip(&MultiLineString::new(vec![line]), false);
        inside.into_iter().filter_map(crossing).collect()
    }
}
