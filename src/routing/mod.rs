//! Legs to a route for each UAV, cut into sorties that fit its battery.

mod absorb;
mod cost;
mod fill;
mod front;
mod hills;
mod link;
mod out_and_back;
mod pose;
mod range;
mod router;
mod share;
mod slope_wind;
mod steered;
mod task;
mod tour;
mod transit_costs;
mod uav;

pub use absorb::{small_sorties_share, without_cupfuls};
pub use cost::Cost;
pub use front::{longest_front, main_direction};
pub use hills::Hills;
pub use link::{LinkKind, LinkModel, LinkSegment, quickest_way};
pub use out_and_back::out_and_back;
pub use pose::{Pose, TOUCHING_M};
pub use range::ground_in_range;
pub use router::{
    Change, Move, Search, State, cut, improve, keep_best, soft_max_s, successive_halving,
};
pub use share::{share, share_after};
pub use slope_wind::{slope_wind_cost, slowing_s_per_m};
pub use steered::{Roadmap, SteeredLinks, Visit, shortest_tour};
pub use task::{Route, Routes, Task};
pub use tour::{nearest_first, tour};
pub use transit_costs::TransitCosts;
pub use uav::{Allowance, RoutedUav};
