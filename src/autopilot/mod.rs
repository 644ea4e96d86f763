//! A plan in an autopilot's terms, for files and uploads alike: mission items and the fence.

pub mod fence;
pub mod items;
mod simplify;
