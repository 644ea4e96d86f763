//! Parallel lanes whose cells cover a region.
//!
//! A lane serves a strip of ground, and ends as soon as its last cell reaches that ground's edge.

use std::f64::consts::FRAC_PI_2;

use super::patch::patch;
use crate::geometry::{Axes, Leg, Rectangle, Region, SEAM_M, SHORTEST_LEG_M, greater, lesser};
use crate::payload::Cell;
use crate::routing::Task;
use crate::vehicle::Corner;

/// How the strips are placed across a region that is no whole number of them wide.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LanePlacement {
    /// All narrower by the same amount.
    Even,
    /// Of full width, the first starting this share of a width outside the region.
    Offset(f64),
}

/// The strips of one direction over one region.
#[derive(Clone)]
pub struct Sweep {
    pub axes: Axes,
    /// By strip, and then along it.
    stretches: Vec<Stretch>,
    /// The region's extent across the lanes.
    extent_m: (f64, f64),
    first_edge_m: f64,
    pitch_m: f64,
}

/// A range along a strip in which the strip holds ground.
#[derive(Clone, Copy, Default)]
struct Stretch {
    strip: usize,
    from_m: f64,
    to_m: f64,
    /// While they are being found: whether the strip's centre line enters or leaves the ground in it.
    is_crossed: bool,
}

impl Sweep {
    pub fn new(region: &Region, axes: Axes, placement: LanePlacement, cell: Cell) -> Self {
        let (low_m, high_m) = region.extent_m(axes.across());
        let width_m = (high_m - low_m).max(SEAM_M);
        let (first_edge_m, pitch_m) = match placement {
            LanePlacement::Even => (
                low_m,
                width_m / ((width_m - SEAM_M) / cell.width_m).ceil().max(1.0),
            ),
            LanePlacement::Offset(share) => (low_m - share * cell.width_m, cell.width_m),
        };
        let mut sweep = Self {
            axes,
            stretches: Vec::with_capacity(
                region.edges.len() + 2 * (width_m / pitch_m) as usize + 4,
            ),
            extent_m: (low_m, high_m),
            first_edge_m,
            pitch_m,
        };
        sweep.find_edges(region);
        sweep.stretches = by_strip(&sweep.stretches);
        // Between two edges the strip is all ground or none. A gap shorter than a cell is not worth switching the camera off for.
        sweep.stretches.dedup_by(|next, last| {
            let is_same = next.strip == last.strip
                && (last.is_crossed || next.from_m < last.to_m + cell.length_m);
            if is_same {
                last.to_m = last.to_m.max(next.to_m);
                last.is_crossed ^= next.is_crossed;
            }
            is_same
        });
        sweep
    }

    /// A stretch wherever an edge runs in a strip.
    fn find_edges(&mut self, region: &Region) {
        let (hair, strips_per_m) = ((SEAM_M / self.pitch_m).min(0.25), 1.0 / self.pitch_m);
        for edge in &region.edges {
            // From here on, y counts strips.
            let [mut low, mut high] = [edge.from, edge.to].map(|point| {
                let turned = self.axes.to_turned(point);
                (turned.x, (turned.y - self.first_edge_m) * strips_per_m)
            });
            if low.1 > high.1 {
                std::mem::swap(&mut low, &mut high);
            }
            let slope = (high.0 - low.0) / (high.1 - low.1);
            let x_at = |y: f64| low.0 + slope * (y - low.1);
            for strip in low.1 as u32..(high.1 + 1.0) as u32 {
                let side = f64::from(strip);
                let (bottom, top) = (side + hair, side + 1.0 - hair);
                if high.1 < bottom || low.1 > top {
                    continue;
                }
                let enters = if low.1 < bottom { x_at(bottom) } else { low.0 };
                let leaves = if high.1 > top { x_at(top) } else { high.0 };
                self.stretches.push(Stretch {
                    strip: strip as usize,
                    from_m: lesser(enters, leaves),
                    to_m: greater(enters, leaves),
                    is_crossed: (low.1 <= side + 0.5) & (side + 0.5 < high.1),
                });
            }
        }
    }

