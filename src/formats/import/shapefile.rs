//! An ESRI Shapefile: geometry in `.shp`, names in `.dbf`, the coordinate system in `.prj`.

use std::fmt::Display;
use std::io::Cursor;

use dbase::FieldValue;
use dbase::encoding::EncodingRs;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape as Record, ShapeReader};

use super::drawing::{Axes, Drawing, Ring, Shape};
use super::hints::{Hints, Limits};
use super::nesting::nested;
use crate::error::refuse;
use crate::formats::text::decode;
use crate::limits::MAX_ATTRIBUTES;
use crate::{Error, ErrorKind, Result};

pub const MAGIC: [u8; 4] = [0, 0, 0x27, 0x0a];
const BYTES_PER_VERTEX: usize = 16;

type Attributes = Vec<(String, String)>;

/// `companion` gives the file with the same name and another extension, if there is one.
pub fn read(
    shp: &[u8],
    mut companion: impl FnMut(&str) -> Result<Option<Vec<u8>>>,
    hints: &Hints,
) -> Result<Drawing> {
    hints.limits.check_vertices(shp.len() / BYTES_PER_VERTEX)?;
    let records = records(shp, companion("shx")?)?;
    let mut drawing = Drawing::new(Vec::new(), Axes::LonLat);
    let prj = companion("prj")?.map(|bytes| decode(&bytes, None).content);
    drawing.crs = prj.filter(|text| !text.trim().is_empty());

    if drawing.crs.is_none() && hints.crs.is_none() {
        drawing
            .warnings
            .push("the shapefile has no .prj, so it was read as WGS84 degrees".into());
    }

    let encoding = hints
        .encoding
        .or(companion("cpg")?.and_then(|label| code_page(&label)));
    let rows = match companion("dbf")? {
        Some(dbf) => table(&dbf, records.len(), encoding, hints.limits, &mut drawing)?,
        None => vec![Some(Vec::new()); records.len()],
    };
    for (record, attributes) in records.iter().zip(rows) {
        if let Some(attributes) = attributes {
            let mut shape = Shape::with(attributes, hints.limits, &mut drawing.warnings);
            add_geometry(record, &mut shape, hints.limits)?;
            drawing.add(shape);
        }
    }
    Ok(drawing)
}

fn damaged(part: &str, cause: impl Display) -> Error {
    ErrorKind::File.because(format!(
        "the shapefile's {part} is damaged or cut short: {cause}"
    ))
}

fn records(shp: &[u8], shx: Option<Vec<u8>>) -> Result<Vec<Record>> {
    // The header counts in 16-bit words. The crate trusts it.
    let words = shp
        .get(24..28)
        .and_then(|bytes| bytes.try_into().ok())
        .map(u32::from_be_bytes);
    if words.is_none_or(|words| words as usize > shp.len() / 2) {
        return Err(damaged(".shp", "it is shorter than its header says"));
    }
    let reader = match shx {
        Some(shx) => ShapeReader::with_shx(Cursor::new(shp), Cursor::new(shx)),
        None => ShapeReader::new(Cursor::new(shp)),
    };
    let mut reader = reader.map_err(|error| damaged(".shp or .shx", error))?;
    reader
        .iter_shapes()
        .map(|record| record.map_err(|error| damaged(".shp", error)))
        .collect()
}

fn add_geometry(record: &Record, shape: &mut Shape, limits: Limits) -> Result<()> {
    fn ring(points: &[impl HasXY]) -> Ring {
        points.iter().map(|point| [point.x(), point.y()]).collect()
    }
    fn areas(rings: &[PolygonRing<impl HasXY>], limits: Limits) -> Result<Vec<Vec<Ring>>> {
        let rings = rings.iter().map(|part| ring(part.points())).collect();
        // A rate zone may have very many rings, and is filled by counting crossings.
        match limits {
            Limits::RateMap => Ok(vec![rings]),
            _ => nested(rings),
        }
    }
    fn paths(parts: &[Vec<impl HasXY>]) -> Vec<Ring> {
        parts.iter().map(|part| ring(part)).collect()
    }
    match record {
        Record::Polygon(polygon) => shape.areas = areas(polygon.rings(), limits)?,
        Record::PolygonM(polygon) => shape.areas = areas(polygon.rings(), limits)?,
        Record::PolygonZ(polygon) => shape.areas = areas(polygon.rings(), limits)?,
        Record::Polyline(line) => shape.paths = paths(line.parts()),
        Record::PolylineM(line) => shape.paths = paths(line.parts()),
        Record::PolylineZ(line) => shape.paths = paths(line.parts()),
        Record::NullShape => {}
        Record::Point(point) => shape.pins = ring(&[*point]),
        Record::PointM(point) => shape.pins = ring(&[*point]),
        Record::PointZ(point) => shape.pins = ring(&[*point]),
        Record::Multipoint(all) => shape.pins = ring(all.points()),
        Record::MultipointM(all) => shape.pins = ring(all.points()),
        Record::MultipointZ(all) => shape.pins = ring(all.points()),
        Record::Multipatch(_) => refuse!(File, "it holds 3-D solids: export their footprints"),
    }
    Ok(())
}

