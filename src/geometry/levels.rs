//! The airspace of low work, by height. At the work's height it is smallest, and each level above has fewer obstacles.

use geo::{BooleanOps, MultiPolygon};

use super::airspace::Margins;
use super::offset::disc;
use super::union::union_all;
use super::{Airspace, GroundEdges, Hazards, Leg, Point, Site};
use crate::Result;
use crate::limits::MAX_CORNERS;

/// Each level is this many times as high as the one below. A way is flown only as high as it must be.
const LEVEL_RATIO: f64 = 1.5;
/// A climb over an obstacle is this much higher than its clearance, for the real UAV's error.
const HEIGHT_ERROR_M: f64 = 1.0;
/// Lanes end at the walls of the lowest level, so these are drawn finely.
const LOW_TOLERANCE_M: f64 = 0.03;

/// Where low flight is allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LowFlight {
    /// Whether it must be over the field. If not, only the ways between plots are flown higher.
    pub stays_in_field: bool,
    /// It keeps this far from every pad, where people stand.
    pub pad_radius_m: f64,
}

/// What the levels of one job are made from.
pub struct LevelRequest<'a> {
    pub site: &'a Site,
    /// The airspace above every obstacle that may be overflown.
    pub top: Vec<&'a Airspace>,
    pub hazards: &'a Hazards,
    pub pads: &'a [Point],
    pub rules: LowFlight,
    pub margins: Margins,
    pub altitude_m: f64,
    /// The transit height above the work's.
    pub transit_lift_m: f64,
    /// No obstacle that needs more than this height is overflown.
    pub highest_m: f64,
}

/// The connected pieces of airspace at one height.
#[derive(Debug)]
pub struct Level(pub Vec<Airspace>);

#[derive(Debug)]
pub struct Levels {
    /// At the work's height.
    pub low: Level,
    /// From the transit height up, as long as an obstacle that may be overflown is in the way.
    pub lifted: Vec<Level>,
    pub transit_lift_m: f64,
    /// What [`Self::lift_m`] gives at most.
    pub most_lift_m: f64,
    /// Where low flight may leave the field: its edges, which only a turn may cross.
    field_edges: Option<GroundEdges>,
    hazards: Hazards,
    altitude_m: f64,
    highest_m: f64,
    corner_cut_m: f64,
}

impl Levels {
    pub fn new(request: &LevelRequest) -> Result<Self> {
        let LevelRequest {
            hazards, highest_m, ..
        } = *request;
        let overflown =
            |height_m| (hazards.reaching(height_m)).filter(|it| it.safe_height_m <= highest_m);
        let mut heights_m = Vec::new();
        let mut height_m = request.altitude_m + request.transit_lift_m;
        while let count @ 1.. = overflown(height_m).count() {
            if overflown(LEVEL_RATIO * height_m).count() < count {
                heights_m.push(height_m);
            }
            height_m *= LEVEL_RATIO;
        }
        // Each level is cut from the one above, so that a UAV can always climb where it is.
        let mut lifted: Vec<Level> = Vec::new();
        let above = |lifted: &[Level], within, blocked: &MultiPolygon| match lifted.first() {
            Some(level) => Level::inside(level.0.iter(), within, blocked),
            None => Level::inside(request.top.iter().copied(), within, blocked),
        };
        for &height_m in heights_m.iter().rev() {
            let area = hazards.area_reaching(height_m)?;
            let blocked = request.margins.grown(&area, hazards.clearance_m);
            lifted.insert(0, above(&lifted, None, &blocked));
        }
        let (within, blocked) = low_limits(request)?;
        let mut levels = Self {
            low: above(&lifted, within.as_ref(), &blocked),
            lifted,
            transit_lift_m: request.transit_lift_m,
            most_lift_m: 0.0,
            field_edges: within
                .is_none()
                .then(|| GroundEdges::of(&request.site.ground)),
            hazards: hazards.clone(),
            altitude_m: request.altitude_m,
            highest_m,
            corner_cut_m: request.margins.corner_cut_m,
        };
        levels.most_lift_m = levels.lift_over_m(overflown(0.0).map(|it| it.safe_height_m));
        Ok(levels)
    }

    /// How far above the work a leg must be flown if it is not flown low.
    pub fn lift_m(&self, leg: &Leg) -> f64 {
        let near = (self.hazards).near(*leg, self.hazards.clearance_m + self.corner_cut_m);
        let heights_m = near.map(|(hazard, _)| hazard.safe_height_m);
        self.lift_over_m(heights_m.filter(|&it| it <= self.highest_m))
    }

    fn lift_over_m(&self, safe_heights_m: impl Iterator<Item = f64>) -> f64 {
        let lifts_m = safe_heights_m.map(|height_m| height_m - self.altitude_m);
        let climbs_m = lifts_m.filter(|&lift_m| lift_m > self.transit_lift_m);
        // Whole metres, so that two heights never differ by a step too small to fly.
        let climbs_m = climbs_m.map(|lift_m| (lift_m + HEIGHT_ERROR_M).ceil());
        climbs_m.fold(self.transit_lift_m, f64::max)
    }

    /// Whether a leg of the top airspace may be flown this far above the work.
    pub fn allows(&self, leg: &Leg, lift_m: f64) -> bool {
        match lift_m > 0.0 {
            true => self.lift_m(leg) <= lift_m,
            false => self.low.is_clear(leg),
        }
    }

    /// Whether a straight line crosses the edge of a field that low flight may leave.
    pub fn leaves_field(&self, leg: &Leg) -> bool {
        (self.field_edges.as_ref()).is_some_and(|edges| edges.are_crossed_by(leg))
    }
}

/// What flight at the work's height stays within, if anything, and what it keeps out of.
fn low_limits(request: &LevelRequest) -> Result<(Option<MultiPolygon>, MultiPolygon)> {
    let LevelRequest { site, hazards, .. } = *request;
    let margins = Margins {
        tolerance_m: LOW_TOLERANCE_M,
        ..request.margins
    };
    let radius_m = request.rules.pad_radius_m;
    let pads = request.pads.iter().filter(|_| radius_m > 0.0);
    let discs = pads.map(|&pad| disc(pad, radius_m + margins.stray_m()).into());
    let obstacles = hazards.area_reaching(request.altitude_m)?;
    let blocked = union_all(&discs.collect::<Vec<_>>(), "pads")?
        .union(&margins.grown(&obstacles, hazards.clearance_m));
    Ok(match request.transit_lift_m > 0.0 {
        true if request.rules.stays_in_field => (Some(margins.shrunk(&site.ground)), blocked),
        true => (None, blocked.union(&margins.grown(&site.holes, 0.0))),
        false => (None, blocked),
    })
}

impl Level {
    fn inside<'a>(
        above: impl Iterator<Item = &'a Airspace>,
        within: Option<&MultiPolygon>,
        blocked: &MultiPolygon,
    ) -> Self {
        Self(above.flat_map(|it| it.narrowed(within, blocked)).collect())
    }

    /// The piece in which a way joins two points, if there is one and it is simple enough to search.
    pub fn joining(&self, leg: &Leg) -> Option<&Airspace> {
        let piece = self.0.iter().find(|piece| piece.touches(leg.from))?;
        let is_searchable = || piece.corner_count() <= MAX_CORNERS;
        (piece.touches(leg.to) && (piece.is_clear(leg.from, leg.to) || is_searchable()))
            .then_some(piece)
    }

    pub fn is_clear(&self, leg: &Leg) -> bool {
        (self.joining(leg)).is_some_and(|piece| piece.is_clear(leg.from, leg.to))
    }
}
