//! A job's spots on the map, with a ring round each that lacks its dose.

use std::fmt::{self, Formatter};

use super::escape_xml;
use super::hazards::draw_shape;
use super::view::View;
use crate::geometry::Frame;
use crate::{Plan, Shape};

pub const SPOT: &str = r##"fill="#1b5e20" stroke="#1b5e20" stroke-width="0.6""##;
pub const MISSED: &str = r##"fill="none" stroke="#b2182b" stroke-width="1.8""##;
/// In pixels.
const RING_RADIUS: f64 = 7.0;

pub fn draw(out: &mut Formatter, view: &View, plan: &Plan) -> fmt::Result {
    let spots = &plan.field.spots;
    if spots.is_empty() {
        return Ok(());
    }
    writeln!(out, r#"<g id="spots" {SPOT}>"#)?;
    for spot in spots {
        let radius_m = if matches!(spot.shape, Shape::Area(_)) {
            0.0
        } else {
            spot.radius_m
        };
        draw_shape(out, view, &spot.shape, radius_m)?;
    }
    writeln!(out, r#"</g><g id="missed-spots" {MISSED}>"#)?;
    let frame = Frame::new(plan.origin);
    for (index, spot) in plan
        .missed_spots
        .iter()
        .filter_map(|&it| Some((it, spots.get(it)?)))
    {
        if let Some(at) = spot.centre(frame).map(|at| view.place(frame.to_wgs84(at))) {
            let label = escape_xml(&spot.label(index));
            writeln!(
                out,
                r#"<circle cx="{:.1}" cy="{:.1}" r="{RING_RADIUS}"><title>{label}</title></circle>"#,
                at.x, at.y
            )?;
        }
    }
    writeln!(out, "</g>")
}
