//! Asks the planners for routes, and keeps those that show the most ground and land first.

use geo::{Area, BooleanOps};

use super::Order;
use super::airspaces::Airspaces;
use super::field_order::in_field_order;
use super::fleet::PlacedUav;
use super::pattern::{OpenPass, Pattern};
use super::repair::{Flights, repair};
use super::sight::Sight;
use crate::coverage::{self, Left};
use crate::geometry::{Airspace, Leg, Levels, PARALLEL_SINE, cross};
use crate::payload::Layout;
use crate::routing::{
    Hills, Route, RoutedUav, Routes, Task, TransitCosts, ground_in_range, without_cupfuls,
};
use crate::separation::{Schedule, Traffic, UavSorties, schedule};
use crate::trajectory::{Timelines, last_landing_s, makespan_s};
use crate::{Result, Stage};

/// A leg along an obstacle's edge covers half a lane width past it. This share of a lane leaves room for bends.
const REACH: f64 = 0.48;
/// The search's estimate can be this much too long, since it assumes the sharpest turns at a home in the margin.
const ESTIMATE_ERROR_S: f64 = 10.0;
/// Over hills the true time can also be only this share of it.
const HILLY_SHARE: f64 = 0.95;
/// Finishing the plots in turn may take this share longer.
const TIDY_SHARE: f64 = 0.02;
/// And doing away with sorties for a cupful, this share.
const CUPFULS_SHARE: f64 = 0.01;
pub const SAME_AREA_M2: f64 = 1.0;

pub struct Candidates<'a> {
    pub order: &'a Order,
    pub traffic: Option<&'a Traffic>,
    pub airspaces: &'a Airspaces<'a>,
    pub fleet: &'a [PlacedUav<'a>],
    /// The places in the fleet of the UAVs that get work.
    pub flying: Vec<usize>,
    pub pattern: &'a Pattern,
    pub hills: Option<&'a Hills<'a>>,
    pub layout: Option<&'a Layout>,
    /// The airspace by height, if the work is low.
    pub levels: Option<&'a Levels>,
    pub sight: Option<&'a Sight>,
}

/// A route for each UAV of the fleet.
struct Candidate {
    routes: Vec<Route>,
    /// As the search estimates it, if nobody gave way.
    makespan_s: f64,
    /// Its score, with no price on the work that it leaves out.
    time_s: f64,
    unflown_m: f64,
}

/// What the search makes of a job, before any repair or giving way.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub time_s: f64,
    /// The ground that is worked exactly once.
    pub once_m2: f64,
    pub sorties: usize,
}

/// The candidate that is flown.
#[derive(Default)]
pub struct Choice {
    pub timelines: Timelines,
    /// Whether a repair has left any of the routes' work out.
    pub has_lost_work: bool,
    /// For each UAV of the fleet, as they were before any repair.
    pub routes: Vec<Route>,
}

