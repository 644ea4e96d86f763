//! The rasters that a path stands for: a file, or those in an archive or a folder.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use zip::ZipArchive;

use super::source::{Packing, Source, opened, without_gz};
use crate::Result;
use crate::error::refuse;
use crate::formats::import::bundle::{ZIP_MAGIC, bad_zip, split_folder};
use crate::formats::import::format::stem_and_extension;
use crate::formats::import::words::is_among;
use crate::formats::text::unreadable;
use crate::limits::MAX_RASTER_FILES;

/// Downloads come as a folder for each tile.
const DEEPEST_FOLDER: usize = 3;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";
const EXTENSIONS: &str = "tif tiff gtif geotiff hgt asc";

/// The file, or the rasters in the archive or the folder, in order of name. Errors name their file.
pub fn each_source(path: &Path, take: &mut dyn FnMut(Source) -> Result<()>) -> Result<()> {
    let mut count = 0;
    let mut counted = |source: Source| {
        count += 1;
        if count > MAX_RASTER_FILES {
            let path = path.display();
            refuse!(
                TooLarge,
                "{path}: it holds more than the limit of {MAX_RASTER_FILES} tiles"
            );
        }
        let name = source.to_string();
        take(source).map_err(|error| error.at(name))
    };
    let is_folder = path.is_dir();
    let mut files = Vec::new();
    if is_folder {
        add_files(path, DEEPEST_FOLDER, &mut files).map_err(|error| error.at(path.display()))?;
    } else {
        files.push(path.into());
    }
    for file in files {
        let sources = sources_in(&file, is_folder).map_err(|error| error.at(file.display()))?;
        sources.into_iter().try_for_each(&mut counted)?;
    }
    Ok(())
}

/// Those of the folder itself, or failing that those of the folders in it.
fn add_files(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<()> {
    let entries = std::fs::read_dir(folder).map_err(unreadable)?.flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    let earlier = files.len();
    let is_wanted = |path: &&PathBuf| {
        let name = path.to_string_lossy();
        is_named_as(without_gz(&name), &format!("{EXTENSIONS} zip")) && path.is_file()
    };
    files.extend(paths.iter().filter(is_wanted).cloned());
    if files.len() == earlier && depth > 1 {
        for inner in paths.iter().filter(|path| path.is_dir()) {
            add_files(inner, depth - 1, files)?;
        }
    }
    Ok(())
}

/// macOS adds hidden copies.
fn is_named_as(name: &str, extensions: &str) -> bool {
    is_among(&stem_and_extension(name).1, extensions) && !split_folder(name).1.starts_with("._")
}

fn sources_in(path: &Path, is_found: bool) -> Result<Vec<Source>> {
    if !path.metadata().map_err(unreadable)?.is_file() {
        refuse!(File, "it is no ordinary file");
    }
    let source = |packing, is_found| Source {
        path: path.into(),
        packing,
        is_found,
    };
    let plain = source(Packing::None, is_found);
    let head = plain.head()?;
    // An .hgt has no header, so it may start with any bytes.
    if is_named_as(&path.to_string_lossy(), "hgt") {
        return Ok(vec![plain]);
    }
    if head.starts_with(GZIP_MAGIC) {
        return Ok(vec![source(Packing::Gzip, is_found)]);
    }
    if !head.starts_with(ZIP_MAGIC) {
        return Ok(vec![plain]);
    }
    let archive = ZipArchive::new(opened(path)?).map_err(bad_zip)?;
    let mut names: Vec<String> = archive.file_names().flatten().map(String::from).collect();
    names.retain(|name| is_named_as(name, EXTENSIONS));
    names.sort();
    let (archive, is_found) = (Rc::new(RefCell::new(archive)), is_found || names.len() > 1);
    let member = |name| source(Packing::Zip(Rc::clone(&archive), name), is_found);
    Ok(names.into_iter().map(member).collect())
}
