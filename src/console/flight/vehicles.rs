//! A flight of real vehicles over MAVLink. It is kept in its job's folder, and outlasts a restart.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::relay::Relay;
use super::run::{self, Driver};
use crate::console::refusal::{Outcome, Refusal};
use crate::console::unix_time_s;
use crate::mavlink::{Bridge, BridgeSettings};
use crate::station::{Event, Station};
use crate::{Files, Settings};

const STATE_FILE: &str = "flight.state.json";
const OUTPUT_FOLDER: &str = "flown";

/// How to reach each of the job's UAVs.
#[derive(Deserialize)]
pub struct Connection {
    uavs: BTreeMap<String, Endpoint>,
    /// Whether the job's homes hold. Otherwise each UAV is at home where it is first heard.
    #[serde(default)]
    keeps_homes: bool,
}

#[derive(Deserialize)]
struct Endpoint {
    link: String,
    system_id: Value,
}

struct Vehicles;

impl Connection {
    pub fn start(
        &self,
        mut settings: Settings,
        files: Files,
        job_folder: &Path,
        bridge_pairs: &[(String, Value)],
        relay: Relay,
    ) -> Outcome<()> {
        if !self.uavs.keys().eq(settings.uavs.keys()) {
            return Err(Refusal::invalid(
                "give a link for each of the job's UAVs, and for no other",
            ));
        }
        let links = self.to_bridge_settings(bridge_pairs)?;
        if !self.keeps_homes {
            (settings.uavs.values_mut()).for_each(|uav| uav.home = Default::default());
        }
        settings.state_file = job_folder.join(STATE_FILE).to_string_lossy().into();
        settings.output_dir = job_folder.join(OUTPUT_FOLDER).to_string_lossy().into();
        let station = Station::open_from(files, settings, Bridge::start(&links), unix_time_s())?;
        run::spawn(Vehicles, station, relay);
        Ok(())
    }

    fn to_bridge_settings(&self, bridge_pairs: &[(String, Value)]) -> Outcome<BridgeSettings> {
        let mut pairs = bridge_pairs.to_vec();
        for (id, Endpoint { link, system_id }) in &self.uavs {
            check_is_device(link)?;
            pairs.push((format!("uavs.{id}.link"), link.as_str().into()));
            pairs.push((format!("uavs.{id}.system_id"), system_id.clone()));
        }
        Ok(BridgeSettings::new(&pairs)?)
    }
}

/// A serial link opens its path, which must not be a way to other files.
fn check_is_device(link: &str) -> Outcome<()> {
    let is_device = |path: &str| {
        let folders = ["/dev/tty", "/dev/cu.", "/dev/serial", "/dev/rfcomm", "COM"];
        folders.iter().any(|start| path.starts_with(start)) && !path.contains("..")
    };
    match link.trim().strip_prefix("serial:") {
        Some(path) if !is_device(path) => Err(Refusal::invalid(format!(
            "{link} names no serial port: give one such as serial:/dev/ttyUSB0:57600"
        ))),
        _ => Ok(()),
    }
}

impl Driver for Vehicles {
    type Link = Bridge;

    fn now_s(&self) -> f64 {
        unix_time_s()
    }

    fn advance(&mut self, station: &mut Station<Bridge>) -> Vec<Event> {
        station.poll(self.now_s())
    }
}
