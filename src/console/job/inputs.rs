//! The files that were dropped on a job, kept as they came in its folder `inputs`.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use axum::http::StatusCode;

use super::store::{disk_failure, replace};
use crate::console::lock;
use crate::console::refusal::{Outcome, Refusal};

const FOLDER: &str = "inputs";
/// Of one file, and of a job's files together. They are read into memory.
pub const MAX_INPUT_BYTES: usize = 512_000_000;
const MOST_FILES: usize = 1000;
const LONGEST_NAME_BYTES: usize = 200;

/// Each file's name within its job's folder, and its content.
type Loaded = Vec<(String, Arc<[u8]>)>;

#[derive(Default)]
pub struct Inputs {
    /// The files of the job that was planned last, as it will be planned again at its next change.
    cached: Mutex<Option<(PathBuf, Loaded)>>,
}

impl Inputs {
    pub fn add(&self, job_folder: &Path, name: &str, content: &[u8]) -> Outcome<String> {
        let is_odd = |letter: char| letter.is_control() || r#"/\:"#.contains(letter);
        if !(1..=LONGEST_NAME_BYTES).contains(&name.len())
            || name.starts_with('.')
            || name.contains(is_odd)
        {
            return Err(Refusal::invalid(format!(
                "{name:?} cannot be a file's name"
            )));
        }
        let path = format!("{FOLDER}/{name}");
        let mut others = self.load(job_folder)?;
        others.retain(|(other, _)| *other != path);
        let other_bytes: usize = others.iter().map(|(_, content)| content.len()).sum();
        if others.len() >= MOST_FILES || other_bytes + content.len() > MAX_INPUT_BYTES {
            let megabytes = MAX_INPUT_BYTES / 1_000_000;
            return Err(Refusal::new(
                StatusCode::PAYLOAD_TOO_LARGE,
                format!("a job holds at most {MOST_FILES} files, of {megabytes} MB together"),
            ));
        }
        let folder = job_folder.join(FOLDER);
        let written =
            fs::create_dir_all(&folder).and_then(|()| replace(&folder.join(name), content));
        written.map_err(|error| disk_failure(&folder, &error))?;
        others.push((path.clone(), content.into()));
        *lock(&self.cached) = Some((job_folder.into(), others));
        Ok(path)
    }

    pub fn copy(&self, from_job: &Path, to_job: &Path) -> Outcome<()> {
        for (path, content) in self.load(from_job)? {
            self.add(to_job, &path[FOLDER.len() + 1..], &content)?;
        }
        Ok(())
    }

    pub fn load(&self, job_folder: &Path) -> Outcome<Loaded> {
        let mut cached = lock(&self.cached);
        if let Some((_, files)) = cached.as_ref().filter(|(job, _)| job == job_folder) {
            return Ok(files.clone());
        }
        let folder = job_folder.join(FOLDER);
        let files = read_all(&folder).map_err(|error| disk_failure(&folder, &error))?;
        *cached = Some((job_folder.into(), files.clone()));
        Ok(files)
    }

    pub fn forget(&self) {
        *lock(&self.cached) = None;
    }
}

/// Links are not followed, as they could lead out of the jobs' folder.
fn read_all(folder: &Path) -> io::Result<Loaded> {
    match folder.symlink_metadata() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        Ok(metadata) if !metadata.is_dir() => return Err(io::Error::other("it is not a folder")),
        Err(error) => return Err(error),
        Ok(_) => {}
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type()?.is_file() && !name.starts_with('.') {
            files.push((format!("{FOLDER}/{name}"), fs::read(entry.path())?.into()));
        }
    }
    Ok(files)
}
