//! GeoJSON: RFC 7946, and the 2008 version with its `crs` member. The zone files of ED-269
//! and ED-318 are built from the same parts.

use super::drawing::{Axes, Drawing, NOWHERE, Ring, Shape};
use super::geozone;
use super::hints::Limits;
use super::json::{Json, Members, Position, ring_of};
use crate::Result;
use crate::formats::text::{quoted, too_deep};
use crate::limits::MAX_NESTING;

pub fn read(document: Json, members: &Members, limits: Limits) -> Result<Drawing> {
    let mut drawing = Drawing::new(Vec::new(), Axes::LonLat);
    add_object(document, members, limits, &mut drawing, 0)?;
    Ok(drawing)
}

/// Web services often hand out a bare array of features.
pub fn read_array(document: Json, limits: Limits) -> Result<Drawing> {
    let mut drawing = Drawing::new(Vec::new(), Axes::LonLat);
    add_all(document, limits, &mut drawing, 0)?;
    Ok(drawing)
}

fn add_all(array: Json, limits: Limits, drawing: &mut Drawing, depth: usize) -> Result<()> {
    (array.elements()?.into_iter())
        .try_for_each(|object| add_object(object, &object.members()?, limits, drawing, depth + 1))
}

fn add_object(
    object: Json,
    members: &Members,
    limits: Limits,
    drawing: &mut Drawing,
    depth: usize,
) -> Result<()> {
    enter(object, members, drawing, depth)?;
    if let Some(&features) = members.get("features").or(members.get("uaszonelist")) {
        if is_one_page_of_more(members) {
            drawing.warn_of_missing_pages();
        }
        return add_all(features, limits, drawing, depth);
    }
    let mut attributes = match members.get("properties") {
        Some(properties) if !properties.is_array() => properties.members()?,
        // ED-269 has them beside the geometry.
        None if members.contains_key("geometry") && type_of(members) != "feature" => {
            members.clone()
        }
        _ => Members::new(),
    };
    if let Some(&id) = members.get("id") {
        attributes.entry("id".into()).or_insert(id);
    }
    let kept = attributes
        .iter()
        .filter(|(key, _)| limits.keeps_attribute(key));
    let texts = kept.map(|(key, &value)| (key, geozone::text_of(value)));
    let mut described = Shape::with(texts, limits, &mut drawing.warnings);
    geozone::describe(&mut described, &attributes);
    let geometry = match members.get("geometry") {
        Some(&geometry) => geometry,
        None if type_of(members) == "feature" => {
            let warning = "a feature with no geometry was left out".to_owned();
            if !drawing.warnings.contains(&warning) {
                drawing.warnings.push(warning);
            }
            return Ok(());
        }
        None => object,
    };
    for volume in geozone::volumes(geometry)? {
        let mut shape = described.clone();
        add_geometry(volume, &mut shape, drawing, depth + 1)?;
        drawing.add(shape);
    }
    Ok(())
}

/// As ArcGIS and OGC services say it.
fn is_one_page_of_more(members: &Members) -> bool {
    let count = |key| members.get(key).and_then(|count| count.number());
    let is_exceeded = members.get("exceededtransferlimit");
    is_exceeded.is_some_and(|flag| flag.text() == "true")
        || (count("numbermatched").zip(count("numberreturned"))).is_some_and(|(all, got)| all > got)
}

fn add_geometry(
    object: Json,
    shape: &mut Shape,
    drawing: &mut Drawing,
    depth: usize,
) -> Result<()> {
    let members = object.members()?;
    enter(object, &members, drawing, depth)?;
    geozone::describe_volume(shape, &members)?;
    if let Some(&projection) = members.get("horizontalprojection") {
        return add_geometry(projection, shape, drawing, depth + 1);
    }
    let pin = |numbers: Option<&Json>| {
        let position = numbers.and_then(|numbers| numbers.parse().ok());
        position.map_or(NOWHERE, |Position(pair)| pair)
    };
    let rings =
        |rings: Vec<Vec<Position>>| -> Vec<Ring> { rings.into_iter().map(ring_of).collect() };
    match (type_of(&members).as_str(), members.get("coordinates")) {
        ("polygon", Some(numbers)) => shape.areas.push(rings(numbers.parse()?)),
        ("multipolygon", Some(numbers)) => {
            shape
                .areas
                .extend(numbers.parse::<Vec<_>>()?.into_iter().map(rings));
        }
        ("linestring", Some(numbers)) => shape.paths.push(ring_of(numbers.parse()?)),
        ("multilinestring", Some(numbers)) => shape.paths.extend(rings(numbers.parse()?)),
        ("geometrycollection", _) => {
            if let Some(parts) = members.get("geometries") {
                for part in parts.elements()? {
                    add_geometry(part, shape, drawing, depth + 1)?;
                }
            }
        }
        ("point" | "circle", numbers) => shape.pins.push(pin(numbers.or(members.get("center")))),
        ("multipoint", Some(numbers)) => shape.pins.extend(ring_of(numbers.parse()?)),
        ("", _) if members.is_empty() => {}
        ("", _) => return Err(object.error("this is JSON but no GeoJSON: it has no \"type\"")),
        ("polygon" | "multipolygon" | "linestring" | "multilinestring" | "multipoint", None) => {
            return Err(object.error("a geometry has no \"coordinates\""));
        }
        ("featurecollection", _) => return Err(object.error("the collection has no \"features\"")),
        (other, _) => return Err(object.error(format!("{} is no GeoJSON type", quoted(other)))),
    }
    Ok(())
}

fn type_of(members: &Members) -> String {
    members
        .get("type")
        .map(|word| word.text().to_lowercase())
        .unwrap_or_default()
}

/// Checks the depth and notes the `crs`, which any object may have.
fn enter(object: Json, members: &Members, drawing: &mut Drawing, depth: usize) -> Result<()> {
    if depth > MAX_NESTING {
        return Err(too_deep(object.line()));
    }
    let Some(&crs) = members.get("crs") else {
        return Ok(());
    };
    let name = crs_name(crs).unwrap_or_else(|| crs.text());
    if *drawing.crs.get_or_insert_with(|| name.clone()) != name {
        return Err(crs.error("the file names two coordinate systems"));
    }
    Ok(())
}

fn crs_name(crs: Json) -> Option<String> {
    let properties = crs.members().ok()?.get("properties")?.members().ok()?;
    let name = ["name", "code", "href"]
        .iter()
        .find_map(|&key| properties.get(key))?;
    Some(name.text())
}
