//! Keys, defaults and ranges, and the models that they make for a job.

mod fleet_camera;
mod keys;
mod settings;
mod spray;
mod uav_id;

pub use settings::{Holes, PlannerKind, Settings, UavSettings};
pub use uav_id::{check_not_twin, check_uav_id, natural_order};
