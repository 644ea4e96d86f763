//! What a payload does on a leg, uses up, and counts as done. Later stages ask the [`Payload`] for
//! what they need, and never which one it is.

mod camera;
mod effector;
mod implement;
mod layout;
mod material;
mod profile;
mod sprayer;
mod strips;
mod targets;

use std::fmt::Debug;

use geo::{Area, InteriorPoint, MultiPolygon};

pub use self::camera::{Camera, ENOUGH_VIEWS, Imaging, Overlap};
pub use self::effector::{Action, Effector, Pump};
pub use self::implement::Implement;
pub use self::layout::{Dose, Layout, LayoutRequest, WorkSpeed};
pub use self::material::Material;
pub use self::profile::{Cell, Tank, Trigger, WIDEST_CELL_M, WorkProfile};
pub use self::sprayer::{Dosing, Sprayer, Turns, litres};
pub use self::strips::RowKeys;
pub use self::targets::{SpotCount, Targets};
use crate::Result;
use crate::geometry::{Field, Hazards, LatLon, Leg, Point, Site, Terrain};
use crate::sortie::{Sortie, Strip, Waypoint};
use crate::warning::Warning;

/// Less ground than this is not worth a warning.
pub const NOTABLE_M2: f64 = 1.0;

/// A range of distances from a leg's start.
pub type Span = (f64, f64);

/// A camera, a sprayer or the like, set up for one job. The defaults suit a sensor, which uses nothing up.
pub trait Payload: Debug + Send + Sync {
    /// How its legs must be flown.
    fn profile(&self) -> WorkProfile;

    /// How a mission switches it.
    fn effector(&self) -> Effector;

    /// Refuses an elevation model that it cannot work by.
    fn check_terrain(&self, _terrain: &Terrain) -> Result<()> {
        Ok(())
    }

    /// The part of the site that is to be worked.
    fn target(&self, surroundings: &Surroundings) -> Result<MultiPolygon> {
        Ok(surroundings.site.ground.clone())
    }

    /// The width to plan with, if all of the site is a little narrower than its own.
    fn narrowed_m(&self, _site: &Site) -> Option<f64> {
        None
    }

    /// Its own legs, which may be cut but not moved. None leaves the choice of legs to the planners.
    fn lay(&self, _request: &LayoutRequest) -> Result<Option<Layout>> {
        Ok(None)
    }

    /// How far it can work at its top rate: on this load, or else on a full one.
    fn capacity_m(&self, _load_l: Option<f64>) -> f64 {
        f64::INFINITY
    }

    /// The share of its top output that gives this rate at this speed.
    fn flow_share(&self, _rate_l_ha: f64, _speed_mps: f64) -> f64 {
        0.0
    }

    /// Whether a strip from an earlier plan is work of its kind, and so need not be done again.
    fn counts(&self, strip: &Strip) -> bool;

    /// Whether work that may or may not have been done is done again. If not, doing it twice does harm.
    fn repeats_unsure_work(&self) -> bool;

    /// What is done of a leg, and what is left.
    fn credit(&self, progress: &Progress) -> Credit;

    /// Its own figures and warnings for a finished plan.
    fn review(&self, outcome: &Outcome) -> Review;
}

/// A site, and what stands on it.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub field: &'a Field,
    pub site: &'a Site,
    pub hazards: &'a Hazards,
    /// Every UAV's home.
    pub pads: &'a [Point],
}

/// What is known of the flight along one leg of work.
pub struct Progress<'a> {
    pub leg: Leg,
    pub start: &'a Waypoint,
    pub cell: Cell,
    /// Surely flown; in order and apart.
    pub confirmed_m: &'a [Span],
    /// How far it may have been flown.
    pub begun_m: f64,
}

#[derive(Default)]
pub struct Credit {
    pub done_m: Vec<Span>,
    /// Perhaps done, and not to be done again.
    pub unsure_m: Vec<Span>,
    pub left: Vec<Leg>,
    /// What `left` uses up.
    pub load_left_l: f64,
}

/// A finished plan, as a payload reviews it.
pub struct Outcome<'a> {
    pub field: &'a Field,
    pub site: &'a Site,
    pub surroundings: Surroundings<'a>,
    pub target: &'a MultiPolygon,
    /// The part of the target that no strip covers.
    pub missed: &'a MultiPolygon,
    pub sorties: Vec<&'a Sortie>,
    pub explored: &'a [Strip],
    /// The fleet's longest run-in.
    pub run_in_m: f64,
    /// The fleet's top speed at work.
    pub work_mps: f64,
    /// What that would be with no payload and no wind.
    pub unladen_mps: f64,
}

/// The figures are those of the same names in the plan.
#[derive(Default)]
pub struct Review {
    pub gsd_cm: Option<f64>,
    pub nine_view_share: Option<f64>,
    pub dosing: Option<Dosing>,
    pub missed_spots: Vec<usize>,
    /// About the missed ground, if it is more than any plan leaves.
    pub missed: Option<Warning>,
    pub warnings: Vec<Warning>,
}

impl Outcome<'_> {
    fn missed_place(&self) -> Option<LatLon> {
        self.place_in(self.missed)
    }

    /// A point in the largest piece of some ground.
    fn place_in(&self, ground: &MultiPolygon) -> Option<LatLon> {
        let parts = ground.iter();
        let largest = parts.max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))?;
        Some(self.site.frame.to_wgs84(largest.interior_point()?.0))
    }
}
