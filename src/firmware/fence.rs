//! The geofence and the no-fly zones as an autopilot's fence.

use super::simplify::simplified;
use crate::geometry::{Field, LatLon};
use crate::sortie::Sortie;

/// What PX4 holds. ArduPilot's 560 bytes take as many, in any number of polygons.
pub const MOST_FENCE_POINTS: usize = 64;
/// The stock acceptance radius, within which corners are cut.
const LEAST_CORNER_CUT_M: f64 = 2.0;
/// What simplifying leaves between the real track and the fence.
const SPARE_M: f64 = 1.0;

#[derive(Clone, Debug, PartialEq)]
pub struct FencePolygon {
    /// Whether the UAV must stay inside rather than outside.
    pub is_inclusion: bool,
    /// Clockwise and open, with no point repeated.
    pub vertices: Vec<LatLon>,
}

/// Obstacles are left to the plan. Holes are left out: they are no legal limit, and an autopilot holds few fence points.
pub fn fence_polygons(field: &Field) -> Vec<FencePolygon> {
    let zones = field.no_fly.iter().map(|zone| (false, zone));
    std::iter::once((true, &field.geofence))
        .chain(zones)
        .map(|(is_inclusion, ring)| FencePolygon {
            is_inclusion,
            vertices: clockwise(ring),
        })
        .filter(|polygon| polygon.vertices.len() >= 3)
        .collect()
}

/// Brings a fence down to [`MOST_FENCE_POINTS`] by forbidding more, but nothing near these sorties.
/// One that cannot be is left as it is, since some boards hold more.
pub fn fitted<'a>(
    fence: Vec<FencePolygon>,
    sorties: impl IntoIterator<Item = &'a Sortie>,
    acceptance_radius_m: f64,
) -> Vec<FencePolygon> {
    if point_count(&fence) <= MOST_FENCE_POINTS {
        return fence;
    }
    let pairs = (sorties.into_iter()).flat_map(|sortie| sortie.waypoints.windows(2));
    let route: Vec<_> = pairs
        .map(|pair| [pair[0].position(), pair[1].position()])
        .collect();
    let margin_m = acceptance_radius_m.max(LEAST_CORNER_CUT_M) + SPARE_M;
    simplified(&fence, MOST_FENCE_POINTS, &route, margin_m).unwrap_or(fence)
}

pub fn point_count(fence: &[FencePolygon]) -> usize {
    fence.iter().map(|polygon| polygon.vertices.len()).sum()
}

/// A ring as users gave it, made open and clockwise, with longitudes within ±180°.
pub fn clockwise(ring: &[LatLon]) -> Vec<LatLon> {
    let wrapped = |lon: f64| match lon {
        -180.0..=180.0 => lon,
        _ => lon - 360.0 * lon.signum(),
    };
    let mut ring: Vec<_> = ring
        .iter()
        .map(|at| LatLon::new(at.lat, wrapped(at.lon)))
        .collect();
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    let clockwise_area: f64 = edges
        .map(|(from, to)| wrapped(to.lon - from.lon) * (from.lat + to.lat - 2.0 * ring[0].lat))
        .sum();
    if clockwise_area < 0.0 {
        ring.reverse();
    }
    ring
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closed_anticlockwise_ring_across_the_date_line_is_tidied() {
        let ring = |corners: &[(f64, f64)]| -> Vec<_> {
            let position = |&(lat, lon)| LatLon::new(lat, lon);
            corners.iter().map(position).collect()
        };
        let (west, east, north) = ((0.0, 179.5), (0.0, 180.5), (1.0, 180.0));
        assert_eq!(
            clockwise(&ring(&[west, east, east, north, west])),
            ring(&[north, (0.0, -179.5), west])
        );
    }
}
