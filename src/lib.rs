//! Plans camera surveys and spraying of farm fields for one UAV or a fleet.
//!
//! [`plan()`] takes a [`Field`] and [`Settings`], and gives a [`Plan`] of timed sorties. [`replan`]
//! shares what is left of one among the UAVs that still fly. Both refuse bad input with an [`Error`]
//! that names the cause.
//!
//! ```
//! use field_coverage::{Field, Progress, Settings};
//!
//! let settings = Settings::default().with([("altitude_m", 50)])?.with_fleet(3)?;
//! let (field, _warnings) = Field::read("examples/farm.geojson", &settings)?;
//! let plan = field_coverage::plan(&field, &settings)?;
//! assert_eq!(plan.coverage, 1.0);
//!
//! let after_loss = field_coverage::replan(&plan, &Progress::At(300.0), &["uav2".into()])?;
//! let folder = tempfile::tempdir()?;
//! after_loss.write_to(folder.path())?;
//! assert!(folder.path().join("uav1-1.plan").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`station`] runs a mission live, on a [`sim`]ulated fleet or, with the feature `mavlink`, on PX4
//! and ArduPilot. The feature `console` adds the ground-control console in the browser, and
//! the feature `ros` adds the ROS 2 nodes. Build those with colcon, as the README says.

mod campaign;
mod config;
#[cfg(feature = "console")]
pub mod console;
mod control;
mod coverage;
mod error;
mod firmware;
mod formats;
mod geometry;
mod limits;
#[cfg(feature = "mavlink")]
pub mod mavlink;
mod payload;
mod pipeline;
mod plan;
#[cfg(feature = "ros")]
#[doc(hidden)]
pub mod ros;
mod routing;
mod separation;
pub mod sim;
mod sortie;
pub mod station;
mod supervisor;
mod trajectory;
mod vehicle;
mod warning;

pub use config::{CameraPreset, Settings};
pub use control::{Control, Stage};
pub use error::{Error, ErrorKind, Result};
pub use formats::{Files, Summary, Zoning};
pub use geometry::{Field, LatLon, Obstacle, Plot, Shape, Spot};
pub use payload::{Material, Pump, SpotCount};
pub use plan::{
    Conditions, Dosing, Pass, Plan, Sortie, Stop, Strip, TakeoffDelay, UavPlan, Waypoint,
};
pub use supervisor::{
    Progress, Reached, Records, plan, plan_with, replan, replan_under, replan_with,
};
pub use vehicle::{Autopilot, Battery, VehicleKind};
pub use warning::{Warning, WarningCode};
