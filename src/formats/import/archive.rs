//! A zip archive: every file in it that holds shapes, and the archives within it.

use super::bundle::{Bundle, split_folder};
use super::detect::read_one;
use super::drawing::Drawing;
use super::format::{Format, KNOWN, is_shapefile_companion, stem_and_extension};
use super::hints::Hints;
use super::notes::Notes;
use super::role::Role;
use super::{table, words};
use crate::error::refuse;
use crate::formats::text::{decode, one_line, quoted};
use crate::{ErrorKind, Result};

/// Pictures, documents, styles and indexes, and the parts that another file's reader takes in.
const IRRELEVANT: &str = "png jpg jpeg gif bmp svg ico tif tiff tfw pdf doc docx odt rtf md htm html \
    css xml xsd xsl gfs qml qmd qpj qgs qgz sld lyr lyrx sbn sbx qix fix idx bin ini db ds_store \
    dae wpml gpkg-shm gpkg-wal log url dbf prj cpg";
const TABLES: &str = "csv tsv wkt poly";
const WORKBOOKS: &str = "xlsx xlsm";

pub fn read(mut archive: Bundle, hints: &Hints) -> Result<Vec<Drawing>> {
    let mut notes = Notes::default();
    let members = members(&mut archive, &mut notes)?;
    let (mut drawings, mut vertices) = (Vec::<Drawing>::new(), 0);
    let mut has_drawn_fields = false;
    for (format, name) in members {
        let (stem, extension) = stem_and_extension(split_folder(&name).1);
        let is_table = format == Format::Text;
        let is_zones = Role::of_zones_in(stem).is_some();
        // Beside a drawn boundary, a table of positions is soil samples or a yield log.
        if is_table && has_drawn_fields && !is_zones {
            let remark = "was not read: it is a table, and the archive has drawn boundaries";
            notes.add(quoted(&name), remark);
            continue;
        }
        let bytes = (archive.read(&name)).map_err(|error| error.at(one_line(&name, 100)))?;
        let is_other_json = format == Format::Json && extension != "geojson" && !has_shapes(&bytes);
        let layers = match read_one(&mut archive, &name, bytes, hints) {
            Ok(layers) if layers.iter().any(|layer| layer.has_no_coordinates) => {
                notes.add(
                    quoted(&name),
                    "was not read: no coordinates were found in it",
                );
                continue;
            }
            Ok(layers) => layers,
            Err(error) if error.kind() == ErrorKind::File && is_other_json => continue,
            Err(error) => return Err(error.at(one_line(&name, 100))),
        };
        for mut drawing in layers {
            drawing.put_in(&name);
            vertices += drawing.points().count();
            hints.limits.check_vertices(vertices)?;
            let mut fields = drawing.shapes.iter().filter(|shape| shape.role.is_field());
            has_drawn_fields |= format < Format::Zip && fields.any(|shape| !shape.areas.is_empty());
            drawings.push(drawing);
        }
    }
    let mut warnings = notes.into_warnings();
    if drawings.is_empty() && !archive.is_nested() {
        let first = warnings.next().map(|warning| format!(" ({warning})"));
        let first = first.unwrap_or_default();
        refuse!(File, "the archive holds no field file{first}; {KNOWN}");
    }
    drawings.push(Drawing::of_warnings(warnings));
    Ok(drawings)
}

/// The files to read, the best formats first. Others that may matter are noted.
fn members(archive: &mut Bundle, notes: &mut Notes) -> Result<Vec<(Format, String)>> {
    let mut members = Vec::new();
    let names = archive.names()?;
    for name in &names {
        let (stem, extension) = stem_and_extension(name);
        if is_shapefile_companion(name) {
            let is_its_shp = |other: &String| {
                let (other, rest) = other.split_at_checked(stem.len()).unwrap_or_default();
                rest.eq_ignore_ascii_case(".shp") && other.eq_ignore_ascii_case(stem)
            };
            if extension == "shx" && !names.iter().any(is_its_shp) {
                notes.add(quoted(name), "is part of a shapefile whose .shp is missing");
            }
            continue;
        }
        let head = archive.head(name)?;
        let is = |extensions| words::is_among(&extension, extensions);
        match Format::of(&head) {
            // DJI makes its waylines from the template beside them.
            _ if extension == "wpml" => {}
            Ok(Format::Zip) if is(IRRELEVANT) => {}
            Ok(Format::Zip) if is(WORKBOOKS) => members.push((Format::Text, name.clone())),
            // Any text might be a table; in an archive, most is a read-me.
            Ok(Format::Text) if !is(TABLES) => {
                let text = decode(&head, None).content;
                if table::has_header(&text) {
                    members.push((Format::Text, name.clone()));
                } else if table::has_corners(&text)
                    || !(is(IRRELEVANT) || is("txt") || extension.is_empty())
                {
                    notes.add(quoted(name), "was not read: its format is not known");
                }
            }
            Ok(format) => members.push((format, name.clone())),
            Err(_) if is(IRRELEVANT) || head.is_empty() => {}
            Err(_) => notes.add(quoted(name), "was not read: its format is not known"),
        }
    }
    members.sort();
    Ok(members)
}

/// Farm software puts JSON of its own beside its shapefiles.
fn has_shapes(json: &[u8]) -> bool {
    let text = decode(json, None).content.to_lowercase();
    let keys = [
        "\"coordinates\"",
        "\"features\"",
        "\"geometry\"",
        "\"mission\"",
    ];
    keys.iter().any(|key| text.contains(key))
}
