//! Covers a group of patches with parallel strips, on lanes that are placed to cut as few patches as they can.

use super::patch::{Extent, Patch};
use super::pricing::Prices;
use crate::geometry::{Axes, Leg, Region, SHORTEST_LEG_M};
use crate::payload::strips::fit::{FreeSpace, SLACK_M, leg_on, turned};
use crate::payload::strips::rates::SHORTEST_M;
use crate::payload::{Span, WorkSpeed};

/// A gap between two patches on one lane is sprayed through if it is shorter than this.
const BRIDGE_M: f64 = 4.0;

/// One way to lay lanes over a group.
#[derive(Clone, Copy)]
pub struct Sweep {
    pub axes: Axes,
    /// No lane starts below this, in those axes, as an edge lies there.
    pub floor_m: f64,
    pub speed: WorkSpeed,
}

#[derive(Clone)]
pub struct Cover {
    /// In the order and the direction of their flight.
    pub strips: Vec<Leg>,
    pub speed: WorkSpeed,
    /// The flight from the first strip's start to the last one's end, and the price of its spray and of what it misses.
    pub cost_s: f64,
}

pub struct Coverer<'a> {
    pub space: &'a FreeSpace<'a>,
    pub prices: Prices<'a>,
    /// How far a strip reaches past a patch, where there is room.
    pub margin_m: f64,
}

