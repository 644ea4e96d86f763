//! The file from which a restarted node carries on.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::writer::Writer;
use crate::error::refuse;
use crate::ros::node::Every;
use crate::supervisor::{Mission, Snapshot};
use crate::{ErrorKind, Field, Result, Settings};

/// The version of the layout that this release writes.
const FORMAT: u64 = 2;
const SAVE_PERIOD: Duration = Duration::from_secs(1);
/// The longest that a slow disk may hold back a new plan.
const LONGEST_SAVE: Duration = Duration::from_millis(500);

#[derive(Serialize, Deserialize)]
pub struct State {
    format: u64,
    /// The start-up parameters.
    started_with: Settings,
    /// Those with what was set since.
    settings: Settings,
    /// Without the zone files' zones. None if the field is `field_file`'s.
    topic_field: Option<Field>,
    mission: Snapshot,
}

pub enum Opened<T> {
    Absent,
    Resumed(T),
    /// It was damaged. The text says how, and where it is now.
    SetAside(String),
}

pub struct StateFile {
    /// Empty if no state is kept.
    path: PathBuf,
    timer: Every,
    writer: Writer,
}

impl State {
    pub fn new(
        started_with: &Settings,
        mission: &Mission,
        topic_field: Option<Field>,
        now_s: f64,
    ) -> Self {
        Self {
            format: FORMAT,
            started_with: started_with.clone(),
            settings: mission.settings().clone(),
            topic_field,
            mission: mission.snapshot(now_s),
        }
    }

    /// Started as before, the node keeps what was set since. Otherwise the new parameters hold.
    pub fn resume(
        mut self,
        started_with: &Settings,
        now_s: f64,
    ) -> Result<(Mission, Option<Field>)> {
        self.settings.check()?;
        if started_with.field_file != self.started_with.field_file
            && !started_with.field_file.is_empty()
        {
            self.topic_field = None;
        }
        if *started_with != self.started_with {
            self.settings = started_with.clone();
        }
        let mission = Mission::restore(self.settings, self.mission, now_s)?;
        Ok((mission, self.topic_field))
    }
}

/// A file that is sound but cannot be used is an error, and stays as it is.
pub fn open<T>(path: &Path, resume: impl FnOnce(State) -> Result<T>) -> Result<Opened<T>> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }

    let name = path.display();
    if !path.exists() {
        return Ok(Opened::Absent);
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
    let damage = match serde_json::from_slice(&bytes).map(resume) {
        Ok(Ok(resumed)) => return Ok(Opened::Resumed(resumed)),
        Ok(Err(error)) => error.to_string(),
        Err(error) => error.to_string(),
    };
    let problem = format!("state_file {name} is damaged ({damage})");
    match set_aside(path) {
        Ok(aside) => Ok(Opened::SetAside(format!(
            "{problem}; it is kept as {}, and the mission starts afresh",
            aside.display()
        ))),
        Err(error) => refuse!(File, "{problem} and cannot be set aside: {error}"),
    }
}

impl StateFile {
    pub fn new(path: &str) -> Self {
        Self {
            path: path.into(),
            timer: Every::new(SAVE_PERIOD),
            writer: Writer::default(),
        }
    }

    pub fn is_due(&mut self) -> bool {
        self.is_kept() && self.timer.is_due()
    }

    pub fn save(&mut self, state: State) {
        let path = self.path.clone();
        self.writer.submit(move || {
            replace(&path, &state).map_err(|error| {
                format!(
                    "state_file {} is not being saved, so a restart would lose progress: {error}",
                    path.display()
                )
            })
        });
    }

    pub fn save_now(&mut self, state: State) {
        if self.is_kept() {
            self.save(state);
            self.writer.wait(LONGEST_SAVE);
        }
    }

    pub fn trouble(&mut self) -> Option<String> {
        self.writer.trouble()
    }

    fn is_kept(&self) -> bool {
        !self.path.as_os_str().is_empty()
    }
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
    let (folder, draft) = (
        path.parent().unwrap_or(&path),
        path.with_added_extension("tmp"),
    );
    fs::create_dir_all(folder)?;
    let mut file = BufWriter::new(File::create(&draft)?);
    serde_json::to_writer(&mut file, state)?;
    file.into_inner()?.sync_all()?;
    fs::rename(&draft, &path)?;
    File::open(folder)?.sync_all()
}
