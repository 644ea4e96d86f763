//! Well-known text: one geometry or several, each starting on a line of its own.

use std::str::FromStr;

use wkt::Wkt;
use wkt::types::{LineString, Point, Polygon};

use super::drawing::{Axes, Drawing, Ring, Shape};
use super::hints::Limits;
use crate::error::refuse;
use crate::formats::text::{check_nesting, error_on_line, line_at, quoted};
use crate::limits::MAX_VERTICES;
use crate::{ErrorKind, Result};

const KEYWORDS: [&str; 4] = ["POLYGON", "LINESTRING", "POINT", "GEOMETRYCOLLECTION"];

/// Whether a geometry starts here. "Polygon of the north field" is a title.
pub fn starts_geometry(text: &str) -> bool {
    let start: String = text
        .trim_start()
        .chars()
        .take(64)
        .collect::<String>()
        .to_uppercase();
    let start = start.strip_prefix("MULTI").unwrap_or(&start);
    let rest = KEYWORDS
        .iter()
        .find_map(|keyword| start.strip_prefix(keyword));
    let rest = rest.map(|rest| rest.trim_start_matches([' ', '\t', '\n', 'Z', 'M']));
    start.starts_with("SRID=")
        || rest.is_some_and(|rest| rest.starts_with('(') || rest.starts_with("EMPTY"))
}

/// Where the first geometry starts, below any title.
pub fn start_in(text: &str) -> Option<usize> {
    let mut line_starts = [0]
        .into_iter()
        .chain(text.match_indices('\n').map(|(at, _)| at + 1))
        .take(20);
    line_starts.find(|&at| starts_geometry(&text[at..]))
}

pub fn read(text: &str, start: usize, limits: Limits) -> Result<Drawing> {
    limits.check_vertices(text.matches([',', '(']).count())?;
    let mut drawing = Drawing::new(Vec::new(), Axes::LonLat);
    if text[..start].contains("((") {
        let warning = "what stands above its first geometry is no WKT, and was skipped";
        drawing.warnings.push(warning.into());
    }
    let mut rest = text[start..].trim_start();
    while !rest.is_empty() {
        let (geometry, after) = rest.split_at(geometry_length(rest));
        let line = || line_at(text, text.len() - rest.len());
        if !starts_geometry(geometry) {
            return Err(error_on_line(
                line(),
                format!("{} is no WKT geometry", quoted(geometry)),
            ));
        }
        let mut shape = Shape::default();
        add_geometry(geometry, &mut shape, &mut drawing.crs)
            .map_err(|error| error.at(format_args!("line {}", line())))?;
        drawing.add(shape);
        rest = after
            .trim_start_matches(|letter: char| letter.is_whitespace() || ";,".contains(letter));
    }
    Ok(drawing)
}

fn geometry_length(text: &str) -> usize {
    let mut depth = 0;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' if depth <= 1 => return offset + 1,
            b')' => depth -= 1,
            // The end of EMPTY: no keyword ends in TY.
            b'Y' | b'y' if depth == 0 && text[..offset].ends_with(['T', 't']) => return offset + 1,
            _ => {}
        }
    }
    text.len()
}

/// Adds one geometry to the shape. PostGIS's `SRID=…;` before it sets `crs`.
pub fn add_geometry(text: &str, shape: &mut Shape, crs: &mut Option<String>) -> Result<()> {
    check_nesting(text)?;
    // The parser takes much memory, and no job could hold such a geometry.
    if text.matches(',').count() > MAX_VERTICES {
        refuse!(
            TooLarge,
            "a geometry has more than the limit of {MAX_VERTICES} vertices"
        );
    }
    let text = text.trim().to_uppercase();
    let (code, geometry) = (text
        .strip_prefix("SRID=")
        .and_then(|rest| rest.split_once(';')))
    .unwrap_or(("", &text));
    let named = format!("EPSG:{}", code.trim());
    if !code.is_empty() && *crs.get_or_insert_with(|| named.clone()) != named {
        return Err(ErrorKind::File.because("the file names two coordinate systems"));
    }
    let parsed = Wkt::from_str(&with_dimension_tags(geometry))
        .map_err(|error| ErrorKind::File.because(format!("this is not valid WKT: {error}")))?;
    add_parts(&parsed, shape);
    Ok(())
}

/// PostGIS and older GDAL write heights without the `Z` that the parser wants.
fn with_dimension_tags(geometry: &str) -> String {
    let mut points = geometry.split(['(', ')', ',']);
    let first = points.find(|part| {
        part.trim_start()
            .starts_with(|first: char| !first.is_alphabetic())
    });
    let keyword = geometry.split('(').next().unwrap_or_default();
    let tag = match first.map(|point| point.split_whitespace().count()) {
        _ if keyword.trim_end().ends_with(['Z', 'M']) => return geometry.into(),
        Some(3) => "Z",
        Some(4) => "ZM",
        _ => return geometry.into(),
    };
    (KEYWORDS.iter()).fold(geometry.into(), |text, keyword| {
        text.replace(keyword, &format!("{keyword} {tag} "))
    })
}

fn add_parts(geometry: &Wkt, shape: &mut Shape) {
    let ring =
        |line: &LineString| -> Ring { line.coords().iter().map(|at| [at.x, at.y]).collect() };
    let rings = |polygon: &Polygon| polygon.rings().iter().map(ring).collect();
    let pin = |point: &Point| point.coord().map(|at| [at.x, at.y]);
    match geometry {
        Wkt::Polygon(polygon) => shape.areas.push(rings(polygon)),
        Wkt::MultiPolygon(all) => shape.areas.extend(all.polygons().iter().map(rings)),
        Wkt::LineString(line) => shape.paths.push(ring(line)),
        Wkt::MultiLineString(all) => shape.paths.extend(all.line_strings().iter().map(ring)),
        Wkt::GeometryCollection(all) => all
            .geometries()
            .iter()
            .for_each(|part| add_parts(part, shape)),
        Wkt::Point(point) => shape.pins.extend(pin(point)),
        Wkt::MultiPoint(all) => shape.pins.extend(all.points().iter().filter_map(pin)),
    }
}
