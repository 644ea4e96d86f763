//! The default planner: evolves lane layouts, and routes each as a min-max problem.
//!
//! Many layouts are sketched, the better ones get a quick search for their routes, and the few best
//! a thorough one, beside the best combs. All work is counted and all chance is seeded, so the plan
//! depends neither on the clock nor on the number of threads.

mod blocks;
mod budget;
mod comb;
mod headland;
mod layout;
mod spiral;
mod vary;

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;
use geo::Area;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use self::budget::Budget;
use self::comb::combs;
use self::layout::{Laid, Layout};
use self::vary::Designer;
use super::apart::apart;
use super::reshape::reshape;
use super::trim::trim_routes;
use crate::geometry::{Leg, Region, distance_m};
use crate::routing::share;
use crate::routing::tour;
use crate::routing::{Routes, SharedAir, Task, TransitCosts};
use crate::routing::{Search, improve};
use crate::vehicle::LONG_LEG_M;

const PARENTS: usize = 3;
/// Lines of descent evolve apart for a few generations, so that threads seldom wait for each other.
const LINES: usize = 2;
const GENERATIONS_APART: usize = 5;

/// The estimate knows no home, so a layout that looks worse by these U-turns and this share may be better.
const DOUBT_TURNS: f64 = 3.0;
const DOUBT_SHARE: f64 = 0.005;

/// What the best of the first layouts usually takes beyond its area and the fewest turns: U-turns, and more for each lane.
const USUAL_WASTE_TURNS: f64 = 3.5;
const USUAL_WASTE_PER_LANE: f64 = 0.42;
/// Where corners are dear a U-turn is long, so the same waste makes only this share as many.
const DEAR_WASTE_SHARE: f64 = 0.6;

/// The candidates that were sketched, told apart by their estimates. Chance repeats itself often.
type Tried = FxHashSet<u64>;

/// One plot's layout, and its legs in groups that are flown together.
struct Choice {
    layout: Layout,
    estimate_s: f64,
    groups: Vec<Vec<Leg>>,
}

/// A choice for every plot, routed.
#[derive(Clone)]
struct RoutedLayout {
    choices: Vec<Arc<Choice>>,
    routes: Routes,
}

struct Evolution<'a> {
    task: &'a Task<'a>,
    designers: Vec<Designer<'a>>,
    budget: Budget,
}

pub fn routes(task: &Task) -> Routes {
    let (mut evolution, base) = Evolution::begin(task);
    let (fallback, mut pool) = (base.routes.clone(), evolution.combs(&base.routes));
    if let Some(comb) = pool.first().filter(|comb| comb.score_s < fallback.score_s) {
        evolution.budget = evolution.budget.beside_comb(comb, task);
    }
    let evolved = if evolution.budget.trusts_comb() {
        vec![base]
    } else {
        evolution.evolved(base)
    };
    pool.extend(evolved.iter().map(|candidate| candidate.routes.clone()));
    for (count, length) in evolution.budget.finals() {
        keep_best(&mut pool, count);
        pool.par_iter_mut().enumerate().for_each(|(rank, routes)| {
            *routes = evolution.polished(routes, length, (100 * count + rank) as u64);
        });
    }
    let quickest = pool.into_iter().fold(fallback, Routes::or_better);
    match task.air {
        Some(air) => evolution.parted(quickest, evolved, air),
        None => quickest,
    }
}

fn keep_best(pool: &mut Vec<impl AsRef<Routes>>, count: usize) {
    pool.sort_by(|a, b| a.as_ref().score_s.total_cmp(&b.as_ref().score_s));
    pool.dedup_by(|a, b| (a.as_ref().score_s - b.as_ref().score_s).abs() < 1e-6);
    pool.truncate(count);
}

impl AsRef<Routes> for RoutedLayout {
    fn as_ref(&self) -> &Routes {
        &self.routes
    }
}

impl<'a> Evolution<'a> {
    /// Also gives the first candidate, which has each plot in a good layout of its own.
    fn begin(task: &'a Task) -> (Self, RoutedLayout) {
        let designers = task
            .ground
            .0
            .par_iter()
            .zip(&task.plots)
            .map(|(polygon, plot)| Designer::new(polygon, plot, task));
        let mut evolution = Self {
            task,
            designers: designers.collect(),
            budget: Budget::for_size(task),
        };
        // A single plot gets all the generations, which judge it by its routes.
        let changes = if task.plots.len() > 1 {
            evolution.budget.changes_alone()
        } else {
            0
        };
        let alone = evolution
            .designers
            .par_iter()
            .filter_map(|designer| designer.best_alone(changes));
        let costs = &mut task.costs();
        let base = evolution.sketch(alone.map(|laid| evolution.choose(laid)).collect(), costs);
        evolution.budget = evolution
            .budget
            .knowing(&base.routes, costs.work_moves(), task);
        (evolution, base)
    }

