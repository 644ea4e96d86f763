//! How much of one plot lies in another.
//!
//! It is sampled along parallels, which takes linear time even for rings that cross themselves.

use geo::{Area, BoundingRect, Coord, LineString, Polygon, Rect};

use crate::LatLon;

const PARALLELS: u32 = 48;
/// A shape with this share in another lies inside it: edges that are meant to meet never quite do.
pub const INSIDE_SHARE: f64 = 0.98;

/// A polygon in degrees, with longitudes that run on past the date line.
pub struct Outline {
    pub polygon: Polygon,
    pub bounds: Rect,
    /// In square degrees, holes included.
    pub size: f64,
}

impl Outline {
    /// It is put within half a turn of `near_lon`.
    pub fn new(boundary: &[LatLon], holes: &[Vec<LatLon>], near_lon: f64) -> Self {
        let mut polygon = Polygon::new(unwrapped(boundary, near_lon), Vec::new());
        let nowhere = Rect::new(Coord::zero(), Coord::zero());
        let bounds = polygon.bounding_rect().unwrap_or(nowhere);
        let size = polygon.unsigned_area();
        for hole in holes {
            polygon.interiors_push(unwrapped(hole, bounds.center().x));
        }
        Self {
            polygon,
            bounds,
            size,
        }
    }

    /// The share of its area that lies in the other.
    pub fn share_in(&self, other: &Self) -> f64 {
        let (mut own, mut shared) = (0.0, 0.0);
        for step in 0..PARALLELS {
            let up = (f64::from(step) + 0.5) / f64::from(PARALLELS);
            let lat = self.bounds.min().y + up * self.bounds.height();
            let mut edges: Vec<_> = (self.crossings(lat).map(|lon| (lon, 0)))
                .chain(other.crossings(lat).map(|lon| (lon, 1)))
                .collect();
            edges.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut is_in = [false; 2];
            for [(west, which), (east, _)] in edges.array_windows() {
                is_in[*which] ^= true;
                own += if is_in[0] { east - west } else { 0.0 };
                shared += if is_in == [true; 2] { east - west } else { 0.0 };
            }
        }
        if own > 0.0 { shared / own } else { 0.0 }
    }

    pub fn lies_inside(&self, other: &Self) -> bool {
        self.share_in(other) > INSIDE_SHARE
    }

    fn crossings(&self, lat: f64) -> impl Iterator<Item = f64> {
        let rings = [self.polygon.exterior()]
            .into_iter()
            .chain(self.polygon.interiors());
        (rings.flat_map(LineString::lines))
            .filter(move |edge| (edge.start.y < lat) != (edge.end.y < lat))
            .map(move |edge| edge.start.x + (lat - edge.start.y) / edge.dy() * edge.dx())
    }
}

fn unwrapped(ring: &[LatLon], near_lon: f64) -> LineString {
    let turns = |degrees: f64| 360.0 * (degrees / 360.0).round();
    let mut line: LineString = ring.iter().map(|at| (at.lon, at.lat)).collect();
    for (index, [from, to]) in ring.array_windows().enumerate() {
        let step = to.lon - from.lon;
        // An edge from -180° to 180° is meant to go all the way round.
        let jump = if step.abs() == 360.0 {
            0.0
        } else {
            turns(step)
        };
        line.0[index + 1].x += turns(line.0[index].x - from.lon) - jump;
    }
    let middle = line.bounding_rect().map_or(near_lon, |all| all.center().x);
    let shift = turns(middle - near_lon);
    line.coords_mut().for_each(|at| at.x -= shift);
    line
}
