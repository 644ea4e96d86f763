//! The rasters that a path stands for: a file, or those in an archive or a folder.

use std::cell::RefCell;
use std::io::Cursor;
use std::rc::Rc;

use zip::ZipArchive;

use super::source::{Packing, Source, without_gz};
use super::{vrt, xyz};
use crate::Result;
use crate::error::refuse;
use crate::formats::files::{Input, Location};
use crate::formats::import::bundle::{ZIP_MAGIC, bad_zip, split_folder};
use crate::formats::import::format::stem_and_extension;
use crate::formats::import::words::is_among;
use crate::formats::text::read_at_most;
use crate::limits::{MAX_RASTER_FILES, MAX_ZIP_DEPTH};

/// Downloads come as a folder for each tile.
const DEEPEST_FOLDER: usize = 3;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";
const EXTENSIONS: &str = "tif tiff gtif geotiff hgt asc xyz";
/// The archives within an archive are held in memory, up to this much in all.
const NESTED_BYTES: u64 = 500_000_000;

/// The file, or the rasters in the archive or the folder, in order of name. Errors name their file.
pub fn each_source(path: &Location, take: &mut dyn FnMut(Source) -> Result<()>) -> Result<()> {
    let mut count = 0;
    let mut counted = |source: Source| {
        count += 1;
        if count > MAX_RASTER_FILES {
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
        add_files(path, DEEPEST_FOLDER, &mut files).map_err(|error| error.at(path))?;
    } else {
        files.push(path.clone());
    }
    for file in files {
        let sources = sources_in(&file, is_folder).map_err(|error| error.at(&file))?;
        sources.into_iter().try_for_each(&mut counted)?;
    }
    Ok(())
}

/// Those of the folder itself, or failing that those of the folders in it.
fn add_files(folder: &Location, depth: usize, files: &mut Vec<Location>) -> Result<()> {
    let paths: Vec<_> = folder
        .names()?
        .iter()
        .map(|name| folder.join(name))
        .collect();
    let earlier = files.len();
    let is_wanted = |path: &&Location| {
        let name = path.to_string();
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

fn sources_in(path: &Location, is_found: bool) -> Result<Vec<Source>> {
    // A file that is missing has no size, and that error says why.
    if !path.size_bytes().map(|_| path.is_file())? {
        refuse!(File, "it is no ordinary file");
    }
    let source = |packing, is_found| Source {
        file: path.clone(),
        packing,
        is_found,
        in_vrt: None,
    };
    let plain = source(Packing::None, is_found);
    let head = plain.head()?;
    // An .hgt has no header, so it may start with any bytes.
    if is_named_as(&path.to_string(), "hgt") {
        return Ok(vec![plain]);
    }
    if head.starts_with(GZIP_MAGIC) {
        return Ok(vec![source(Packing::Gzip, is_found)]);
    }
    if vrt::is_one(&head) {
        return vrt::tiles(path);
    }
    if !head.starts_with(ZIP_MAGIC) {
        return Ok(vec![plain]);
    }
    let (mut members, mut left_bytes) = (Vec::new(), NESTED_BYTES);
    add_members(
        path.open()?,
        &plain,
        MAX_ZIP_DEPTH,
        &mut left_bytes,
        &mut members,
    )?;
    let is_found = is_found || members.len() > 1;
    members
        .iter_mut()
        .for_each(|member| member.is_found = is_found);
    Ok(members)
}

/// The rasters in an archive, or failing that those in the archives within it and its XYZ texts.
fn add_members(
    input: Box<dyn Input>,
    outer: &Source,
    depth: usize,
    left_bytes: &mut u64,
    members: &mut Vec<Source>,
) -> Result<()> {
    let archive = ZipArchive::new(input).map_err(bad_zip)?;
    let mut names: Vec<String> = archive.file_names().flatten().map(String::from).collect();
    names.sort();
    let archive = Rc::new(RefCell::new(archive));
    let named = |extensions| {
        let own = names.iter().filter(|name| is_named_as(name, extensions));
        Vec::from_iter(own.map(|name| Source {
            packing: Packing::Zip(Rc::clone(&archive), name.clone()),
            ..outer.clone()
        }))
    };
    let rasters = named(EXTENSIONS);
    if rasters.is_empty() {
        let is_grid = |text: &Source| text.head().is_ok_and(|head| xyz::is_one(&head));
        members.extend(named("txt csv").into_iter().filter(is_grid));
        for inner in named("zip").iter().filter(|_| depth > 1) {
            let bytes = inner.stream(0, |input| read_at_most(input, 0, *left_bytes));
            let bytes = bytes.map_err(|error| error.at(inner.file_name()))?;
            *left_bytes -= bytes.len() as u64;
            add_members(
                Box::new(Cursor::new(bytes)),
                outer,
                depth - 1,
                left_bytes,
                members,
            )?;
        }
    }
    members.extend(rasters);
    Ok(())
}
