//! KML, as Google Earth, GIS programs, guidance systems and DJI Pilot 2 write it.

use roxmltree::Node;

use super::drawing::{Axes, Drawing, Group, NOWHERE, Ring, Shape};
use super::hints::Limits;
use super::notes::Notes;
use super::size::is_of_size;
use super::walk;
use super::xml::{self, attribute, children, content, is, name_of};
use crate::Result;
use crate::formats::text::{error_on_line, line_at, quoted, squashed};

pub fn read(text: &str, limits: Limits) -> Result<Drawing> {
    // A vertex has one or two commas.
    limits.check_vertices(text.bytes().filter(|&byte| byte == b',').count() / 2)?;
    xml::with_root(text, limits, |root| {
        let (mut drawing, mut notes) = (Drawing::new(Vec::new(), Axes::LonLat), Notes::default());
        add_features(root, limits, &mut drawing, &mut notes)?;
        drawing.warnings.extend(notes.into_warnings());
        if root.descendants().any(|node| is(node, "templateType")) {
            keep_dji_areas(&mut drawing);
        }
        Ok(drawing)
    })
}

fn add_features(
    node: Node,
    limits: Limits,
    drawing: &mut Drawing,
    notes: &mut Notes,
) -> Result<()> {
    if is(node, "Placemark") {
        let described = |own| {
            let (text, key) = (content(own), "description".to_owned());
            let mut rows = table_rows(&text);
            if limits != Limits::RateMap {
                rows.retain(|(key, _)| is_of_size(&squashed(key)) && squashed(key) != "name");
                rows.push((key, text));
            }
            rows
        };
        let own = attributes(node)
            .into_iter()
            .map(|(key, value)| (key.to_owned(), value));
        let all = own.chain(children(node, "description").flat_map(described));
        let mut shape = Shape::with(all, limits, &mut drawing.warnings);
        add_geometry(node, &mut shape)?;
        drawing.add(shape);
    } else if is(node, "NetworkLink") {
        let target = node.descendants().find(|&part| is(part, "href"));
        let target = quoted(&target.map_or_else(|| name_of(node), content));
        let remark = "was not followed";
        notes.add(format_args!("the link to {target}"), remark);
        drawing.why_no_field = Some(
            "it only links to another file, and links are not followed; save the polygons themselves",
        );
    } else if is(node, "GroundOverlay") {
        let picture = quoted(&name_of(node));
        notes.add(format_args!("the picture {picture}"), "was ignored");
    } else {
        let first = drawing.shapes.len();
        for child in node.children().filter(Node::is_element) {
            add_features(child, limits, drawing, notes)?;
        }
        // Google Earth keeps a file that was opened in it as a Document within the user's own.
        let is_inner = node
            .parent_element()
            .is_some_and(|parent| !is(parent, "kml"));
        if is(node, "Folder") || is(node, "Document") && is_inner {
            let folder = Group::named(&name_of(node));
            let shapes = drawing.shapes[first..].iter_mut();
            shapes.for_each(|shape| folder.take(shape));
        }
    }
    Ok(())
}

/// A DJI Pilot 2 route has a polygon if it maps an area. Its points and lines are flight paths.
fn keep_dji_areas(drawing: &mut Drawing) {
    let count = drawing.shapes.len();
    drawing.shapes.retain(|shape| !shape.areas.is_empty());
    if drawing.shapes.len() < count {
        let warning = "the waypoints and corridors of this DJI route were ignored";
        drawing.warnings.push(warning.into());
    }
    drawing.why_no_field =
        Some("this DJI route has waypoints or a corridor, and no area: save an area route");
}

fn attributes<'a>(placemark: Node<'a, '_>) -> Vec<(&'a str, String)> {
    let extended = children(placemark, "ExtendedData").flat_map(|data| data.descendants());
    let data = extended
        .filter(|&node| is(node, "Data") || is(node, "SimpleData"))
        .filter_map(|node| {
            let value = children(node, "value").next().unwrap_or(node);
            Some((attribute(node, "name")?, content(value)))
        });
    let name = children(placemark, "name").map(|name| ("name", content(name)));
    name.chain(data).collect()
}

