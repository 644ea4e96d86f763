//! Legs to a route for each UAV, cut into sorties that fit its battery.

mod cost;
mod fill;
mod hills;
mod hindrance;
mod link;
mod pose;
mod range;
mod reorder;
mod router;
mod share;
mod slope_wind;
mod task;
mod tour;
mod traffic;
mod transit_costs;
mod uav;

pub use cost::Cost;
pub use hills::Hills;
pub use hindrance::SharedAir;
pub use link::{LinkKind, LinkModel, LinkSegment, quickest_way};
pub use pose::{Pose, TOUCHING_M};
pub use range::ground_in_range;
pub use router::{Search, improve, spread};
pub use share::{share, share_after};
pub use slope_wind::{slope_wind_cost, slowing_s_per_m};
pub use task::{Route, Routes, Task};
pub use tour::{nearest_first, tour};
pub use traffic::{KnownMeetings, Outline, Spacing, Step, first_free_s};
pub use transit_costs::TransitCosts;
pub use uav::{Allowance, RoutedUav};
