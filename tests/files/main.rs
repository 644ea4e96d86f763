//! Field files, settings files, the output folder and the command line, used as a user would.
#![allow(clippy::unwrap_used, clippy::panic)]

mod archives;
mod as_saved;
mod command_line;
mod damage;
mod dji;
mod formats;
mod geopackage;
mod geozones;
mod gml;
mod limits;
mod manual;
mod map;
mod output;
mod overlaps;
mod projections;
mod settings;
mod sketch;
mod support;
mod tables;
mod tracks;
mod workbooks;
mod zones;
