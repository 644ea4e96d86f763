//! A rate map that is polygons or points with attributes, in any format that a field may have.

use std::collections::BTreeSet;

use super::column::{self, number_and_unit};
use super::meaning::Meaning;
use super::unit::{Name, Unit, Units};
use super::{Reading, points};
use crate::error::refuse;
use crate::formats::files::Location;
use crate::formats::import::bundle::{Bundle, split_folder};
use crate::formats::import::crs::Crs;
use crate::formats::import::drawing::{Drawing, Ring, Shape};
use crate::formats::import::format::stem_and_extension;
use crate::formats::import::hints::{Hints, Limits};
use crate::formats::import::notes::Notes;
use crate::formats::import::role::is_finished_work;
use crate::formats::import::words::{has_word, is_among};
use crate::formats::import::{axes, detect};
use crate::formats::text::{quoted, squashed};
use crate::{ErrorKind, LatLon, Result, Settings};

const UNIT_KEYS: &str = "unit units uom rateunit rateunits rateuom einheit unidade unidad";
const PRODUCT_KEYS: &str =
    "product productname productnam prodname produkt produit producto produto";

/// The file's drawings, as longitudes and latitudes.
pub fn layers(file: &Location, settings: &Settings) -> Result<Vec<Drawing>> {
    Hints::as_fallback(settings, Limits::RateMap, |hints| {
        all_in_degrees(detect::read_drawings(file, hints)?, hints)
    })
}

/// [`layers`], for one of a bundle's files.
pub fn layers_in(bundle: &mut Bundle, name: &str, settings: &Settings) -> Result<Vec<Drawing>> {
    let bundle = std::cell::RefCell::new(bundle);
    Hints::as_fallback(settings, Limits::RateMap, |hints| {
        let mut bundle = bundle.borrow_mut();
        let bytes = bundle.read(name)?;
        all_in_degrees(detect::read_one(&mut bundle, name, bytes, hints)?, hints)
    })
}

/// Points count only in a file with no polygons.
fn all_in_degrees(mut drawings: Vec<Drawing>, hints: &Hints) -> Result<Vec<Drawing>> {
    let has_areas = shapes(&drawings)
        .iter()
        .any(|shape| !shape.areas.is_empty());
    for drawing in &mut drawings {
        let count = drawing.shapes.len();
        drawing
            .shapes
            .retain(|shape| !shape.areas.is_empty() || !has_areas && shape.is_a_pin());
        let dropped = count - drawing.shapes.len();
        if dropped > 0 {
            (drawing.warnings).push(format!(
                "points and lines have no area, and were ignored: {dropped}"
            ));
        }
        for shape in drawing.shapes.iter_mut().filter(|_| has_areas) {
            shape.pins.clear();
        }
        to_degrees(drawing, hints)?;
    }
    Ok(drawings)
}

pub fn to_degrees(drawing: &mut Drawing, hints: &Hints) -> Result<()> {
    let Some(first) = drawing.points().next() else {
        return Ok(());
    };
    let named = hints.crs.as_ref().or(drawing.crs.as_ref());
    let mut crs = named.map(|name| Crs::named(name)).transpose()?.flatten();
    let axes = axes::settled(drawing, crs.as_ref(), hints)?;
    let warning = (crs.as_mut()).and_then(|crs| crs.choose_shift(axes.east_north(first)));
    drawing.warnings.extend(warning);
    let rings = (drawing.shapes.iter_mut())
        .flat_map(|shape| shape.areas.iter_mut().flatten().chain([&mut shape.pins]));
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

fn product_of(shape: &Shape) -> Option<&str> {
    let mut all = shape.attributes.iter();
    all.find(|(key, value)| !value.is_empty() && is_among(&squashed(key), PRODUCT_KEYS))
        .map(|own| own.1)
}

fn name_of(source: &str) -> &str {
    stem_and_extension(split_folder(source.rsplit(": ").next().unwrap_or(source)).1).0
}

/// If `wanted` names a product or a layer and no column, drops the other shapes and returns true.
fn keep_named(layers: &mut [Drawing], wanted: &str) -> bool {
    let is_named = |source: &str, shape: &Shape| {
        let mut names = product_of(shape).into_iter().chain([name_of(source)]);
        names.any(|name| name.eq_ignore_ascii_case(wanted))
    };
    let is_column = (shapes(layers).iter()).any(|shape| shape.attributes.get(wanted).is_some());
    let is_found = |layer: &Drawing| {
        layer
            .shapes
            .iter()
            .any(|shape| is_named(&layer.source, shape))
    };
    if wanted.is_empty() || is_column || !layers.iter().any(is_found) {
        return false;
    }
    for Drawing { source, shapes, .. } in layers {
        shapes.retain(|shape| is_named(source, shape));
    }
    true
}

/// What a shape's other columns say of the unit of `own_key`. A column that is named for it goes first.
fn unit_columns<'a>(shape: &'a Shape, own_key: &str, is_given: bool) -> Vec<&'a str> {
    let values = |is_unit: &dyn Fn(&str, &str) -> bool| {
        let found = shape
            .attributes
            .iter()
            .filter(|(key, value)| !value.is_empty() && is_unit(key, value));
        Vec::from_iter(found.map(|(_, value)| value))
    };
    let named = values(&|key, _| {
        let key = squashed(key);
        is_among(key.strip_prefix(own_key).unwrap_or(&key), UNIT_KEYS)
    });
    if !named.is_empty() {
        return named;
    }
    let others = values(&|key, value| {
        let is_named_so = has_word(key, UNIT_KEYS) || squashed(key).starts_with("unitof");
        let is_of_rates = !has_word(
            key,
            "area size length width speed price cost management mgmt soil map id",
        );
        // Two letters, such as "GA", are more likely a code.
        let is_spelt_so = squashed(value).len() > 2
            && !value.eq_ignore_ascii_case("iso")
            && Unit::named(value).is_some();
        value.starts_with(char::is_alphabetic) && (is_spelt_so || is_named_so && is_of_rates)
    });
    // Of several, each may be another product's.
    if is_given && others.len() > 1 {
        Vec::new()
    } else {
        others
    }
}

