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
mod spraying;
mod task;
mod toll;
mod tour;
mod traffic;
mod uav;
mod ways;

pub use cost::{Cost, Pose, TOUCHING_M};
pub use detour::quickest_way;
pub use hills::Hills;
pub use hindrance::SharedAir;
pub use router::{Search, improve, spread};
pub use share::{share, share_after};
pub use spraying::{Dose, Spraying};
pub use task::{Route, Routes, Task};
pub use toll::{slowing_s_per_m, toll};
pub use tour::{nearest_first, tour};
pub use traffic::{KnownMeetings, Outline, Spacing, Step, first_free_s};
pub use uav::{Allowance, RoutedUav};
pub use ways::Ways;
