//! All that one plan is made from.

use geo::MultiPolygon;

use crate::Control;
use crate::config::Settings;
use crate::geometry::{Field, LatLon, Leg};
use crate::plan::Strip;
use crate::vehicle::{Battery, BatteryPool};

#[derive(Clone, Debug)]
pub struct Order {
    pub field: Field,
    pub settings: Settings,
    pub origin: LatLon,
    pub revision: u32,
    /// When the plan takes over, on the mission clock.
    pub start_s: f64,
    pub fleet: Vec<UavStart>,
    pub explored: Vec<Strip>,
    /// The legs that the last plan had still to fly, each with its UAV. None lays lanes afresh.
    pub left: Option<Vec<(String, Leg)>>,
    pub scope: Scope,
    /// Whether a crew that may move is set up at the homes. If not, they are only where it arrives.
    pub is_set_up: bool,
    /// The pads of a day's other stops, on which nothing is sprayed either.
    pub other_pads: Vec<LatLon>,
    /// What is known of the crew's batteries. None plans as if they never ran out.
    pub batteries: Option<Vec<Battery>>,
    pub control: Control,
}

/// How much of the job an order is for.
#[derive(Clone, Debug, PartialEq)]
pub enum Scope {
    /// All of it, from the UAVs' homes.
    Whole,
    /// All of it, from stops that are yet to be chosen. The homes are only where the crew arrives.
    Day,
    /// One stop's ground.
    Ground(MultiPolygon),
    /// Just the legs that are left, which lie within this area.
    Legs(MultiPolygon),
}

impl Scope {
    /// The area that one stop's order is limited to.
    pub fn share(&self) -> Option<&MultiPolygon> {
        match self {
            Self::Whole | Self::Day => None,
            Self::Ground(area) | Self::Legs(area) => Some(area),
        }
    }
}

impl Order {
    /// The crew's batteries as the plan takes over, if they are counted.
    pub fn battery_pool(&self) -> Option<BatteryPool> {
        let mut pool = (self.settings).battery_pool(self.batteries.as_ref()?, self.start_s)?;
        let lost = self.fleet.iter().filter(|uav| uav.lost);
        lost.for_each(|uav| pool.lose(&uav.id));
        Some(pool)
    }

    /// Whether the crew drives from stop to stop.
    pub fn has_sites(&self) -> bool {
        !self.field.sites.is_empty() || self.settings.crew.stops_at_edges
    }
}

/// A UAV at the moment that the plan takes over.
#[derive(Clone, Debug, PartialEq)]
pub struct UavStart {
    pub id: String,
    /// None gives it a home at the field's edge.
    pub home: Option<LatLon>,
    /// Its position and its height above home, if it is under way. The height is 0 only for a ground machine.
    pub aloft: Option<(LatLon, f64)>,
    /// Where a wing or a ground machine that is under way faces, clockwise from north.
    pub heading_deg: Option<f64>,
    /// How far a ground machine has worked on its present tank or bin.
    pub worked_m: f64,
    /// How far off that position may be.
    pub error_m: f64,
    pub battery: f64,
    /// What is left in the tank of a sprayer in the air. None if it can be filled.
    pub load_l: Option<f64>,
    /// The earliest that it can take off, on the mission clock.
    pub ready_s: f64,
    pub lost: bool,
    /// The UAV is planned for, but may be flying home instead.
    pub is_silent: bool,
}

impl UavStart {
    /// On the ground, charged and ready.
    pub fn parked(id: &str, home: Option<LatLon>) -> Self {
        Self {
            id: id.into(),
            home,
            aloft: None,
            heading_deg: None,
            worked_m: 0.0,
            error_m: 0.0,
            battery: 1.0,
            load_l: None,
            ready_s: 0.0,
            lost: false,
            is_silent: false,
        }
    }
}
