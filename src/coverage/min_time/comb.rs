//! A comb: each sortie gets a block of lanes, and its own two headlands on which to reach and leave it.
//!
//! The headlands lie side by side, the farthest block's outermost, so that hardly a metre is flown with
//! the camera off. The search would seldom find that, since it takes all the sorties to move at once.

use rayon::prelude::*;

use super::blocks::LanePairs;
use super::generator::LayoutGenerator;
use super::headland::{Flank, Perimeter};
use crate::coverage::lanes::{LanePlacement, Sweep};
use crate::geometry::{Axes, Leg, Point, Region, dot};
use crate::routing::{Cost, Route, Routes, Task, TransitCosts, nearest_first};

/// How often the headlands are laid, and how often the blocks are balanced beside each set of them.
const HEADLAND_ROUNDS: usize = 2;
const BALANCING_ROUNDS: usize = 2;
/// A headland must be longer than the way across to it by this many lane widths, to pay for its turns.
const LEAST_GAIN_LANES: f64 = 2.0;
/// A comb seldom takes a smaller share of the flight time of plain lanes.
const BEST_COMB_SHARE: f64 = 0.9;

struct Comb<'a> {
    plot: &'a Region,
    home: Point,
    task: &'a Task<'a>,
    /// The blocks follow each other across these, from the side that is further from home.
    axes: Axes,
    /// The lanes' direction that leads away from home.
    outwards: Axes,
    /// Towards the first block, and towards the last.
    flanks: [Flank; 2],
    sorties: Vec<&'a CombSortie>,
}

#[derive(Clone, Copy)]
struct CombSortie {
    owner: usize,
    number: usize,
    /// Its flight time in the routes that the comb is modelled on.
    flight_s: f64,
}

/// Combs in the plot's best few directions, the quickest first.
/// They have the sorties of `like`, each with the same share of the time, or fewer if those might do.
pub fn combs(generator: &LayoutGenerator, directions: usize, like: &Routes) -> Vec<Routes> {
    let task = generator.task;
    let sorties = sorties_of(like, task);
    let fewer = with_fewer_sorties(&sorties, task);
    let mut kinds = Vec::new();
    for &axes in generator.quickest_directions.iter().take(directions) {
        for sorties in fewer.iter().chain([&sorties]) {
            kinds.extend(
                generator
                    .perimeters
                    .iter()
                    .map(|perimeter| (axes, perimeter, sorties)),
            );
        }
    }
    let combs = kinds
        .into_par_iter()
        .filter(|_| !task.control.is_cancelled())
        .flat_map_iter(|(axes, perimeter, sorties)| {
            let comb = Comb::new(generator, perimeter, axes, sorties);
            let costs = &mut task.costs();
            [comb.axes, comb.axes.reversed()].map(|flush| comb.routes(flush, costs))
        });
    let mut combs: Vec<Routes> = combs.flatten().collect();
    combs.sort_by(|a, b| a.score_s.total_cmp(&b.score_s));
    combs
}

fn sorties_of(routes: &Routes, task: &Task) -> Vec<CombSortie> {
    let (mut sorties, costs) = (Vec::new(), &mut task.costs());
    for (owner, (uav, route)) in task.fleet.iter().zip(&routes.by_uav).enumerate() {
        let flown = route
            .iter()
            .enumerate()
            .filter(|(_, legs)| !legs.is_empty());
        sorties.extend(flown.map(|(number, legs)| CombSortie {
            owner,
            number,
            flight_s: uav.flight_s(uav.cost_of(number, legs, costs)),
        }));
    }
    sorties
}

/// The same flight in even sorties, one fewer for each UAV whose others might hold it in a comb. None if no UAV's might.
fn with_fewer_sorties(sorties: &[CombSortie], task: &Task) -> Option<Vec<CombSortie>> {
    let mut fewer = Vec::new();
    for own in sorties.chunk_by(|a, b| a.owner == b.owner) {
        let uav = &task.fleet[own[0].owner];
        let kept = &own[..own.len() - 1];
        let spare_s = |sortie: &CombSortie| uav.spare_s(sortie.number, Cost::default());
        let capacity_s: f64 = kept.iter().map(spare_s).sum();
        let flight_s: f64 = own.iter().map(|sortie| sortie.flight_s).sum();
        if BEST_COMB_SHARE * flight_s < capacity_s && capacity_s.is_finite() {
            fewer.extend(kept.iter().map(|sortie| CombSortie {
                flight_s: flight_s * spare_s(sortie) / capacity_s,
                ..*sortie
            }));
        } else {
            fewer.extend(own);
        }
    }
    (fewer.len() < sorties.len()).then_some(fewer)
}

impl<'a> Comb<'a> {
    fn new(
        generator: &'a LayoutGenerator,
        perimeter: &Perimeter,
        axes: Axes,
        sorties: &'a [CombSortie],
    ) -> Self {
        let (plot, task) = (generator.plot, generator.task);
        let is_home_past_middle = |direction| {
            let (low_m, high_m) = plot.extent_m(direction);
            dot(direction, generator.home) > f64::midpoint(low_m, high_m)
        };
        let axes = if is_home_past_middle(axes.across()) {
            axes
        } else {
            axes.reversed()
        };
        let is_home_ahead = is_home_past_middle(axes.along);
        let home_m = |sortie: &CombSortie| dot(axes.across(), task.fleet[sortie.owner].home);
        let mut sorties = Vec::from_iter(sorties);
        sorties.sort_by(|a, b| {
            a.number
                .cmp(&b.number)
                .then(home_m(a).total_cmp(&home_m(b)))
        });
        Self {
            flanks: [
                perimeter.flank(axes.reversed(), !is_home_ahead),
                perimeter.flank(axes, is_home_ahead),
            ],
            outwards: if is_home_ahead { axes.reversed() } else { axes },
            plot,
            home: generator.home,
            task,
            axes,
            sorties,
        }
    }

