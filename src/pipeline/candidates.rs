//! Asks the planners for routes, and keeps those that show the most ground and land first.

use geo::{Area, BooleanOps};

use super::Order;
use super::airspaces::Airspaces;
use super::fleet::PlacedUav;
use super::pattern::{OpenPass, Pattern};
use super::repair::{Flights, repair};
use super::separation::Separation;
use crate::coverage::{self, Left};
use crate::geometry::{Airspace, GroundEdges, Leg};
use crate::payload::Layout;
use crate::routing::{Hills, Route, RoutedUav, Routes, Task, TransitCosts, ground_in_range};
use crate::separation::{Schedule, UavSorties};
use crate::trajectory::{SortiePath, Timelines, last_landing_s, makespan_s};
use crate::{Result, Stage};

/// A leg along an obstacle's edge covers half a lane width past it. This share of a lane leaves room for bends.
const REACH: f64 = 0.48;
const SAME_AREA_M2: f64 = 1.0;

pub struct Candidates<'a> {
    pub order: &'a Order,
    pub separation: &'a Separation<'a>,
    pub airspaces: &'a Airspaces<'a>,
    pub fleet: &'a [PlacedUav<'a>],
    pub pattern: &'a Pattern,
    pub hills: Option<&'a Hills<'a>>,
    pub layout: Option<&'a Layout>,
    /// The field's edges, if links need run-ins or a transit height.
    pub run_in_edges: Option<GroundEdges>,
}

/// A route for each UAV of the fleet.
struct Candidate {
    routes: Vec<Route>,
    is_incomplete: bool,
}

