//! The local frame, the field, the airspace and shortest ways through it.

mod airspace;
mod field;
mod frame;
mod leg;
mod plane;
mod prescription;
mod region;
mod ring;
mod site;
mod stretch;
mod terrain;
mod tiles;
mod way;

pub use airspace::Airspace;
pub use field::{Field, Plot};
pub use frame::{Frame, LatLon};
pub use leg::{Leg, PARALLEL_SINE, SEAM_M, SHORTEST_LEG_M};
pub use plane::{Axes, Point, cross, distance_m, dot, heading_rad, turn_rad};
pub use prescription::{Prescription, RateChange};
pub use region::{HalfPlane, Region};
pub use ring::{crosses_itself, is_scribble};
pub use site::Site;
pub use stretch::{Cylinder, Stretch};
pub use terrain::{Heights, Placement, Terrain};
pub use tiles::{Tiles, envelope};
