//! The lanes of one plot: side by side in the best direction, and a pass along each edge where that
//! doses more ground right.
//!
//! Square ends leave a saw edge on a slanting boundary. A pass along it, with the lanes ending halfway
//! into it, halves the ground that is dosed wrong: half of the rest stays dry, and half is wetted twice.

use geo::orient::Direction;
use geo::{LineString, Orient, Polygon, Simplify};
use rayon::prelude::*;

use super::fit::{FreeSpace, inside, leg_on, turned, without};
use crate::geometry::{Axes, Leg, Region, SHORTEST_LEG_M, cross};
use crate::payload::{LayoutRequest, Span};

/// A further leg must dose this many square swaths more right. It takes as long as spraying ten.
const LEG_SWATHS: f64 = 0.3;
/// How many of the best plain candidates are tried with passes along the edge.
const FINALISTS: usize = 8;
/// A pass follows an edge that is straight to one of these shares of a swath, and is some swaths long.
const STRAIGHT_SWATHS: [f64; 3] = [0.04, 0.12, 0.3];
const SHORTEST_EDGE_SWATHS: f64 = 2.5;
/// A very detailed plot is tried in fewer directions: so many that this many edges are looked at.
const MOST_EDGE_VISITS: f64 = 3e7;
/// An overlap is measured along this many lines.
const SAMPLES: u32 = 4;

#[derive(Clone)]
struct Candidate {
    lanes: Vec<Leg>,
    passes: Vec<Leg>,
    /// The ground that is dosed right, less the price of its legs.
    worth_m2: f64,
}

pub fn of_plot(
    plot: &Polygon,
    request: &LayoutRequest,
    space: &FreeSpace,
    has_edge_pass: bool,
) -> Vec<Leg> {
    let plot = plot.orient(Direction::Default);
    let ground = Region::of([&plot]);
    let lanes = ground.edges.iter().map(Leg::length_m).sum::<f64>() / space.swath_m;
    let mut directions = (request.directions)(&ground);
    directions.truncate((MOST_EDGE_VISITS / (lanes * ground.edges.len() as f64)).max(2.0) as usize);
    let plain = directions
        .par_iter()
        .flat_map_iter(|&axes| sweeps(&ground, axes, space, (request.slowing)(axes)));
    let mut candidates: Vec<Candidate> = plain.collect();
    candidates.sort_by(|a, b| b.worth_m2.total_cmp(&a.worth_m2));
    candidates.dedup_by(|a, b| (a.worth_m2 - b.worth_m2).abs() < 0.5);
    candidates.truncate(FINALISTS);
    if has_edge_pass {
        let rings = || std::iter::once(plot.exterior()).chain(plot.interiors());
        for straight_m in STRAIGHT_SWATHS.map(|share| share * space.swath_m) {
            let mut passes: Vec<Leg> = rings()
                .flat_map(|ring| passes(ring, straight_m, &ground, space))
                .collect();
            passes.sort_by(|a, b| b.length_m().total_cmp(&a.length_m()));
            let plain = candidates.par_iter().filter(|it| it.passes.is_empty());
            let edged = plain.map(|it| {
                (passes.iter()).fold(it.clone(), |own, pass| own.or_with(pass, space.swath_m))
            });
            let edged: Vec<Candidate> = edged.filter(|it| !it.passes.is_empty()).collect();
            candidates.extend(edged);
        }
    }
    let best = candidates
        .into_iter()
        .min_by(|a, b| b.worth_m2.total_cmp(&a.worth_m2));
    best.map_or(Vec::new(), |best| [best.lanes, best.passes].concat())
}

