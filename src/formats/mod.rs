//! Field files and settings in; plans, missions and the map out.

mod export;
mod import;
mod map;
mod output;
mod plan_json;
mod text;
mod yaml;

#[cfg(feature = "ros")]
pub(crate) use {
    export::as_applied,
    map::{RateClasses, draw_map},
};
pub(crate) use {map::uav_colour, text::escape_xml};
