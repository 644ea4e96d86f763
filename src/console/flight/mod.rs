//! The one mission that the console flies, rehearses or watches.
//!
//! A mission has a loop of its own, which goes on whether or not a page is open. The routes reach
//! it only through its `relay`: an `order` goes in, and a snapshot comes out.

mod log;
mod order;
mod rehearsal;
mod relay;
mod run;
mod vehicles;

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::log::Log;
pub use self::order::Order;
pub use self::relay::{Handle, Relay};
use super::job::{FIELD_FILE, Saved, Store};
use super::refusal::{Outcome, Refusal};
use super::{Options, first_id, lock};
use crate::mavlink::BridgeSettings;
use crate::{Plan, Settings};

pub struct Flights {
    log_path: PathBuf,
    allows_commands: bool,
    /// The bridge's settings that are not the operator's to choose.
    bridge_pairs: Vec<(String, Value)>,
    current: Mutex<Option<Handle>>,
}

/// What does not change during a flight.
#[derive(Clone, Debug, Serialize)]
pub struct Identity {
    /// Orders name it, as each flight counts its revisions from 1.
    id: u64,
    kind: Kind,
    /// The job's id and version, as it was when the flight began.
    job: Option<(String, u64)>,
    allows_commands: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Rehearsal,
    Vehicles,
    /// The planner's node runs it.
    #[cfg(feature = "ros")]
    Ros,
}

/// Who is to fly a job.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Fleet {
    Rehearsal,
    Vehicles(vehicles::Connection),
}

impl Flights {
    pub fn new(jobs_folder: &Path, options: &Options) -> crate::Result<Self> {
        let key_file = options.signing_key_file.as_deref().unwrap_or_default();
        let bridge_pairs = vec![
            ("allow_mode_changes".into(), options.allows_commands.into()),
            ("signing_key_file".into(), key_file.into()),
        ];
        // A bad key is told now, and not when the fleet is ready to fly.
        BridgeSettings::new(&bridge_pairs)?;
        Ok(Self {
            log_path: jobs_folder.join("commands.log"),
            allows_commands: options.allows_commands,
            bridge_pairs,
            current: Mutex::default(),
        })
    }

    pub fn allows_commands(&self) -> bool {
        self.allows_commands
    }

    pub fn current(&self) -> Option<Handle> {
        lock(&self.current).clone().filter(|it| !it.has_ended())
    }

    /// `plan` is the job's, and gives the homes that the planner chose.
    pub fn start(&self, store: &Store, saved: &Saved, plan: &Plan, fleet: Fleet) -> Outcome<()> {
        let mut current = lock(&self.current);
        if current.as_ref().is_some_and(|it| !it.has_ended()) {
            return Err(Refusal::conflict("a flight is under way: end it first"));
        }
        let (settings, files) = (flight_settings(saved)?, store.files_of(saved)?);
        let job = Some((saved.id.clone(), saved.version));
        *current = Some(match fleet {
            Fleet::Rehearsal => {
                let (handle, relay) = self.open(Kind::Rehearsal, job);
                rehearsal::start(&settings, files, plan, relay)?;
                handle
            }
            Fleet::Vehicles(connection) => {
                let (handle, relay) = self.open(Kind::Vehicles, job);
                let folder = store.folder_of(&saved.id)?;
                connection.start(settings, files, &folder, &self.bridge_pairs, relay)?;
                handle
            }
        });
        Ok(())
    }

    #[cfg(feature = "ros")]
    pub fn attach(&self) -> Relay {
        let (handle, relay) = self.open(Kind::Ros, None);
        *lock(&self.current) = Some(handle);
        relay
    }

    fn open(&self, kind: Kind, job: Option<(String, u64)>) -> (Handle, Relay) {
        let identity = Identity {
            id: first_id(),
            kind,
            job,
            allows_commands: self.allows_commands || kind == Kind::Rehearsal,
        };
        relay::open(identity, Log::new(self.log_path.clone()))
    }
}

/// The mission never replans unasked, as a new plan would then reach the vehicles unconfirmed.
fn flight_settings(saved: &Saved) -> crate::Result<Settings> {
    let changes = [("field_file", FIELD_FILE), ("mission.auto_replan", "false")];
    saved.job.to_settings()?.with(changes)
}
