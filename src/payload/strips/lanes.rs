//! The lanes of one plot: side by side in the best direction, with headlands where those are worth more.

use geo::orient::Direction;
use geo::{InteriorPoint, Orient, Polygon};
use rayon::prelude::*;

use super::fit::{FreeSpace, Lane, turned};
use super::headland::{Pattern, passes};
use super::worth::{Pricing, Run, TIME_PRICE};
use crate::geometry::{Axes, Block, Leg, Region};
use crate::payload::LayoutRequest;

/// How many of the best plain sweeps are tried with headlands.
const FINALISTS: usize = 8;
/// A pass follows an edge that is straight to one of these shares of a swath.
const STRAIGHT_SWATHS: [f64; 3] = [0.04, 0.12, 0.3];
/// A very detailed plot is tried in fewer directions: so many that this many edges are looked at.
const MOST_EDGE_VISITS: f64 = 3e7;

struct Sweep {
    lanes: Vec<Lane>,
    /// The price of the time that slopes and wind add.
    slowing_m2: f64,
}

pub fn of_plot(
    plot: &Polygon,
    request: &LayoutRequest,
    space: &FreeSpace,
    has_edge_pass: bool,
) -> Vec<Run> {
    let plot = plot.orient(Direction::Default);
    let ground = Region::of([&plot]);
    let space = &space.over(&plot);
    let pricing = space.pricing;
    let lanes = ground.edges.iter().map(Leg::length_m).sum::<f64>() / pricing.swath_m;
    let own = plot
        .interior_point()
        .and_then(|at| Block::holding(request.blocks, at.0))
        .map(|it| it.sweep);
    let mut directions = (request.directions)(&ground, own);
    directions.truncate((MOST_EDGE_VISITS / (lanes * ground.edges.len() as f64)).max(2.0) as usize);
    let judged =
        |sweep: &Sweep, pattern: Pattern| (pattern.worth_m2() - sweep.slowing_m2, pattern.runs());
    let plain = directions
        .par_iter()
        .flat_map_iter(|&axes| sweeps(&ground, axes, space, (request.slowing)(axes)))
        .map(|sweep| (judged(&sweep, Pattern::new(&sweep.lanes, pricing)), sweep));
    let mut plain: Vec<_> = plain.collect();
    plain.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
    plain.dedup_by(|a, b| (a.0.0 - b.0.0).abs() < 0.5);
    plain.truncate(FINALISTS);
    let (mut candidates, finalists): (Vec<_>, Vec<_>) = plain.into_iter().unzip();
    for straight_m in STRAIGHT_SWATHS
        .map(|share| share * pricing.swath_m)
        .into_iter()
        .filter(|_| has_edge_pass)
    {
        let passes = passes(&plot, straight_m, &ground, space);
        // Lanes that are free to slow down leave no room for the passes that would let them keep their speed.
        let limits = (1..=pricing.speeds.len()).step_by(2);
        let trials: Vec<_> = limits
            .flat_map(|count| finalists.iter().map(move |it| (it, count)))
            .collect();
        candidates.par_extend(trials.into_par_iter().map(|(sweep, count)| {
            let fast = Pricing {
                speeds: &pricing.speeds[..count],
                ..pricing
            };
            let mut pattern = Pattern::new(&sweep.lanes, fast);
            (passes.iter()).for_each(|pass| pattern.try_pass(pass, pricing));
            judged(sweep, pattern.repriced(pricing))
        }));
    }
    let best = (candidates.into_iter()).min_by(|a, b| b.0.total_cmp(&a.0));
    best.map_or(Vec::new(), |(_, runs)| runs)
}

/// Lanes flush with either side of the ground, and with its longest edge of their direction.
fn sweeps(ground: &Region, axes: Axes, space: &FreeSpace, slowing: f64) -> Vec<Sweep> {
    let edges = turned(ground, axes);
    let swath_m = space.pricing.swath_m;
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
        let lines_m = lines_m.take_while(|&y_m| y_m < high_m);
        let lanes: Vec<Lane> = lines_m
            .flat_map(|y_m| space.lanes(&edges, axes, y_m))
            .collect();
        let area_m2 = swath_m * lanes.iter().map(|it| it.leg.length_m()).sum::<f64>();
        Sweep {
            slowing_m2: area_m2 * slowing * TIME_PRICE,
            lanes,
        }
    };
    [low_m, high_m]
        .into_iter()
        .chain(flush_m)
        .map(sweep)
        .collect()
}