    /// For one plot that takes several sorties, all of it within range.
    fn combs(&self, like: &Routes) -> Vec<Routes> {
        let is_suited = like.is_divided() && like.unflown_m == 0.0 && self.task.sweep.is_none();
        match &self.designers[..] {
            [designer] if is_suited => combs(designer, self.budget.comb_directions(), like),
            _ => Vec::new(),
        }
    }

    /// The best candidates of the last generation.
    fn evolved(&self, base: RoutedLayout) -> Vec<RoutedLayout> {
        let budget = self.budget;
        let mut pool = self.routed(self.founders(base), budget.founders());
        let best_s = pool
            .iter()
            .map(|it| it.routes.makespan_s)
            .fold(f64::INFINITY, f64::min);
        let all_generations = budget.generations(self.relative_waste(best_s), self.task);
        let mut tried = [(); LINES].map(|()| Tried::default());
        for first in (0..all_generations).step_by(GENERATIONS_APART) {
            keep_best(&mut pool, PARENTS);
            let generations = first..all_generations.min(first + GENERATIONS_APART);
            let lines = tried
                .par_iter_mut()
                .enumerate()
                .flat_map_iter(|(line, tried)| {
                    self.bred(pool.clone(), generations.clone(), line, tried)
                });
            pool = lines.collect();
            let known: Tried = tried.iter().flatten().copied().collect();
            tried.fill(known);
        }
        keep_best(&mut pool, budget.finalists());
        pool
    }

    /// How far a single sortie of this length is above what the area and the fewest turns take, as a share of the usual.
    fn relative_waste(&self, sortie_s: f64) -> f64 {
        let (task, uav) = (self.task, &self.task.fleet[0]);
        let lanes: f64 = self.designers.iter().map(Designer::fewest_lanes).sum();
        let lanes_m = task.ground.unsigned_area() / task.cell.width_m;
        let first = self
            .designers
            .first()
            .and_then(|it| it.quickest_directions.first());
        let slowed_s = first.map_or(0.0, |&axes| lanes_m * task.slowing_s_per_m(axes));
        let ideal_s = uav.first.overhead_s
            + uav.model.cruise_s(lanes_m)
            + slowed_s
            + lanes * uav.model.lane_change_s(LONG_LEG_M, task.cell.width_m);
        let share = if task.has_corner_penalty() {
            DEAR_WASTE_SHARE
        } else {
            1.0
        };
        let usual_s = share * (USUAL_WASTE_TURNS + USUAL_WASTE_PER_LANE * lanes) * task.u_turn_s();
        (sortie_s - uav.ready_s - ideal_s).max(0.0) / usual_s
    }

    /// The base, and the same with the plot nearest to home laid out in many ways.
    fn founders(&self, base: RoutedLayout) -> Vec<RoutedLayout> {
        let from_home_m = |plot: &Region| {
            plot.points()
                .map(|point| distance_m(point, self.task.fleet[0].home) as u64)
                .min()
        };
        let Some(near) =
            (0..base.choices.len()).min_by_key(|&plot| from_home_m(&self.task.plots[plot]))
        else {
            return vec![base];
        };
        let designer = &self.designers[near];
        let directions = designer
            .quickest_directions
            .iter()
            .take(self.budget.directions());
        let counts = self.budget.headland_counts(self.task.fleet.len());
        let kinds: Vec<_> = directions
            .flat_map(|&axes| counts.clone().map(move |count| (axes, count)))
            .collect();
        let layouts = kinds
            .into_par_iter()
            .flat_map_iter(|(axes, count)| designer.with_headlands(axes, count));
        let mut founders: Vec<_> = layouts
            .chain(designer.spirals())
            .map(|laid| self.changed(&base, near, laid))
            .collect();
        founders.push(base);
        founders
    }

