//! Tells a file's format by its content.

use super::bundle::ZIP_MAGIC;
use super::{geopackage, shapefile, xml};
use crate::Result;
use crate::error::refuse;
use crate::formats::text::{decode, quoted};

pub const KNOWN: &str = "the formats are GeoJSON, KML, KMZ, Shapefile, GeoPackage, GML, GPX, ISOXML, WKT, CSV, .xlsx, .plan and .poly";
/// The container of Excel's files before 2007, and of those with a password.
const COMPOUND_FILE_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";
const SHAPEFILE_COMPANIONS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

/// In order of preference, for an archive that holds the same fields in several formats.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    Isoxml,
    Shapefile,
    Geopackage,
    Kml,
    Json,
    Gml,
    Gpx,
    /// An archive, a KMZ or a workbook.
    Zip,
    Text,
}

impl Format {
    pub fn of(bytes: &[u8]) -> Result<Self> {
        for (magic, format) in [
            (&shapefile::MAGIC[..], Self::Shapefile),
            (geopackage::MAGIC, Self::Geopackage),
            (ZIP_MAGIC, Self::Zip),
        ] {
            if bytes.starts_with(magic) {
                return Ok(format);
            }
        }
        if bytes.starts_with(COMPOUND_FILE_MAGIC) {
            refuse!(
                File,
                "it is an .xls workbook or another old Office file, or has a password: save it as .xlsx with none"
            );
        }
        let head = decode(&bytes[..bytes.len().min(65_536)], None).content;
        let head = head.trim_start();
        match head.chars().next() {
            None => refuse!(File, "it is empty"),
            Some('{' | '[') => Ok(Self::Json),
            Some('<') => Self::of_xml(head),
            _ if head.starts_with("QGC WPL") => refuse!(
                File,
                "it is a list of waypoints, not a boundary: save the polygon as .poly"
            ),
            _ if head.matches('\0').count() > 2 => {
                refuse!(File, "it is binary data of an unknown kind; {KNOWN}")
            }
            _ => Ok(Self::Text),
        }
    }

    fn of_xml(head: &str) -> Result<Self> {
        let Some((root, _)) = xml::root_name(head) else {
            refuse!(File, "it is XML, but cut short before its first element");
        };
        match root.to_lowercase().as_str() {
            "iso11783_taskdata" => Ok(Self::Isoxml),
            "kml" | "document" | "folder" | "placemark" => Ok(Self::Kml),
            "gpx" => Ok(Self::Gpx),
            "xfc" => refuse!(
                File,
                "this is a part of ISOXML task data: give its TASKDATA.XML"
            ),
            "exceptionreport" | "serviceexceptionreport" => refuse!(
                File,
                "it is a web service's error report, with no features: open it to see why"
            ),
            "featurecollection" => Ok(Self::Gml),
            // A schema and a catalogue's record use GML's namespace too.
            root if head.contains("opengis.net/gml")
                && !matches!(root, "schema" | "md_metadata") =>
            {
                Ok(Self::Gml)
            }
            root => refuse!(File, "it is XML of the kind {}; {KNOWN}", quoted(root)),
        }
    }
}

/// The extension is in lower case.
pub fn stem_and_extension(name: &str) -> (&str, String) {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    (stem, extension.to_lowercase())
}

pub fn is_shapefile_companion(name: &str) -> bool {
    SHAPEFILE_COMPANIONS.contains(&stem_and_extension(name).1.as_str())
}
