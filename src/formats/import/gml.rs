//! GML 2 and 3, as WFS services and GIS programs write it.

use roxmltree::Node;

use super::crs::is_north_first;
use super::curves::{along_arcs, circle_through};
use super::drawing::{Axes, Drawing, Group, Ring, Shape};
use super::hints::{Hints, Limits};
use super::notes::Notes;
use super::number::length_m;
use super::xml::{self, attribute, children, content, error_at, is};
use crate::Result;
use crate::error::refuse;
use crate::formats::text::quoted;

const MEMBERS: &str = "featureMember featureMembers member hasMember";
const AREAS: &str = "Polygon PolygonPatch Rectangle Triangle";
const LINES: &str = "LineString Curve CompositeCurve OrientableCurve LinearRing Ring";
const POINTS: &str = "Point ElevatedPoint";
/// A file has one, or a few if a service joined several layers.
const MOST_SYSTEMS: usize = 16;

/// A drawing for each coordinate system.
pub fn read(text: &str, hints: &Hints) -> Result<Vec<Drawing>> {
    xml::with_root(text, hints.limits, |root| {
        let mut reader = Reader {
            limits: hints.limits,
            vertices: 0,
            notes: Notes::default(),
        };
        let usual_system = root
            .descendants()
            .find_map(|node| attribute(node, "srsName"));
        let mut layers: Vec<(Option<&str>, Drawing)> = Vec::new();
        let mut rest = Drawing::default();
        for feature in features(root) {
            let mut shape = Shape::with(
                attributes(feature, hints.limits),
                hints.limits,
                &mut rest.warnings,
            );
            Group::named(feature.tag_name().name()).take(&mut shape);
            let mut geometries = Vec::new();
            find_geometries(feature, &mut geometries);
            // Beside an outline, a point is a label, and may be in another system.
            if !geometries.iter().all(|&node| is_any(node, POINTS)) {
                geometries.retain(|&node| !is_any(node, POINTS));
            }
            let own_system = |node: &Node<'_, '_>| inherited(*node, "srsName").map(str::to_owned);
            let Some(&first) = geometries.first() else {
                let remark = "has no geometry of its own, and was left out";
                reader.notes.add(shape.title(), remark);
                continue;
            };
            for geometry in &geometries {
                if own_system(geometry) != own_system(&first) {
                    let cause = "a feature's geometries are in two coordinate systems";
                    return Err(error_at(*geometry, cause));
                }
                reader.add_geometry(*geometry, &mut shape)?;
            }
            let mut envelopes = children(feature, "boundedBy").flat_map(|own| own.children());
            let system = inherited(first, "srsName")
                .or_else(|| envelopes.find_map(|node| attribute(node, "srsName")))
                .or(usual_system);
            if !layers.iter().any(|(known, _)| *known == system) {
                if layers.len() == MOST_SYSTEMS {
                    refuse!(File, "it names more than {MOST_SYSTEMS} coordinate systems");
                }
                layers.push((system, drawing_in(system, hints)));
            }
            if let Some((_, drawing)) = layers.iter_mut().find(|(known, _)| *known == system) {
                drawing.add(shape);
            }
        }
        let count = |key| attribute(root, key).and_then(|count| count.parse::<u64>().ok());
        let counts = count("numberMatched").zip(count("numberReturned"));
        if attribute(root, "next").is_some() || counts.is_some_and(|(all, got)| all > got) {
            rest.warn_of_missing_pages();
        }
        rest.warnings.extend(reader.notes.into_warnings());
        Ok(layers
            .into_iter()
            .map(|(_, own)| own)
            .chain([rest])
            .collect())
    })
}

fn is_any(node: Node, names: &str) -> bool {
    names.split(' ').any(|name| is(node, name))
}

fn inherited<'a>(node: Node<'a, '_>, key: &str) -> Option<&'a str> {
    node.ancestors().find_map(|node| attribute(node, key))
}

