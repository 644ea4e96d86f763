//! Names on the map, where they hide no other name, home or zone. Colours repeat; names do not.

use std::fmt::{self, Formatter};

use geo::{BoundingRect, Intersects, LineString, Rect};

use super::view::View;
use super::{css_colour, escape_xml, hazards, is_crowded};
use crate::geometry::{Point, distance_m};
use crate::{LatLon, Plan, Sortie};

/// Homes nearer than this on the page share a label.
const HOMES_APART: f64 = 45.0;
const HOME_RADIUS: f64 = 9.0;
const LETTER_WIDTH: f64 = 7.5;
const LABEL_HEIGHT: f64 = 16.0;
/// In a zone larger than this, a label hides little.
const LARGE_ZONE: f64 = 250.0;
/// More labels would hide the lanes. Every obstacle has its height as a tooltip.
const MOST_HEIGHTS: usize = 30;

pub fn draw(out: &mut Formatter, view: &View, plan: &Plan, shows_routes: bool) -> fmt::Result {
    let mut labels = Labels {
        view,
        taken: Vec::new(),
    };
    writeln!(
        out,
        r#"<g id="labels" text-anchor="middle" font-size="12" font-weight="bold">"#
    )?;
    match plan.stops.is_empty() {
        true => labels.name_homes(out, plan)?,
        false => labels.name_stops(out, plan)?,
    }
    let holes = plan.field.plots.iter().flat_map(|plot| &plot.holes);
    holes
        .chain(&plan.field.no_fly)
        .for_each(|ring| labels.keep_clear_of(ring));
    for obstacle in plan.field.obstacles.iter().take(MOST_HEIGHTS) {
        if let Some(height) = hazards::height_text(obstacle) {
            labels.write(out, &height, "#111", hazards::label_places(obstacle, view))?;
        }
    }
    for (index, uav) in plan.uavs.iter().enumerate().filter(|_| shows_routes) {
        let colour = css_colour(index).to_string();
        // On a crowded map, only a UAV's first mission is named.
        let most = if is_crowded(plan) { 1 } else { usize::MAX };
        for (sortie, number) in uav.sorties.iter().zip(1..).take(most) {
            let places = middles_of_lanes(sortie, view);
            labels.write(out, &format!("{}-{number}", uav.id), &colour, places)?;
        }
    }
    writeln!(out, "</g>")
}

/// Those nearest the middle of the sortie's work come first.
fn middles_of_lanes(sortie: &Sortie, view: &View) -> Vec<Point> {
    let lanes = sortie
        .waypoints
        .array_windows()
        .filter(|[from, _]| from.survey);
    let (mut middles, mut moment, mut total) = (Vec::new(), Point::zero(), 1e-9);
    for [from, to] in lanes.map(|ends| ends.map(|end| view.place(end.position()))) {
        let (middle, length) = ((from + to) / 2.0, distance_m(from, to));
        middles.push(middle);
        (moment, total) = (moment + middle * length, total + length);
    }
    let off_centre = |at: &Point| distance_m(*at, moment / total);
    middles.sort_by(|a, b| off_centre(a).total_cmp(&off_centre(b)));
    middles
}

struct Labels<'a> {
    view: &'a View,
    taken: Vec<Rect>,
}

impl Labels<'_> {
    fn keep_clear_of(&mut self, ring: &[LatLon]) {
        let outline: LineString = ring.iter().map(|&at| self.view.place(at)).collect();
        let is_small = |bounds: &Rect| bounds.width().min(bounds.height()) < LARGE_ZONE;
        self.taken.extend(outline.bounding_rect().filter(is_small));
    }

    fn name_homes(&mut self, out: &mut Formatter, plan: &Plan) -> fmt::Result {
        let mut pads: Vec<Vec<(Point, &str)>> = Vec::new();
        for uav in &plan.uavs {
            let at = self.view.place(uav.home);
            let is_near = |&(other, _): &(Point, &str)| distance_m(at, other) < HOMES_APART;
            match pads.iter_mut().find(|pad| pad.iter().any(is_near)) {
                Some(pad) => pad.push((at, &uav.id)),
                None => pads.push(vec![(at, &uav.id)]),
            }
            self.taken.push(around(at, HOME_RADIUS, HOME_RADIUS));
        }
        for pad in pads {
            let ids: Vec<_> = pad.iter().map(|&(_, id)| id).collect();
            let text = match ids.len() {
                ..=3 => ids.join(", "),
                count => format!("{count} homes"),
            };
            let x = pad.iter().map(|(at, _)| at.x).sum::<f64>() / pad.len() as f64;
            let heights = || pad.iter().map(|(at, _)| at.y);
            let gap = HOME_RADIUS + LABEL_HEIGHT / 2.0 + 2.0;
            let below = heights().fold(f64::MIN, f64::max) + gap;
            let above = heights().fold(f64::MAX, f64::min) - gap;
            self.write(out, &text, "#222", [below, above].map(|y| Point { x, y }))?;
        }
        Ok(())
    }

    fn name_stops(&mut self, out: &mut Formatter, plan: &Plan) -> fmt::Result {
        let pads = plan.stops.iter().flat_map(|stop| &stop.pads);
        (self.taken).extend(pads.map(|&at| around(self.view.place(at), HOME_RADIUS, HOME_RADIUS)));
        for (stop, number) in plan.stops.iter().zip(1..) {
            let at = self.view.place(stop.place);
            let steps = [
                (0.0, 24.0),
                (0.0, -24.0),
                (42.0, 0.0),
                (-42.0, 0.0),
                (0.0, 40.0),
                (0.0, -40.0),
            ];
            self.write(
                out,
                &format!("Stop {number}"),
                "#222",
                steps.map(|it| at + it.into()),
            )?;
        }
        Ok(())
    }

    /// At the first free place, if there is one.
    fn write(
        &mut self,
        out: &mut Formatter,
        text: &str,
        colour: &str,
        places: impl IntoIterator<Item = Point>,
    ) -> fmt::Result {
        let half_width = text.len() as f64 * LETTER_WIDTH / 2.0 + 2.0;
        let mut frames = places.into_iter().map(|Point { x, y }| {
            let x = x.min(self.view.width - half_width).max(half_width);
            around(Point { x, y }, half_width, LABEL_HEIGHT / 2.0)
        });
        let Some(frame) =
            frames.find(|frame| !self.taken.iter().any(|other| other.intersects(frame)))
        else {
            return Ok(());
        };
        self.taken.push(frame);
        let (Point { x, y }, width, text) = (frame.min(), frame.width(), escape_xml(text));
        writeln!(
            out,
            r##"<g transform="translate({x:.1} {y:.1})"><rect width="{width:.1}" height="{LABEL_HEIGHT}" rx="3" fill="#fff" fill-opacity="0.9" stroke="{colour}"/><text x="{half_width}" y="12">{text}</text></g>"##
        )
    }
}

fn around(centre: Point, half_width: f64, half_height: f64) -> Rect {
    let half = Point::from((half_width, half_height));
    Rect::new(centre - half, centre + half)
}
