//! Takes corners out of routes, and pulls the others in, wherever the ground stays covered.
//!
//! Here a sortie is one polyline, any edge of which may photograph: two lanes can meet in a V, a link
//! can show a slanting boundary, and the way past a scrap can show it.
//! The search is greedy, and never leaves ground out or makes a sortie longer.

mod moves;
mod polyline;

use self::polyline::{Polyline, vertices};
use super::cover::Cover;
use crate::geometry::Leg;
use crate::routing::{Route, Routes, Task, TransitCosts};

/// Routes over the same ground that are no worse. With a `separation_m`, no work is moved that near to
/// another UAV's work or home.
pub fn reshape(
    routes: Routes,
    separation_m: Option<f64>,
    task: &Task,
    costs: &mut TransitCosts,
) -> Routes {
    if !task.may_bend() {
        return routes;
    }
    let legs = routes.by_uav.iter().flatten().flatten();
    let mut cover = Cover::new(legs.copied(), task);
    let (mut by_uav, mut first_leg) = (Vec::new(), 0);
    for (uav, route) in task.fleet.iter().zip(&routes.by_uav) {
        let mut reshaped = Route::new();
        let now = by_uav.iter().chain(&routes.by_uav[by_uav.len()..]);
        let foreign = separation_m.map_or(Vec::new(), |it| foreign(by_uav.len(), now, it, task));
        for (sortie, legs) in route.iter().enumerate() {
            let mut polyline = Polyline {
                vertices: vertices(legs, first_leg, sortie, uav, task),
                spare_legs: uav.spare_legs(sortie, uav.cost_of(sortie, legs, costs)),
                cover: &mut cover,
                foreign: &foreign,
                last_missed: None.into(),
                uav,
                task,
            };
            first_leg += legs.len();
            let new = costs.joined(polyline.reshaped(), uav);
            let cost = uav.cost_of(sortie, &new, costs);
            if !new.is_empty() && uav.spare_s(sortie, cost) < 0.0 {
                return routes;
            }
            reshaped.extend((sortie == 0 || !new.is_empty()).then_some(new));
        }
        by_uav.push(reshaped);
    }
    let reshaped = task.timed(by_uav, costs).leaving(routes.unflown_m);
    routes.or_better(reshaped)
}

fn foreign<'a>(
    own: usize,
    routes: impl Iterator<Item = &'a Route>,
    separation_m: f64,
    task: &Task,
) -> Vec<(Leg, f64)> {
    let reach_m = separation_m + task.fleet[own].model.corner_cut_m();
    let others = task
        .fleet
        .iter()
        .zip(routes)
        .enumerate()
        .filter(|(uav, _)| *uav != own);
    let mut foreign = Vec::new();
    for (_, (uav, route)) in
        others.filter(|(_, (_, route))| route.iter().any(|legs| !legs.is_empty()))
    {
        foreign.push((Leg::new(uav.home, uav.home), reach_m));
        foreign.extend(
            route
                .iter()
                .flatten()
                .map(|&leg| (leg, reach_m + uav.model.corner_cut_m())),
        );
    }
    foreign
}
