//! Routes for vehicles with a least turn radius: ground machines and wings.
//!
//! Their links depend on both headings and may have no solution, so they have a roadmap and a tour
//! search of their own.

mod links;
mod roadmap;
mod tour;

pub use self::links::SteeredLinks;
pub use self::roadmap::Roadmap;
pub use self::tour::{Visit, shortest_tour};
