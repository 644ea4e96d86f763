//! The pieces of airspace over a site, and the way into them from a home or from mid-air.

use geo::{Buffer, Contains};

use crate::Result;
use crate::config::{Holes, Settings};
use crate::error::refuse;
use crate::geometry::{Airspace, Point, Site, distance_m};
use crate::limits::MAX_CORNERS;

/// A home may be this far over a line, so that one put exactly on it is accepted.
const ON_THE_LINE_M: f64 = 0.02;
const FINE_TOLERANCE_M: f64 = 0.01;

pub struct Airspaces<'a> {
    pub site: &'a Site,
    pub pieces: Vec<Airspace>,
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
    /// Its walls leave room for a track that runs `corner_cut_m` off its path.
    pub fn over(site: &'a Site, settings: &'a Settings, corner_cut_m: f64) -> Result<Self> {
        let rules = settings.airspace;
        let cell = settings.work_profile().cell;
        let tolerance_m = (cell.width_m.min(cell.step_m()) / 25.0).min(0.4);
        let avoids_holes = rules.holes == Holes::Avoid;
        let drawn = |tolerance_m| {
            Airspace::pieces(
                site,
                avoids_holes,
                rules.clearance_m,
                corner_cut_m,
                tolerance_m,
            )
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
                "no airspace is left inside the geofence, outside holes, no-fly zones and airspace.clearance_m"
            );
        }
        let corners = corner_count(&pieces);
        if corners > MAX_CORNERS {
            refuse!(
                TooLarge,
                "holes, no-fly zones and the geofence have {corners} corners to fly round; the limit is {MAX_CORNERS}"
            );
        }
        Ok(Self {
            site,
            pieces,
            settings,
            tolerance_m,
            corner_cut_m,
        })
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
        let is_within =
            |area: &geo::MultiPolygon, margin_m: f64| area.buffer(margin_m).contains(&point);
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
        } else if outside_m
            > 10.0 * self.tolerance_m + 0.1 * rules.clearance_m + 1.5 * self.corner_cut_m + 1.0
        {
            Some("in a gap too narrow to fly from")
        } else {
            None
        }
    }
}
