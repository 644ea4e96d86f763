//! The keys of vehicles that must steer round their turns.

use serde::{Deserialize, Serialize};

use super::VehicleKind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SteeringKeys {
    pub kind: VehicleKind,
    pub min_turn_radius_m: Option<f64>,
    pub width_m: Option<f64>,
    pub edge_clearance_m: Option<f64>,
    pub reverses: Option<bool>,
    pub run_in_m: Option<f64>,
    pub runway_deg: Option<f64>,
}
