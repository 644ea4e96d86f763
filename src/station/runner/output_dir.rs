//! Keeps `output_dir` true to the plan in force.

use std::fs;
use std::path::Path;
use std::time::Duration;

use super::tracks::Tracks;
use super::writer::Writer;
use crate::LatLon;
use crate::formats::records;
use crate::station::Every;
use crate::supervisor::{Mission, Phase};

const RETRY_PERIOD: Duration = Duration::from_secs(5);

pub struct OutputDir {
    written: Option<Contents>,
    tracks: Tracks,
    writer: Writer,
    retry: Every,
}

#[derive(PartialEq)]
struct Contents {
    folder: String,
    revision: u32,
    is_complete: bool,
    /// How many sorties have ended, if there are readings to bring up to date.
    sorties_read: usize,
}

impl OutputDir {
    pub fn new(mission: &Mission, now_s: f64) -> Self {
        // A mission that was complete before a restart has its map, with tracks that are gone now.
        let contents = Contents::of(mission, mission.status(now_s).phase);
        Self {
            written: contents.filter(|contents| contents.is_complete),
            tracks: Tracks::default(),
            writer: Writer::default(),
            retry: Every::new(RETRY_PERIOD),
        }
    }

    pub fn track(&mut self, mission: &Mission, id: String, position: Option<LatLon>) {
        if let (Some(plan), Some(position)) = (mission.plan(), position) {
            self.tracks.extend(plan.origin, id, position);
        }
    }

    pub fn forget_tracks(&mut self) {
        self.tracks = Tracks::default();
    }

    /// Does nothing while the folder is up to date.
    pub fn write(&mut self, mission: &Mission, phase: Phase) {
        let (Some(plan), Some(contents)) = (mission.plan(), Contents::of(mission, phase)) else {
            self.written = None;
            return;
        };
        let should_retry = self.trouble().is_some() && self.retry.is_due();
        if self.written.as_ref() == Some(&contents) && !should_retry {
            return;
        }
        let (plan, folder) = (plan.clone(), contents.folder.clone());
        let flown = contents
            .is_complete
            .then(|| (mission.explored(), self.tracks.in_wgs84()));
        let readings = mission.readings().to_vec();
        self.written = Some(contents);
        self.writer.submit(move || {
            let failure = |error: &dyn ToString| {
                format!(
                    "output_dir {folder} does not hold the plan in force: {}",
                    error.to_string()
                )
            };
            plan.write_to(&folder).map_err(|error| failure(&error))?;
            records(&plan, flown.as_ref(), &readings)
                .into_iter()
                .try_for_each(|(name, text)| write_or_remove(&Path::new(&folder).join(name), text))
                .map_err(|error| failure(&error))
        });
    }

    pub fn trouble(&mut self) -> Option<String> {
        self.writer.trouble().filter(|_| self.written.is_some())
    }
}

fn write_or_remove(path: &Path, text: Option<String>) -> std::io::Result<()> {
    match text {
        Some(text) => fs::write(path, text),
        None if path.exists() => fs::remove_file(path),
        None => Ok(()),
    }
}

impl Contents {
    fn of(mission: &Mission, phase: Phase) -> Option<Self> {
        let contents = Self {
            folder: mission.settings().output_dir.clone(),
            revision: mission.plan()?.revision,
            is_complete: phase == Phase::Complete,
            sorties_read: match mission.readings() {
                [] => 0,
                _ => mission.sorties_ended(),
            },
        };
        (!contents.folder.is_empty()).then_some(contents)
    }
}