/// `wanted` names a column, a product or a layer. `stated` has columns and their units, from a file
/// beside the map.
pub fn draw(
    mut layers: Vec<Drawing>,
    wanted: &str,
    stated: &[(String, String)],
    reading: &mut Reading,
) -> Result<()> {
    let wanted = if keep_named(&mut layers, wanted.trim()) {
        ""
    } else {
        wanted
    };
    let shapes = shapes(&layers);
    if shapes.is_empty() {
        refuse!(
            File,
            "it holds no rate zones: a prescription needs polygons, each with its rate, or a grid"
        );
    }
    if (shapes.iter()).any(|shape| shape.attributes.get("role").is_some_and(is_finished_work)) {
        refuse!(
            File,
            "it records what was sprayed, and as a prescription would dose that twice: give the job's plan.json to replan"
        );
    }
    let numbering = column::numbering_zones(&shapes)
        .filter(|_| wanted.is_empty() && matches!(reading.canvas.meaning, Meaning::Zones(_)));
    let column = column::choose(&shapes, numbering.unwrap_or(wanted), &mut reading.warnings)?;
    reading.column.clone_from(&column);
    let (own_key, name) = (squashed(&column), Name::of(&column));
    // A shapefile cuts a name off after ten or eleven letters.
    let is_own = |key: &str| {
        squashed(key) == own_key || column.len() >= 10 && squashed(key).starts_with(&own_key)
    };
    let own_units = stated.iter().filter(|(key, _)| is_own(key)).take(100);
    let statements = Vec::from_iter(own_units.map(|(_, unit)| ("its metadata", unit.as_str())));

    let (mut notes, mut points, mut products) = (Notes::default(), Vec::new(), BTreeSet::new());
    for layer in &layers {
        reading.warnings.extend_from_slice(&layer.warnings);
        for shape in &layer.shapes {
            let Some(value) = shape.attributes.get(&column) else {
                let [lon, lat] = shape.points().next().unwrap_or_default();
                if shape.areas.is_empty() {
                    points.push((LatLon::new(lat, lon), f64::NAN));
                    continue;
                }
                let subject = format_args!("the polygon at {}", LatLon::new(lat, lon));
                notes.add(
                    subject,
                    &format!("has no {}, and was ignored", quoted(&column)),
                );
                continue;
            };
            let rate_l_ha = || rate_of(shape, (&column, &name, value), &statements, &reading.units);
            for &[lon, lat] in &shape.pins {
                points.push((LatLon::new(lat, lon), rate_l_ha()?));
                products.extend(product_of(shape));
            }
            for rings in &shape.areas {
                let positions = |ring: &Ring| {
                    ring.iter()
                        .map(|&[lon, lat]| LatLon::new(lat, lon))
                        .collect()
                };
                let rings: Vec<_> = rings.iter().map(positions).collect();
                if reading.canvas.fill(&rings, rate_l_ha)? && rate_l_ha()? > 0.0 {
                    products.extend(product_of(shape));
                    reading.layers.insert(name_of(&layer.source).into());
                }
            }
        }
    }
    if products.len() > 1 {
        return Err(several_products(products));
    }
    if !points.is_empty() {
        points::draw(&points, &mut reading.canvas)?;
    }
    reading.warnings.extend(notes.into_warnings());
    Ok(())
}

/// The rate that a shape's value in a column stands for, by all that is stated of its unit.
pub fn rate_of(
    shape: &Shape,
    (column, name, value): (&str, &Name, &str),
    statements: &[(&str, &str)],
    units: &Units,
) -> Result<f64> {
    let Some((number, unit)) = number_and_unit(value) else {
        refuse!(
            File,
            "its {} is {}, which is no plain number",
            quoted(column),
            quoted(value)
        );
    };
    let own = unit_columns(shape, &squashed(column), units.is_given()).into_iter();
    let own = own
        .map(|unit| ("its unit column", unit))
        .chain([("its rate", unit)]);
    Ok(number * units.l_ha(name, &Vec::from_iter(statements.iter().copied().chain(own)))?)
}

pub fn several_products(names: BTreeSet<impl AsRef<str>>) -> crate::Error {
    ErrorKind::File.because(format!(
        "it has maps of several products for this field: give --rate-column (prescription_column) one of {}",
        column::listed(&Vec::from_iter(names))
    ))
}
