//! Where input files come from: the disk, or named bytes in memory.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::text::{read_at_most, unreadable};
use crate::{ErrorKind, Result};

/// Input files in memory, each under a name such as `farm.shp` or `TASKDATA/TASKDATA.XML`.
///
/// Collect it from pairs of a name and its bytes. A call that is given this reads nothing from the disk.
#[derive(Clone, Debug, Default)]
pub struct Files(Arc<BTreeMap<PathBuf, Arc<[u8]>>>);

impl<N: AsRef<Path>, B: Into<Arc<[u8]>>> FromIterator<(N, B)> for Files {
    fn from_iter<I: IntoIterator<Item = (N, B)>>(files: I) -> Self {
        let entry = |(name, bytes): (N, B)| (key(name.as_ref()), bytes.into());
        Self(Arc::new(files.into_iter().map(entry).collect()))
    }
}

/// One name for all spellings of a path, such as `./a` and `a`.
fn key(path: &Path) -> PathBuf {
    let parts = path.components();
    parts.filter(|part| *part != Component::CurDir).collect()
}

pub trait Input: BufRead + Seek {}
impl<T: BufRead + Seek> Input for T {}

/// A file or folder among some [`Files`], or with none, on the disk.
#[derive(Clone)]
pub struct Location {
    pub path: PathBuf,
    files: Option<Files>,
}

impl Location {
    pub fn new(path: impl AsRef<Path>, files: Option<&Files>) -> Self {
        Self {
            path: path.as_ref().into(),
            files: files.cloned(),
        }
    }

    /// Another path in the same store.
    pub fn with_path(&self, path: impl AsRef<Path>) -> Self {
        Self::new(path, self.files.as_ref())
    }

    pub fn join(&self, name: &str) -> Self {
        self.with_path(self.path.join(name))
    }

    pub fn parent(&self) -> Self {
        // The parent of a bare file name is empty.
        self.with_path(Path::new(".").join(self.path.parent().unwrap_or(&self.path)))
    }

    pub fn file_name(&self) -> String {
        let name = self.path.file_name().unwrap_or_default();
        name.to_string_lossy().into()
    }

    pub fn is_file(&self) -> bool {
        match &self.files {
            None => self.path.is_file(),
            Some(files) => self.bytes(files).is_ok(),
        }
    }

    pub fn is_dir(&self) -> bool {
        match &self.files {
            None => self.path.is_dir(),
            Some(_) => self.names().is_ok_and(|names| !names.is_empty()),
        }
    }

    /// The names of the files and folders in this folder, in order.
    pub fn names(&self) -> Result<Vec<String>> {
        let mut names: Vec<String> = match &self.files {
            None => {
                let entries = fs::read_dir(&self.path).map_err(unreadable)?.flatten();
                entries
                    .flat_map(|it| it.file_name().into_string())
                    .collect()
            }
            Some(Files(files)) => {
                let folder = key(&self.path);
                let after = files.range(folder.clone()..);
                let inside = after.map_while(|(path, _)| path.strip_prefix(&folder).ok());
                inside
                    .filter_map(|it| Some(it.iter().next()?.to_str()?.into()))
                    .collect()
            }
        };
        names.sort();
        names.dedup();
        Ok(names)
    }

    pub fn size_bytes(&self) -> Result<u64> {
        match &self.files {
            None => Ok(self.path.metadata().map_err(unreadable)?.len()),
            Some(files) => Ok(self.bytes(files)?.len() as u64),
        }
    }

    pub fn open(&self) -> Result<Box<dyn Input>> {
        Ok(match &self.files {
            None => Box::new(BufReader::new(File::open(&self.path).map_err(unreadable)?)),
            Some(files) => Box::new(Cursor::new(self.bytes(files)?)),
        })
    }

    pub fn read(&self, limit_bytes: u64) -> Result<Vec<u8>> {
        read_at_most(self.open()?, self.size_bytes()?, limit_bytes)
    }

    fn bytes(&self, Files(files): &Files) -> Result<Arc<[u8]>> {
        let missing = || ErrorKind::File.because("cannot be read: no file of that name was given");
        files.get(&key(&self.path)).cloned().ok_or_else(missing)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.path.display().fmt(out)
    }
}
