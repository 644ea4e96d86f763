//! The earlier names of the MAVLink encoder.
#![allow(unused)]

pub use super::{Command, Item, ItemFrame};
use crate::payload::{Action, Pump};
use crate::{Autopilot, Sortie, UavPlan};

pub fn mission_items(sortie: &Sortie, uav: &UavPlan, photo_spacing_m: f64) -> Vec<Item> {
    uav.mission_items(sortie, photo_spacing_m)
}

pub fn flown_items(sortie: &Sortie, uav: &UavPlan, photo_spacing_m: f64) -> Vec<Item> {
    let mut items = uav.mission_items(sortie, photo_spacing_m);
    items.retain(|item| !item.is_home());
    items
}

impl Item {
    pub fn pump(pump: Pump, share: f64, autopilot: Autopilot, _waypoint: usize) -> Self {
        super::action_item(Action::SetOutput { pump, share }, autopilot)
    }
}

impl crate::Settings {
    pub(crate) fn pump(&self) -> Option<Pump> {
        self.payload().effector().output()
    }
}

impl crate::payload::Views {
    pub fn of(plan: &crate::Plan, ground: &geo::MultiPolygon) -> Self {
        let frame = crate::geometry::Frame::new(plan.origin);
        let sorties = Vec::from_iter(plan.sorties());
        (plan.settings.imaging()).views(&sorties, &plan.explored, ground, frame)
    }
}

pub fn dji_route(
    sortie: &Sortie,
    model: &crate::vehicle::FlightModel,
    photo_spacing_m: f64,
) -> Vec<super::dji::DjiWaypoint> {
    super::dji::route(&sortie.waypoints, model, photo_spacing_m)
}
