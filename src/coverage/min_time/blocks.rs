//! Cuts a sweep into blocks that each begin and end at the same end of the lanes.
//!
//! A block takes lanes in pairs, out and back. Where it ends within a pair it turns back early, and the
//! next block takes in the far part as a loop. That wastes a few turns, not the way back along a lane.

use crate::geometry::{Axes, Leg, Point, dot};
use crate::payload::Cell;

/// A part of a pair that is shorter than this is not worth its turns.
const SHORTEST_PART_CELLS: f64 = 2.0;

pub struct LanePairs {
    pairs: Vec<Pair>,
    outwards: Point,
    cell: Cell,
}

/// The legs of two neighbouring lanes, all leading outwards and in that order.
#[derive(Clone, Default)]
struct Pair {
    lanes: [Vec<Leg>; 2],
    /// Another block has the near part.
    is_loop: bool,
}

impl LanePairs {
    /// The legs must come strip by strip.
    pub fn new(legs: &[Leg], outwards: Axes, cell: Cell) -> Self {
        let middle = |leg: &Leg| outwards.to_turned((leg.from + leg.to) / 2.0);
        let lanes = legs.chunk_by(|a, b| (middle(a).y - middle(b).y).abs() < cell.width_m / 4.0);
        let lanes = lanes.map(|lane| {
            let directed = |leg: &Leg| {
                if dot(outwards.along, leg.to - leg.from) < 0.0 {
                    leg.reversed()
                } else {
                    *leg
                }
            };
            let mut lane: Vec<Leg> = lane.iter().map(directed).collect();
            lane.sort_by(|a, b| middle(a).x.total_cmp(&middle(b).x));
            lane
        });
        let mut lanes: Vec<Vec<Leg>> = lanes.collect();
        // An odd lane is flown back with the camera off, so it had best be a short one.
        let length_m = |lane: &usize| lanes[*lane].iter().map(Leg::length_m).sum::<f64>() as u64;
        let odd = (0..lanes.len()).step_by(2).rev().min_by_key(length_m);
        if let Some(odd) = odd.filter(|_| lanes.len() % 2 == 1) {
            lanes.insert(odd + 1, Vec::new());
        }
        let mut lanes = lanes.into_iter();
        let pairs = std::iter::from_fn(|| {
            Some(Pair {
                lanes: [lanes.next()?, lanes.next().unwrap_or_default()],
                is_loop: false,
            })
        });
        Self {
            pairs: pairs.collect(),
            outwards: outwards.along,
            cell,
        }
    }

    pub fn length_m(&self) -> f64 {
        self.pairs.iter().map(|pair| 2.0 * self.span_m(pair)).sum()
    }

    /// One block for each share of the length, with its legs in their order of flight. The last takes all that is left.
    pub fn blocks(&self, shares: &[f64]) -> Vec<Vec<Leg>> {
        let per_share_m = self.length_m() / 2.0 / shares.iter().sum::<f64>().max(1e-9);
        let mut open: Vec<Pair> = self.pairs.iter().rev().cloned().collect();
        let (mut blocks, mut due_m) = (Vec::new(), 0.0);
        let shortest_m = SHORTEST_PART_CELLS * self.cell.length_m;
        for share in shares.iter().take(shares.len().saturating_sub(1)) {
            due_m += share * per_share_m;
            let mut block = Vec::new();
            while let Some(mut pair) = open.pop_if(|_| due_m > shortest_m) {
                let (near_m, far_m) = self.extent_m(&pair);
                let taken_m = if far_m - near_m > due_m + shortest_m {
                    let lanes = pair
                        .lanes
                        .each_mut()
                        .map(|lane| self.split_off(lane, near_m + due_m));
                    open.push(Pair {
                        lanes,
                        is_loop: true,
                    });
                    due_m
                } else {
                    far_m - near_m
                };
                due_m -= taken_m;
                block.push(pair);
            }
            blocks.push(in_order(block));
        }
        open.reverse();
        blocks.push(in_order(open));
        blocks
    }

    fn span_m(&self, pair: &Pair) -> f64 {
        let (near_m, far_m) = self.extent_m(pair);
        far_m - near_m
    }

    /// How far outwards the ground of a pair begins and ends.
    fn extent_m(&self, pair: &Pair) -> (f64, f64) {
        let legs = || pair.lanes.iter().flatten();
        let near_m = legs()
            .map(|leg| dot(self.outwards, leg.from))
            .reduce(f64::min);
        let far_m = legs()
            .map(|leg| dot(self.outwards, leg.to))
            .reduce(f64::max);
        let reach_m = self.cell.length_m / 2.0;
        near_m.zip(far_m).map_or((0.0, 0.0), |(near_m, far_m)| {
            (near_m - reach_m, far_m + reach_m)
        })
    }