/// A `.cpg` holds a label such as `UTF-8`, or just a number: `1250`, `ANSI 1251`, `88592`.
fn code_page(label: &[u8]) -> Option<&'static Encoding> {
    let label = decode(label, None).content;
    let number: String = label.chars().filter(char::is_ascii_digit).collect();
    let iso = number
        .strip_prefix("8859")
        .map(|part| format!("iso-8859-{part}"));
    let labels = [label, format!("windows-{number}"), format!("cp{number}")].into_iter();
    labels
        .chain(iso)
        .find_map(|label| Encoding::for_label(label.as_bytes()))
}

/// A row for each of `count` shapes; `None` for one that is marked as deleted.
fn table(
    dbf: &[u8],
    count: usize,
    encoding: Option<&'static Encoding>,
    limits: Limits,
    drawing: &mut Drawing,
) -> Result<Vec<Option<Attributes>>> {
    let is_garbled = |rows: &[Option<Attributes>]| {
        let mut values = rows.iter().flatten().flatten();
        values.any(|(_, value)| value.contains(char::REPLACEMENT_CHARACTER))
    };
    let rows_in =
        |encoding| rows(dbf, count, encoding, limits).map_err(|error| damaged(".dbf", error));
    let rows = rows_in(encoding.unwrap_or(UTF_8))?;
    if encoding.is_some() || !is_garbled(&rows) {
        return Ok(rows);
    }
    // Byte 29 is dBASE's own mark of the code page.
    let marked = match dbf.get(29) {
        Some(0x03 | 0x57) => Some(WINDOWS_1252),
        Some(0xc8) => Some(encoding_rs::WINDOWS_1250),
        Some(0xc9) => Some(encoding_rs::WINDOWS_1251),
        Some(0xca) => Some(encoding_rs::WINDOWS_1254),
        Some(0xcb) => Some(encoding_rs::WINDOWS_1253),
        _ => None,
    };
    if marked.is_none() {
        drawing.warn_of_guessed_encoding();
    }
    rows_in(marked.unwrap_or(WINDOWS_1252))
}

fn rows(
    dbf: &[u8],
    count: usize,
    encoding: &'static Encoding,
    limits: Limits,
) -> std::result::Result<Vec<Option<Attributes>>, Box<dyn std::error::Error>> {
    let mut file = dbase::File::open_with_encoding(Cursor::new(dbf), EncodingRs::from(encoding))?;
    if file.num_records() != count {
        return Err(format!("it has {} rows for {count} shapes", file.num_records()).into());
    }
    let is_plain = |kind| {
        matches!(
            kind,
            dbase::FieldType::Character
                | dbase::FieldType::Numeric
                | dbase::FieldType::Float
                | dbase::FieldType::Integer
                | dbase::FieldType::Double
        )
    };
    let columns: Vec<_> = (file.fields().iter().enumerate())
        .filter(|(_, column)| {
            limits.keeps_attribute(column.name()) && is_plain(column.field_type())
        })
        .map(|(index, column)| (dbase::FieldIndex(index), column.name().to_owned()))
        .collect();
    if limits == Limits::RateMap && columns.len() * count > MAX_ATTRIBUTES {
        return Err(format!("it has more than the limit of {MAX_ATTRIBUTES} values").into());
    }
    let mut rows = Vec::new();
    let mut records = file.records();
    while let Some(mut record) = records.next() {
        let mut attributes = Vec::new();
        for (index, key) in &columns {
            let value = match record.read_field(*index) {
                Ok(FieldValue::Character(Some(text))) => text,
                Ok(FieldValue::Numeric(Some(number))) => number.to_string(),
                Ok(FieldValue::Float(Some(number))) => number.to_string(),
                Ok(FieldValue::Integer(number)) => number.to_string(),
                Ok(FieldValue::Double(number)) => number.to_string(),
                Err(error) if matches!(error.kind(), dbase::ErrorKind::IoError(_)) => {
                    return Err(error.into());
                }
                _ => continue,
            };
            attributes.push((key.clone(), value));
        }
        rows.push((!record.is_deleted()?).then_some(attributes));
    }
    Ok(rows)
}
