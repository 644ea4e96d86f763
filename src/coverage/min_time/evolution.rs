//! An evolutionary search over lane layouts. A layout's fitness is the time of its routes after a quick search.

use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::budget::{
    Budget, FIRST_POPULATION, PATIENCE, PLOT_MUTATIONS, QUICK_MOVES_PER_LEG, SWEEP_DIRECTIONS,
};
use super::generator::LayoutGenerator;
use super::layout::{Lanes, Layout};
use crate::geometry::Leg;
use crate::routing::keep_best;
use crate::routing::{Routes, Search, Task, TransitCosts, improve, share, tour};

const PARENTS: usize = 4;
/// A generation is bred in this many batches, side by side. The best quarter of each gets a search.
const BATCHES: usize = 2;
const CHILDREN_PER_BATCH: usize = 12;
/// A generation that saves a smaller share of the time has made no gain.
const LEAST_GAIN: f64 = 0.001;
/// The numbers of headlands in the first layouts. Each UAV can use two, and the nearest one.
const HEADLAND_COUNTS: [usize; 3] = [0, 1, 2];
/// A layout's own estimate knows no home, so a child that looks worse by this many U-turns may still be better.
const ESTIMATE_ERROR_TURNS: f64 = 3.0;

/// The layouts that have been routed, told apart by their estimates. Mutation repeats itself often.
type Tried = FxHashSet<u64>;

/// One plot's layout, and its legs in groups that are flown together.
struct PlotLanes {
    layout: Layout,
    estimate_s: f64,
    groups: Vec<Vec<Leg>>,
}

/// A layout for every plot, routed.
#[derive(Clone)]
pub struct Individual {
    plots: Vec<Arc<PlotLanes>>,
    pub routes: Routes,
}

pub struct Evolution<'a> {
    task: &'a Task<'a>,
    pub generators: Vec<LayoutGenerator<'a>>,
    pub budget: Budget,
    /// Each plot in a good layout of its own.
    pub first: Individual,
}

impl AsRef<Routes> for Individual {
    fn as_ref(&self) -> &Routes {
        &self.routes
    }
}

impl PlotLanes {
    fn new(lanes: Lanes, task: &Task) -> Arc<Self> {
        Arc::new(Self {
            groups: lanes.groups(task),
            estimate_s: lanes.estimate_s,
            layout: lanes.layout,
        })
    }
}

impl Individual {
    /// Routes built greedily, with no search.
    fn new(plots: Vec<Arc<PlotLanes>>, task: &Task, costs: &mut TransitCosts) -> Self {
        let groups = plots.iter().flat_map(|plot| &plot.groups);
        let routes = share(tour(groups, &task.fleet[0], costs), task, costs);
        Self { plots, routes }
    }

    fn with_plot(&self, plot: usize, lanes: Lanes, task: &Task, costs: &mut TransitCosts) -> Self {
        let mut plots = self.plots.clone();
        plots[plot] = PlotLanes::new(lanes, task);
        Self::new(plots, task, costs)
    }
}

impl<'a> Evolution<'a> {
    pub fn new(task: &'a Task) -> Self {
        let plots = task.ground.0.par_iter().zip(&task.plots);
        let generators: Vec<_> = plots
            .map(|(polygon, plot)| LayoutGenerator::new(polygon, plot, task))
            .collect();
        // A single plot gets all the generations, which judge it by its routes.
        let mutations = match generators.len() {
            1 => 0,
            _ => Budget::new(task, 0).count(PLOT_MUTATIONS),
        };
        let plots = generators
            .par_iter()
            .filter_map(|generator| Some(PlotLanes::new(generator.best_alone(mutations)?, task)));
        let costs = &mut task.costs();
        let first = Individual::new(plots.collect(), task, costs);
        Self {
            task,
            generators,
            budget: Budget::new(task, costs.work_moves()),
            first,
        }
    }

