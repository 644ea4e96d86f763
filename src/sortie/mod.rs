//! The records that payloads, firmware and the stored plan share: a flight's waypoints, and strips of finished work.

mod kind;
mod legs;
mod strip;
mod waypoint;

use serde::{Deserialize, Serialize};

pub use self::kind::VehicleKind;
pub(crate) use self::legs::SortieLeg;
pub use self::strip::{Conditions, Pass, Strip};
pub use self::waypoint::Waypoint;
use crate::geometry::Frame;

/// One flight. It ends at home, and starts there unless the UAV was airborne at a replan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sortie {
    /// Motion between these is timed as straight and even. What a corner loses is a stay at it.
    pub waypoints: Vec<Waypoint>,
    /// In a day of several launch sites, the index of its stop. It starts and ends at its UAV's pad there.
    #[serde(default, skip_serializing_if = "is_default")]
    pub site: Option<usize>,
    /// The height of that pad in the elevation model, if there is one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pad_elevation_m: Option<f64>,
}

impl Sortie {
    /// A flight from its UAV's home.
    pub(crate) fn new(waypoints: Vec<Waypoint>) -> Self {
        Self {
            waypoints,
            ..Self::default()
        }
    }

    /// When it starts, on the mission clock.
    pub fn start_s(&self) -> f64 {
        self.waypoints.first().map_or(0.0, |first| first.arrive_s)
    }

    /// When it has landed, on the mission clock.
    pub fn end_s(&self) -> f64 {
        self.waypoints.last().map_or(0.0, |last| last.depart_s)
    }

    /// The distance over the ground.
    pub fn length_m(&self) -> f64 {
        self.waypoints.windows(2).map(length_m).sum()
    }

    /// The part of that with the camera or the pump running.
    pub fn work_m(&self) -> f64 {
        let work = self.waypoints.windows(2).filter(|pair| pair[0].survey);
        work.map(length_m).sum()
    }

    /// Whether it starts in the air.
    pub fn starts_airborne(&self) -> bool {
        self.waypoints.first().is_some_and(Waypoint::is_aloft)
    }
}

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn length_m(pair: &[Waypoint]) -> f64 {
    Frame::new(pair[0].position()).distance_m(pair[1].position())
}
