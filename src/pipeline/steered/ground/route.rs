//! The order in which one machine works its runs, and their directions.

use super::gates::Gate;
use super::layout::Run;
use super::yard::Yard;
use crate::config::Headlands;
use crate::geometry::{Curve, Pose2, distance_m};
use crate::pipeline::Order;
use crate::routing::{SteeredLinks, Visit, shortest_tour};

/// The runs as they are driven. A machine that is under way has a `start`.
pub fn route(
    runs: &[&Run],
    start: Option<Pose2>,
    gate: &Gate,
    yard: &Yard,
    links: &mut SteeredLinks,
    order: &Order,
) -> Vec<Run> {
    let (passes, lanes): (Vec<&Run>, Vec<&Run>) = runs.iter().partition(|it| it.pass.is_some());
    let reversed = |run: &Run| Run {
        curve: run.curve.reversed(),
        pass: run.pass,
    };
    match yard.machine.headlands {
        Headlands::First => {
            let from = start.map_or_else(|| gate.poses.clone(), |it| vec![it]);
            let mut route = headlands(passes, from, yard, links);
            let start = route.last().and_then(|it| it.curve.end()).or(start);
            route.extend(tour(&lanes, [start, None], gate, yard, links, order));
            route
        }
        Headlands::Last => {
            // A path can be driven from either end, so the passes are chained from the gate backwards.
            let inwards = headlands(passes, gate.poses.clone(), yard, links);
            let end = inwards
                .last()
                .and_then(|it| it.curve.end())
                .map(Pose2::flipped);
            let mut route = tour(&lanes, [start, end], gate, yard, links, order);
            route.extend(inwards.iter().rev().map(reversed));
            route
        }
    }
}

/// The nearest pass next, and of those side by side the outermost. Each begins where it is easiest to join.
fn headlands(
    mut passes: Vec<&Run>,
    mut from: Vec<Pose2>,
    yard: &Yard,
    links: &mut SteeredLinks,
) -> Vec<Run> {
    let machine = yard.machine;
    let mut route = Vec::new();
    while let Some(here) = from.first().map(|it| it.at) {
        let away_m = |run: &Run| {
            run.curve
                .0
                .iter()
                .map(|it| it.distance_m(here))
                .fold(f64::MAX, f64::min)
        };
        let rank_m =
            |run: &Run| away_m(run) + 1.5 * machine.tool_m * f64::from(run.pass.unwrap_or(0));
        let Some(next) =
            (0..passes.len()).min_by(|&a, &b| rank_m(passes[a]).total_cmp(&rank_m(passes[b])))
        else {
            break;
        };
        let run = passes.swap_remove(next);
        let mut entries = run.curve.poses(machine.scale_m() / 2.0);
        entries.sort_by(|a, b| distance_m(a.1.at, here).total_cmp(&distance_m(b.1.at, here)));
        entries.truncate(16);
        let goals = Vec::from_iter(entries.iter().flat_map(|it| [it.1, it.1.flipped()]));
        let Some((_, link)) = links.link(&from, &goals) else {
            continue;
        };
        let end = link.end().unwrap_or(from[0]);
        let miss = |it: &usize| {
            distance_m(goals[*it].at, end.at) + distance_m(goals[*it].along, end.along) / 10.0
        };
        let goal = (0..goals.len())
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))
            .unwrap_or(0);
        let curve = run.curve.begun_at(entries[goal / 2].0);
        let curve = if goal % 2 == 1 {
            curve.reversed()
        } else {
            curve
        };
        from = Vec::from_iter(curve.end());
        route.push(Run {
            curve,
            pass: run.pass,
        });
    }
    route
}

/// The open runs between two poses. Either is the gate if it is not given.
fn tour(
    runs: &[&Run],
    [start, end]: [Option<Pose2>; 2],
    gate: &Gate,
    yard: &Yard,
    links: &mut SteeredLinks,
    order: &Order,
) -> Vec<Run> {
    let machine = yard.machine;
    let ends = |curve: &Curve| Some([curve.start()?, curve.end()?.flipped()]);
    let (runs, entries): (Vec<&Run>, Vec<[Pose2; 2]>) = runs
        .iter()
        .filter_map(|&it| Some((it, ends(&it.curve)?)))
        .unzip();
    let entry = |visit: Visit| entries[visit.lane()][usize::from(visit.is_reversed())];
    let exit = |visit: Visit| entry(visit.flipped()).flipped();
    let mut known_m = rustc_hash::FxHashMap::default();
    let link_m = |from: Option<Visit>, to: Option<Visit>| {
        // A link costs the same from either end.
        if let Some(&cost_m) = known_m
            .get(&(to.map(Visit::flipped), from.map(Visit::flipped)))
            .filter(|_| from.and(to).is_some())
        {
            return cost_m;
        }
        let cost_m = match (from.map(exit).or(start), to.map(entry).or(end)) {
            (Some(from), Some(to)) => links.estimate_m(from, to),
            (Some(pose), None) | (None, Some(pose)) => links.estimate_between_m(pose.at, gate.at),
            (None, None) => 0.0,
        };
        known_m.insert((from, to), cost_m);
        cost_m
    };
    let places = Vec::from_iter(entries.iter().map(|it| it.map(|pose| pose.at)));
    let neighbours = 8 + (4.0 * machine.radius_m() / machine.tool_m).min(60.0) as usize;
    let visits = shortest_tour(
        &places,
        neighbours,
        (machine.scale_m() / 2.0, order.settings.effort),
        &order.control,
        link_m,
    );
    let driven = |visit: Visit| {
        let curve = &runs[visit.lane()].curve;
        Run {
            curve: if visit.is_reversed() {
                curve.reversed()
            } else {
                curve.clone()
            },
            pass: None,
        }
    };
    visits.into_iter().map(driven).collect()
}
