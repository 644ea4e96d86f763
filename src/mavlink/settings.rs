//! The bridge's parameters: which vehicle is on which link.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use serde_json::Value;

use super::address::Address;
use super::signing::SigningKey;
use crate::config::check_uav_id;
use crate::error::refuse;
use crate::limits::MAX_UAVS;
use crate::{ErrorKind, Result};

/// Beside 14550, which the pilot's ground station usually holds.
const DEFAULT_SOCKET: &str = "127.0.0.1:14551";
/// Not 255: ArduPilot would take our heartbeat for the pilot's ground station's.
const DEFAULT_OWN_SYSTEM: u8 = 245;
const DEFAULT_TIMEOUT: Duration = Duration::from_millis(1500);
pub const TIMEOUT_RANGE_S: RangeInclusive<f64> = 0.1..=30.0;
const KEYS: &str = "link, allow_mode_changes, own_system_id, timeout_s, signing_key_file, uavs.<id>.link and uavs.<id>.system_id";

/// Which vehicle is on which link. `docs/autopilots.md` lists the keys.
#[derive(Clone, Debug)]
pub struct BridgeSettings {
    /// Whether the bridge may hold vehicles and resume them.
    pub(super) allow_mode_changes: bool,
    pub(super) link: Address,
    pub(super) own_system: u8,
    pub(super) timeout: Duration,
    /// The key's file, and the key.
    pub(super) signing: Option<(String, SigningKey)>,
    /// With none, every autopilot on `link` is taken as `uav<its system id>`.
    pub(super) uavs: BTreeMap<String, Endpoint>,
}

/// Where one vehicle is found.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Endpoint {
    pub link: Address,
    pub system: u8,
}

impl BridgeSettings {
    /// Takes dotted keys and their values, and refuses an unknown or unsound one. It reads `signing_key_file`.
    pub fn new(pairs: &[(String, Value)]) -> Result<Self> {
        let shared = pairs.iter().find(|(key, _)| key == "link");
        let shared = shared.map(|(key, value)| address(key, value)).transpose()?;
        let mut settings = Self {
            link: shared.unwrap_or_else(|| Address::UdpIn(DEFAULT_SOCKET.into())),
            allow_mode_changes: false,
            own_system: DEFAULT_OWN_SYSTEM,
            timeout: DEFAULT_TIMEOUT,
            signing: None,
            uavs: BTreeMap::new(),
        };
        for (key, value) in pairs {
            match key.split('.').collect::<Vec<_>>()[..] {
                ["link" | "use_sim_time"] => {}
                ["allow_mode_changes"] => match value {
                    Value::Bool(is_allowed) => settings.allow_mode_changes = *is_allowed,
                    _ => refuse!(Settings, "{key} is {value}; it must be true or false"),
                },
                ["own_system_id"] => settings.own_system = system_id(key, value)?,
                ["timeout_s"] => {
                    settings.timeout = Duration::from_secs_f64(number(key, value, TIMEOUT_RANGE_S)?)
                }
                ["signing_key_file"] => match value.as_str() {
                    Some("") => settings.signing = None,
                    Some(path) => settings.signing = Some((path.into(), SigningKey::read(path)?)),
                    None => refuse!(Settings, "{key} must be the name of a file"),
                },
                ["uavs", id, "link"] => settings.uav(id)?.link = address(key, value)?,
                ["uavs", id, "system_id"] => settings.uav(id)?.system = system_id(key, value)?,
                _ => refuse!(Settings, "unknown key {key:?}; the bridge has {KEYS}"),
            }
        }
        settings.check_together()?;
        Ok(settings)
    }

    /// Every key with the value in force.
    pub fn pairs(&self) -> Vec<(String, Value)> {
        let key_file = self.signing.as_ref().map_or("", |(path, _)| path);
        let mut pairs = vec![
            ("link".into(), self.link.to_string().into()),
            ("allow_mode_changes".into(), self.allow_mode_changes.into()),
            ("own_system_id".into(), self.own_system.into()),
            ("timeout_s".into(), self.timeout.as_secs_f64().into()),
            ("signing_key_file".into(), key_file.into()),
        ];
        for (id, uav) in &self.uavs {
            pairs.push((format!("uavs.{id}.link"), uav.link.to_string().into()));
            pairs.push((format!("uavs.{id}.system_id"), uav.system.into()));
        }
        pairs
    }

    #[cfg(feature = "ros")]
    pub(crate) fn uses_mavros(&self) -> bool {
        let mut links = self.uavs.values().map(|uav| &uav.link);
        links.any(|link| *link == Address::Mavros)
            || self.uavs.is_empty() && self.link == Address::Mavros
    }

    fn uav(&mut self, id: &str) -> Result<&mut Endpoint> {
        check_uav_id(id)?;
        let link = self.link.clone();
        Ok(self
            .uavs
            .entry(id.into())
            .or_insert(Endpoint { link, system: 1 }))
    }

    fn check_together(&self) -> Result<()> {
        if self.uavs.len() > MAX_UAVS {
            refuse!(
                TooLarge,
                "{} UAVs are configured; the limit is {MAX_UAVS}",
                self.uavs.len()
            );
        }
        for (id, uav) in &self.uavs {
            let Endpoint { link, system } = uav;
            if *system == self.own_system {
                refuse!(
                    Settings,
                    "uavs.{id}.system_id and own_system_id are both {system}"
                );
            }
            if let Some((twin, _)) = self
                .uavs
                .iter()
                .find(|(other, at)| *other > id && *at == uav)
            {
                refuse!(
                    Settings,
                    "{id} and {twin} are both system {system} on {link}: give each its own system_id or link"
                );
            }
        }
        Ok(())
    }
}

fn address(key: &str, value: &Value) -> Result<Address> {
    let address = value.as_str().and_then(Address::parse);
    address.ok_or_else(|| {
        ErrorKind::Settings.because(format!("{key} is {value}; it must be {}", Address::FORMS))
    })
}

fn number(key: &str, value: &Value, range: RangeInclusive<f64>) -> Result<f64> {
    match value.as_f64() {
        Some(number) if range.contains(&number) => Ok(number),
        _ => refuse!(
            Settings,
            "{key} is {value}; it must be a number from {} to {}",
            range.start(),
            range.end()
        ),
    }
}

fn system_id(key: &str, value: &Value) -> Result<u8> {
    let id = number(key, value, 1.0..=255.0)?;
    if id.fract() != 0.0 {
        refuse!(Settings, "{key} is {value}; it must be a whole number");
    }
    Ok(id as u8)
}
