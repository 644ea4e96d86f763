//! Rows of text: a CSV of corners or of WKT geometries, and Mission Planner's `.poly`.

mod corners;
mod geometries;
mod hemispheres;
mod layout;
mod points;
mod rings;
mod rows;
mod strays;

use super::drawing::{Axes, Drawing, Shape};
use super::hints::Limits;
use super::wkt;
use crate::Result;
use crate::error::refuse;
use crate::formats::text::{error_on_line, squashed};
use layout::Layout;
use rows::{Row, rows};

/// A comma comes last, since it may be the decimal mark of cells that another one parts.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b' ', b','];
/// The header and the first corners must be within both of these.
const ROWS_SAMPLED: usize = 100;
const BYTES_SAMPLED: usize = 50_000;

/// `None` if the text is no table of corners or geometries.
pub fn read(text: &str, is_named_poly: bool, limits: Limits) -> Result<Option<Drawing>> {
    limits.check_vertices(text.matches('\n').count())?;
    let samples = samples(text);
    let headers = (samples.iter())
        .filter_map(|(delimiter, sample)| Some((*delimiter, geometries::header(sample, limits)?)));
    if let Some((delimiter, header)) = headers.max_by_key(|(_, header)| header.merit) {
        limits.check_vertices(text.matches(',').count())?;
        return geometries::read(rows(text, delimiter), &header, limits).map(Some);
    }
    if wkt::start_in(text).is_some() {
        return Ok(None);
    }
    let candidates = samples.iter().filter_map(|(delimiter, sample)| {
        let layout = Layout::of(sample)?;
        Some((layout.merit(sample), *delimiter, layout))
    });
    // Of equals, `max` takes the last.
    let Some((_, delimiter, mut layout)) = candidates.rev().max_by_key(|(merit, ..)| *merit) else {
        return Ok(None);
    };
    if text.lines().any(|line| line.trim() == "END") {
        refuse!(
            File,
            "this is an Osmosis filter, not Mission Planner's .poly: convert it to GeoJSON"
        );
    }
    if layout.hemispheres.is_ambiguous {
        refuse!(
            File,
            "the hemisphere O is east in some languages and west in others: write E or W"
        );
    }
    let says_poly = squashed(text.lines().next().unwrap_or_default()).contains("missionplanner");
    if layout.axes.is_none() && (is_named_poly || says_poly) {
        layout.axes = Some(Axes::LatLon);
    }
    if limits == Limits::RateMap && !layout.titles.is_empty() {
        return rate_points(rows(text, delimiter), &layout).map(Some);
    }
    corners::read(rows(text, delimiter), &layout, limits).map(Some)
}

/// In a rate map, each row is a point whose attributes are the other columns.
fn rate_points(rows: impl Iterator<Item = Row>, layout: &Layout) -> Result<Drawing> {
    let mut drawing = Drawing {
        axes: layout.axes,
        ..Drawing::default()
    };
    for row in rows.skip(layout.rows_above) {
        let Some(at) = layout.corner(&row) else {
            return Err(error_on_line(
                row.line,
                format!("{} has no position", row.quoted()),
            ));
        };
        let others = (0..layout.titles.len()).filter(|column| !layout.columns.contains(column));
        let attributes = others.map(|column| (&layout.titles[column], row.cell(column)));
        let shape = Shape::with(attributes, Limits::RateMap, &mut drawing.warnings);
        drawing.add(Shape {
            pins: vec![at],
            ..shape
        });
    }
    Ok(drawing)
}

/// Whether the text is a table whose columns of coordinates or geometries are titled.
pub fn has_header(text: &str) -> bool {
    samples(text).iter().any(|(_, sample)| {
        geometries::header(sample, Limits::OfFields).is_some()
            || Layout::of(sample).is_some_and(|layout| !layout.titles.is_empty())
    })
}

/// Whether the text might be a list of corners.
pub fn has_corners(text: &str) -> bool {
    let is_list = |sample: &[Row]| Layout::of(sample).is_some_and(|own| own.merit(sample).1 >= 3);
    wkt::start_in(text).is_some() || samples(text).iter().any(|(_, sample)| is_list(sample))
}

/// The first rows, cut by each delimiter.
fn samples(text: &str) -> [(u8, Vec<Row>); DELIMITERS.len()] {
    let head = &text[..text.floor_char_boundary(BYTES_SAMPLED)];
    DELIMITERS.map(|delimiter| {
        (
            delimiter,
            rows(head, delimiter).take(ROWS_SAMPLED).collect(),
        )
    })
}
