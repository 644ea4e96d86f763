//! Legs to a route for each UAV, cut into sorties that fit its battery.

mod cost;
mod detour;
mod fill;
mod hindrance;
mod range;
mod router;
mod share;
mod task;
mod tour;
mod traffic;
mod uav;

pub use cost::{Cost, Pose, TOUCHING_M, Ways};
pub use detour::quickest_way;
pub use hindrance::SharedAir;
pub use router::{Search, improve, spread};
pub use share::{share, share_after};
pub use task::{Route, Routes, Task, check_size};
pub use tour::tour;
pub use traffic::{Outline, Spacing, Step, first_free_s};
pub use uav::{Allowance, RoutedUav};