    /// Takes off what lies further outwards than a mark.
    fn split_off(&self, lane: &mut Vec<Leg>, mark_m: f64) -> Vec<Leg> {
        let mut far = Vec::new();
        lane.retain_mut(|leg| {
            let before_m = mark_m - dot(self.outwards, leg.from);
            if let Some([head, tail]) = self.cell.cut(leg, before_m) {
                *leg = head;
                far.push(tail);
            } else if before_m < leg.length_m() / 2.0 {
                far.push(*leg);
                return false;
            }
            true
        });
        far
    }
}

/// A loop is flown at the far end of the pair after it.
fn in_order(mut pairs: Vec<Pair>) -> Vec<Leg> {
    let back = |lane: Vec<Leg>| lane.into_iter().rev().map(|leg| leg.reversed());
    let mut far_loop = (pairs.len() > 1 && pairs[0].is_loop).then(|| pairs.remove(0).lanes);
    let mut legs = Vec::new();
    for Pair {
        lanes: [out, home], ..
    } in pairs
    {
        legs.extend(out);
        if let Some([first, second]) = far_loop.take() {
            legs.extend(back(second).chain(first));
        }
        legs.extend(back(home));
    }
    legs
}

#[cfg(test)]
mod tests {
    use super::*;

    const CELL: Cell = Cell {
        width_m: 20.0,
        length_m: 20.0,
    };

    /// Lanes eastwards from x = 0, over ground of these lengths.
    fn blocks(lengths_m: &[f64], shares: &[f64]) -> Vec<Vec<Leg>> {
        let lanes = lengths_m.iter().zip(0..).map(|(length_m, lane)| {
            let y_m = 20.0 * f64::from(lane);
            Leg::new((10.0, y_m).into(), (length_m - 10.0, y_m).into())
        });
        LanePairs::new(&Vec::from_iter(lanes), Axes::new(0.0), CELL).blocks(shares)
    }

    fn shown_m(block: &[Leg]) -> f64 {
        block
            .iter()
            .map(|leg| leg.length_m() + 20.0)
            .sum::<f64>()
            .round()
    }

    #[test]
    fn blocks_have_their_shares_and_begin_and_end_on_the_near_side() {
        let blocks = blocks(&[500.0; 10], &[0.3, 0.36, 0.34]);
        for (block, wanted_m) in blocks.iter().zip([1500.0, 1800.0, 1700.0]) {
            assert_eq!(shown_m(block), wanted_m);
            assert_eq!((block[0].from.x, block[block.len() - 1].to.x), (10.0, 10.0));
        }
    }

    #[test]
    fn the_odd_lane_is_the_shortest_that_leaves_the_others_in_pairs() {
        let block = &blocks(&[100.0, 300.0, 400.0, 500.0, 600.0], &[1.0])[0];
        let outwards = block.iter().map(|leg| leg.to.x > leg.from.x);
        assert_eq!(Vec::from_iter(outwards), [true, true, false, true, false]);
    }

    #[test]
    fn all_ground_is_shown_once_whatever_the_shares() {
        // Seven lanes, each with a gap from x = 200 to 300.
        let lanes = (0..7).map(|lane| 20.0 * f64::from(lane)).flat_map(|y_m| {
            [(10.0, 190.0), (310.0, 490.0)]
                .map(|(from_m, to_m)| Leg::new((from_m, y_m).into(), (to_m, y_m).into()))
        });
        let lanes = Vec::from_iter(lanes);
        let showing = |legs: &[Leg], at: Point| {
            legs.iter()
                .filter(|leg| leg.strip_holds(at, 10.0, 10.0))
                .count()
        };
        for shares in [
            [0.0; 3],
            [1.0, 0.0, 0.0],
            [0.03, 0.04, 0.93],
            [0.15, 0.33, 0.52],
        ] {
            let blocks = LanePairs::new(&lanes, Axes::new(0.0), CELL).blocks(&shares);
            assert_eq!(blocks.len(), 3);
            for (x, lane) in (0..500).flat_map(|x| (0..7).map(move |lane| (x, lane))) {
                let at = Point::from((f64::from(x) + 0.37, 20.0 * f64::from(lane)));
                assert_eq!(showing(&blocks.concat(), at), showing(&lanes, at), "{at:?}");
            }
        }
    }
}
