//! The jobs' folder, with a folder for each job. No name from a request leads out of it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::Job;
use super::inputs::Inputs;
use crate::Files;
use crate::console::refusal::{Outcome, Refusal};
use crate::console::{first_id, lock, unix_time_s};

/// The version of the layout of `job.json` that this release writes.
const FORMAT: u64 = 1;
const JOB_FILE: &str = "job.json";
const DELETED_FOLDER: &str = ".deleted";

pub struct Store {
    folder: PathBuf,
    inputs: Inputs,
    /// The job that was last saved or opened in this run. Writers hold its lock.
    latest: Mutex<Option<String>>,
}

/// A job as `job.json` holds it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Saved {
    format: u64,
    /// The name of its folder.
    #[serde(skip_deserializing)]
    pub id: String,
    /// It grows with each change.
    pub version: u64,
    /// The window that made the last change.
    editor: String,
    saved_unix_s: f64,
    pub job: Job,
}

/// A change to a job.
#[derive(Deserialize)]
pub struct Edit {
    /// The version that was changed.
    version: u64,
    editor: String,
    job: Job,
}

/// A line in the list of jobs.
#[derive(Serialize)]
pub struct Listed {
    id: String,
    name: String,
    saved_unix_s: Option<f64>,
    /// Why it cannot be opened.
    fault: Option<String>,
}

impl Store {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            inputs: Inputs::default(),
            latest: Mutex::default(),
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Refuses an id that is not that of a job's own folder.
    pub fn folder_of(&self, id: &str) -> Outcome<PathBuf> {
        let is_plain = |letter: char| letter.is_alphanumeric() || "-_ ".contains(letter);
        let folder = self.folder.join(id);
        let is_job = !id.is_empty()
            && id.chars().all(is_plain)
            && folder.symlink_metadata().is_ok_and(|it| it.is_dir())
            && (folder.join(JOB_FILE).symlink_metadata()).is_ok_and(|it| it.is_file());
        let missing = || Refusal::missing(format!("there is no job {id:?}"));
        is_job.then_some(folder).ok_or_else(missing)
    }

