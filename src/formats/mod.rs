//! Field files and settings in; plans, missions and the map out.

mod export;
mod files;
mod import;
mod logs;
mod map;
mod output;
mod paper;
mod plan_json;
mod summary;
mod text;
mod yaml;
mod zoning;

#[cfg(feature = "ros")]
pub(crate) use map::RateClasses;
pub use {files::Files, summary::Summary, zoning::Zoning};
#[cfg(feature = "console")]
pub(crate) use {files::Location, import::Crs};
pub(crate) use {map::uav_colour, text::escape_xml};

use crate::supervisor::SwathReading;
use crate::{LatLon, Plan, Strip};

/// The ground that a complete mission has done, and each UAV's track.
pub(crate) type Flown = (Vec<Strip>, Vec<(String, Vec<LatLon>)>);

/// The names of the files that record a mission, and the text of those that this one has so far.
pub(crate) fn records(
    plan: &Plan,
    flown: Option<&Flown>,
    readings: &[SwathReading],
) -> [(&'static str, Option<String>); 3] {
    let map = flown.map(|(explored, tracks)| map::draw_map(plan, explored, tracks));
    let sprayed = flown.filter(|_| plan.is_spraying() || plan.settings.is_on_ground());
    let applied = sprayed.map(|(explored, _)| export::as_applied(explored, plan));
    let readings = (!readings.is_empty()).then(|| export::readings(readings));
    [
        ("flown.svg", map),
        ("as-applied.geojson", applied),
        ("readings.geojson", readings),
    ]
}