/// Lanes flush with either side of the ground, and with its longest edge of their direction.
fn sweeps(ground: &Region, axes: Axes, space: &FreeSpace, slowing: f64) -> Vec<Candidate> {
    let edges = turned(ground, axes);
    let swath_m = space.swath_m;
    let (low_m, high_m) = ground.extent_m(axes.across());
    let parallel = edges
        .iter()
        .filter(|edge| (edge.to.y - edge.from.y).abs() < swath_m / 20.0);
    let longest = parallel.max_by(|a, b| a.length_m().total_cmp(&b.length_m()));
    // The ground is on an edge's left.
    let flush_m = longest.map(|Leg { from, to }| {
        if from.x < to.x {
            from.y.max(to.y)
        } else {
            from.y.min(to.y)
        }
    });
    let sweep = |side_m: f64| {
        let first_m = low_m + (side_m - low_m + 1e-6).rem_euclid(swath_m) + swath_m / 2.0;
        let lines_m = (0..).map(|lane| first_m + f64::from(lane) * swath_m);
        let lanes = lines_m.take_while(|&y_m| y_m < high_m).flat_map(|y_m| {
            let spans = space.spans(&edges, axes, y_m).into_iter();
            spans.map(move |span| leg_on(axes, y_m, span))
        });
        let lanes: Vec<Leg> = lanes
            .filter(|lane| is_worth_a_leg(lane.length_m(), swath_m))
            .collect();
        let area_m2 = swath_m * lanes.iter().map(Leg::length_m).sum::<f64>();
        let slowed_m2 = area_m2 * slowing * LEG_SWATHS / 10.0;
        Candidate {
            worth_m2: worth_m2(&lanes, swath_m) - slowed_m2,
            lanes,
            passes: Vec::new(),
        }
    };
    [low_m, high_m]
        .into_iter()
        .chain(flush_m)
        .map(sweep)
        .collect()
}

/// A strip inside each straight stretch of a ring that has the ground on its left.
fn passes(ring: &LineString, straight_m: f64, ground: &Region, space: &FreeSpace) -> Vec<Leg> {
    let mut passes = Vec::new();
    for &[first, last] in ring.simplify_idx(straight_m).array_windows() {
        let edge = Leg::new(ring.0[first], ring.0[last]);
        if edge.length_m() >= SHORTEST_EDGE_SWATHS * space.swath_m {
            let axes = edge.axes();
            let innermost_m = (ring.0[first..=last].iter())
                .map(|&at| cross(axes.along, at))
                .fold(f64::MIN, f64::max);
            let [from_m, to_m] = [edge.from, edge.to].map(|at| axes.to_turned(at).x);
            let span = (from_m - space.swath_m, to_m + space.swath_m);
            passes.extend(space.parts_of(
                &leg_on(axes, innermost_m + space.swath_m / 2.0, span),
                ground,
            ));
        }
    }
    passes
}

impl Candidate {
    /// With this pass too, if that is worth more. It gives way to earlier passes, and the lanes to it.
    fn or_with(self, pass: &Leg, swath_m: f64) -> Self {
        let added = clear_of(pass, &self.passes, swath_m);
        let lanes: Vec<Leg> = self
            .lanes
            .iter()
            .flat_map(|lane| clear_of(lane, &added, swath_m))
            .collect();
        let mut gain_m2 =
            worth_m2(&lanes, swath_m) - worth_m2(&self.lanes, swath_m) + worth_m2(&added, swath_m);
        for pass in &added {
            let others = lanes.iter().chain(&self.passes);
            gain_m2 -= 2.0
                * others
                    .map(|other| overlap_m2(other, pass, swath_m))
                    .sum::<f64>();
        }
        if gain_m2 <= 0.0 {
            return self;
        }
        Self {
            lanes,
            passes: [self.passes, added].concat(),
            worth_m2: self.worth_m2 + gain_m2,
        }
    }
}

fn is_worth_a_leg(length_m: f64, swath_m: f64) -> bool {
    length_m >= SHORTEST_LEG_M.max(LEG_SWATHS * swath_m)
}

fn worth_m2(legs: &[Leg], swath_m: f64) -> f64 {
    legs.iter()
        .map(|leg| (leg.length_m() - LEG_SWATHS * swath_m) * swath_m)
        .sum()
}

/// The parts of a leg whose centre line is in none of the others' strips.
fn clear_of(leg: &Leg, others: &[Leg], swath_m: f64) -> Vec<Leg> {
    let near = others
        .iter()
        .filter(|other| leg.may_come_within(other, swath_m));
    let cuts = near.filter_map(|other| inside(leg, other.corners(swath_m / 2.0, 0.0)));
    let parts: Vec<Span> = cuts.fold(vec![(0.0, leg.length_m())], without);
    let worthy = parts
        .into_iter()
        .filter(|part| is_worth_a_leg(part.1 - part.0, swath_m));
    worthy
        .map(|part| Leg::new(leg.at(part.0), leg.at(part.1)))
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
