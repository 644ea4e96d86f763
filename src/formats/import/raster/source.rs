//! A raster's bytes, in a file of their own or packed. Unlike a field's, they may be gigabytes.

use std::cell::RefCell;
use std::fmt;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::rc::Rc;

use flate2::read::GzDecoder;
use zip::ZipArchive;

use crate::Result;
use crate::error::refuse;
use crate::formats::files::{Input, Location};
use crate::formats::import::bundle::{bad_zip, split_folder};
use crate::formats::import::format::stem_and_extension;
use crate::formats::text::{decode, one_line, read_at_most};
use crate::limits::{MAX_RASTER_BYTES, MAX_ZIPPED_TIFF_BYTES};

const HEAD_BYTES: u64 = 4096;
const SIDECAR_BYTES: u64 = 4_000_000;
/// Up to this much is unpacked past what is needed, only to reach the checksum.
pub const CHECKED_BYTES: u64 = 6_000_000;

#[derive(Clone)]
pub struct Source {
    pub(super) file: Location,
    pub(super) packing: Packing,
    /// It was found in a folder or an archive, where other things may lie too.
    pub is_found: bool,
    pub(super) in_vrt: Option<Rc<super::vrt::Entry>>,
}

#[derive(Clone)]
pub enum Packing {
    None,
    Gzip,
    Zip(Rc<RefCell<ZipArchive<Box<dyn Input>>>>, String),
}

pub fn without_gz(name: &str) -> &str {
    (name.strip_suffix(".gz").or(name.strip_suffix(".GZ"))).unwrap_or(name)
}

pub fn past(mut input: impl Read, bytes: u64) -> Result<impl Read> {
    io::copy(&mut input.by_ref().take(bytes), &mut io::sink()).map_err(cut_short)?;
    Ok(input.take(MAX_RASTER_BYTES))
}

impl Source {
    fn name(&self) -> String {
        match &self.packing {
            Packing::Zip(_, name) => name.clone(),
            _ => self.file.to_string(),
        }
    }

    /// With no folder, and as it is called once unpacked.
    pub fn file_name(&self) -> String {
        split_folder(without_gz(&self.name())).1.into()
    }

    pub fn extension(&self) -> String {
        stem_and_extension(&self.file_name()).1
    }

    pub fn head(&self) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        self.stream(0, |input| {
            (input.take(HEAD_BYTES).read_to_end(&mut head)).map_err(cut_short)
        })?;
        Ok(head)
    }

    pub fn size_bytes(&self) -> Result<u64> {
        match &self.packing {
            Packing::None => self.file.size_bytes(),
            Packing::Zip(archive, name) => {
                Ok(archive.borrow_mut().by_name(name).map_err(bad_zip)?.size())
            }
            Packing::Gzip => {
                let (mut file, mut last) = (self.file.open()?, [0; 4]);
                file.seek(SeekFrom::End(-4)).map_err(cut_short)?;
                file.read_exact(&mut last).map_err(cut_short)?;
                Ok(u32::from_le_bytes(last).into())
            }
        }
    }

    /// For a format that is read from front to back.
    pub fn stream<T>(
        &self,
        start_byte: u64,
        read: impl FnOnce(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        match &self.packing {
            Packing::None => {
                let mut file = self.file.open()?;
                file.seek(SeekFrom::Start(start_byte)).map_err(cut_short)?;
                read(&mut file.take(MAX_RASTER_BYTES))
            }
            Packing::Gzip => read(&mut past(GzDecoder::new(self.file.open()?), start_byte)?),
            Packing::Zip(archive, name) => {
                let mut archive = archive.borrow_mut();
                let member = archive.by_name(name).map_err(bad_zip)?;
                read(&mut past(member, start_byte)?)
            }
        }
    }

    /// For a format that is read here and there. What is packed is first unpacked into memory.
    pub fn seekable(&self) -> Result<Box<dyn Input>> {
        if matches!(self.packing, Packing::None) {
            return self.file.open();
        }
        let size_bytes = self.size_bytes()?;
        if size_bytes > MAX_ZIPPED_TIFF_BYTES {
            let limit_mb = MAX_ZIPPED_TIFF_BYTES / 1_000_000;
            refuse!(
                TooLarge,
                "a packed GeoTIFF may be at most {limit_mb} MB: unpack it first"
            );
        }
        let bytes = self.stream(0, |input| {
            read_at_most(input, size_bytes, MAX_ZIPPED_TIFF_BYTES)
        })?;
        Ok(Box::new(Cursor::new(bytes)))
    }

    /// Reads on to the checksum of a packed file, if that is near.
    pub fn finish(&self, rest: impl Read) -> Result<()> {
        match self.packing {
            Packing::None => Ok(()),
            _ => past(rest, CHECKED_BYTES).map(drop),
        }
    }

    /// The file whose name is this one's with an ending added, if there is one.
    pub fn with_ending(&self, ending: &str) -> Option<Self> {
        let (name, mut beside) = (self.name() + ending, self.clone());
        match &mut beside.packing {
            Packing::Zip(archive, own) => {
                archive.borrow().index_for_name(&name)?;
                *own = name;
            }
            _ => beside.file = Some(self.file.with_path(name)).filter(Location::is_file)?,
        }
        Some(beside)
    }

    /// The text of the file that has this ending in place of the raster's extension.
    pub fn sidecar(&self, ending: &str) -> Result<Option<String>> {
        let name = self.name();
        let stem = stem_and_extension(without_gz(&name)).0;
        for name in [ending.into(), ending.to_uppercase()].map(|own| format!("{stem}.{own}")) {
            let beside = self.file.with_path(&name);
            let bytes = match &self.packing {
                Packing::Zip(archive, _) => match archive.borrow_mut().by_name(&name) {
                    Ok(member) => read_at_most(member, 0, SIDECAR_BYTES),
                    Err(_) => continue,
                },
                _ if beside.is_file() => beside.read(SIDECAR_BYTES),
                _ => continue,
            };
            let bytes = bytes.map_err(|error| error.at(format_args!("its .{ending}")))?;
            let text = decode(&bytes, None).content;
            return Ok(Some(text).filter(|text| !text.trim().is_empty()));
        }
        Ok(None)
    }
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.file)?;
        match &self.packing {
            Packing::Zip(_, name) => write!(formatter, ": {}", one_line(name, 100)),
            _ => Ok(()),
        }
    }
}

pub fn cut_short(error: io::Error) -> crate::Error {
    crate::ErrorKind::File.because(format!("it is damaged or cut short: {error}"))
}