    /// Headlands end where blocks do, and take ground from them, so the two are found in turns.
    /// None if the sorties never fit their batteries.
    fn routes(&self, flush: Axes, costs: &mut TransitCosts) -> Option<Routes> {
        let model_s: f64 = self.sorties.iter().map(|sortie| sortie.flight_s).sum();
        let wanted: Vec<f64> = self
            .sorties
            .iter()
            .map(|it| it.flight_s / model_s)
            .collect();
        let mut shares = wanted.clone();
        let (mut blocks, mut found) = (self.pairs(self.plot, flush).blocks(&shares), Vec::new());
        for _ in 0..HEADLAND_ROUNDS {
            let mut rest = self.plot.clone();
            let headlands = self.headlands(&self.edges_m(&blocks), &mut rest);
            let pairs = self.pairs(&rest, flush);
            let lanes_s = self.task.fleet[0].model.cruise_s(pairs.length_m().max(1.0));
            for _ in 0..BALANCING_ROUNDS {
                blocks = pairs.blocks(&shares);
                let flights = blocks.iter().zip(&headlands).map(|(block, [out, home])| {
                    let home = home.iter().rev().map(Leg::reversed);
                    out.iter().chain(block).copied().chain(home).collect()
                });
                let (routes, flights_s) = self.timed(flights.collect(), costs);
                found.extend(routes);
                let all_s: f64 = flights_s.iter().sum();
                for ((share, wanted), flight_s) in shares.iter_mut().zip(&wanted).zip(flights_s) {
                    *share = (*share + (wanted * all_s - flight_s) / lanes_s).max(0.0);
                }
            }
        }
        found.into_iter().reduce(Routes::or_better)
    }

    /// With the lanes flush against the right-hand side of `flush`.
    fn pairs(&self, ground: &Region, flush: Axes) -> LanePairs {
        let sweep = Sweep::new(ground, flush, LanePlacement::Offset(0.0), self.task.cell);
        let mut legs = sweep.legs(ground, self.task);
        if flush != self.axes {
            legs.reverse();
        }
        LanePairs::new(&legs, self.outwards, self.task.cell)
    }

    /// Each sortie's headlands to the two edges of its block, both leading away from home.
    fn headlands(&self, edges_m: &[f64], rest: &mut Region) -> Vec<[Vec<Leg>; 2]> {
        let mut headlands = vec![[Vec::new(), Vec::new()]; self.sorties.len()];
        let ends = (0..2 * self.sorties.len()).map(|end| (end, edges_m[end.div_ceil(2)]));
        let outermost_first: [Vec<_>; 2] = [
            ends.clone().map(|(end, edge_m)| (end, -edge_m)).collect(),
            ends.rev().collect(),
        ];
        let (cell, home) = (self.task.cell, self.home);
        for (flank, ends) in self.flanks.iter().zip(outermost_first) {
            for (depth, (end, limit_m)) in ends.into_iter().enumerate() {
                if limit_m - flank.home_m < (depth as f64 + LEAST_GAIN_LANES) * cell.width_m {
                    break;
                }
                let parts = flank
                    .headland(limit_m)
                    .filter_map(|band| band.peel(rest, cell));
                let legs: Vec<Leg> = parts
                    .flat_map(|(part, sweep)| sweep.legs(&part, self.task))
                    .collect();
                headlands[end / 2][end % 2].extend(nearest_first(&legs, home));
            }
        }
        headlands
    }

    /// How far across the lanes the first block begins, and each ends.
    fn edges_m(&self, blocks: &[Vec<Leg>]) -> Vec<f64> {
        let mut edges_m = vec![self.plot.extent_m(self.axes.across()).0];
        for block in blocks {
            let ends_m = block
                .iter()
                .map(|leg| dot(self.axes.across(), leg.from) + self.task.cell.width_m / 2.0);
            edges_m.push(ends_m.fold(edges_m[edges_m.len() - 1], f64::max));
        }
        edges_m
    }

    /// The routes, if all their sorties fit, and each sortie's flight time.
    fn timed(
        &self,
        flights: Vec<Vec<Leg>>,
        costs: &mut TransitCosts,
    ) -> (Option<Routes>, Vec<f64>) {
        let mut by_uav: Vec<Route> = vec![vec![Vec::new()]; self.task.fleet.len()];
        let (mut flights_s, mut all_fit) = (Vec::new(), true);
        for (&&CombSortie { owner, number, .. }, legs) in self.sorties.iter().zip(flights) {
            let uav = &self.task.fleet[owner];
            let cost = uav.cost_of(number, &legs, costs);
            all_fit &= uav.spare_s(number, cost) >= 0.0;
            flights_s.push(uav.flight_s(cost));
            if number == 0 {
                by_uav[owner][0] = legs;
            } else if !legs.is_empty() {
                by_uav[owner].push(legs);
            }
        }
        (all_fit.then(|| self.task.timed(by_uav, costs)), flights_s)
    }
}