impl Candidates<'_> {
    pub fn with_layout<'w>(&'w self, layout: &'w Layout) -> Candidates<'w> {
        Candidates {
            layout: Some(layout),
            flying: self.flying.clone(),
            ..*self
        }
    }

    pub fn best(&self, open: &[OpenPass]) -> Result<Choice> {
        let candidates = self.most_complete(self.candidates(open)?, open);
        let Some((mut chosen, rivals)) = candidates.split_first() else {
            return Ok(Choice::default());
        };
        self.order.control.enter(Stage::Separating)?;
        let pool = self.order.battery_pool();
        let (own, mut has_lost_work) = self.sorties(&chosen.routes)?;
        let mut best = schedule(&own, self.traffic, pool.as_ref());
        let rank = |it: &Schedule| (it.relaxations, makespan_s(&it.timelines));
        for rival in rivals {
            self.order.control.check()?;
            // Routes that lose work in the repair must not win by being short.
            let is_beaten =
                |own| !has_lost_work && best.as_ref().is_ok_and(|best| rank(best) <= own);
            let estimate_s = rival.makespan_s * self.hills.map_or(1.0, |_| HILLY_SHARE);
            // Repairs and giving way only add time, so most rivals lose without a schedule.
            if !is_beaten((0, self.order.start_s + estimate_s - ESTIMATE_ERROR_S))
                && let Ok((fleet, false)) = self.sorties(&rival.routes)
                && !is_beaten((0, unseparated_makespan_s(&fleet)))
                && let Ok(schedule) = schedule(&fleet, self.traffic, pool.as_ref())
                && !is_beaten(rank(&schedule))
            {
                best = Ok(schedule);
                chosen = rival;
                has_lost_work = false;
            }
        }
        let mut best = best?;
        // Takes tidier routes if they land at most this share later.
        let mut adopts = |routes: &[Route], share: f64| {
            let (relaxations, end_s) = rank(&best);
            let latest_s = end_s + share * (end_s - self.order.start_s);
            let fleet = self
                .sorties(routes)
                .ok()
                .filter(|(_, has_lost_work)| !has_lost_work);
            let tidy =
                fleet.and_then(|(fleet, _)| schedule(&fleet, self.traffic, pool.as_ref()).ok());
            let tidy = tidy.filter(|it| rank(it) <= (relaxations, latest_s));
            tidy.map(|it| best = it).is_some()
        };
        let routes = (self.without_cupfuls(&chosen.routes))
            .filter(|it| adopts(it, CUPFULS_SHARE))
            .unwrap_or_else(|| chosen.routes.clone());
        if let Some(ordered) = in_field_order(&routes, self.fleet, &self.airspaces.site.ground) {
            adopts(&ordered, TIDY_SHARE);
        }
        Ok(Choice {
            timelines: best.timelines,
            has_lost_work,
            routes,
        })
    }

    /// A sortie for a cupful costs the search nothing if another UAV lands later, but the crew must still serve it.
    fn without_cupfuls(&self, routes: &[Route]) -> Option<Vec<Route>> {
        let ([airspace], Some(_)) = (&self.airspaces.pieces[..], self.layout) else {
            return None;
        };
        let costs = &mut self.costs(airspace);
        let fleet = Vec::from_iter(self.fleet.iter().map(|uav| self.routed(uav, costs)));
        without_cupfuls(routes, &fleet, costs)
    }

    /// That of the best routes. None if there are none.
    pub fn estimate(&self, open: &[OpenPass]) -> Option<Estimate> {
        let candidates = self.candidates(open).ok()?.into_iter();
        let best = candidates.min_by(|a, b| a.time_s.total_cmp(&b.time_s))?;
        let open_m2: f64 = open.iter().map(|it| it.ground.unsigned_area()).sum();
        let covered_m2 = open_m2 - self.missed_m2(&best.routes, open);
        let work_m: f64 = best
            .routes
            .concat()
            .concat()
            .iter()
            .map(Leg::length_m)
            .sum();
        let strips_m2 = work_m * self.order.settings.work_profile().cell.width_m;
        Some(Estimate {
            time_s: best.time_s,
            once_m2: 2.0 * covered_m2 - strips_m2,
            sorties: best.routes.iter().map(Vec::len).sum(),
        })
    }

    pub fn costs<'w>(&'w self, airspace: &'w Airspace) -> TransitCosts<'w> {
        let work = self.order.settings.work_profile();
        let costs = TransitCosts::new(airspace, work.cell, self.hills, self.layout);
        match self.levels {
            Some(levels) => costs.with_levels(levels),
            None => costs,
        }
    }

    /// Each piece of airspace is a task of its own, for the UAVs whose homes are in it.
    fn candidates(&self, open: &[OpenPass]) -> Result<Vec<Candidate>> {
        let cell = self.order.settings.work_profile().cell;
        let (mut unassigned, mut pieces) = (open.to_vec(), Vec::new());
        for (piece, airspace) in self.airspaces.pieces.iter().enumerate() {
            let mut uavs = self.flying.clone();
            uavs.retain(|&uav| self.fleet[uav].home_entry.piece == piece);
            // The planners see the UAVs in the order of their places, so that names and listing change nothing.
            uavs.sort_by_key(|&uav| self.fleet[uav].rank());
            if !uavs.is_empty() {
                self.order.control.check()?;
                let take = |rest: &mut OpenPass| {
                    let ground = airspace.within_reach(&rest.ground, REACH * cell.width_m);
                    if uavs.len() < self.flying.len() {
                        rest.ground = rest.ground.difference(&ground);
                    }
                    OpenPass { ground, ..*rest }
                };
                let own = unassigned.iter_mut().map(take).collect();
                pieces.push((self.options(own, airspace, &uavs)?, uavs));
            }
        }
        self.order.control.check()?;
        // The nth candidate takes each piece's nth option, or its last.
        let candidate = |nth: usize| {
            let mut candidate = Candidate {
                routes: vec![Route::new(); self.fleet.len()],
                makespan_s: 0.0,
                time_s: 0.0,
                unflown_m: 0.0,
            };
            for (options, uavs) in &pieces {
                let option = &options[nth.min(options.len() - 1)];
                uavs.iter()
                    .zip(&option.by_uav)
                    .for_each(|(&uav, route)| candidate.routes[uav].clone_from(route));
                candidate.makespan_s = candidate.makespan_s.max(option.makespan_s);
                candidate.time_s = candidate.time_s.max(option.flown_score_s());
                candidate.unflown_m += option.unflown_m;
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
        let settings = &self.order.settings;
        let cell = settings.work_profile().cell;
        let costs = self.costs(airspace);
        // With no timing margin, giving way costs too little to plan for.
        let traffic = self.traffic.filter(|it| it.rules.margin_s > 0.0);
        let fleet: Vec<_> = uavs
            .iter()
            .map(|&uav| self.routed(&self.fleet[uav], &costs))
            .collect();
        let owner = |id: &String| uavs.iter().position(|&uav| self.fleet[uav].start.id == *id);
        let task = |open: &OpenPass, ground| Task {
            sweep: open.sweep,
            is_crossed: settings.cross_hatch,
            effort: settings.effort,
            control: self.order.control.clone(),
            // The passes of blocks are routed as one task, and a bent leg would leave its block's direction.
            works_in_corners: self.pattern.blocks.is_empty()
                && (settings.work_profile().trigger).is_some_and(|it| it.works_in_corners),
            ..Task::new(ground, &costs, cell, fleet.clone())
        };
        let open = match self.layout {
            Some(_) => open,
            None => self.pattern.by_block(open),
        };
        let whole: Vec<_> = open.iter().map(|it| task(it, it.ground.clone())).collect();
        coverage::check_sorties(whole.iter())?;
        let pass = |(open, whole): (&OpenPass, _)| -> (Left, Task) {
            let left = (self.order.left.iter().flatten())
                .filter(|(_, leg)| self.pattern.pass_of(leg).serves(open.pass))
                .filter(|(_, leg)| {
                    self.pattern.blocks.is_empty()
                        || open.sweep.is_none_or(|it| {
                            cross(it.along, leg.axes().along).abs() < PARALLEL_SINE
                        })
                });
            let ground = ground_in_range(open.ground.clone(), &fleet, &costs);
            let in_range = if ground == open.ground {
                whole
            } else {
                task(open, ground)
            };
            (left.map(|(id, leg)| (owner(id), *leg)).collect(), in_range)
        };
        let passes: Vec<_> = open.iter().zip(whole).map(pass).collect();
        match (passes.as_slice(), self.layout) {
            ([(_, task)], Some(layout)) => {
                let own = layout
                    .legs
                    .iter()
                    .filter(|(_, leg)| airspace.contains((leg.from + leg.to) / 2.0));
                let legs = own.map(|(id, leg)| (id.as_ref().and_then(owner), *leg));
                Ok(coverage::route_as_laid(&[legs.collect()], task, traffic))
            }
            ([(_, task)], None) if self.order.left.is_none() => {
                coverage::candidates(settings.planner, task, traffic)
            }
            (passes, _) => Ok(coverage::resume(passes, traffic)),
        }
    }

    /// The open ground that these routes leave out.
    pub fn missed_m2(&self, routes: &[Route], open: &[OpenPass]) -> f64 {
        let legs: Vec<Leg> = routes.concat().concat();
        let cell = self.order.settings.work_profile().cell;
        self.pattern.missed(open, &legs, cell).unsigned_area()
    }

    /// Routes that leave legs out must not win by being short.
    fn most_complete(&self, candidates: Vec<Candidate>, open: &[OpenPass]) -> Vec<Candidate> {
        if candidates.len() == 1 || candidates.iter().all(|it| it.unflown_m <= 0.0) {
            return candidates;
        }
        let missed_m2: Vec<f64> = (candidates.iter())
            .map(|it| self.missed_m2(&it.routes, open))
            .collect();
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
                route: (self.sight).map_or_else(|| route.clone(), |it| it.trimmed(route)),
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
                model: &uav.model,
                airspace: airspace(uav),
                levels: self.levels,
            }
        });
        Ok((sorties.collect(), has_lost_work))
    }

    pub fn routed(&self, uav: &PlacedUav, costs: &TransitCosts) -> RoutedUav {
        uav.for_routing(self.order.start_s, self.traffic.map(|it| it.rules), costs)
    }
}

/// When the last UAV would land if none gave way.
fn unseparated_makespan_s(fleet: &[UavSorties]) -> f64 {
    let landings_s = fleet.iter().map(|uav| last_landing_s(&uav.unseparated()));
    landings_s.fold(0.0, f64::max)
}
