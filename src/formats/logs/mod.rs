//! Flight logs and geotags. Each reader tells a `Recorder` what it finds, in the order of time.

mod dataflash;
mod geotags;
mod tlog;
mod ulog;

use std::io::BufRead;
use std::path::Path;

use super::files::{Input, Location};
use super::text::{check_size, unreadable};
use crate::error::refuse;
use crate::limits::MAX_LOG_BYTES;
use crate::supervisor::{Fix, Flight, Outputs, Photo, Recording, Records};
use crate::{LatLon, Result};

/// Fixes are kept no more often than this.
const SHORTEST_STEP_S: f64 = 0.09;
/// A record that stops while the vehicle has stood on its pad's height this long has lost no flight.
const DOWN_S: f64 = 1.5;
const DOWN_M: f64 = 0.7;
const STILL_M: f64 = 0.5;

impl Records {
    /// Adds ArduPilot's `.bin`, PX4's `.ulg` or a ground station's `.tlog`, whichever its content shows it to be.
    pub fn read_log(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let file = Location::new(path, None);
        let recording = read_log(&file).map_err(|error| error.at(&file))?;
        self.recordings.push(recording);
        Ok(())
    }

    /// Adds the geotags of the JPEG, TIFF and DNG files in a folder, and in the folders within it.
    pub fn read_photos(&mut self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = Location::new(folder, None);
        let recording = geotags::read(&folder).map_err(|error| error.at(&folder))?;
        self.recordings.push(recording);
        Ok(())
    }
}

fn read_log(file: &Location) -> Result<Recording> {
    check_size(file.size_bytes()?, MAX_LOG_BYTES)?;
    let mut input = file.open()?;
    let read: fn(&mut dyn Input) -> Reading = match input.fill_buf().map_err(unreadable)? {
        [b'U', b'L', b'o', b'g', ..] => ulog::read,
        [0xa3, 0x95, ..] => dataflash::read,
        [0, _, _, _, _, _, _, _, 0xfd | 0xfe, ..] => tlog::read,
        _ => refuse!(
            File,
            "it is no flight log: give ArduPilot's .bin, PX4's .ulg or a ground station's .tlog"
        ),
    };
    let Reading { vehicles, damage } = read(&mut *input);
    let flights: Vec<Flight> = vehicles
        .into_iter()
        .flat_map(Recorder::into_flights)
        .collect();
    if flights.is_empty() {
        let cause = damage.map_or(String::new(), |it| format!(": {it}"));
        refuse!(File, "it holds no flight{cause}");
    }
    Ok(Recording {
        name: file.to_string(),
        flights,
        damage,
    })
}

struct Reading {
    vehicles: Vec<Recorder>,
    damage: Option<String>,
}

/// One vehicle's state as its log unfolds.
#[derive(Default)]
struct Recorder {
    is_in_mission: bool,
    outputs: Outputs,
    /// What turns the log's clock into Unix time, once that is known.
    epoch_s: Option<f64>,
    flying: Option<Flight>,
    flights: Vec<Flight>,
}

impl Recorder {
    fn set_armed(&mut self, is_armed: bool) {
        if is_armed {
            self.flying.get_or_insert_default();
        } else if let Some(flight) = self.flying.take() {
            self.flights.push(Flight {
                has_ended: true,
                ..flight
            });
        }
    }

    fn fix(&mut self, time_s: f64, position: LatLon, height_m: f64) {
        let Some(flight) = self
            .flying
            .as_mut()
            .filter(|_| is_a_place(position) && (time_s + height_m).is_finite())
        else {
            return;
        };
        if flight
            .fixes
            .last()
            .is_none_or(|last| (time_s - last.time_s).abs() >= SHORTEST_STEP_S)
        {
            flight.fixes.push(Fix {
                time_s,
                unix_s: self.epoch_s.map(|it| it + time_s),
                position,
                height_m,
                is_in_mission: self.is_in_mission,
                outputs: self.outputs,
            });
        }
    }

    fn photo(&mut self, position: LatLon) {
        if let Some(flight) = self.flying.as_mut().filter(|_| is_a_place(position)) {
            flight.photos.push(Photo { position });
        }
    }

    /// PX4 may close its log before it writes that it has disarmed.
    fn into_flights(mut self) -> Vec<Flight> {
        if let Some(flight) = self.flying.take() {
            let has_ended = flight.fixes.last().is_some_and(|last| {
                let frame = crate::geometry::Frame::new(last.position);
                let is_down = |fix: &&Fix| {
                    fix.height_m.abs() < DOWN_M && frame.distance_m(fix.position) < STILL_M
                };
                flight
                    .fixes
                    .iter()
                    .rev()
                    .take_while(is_down)
                    .any(|it| last.time_s - it.time_s >= DOWN_S)
            });
            self.flights.push(Flight {
                has_ended,
                ..flight
            });
        }
        self.flights.retain(|it| it.fixes.len() > 1);
        self.flights
    }
}

/// A receiver with no fix reports 0° north and 0° east.
fn is_a_place(position: LatLon) -> bool {
    position.is_on_earth() && (position.lat, position.lon) != (0.0, 0.0)
}

/// From degrees times ten million.
fn from_e7(lat: f64, lon: f64) -> LatLon {
    LatLon::new(lat / 1e7, lon / 1e7)
}