    /// The last parents and their children, best first.
    pub fn run(&self) -> Vec<Individual> {
        let mut population = self.initial_population();
        keep_best(&mut population, self.budget.count(FIRST_POPULATION));
        (population.par_iter_mut()).for_each(|it| self.search(it, &mut self.task.costs()));
        let mut tried = Tried::default();
        let mut best_s = f64::INFINITY;
        let mut last_gain = 0;
        // Several sorties gain more from a search of their routes than of their layout.
        let patience = if self.first.routes.is_divided() {
            1
        } else {
            self.budget.count(PATIENCE)
        };
        for generation in 0.. {
            keep_best(&mut population, usize::MAX);
            if population[0].routes.score_s < (1.0 - LEAST_GAIN) * best_s {
                best_s = population[0].routes.score_s;
                last_gain = generation;
            }
            if generation >= last_gain + patience || self.task.control.is_cancelled() {
                break;
            }
            population.truncate(PARENTS);
            let batches: Vec<_> = (0..BATCHES)
                .into_par_iter()
                .map(|batch| self.bred(&population, BATCHES * generation + batch, tried.clone()))
                .collect();
            for (children, more_tried) in batches {
                population.extend(children);
                tried.extend(more_tried);
            }
        }
        population
    }

    /// The first individual, and the same with the plot nearest to a home laid out in many ways.
    fn initial_population(&self) -> Vec<Individual> {
        let mut population = vec![self.first.clone()];
        let plots = self.generators.iter().enumerate();
        let plots = plots.take(self.first.plots.len());
        if let Some((plot, generator)) =
            plots.min_by(|a, b| a.1.from_home_m.total_cmp(&b.1.from_home_m))
        {
            let directions = generator.quickest_directions.par_iter();
            let directions = directions.take(self.budget.count(SWEEP_DIRECTIONS));
            let counts = HEADLAND_COUNTS.into_iter();
            let counts = counts.filter(|&count| count < 2 * self.task.fleet.len());
            let directions = directions.filter(|_| !self.task.control.is_cancelled());
            let sweeps = directions.flat_map_iter(|&axes| {
                counts
                    .clone()
                    .flat_map(move |count| generator.with_headlands(axes, count))
            });
            population.par_extend(sweeps.chain(generator.spirals()).map(|lanes| {
                self.first
                    .with_plot(plot, lanes, self.task, &mut self.task.costs())
            }));
        }
        population
    }

    /// The best quarter of a batch of children, searched, and the layouts that are now tried.
    fn bred(
        &self,
        parents: &[Individual],
        seed: usize,
        mut tried: Tried,
    ) -> (Vec<Individual>, Tried) {
        let random = &mut Rng::with_seed(seed as u64);
        let costs = &mut self.task.costs();
        let mut children: Vec<_> = (0..CHILDREN_PER_BATCH)
            .filter_map(|_| self.child(parents, random, &mut tried, costs))
            .collect();
        keep_best(&mut children, CHILDREN_PER_BATCH / 4);
        children.iter_mut().for_each(|it| self.search(it, costs));
        (children, tried)
    }

    /// The winner of a binary tournament with one plot's layout mutated, if that looks promising and is new.
    fn child(
        &self,
        parents: &[Individual],
        random: &mut Rng,
        tried: &mut Tried,
        costs: &mut TransitCosts,
    ) -> Option<Individual> {
        let parent = &parents[random
            .usize(..parents.len())
            .min(random.usize(..parents.len()))];
        let plot = random.choice(0..parent.plots.len())?;
        let old = &parent.plots[plot];
        let lanes = self.generators[plot].mutated(&old.layout, random)?;
        let worse_s = lanes.estimate_s - old.estimate_s;
        let is_promising =
            worse_s.abs() > 1e-6 && worse_s < ESTIMATE_ERROR_TURNS * self.task.u_turn_s();
        let all_s: f64 = parent.plots.iter().map(|plot| plot.estimate_s).sum();
        let is_new = is_promising && tried.insert(((all_s + worse_s) * 1e5).round() as u64);
        is_new.then(|| parent.with_plot(plot, lanes, self.task, costs))
    }

    fn search(&self, individual: &mut Individual, costs: &mut TransitCosts) {
        let search = Search::gentle(QUICK_MOVES_PER_LEG * individual.routes.leg_count() as f64);
        individual.routes = improve(individual.routes.clone(), search, 0, self.task, costs);
    }
}
