//! Files that belong together, in a zip archive or in a folder. Names match in any letter case.

use std::cell::Cell;
use std::io::{Cursor, Read};
use std::rc::Rc;

use zip::ZipArchive;

use super::hints::Limits;
use crate::error::refuse;
use crate::formats::files::Location;
use crate::formats::text::{read_at_most, unreadable};
use crate::limits::{MAX_ZIP_DEPTH, MAX_ZIP_MEMBERS};
use crate::{Error, ErrorKind, Result};

pub const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const HEAD_BYTES: u64 = 4096;

pub struct Bundle {
    store: Store,
    limits: Limits,
    /// How many archives it is in, itself included.
    depth: usize,
    used: Rc<Used>,
}

/// Shared with the archives within, so that nesting gains no room.
#[derive(Default)]
struct Used {
    bytes: Cell<u64>,
    members: Cell<usize>,
}

enum Store {
    Folder(Location),
    Zip(ZipArchive<Cursor<Vec<u8>>>),
}

impl Bundle {
    pub fn folder(folder: Location, limits: Limits) -> Self {
        Self {
            store: Store::Folder(folder),
            limits,
            depth: 0,
            used: Rc::default(),
        }
    }

    /// Opens an archive that is one of this bundle's files.
    pub fn zip_within(&self, bytes: &[u8]) -> Result<Self> {
        if self.depth == MAX_ZIP_DEPTH {
            refuse!(
                TooLarge,
                "its archives are nested deeper than the limit of {MAX_ZIP_DEPTH} levels"
            );
        }
        let archive = ZipArchive::new(Cursor::new(bytes.to_vec())).map_err(bad_zip)?;
        let count = self.used.members.get() + archive.len();
        self.used.members.set(count);
        if count > MAX_ZIP_MEMBERS {
            refuse!(
                TooLarge,
                "the archive holds {count} files; the limit is {MAX_ZIP_MEMBERS}"
            );
        }
        Ok(Self {
            store: Store::Zip(archive),
            limits: self.limits,
            depth: self.depth + 1,
            used: Rc::clone(&self.used),
        })
    }

    pub fn is_nested(&self) -> bool {
        self.depth > 1
    }

    /// In order, without folders and without the hidden copies that macOS adds.
    pub fn names(&self) -> Result<Vec<String>> {
        let mut names: Vec<String> = match &self.store {
            Store::Zip(archive) => archive.file_names().flatten().map(String::from).collect(),
            Store::Folder(folder) => folder.names()?,
        };
        names
            .retain(|name| !name.ends_with(['/', '\\']) && !split_folder(name).1.starts_with("._"));
        names.sort();
        Ok(names)
    }

    /// The name as this bundle spells it.
    pub fn find(&self, wanted: &str) -> Result<Option<String>> {
        let mut names = self.names()?;
        names.retain(|name| name.eq_ignore_ascii_case(wanted));
        Ok(names.into_iter().max_by_key(|name| name == wanted))
    }

    /// Enough of a file to tell its format.
    pub fn head(&mut self, name: &str) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        let input: Box<dyn Read> = match &mut self.store {
            Store::Zip(archive) => Box::new(archive.by_name(name).map_err(bad_zip)?),
            Store::Folder(folder) => folder.join(name).open()?,
        };
        input
            .take(HEAD_BYTES)
            .read_to_end(&mut head)
            .map_err(unreadable)?;
        Ok(head)
    }

    pub fn read(&mut self, name: &str) -> Result<Vec<u8>> {
        let bytes = match &mut self.store {
            Store::Folder(folder) => folder.join(name).read(self.limits.file_bytes())?,
            Store::Zip(archive) => {
                let member = archive.by_name(name).map_err(bad_zip)?;
                let claimed_bytes = member.size();
                read_at_most(member, claimed_bytes, self.limits.file_bytes())?
            }
        };
        self.used.bytes.update(|used| used + bytes.len() as u64);
        if self.used.bytes.get() > self.limits.unzipped_bytes() {
            let limit_mb = self.limits.unzipped_bytes() / 1_000_000;
            refuse!(
                TooLarge,
                "its parts together are larger than the limit of {limit_mb} MB"
            );
        }
        Ok(bytes)
    }

    /// Unpacks every member, hidden ones too, only to hold it to the limits.
    pub fn check_sizes(&mut self) -> Result<()> {
        let Store::Zip(archive) = &self.store else {
            return Ok(());
        };
        let names: Vec<String> = archive.file_names().flatten().map(String::from).collect();
        names.iter().try_for_each(|name| self.read(name).map(drop))
    }

    pub fn read_if_present(&mut self, wanted: &str) -> Result<Option<Vec<u8>>> {
        self.find(wanted)?.map(|name| self.read(&name)).transpose()
    }
}

/// The folder with its last slash, and the file's own name.
pub fn split_folder(name: &str) -> (&str, &str) {
    name.split_at(name.rfind(['/', '\\']).map_or(0, |slash| slash + 1))
}

pub fn bad_zip(error: zip::result::ZipError) -> Error {
    ErrorKind::File.because(format!("the zip archive cannot be opened: {error}"))
}