    /// The last changed first.
    pub fn list(&self) -> Vec<Listed> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let ids = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let listed = ids.filter(|id| self.folder_of(id).is_ok()).map(|id| {
            let saved = self.read(&id);
            Listed {
                name: saved.as_ref().map_or(&id, |it| &it.job.name).clone(),
                saved_unix_s: saved.as_ref().ok().map(|it| it.saved_unix_s),
                fault: saved.err().map(|refusal| refusal.message),
                id,
            }
        });
        let mut listed = Vec::from_iter(listed);
        let time_s = |it: &Listed| it.saved_unix_s.unwrap_or_default();
        listed.sort_by(|a, b| time_s(b).total_cmp(&time_s(a)));
        listed
    }

    pub fn latest(&self) -> Option<String> {
        lock(&self.latest).clone()
    }

    pub fn read(&self, id: &str) -> Outcome<Saved> {
        #[derive(Deserialize)]
        struct Header {
            format: u64,
        }
        let path = self.folder_of(id)?.join(JOB_FILE);
        let bytes = fs::read(&path).map_err(|error| disk_failure(&path, &error))?;
        let damaged = |error| Refusal::conflict(format!("{} is damaged: {error}", path.display()));
        let Header { format } = serde_json::from_slice(&bytes).map_err(damaged)?;
        if format > FORMAT {
            return Err(Refusal::conflict(format!(
                "{id} has format {format}, and this release reads up to {FORMAT}: update field_coverage"
            )));
        }
        let saved: Saved = serde_json::from_slice(&bytes).map_err(damaged)?;
        saved.job.check()?;
        let id = id.into();
        Ok(Saved { id, ..saved })
    }

    /// Saves a new job, with copies of another's input files.
    pub fn create(&self, job: Job, inputs_of: Option<&str>) -> Outcome<Saved> {
        job.check()?;
        let source = inputs_of.map(|id| self.folder_of(id)).transpose()?;
        let mut latest = lock(&self.latest);
        let id = self.new_folder();
        let id = id.map_err(|error| disk_failure(&self.folder, &error))?;
        if let Some(source) = source {
            self.inputs.copy(&source, &self.folder.join(&id))?;
        }
        *latest = Some(id.clone());
        // A deleted job's id comes back, and its versions must not.
        self.write(id, first_id(), String::new(), job)
    }

    /// Makes a saved job with the same shapes the latest, or else saves this one.
    pub fn adopt(&self, job: Job) -> Outcome<()> {
        let mut saved = self.list().into_iter().flat_map(|it| self.read(&it.id));
        match saved.find(|saved| saved.job.shapes == job.shapes) {
            Some(same) => *lock(&self.latest) = Some(same.id),
            None => drop(self.create(job, None)?),
        }
        Ok(())
    }

    /// Refuses to overwrite what another window has saved since this one read the job.
    pub fn update(&self, id: &str, edit: Edit) -> Outcome<Saved> {
        edit.job.check()?;
        let mut latest = lock(&self.latest);
        let saved = self.read(id)?;
        // A window that was reloaded during a save has not heard of its own last version.
        let is_own = !edit.editor.is_empty() && saved.editor == edit.editor;
        if saved.version != edit.version && !is_own {
            return Err(Refusal::conflict("the job was changed in another window"));
        }
        *latest = Some(id.into());
        self.write(saved.id, saved.version + 1, edit.editor, edit.job)
    }

    /// Moves the job's folder aside, from where it can be fetched by hand.
    pub fn delete(&self, id: &str) -> Outcome<()> {
        let mut latest = lock(&self.latest);
        let folder = self.folder_of(id)?;
        let bin = self.folder.join(DELETED_FOLDER);
        fs::create_dir_all(&bin)
            .and_then(|()| fs::rename(&folder, bin.join(format!("{id}-{}", first_id()))))
            .map_err(|error| disk_failure(&folder, &error))?;
        latest.take_if(|latest| latest == id);
        self.inputs.forget();
        Ok(())
    }

    /// Returns the name by which the job's settings know the file, and the job's new version.
    pub fn add_input(&self, id: &str, name: &str, content: &[u8]) -> Outcome<(String, u64)> {
        let _writing = lock(&self.latest);
        let saved = self.read(id)?;
        let name = self.inputs.add(&self.folder_of(id)?, name, content)?;
        // The file may replace one that the job's plan was made with.
        let saved = self.write(saved.id, saved.version + 1, saved.editor, saved.job)?;
        Ok((name, saved.version))
    }

    /// All that the job may read, in memory, so that no file can lead a reader to the disk.
    pub fn files_of(&self, saved: &Saved) -> Outcome<Files> {
        let inputs = self.inputs.load(&self.folder_of(&saved.id)?)?;
        let own = saved.job.files().into_iter();
        let own = own.filter_map(|(name, text)| Some((name.into(), text?.into_bytes().into())));
        Ok(inputs.into_iter().chain(own).collect())
    }

    fn new_folder(&self) -> io::Result<String> {
        fs::create_dir_all(&self.folder)?;
        let mut ids = (1_u64..).map(|number| format!("job-{number}"));
        let id = ids.find(|id| self.folder.join(id).symlink_metadata().is_err());
        let id = id.unwrap_or_default();
        fs::create_dir(self.folder.join(&id)).map(|()| id)
    }

    fn write(&self, id: String, version: u64, editor: String, job: Job) -> Outcome<Saved> {
        let folder = self.folder.join(&id);
        let saved = Saved {
            format: FORMAT,
            id,
            version,
            editor,
            saved_unix_s: unix_time_s(),
            job,
        };
        let write_all = || {
            replace(&folder.join(JOB_FILE), &serde_json::to_vec(&saved)?)?;
            for (name, text) in saved.job.files() {
                let path = folder.join(name);
                match text {
                    Some(text) if fs::read(&path).is_ok_and(|old| old == text.as_bytes()) => {}
                    Some(text) => replace(&path, text.as_bytes())?,
                    None if path.exists() => fs::remove_file(path)?,
                    None => {}
                }
            }
            Ok(())
        };
        write_all().map_err(|error| disk_failure(&folder, &error))?;
        Ok(saved)
    }
}

/// The file is the old one or the new one, whenever the process or the power is cut.
pub fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let draft = path.with_file_name(".draft");
    _ = fs::remove_file(&draft);
    let mut file = File::create_new(&draft)?;
    file.write_all(content)?;
    file.sync_all()?;
    fs::rename(draft, path)
}

pub fn disk_failure(path: &Path, error: &io::Error) -> Refusal {
    Refusal::broken(format!("{}: {error}", path.display()))
}
