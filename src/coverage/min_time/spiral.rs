//! Lanes along each side in turn, winding in to the middle and out again between themselves.
//!
//! A flight that returns home crosses the field an even number of times, so a sweep wastes up to two
//! lanes on a width that does not suit it. A spiral turns no more, and wastes its two shortest.

use crate::coverage::directions::hull;
use crate::coverage::lanes::{LanePlacement, Sweep};
use crate::geometry::{Axes, HalfPlane, Leg, Region, SEAM_M, distance_m};
use crate::routing::Task;

/// More sides make short lanes.
const MOST_SIDES: usize = 6;
const SHORTEST_SIDE_LANES: f64 = 3.0;

/// Where a spiral starts, counted in sides from the one nearest to home, and which way it winds.
#[derive(Clone, Copy, Debug)]
pub struct Winding {
    pub first_side: usize,
    pub is_clockwise: bool,
}

/// One strip for each lane, in the order of flight. None if the ground has too few or too many sides.
pub fn spiral(ground: &Region, winding: Winding, task: &Task) -> Option<Vec<(Region, Sweep)>> {
    let shortest_m = SHORTEST_SIDE_LANES * task.cell.width_m;
    let mut sides = hull(ground, task.cell.width_m / 2.0);
    sides.retain(|side| side.length_m() > shortest_m);
    if !(3..=MOST_SIDES).contains(&sides.len()) {
        return None;
    }
    if winding.is_clockwise {
        sides.reverse();
    }
    let from_home_m = |side: &Leg| {
        distance_m(
            if winding.is_clockwise {
                side.to
            } else {
                side.from
            },
            task.fleet[0].home,
        ) as u64
    };
    let nearest = (0..sides.len()).min_by_key(|&side| from_home_m(&sides[side]))?;

    let mut rest = ground.clone();
    let (mut inward, mut outward) = (Vec::new(), Vec::new());
    let (mut last, mut skipped) = (None, 0);
    for side in sides
        .iter()
        .map(Leg::axes)
        .cycle()
        .skip(nearest + winding.first_side)
    {
        // Once every side is short, the middle is taken as it comes.
        let shortest_m = if skipped < sides.len() {
            shortest_m
        } else {
            0.0
        };
        if let Some(strip) = peel(&mut rest, side, shortest_m, task) {
            inward.push(strip);
            // The way out keeps one side behind, so that the two never cross.
            outward.extend(
                last.replace(side)
                    .and_then(|last| peel(&mut rest, last, 0.0, task)),
            );
            skipped = 0;
        } else if skipped > 2 * sides.len() {
            break;
        } else {
            skipped += 1;
        }
    }
    inward.extend(outward.into_iter().rev());
    rest.is_empty().then_some(inward)
}

/// Takes one strip off the right-hand side of the ground, unless it would be short and not the last.
fn peel(ground: &mut Region, side: Axes, shortest_m: f64, task: &Task) -> Option<(Region, Sweep)> {
    let (edge_m, far_m) = ground.extent_m(side.across());
    let half = HalfPlane {
        normal: side.across(),
        offset_m: edge_m + task.cell.width_m - SEAM_M,
    };
    let strip = ground.within(half);
    let (from_m, to_m) = strip.extent_m(side.along);
    (to_m - from_m > shortest_m || far_m < half.offset_m && !strip.is_empty()).then(|| {
        *ground = ground.within(half.opposite());
        let sweep = Sweep::new(&strip, side, LanePlacement::Even, task.cell);
        (strip, sweep)
    })
}
