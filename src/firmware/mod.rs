//! A plan in an autopilot's terms, for files and uploads alike: mission items, DJI's routes and the fence.

pub mod dji;
pub mod fence;
pub mod items;
mod simplify;
