//! Cuts curves down to where they may be travelled.

use crate::geometry::{Curve, Pose2, Walls};
use crate::payload::Span;

const BISECTIONS: u32 = 6;

/// The stretches of a curve on which `is_kept` holds. It is tested this often, and more finely at their ends.
pub fn kept_spans(curve: &Curve, step_m: f64, is_kept: impl Fn(Pose2) -> bool) -> Vec<Span> {
    let tested = Vec::from_iter(
        curve
            .poses(step_m)
            .into_iter()
            .map(|it| (it.0, is_kept(it.1))),
    );
    let edge_m = |mut kept_m: f64, mut other_m: f64| {
        for _ in 0..BISECTIONS {
            let middle_m = (kept_m + other_m) / 2.0;
            match curve.part(0.0, middle_m).end().is_some_and(&is_kept) {
                true => kept_m = middle_m,
                false => other_m = middle_m,
            }
        }
        kept_m
    };
    let mut spans = Vec::new();
    let mut from_m = 0.0;
    for &[(before_m, was_kept), (along_m, is_kept)] in tested.array_windows() {
        match (was_kept, is_kept) {
            (false, true) => from_m = edge_m(along_m, before_m),
            (true, false) => spans.push((from_m, edge_m(before_m, along_m))),
            _ => {}
        }
    }
    spans.extend(
        tested
            .last()
            .filter(|it| it.1)
            .map(|_| (from_m, curve.length_m())),
    );
    spans
}

/// An open curve, shortened until a vehicle can turn round at both ends.
pub fn with_room_to_turn(curve: &Curve, walls: &Walls, radius_m: f64) -> Option<Curve> {
    let can_turn = |pose: Option<Pose2>| pose.is_some_and(|it| walls.allow_circle(it, radius_m));
    if can_turn(curve.start()) && can_turn(curve.end()) {
        return Some(curve.clone());
    }
    let poses = curve.poses((radius_m / 8.0).max(0.1));
    let mut fit = poses.iter().filter(|it| can_turn(Some(it.1)));
    Some(curve.part(fit.next()?.0, fit.next_back()?.0))
}
