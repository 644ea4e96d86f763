//! The redistribution step of Algorithm 2: what is left of a plan, shared among those still flying.

use geo::{BooleanOps, Polygon, unary_union};
use rayon::prelude::*;

use super::deconflict::deconflicted;
use super::directions::quickest_sweep;
use super::reshape::reshape;
use super::trim::trim_legs;
use crate::geometry::{Axes, Leg, Region, SEAM_M, SHORTEST_LEG_M, distance_m};
use crate::routing::tour;
use crate::routing::{
    Route, longest_front, main_direction, out_and_back, share, share_after, small_sorties_share,
};
use crate::routing::{Routes, Task};
use crate::routing::{Search, improve};
use crate::separation::{Traffic, deconflict};

/// UAVs keep their own work unless a fresh division lands this much sooner.
const WORTH_A_CHANGE: f64 = 0.02;
const MOVES_PER_LEG: f64 = 1500.0;
const MOST_MOVES: f64 = 300_000.0;
/// For legs that a payload has laid. Twice as many gain under 1 % on 80 ha, where tank and battery leave little to choose.
const MOST_LAID_MOVES: f64 = 150_000.0;

/// The line between worked and open ground may be this many diagonals long. Each further one is worth a share of the time, up to a limit.
const TIDY_FRONT: f64 = 6.0;
const FRONT_WORTH: f64 = 0.03;
const MOST_FRONT_WORTH: f64 = 0.12;
/// That counts only on a job with so many sorties for each UAV.
const BLOCKS_SORTIES: usize = 3;

/// For each attempt, in the units of [`deconflicted`].
const CONFLICT_WORK_PER_LEG: f64 = 12_000.0;

/// Legs, each with the UAV that was to fly it if that one still can.
pub type Left = Vec<(Option<usize>, Leg)>;

/// Routes over the legs that are left of each pass, and new lanes wherever those do not suffice.
/// The passes' tasks differ only in their ground and direction.
pub fn resume(passes: &[(Left, Task)], traffic: Option<&Traffic>) -> Vec<Routes> {
    let fitted = passes.iter().map(|(left, task)| fitted(left, task));
    route_as_laid(&fitted.collect::<Vec<_>>(), &passes[0].1, traffic)
}

/// The ground and the airspace may have changed since the legs were laid, so they are trimmed and added to.
fn fitted(left: &Left, task: &Task) -> Left {
    let (mut owners, mut legs): (Vec<_>, Vec<_>) = left
        .iter()
        .flat_map(|&(owner, leg)| {
            flyable_parts(leg, task)
                .into_iter()
                .map(move |part| (owner, part))
        })
        .unzip();
    legs.extend(lanes_for_the_rest(&legs, task));
    owners.resize(legs.len(), None);
    let trimmed = owners.into_iter().zip(trim_legs(&legs, task));
    trimmed
        .filter_map(|(owner, leg)| Some((owner, leg?)))
        .collect()
}

/// Routes over exactly the legs of these passes, which may be cut but not moved or shortened.
/// The schedule chooses among them.
pub fn route_as_laid(passes: &[Left], task: &Task, traffic: Option<&Traffic>) -> Vec<Routes> {
    let legs_of = |pass: &Left, owner| {
        let own = pass.iter().filter(move |leg| leg.0 == owner);
        own.map(|leg| leg.1).collect::<Vec<_>>()
    };
    let own: Vec<Vec<Leg>> = (0..task.fleet.len())
        .map(|uav| {
            passes
                .iter()
                .flat_map(|pass| legs_of(pass, Some(uav)))
                .collect()
        })
        .collect();
    let loose: Vec<Vec<Leg>> = passes.iter().map(|pass| legs_of(pass, None)).collect();
    let all: Vec<Leg> = own.iter().chain(&loose).flatten().copied().collect();
    let most_moves = task.layout.map_or(MOST_MOVES, |_| MOST_LAID_MOVES);
    let moves = (MOVES_PER_LEG * all.len() as f64).min(most_moves) * task.effort;
    let costs = &mut task.costs();
    let handed_on = share_after(&own, tour(&loose, &task.fleet[0], costs), task, costs);
    let (kept, fresh) = rayon::join(
        || searched(handed_on.clone(), Search::gentle(moves), traffic, task),
        || {
            let start = handed_on.clone().or_better(shared_afresh(&all, task));
            searched(start, Search::thorough(moves), traffic, task)
        },
    );
    let is_worth_it = fresh[0].score_s < kept[0].score_s - WORTH_A_CHANGE * kept[0].makespan_s;
    let mut offered = match is_worth_it {
        true => fresh,
        // A first plan has no work to keep with its UAV.
        false if own.iter().all(Vec::is_empty) => [kept, fresh].concat(),
        false => kept,
    };
    if let Some(traffic) = traffic.filter(|_| passes.len() > 1) {
        offered.extend(pass_by_pass(passes, moves, traffic, task));
    }
    let is_long = handed_on.by_uav.iter().flatten().count() >= BLOCKS_SORTIES * task.fleet.len();
    let is_long_sweep = is_long && task.layout.is_some_and(|it| it.is_sweep);
    match is_long_sweep.then(|| main_direction(&all)).flatten() {
        Some(axes) => tidiest(offered, out_and_back(&all, axes, task), axes, traffic, task),
        None => offered,
    }
}

