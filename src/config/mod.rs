//! Keys, defaults and ranges, and the models that they make for a job.

mod camera_preset;
mod crew;
mod fleet_camera;
mod key_table;
mod keys;
mod record;
mod settings;
mod spray;
mod steered;
mod uav_id;

pub use camera_preset::CameraPreset;
#[cfg(feature = "console")]
pub use key_table::JOB_KEYS;
#[cfg(feature = "ros")]
pub use key_table::key;
#[cfg(any(feature = "console", feature = "ros"))]
pub use key_table::{Key, Rule};
#[cfg(feature = "console")]
pub use keys::ALTERNATIVES;
pub use record::{DAY_S, utc_time};
pub use settings::{Holes, PlannerKind, Settings, UavSettings};
pub use steered::{Guidance, Headlands};
pub use uav_id::{check_not_twin, check_uav_id, natural_order};