/// The rows of two cells in an HTML table, where a GIS puts each attribute's name and value.
fn table_rows(html: &str) -> Vec<(String, String)> {
    let (mut rows, mut cells) = (Vec::new(), Vec::<String>::new());
    for (tag, text) in html.split('<').filter_map(|part| part.split_once('>')) {
        let name = tag.split_whitespace().next().unwrap_or_default();
        match name.to_lowercase().as_str() {
            "td" | "th" => cells.push(String::new()),
            "tr" | "/tr" | "/table" => {
                if let [key, value] = &std::mem::take(&mut cells)[..] {
                    rows.push((key.trim().trim_end_matches(':').into(), value.clone()));
                }
            }
            _ => {}
        }
        if let Some(cell) = cells.last_mut() {
            cell.push_str(&text.replace("&nbsp;", " "));
        }
    }
    rows
}

fn add_geometry(parent: Node, shape: &mut Shape) -> Result<()> {
    for node in parent.children() {
        if is(node, "MultiGeometry") {
            add_geometry(node, shape)?;
        } else if is(node, "Polygon") {
            let mut rings = rings_in(children(node, "outerBoundaryIs"))?;
            if rings.len() != 1 {
                return Err(xml::error_at(
                    node,
                    "a Polygon must have one outer boundary",
                ));
            }
            rings.extend(rings_in(children(node, "innerBoundaryIs"))?);
            shape.areas.push(rings);
        } else if is(node, "LinearRing") {
            shape.areas.push(rings_in([node])?);
        } else if is(node, "LineString") {
            shape.paths.extend(rings_in([node])?);
        } else if is(node, "Point") {
            let pin = rings_in([node]).ok().and_then(|rings| rings.concat().pop());
            shape.pins.push(pin.unwrap_or(NOWHERE));
        } else if is(node, "Track") {
            shape.paths.push(track(node)?);
        } else if is(node, "MultiTrack") {
            let segments: Result<Vec<_>> = children(node, "Track").map(track).collect();
            shape.paths.extend(walk::joined(segments?));
        } else if is(node, "Model") {
            shape.pins.push(NOWHERE);
        }
    }
    Ok(())
}

/// An empty `coord` stands for a time with no fix.
fn track(node: Node) -> Result<Ring> {
    let fixes = children(node, "coord").map(|fix| (fix, content(fix)));
    let pair = |(fix, text): (Node, String)| {
        let mut numbers = text
            .split([' ', '\t', '\n', ','])
            .filter(|part| !part.is_empty());
        let mut next = || numbers.next()?.parse().ok();
        let pair = next().zip(next()).map(<[f64; 2]>::from);
        pair.ok_or_else(|| {
            xml::error_at(
                fix,
                format!("{} is no longitude and latitude", quoted(&text)),
            )
        })
    };
    (fixes.filter(|(_, text)| !text.trim().is_empty()).map(pair)).collect()
}

fn rings_in<'a, 'text: 'a>(nodes: impl IntoIterator<Item = Node<'a, 'text>>) -> Result<Vec<Ring>> {
    let all = nodes.into_iter().flat_map(|node| node.descendants());
    all.filter(|&node| is(node, "coordinates"))
        .map(ring)
        .collect()
}

fn ring(coordinates: Node) -> Result<Ring> {
    let text = content(coordinates);
    // Tuples are parted by spaces, but some programs put spaces beside the commas too.
    let mut joined: String = text
        .split(',')
        .flat_map(|part| [part.trim(), ","])
        .collect();
    joined.pop();
    let pair = |tuple: &str| {
        let numbers: Option<Vec<f64>> =
            tuple.split(',').map(|number| number.parse().ok()).collect();
        if let Some([lon, lat] | [lon, lat, _]) = numbers.as_deref() {
            return Ok([*lon, *lat]);
        }
        let line = xml::line_of(coordinates) + line_at(&text, text.find(tuple).unwrap_or(0)) - 1;
        Err(error_on_line(
            line,
            format!("{} is no longitude,latitude", quoted(tuple)),
        ))
    };
    joined.split_whitespace().map(pair).collect()
}