/// The members of a collection and of the collections in it. Anything else is one feature.
fn features<'a, 'text>(node: Node<'a, 'text>) -> Vec<Node<'a, 'text>> {
    let wrappers = node.children().filter(|&child| is_any(child, MEMBERS));
    let members: Vec<_> = (wrappers.flat_map(|wrapper| wrapper.children()))
        .filter(Node::is_element)
        .collect();
    if members.is_empty() && !is(node, "FeatureCollection") {
        return vec![node];
    }
    members.into_iter().flat_map(features).collect()
}

fn attributes<'a>(
    feature: Node<'a, '_>,
    limits: Limits,
) -> impl Iterator<Item = (&'a str, String)> {
    (feature
        .children()
        .map(|node| (node.tag_name().name(), node)))
    .filter(move |(key, node)| limits.keeps_attribute(key) && node.first_element_child().is_none())
    .map(|(key, node)| {
        let unit = attribute(node, "uom").unwrap_or_default();
        (key, content(node).trim().to_owned() + unit)
    })
}

fn find_geometries<'a, 'text>(node: Node<'a, 'text>, found: &mut Vec<Node<'a, 'text>>) {
    // An application's own attribute may be called "point" or "polygon" too.
    let has_parts = node.first_element_child().is_some();
    let is_a_wrapper = node.tag_name().name().starts_with(char::is_lowercase)
        && node
            .children()
            .any(|child| is_any(child, AREAS) || is_any(child, POINTS));
    if has_parts && !is_a_wrapper && [AREAS, LINES, POINTS].iter().any(|all| is_any(node, all)) {
        found.push(node);
    } else if !is(node, "boundedBy") {
        (node.children().filter(Node::is_element)).for_each(|own| find_geometries(own, found));
    }
}

/// A URN or an OGC address means EPSG's own order of axes. The short `EPSG:4326` means east first.
fn drawing_in(system: Option<&str>, hints: &Hints) -> Drawing {
    let Some(system) = system else {
        return Drawing::default();
    };
    // Of a compound system, the first part is the horizontal one.
    let horizontal = system.split(",crs:").nth(1);
    let name = horizontal
        .unwrap_or(system)
        .split('+')
        .next()
        .unwrap_or(system);
    // The German cadastre has names of its own.
    let zone = (name.split_once("adv:crs:ETRS89_UTM")).and_then(|(_, rest)| rest.get(..2));
    let name = zone.map_or(name.to_owned(), |zone| format!("EPSG:258{zone}"));
    let code = name
        .rsplit([':', '/', '#'])
        .next()
        .and_then(|code| code.parse().ok());
    let is_north_first = code.is_some_and(is_north_first);
    let is_official = system.to_lowercase().starts_with("urn:") || system.contains("/def/crs");
    let mut drawing = Drawing::new(
        vec![],
        Axes::with_north_first(is_north_first && is_official),
    );
    if is_north_first && !is_official && hints.axes.is_none() {
        drawing.warnings.push(format!(
            "{} was read east first, but services differ: if the field is out of place, give --axes lat-lon (field_axes)",
            quoted(system)
        ));
    }
    drawing.crs = Some(name);
    drawing
}

struct Reader {
    limits: Limits,
    vertices: usize,
    notes: Notes,
}

impl Reader {
    fn add_geometry(&mut self, node: Node, shape: &mut Shape) -> Result<()> {
        let mut parts = node.descendants();
        if let Some(circle) = parts.find(|&part| is(part, "CircleByCenterPoint")) {
            let radius = children(circle, "radius").next();
            let with_unit = |own| content(own) + attribute(own, "uom").unwrap_or_default();
            let radius = radius.map(with_unit).unwrap_or_default();
            shape.size.radius_m = length_m(&radius.replace("[nmi_i]", "nm"), 1.0);
            shape.pins.extend(self.points(circle)?);
        } else if is_any(node, AREAS) {
            let mut rings = Vec::new();
            for sides in ["exterior outerBoundaryIs", "interior innerBoundaryIs"] {
                for side in node.children().filter(|&child| is_any(child, sides)) {
                    rings.push(self.points(side)?);
                }
                if rings.first().is_none_or(Vec::is_empty) {
                    return Err(error_at(node, "a polygon has no outer ring"));
                }
            }
            shape.areas.push(rings);
        } else if is_any(node, POINTS) {
            shape.pins.extend(self.points(node)?);
        } else {
            shape.paths.push(self.points(node)?);
        }
        Ok(())
    }

