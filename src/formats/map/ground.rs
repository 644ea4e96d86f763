//! The map's lower layers: plots, holes, zones, and what is explored, thinly seen or unreachable.

use std::fmt::{self, Formatter};

use geo::Rect;

use super::rates;
use super::relief::Relief;
use super::view::{View, line_through};
use crate::geometry::{Point, distance_m};
use crate::{LatLon, Pass, Plan, Plot, Strip};

// Each kind of ground differs in pattern or lightness too, so the map reads in grey.
pub const FIELD: &str = r##"fill="#f4f1d9" stroke="#5c5a3a" stroke-width="1.2""##;
const EDGE: &str = r##"fill="none" stroke="#5c5a3a" stroke-width="1.2""##;
pub const EXPLORED: &str = r##"fill="#c3cdbb""##;
pub const THIN: &str = r##"fill="#e9a23b" fill-opacity="0.45""##;
pub const ONE_PASS: &str = r##"fill="#8fa383" fill-opacity="0.3""##;
pub const TWO_PASSES: &str = r##"fill="#8fa383" fill-opacity="0.51""##;
pub const HOLE: &str = r##"fill="url(#dots)" stroke="#46637a" stroke-width="1.2""##;
pub const NO_FLY: &str = r##"fill="url(#stripes)" stroke="#b2182b" stroke-width="1.6""##;
pub const UNREACHABLE: &str = r##"fill="url(#crosses)" stroke="#222" stroke-width="0.8""##;
pub const GEOFENCE: &str =
    r##"fill="none" stroke="#222" stroke-width="1.8" stroke-dasharray="12 4 2 4""##;

pub const PATTERNS: &str = r##"<defs>
<pattern id="dots" width="7" height="7" patternUnits="userSpaceOnUse"><rect width="7" height="7" fill="#dce9f2"/><circle cx="3.5" cy="3.5" r="0.9" fill="#46637a"/></pattern>
<pattern id="stripes" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="8" height="8" fill="#fbe3e3"/><path d="M4 0V8" stroke="#b2182b" stroke-width="1.5"/></pattern>
<pattern id="crosses" width="7" height="7" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="7" height="7" fill="#f0e442"/><path d="M3.5 0V7M0 3.5H7" stroke="#222" stroke-width="0.7"/></pattern>
<pattern id="waves" width="12" height="8" patternUnits="userSpaceOnUse"><rect width="12" height="8" fill="#c2a5cf" fill-opacity="0.25"/><path d="M0 4q3 -4 6 0t6 0" fill="none" stroke="#762a83" stroke-width="0.8"/></pattern>
</defs>
"##;

/// What is drawn on the plots, and needs a line in the key.
pub struct Shading<'a> {
    pub explored: &'a [Strip],
    pub thin: Vec<Rect>,
    pub rates: Vec<rates::Layer>,
    pub relief: Option<Relief>,
}

pub fn draw(out: &mut Formatter, view: &View, plan: &Plan, shading: &Shading) -> fmt::Result {
    let Shading {
        explored,
        thin,
        rates,
        relief,
    } = shading;
    let field = &plan.field;
    let holes = field.plots.iter().flat_map(|plot| &plot.holes);
    draw_plots(out, view, "field", FIELD, &field.plots)?;
    if plan.is_spraying() {
        rates::draw(out, view, rates)?;
    } else if plan.settings.cross_hatch {
        for (id, pass) in [("explored", Pass::First), ("explored-across", Pass::Second)] {
            let strips = explored.iter().filter(|strip| strip.pass.serves(pass));
            draw_strips(out, view, id, ONE_PASS, strips)?;
        }
    } else if !explored.is_empty() {
        draw_strips(out, view, "explored", EXPLORED, explored.iter())?;
    }
    if !thin.is_empty() {
        draw_thin(out, view, thin)?;
    }
    relief.iter().try_for_each(|relief| relief.draw(out))?;
    if !explored.is_empty() || !thin.is_empty() {
        draw_plots(out, view, "edges", EDGE, &field.plots)?;
    }
    draw_plots(out, view, "unreachable", UNREACHABLE, &plan.unreachable)?;
    draw_rings(out, view, "holes", HOLE, holes)?;
    draw_rings(out, view, "no-fly", NO_FLY, field.no_fly.iter())?;
    draw_rings(out, view, "geofence", GEOFENCE, [&field.geofence])
}

fn draw_plots(
    out: &mut Formatter,
    view: &View,
    id: &str,
    style: &str,
    plots: &[Plot],
) -> fmt::Result {
    writeln!(out, r#"<g id="{id}" {style} fill-rule="evenodd">"#)?;
    for plot in plots {
        write!(out, r#"<path d=""#)?;
        for ring in [&plot.boundary].into_iter().chain(&plot.holes) {
            write_ring(out, view, ring)?;
        }
        writeln!(out, r#""/>"#)?;
    }
    writeln!(out, "</g>")
}

fn draw_rings<'a>(
    out: &mut Formatter,
    view: &View,
    id: &str,
    style: &str,
    rings: impl IntoIterator<Item = &'a Vec<LatLon>>,
) -> fmt::Result {
    writeln!(out, r#"<g id="{id}" {style}>"#)?;
    for ring in rings.into_iter().filter(|ring| !ring.is_empty()) {
        write!(out, r#"<path d=""#)?;
        write_ring(out, view, ring)?;
        writeln!(out, r#""/>"#)?;
    }
    writeln!(out, "</g>")
}

pub fn write_ring(out: &mut Formatter, view: &View, ring: &[LatLon]) -> fmt::Result {
    let close = if ring.is_empty() { "" } else { "z" };
    let corners = ring.iter().map(|&at| view.place(at));
    write!(out, "{}{close}", line_through(corners))
}

fn draw_thin(out: &mut Formatter, view: &View, rows: &[Rect]) -> fmt::Result {
    write!(out, r##"<path id="thin" {THIN} d=""##)?;
    for row in rows {
        let corners = row.to_lines().map(|side| view.place_local(side.start));
        write!(out, "{}z", line_through(corners.into_iter()))?;
    }
    writeln!(out, r#""/>"#)
}

/// One path for all, so that no seam shows between neighbours.
pub fn draw_strips<'a>(
    out: &mut Formatter,
    view: &View,
    id: &str,
    style: &str,
    strips: impl Iterator<Item = &'a Strip>,
) -> fmt::Result {
    write!(out, r##"<path id="{id}" {style} d=""##)?;
    for strip in strips {
        let (from, to) = (view.place(strip.from), view.place(strip.to));
        let per_m = (to - from) / distance_m(from, to).max(1e-9) * view.pixels_per_m;
        let along = per_m * strip.photo_spacing_m / 2.0;
        let across = Point::from((-per_m.y, per_m.x)) * strip.width_m / 2.0;
        let (back, front) = (from - along, to + along);
        let corners = [back - across, front - across, front + across, back + across];
        write!(out, "{}z", line_through(corners.into_iter()))?;
    }
    writeln!(out, r#""/>"#)
}
