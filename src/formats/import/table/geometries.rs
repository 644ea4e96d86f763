//! A table with a WKT geometry in each row, as QGIS and databases export it.

use super::Row;
use crate::Result;
use crate::formats::import::drawing::{Axes, Drawing, Shape};
use crate::formats::import::hints::Limits;
use crate::formats::import::notes::Notes;
use crate::formats::import::wkt;
use crate::formats::text::squashed;

const TITLES: [&str; 5] = ["wkt", "geometry", "geom", "thegeom", "wktgeom"];

pub struct Header {
    titles: Vec<String>,
    rows_above: usize,
    column: usize,
    /// How many rows have a cell for each title. With the wrong delimiter, few do.
    pub merit: usize,
}

/// A column of points counts only for zones: a field's table of those has the corners in columns of their own.
pub fn header(sample: &[Row], limits: Limits) -> Option<Header> {
    let is_title = |cell: &String| TITLES.contains(&squashed(cell).as_str());
    let (row, column, rows_above) = (sample.iter().zip(1..))
        .find_map(|(row, count)| Some((row, row.cells.iter().position(is_title)?, count)))?;
    let takes_points = matches!(limits, Limits::OfZones | Limits::OfObstacles);
    let is_outline = |cell: &str| {
        wkt::starts_geometry(cell) && (cell.contains(',') || takes_points && cell.ends_with(')'))
    };
    let outlines: Vec<_> = sample
        .iter()
        .filter(|other| is_outline(other.cell(column)))
        .collect();
    let merit = outlines
        .iter()
        .filter(|other| other.cells.len() == row.cells.len())
        .count();
    let titles = row.cells.clone();
    (!outlines.is_empty()).then_some(Header {
        titles,
        rows_above,
        column,
        merit,
    })
}

pub fn read(rows: impl Iterator<Item = Row>, header: &Header, limits: Limits) -> Result<Drawing> {
    let mut drawing = Drawing::new(Vec::new(), Axes::LonLat);
    let mut notes = Notes::default();
    for row in rows.skip(header.rows_above) {
        let geometry = row.cell(header.column);
        if row.cells == header.titles {
            continue;
        }
        if geometry.is_empty() || geometry.eq_ignore_ascii_case("null") {
            let subject = format_args!("line {}: {}", row.line, row.quoted());
            notes.add(subject, "has no geometry and was skipped");
            continue;
        }
        let attributes = header.titles.iter().zip(&row.cells);
        let mut shape = Shape::with(attributes, limits, &mut drawing.warnings);
        wkt::add_geometry(geometry, &mut shape, &mut drawing.crs)
            .map_err(|error| error.at(format_args!("line {}", row.line)))?;
        drawing.add(shape);
    }
    drawing.warnings.extend(notes.into_warnings());
    Ok(drawing)
}
