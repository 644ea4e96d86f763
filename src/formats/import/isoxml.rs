//! ISO 11783-10 task data, from tractor terminals and farm software: its partfields.

use roxmltree::Node;

use super::drawing::{Axes, Drawing, Ring, Shape};
use super::hints::Limits;
use super::nesting::nested;
use super::notes::Notes;
use super::role::Role;
use super::size::Size;
use super::xml::{self, attribute, children, error_at, is};
use crate::Result;
use crate::formats::text::{one_line, quoted};

/// Types of polygon (`PLN`). Treatment zones, the main field and headlands only divide a field.
const BOUNDARY: &str = "1";
const WATER_BUILDING_OBSTACLE: [&str; 3] = ["3", "4", "6"];
const ROAD: &str = "5";
const BUFFER_ZONE: &str = "11";
const WINDBREAK: &str = "12";
const DIVISIONS: [&str; 3] = ["2", "9", "10"];
/// Types of line string (`LSG`). Tramlines, sampling routes, guidance and drains are not in the way.
pub const EXTERIOR: &str = "1";
pub const INTERIOR: &str = "2";
const OBSTACLE_LINE: &str = "9";
const FLAT_LINES: [&str; 4] = ["3", "4", "5", "6"];
/// Types of point (`PNT`). The rest are gates, and references for guidance.
const OBSTACLE_POINT: &str = "5";
const FLAG_OTHER_STORAGE: [&str; 3] = ["1", "2", "4"];

/// A lorry's height.
const ROAD_HEIGHT_M: f64 = 4.5;

/// `read_external` gives the text of a file beside this one.
pub fn read(
    text: &str,
    limits: Limits,
    mut read_external: impl FnMut(&str) -> Result<String>,
) -> Result<Drawing> {
    let (mut shapes, mut notes) = (Vec::new(), Notes::default());
    let mut add = |field: Node| add_partfield(field, &mut shapes, &mut notes);
    xml::with_root(text, limits, |root| {
        for node in root.children() {
            if is(node, "PFD") {
                add(node)?;
            } else if let Some(name) = external_file(node, "PFD") {
                let add_all = |root: Node| children(root, "PFD").try_for_each(&mut add);
                read_external(&name)
                    .and_then(|text| xml::with_root(&text, limits, add_all))
                    .map_err(|error| error.at(name))?;
            }
        }
        Ok(())
    })?;
    Ok(Drawing {
        warnings: notes.into_warnings().collect(),
        why_no_field: Some("none of its partfields has a boundary"),
        ..Drawing::new(shapes, Axes::LatLon)
    })
}

/// An external file is named for the elements in it: `PFD00001`.
pub fn external_file(node: Node, element: &str) -> Option<String> {
    let name = attribute(node, "A")
        .filter(|_| is(node, "XFR"))?
        .to_uppercase();
    let is_plain = name.chars().all(|letter| letter.is_ascii_alphanumeric());
    (is_plain && name.starts_with(element)).then(|| format!("{name}.XML"))
}

