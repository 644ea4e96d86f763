//! What a camera or a sprayer does on a leg of work.

mod camera;
mod footprint;
mod profile;
mod sprayer;

pub use camera::{Camera, Imaging, Overlap};
pub use footprint::Footprint;
pub use profile::{Cell, Payload};
pub use sprayer::{Pump, Sprayer, litres};
