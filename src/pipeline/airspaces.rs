//! The pieces of airspace over a site, and the way into them from a home or from mid-air.

use geo::{BooleanOps, Buffer, Contains, MultiPolygon};

use crate::Result;
use crate::config::{Holes, Settings};
use crate::error::refuse;
use crate::geometry::{
    Airspace, Ground, Hazard, Hazards, Leg, LevelRequest, Levels, Margins, Point, Site, distance_m,
};
use crate::limits::MAX_CORNERS;

/// A home may be this far over a line, so that one put exactly on it is accepted.
const ON_THE_LINE_M: f64 = 0.02;
const FINE_TOLERANCE_M: f64 = 0.01;
/// No UAV climbs or lands nearer than this to an obstacle, unless the clearance is less.
const BESIDE_OBSTACLE_M: f64 = 4.0;
/// A climb over an obstacle leaves this many vertical separations under the ceiling, for two layers and its own error.
const HEADROOM_SEPARATIONS: f64 = 3.0;

pub struct Airspaces<'a> {
    pub site: &'a Site,
    /// At the greatest height that is flown, so with only the obstacles that are never overflown.
    pub pieces: Vec<Airspace>,
    pub hazards: Hazards,
    /// No obstacle that needs more than this height is overflown.
    highest_m: f64,
    settings: &'a Settings,
    tolerance_m: f64,
    corner_cut_m: f64,
}

/// Where a UAV enters the airspace: at its own position, unless that is in the margin or worse.
#[derive(Clone, Copy, Debug)]
pub struct EntryPoint {
    pub piece: usize,
    pub at: Point,
}

impl<'a> Airspaces<'a> {
    /// Its walls leave room for a track that runs `corner_cut_m` off its path, and lie `in_sight`.
    pub fn over(
        site: &'a Site,
        ground: Option<&Ground>,
        settings: &'a Settings,
        corner_cut_m: f64,
        in_sight: Option<&MultiPolygon>,
    ) -> Result<Self> {
        let rules = settings.airspace;
        let work = settings.work_profile();
        let tolerance_m = (work.cell.width_m.min(work.cell.step_m()) / 25.0).min(0.4);
        let low_ground = ground.filter(|_| work.low_flight.is_some());
        if let Some(line) = low_ground.and_then(|it| Hazards::unknown_span(site, it)) {
            refuse!(
                Field,
                "{} crosses the field from a vertex that is off the elevation model, so its height there is not known: draw it with a vertex at every pole",
                line.label
            );
        }
        let hazards = Hazards::of(site, ground, rules.obstacle_clearance_m);
        let band_m = ground.map_or(0.0, |_| settings.tolerance_m());
        let headroom_m = HEADROOM_SEPARATIONS * (rules.vertical_separation_m + band_m);
        let climb_m = work
            .low_flight
            .map_or(0.0, |_| rules.ceiling_m - headroom_m);
        let highest_m = climb_m.max(work.altitude_m + work.lift_m);
        let zones = site.avoided(rules.holes == Holes::Avoid);
        let obstacles = hazards.area_reaching(highest_m)?;
        let drawn = |tolerance_m| {
            let margins = Margins {
                corner_cut_m,
                tolerance_m,
            };
            let mut blocked = margins.grown(&zones, rules.clearance_m);
            if !obstacles.0.is_empty() {
                blocked = blocked.union(&margins.grown(&obstacles, hazards.clearance_m));
            }
            let fenced = site.geofence.as_ref().map(|it| margins.shrunk(it));
            let limits = fenced.into_iter().chain(in_sight.cloned());
            let within = limits.reduce(|one, other| one.intersection(&other));
            Airspace::default().narrowed(within.as_ref(), &blocked)
        };
        let corner_count =
            |pieces: &[Airspace]| pieces.iter().map(Airspace::corner_count).sum::<usize>();
        let mut pieces = drawn(tolerance_m);
        // Coarse walls are quick to fly round, but may shut a passage that the clearance leaves open.
        if pieces.len() > 1 {
            let fine = drawn(FINE_TOLERANCE_M);
            if fine.len() < pieces.len() && corner_count(&fine) <= MAX_CORNERS {
                pieces = fine;
            }
        }
        if pieces.is_empty() {
            refuse!(
                Infeasible,
                "no airspace is left inside the geofence, outside holes, no-fly zones, obstacles and their clearances"
            );
        }
        let corners = corner_count(&pieces);
        if corners > MAX_CORNERS {
            refuse!(
                TooLarge,
                "holes, no-fly zones, obstacles and the geofence have {corners} corners to fly round; the limit is {MAX_CORNERS}"
            );
        }
        Ok(Self {
            site,
            pieces,
            hazards,
            highest_m,
            settings,
            tolerance_m,
            corner_cut_m,
        })
    }