    /// All the positions in an element, in the order in which they are passed.
    fn points(&mut self, node: Node) -> Result<Ring> {
        if is_any(node, "posList pos coordinates coord") {
            return self.listed(node);
        }
        if attribute(node, "href").is_some() && node.first_element_child().is_none() {
            let cause = "a part of a geometry is only linked to, and links are not followed";
            return Err(error_at(node, cause));
        }
        if is_any(
            node,
            "ArcByCenterPoint ArcByBulge ArcStringByBulge CubicSpline BSpline Bezier",
        ) {
            let kind = node.tag_name().name();
            let cause = format!("the curve {kind} is not read: export it with straight edges");
            return Err(error_at(node, cause));
        }
        let mut points = Vec::new();
        for child in node.children().filter(Node::is_element) {
            points.extend(self.points(child)?);
        }
        if is_any(node, "Arc ArcString Circle") {
            if is(node, "Circle")
                && let [first, second, third] = points[..]
            {
                points = circle_through([first, second, third]);
                self.count(points.len())?;
            } else if points.len() % 2 == 1 {
                let counted = along_arcs(&points).map(|at| self.count(1).map(|()| at));
                points = counted.collect::<Result<_>>()?;
            } else {
                return Err(error_at(node, "an arc needs three points"));
            }
        }
        if attribute(node, "orientation") == Some("-") {
            points.reverse();
        }
        Ok(points)
    }

    fn count(&mut self, vertices: usize) -> Result<()> {
        self.vertices += vertices;
        self.limits.check_vertices(self.vertices)
    }

    fn listed(&mut self, node: Node) -> Result<Ring> {
        let mut text = content(node);
        let mut dimension = (inherited(node, "srsDimension").or(attribute(node, "dimension")))
            .and_then(|count| count.parse().ok());
        if is(node, "coord") {
            let parts = node.children().filter(Node::is_element).map(content);
            text = parts.collect::<Vec<_>>().join(" ");
        } else if is(node, "coordinates") {
            let mark = |key, usual| {
                node.attribute(key)
                    .and_then(|own| own.chars().next())
                    .unwrap_or(usual)
            };
            let (within, between) = (mark("cs", ','), mark("ts", ' '));
            let is_between = |letter: char| letter == between || letter == '\n';
            let mut tuples = text.trim().split(is_between);
            let count = tuples
                .next()
                .map(|tuple| tuple.split(within).filter(|own| !own.is_empty()).count());
            dimension = count.filter(|&count| count > 1).or(dimension);
            text = text
                .replace([within, between], " ")
                .replace(mark("decimal", '.'), ".");
        }
        let count = text.split_whitespace().count();
        let stated = attribute(node, "count").and_then(|own| count.checked_div(own.parse().ok()?));
        let dimension = match dimension.or(stated) {
            _ if is_any(node, "pos coord") => count,
            dimension => dimension.unwrap_or(2),
        };
        if count == 0 {
            return Ok(Vec::new());
        }
        if !(2..=4).contains(&dimension) || !count.is_multiple_of(dimension) {
            let cause = format!("{count} numbers make no positions of {dimension} each");
            return Err(error_at(node, cause));
        }
        self.count(count / dimension)?;
        let number = |word: &str| {
            (word.parse()).map_err(|_| error_at(node, format!("{} is no coordinate", quoted(word))))
        };
        let numbers: Vec<f64> = text.split_whitespace().map(number).collect::<Result<_>>()?;
        Ok(numbers
            .chunks_exact(dimension)
            .map(|at| [at[0], at[1]])
            .collect())
    }
}