impl Coverer<'_> {
    /// `room` is the ground round the group that strips may lie on, if the group is near an edge of it.
    pub fn cover(&self, patches: &[&Patch], sweep: Sweep, room: Option<&Region>) -> Cover {
        let (axes, swath_m) = (sweep.axes, self.prices.swath_m);
        let mut open: Vec<Extent> = patches.iter().map(|it| it.extent(axes)).collect();
        open.sort_by(|a, b| a.across_m.0.total_cmp(&b.across_m.0));
        let edges = room.map(|it| turned(it, axes));
        let (mut lanes, mut wanted, mut missed_m2) = (Vec::new(), Vec::new(), 0.0);
        let mut floor_m = sweep.floor_m;
        for it in open.iter().filter(|it| it.across_m.0 < floor_m - SLACK_M) {
            missed_m2 +=
                (it.across_m.1.min(floor_m) - it.across_m.0) * (it.along_m.1 - it.along_m.0);
        }
        loop {
            open.retain(|it| {
                it.across_m.1
                    > floor_m + SLACK_M
                        - if floor_m > sweep.floor_m {
                            self.margin_m
                        } else {
                            0.0
                        }
            });
            if open.is_empty() {
                break;
            }
            let low_m = self.lane_side_m(&open, floor_m);
            floor_m = low_m + swath_m;
            let band_m = (low_m - self.margin_m, floor_m + self.margin_m);
            wanted.clear();
            (open
                .iter()
                .take_while(|it| it.across_m.0 < band_m.1 - SLACK_M))
            .for_each(|it| it.add_spans(axes, band_m, &mut wanted));
            join(&mut wanted, 0.0);
            let y_m = low_m + swath_m / 2.0;
            let free = edges
                .as_ref()
                .map_or(vec![(f64::NEG_INFINITY, f64::INFINITY)], |it| {
                    self.free_spans(it, sweep, y_m)
                });
            let spans = self.strips_on(&wanted, &free);
            let length_m =
                |spans: &mut dyn Iterator<Item = Span>| spans.map(|it| it.1 - it.0).sum::<f64>();
            let covered_m = length_m(&mut spans.iter().flat_map(|&it| within(&wanted, it)));
            missed_m2 += (length_m(&mut wanted.iter().copied()) - covered_m) * swath_m / 2.0;
            lanes.push(Vec::from_iter(
                spans.into_iter().map(|it| leg_on(axes, y_m, it)),
            ));
        }
        lanes.retain(|it| !it.is_empty());
        let (strips, flight_s) = self.prices.boustrophedon(lanes, sweep.speed);
        Cover {
            cost_s: flight_s + self.prices.of_ground_s(&strips, missed_m2),
            speed: sweep.speed,
            strips,
        }
    }

    /// The lower side of the next lane. It holds the lowest patch's start, and of the rest as many whole as it can.
    fn lane_side_m(&self, open: &[Extent], floor_m: f64) -> f64 {
        let swath_m = self.prices.swath_m;
        let grown = |it: &Extent| (it.across_m.0 - self.margin_m, it.across_m.1 + self.margin_m);
        let highest_m = grown(&open[0]).0.max(floor_m);
        let reached = || {
            open.iter()
                .map(grown)
                .take_while(move |it| it.0 < highest_m + swath_m)
        };
        let score = |top_m: f64| {
            reached()
                .filter(|it| it.0 < top_m - SLACK_M)
                .map(|it| if it.1 <= top_m + SLACK_M { 1 } else { -1 })
                .sum::<i32>()
        };
        let lower = reached()
            .map(|it| it.0)
            .filter(|&top_m| top_m - swath_m >= floor_m && top_m > highest_m + 1.0);
        let top_m = lower
            .chain([highest_m + swath_m])
            .max_by_key(|&it| score(it))
            .unwrap_or(highest_m + swath_m);
        // With no patch cut, the lane is centred on those that it holds.
        let held_m = reached()
            .filter(|it| it.0 < top_m - SLACK_M)
            .map(|it| it.1)
            .fold(f64::MIN, f64::max);
        let centred_m = highest_m.midpoint(held_m) - swath_m / 2.0;
        centred_m.min(top_m - swath_m).max(floor_m)
    }

    /// Where on a lane a strip lies on the room's ground, with its run-ins in open air.
    fn free_spans(&self, edges: &[Leg], sweep: Sweep, y_m: f64) -> Vec<Span> {
        let lanes = self.space.lanes(edges, sweep.axes, y_m).into_iter();
        let legs = lanes.filter_map(|it| it.with_run_ins(sweep.speed.run_in_m));
        legs.map(|it| {
            (
                sweep.axes.to_turned(it.from).x,
                sweep.axes.to_turned(it.to).x,
            )
        })
        .collect()
    }

    /// The wanted stretches with their margin, long enough to switch a pump for, and within the free ones.
    fn strips_on(&self, wanted: &[Span], free: &[Span]) -> Vec<Span> {
        let mut strips = Vec::new();
        for &(first_m, last_m) in free {
            let grown = |(from_m, to_m): Span| {
                (
                    (from_m - self.margin_m).max(first_m),
                    (to_m + self.margin_m).min(last_m),
                )
            };
            let mut own: Vec<Span> = within(wanted, (first_m, last_m)).map(grown).collect();
            join(&mut own, BRIDGE_M);
            for span in &mut own {
                let length_m = (span.1 - span.0).max(SHORTEST_M).min(last_m - first_m);
                let from_m = (span.0.midpoint(span.1) - length_m / 2.0)
                    .min(last_m - length_m)
                    .max(first_m);
                *span = (from_m, from_m + length_m);
            }
            join(&mut own, SHORTEST_LEG_M);
            strips.extend(own);
        }
        strips.sort_by(|a, b| a.0.total_cmp(&b.0));
        strips
    }
}

fn within(spans: &[Span], (first_m, last_m): Span) -> impl Iterator<Item = Span> {
    spans
        .iter()
        .map(move |it| (it.0.max(first_m), it.1.min(last_m)))
        .filter(|it| it.0 < it.1)
}

/// Sorts the spans, and makes one of those with less than this gap between them.
fn join(spans: &mut Vec<Span>, gap_m: f64) {
    spans.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    spans.dedup_by(|next, last| {
        let is_joined = next.0 <= last.1 + gap_m;
        if is_joined {
            last.1 = last.1.max(next.1);
        }
        is_joined
    });
}
