//! A rate map that is polygons with attributes, in any format that a field may have.

use super::column::{self, number_and_unit};
use super::{Reading, unit};
use crate::error::refuse;
use crate::formats::files::Location;
use crate::formats::import::crs::Crs;
use crate::formats::import::drawing::{Drawing, Ring, Shape};
use crate::formats::import::hints::{Hints, Limits};
use crate::formats::import::notes::Notes;
use crate::formats::import::words::is_among;
use crate::formats::import::{axes, detect};
use crate::formats::text::{quoted, squashed};
use crate::{ErrorKind, LatLon, Result, Settings};

const UNIT_KEYS: &str = "unit units uom rateunit rateunits rateuom einheit unidade unidad";

/// The file's drawings, as longitudes and latitudes.
pub fn layers(file: &Location, settings: &Settings) -> Result<Vec<Drawing>> {
    Hints::as_fallback(settings, Limits::RateMap, |hints| {
        let mut drawings = detect::read_drawings(file, hints)?;
        drawings
            .iter_mut()
            .try_for_each(|drawing| to_degrees(drawing, hints))?;
        Ok(drawings)
    })
}

fn to_degrees(drawing: &mut Drawing, hints: &Hints) -> Result<()> {
    let count = drawing.shapes.len();
    drawing.shapes.retain(|shape| !shape.areas.is_empty());
    let dropped = count - drawing.shapes.len();
    if dropped > 0 {
        (drawing.warnings).push(format!(
            "points and lines have no area, and were ignored: {dropped}"
        ));
    }
    let Some(first) = drawing.points().next() else {
        return Ok(());
    };
    let named = hints.crs.as_ref().or(drawing.crs.as_ref());
    let mut crs = named.map(|name| Crs::named(name)).transpose()?.flatten();
    let axes = axes::settled(drawing, crs.as_ref(), hints)?;
    let warning = (crs.as_mut()).and_then(|crs| crs.choose_shift(axes.east_north(first)));
    drawing.warnings.extend(warning);
    let rings = (drawing.shapes.iter_mut()).flat_map(|shape| shape.areas.iter_mut().flatten());
    for pair in rings.flatten() {
        *pair = axes.east_north(*pair);
        if let Some(crs) = &crs {
            let Some(LatLon { lat, lon }) = crs.to_wgs84(*pair) else {
                let [east, north] = pair;
                refuse!(
                    File,
                    "it has a vertex at {east}, {north}, outside the range of {}",
                    crs.name
                );
            };
            *pair = [lon, lat];
        }
    }
    Ok(())
}

pub fn shapes(layers: &[Drawing]) -> Vec<&Shape> {
    layers.iter().flat_map(|layer| &layer.shapes).collect()
}

/// `stated` has columns and their units, from a file beside the map.
pub fn draw(
    layers: Vec<Drawing>,
    stated: &[(String, String)],
    reading: &mut Reading,
) -> Result<()> {
    let shapes = shapes(&layers);
    if shapes.is_empty() {
        refuse!(
            File,
            "it holds no rate zones: a prescription needs polygons, each with its rate, or a grid"
        );
    }
    let column = column::choose(
        &shapes,
        &reading.settings.prescription_column,
        &mut reading.warnings,
    )?;
    let (own_key, in_name) = (
        squashed(&column),
        unit::in_name(&column).unwrap_or_default(),
    );
    let mut statements = vec![("the column's name", in_name.as_str())];
    // A shapefile cuts a name off after ten or eleven letters.
    let is_own = |key: &str| {
        squashed(key) == own_key || column.len() >= 10 && squashed(key).starts_with(&own_key)
    };
    let own_units = stated.iter().filter(|(key, _)| is_own(key)).take(100);
    statements.extend(own_units.map(|(_, unit)| ("its metadata", unit.as_str())));
    reading.units.l_ha(&statements)?;

    let mut notes = Notes::default();
    for layer in &layers {
        reading.warnings.extend_from_slice(&layer.warnings);
        let is_unit = |key: &str| {
            let key = squashed(key);
            is_among(key.strip_prefix(&own_key).unwrap_or(&key), UNIT_KEYS)
        };
        for shape in &layer.shapes {
            let Some(value) = shape.attributes.get(&column) else {
                let [lon, lat] = shape.points().next().unwrap_or_default();
                let subject = format_args!("the polygon at {}", LatLon::new(lat, lon));
                notes.add(
                    subject,
                    &format!("has no {}, and was ignored", quoted(&column)),
                );
                continue;
            };
            let rate_l_ha = || {
                let (number, unit) = number_and_unit(value).ok_or_else(|| {
                    let (column, value) = (quoted(&column), quoted(value));
                    ErrorKind::File
                        .because(format!("its {column} is {value}, which is no plain number"))
                })?;
                let columns = shape.attributes.iter().filter(|(key, _)| is_unit(key));
                let own = columns
                    .map(|(_, unit)| ("its unit column", unit))
                    .chain([("its rate", unit)]);
                let all: Vec<_> = statements.iter().copied().chain(own).collect();
                Ok(number * reading.units.l_ha(&all)?)
            };
            for rings in &shape.areas {
                let positions = |ring: &Ring| {
                    ring.iter()
                        .map(|&[lon, lat]| LatLon::new(lat, lon))
                        .collect()
                };
                let rings: Vec<_> = rings.iter().map(positions).collect();
                reading.canvas.fill(&rings, rate_l_ha)?;
            }
        }
    }
    reading.warnings.extend(notes.into_warnings());
    Ok(())
}
