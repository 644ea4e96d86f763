//! The stage that only a spraying job has: the ground to wet, and its lanes.

use geo::buffer::{BufferStyle, LineJoin};
use geo::{Area, Buffer, MultiPolygon, Polygon, Simplify};

use super::Order;
use super::deployment::Deployment;
use super::work::Work;
use crate::Result;
use crate::coverage::spray::{self, Room, SprayLanes, Wishes};
use crate::error::refuse;
use crate::geometry::{GroundEdges, Rates, Site};
use crate::payload::Sprayer;
use crate::routing::{Hills, Spraying, slowing_s_per_m};

const ARC_STEP_RAD: f64 = 0.3;
/// Wiggles smaller than this are dropped from the ground's edge, which is set back by twice as much.
const WIGGLE_M: f64 = 0.015;

/// The saw edge at a strip's end is smaller than this, so its corners tell its rate.
const LARGEST_SCRAP_M2: f64 = 50.0;

pub struct SprayJob {
    pub lanes: SprayLanes,
    pub spraying: Spraying,
    pub rates: Rates,
}

/// The site's ground less its buffer.
pub fn target(site: &Site, sprayer: &Sprayer) -> Result<MultiPolygon> {
    // An arc is drawn with chords, which must stay outside the true circle.
    let inset_m = sprayer.buffer_m / (ARC_STEP_RAD / 2.0).cos() + 2.0 * WIGGLE_M;
    let style = BufferStyle::new(-inset_m).line_join(LineJoin::Round(ARC_STEP_RAD));
    let target = site.ground.buffer_with_style(style).simplify(WIGGLE_M);
    if target.0.is_empty() {
        refuse!(Infeasible, "spray.buffer_m leaves no ground to spray");
    }
    Ok(target)
}

impl SprayJob {
    /// False for a scrap between strips where the rate is 0. Larger ground may hide a spot, and counts.
    pub fn wants_any_of(&self, ground: &Polygon) -> bool {
        let mut corners = ground.exterior().coords();
        ground.unsigned_area() > LARGEST_SCRAP_M2
            || corners.any(|&at| self.rates.rate_l_ha(at) > 0.0)
    }

    pub fn new(
        order: &Order,
        sprayer: &Sprayer,
        work: &Work,
        Deployment {
            airspaces, fleet, ..
        }: &Deployment,
        hills: Option<&Hills>,
    ) -> Result<Self> {
        let (site, model, open) = (airspaces.site, &fleet[0].model, &work.open[0]);
        let pieces = airspaces.pieces.iter().enumerate();
        let flown =
            pieces.filter(|(piece, _)| fleet.iter().any(|uav| uav.home_entry.piece == *piece));
        let wishes = Wishes {
            room: Room {
                airspaces: flown.map(|(_, airspace)| airspace).collect(),
                swath_m: sprayer.swath_m,
                run_in_m: fleet
                    .iter()
                    .map(|uav| uav.model.run_in_m)
                    .fold(0.0, f64::max),
            },
            sweep: open.sweep,
            has_edge_pass: sprayer.has_edge_pass,
            slowing: &|axes| slowing_s_per_m(axes, hills, model) * model.vehicle.speed_mps,
        };
        let rates = Rates::of(&order.field, sprayer.rate_l_ha, site.frame);
        let left = order.left.as_deref().unwrap_or_default();
        let lanes = spray::lay(&work.wanted, &open.ground, left, &rates, &wishes);
        if lanes.legs.is_empty() && order.explored.is_empty() {
            refuse!(
                Infeasible,
                "there is nothing to spray: no strip {} m wide, with {:.0} m of open air before and after it, fits on ground that has a rate",
                sprayer.swath_m,
                wishes.room.run_in_m
            );
        }
        let (edges, lift_m) = (
            GroundEdges::of(&site.ground),
            order.settings.payload().lift_m,
        );
        Ok(Self {
            spraying: Spraying::new(&lanes.doses, sprayer.rate_l_ha, edges, lift_m),
            lanes,
            rates,
        })
    }
}