    fn bred(
        &self,
        mut pool: Vec<RoutedLayout>,
        generations: Range<usize>,
        line: usize,
        tried: &mut Tried,
    ) -> Vec<RoutedLayout> {
        let count = self.budget.children();
        for generation in generations {
            keep_best(&mut pool, PARENTS);
            let first_seed = (generation * LINES + line) * count;
            let children = (first_seed..first_seed + count)
                .filter_map(|seed| self.child(&pool, seed as u64, tried));
            pool.extend(self.routed(children.collect(), count.div_ceil(4)));
        }
        pool
    }

    /// A good candidate with one plot's layout changed, if the change looks promising.
    fn child(&self, pool: &[RoutedLayout], seed: u64, tried: &mut Tried) -> Option<RoutedLayout> {
        let random = &mut Rng::with_seed(seed);
        let parent = &pool[random.usize(..pool.len()).min(random.usize(..pool.len()))];
        let plot = random.choice(0..parent.choices.len())?;
        let old = &parent.choices[plot];
        let laid = self.designers[plot].varied(&old.layout, random)?;
        let worse_s = laid.estimate_s - old.estimate_s;
        let is_promising = worse_s.abs() > 1e-6
            && worse_s < DOUBT_TURNS * self.task.u_turn_s() + DOUBT_SHARE * old.estimate_s;
        let all_s: f64 = parent.choices.iter().map(|choice| choice.estimate_s).sum();
        let is_new = is_promising && tried.insert(((all_s + worse_s) * 1e5).round() as u64);
        is_new.then(|| self.changed(parent, plot, laid))
    }

    fn changed(&self, parent: &RoutedLayout, plot: usize, laid: Laid) -> RoutedLayout {
        let mut choices = parent.choices.clone();
        choices[plot] = self.choose(laid);
        self.sketch(choices, &mut self.task.costs())
    }

    fn choose(&self, laid: Laid) -> Arc<Choice> {
        Arc::new(Choice {
            groups: laid.groups(self.task),
            estimate_s: laid.estimate_s,
            layout: laid.layout,
        })
    }

    /// Routes built with no search.
    fn sketch(&self, choices: Vec<Arc<Choice>>, costs: &mut TransitCosts) -> RoutedLayout {
        let tour = tour(
            choices.iter().flat_map(|choice| &choice.groups),
            &self.task.fleet[0],
            costs,
        );
        RoutedLayout {
            routes: share(tour, self.task, costs),
            choices,
        }
    }

    /// The best of these sketches, after a quick search each.
    fn routed(&self, mut sketches: Vec<RoutedLayout>, count: usize) -> Vec<RoutedLayout> {
        keep_best(&mut sketches, count);
        let search = |RoutedLayout { choices, routes }| {
            let search = Search::gentle(self.budget.quick_moves(&routes));
            let routes = improve(routes, search, 0, self.task, &mut self.task.costs());
            RoutedLayout { routes, choices }
        };
        sketches.into_par_iter().map(search).collect()
    }

    /// The routes that land first once the UAVs give way. On a small field that costs more than the
    /// layouts differ by, so each finalist is tried, with its lanes straight again.
    fn parted(
        &self,
        quickest: Routes,
        mut finalists: Vec<RoutedLayout>,
        air: &SharedAir,
    ) -> Routes {
        let task = self.task;
        finalists.truncate(self.budget.other_starts());
        let starts = finalists.into_par_iter().map(|finalist| {
            let costs = &mut task.costs();
            let routes = self.sketch(finalist.choices, costs).routes;
            let search = Search::gentle(self.budget.quick_moves(&routes));
            trim_routes(&improve(routes, search, 0, task, costs), task, costs)
        });
        let parted = starts
            .chain([quickest.clone()])
            .enumerate()
            .map(|(seed, routes)| {
                apart(routes, air, self.budget.parting_prices(), seed as u64, task)
            });
        let parted: Vec<Routes> = parted.collect();
        parted
            .into_iter()
            .reduce(Routes::or_better)
            .unwrap_or(quickest)
    }

    /// Trimming shortens some routes more than others, so a gentle search balances them again.
    fn polished(&self, routes: &Routes, length: f64, seed: u64) -> Routes {
        let (task, costs) = (self.task, &mut self.task.costs());
        let moves = length * self.budget.thorough_moves(routes);
        let routed = improve(routes.clone(), Search::thorough(moves), seed, task, costs);
        improve(
            reshape(trim_routes(&routed, task, costs), task, costs),
            Search::gentle(moves / 4.0),
            seed,
            task,
            costs,
        )
    }
}
