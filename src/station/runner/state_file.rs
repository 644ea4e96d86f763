//! The file from which a restarted station carries on.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::writer::Writer;
use crate::error::refuse;
use crate::station::{Code, Every, Journal};
use crate::supervisor::{Mission, Snapshot};
use crate::{ErrorKind, Field, Files, Result, Settings};

/// The version of the layout that this release writes.
const FORMAT: u64 = 3;
const SAVE_PERIOD: Duration = Duration::from_secs(1);
/// The longest that a slow disk may hold back a new plan.
const LONGEST_SAVE: Duration = Duration::from_millis(500);

#[derive(Serialize, Deserialize)]
struct State {
    format: u64,
    /// The settings at start-up.
    started_with: Settings,
    /// Those with what was set since.
    settings: Settings,
    /// Without the zone files' zones. None if the field is `field_file`'s.
    #[serde(rename = "topic_field")]
    given_field: Option<Field>,
    mission: Snapshot,
}

/// The mission at start-up: a new one, or the state file's.
pub struct Start {
    pub mission: Mission,
    pub(super) started_with: Settings,
    pub(super) given_field: Option<Field>,
    /// Where the settings' input files are. None for the disk.
    pub(crate) files: Option<Files>,
}

pub struct StateFile {
    /// Its `state_file` is empty if no state is kept.
    started_with: Settings,
    timer: Every,
    writer: Writer,
}

impl Start {
    /// A damaged file is set aside. One that is sound but cannot be used is an error, and stays.
    pub fn open(settings: Settings, now_s: f64, journal: &mut Journal) -> Result<Self> {
        let path = Path::new(&settings.state_file);
        let name = path.display();
        let resume = |bytes: Vec<u8>| -> std::result::Result<_, Box<dyn std::error::Error>> {
            Ok(Self::resume(
                serde_json::from_slice(&bytes)?,
                &settings,
                now_s,
            )?)
        };
        match read(path)?.map(resume) {
            None => {}
            Some(Ok(start)) => {
                journal.tell(Code::Restart.info(format!("carrying on from {name}")));
                return Ok(start);
            }
            Some(Err(damage)) => {
                let problem = format!("state_file {name} is damaged ({damage})");
                let aside = set_aside(path).map_err(|error| {
                    ErrorKind::File.because(format!("{problem} and cannot be set aside: {error}"))
                })?;
                let aside = aside.display();
                let text =
                    format!("{problem}; it is kept as {aside}, and the mission starts afresh");
                journal.set_warnings(Code::Restart, [text]);
            }
        }
        Ok(Self {
            mission: Mission::new(settings.clone()),
            started_with: settings,
            given_field: None,
            files: None,
        })
    }

    /// Started as before, a station keeps what was set since. Otherwise the new settings hold.
    fn resume(mut state: State, started_with: &Settings, now_s: f64) -> Result<Self> {
        if state.format < 3 {
            state.settings = state.settings.with_outside_turns();
        }
        state.settings.check()?;
        if started_with.field_file != state.started_with.field_file
            && !started_with.field_file.is_empty()
        {
            state.given_field = None;
        }
        if *started_with != state.started_with {
            state.settings = started_with.clone();
        }
        Ok(Self {
            mission: Mission::restore(state.settings, state.mission, now_s)?,
            started_with: started_with.clone(),
            given_field: state.given_field,
            files: None,
        })
    }
}

impl StateFile {
    pub fn new(started_with: Settings) -> Self {
        Self {
            started_with,
            timer: Every::new(SAVE_PERIOD),
            writer: Writer::default(),
        }
    }

    pub fn save_if_due(&mut self, mission: &Mission, given_field: Option<&Field>, now_s: f64) {
        if self.timer.is_due() {
            self.save(mission, given_field, now_s);
        }
    }

    pub fn save_now(&mut self, mission: &Mission, given_field: Option<&Field>, now_s: f64) {
        self.save(mission, given_field, now_s);
        self.writer.wait(LONGEST_SAVE);
    }

    pub fn trouble(&mut self) -> Option<String> {
        self.writer.trouble()
    }

    fn save(&mut self, mission: &Mission, given_field: Option<&Field>, now_s: f64) {
        if self.started_with.state_file.is_empty() {
            return;
        }
        let state = State {
            format: FORMAT,
            started_with: self.started_with.clone(),
            settings: mission.settings().clone(),
            given_field: given_field.cloned(),
            mission: mission.snapshot(now_s),
        };
        self.writer.submit(move || {
            let path = &state.started_with.state_file;
            replace(Path::new(path), &state).map_err(|error| {
                format!("state_file {path} is not being saved, so a restart would lose progress: {error}")
            })
        });
    }
}

/// None if there is no such file. Refuses one that a later release wrote.
fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }

    let name = path.display();
    if !path.exists() {
        return Ok(None);
    }
    if !path.is_file() {
        refuse!(File, "state_file {name} is not a file");
    }
    let bytes = fs::read(path)
        .map_err(|error| ErrorKind::File.because(format!("state_file {name}: {error}")))?;
    if let Ok(Version { format }) = serde_json::from_slice(&bytes)
        && format > FORMAT
    {
        refuse!(
            File,
            "state_file {name} has format {format}, and this release reads up to {FORMAT}: upgrade field_coverage, or move the file away"
        );
    }
    Ok(Some(bytes))
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let aside = (1..)
        .map(|number| path.with_added_extension(format!("damaged-{number}")))
        .find(|aside| !aside.exists())
        .unwrap_or_default();
    fs::rename(path, &aside).map(|()| aside)
}

/// The file is the old state or the new one, whenever the process or the power is cut.
fn replace(path: &Path, state: &State) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let folder = path.parent().unwrap_or(&path);
    let draft = path.with_added_extension("tmp");
    fs::create_dir_all(folder)?;
    let mut file = BufWriter::new(File::create(&draft)?);
    serde_json::to_writer(&mut file, state)?;
    file.into_inner()?.sync_all()?;
    fs::rename(&draft, &path)?;
    File::open(folder)?.sync_all()
}
