//! Under the map: each sortie's height over the ground, along its way.

use std::fmt::{self, Formatter};

use super::view::line_through;
use super::{css_colour, escape_xml};
use crate::geometry::{Ground, Point};
use crate::{Plan, Sortie};

const PANEL_HEIGHT: f64 = 110.0;
const PLOT_HEIGHT: f64 = 76.0;
const MARGIN: f64 = 60.0;
const MOST_PANELS: usize = 48;

pub fn height(plan: &Plan) -> f64 {
    let sorties: usize = plan.uavs.iter().map(|uav| uav.sorties.len()).sum();
    sorties.min(MOST_PANELS) as f64 * PANEL_HEIGHT
}

/// From the point `corner` of the page leftwards and down.
pub fn draw(out: &mut Formatter, plan: &Plan, ground: &Ground, corner: Point) -> fmt::Result {
    let sorties = plan.uavs.iter().enumerate().flat_map(|(index, uav)| {
        (uav.sorties.iter().zip(1..)).map(move |(sortie, number)| (index, uav, sortie, number))
    });
    for ((index, uav, sortie, number), panel) in sorties.take(MOST_PANELS).zip(0..) {
        let (route, under) = lines(sortie, uav.pad_elevation_m(sortie).unwrap_or(0.0), ground);
        let heights_m = || route.iter().chain(&under).map(|at| at.y);
        let (low_m, high_m) = (
            heights_m().fold(f64::MAX, f64::min),
            heights_m().fold(f64::MIN, f64::max),
        );
        let (width, length_m) = (corner.x - 2.0 * MARGIN, sortie.length_m());
        let place = |at: &Point| Point {
            x: at.x / length_m.max(1.0) * width,
            y: (high_m - at.y) / (high_m - low_m).max(1.0) * PLOT_HEIGHT,
        };
        let (top, id, km) = (
            corner.y + f64::from(panel) * PANEL_HEIGHT + 20.0,
            escape_xml(&uav.id),
            length_m / 1000.0,
        );
        writeln!(
            out,
            r##"<g class="profile" transform="translate({MARGIN} {top})" font-size="11"><text y="-6">{id}-{number}: height along its {km:.1} km</text><text x="-5" y="8" text-anchor="end">{high_m:.0} m</text><text x="-5" y="{PLOT_HEIGHT}" text-anchor="end">{low_m:.0} m</text><path fill="#d9c7a7" d="{}V{PLOT_HEIGHT}H0z"/><path fill="none" stroke="{}" stroke-width="1.2" d="{}"/></g>"##,
            line_through(under.iter().map(place)),
            css_colour(index),
            line_through(route.iter().map(place)),
        )?;
    }
    Ok(())
}

/// The route and the ground under it, as distances along it and elevations.
fn lines(sortie: &Sortie, home_m: f64, ground: &Ground) -> (Vec<Point>, Vec<Point>) {
    let (mut route, mut under, mut done_m) = (Vec::new(), Vec::new(), 0.0);
    for [from, to] in sortie.waypoints.array_windows() {
        let leg = ground.frame.leg(from.position(), to.position());
        let stations = ground.sketch(&leg).into_iter();
        under.extend(stations.map(|it| Point::from((done_m + it.along_m, it.highest_m))));
        route.extend(
            route
                .is_empty()
                .then(|| Point::from((0.0, home_m + from.alt_m))),
        );
        done_m += leg.length_m();
        route.push(Point::from((done_m, home_m + to.alt_m)));
    }
    (route, under)
}
