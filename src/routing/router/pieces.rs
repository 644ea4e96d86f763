//! Cuts legs into pieces that the router can hand from one UAV to another.

use fastrand::Rng;

use crate::geometry::{Leg, Point, SEAM_M, SHORTEST_LEG_M, dot};
use crate::payload::Cell;
use crate::routing::Route;

/// About this many cuts are made: more pieces only slow the search down.
const CUTS: f64 = 30.0;
/// The least and the most mean distance between cuts, in mean legs.
const PITCH_LEGS: [f64; 2] = [1.3, 4.0];
/// The chance of a further cut just inside either end of a leg.
const END_CUT_CHANCE: f64 = 0.1;
/// A leg that passes this near to a home may be cut on both sides of it.
const NEAR_HOME_CELLS: f64 = 0.75;

/// The same routes in pieces. Cuts line up across parallel lanes, so that a UAV can turn back at them.
/// What passes one of the `homes` can become a piece of its own.
pub fn cut(routes: &[Route], homes: &[Point], cell: Cell, random: &mut Rng) -> Vec<Route> {
    let legs = || routes.iter().flatten().flatten();
    let count = legs().count() as f64;
    let mean_m = legs().map(Leg::length_m).sum::<f64>() / count;
    let pitch_legs = (count / CUTS).clamp(PITCH_LEGS[0], PITCH_LEGS[1]);
    let pitch_m = (mean_m * pitch_legs * (0.5 + random.f64())).max(2.0 * cell.length_m);
    let small_m = cell.step_m();
    let phase_m = pitch_m * random.f64();

    let mut cut_sortie = |legs: &Vec<Leg>| {
        let mut pieces = Vec::with_capacity(3 * legs.len());
        for (index, leg) in legs.iter().enumerate() {
            let along = leg.axes().along;
            // A lane gets the same marks either way, by a direction that no lane is likely to be square to.
            let sense = (along.x + 0.618 * along.y).signum();
            let first_m = (sense * phase_m - dot(along, leg.from)).rem_euclid(pitch_m);
            let marks_m = (0..).map(|mark| first_m + f64::from(mark) * pitch_m);
            let mut marks_m: Vec<f64> = marks_m
                .take_while(|&mark_m| mark_m < leg.length_m())
                .collect();
            // Small pieces at the ends are the small change that balances the fleet.
            for (is_sortie_end, from_end) in [(index == 0, false), (index + 1 == legs.len(), true)]
            {
                if is_sortie_end || random.f64() < END_CUT_CHANCE {
                    let inset_m = small_m * (0.6 + 3.0 * random.f64());
                    marks_m.push(if from_end {
                        leg.length_m() - inset_m
                    } else {
                        inset_m
                    });
                }
            }
            for &home in homes
                .iter()
                .filter(|&&it| leg.distance_m(it) < NEAR_HOME_CELLS * cell.width_m)
            {
                let half_m = (cell.length_m + SHORTEST_LEG_M) / 2.0 + SEAM_M;
                let ends_m = [-half_m, half_m].map(|aside_m| leg.nearest_m(home) + aside_m);
                marks_m.extend(ends_m.into_iter().filter(|_| random.bool()));
            }
            marks_m.sort_by(f64::total_cmp);
            cut_leg(leg, &marks_m, cell, &mut pieces);
        }
        pieces
    };
    routes
        .iter()
        .map(|route| route.iter().map(&mut cut_sortie).collect())
        .collect()
}

/// A mark too near the one before, or an end, is passed over.
fn cut_leg(leg: &Leg, marks_m: &[f64], cell: Cell, pieces: &mut Vec<Leg>) {
    let (mut rest, mut from_m) = (*leg, 0.0);
    for mark_m in marks_m {
        if let Some([head, tail]) = cell.cut(&rest, mark_m - from_m) {
            pieces.push(head);
            (rest, from_m) = (tail, mark_m + cell.length_m / 2.0);
        }
    }
    pieces.push(rest);
}
