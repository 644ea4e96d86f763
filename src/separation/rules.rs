//! The separation that a fleet keeps, and the flights that it keeps clear of.

use crate::geometry::Cylinder;
use crate::trajectory::TimedPoint;
use crate::vehicle::FlightModel;

/// A sortie keeps at least this much of its battery free, which is enough for a short wait.
const LEAST_ALLOWANCE_S: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct SeparationRules {
    /// The space round each UAV as it is configured.
    pub minimum: Cylinder,
    /// The minimum, with the error in height added.
    pub planned: Cylinder,
    /// The separation holds with any UAV this far off its time against another.
    pub margin_s: f64,
    /// The height of the work, which is layer 0.
    pub altitude_m: f64,
    /// The step from one layer to the next.
    pub layer_m: f64,
    /// How many layers fit between the work and the ceiling.
    pub layer_count: usize,
}

/// A flight that gives way to nobody: the expected way home of a lost or silent UAV, or a wing's sortie.
#[derive(Clone)]
pub struct FixedPath {
    pub id: String,
    /// Its place in the fleet, if it is only silent and so still planned for.
    pub uav: Option<usize>,
    /// How far beside that way it may fly.
    pub error_m: f64,
    pub timeline: Vec<TimedPoint>,
}

/// All that a fleet's sorties must keep clear of, besides each other.
pub struct Traffic {
    pub rules: SeparationRules,
    pub lost: Vec<FixedPath>,
    /// The sorties of the wings that share the job.
    pub wings: Vec<FixedPath>,
    /// When the plan takes over, on the mission clock.
    pub now_s: f64,
}

impl SeparationRules {
    /// What each sortie keeps free on its battery: a layer on the way out, and one on the way home.
    pub fn allowance_s(&self, model: &FlightModel) -> f64 {
        (2.0 * self.layer_s(self.layer_count.min(1), model)).max(LEAST_ALLOWANCE_S)
    }

    /// What flying one transit in this layer adds.
    pub fn layer_s(&self, layer: usize, model: &FlightModel) -> f64 {
        match layer {
            0 => 0.0,
            _ => model.lift_s(layer as f64 * self.layer_m),
        }
    }
}
