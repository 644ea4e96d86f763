//! GPX, from hand-held receivers and phones: tracks and routes, or else waypoints as corners.

use roxmltree::Node;

use super::drawing::{Axes, Drawing, Ring, Shape};
use super::hints::Limits;
use super::role::Role;
use super::walk;
use super::xml::{self, attribute, children, content, error_at, is, name_of};
use crate::Result;
use crate::formats::text::quoted;

pub fn read(text: &str, limits: Limits) -> Result<Drawing> {
    xml::with_root(text, limits, |root| {
        let mut drawing = Drawing::new(Vec::new(), Axes::LonLat);
        for node in root.children() {
            let (paths, pins) = if is(node, "trk") {
                let segments = children(node, "trkseg").map(|part| points(part, "trkpt"));
                (walk::joined(segments.collect::<Result<Vec<_>>>()?), vec![])
            } else if is(node, "rte") {
                (vec![points(node, "rtept")?], vec![])
            } else if is(node, "wpt") {
                (vec![], vec![point(node)?])
            } else {
                continue;
            };
            let kind = children(node, "type").map(|kind| ("type", content(kind)));
            // Garmin's alarm distance, in metres.
            let alarm = (children(node, "extensions").flat_map(|all| all.descendants()))
                .filter(|&part| is(part, "Proximity"))
                .map(|distance| ("radius", content(distance)));
            let remarks = ["desc", "cmt"]
                .into_iter()
                .flat_map(|key| children(node, key).map(move |text| (key, content(text))));
            let attributes = (kind.chain(alarm).chain(remarks)).chain([("name", name_of(node))]);
            let shape = Shape::described_by(attributes, &mut drawing.warnings);
            drawing.add(Shape {
                paths,
                pins,
                ..shape
            });
        }
        // In a file of zones, each waypoint is a mast.
        if limits == Limits::OfFields {
            join_waypoints(&mut drawing);
        }
        Ok(drawing)
    })
}

fn join_waypoints(drawing: &mut Drawing) {
    let is_corner = |shape: &Shape| shape.role == Role::Unmarked;
    let count = drawing.shapes.iter().filter(|own| is_corner(own)).count();
    if count >= 3 && drawing.shapes.iter().all(Shape::is_a_pin) {
        let corners = drawing.shapes.extract_if(.., |shape| is_corner(shape));
        let paths = vec![corners.flat_map(|shape| shape.pins).collect()];
        drawing.add(Shape {
            paths,
            ..Shape::default()
        });
        drawing.warnings.push(format!(
            "it has no track, so its {count} waypoints were joined in their order"
        ));
    }
}

fn points(parent: Node, name: &'static str) -> Result<Ring> {
    children(parent, name).map(point).collect()
}

fn point(node: Node) -> Result<[f64; 2]> {
    let degrees = |key| {
        let text = attribute(node, key).unwrap_or_default();
        let number = text.replace(',', ".").parse();
        number.map_err(|_| error_at(node, format!("a point's {key} is {}", quoted(text))))
    };
    Ok([degrees("lon")?, degrees("lat")?])
}