    /// The airspace by height under these pieces, if the work is low.
    pub fn levels(&self, top: Vec<&Airspace>, pads: &[Point]) -> Result<Option<Levels>> {
        let work = self.settings.work_profile();
        let levels = work.low_flight.map(|rules| {
            Levels::new(&LevelRequest {
                site: self.site,
                top,
                hazards: &self.hazards,
                pads,
                rules,
                margins: Margins {
                    corner_cut_m: self.corner_cut_m,
                    tolerance_m: self.tolerance_m,
                },
                altitude_m: work.altitude_m,
                transit_lift_m: work.lift_m,
                highest_m: self.highest_m,
            })
        });
        levels.transpose()
    }

    /// The nearest obstacle within its clearance that a UAV at this height is not above, and its distance.
    pub fn obstacle_beside(&self, point: Point, height_m: f64) -> Option<(&Hazard, f64)> {
        let clearance_m = self.hazards.clearance_m;
        let near = (self.hazards).near(
            Leg::new(point, point),
            (clearance_m - ON_THE_LINE_M).max(ON_THE_LINE_M),
        );
        let tall = near.filter(|(hazard, _)| hazard.safe_height_m - clearance_m > height_m);
        tall.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// An obstacle that a UAV at this height would hit if it climbed here.
    pub fn obstacle_above(&self, point: Point, height_m: f64) -> Option<&Hazard> {
        let (hazard, distance_m) = self.obstacle_beside(point, height_m)?;
        (distance_m < BESIDE_OBSTACLE_M).then_some(hazard)
    }

    pub fn entry(&self, point: Point) -> EntryPoint {
        let entries = self
            .pieces
            .iter()
            .enumerate()
            .map(|(piece, airspace)| EntryPoint {
                piece,
                at: airspace.nearest(point),
            });
        let nearest =
            entries.min_by(|a, b| distance_m(a.at, point).total_cmp(&distance_m(b.at, point)));
        nearest.unwrap_or(EntryPoint {
            piece: 0,
            at: point,
        })
    }

    /// Why no UAV should be at this point, if none should.
    pub fn objection(&self, point: Point) -> Option<&'static str> {
        let site = self.site;
        let rules = self.settings.airspace;
        let outside_m = distance_m(self.entry(point).at, point);
        let spot = Leg::new(point, point);
        let mut near = (self.hazards).near(spot, self.hazards.clearance_m + self.corner_cut_m);
        let is_within = |area: &MultiPolygon, margin_m: f64| area.buffer(margin_m).contains(&point);
        if outside_m == 0.0 {
            None
        } else if site
            .geofence
            .as_ref()
            .is_some_and(|geofence| !is_within(geofence, ON_THE_LINE_M))
        {
            Some("outside the geofence")
        } else if is_within(&site.no_fly, -ON_THE_LINE_M) {
            Some("inside a no-fly zone")
        } else if rules.holes == Holes::Avoid && is_within(&site.holes, -ON_THE_LINE_M) {
            Some("inside a hole (airspace.holes: overfly would allow that)")
        } else if is_within(
            &site.avoided(rules.holes == Holes::Avoid),
            rules.clearance_m - ON_THE_LINE_M,
        ) {
            Some("within airspace.clearance_m of a hole or a no-fly zone")
        } else if near.any(|(hazard, distance_m)| {
            hazard.safe_height_m > self.highest_m
                && distance_m < self.hazards.clearance_m.max(ON_THE_LINE_M)
        }) {
            Some("within airspace.obstacle_clearance_m of an obstacle that is not overflown")
        } else if outside_m
            > 10.0 * self.tolerance_m
                + 0.1 * rules.clearance_m.max(rules.obstacle_clearance_m)
                + 1.5 * self.corner_cut_m
                + 1.0
        {
            Some("in a gap too narrow to fly from")
        } else {
            None
        }
    }
}