/// The searched routes, or else the best of those that advance in blocks.
fn tidiest(
    searched: Vec<Routes>,
    blocks: Vec<Routes>,
    axes: Axes,
    traffic: Option<&Traffic>,
    task: &Task,
) -> Vec<Routes> {
    let priced_s = |routes: &Routes| {
        let excess = (longest_front(routes, axes, task.cell.width_m) - TIDY_FRONT).max(0.0);
        routes.score_s
            * (1.0 + (FRONT_WORTH * excess).min(MOST_FRONT_WORTH) + small_sorties_share(routes))
    };
    // They are only scored, since a search for fewer conflicts would shuffle their sorties.
    let blocks = blocks.into_par_iter().map(|routes| match traffic {
        Some(traffic) => deconflict(&routes, traffic, 0.0, 0, task, &mut task.costs()),
        None => routes,
    });
    let best = blocks
        .map(|it| (priced_s(&it), it))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    match best.filter(|best| searched.iter().all(|it| best.0 <= priced_s(it))) {
        Some((_, blocks)) => vec![blocks],
        None => searched,
    }
}

fn shared_afresh(legs: &Vec<Leg>, task: &Task) -> Routes {
    let costs = &mut task.costs();
    share(tour([legs], &task.fleet[0], costs), task, costs)
}

/// The best few routes that a search makes of these, best first.
fn searched(start: Routes, search: Search, traffic: Option<&Traffic>, task: &Task) -> Vec<Routes> {
    let costs = &mut task.costs();
    let routes = improve(start, search, 0, task, costs);
    match traffic {
        Some(traffic) => deconflicted(vec![routes], CONFLICT_WORK_PER_LEG, traffic, task),
        None => vec![reshape(routes, None, task, costs)],
    }
}

/// Routes in which the whole fleet flies one pass before the next, with and without a landing between.
/// The lanes of different passes cross, so UAVs that mix them are in each other's way all the time.
fn pass_by_pass(passes: &[Left], moves: f64, traffic: &Traffic, task: &Task) -> Vec<Routes> {
    let each = passes.par_iter().map(|pass| {
        let start = shared_afresh(&pass.iter().map(|leg| leg.1).collect(), task);
        searched(start, Search::thorough(moves), Some(traffic), task).swap_remove(0)
    });
    let mut by_uav = vec![Route::new(); task.fleet.len()];
    let mut unflown_m = 0.0;
    for routes in each.collect::<Vec<_>>() {
        unflown_m += routes.unflown_m;
        for (route, sorties) in by_uav.iter_mut().zip(routes.by_uav) {
            let is_first = route.is_empty();
            route.extend(
                sorties
                    .into_iter()
                    .filter(|legs| is_first || !legs.is_empty()),
            );
        }
    }
    let costs = &mut task.costs();
    let legs_by_uav: Vec<Vec<Leg>> = by_uav.iter().map(|route| route.concat()).collect();
    let unbroken = share_after(&legs_by_uav, Vec::new(), task, costs);
    let all_unflown_m = unflown_m + unbroken.unflown_m;
    let mut starts = vec![unbroken.leaving(all_unflown_m)];
    // A later pass was planned as if from where the UAVs are now, and begins at their homes instead.
    let all_fit = task.fleet.iter().zip(&by_uav).all(|(uav, route)| {
        (1..route.len()).all(|it| uav.spare_s(it, uav.cost_of(it, &route[it], costs)) >= 0.0)
    });
    starts.extend(all_fit.then(|| task.timed(by_uav, costs).leaving(unflown_m)));
    let starts = starts.into_par_iter();
    starts
        .flat_map_iter(|start| deconflicted(vec![start], CONFLICT_WORK_PER_LEG, traffic, task))
        .collect()
}

fn flyable_parts(leg: Leg, task: &Task) -> Vec<Leg> {
    let axes = leg.axes();
    let (from, to) = (axes.to_turned(leg.from), axes.to_turned(leg.to));
    // Spans would cut a leg that runs on a wall.
    if task.airspace.is_clear(leg.from, leg.to)
        && distance_m(task.airspace.nearest(leg.from), leg.from) < SEAM_M
    {
        return vec![leg];
    }
    let spans = task
        .airspace
        .open_spans(axes, from.y)
        .into_iter()
        .map(|span| (span.0.max(from.x), span.1.min(to.x)));
    let long_enough = spans.filter(|span| span.1 - span.0 >= SHORTEST_LEG_M);
    long_enough
        .map(|span| Leg::new(axes.to_frame(span.0, from.y), axes.to_frame(span.1, from.y)))
        .collect()
}

/// Lanes over the ground that these legs do not show.
fn lanes_for_the_rest(legs: &[Leg], task: &Task) -> Vec<Leg> {
    let strips: Vec<Polygon> = legs
        .iter()
        .map(|leg| task.cell.strip(leg, 3.0 * SEAM_M))
        .collect();
    let rest = task.ground.difference(&unary_union(&strips));
    let regions = rest.iter().map(|part| Region::of([part]));
    regions
        .filter_map(|part| Some(quickest_sweep(&part, task)?.legs(&part, task)))
        .flatten()
        .collect()
}
