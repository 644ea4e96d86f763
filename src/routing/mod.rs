//! Legs to a route for each UAV, cut into sorties that fit its battery.

mod cost;
mod detour;
mod fill;
mod hills;
mod hindrance;
mod range;
mod reorder;
mod router;
mod share;
mod slope_wind;
mod spraying;
mod task;
mod tour;
mod traffic;
mod transit_costs;
mod uav;

pub use cost::{Cost, Pose, TOUCHING_M};
pub use detour::quickest_way;
pub use hills::Hills;
pub use hindrance::SharedAir;
pub use router::{Search, improve, spread};
pub use share::{share, share_after};
pub use slope_wind::{slowing_s_per_m, toll};
pub use spraying::{Dose, Spraying};
pub use task::{Route, Routes, Task};
pub use tour::{nearest_first, tour};
pub use traffic::{KnownMeetings, Outline, Spacing, Step, first_free_s};
pub use transit_costs::TransitCosts;
pub use uav::{Allowance, RoutedUav};