fn add_partfield(field: Node, shapes: &mut Vec<Shape>, notes: &mut Notes) -> Result<()> {
    let name = ["C", "B", "A"]
        .iter()
        .filter_map(|key| attribute(field, key))
        .find(|name| !name.is_empty());
    let mut shape = Shape::named(name.unwrap_or_default());
    let mut obstacles = Vec::new();
    for polygon in children(field, "PLN") {
        let (outer, inner) = (rings(polygon, EXTERIOR)?, rings(polygon, INTERIOR)?);
        let kind = type_of(polygon);
        let is_solid = WATER_BUILDING_OBSTACLE.contains(&kind);
        let mut holes = Vec::new();
        match kind {
            BOUNDARY if outer.len() == 1 => shape.areas.push([outer, inner].concat()),
            BOUNDARY => {
                shape.areas.extend(nested(outer)?);
                holes = inner;
            }
            _ if outer.is_empty() && !DIVISIONS.contains(&kind) => holes = inner,
            // A hole cannot go round the field, as a buffer zone may.
            BUFFER_ZONE if inner.is_empty() => holes = outer,
            ROAD | BUFFER_ZONE | WINDBREAK => {
                obstacles.push(standing_area(polygon, nested([outer, inner].concat())?));
            }
            _ if is_solid => holes = outer,
            _ if DIVISIONS.contains(&kind) => {}
            _ => note_unused(polygon, "polygon", &shape, notes),
        }
        for node in children(polygon, "LSG").filter(|&own| type_of(own) == OBSTACLE_LINE) {
            match line(node)? {
                ring if is_solid && ring.len() > 2 => holes.push(ring),
                _ => obstacles.push(obstacle_line(node)?),
            }
        }
        obstacles.push(Shape {
            areas: holes.into_iter().map(|ring| vec![ring]).collect(),
            ..obstacle(polygon)
        });
    }
    let has_boundary = !shape.areas.is_empty();
    if !has_boundary {
        shape.areas = nested(rings(field, EXTERIOR)?)?;
    }
    for node in field.children() {
        match (type_of(node), is(node, "LSG"), is(node, "PNT")) {
            (INTERIOR, true, _) => obstacles.push(Shape {
                areas: vec![vec![line(node)?]],
                ..obstacle(node)
            }),
            (OBSTACLE_LINE, true, _) => obstacles.push(obstacle_line(node)?),
            (OBSTACLE_POINT, _, true) => obstacles.push(Shape {
                pins: vec![point(node)?],
                ..obstacle(node)
            }),
            (EXTERIOR, true, _) if !has_boundary => {}
            (kind, true, _) if !FLAT_LINES.contains(&kind) => {
                note_unused(node, "line", &shape, notes);
            }
            (kind, _, true) if FLAG_OTHER_STORAGE.contains(&kind) => {
                note_unused(node, "point", &shape, notes);
            }
            _ => {}
        }
    }
    if shape.areas.is_empty() {
        notes.add(shape.title(), "has no boundary and was left out");
    }
    shapes.push(shape);
    shapes.extend(obstacles);
    Ok(())
}

fn obstacle(node: Node) -> Shape {
    Shape {
        name: one_line(attribute(node, "B").unwrap_or_default(), 60),
        role: Role::Hole,
        ..Shape::default()
    }
}

/// Its attribute `C` is its width in millimetres.
fn obstacle_line(node: Node) -> Result<Shape> {
    let width_mm = attribute(node, "C").and_then(|text| text.parse::<u32>().ok());
    Ok(Shape {
        paths: vec![line(node)?],
        size: Size::of_radius(width_mm.map(|it| f64::from(it) / 2000.0)),
        ..obstacle(node)
    })
}

/// A road, a buffer zone or a windbreak. The format has no heights.
fn standing_area(polygon: Node, areas: Vec<Vec<Ring>>) -> Shape {
    let (kind, height_m) = match type_of(polygon) {
        ROAD => ("road", Some(ROAD_HEIGHT_M)),
        BUFFER_ZONE => ("buffer zone", Some(0.0)),
        _ => ("windbreak", None),
    };
    let name = Some(obstacle(polygon).name).filter(|name| !name.is_empty());
    Shape {
        name: name.unwrap_or(kind.into()),
        role: Role::Obstacle,
        areas,
        size: Size {
            height_m,
            ..Size::default()
        },
        ..Shape::default()
    }
}

fn note_unused(node: Node, kind: &str, field: &Shape, notes: &mut Notes) {
    let name = attribute(node, "B").filter(|name| !name.is_empty());
    let name = name.map_or_else(|| format!("of type {}", one_line(type_of(node), 9)), quoted);
    let subject = format_args!("the {kind} {name} in {}", field.title());
    notes.add(subject, "is not marked as an obstacle, and was ignored");
}

fn type_of<'a>(node: Node<'a, '_>) -> &'a str {
    attribute(node, "A").unwrap_or_default()
}

pub fn rings(parent: Node, kind: &str) -> Result<Vec<Ring>> {
    let lines = children(parent, "LSG").filter(|&line| type_of(line) == kind);
    lines.map(line).collect()
}

fn line(node: Node) -> Result<Ring> {
    children(node, "PNT").map(point).collect()
}

fn point(node: Node) -> Result<[f64; 2]> {
    if attribute(node, "J").is_some_and(|file| !file.is_empty()) {
        let advice = "these points are in a binary file, which is not read; export them as XML";
        return Err(error_at(node, advice));
    }
    let degrees = |key, meaning| {
        let text = attribute(node, key).unwrap_or_default();
        let number = text.replace(',', ".").parse();
        number.map_err(|_| error_at(node, format!("a point's {meaning} is {}", quoted(text))))
    };
    Ok([degrees("C", "latitude")?, degrees("D", "longitude")?])
}