    /// Each strip's number, with a range along it in which it holds ground.
    pub fn stretches(&self) -> impl Iterator<Item = (usize, (f64, f64))> + '_ {
        self.stretches
            .iter()
            .map(|stretch| (stretch.strip, (stretch.from_m, stretch.to_m)))
    }

    /// The middle of each stretch, from one edge of the ground to the other, whatever is in the way.
    pub fn centre_lines(&self) -> impl Iterator<Item = Leg> + '_ {
        self.stretches.iter().map(|stretch| {
            let y_m = self.first_edge_m + (stretch.strip as f64 + 0.5) * self.pitch_m;
            let [from, to] = [stretch.from_m, stretch.to_m].map(|x_m| self.axes.to_frame(x_m, y_m));
            Leg::new(from, to)
        })
    }

    /// About how long flying it back and forth takes, with no obstacle and no way out or home.
    pub fn estimate_s(&self, task: &Task) -> f64 {
        let Cell { width_m, length_m } = task.cell;
        let model = &task.fleet[0].model;
        let (mut flown_m, mut corners_s, mut previous): (f64, f64, &[Stretch]) = (0.0, 0.0, &[]);
        for strip in self.stretches.chunk_by(|a, b| a.strip == b.strip) {
            for own in strip {
                let step_m = |shift_m: f64| (shift_m * shift_m + width_m * width_m).sqrt();
                let own_m = (own.to_m - own.from_m - length_m).max(SHORTEST_LEG_M);
                let links_m = previous.iter().take(8).map(|other| {
                    (step_m(own.from_m - other.from_m) + step_m(own.to_m - other.to_m)) / 2.0
                });
                let link_m = links_m.fold(width_m + own_m.min(4.0 * width_m), f64::min);
                flown_m += own_m + link_m;
                corners_s += model.lane_change_s(own_m, link_m);
            }
            previous = strip;
        }
        model.cruise_s(flown_m) + corners_s + flown_m * task.slowing_s_per_m(self.axes)
    }

    /// The same for lanes that are each joined to the next by a quarter turn.
    pub fn cornering_estimate_s(&self, task: &Task) -> f64 {
        let model = &task.fleet[0].model;
        let lane_s = |stretch: &Stretch| {
            let length_m = stretch.to_m - stretch.from_m;
            model.cruise_s(length_m)
                + model.turn_s(Corner::new(length_m, FRAC_PI_2, length_m))
                + length_m * task.slowing_s_per_m(self.axes)
        };
        self.stretches.iter().map(lane_s).sum()
    }

    /// The legs, strip by strip. Ground beside an obstacle that blocks its lane gets legs of its own.
    pub fn legs(&self, region: &Region, task: &Task) -> Vec<Leg> {
        let mut legs = Vec::with_capacity(self.stretches.len());
        let reach_m = task.cell.length_m / 2.0;
        for strip in self.stretches.chunk_by(|a, b| a.strip == b.strip) {
            let bottom_m = self.first_edge_m + strip[0].strip as f64 * self.pitch_m;
            let y_m = self.lane_y_m(bottom_m + self.pitch_m / 2.0, task.cell);
            let spans = task.airspace.open_spans(self.axes, y_m);
            let beside = |range_m| {
                let rectangle = Rectangle::new(
                    self.axes,
                    range_m,
                    (bottom_m + SEAM_M, bottom_m + self.pitch_m - SEAM_M),
                );
                patch(region.inside(&rectangle), self.axes, task)
            };
            for stretch in strip {
                let mut done_m = stretch.from_m;
                for &span in spans
                    .iter()
                    .filter(|span| span.1 - span.0 >= SHORTEST_LEG_M)
                {
                    let seen_m = (
                        done_m.max(span.0 - reach_m),
                        stretch.to_m.min(span.1 + reach_m),
                    );
                    if seen_m.1 - seen_m.0 <= SEAM_M {
                        continue;
                    }
                    if seen_m.0 > done_m + SEAM_M {
                        legs.extend(beside((done_m, seen_m.0)));
                    }
                    legs.push(lane(self.axes, y_m, seen_m, span, task.cell));
                    done_m = seen_m.1;
                }
                if stretch.to_m > done_m + 2.0 * SEAM_M {
                    legs.extend(beside((done_m, stretch.to_m)));
                }
            }
        }
        legs
    }

    /// An outer lane moves inwards until its cells just reach the edge.
    fn lane_y_m(&self, centre_m: f64, cell: Cell) -> f64 {
        let (low_m, high_m) = self.extent_m;
        let inset_m = cell.width_m.min(self.pitch_m).min(high_m - low_m) / 2.0;
        centre_m.max(low_m + inset_m).min(high_m - inset_m)
    }
}

/// Sorted by strip and then along it. Counting by strip first is much quicker than one sort.
fn by_strip(stretches: &[Stretch]) -> Vec<Stretch> {
    let mut starts = vec![
        0;
        stretches
            .iter()
            .map(|stretch| stretch.strip + 2)
            .max()
            .unwrap_or(0)
    ];
    stretches
        .iter()
        .for_each(|stretch| starts[stretch.strip + 1] += 1);
    (1..starts.len()).for_each(|strip| starts[strip] += starts[strip - 1]);
    let mut sorted = vec![Stretch::default(); stretches.len()];
    for stretch in stretches {
        sorted[starts[stretch.strip]] = *stretch;
        starts[stretch.strip] += 1;
    }
    for strip in sorted.chunk_by_mut(|a, b| a.strip == b.strip) {
        match strip {
            [one, other] if other.from_m < one.from_m => std::mem::swap(one, other),
            [_] | [_, _] => {}
            _ => strip.sort_unstable_by(|a, b| a.from_m.total_cmp(&b.from_m)),
        }
    }
    sorted
}

/// The shortest leg at `y_m` within `span_m` whose cells reach over `ground_m`.
pub fn lane(axes: Axes, y_m: f64, ground_m: (f64, f64), span_m: (f64, f64), cell: Cell) -> Leg {
    let length_m = (ground_m.1 - ground_m.0 - cell.length_m).max(SHORTEST_LEG_M);
    let from_m = ((ground_m.0 + ground_m.1 - length_m) / 2.0)
        .min(span_m.1 - length_m)
        .max(span_m.0);
    Leg::new(
        axes.to_frame(from_m, y_m),
        axes.to_frame(from_m + length_m, y_m),
    )
}