impl Candidates<'_> {
    pub fn best(&self, open: &[OpenPass]) -> Result<Timelines> {
        let candidates = self.most_complete(self.candidates(open)?, open);
        let Some((first, rivals)) = candidates.split_first() else {
            return Ok(Vec::new());
        };
        self.order.control.enter(Stage::Separating)?;
        let scheduler = self.separation.scheduler();
        let rank = |it: &Schedule| (it.concessions, makespan_s(&it.timelines));
        let (own, _) = self.sorties(&first.routes)?;
        let mut best = scheduler.schedule(&own);
        for rival in rivals {
            // A rival that loses work in the repair must not win by being short.
            let Ok((fleet, false)) = self.sorties(&rival.routes) else {
                continue;
            };
            // Giving way only adds time, so most rivals lose without a schedule.
            let is_beaten =
                |rank_to_beat| best.as_ref().is_ok_and(|best| rank(best) <= rank_to_beat);
            if !is_beaten((0, unseparated_makespan_s(&fleet)))
                && let Ok(schedule) = scheduler.schedule(&fleet)
                && !is_beaten(rank(&schedule))
            {
                best = Ok(schedule);
            }
        }
        best.map(|best| best.timelines)
    }

    fn costs<'w>(&'w self, airspace: &'w Airspace) -> TransitCosts<'w> {
        let work = self.order.settings.work_profile();
        let costs = TransitCosts::new(airspace, work.cell, self.hills, self.layout);
        match &self.run_in_edges {
            Some(edges) => costs.with_run_ins(edges, work.lift_m),
            None => costs,
        }
    }

    /// Each piece of airspace is a task of its own, for the UAVs whose homes are in it.
    fn candidates(&self, open: &[OpenPass]) -> Result<Vec<Candidate>> {
        let cell = self.order.settings.work_profile().cell;
        let (mut unassigned, mut pieces) = (open.to_vec(), Vec::new());
        for (piece, airspace) in self.airspaces.pieces.iter().enumerate() {
            let uavs: Vec<usize> = (0..self.fleet.len())
                .filter(|&uav| self.fleet[uav].home_entry.piece == piece)
                .collect();
            if !uavs.is_empty() {
                let take = |rest: &mut OpenPass| {
                    let ground = airspace.within_reach(&rest.ground, REACH * cell.width_m);
                    if uavs.len() < self.fleet.len() {
                        rest.ground = rest.ground.difference(&ground);
                    }
                    OpenPass { ground, ..*rest }
                };
                let own = unassigned.iter_mut().map(take).collect();
                pieces.push((self.options(own, airspace, &uavs)?, uavs));
            }
        }
        // The nth candidate takes each piece's nth option, or its last.
        let candidate = |nth: usize| {
            let mut candidate = Candidate {
                routes: vec![Route::new(); self.fleet.len()],
                is_incomplete: false,
            };
            for (options, uavs) in &pieces {
                let option = &options[nth.min(options.len() - 1)];
                uavs.iter()
                    .zip(&option.by_uav)
                    .for_each(|(&uav, route)| candidate.routes[uav].clone_from(route));
                candidate.is_incomplete |= option.unflown_m > 0.0;
            }
            candidate
        };
        Ok((0..pieces
            .iter()
            .map(|(options, _)| options.len())
            .max()
            .unwrap_or(0))
            .map(candidate)
            .collect())
    }

    fn options(
        &self,
        open: Vec<OpenPass>,
        airspace: &Airspace,
        uavs: &[usize],
    ) -> Result<Vec<Routes>> {
        let (settings, cell) = (
            &self.order.settings,
            self.order.settings.work_profile().cell,
        );
        let (air, costs) = (self.separation.air.as_ref(), self.costs(airspace));

        let fleet: Vec<_> = uavs
            .iter()
            .map(|&uav| self.routed(&self.fleet[uav], &costs))
            .collect();
        let owner = |id: &String| uavs.iter().position(|&uav| self.fleet[uav].start.id == *id);
        let pass = |open: OpenPass| -> (Left, Task) {
            let left = (self.order.left.iter().flatten())
                .filter(|(_, leg)| self.pattern.pass_of(leg).serves(open.pass));
            let ground = ground_in_range(open.ground, &fleet, &costs);
            let task = Task {
                sweep: open.sweep,
                is_crossed: settings.cross_hatch,
                effort: settings.effort,
                control: self.order.control.clone(),
                air: air.filter(|air| air.spacing.margin_s > 0.0),
                works_in_corners: settings
                    .work_profile()
                    .trigger
                    .is_some_and(|it| it.works_in_corners),
                ..Task::new(ground, &costs, cell, fleet.clone())
            };
            (left.map(|(id, leg)| (owner(id), *leg)).collect(), task)
        };
        let passes: Vec<_> = open.into_iter().map(pass).collect();
        coverage::check_sorties(passes.iter().map(|(_, task)| task))?;
        match (passes.as_slice(), self.layout) {
            ([(_, task)], Some(layout)) => {
                let own = layout
                    .legs
                    .iter()
                    .filter(|(_, leg)| airspace.contains((leg.from + leg.to) / 2.0));
                let legs = own.map(|(id, leg)| (id.as_ref().and_then(owner), *leg));
                Ok(vec![coverage::route_as_laid(&legs.collect(), task)])
            }
            ([(_, task)], None) if self.order.left.is_none() => {
                coverage::candidates(settings.planner, task)
            }
            (passes, _) => Ok(vec![coverage::resume(passes)]),
        }
    }

    /// Routes that leave legs out must not win by being short.
    fn most_complete(&self, candidates: Vec<Candidate>, open: &[OpenPass]) -> Vec<Candidate> {
        if candidates.len() == 1 || candidates.iter().all(|candidate| !candidate.is_incomplete) {
            return candidates;
        }
        let cell = self.order.settings.work_profile().cell;
        let missed_m2 = |candidate: &Candidate| {
            let legs: Vec<Leg> = candidate.routes.concat().concat();
            self.pattern.missed(open, &legs, cell).unsigned_area()
        };
        let missed_m2: Vec<f64> = candidates.iter().map(missed_m2).collect();
        let least_m2 = missed_m2.iter().copied().fold(f64::INFINITY, f64::min);
        let measured = candidates.into_iter().zip(missed_m2);
        measured
            .filter(|(_, missed_m2)| *missed_m2 < least_m2 + SAME_AREA_M2)
            .map(|(candidate, _)| candidate)
            .collect()
    }

    /// The routes' paths, repaired where they overrun, and whether that has left any work out.
    fn sorties(&self, routes: &[Route]) -> Result<(Vec<UavSorties<'_>>, bool)> {
        let airspace = |uav: &PlacedUav| &self.airspaces.pieces[uav.home_entry.piece];
        let mut fleet = Vec::new();
        for (uav, route) in self.fleet.iter().zip(routes) {
            let costs = self.costs(airspace(uav));
            fleet.push(Flights {
                uav,
                routed: self.routed(uav, &costs),
                costs,
                route: route.clone(),
                paths: Vec::new(),
            });
        }
        let has_lost_work = repair(&mut fleet)?;
        let sorties = fleet.into_iter().map(|Flights { uav, mut paths, .. }| {
            paths.retain(|path| path.has_work() || path.starts_airborne());
            UavSorties {
                id: &uav.start.id,
                free_s: uav.ready_s(self.order.start_s),
                paths,
                airspace: airspace(uav),
            }
        });
        Ok((sorties.collect(), has_lost_work))
    }

    fn routed(&self, uav: &PlacedUav, costs: &TransitCosts) -> RoutedUav {
        let spacing = self.separation.air.as_ref().map(|air| air.spacing);
        uav.for_routing(self.order.start_s, spacing, costs)
    }
}

/// When the last UAV would land if none gave way.
fn unseparated_makespan_s(fleet: &[UavSorties]) -> f64 {
    let landed_s = |free_s, path: &SortiePath| last_landing_s(&[path.timeline(free_s)]);
    let flying = fleet.iter().filter(|uav| !uav.paths.is_empty());
    flying
        .map(|uav| uav.paths.iter().fold(uav.free_s, landed_s))
        .fold(0.0, f64::max)
}
