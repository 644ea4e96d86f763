//! Ways round obstacles. The shortest one hugs each arc in tiny legs, which a real vehicle flies
//! slowly, so corners are merged outwards for as long as that saves time.

use crate::geometry::{Airspace, Leg, Point, cross, distance_m, dot};
use crate::routing::{Cost, Pose, TOUCHING_M};
use crate::vehicle::FlightModel;

/// Stands for "no way", and unlike infinity can be subtracted again.
pub const NO_WAY_M: f64 = 1e9;
/// A merge that saves less is not worth a longer way.
const WORTH_A_MERGE_S: f64 = 0.05;
/// Legs that are nearer than this to parallel, as a sine, meet too far away or too vaguely.
const LEAST_SINE: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Detour {
    /// Its cost, less the corners at its two ends.
    pub inner: Cost,
    pub first: Pose,
    pub last: Pose,
}

impl Detour {
    /// None if the points are all in one place.
    pub fn along(points: &[Point], model: &FlightModel) -> Option<Self> {
        let mut inner = Cost {
            items: points.len().saturating_sub(2) as f64 * model.items.per_corner,
            ..Cost::default()
        };
        let mut ends: Option<(Pose, Pose)> = None;
        for pair in points.windows(2) {
            let step = Pose::entering(&Leg::new(pair[0], pair[1]));
            inner.length_m += step.leg_m();
            if step.leg_m() >= TOUCHING_M {
                inner.corners_s += ends.map_or(0.0, |(_, last)| model.turn_s(last.corner(step)));
                ends = Some((ends.map_or(step, |(first, _)| first), step));
            }
        }
        ends.map(|(first, last)| Self { inner, first, last })
    }

    pub fn impossible(from: Point) -> Self {
        Self {
            inner: Cost {
                length_m: NO_WAY_M,
                ..Cost::default()
            },
            first: Pose::hovering(from),
            last: Pose::hovering(from),
        }
    }
}

/// The corners between two points of the airspace, or None if there is no way: the shortest path
/// of the visibility graph, with corners merged greedily. `work` counts the corners looked at.
pub fn quickest_way(
    from: Point,
    to: Point,
    airspace: &Airspace,
    model: &FlightModel,
    work: &mut usize,
) -> Option<Vec<Point>> {
    let corners = airspace.way(from, to, work)?;
    if corners.len() < 2 {
        return Some(corners);
    }
    let mut way = [&[from], &corners[..], &[to]].concat();
    // For the leg that starts at each point: what merging its two corners saves, and where.
    let mut merges: Vec<_> = (0..way.len()).map(|leg| merge(&way, leg, model)).collect();
    while let Some((leg, (_, corner))) = (merges.iter().enumerate())
        .filter_map(|(leg, merge)| Some((leg, (*merge)?)))
        .max_by(|a, b| a.1.0.total_cmp(&b.1.0))
    {
        *work += 2;
        if !airspace.is_clear(way[leg - 1], corner) || !airspace.is_clear(corner, way[leg + 2]) {
            merges[leg] = None;
            continue;
        }
        way.splice(leg..leg + 2, [corner]);
        merges.remove(leg);
        for near in leg.saturating_sub(3)..merges.len().min(leg + 3) {
            merges[near] = merge(&way, near, model);
        }
    }
    Some(way[1..way.len() - 1].to_vec())
}

/// Replaces the leg from `way[leg]` by the point at which the legs before and after it would meet.
fn merge(way: &[Point], leg: usize, model: &FlightModel) -> Option<(f64, Point)> {
    let &[start, first, second, end] = way.get(leg.checked_sub(1)?..leg + 3)? else {
        return None;
    };
    let (inward, outward) = (Leg::new(start, first).axes(), Leg::new(second, end).axes());
    let sine = cross(inward.along, outward.along);
    let ahead_m = cross(second - first, outward.along) / sine;
    let corner = first + inward.along * ahead_m;
    let is_between = ahead_m > 0.0 && dot(second - corner, outward.along) > 0.0;
    if sine.abs() < LEAST_SINE || !is_between || distance_m(start, first) < TOUCHING_M {
        return None;
    }
    let (before, after) = (
        &way[leg.saturating_sub(2)..leg],
        &way[leg + 2..way.len().min(leg + 4)],
    );
    let time_s = |middle: &[Point]| {
        let inner = Detour::along(&[before, middle, after].concat(), model)?.inner;
        Some(model.cruise_s(inner.length_m) + inner.corners_s)
    };
    let saved_s = time_s(&[first, second])? - time_s(&[corner])?;
    (saved_s > WORTH_A_MERGE_S).then_some((saved_s, corner))
}
