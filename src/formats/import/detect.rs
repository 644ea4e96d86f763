//! Hands a file to the reader of its format.

use super::bundle::{Bundle, ZIP_MAGIC, split_folder};
use super::drawing::Drawing;
use super::format::{Format, KNOWN, is_shapefile_companion, stem_and_extension};
use super::hints::{Hints, Limits};
use super::json::Json;
use super::{
    archive, geojson, geopackage, gml, gpx, isoxml, kml, qgc_plan, shapefile, table, wkt, workbook,
};
use crate::error::refuse;
use crate::formats::files::Location;
use crate::formats::text::decode;
use crate::{ErrorKind, Result};

/// One drawing, or one for each layer, sheet or file in it.
pub fn read_drawings(path: &Location, hints: &Hints) -> Result<Vec<Drawing>> {
    if path.is_dir() {
        return read_drawings(&task_data_in(path)?, hints);
    }
    let mut folder = Bundle::folder(path.parent(), hints.limits);
    let mut name = path.file_name();
    let mut bytes = path.read(hints.limits.file_bytes())?;
    if is_shapefile_companion(&name) && !bytes.starts_with(ZIP_MAGIC) {
        name = format!("{}.shp", stem_and_extension(&name).0);
        bytes = folder.read_if_present(&name)?.ok_or_else(|| {
            ErrorKind::File.because(format!(
                "this is a part of a shapefile, and {name} is missing"
            ))
        })?;
    }
    let drawings = read_one(&mut folder, &name, bytes, hints)?;
    if drawings.iter().any(|drawing| drawing.has_no_coordinates) {
        refuse!(File, "no coordinates were found in it; {KNOWN}");
    }
    Ok(drawings)
}

pub fn task_data_in(folder: &Location) -> Result<Location> {
    let inside = |folder: &Location, name| {
        let found = Bundle::folder(folder.clone(), Limits::OfFields).find(name);
        Some(folder.join(&found.ok()??))
    };
    let folder = inside(folder, "TASKDATA").unwrap_or_else(|| folder.clone());
    let file = inside(&folder, "TASKDATA.XML").filter(|file| file.is_file());
    file.ok_or_else(|| {
        ErrorKind::File.because("it is a folder with no TASKDATA.XML: name a file in it")
    })
}

/// `bundle` holds the file, and those beside it.
pub fn read_one(
    bundle: &mut Bundle,
    name: &str,
    bytes: Vec<u8>,
    hints: &Hints,
) -> Result<Vec<Drawing>> {
    match Format::of(&bytes)? {
        Format::Zip => {
            let mut inner = bundle.zip_within(&bytes)?;
            if workbook::is_one(&inner)? {
                workbook::read(&bytes, &mut inner, hints.limits)
            } else {
                drop(bytes);
                archive::read(inner, hints)
            }
        }
        Format::Geopackage => {
            let mut drawings = geopackage::read(bytes, hints)?;
            let log = bundle.find(&format!("{name}-wal")).ok().flatten();
            if log.is_some_and(|log| bundle.head(&log).is_ok_and(|head| !head.is_empty())) {
                let warning = "the edits in its -wal file were not read: close it in the GIS first";
                drawings.push(Drawing::of_warnings([warning.into()]));
            }
            Ok(drawings)
        }
        Format::Shapefile => {
            let companion = |extension: &str| {
                let name = format!("{}.{extension}", stem_and_extension(name).0);
                bundle
                    .read_if_present(&name)
                    .map_err(|error| error.at(format_args!("its .{extension}")))
            };
            Ok(vec![shapefile::read(&bytes, companion, hints)?])
        }
        format => {
            let text = decode(&bytes, hints.encoding);
            drop(bytes);
            let mut drawings = read_text(bundle, name, format, &text.content, hints)?;
            for drawing in drawings.iter_mut().filter(|_| text.is_guessed) {
                if drawing.shapes.iter().any(|shape| !shape.name.is_ascii()) {
                    drawing.warn_of_guessed_encoding();
                }
            }
            Ok(drawings)
        }
    }
}

fn read_text(
    bundle: &mut Bundle,
    name: &str,
    format: Format,
    text: &str,
    hints: &Hints,
) -> Result<Vec<Drawing>> {
    let limits = hints.limits;
    let drawing = match format {
        Format::Isoxml => isoxml::read(text, limits, |external| {
            let bytes = bundle.read_if_present(&[split_folder(name).0, external].concat())?;
            let bytes = bytes
                .ok_or_else(|| ErrorKind::File.because("this file of partfields is missing"))?;
            Ok(decode(&bytes, hints.encoding).content)
        })?,
        Format::Kml => kml::read(text, limits)?,
        Format::Gpx => gpx::read(text, limits)?,
        Format::Gml => return gml::read(text, hints),
        Format::Json => read_json(Json::document(text, limits)?, limits)?,
        _ => match (
            table::read(text, stem_and_extension(name).1 == "poly", limits)?,
            wkt::start_in(text),
        ) {
            (Some(drawing), _) => drawing,
            (None, Some(start)) => wkt::read(text, start, limits)?,
            (None, None) if text.contains("\"coordinates\"") => {
                refuse!(
                    File,
                    "line 1: this is not valid JSON: remove what stands before its first {{"
                )
            }
            (None, None) => return Ok(vec![Drawing::without_coordinates()]),
        },
    };
    Ok(vec![drawing])
}

fn read_json(document: Json, limits: Limits) -> Result<Drawing> {
    if document.is_array() {
        return geojson::read_array(document, limits);
    }
    let members = document.members()?;
    if qgc_plan::is_one(&members) {
        qgc_plan::read(&members)
    } else if members.contains_key("makespan_s") {
        refuse!(
            File,
            "this is a plan, not a field: give it to replan to go on with it, or give the field's own file to start anew"
        )
    } else {
        geojson::read(document, &members, limits)
    }
}
