//! Where on the page a position lies, and the scale bar and north arrow that say so.

use std::fmt::{self, Display, Formatter};

use geo::{BoundingRect, LineString, Rect};

use super::Track;
use crate::geometry::{Frame, Point};
use crate::{LatLon, Plan, Waypoint};

/// The page grows within this range to keep lanes `LANES_APART`.
const LONGEST_SIDE: (f64, f64) = (860.0, 1500.0);
const LANES_APART: f64 = 7.0;
const SHORTEST_SIDE: f64 = 420.0;
const MARGIN: f64 = 60.0;
const SMALLEST_EXTENT_M: f64 = 20.0;

/// The map's part of the page, in pixels.
pub struct View {
    pub width: f64,
    pub height: f64,
    pub pixels_per_m: f64,
    frame: Frame,
    centre: Point,
}

impl View {
    /// Shows the plots and all flight, and the geofence unless it would dwarf them.
    pub fn around(plan: &Plan, tracks: &[Track]) -> Self {
        let frame = Frame::new(plan.origin);
        let plots = plan.field.plots.iter().flat_map(|plot| &plot.boundary);
        let homes = plan.uavs.iter().map(|uav| &uav.home);
        let flown = tracks.iter().flat_map(|(_, track)| track);
        let sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
        let planned = sorties.flat_map(|sortie| sortie.waypoints.iter().map(Waypoint::position));
        let positions = plots.chain(homes).chain(flown).copied().chain(planned);
        let mut points: LineString = positions.map(|at| frame.to_local(at)).collect();
        let extent = |points: &LineString| {
            let nothing = Rect::new(Point::zero(), Point::zero());
            points.bounding_rect().unwrap_or(nothing)
        };
        let size_m = |extent: Rect| extent.width().max(extent.height()).max(SMALLEST_EXTENT_M);
        let work = extent(&points);
        (points.0).extend(plan.field.geofence.iter().map(|&at| frame.to_local(at)));
        let shown = Some(extent(&points))
            .filter(|&fenced| size_m(fenced) < 2.0 * size_m(work))
            .unwrap_or(work);

        let wanted = size_m(shown) / plan.lane_spacing_m * LANES_APART;
        let pixels_per_m = wanted.clamp(LONGEST_SIDE.0, LONGEST_SIDE.1) / size_m(shown);
        let side = |side_m: f64| (side_m * pixels_per_m).max(SHORTEST_SIDE).round() + 2.0 * MARGIN;
        Self {
            width: side(shown.width()),
            height: side(shown.height()),
            pixels_per_m,
            frame,
            centre: shown.center(),
        }
    }

    pub fn place(&self, position: LatLon) -> Point {
        self.place_local(self.frame.to_local(position))
    }

    /// For a point in the plan's frame.
    pub fn place_local(&self, point: Point) -> Point {
        let offset = (point - self.centre) * self.pixels_per_m;
        Point {
            x: self.width / 2.0 + offset.x,
            y: self.height / 2.0 - offset.y,
        }
    }

    /// From the page to the plan's frame.
    pub fn local(&self, at: Point) -> Point {
        self.centre
            + Point::from((at.x - self.width / 2.0, self.height / 2.0 - at.y)) / self.pixels_per_m
    }

    pub fn draw_scale_and_north(&self, out: &mut Formatter) -> fmt::Result {
        let bar_m = round_step(200.0 / self.pixels_per_m);
        let (amount, unit) = if bar_m < 1000.0 {
            (bar_m, "m")
        } else {
            (bar_m / 1000.0, "km")
        };
        let (length, y) = (bar_m * self.pixels_per_m, self.height - 14.0);
        writeln!(
            out,
            r##"<g id="scale" transform="translate(20 {y})"><path d="M0 -7V0H{length:.1}V-7" fill="none" stroke="#222" stroke-width="1.5"/><text x="{:.1}" y="1">{amount:.0} {unit}</text></g>
<g id="north" transform="translate(26 22)"><text text-anchor="middle" font-weight="bold">N</text><path d="M0 5l8 26l-8 -7l-8 7z" fill="#222"/></g>"##,
            length + 8.0
        )
    }
}

/// The largest 1, 2 or 5 times a power of ten that is no more than this.
pub fn round_step(most: f64) -> f64 {
    let decade = 10_f64.powf(most.log10().floor());
    let steps = [5.0, 2.0].map(|step| step * decade).into_iter();
    steps.filter(|&step| step <= most).fold(decade, f64::max)
}

/// SVG path data for a line through these points.
pub fn line_through(points: impl Iterator<Item = Point> + Clone) -> impl Display {
    fmt::from_fn(move |out| {
        for (index, Point { x, y }) in points.clone().enumerate() {
            let command = if index == 0 { 'M' } else { 'L' };
            write!(out, "{command}{} {}", Tenths(x), Tenths(y))?;
        }
        Ok(())
    })
}

/// One decimal, several times faster than `{:.1}`. A large map holds a million of them.
struct Tenths(f64);

impl Display for Tenths {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let tenths = (self.0.abs() * 10.0).round() as u64;
        let sign = if self.0 < 0.0 { "-" } else { "" };
        write!(out, "{sign}{}.{}", tenths / 10, tenths % 10)
    }
}
