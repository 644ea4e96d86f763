//! The ROS 2 nodes: thin shells that convert and call.

mod action;
mod bridge;
mod convert;
mod descriptor;
mod log;
mod node;
mod parameters;
mod planner;
mod qos;
mod sim;

pub use bridge::main as bridge_main;
pub use planner::main as planner_main;
pub use sim::main as fleet_sim_main;

/// This package's messages.
use r2r::field_coverage::msg;
