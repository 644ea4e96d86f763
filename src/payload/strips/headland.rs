//! Passes along a plot's edges, added greedily to a sweep.
//!
//! They dose the ground that the lanes need for their run-ins. They also mend the saw edge that square
//! ends leave on a slanting boundary: with the lanes ending halfway into a pass, half of it stays dry
//! and half is wetted twice, which halves the ground that is dosed wrong.

use geo::{Polygon, Simplify};

use super::fit::{FreeSpace, Lane, inside, leg_on, without};
use super::worth::{Pricing, Run};
use crate::geometry::{Leg, Region, cross};

/// A pass follows an edge that is at least this many swaths long.
const SHORTEST_EDGE_SWATHS: f64 = 2.5;
const MOST_PASSES: u32 = 12;
/// No strip is flown with more than this share of its ground dosed twice.
const MOST_OVERLAP: f64 = 0.2;
/// A pass must gain this share of its own area, since it fits a sortie worse than a lane does.
const LEAST_GAIN: f64 = 0.01;
/// An overlap is measured along this many lines.
const SAMPLES: u32 = 4;

/// Lanes and passes, of which no two share a centre line's ground.
pub struct Pattern<'a> {
    /// Each with its run, whose worth counts its overlaps with the passes.
    lanes: Vec<(Lane, Option<Run>)>,
    passes: Vec<Run>,
    /// Of the lanes.
    pricing: Pricing<'a>,
}

/// Strips inside each straight stretch of the plot's rings, side by side as far in as the longest run-in
/// reaches. The longest stretch comes first, and its outermost strip.
pub fn passes(plot: &Polygon, straight_m: f64, ground: &Region, space: &FreeSpace) -> Vec<Lane> {
    let Pricing { swath_m, speeds } = space.pricing;
    let mut stretches = Vec::new();
    for ring in std::iter::once(plot.exterior()).chain(plot.interiors()) {
        for &[first, last] in ring.simplify_idx(straight_m).array_windows() {
            let edge = Leg::new(ring.0[first], ring.0[last]);
            // The ground is on an edge's left.
            let sides_m = ring.0[first..=last]
                .iter()
                .map(|&at| cross(edge.axes().along, at));
            stretches.push((edge, sides_m.fold(f64::MIN, f64::max)));
        }
    }
    stretches.retain(|(edge, _)| edge.length_m() >= SHORTEST_EDGE_SWATHS * swath_m);
    stretches.sort_by(|a, b| b.0.length_m().total_cmp(&a.0.length_m()));
    let count = ((speeds[0].run_in_m / swath_m + 0.5).ceil() as u32).min(MOST_PASSES);
    let mut passes = Vec::new();
    for (edge, side_m) in stretches {
        let axes = edge.axes();
        let [from_m, to_m] = [edge.from, edge.to].map(|at| axes.to_turned(at).x);
        for depth_m in (1..=count).map(|it| f64::from(it) * swath_m) {
            let span = (from_m - depth_m, to_m + depth_m);
            let line = leg_on(axes, side_m + depth_m - swath_m / 2.0, span);
            passes.extend(space.parts_of(&line, ground));
        }
    }
    passes
}

impl<'a> Pattern<'a> {
    pub fn new(lanes: &[Lane], pricing: Pricing<'a>) -> Self {
        Self {
            lanes: lanes.iter().map(|it| (*it, pricing.best(it))).collect(),
            passes: Vec::new(),
            pricing,
        }
    }

    /// Adds this pass if that is worth more. It gives way to earlier passes, and the lanes to it.
    pub fn try_pass(&mut self, pass: &Lane, pricing: Pricing) {
        for part in clear_of(pass, &self.passes, pricing.swath_m) {
            if let Some(run) = priced(&part, &self.passes, pricing) {
                self.try_run(run);
            }
        }
    }

    fn try_run(&mut self, pass: Run) {
        let swath_m = self.pricing.swath_m;
        self.passes.push(pass);
        let mut gain_m2 = pass.worth_m2;
        let mut changes = Vec::new();
        for (index, (lane, run)) in self.lanes.iter().enumerate() {
            if lane.leg.comes_within(&pass.leg, swath_m) {
                let parts = clear_of(lane, &[pass], swath_m).into_iter();
                let parts: Vec<_> = parts
                    .map(|it| (it, priced(&it, &self.passes, self.pricing)))
                    .collect();
                gain_m2 += worth_m2(parts.iter().flat_map(|it| it.1)) - worth_m2(*run);
                changes.push((index, parts));
            }
        }
        if gain_m2 <= LEAST_GAIN * swath_m * pass.leg.length_m() {
            self.passes.pop();
            return;
        }
        for (index, parts) in changes.into_iter().rev() {
            self.lanes.splice(index..=index, parts);
        }
    }

    /// The same passes, with the lanes' speeds chosen anew.
    pub fn repriced<'p>(self, pricing: Pricing<'p>) -> Pattern<'p> {
        let lanes = self
            .lanes
            .iter()
            .map(|it| (it.0, priced(&it.0, &self.passes, pricing)));
        Pattern {
            lanes: lanes.collect(),
            passes: self.passes,
            pricing,
        }
    }

    pub fn runs(&self) -> Vec<Run> {
        let lanes = self.lanes.iter().flat_map(|it| it.1);
        lanes.chain(self.passes.iter().copied()).collect()
    }

    pub fn worth_m2(&self) -> f64 {
        worth_m2(self.runs())
    }
}

fn worth_m2(runs: impl IntoIterator<Item = Run>) -> f64 {
    runs.into_iter().map(|run| run.worth_m2).sum()
}

/// A lane's best run, if it is worth flying. Ground that it shares with a pass is lost to both.
fn priced(lane: &Lane, passes: &[Run], pricing: Pricing) -> Option<Run> {
    let mut run = pricing.best(lane)?;
    let overlaps = passes
        .iter()
        .map(|pass| overlap_m2(&run.leg, &pass.leg, pricing.swath_m));
    let twice_m2 = overlaps.sum::<f64>();
    run.worth_m2 -= 2.0 * twice_m2;
    let is_clean = twice_m2 <= MOST_OVERLAP * run.leg.length_m() * pricing.swath_m;
    (is_clean && run.worth_m2 > 0.0).then_some(run)
}

/// The parts of a lane whose centre line is in none of the others' strips.
fn clear_of(lane: &Lane, others: &[Run], swath_m: f64) -> Vec<Lane> {
    let near = others
        .iter()
        .filter(|other| lane.leg.may_come_within(&other.leg, swath_m));
    let cuts = near.filter_map(|other| inside(&lane.leg, other.leg.corners(swath_m / 2.0, 0.0)));
    let parts = cuts.fold(vec![(0.0, lane.leg.length_m())], without);
    parts
        .into_iter()
        .filter_map(|part| lane.part(part))
        .collect()
}

fn overlap_m2(leg: &Leg, other: &Leg, swath_m: f64) -> f64 {
    if !leg.comes_within(other, swath_m) {
        return 0.0;
    }
    let corners = other.corners(swath_m / 2.0, 0.0);
    let width_m = swath_m / f64::from(SAMPLES);
    let lines = (0..SAMPLES)
        .map(|line| leg.axes().across() * ((f64::from(line) + 0.5) * width_m - swath_m / 2.0));
    let spans =
        lines.filter_map(|aside| inside(&Leg::new(leg.from + aside, leg.to + aside), corners));
    spans.map(|span| (span.1 - span.0) * width_m).sum()
}
