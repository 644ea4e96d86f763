//! The map's flight: transits, survey legs, their direction, and where each UAV starts.

use std::fmt::{self, Formatter};

use super::view::{View, line_through};
use super::{Track, css_colour, escape_xml, is_crowded};
use crate::geometry::{Point, distance_m, heading_rad};
use crate::{Plan, Sortie, UavPlan};

pub const TRANSIT: &str = r#"stroke-width="1" stroke-dasharray="5 4""#;
/// Hundreds of transits at full strength would hide the field.
const FAINT_TRANSIT: &str = r#"stroke-width="0.5" stroke-dasharray="5 4" stroke-opacity="0.45""#;
pub const ARROW: &str = "M5 0L-4 4L-2 0L-4 -4z";
pub const HOME: &str = "M0 -9L9 0H6V7H-6V0H-9z";
pub const AIRBORNE: &str = "M0 -8L8 0L0 8L-8 0z";
pub const STOPPED: &str = "M-7 -4l3 -3l4 4l4 -4l3 3l-4 4l4 4l-3 3l-4 -4l-4 4l-3 -3l4 -4z";

const SHORTEST_LEG_WITH_ARROW: f64 = 28.0;
const ARROWS_APART: f64 = 26.0;

/// Every transit lies below every survey leg.
pub fn draw_planned(out: &mut Formatter, view: &View, plan: &Plan) -> fmt::Result {
    let width = lane_width(view, plan);
    let survey = format!(r#"stroke-width="{width:.1}" stroke-linecap="round""#);
    let transit = if is_crowded(plan) {
        FAINT_TRANSIT
    } else {
        TRANSIT
    };
    let mut arrows = Vec::new();
    for (is_survey, layer, style) in [(false, "transit", transit), (true, "survey", &survey)] {
        for (index, uav) in plan.uavs.iter().enumerate() {
            let (id, colour) = (escape_xml(&uav.id), css_colour(index));
            let legs = legs_of(uav, is_survey, view);
            write!(
                out,
                r#"<g id="{layer}-{id}" fill="{colour}"><path fill="none" stroke="{colour}" {style} d=""#
            )?;
            for leg in &legs {
                write!(out, "{}", line_through(leg.iter().copied()))?;
            }
            writeln!(out, r#""/>"#)?;
            if is_survey || !is_crowded(plan) {
                draw_arrows(out, &legs, if is_survey { 1.15 } else { 0.85 }, &mut arrows)?;
            }
            writeln!(out, "</g>")?;
        }
    }
    Ok(())
}

pub fn draw_flown(out: &mut Formatter, view: &View, plan: &Plan, tracks: &[Track]) -> fmt::Result {
    let width = lane_width(view, plan).min(1.6);
    for (index, uav) in plan.uavs.iter().enumerate() {
        for (_, track) in tracks.iter().filter(|(id, _)| *id == uav.id) {
            let (line, colour) = (
                line_through(track.iter().map(|&at| view.place(at))),
                css_colour(index),
            );
            writeln!(
                out,
                r#"<path class="track" fill="none" stroke="{colour}" stroke-width="{width:.1}" d="{line}"/>"#
            )?;
        }
    }
    Ok(())
}

fn lane_width(view: &View, plan: &Plan) -> f64 {
    (0.4 * plan.lane_spacing_m * view.pixels_per_m).clamp(0.4, 2.6)
}

fn legs_of(uav: &UavPlan, is_survey: bool, view: &View) -> Vec<[Point; 2]> {
    let legs = uav.sorties.iter().flat_map(Sortie::legs);
    legs.filter(|leg| leg.start.survey == is_survey)
        .map(|leg| [leg.start, leg.end].map(|end| view.place(end.position())))
        .filter(|[from, to]| from != to)
        .collect()
}

/// An arrow on each leg that has room for one. It is off the middle, so that neighbours stagger.
fn draw_arrows(
    out: &mut Formatter,
    legs: &[[Point; 2]],
    scale: f64,
    drawn: &mut Vec<Point>,
) -> fmt::Result {
    for &[from, to] in legs {
        let at = from + (to - from) * 0.35;
        let is_free = |&other: &Point| distance_m(at, other) > ARROWS_APART;
        if distance_m(from, to) > SHORTEST_LEG_WITH_ARROW && drawn.iter().all(is_free) {
            drawn.push(at);
            let (Point { x, y }, turn_deg) = (at, heading_rad(to - from).to_degrees());
            writeln!(
                out,
                r#"<path class="arrow" d="{ARROW}" transform="translate({x:.1} {y:.1})rotate({turn_deg:.0})scale({scale})"/>"#
            )?;
        }
    }
    Ok(())
}

pub fn draw_starts(
    out: &mut Formatter,
    view: &View,
    plan: &Plan,
    shows_routes: bool,
) -> fmt::Result {
    writeln!(out, r##"<g id="homes" stroke="#fff" stroke-width="0.6">"##)?;
    for (index, uav) in plan.uavs.iter().enumerate() {
        let airborne = uav
            .sorties
            .first()
            .filter(|first| shows_routes && first.starts_airborne());
        let start = airborne.and_then(|sortie| sortie.waypoints.first());
        let start = start.map(|waypoint| (AIRBORNE, waypoint.position()));
        for (shape, position) in start
            .into_iter()
            .chain(uav.stopped_at.map(|it| (STOPPED, it)))
            .chain(uav.pads().into_iter().map(|pad| (HOME, pad)))
        {
            let (Point { x, y }, colour) = (view.place(position), css_colour(index));
            let id = escape_xml(&uav.id);
            writeln!(
                out,
                r#"<path d="{shape}" fill="{colour}" transform="translate({x:.1} {y:.1})"><title>{id}: {position}</title></path>"#
            )?;
        }
    }
    writeln!(out, "</g>")
}
