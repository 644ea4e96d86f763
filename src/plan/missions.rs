//! A plan's sorties as their firmware holds them.

use super::{Plan, Sortie, UavPlan};
use crate::firmware::{self, Item, Mission, MissionItem};
use crate::payload::Effector;

impl UavPlan {
    /// What this UAV's missions drive, in a plan with this photo spacing.
    pub(crate) fn effector(&self, photo_spacing_m: f64) -> Effector {
        Effector::of(self.pump, self.gimbal_pitch_deg, photo_spacing_m)
    }

    /// The MAVLink mission as the autopilot stores it, which on ArduPilot starts with a home item.
    pub(crate) fn mission_items(&self, sortie: &Sortie, photo_spacing_m: f64) -> Vec<Item> {
        firmware::mavlink_items(&self.mission(sortie, photo_spacing_m), self.autopilot)
    }

    fn mission<'a>(&self, sortie: &'a Sortie, photo_spacing_m: f64) -> Mission<'a> {
        Mission {
            kind: self.kind,
            waypoints: &sortie.waypoints,
            home: self.pad_of(sortie),
            speed_mps: self.speed_mps,
            acceptance_radius_m: self.acceptance_radius_m,
            effector: self.effector(photo_spacing_m),
            repeats_settings: self.repeats_settings,
        }
    }
}

impl Plan {
    /// When each item is reached, in the order in which ground stations number them from 1.
    pub(crate) fn item_times_s(&self, uav: &UavPlan, sortie: &Sortie) -> Vec<f64> {
        let mut model = self.model_of(&uav.id);
        model.vehicle.autopilot = uav.autopilot;
        let mission = uav.mission(sortie, self.photo_spacing_m);
        let mut times_s = Vec::new();
        firmware::of(&model).encode(&mission, &mut |item| match item {
            MissionItem::Mavlink(item) if item.is_home() => {}
            MissionItem::Mavlink(item) => times_s.push(sortie.waypoints[item.waypoint].arrive_s),
            MissionItem::Dji(waypoint) => times_s.push(waypoint.arrive_s),
        });
        times_s
    }
}
