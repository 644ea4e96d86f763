//! Obstacles and sensitive ground on the map. They lie over the routes, so that a wire is not lost among lanes.

use std::fmt::{self, Formatter};

use super::escape_xml;
use super::ground::write_ring;
use super::view::{View, line_through};
use crate::geometry::Point;
use crate::{Obstacle, Plan, Shape};

pub const OBSTACLE: &str = r##"fill="#444" fill-opacity="0.55" stroke="#111" stroke-width="2.4""##;
pub const NEVER_OVERFLOWN: &str =
    r##"fill="#b2182b" fill-opacity="0.55" stroke="#b2182b" stroke-width="3.4""##;
pub const SENSITIVE: &str = r##"fill="url(#waves)" stroke="#762a83" stroke-width="1.6""##;
/// In pixels, so that a pole shows on a large field.
const SMALLEST_DOT: f64 = 3.0;

pub fn draw_sensitive(out: &mut Formatter, view: &View, plan: &Plan) -> fmt::Result {
    if plan.field.sensitive.is_empty() {
        return Ok(());
    }
    writeln!(out, r#"<g id="sensitive" {SENSITIVE}>"#)?;
    for shape in &plan.field.sensitive {
        draw_shape(out, view, shape, 0.0)?;
    }
    writeln!(out, "</g>")
}

pub fn draw_obstacles(out: &mut Formatter, view: &View, plan: &Plan) -> fmt::Result {
    if plan.field.obstacles.is_empty() {
        return Ok(());
    }
    writeln!(out, r#"<g id="obstacles" stroke-linecap="round">"#)?;
    for (index, obstacle) in plan.field.obstacles.iter().enumerate() {
        let style = obstacle.height_m.map_or(NEVER_OVERFLOWN, |_| OBSTACLE);
        let height = height_text(obstacle).unwrap_or("never overflown".into());
        let label = escape_xml(&obstacle.label(index));
        write!(out, "<g {style}><title>{label}, {height}</title>")?;
        draw_shape(out, view, &obstacle.shape, obstacle.radius_m)?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</g>")
}

pub fn height_text(obstacle: &Obstacle) -> Option<String> {
    obstacle.height_m.map(crate::formats::text::metres)
}

/// Places for an obstacle's label on the page, beside it, the nearest to the page's middle first.
pub fn label_places(obstacle: &Obstacle, view: &View) -> Vec<Point> {
    const STEPS: u32 = 8;
    let corners: Vec<_> = obstacle.shape.vertices().map(|at| view.place(at)).collect();
    let between = corners.array_windows().flat_map(|&[from, to]| {
        (1..STEPS).map(move |step| from + (to - from) * (f64::from(step) / f64::from(STEPS)))
    });
    let gap = Point::from((0.0, obstacle.radius_m * view.pixels_per_m + 14.0));
    let on_page =
        |at: &Point| (0.0..view.width).contains(&at.x) && (0.0..view.height).contains(&at.y);
    let mut places: Vec<_> = (between.chain(corners.iter().copied()))
        .flat_map(|at| [at - gap, at + gap])
        .filter(on_page)
        .collect();
    let off_centre = |at: &Point| (at.x - view.width / 2.0).hypot(at.y - view.height / 2.0);
    places.sort_by(|a, b| off_centre(a).total_cmp(&off_centre(b)));
    places
}

pub fn draw_shape(out: &mut Formatter, view: &View, shape: &Shape, radius_m: f64) -> fmt::Result {
    let radius = radius_m * view.pixels_per_m;
    let outline = fmt::from_fn(|out| match shape {
        Shape::Area(plot) => ([&plot.boundary].into_iter().chain(&plot.holes))
            .try_for_each(|ring| write_ring(out, view, ring)),
        Shape::Line(line) => write!(
            out,
            "{}",
            line_through(line.iter().map(|&at| view.place(at)))
        ),
        Shape::Point(_) => Ok(()),
    });
    if let Shape::Point(at) = shape {
        let (Point { x, y }, radius) = (view.place(*at), radius.max(SMALLEST_DOT));
        return write!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}"/>"#);
    }
    if radius > 0.0 {
        let width = 2.0 * radius;
        write!(
            out,
            r#"<path d="{outline}" fill="none" stroke-opacity="0.4" stroke-width="{width:.1}"/>"#
        )?;
    }
    let fill = match shape {
        Shape::Area(_) => r#"fill-rule="evenodd""#,
        _ => r#"fill="none""#,
    };
    write!(out, r#"<path d="{outline}" {fill}/>"#)
}
