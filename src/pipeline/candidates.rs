//! Asks the planners for routes, and keeps those that show the most ground and land first.

use geo::{Area, BooleanOps};

use super::Order;
use super::airspaces::Airspaces;
use super::fleet::{HeldBack, PlacedUav};
use super::pattern::{OpenPass, Pattern};
use super::separation::Separation;
use crate::coverage::{self, Left};
use crate::error::refuse;
use crate::geometry::{Airspace, GroundEdges, Leg};
use crate::limits::MAX_SORTIES;
use crate::payload::Layout;
use crate::routing::{Hills, Route, Routes, Task, TransitCosts};
use crate::separation::{Schedule, UavSorties};
use crate::trajectory::{Timelines, drain_s, makespan_s};
use crate::{Result, Stage};

/// A leg along an obstacle's edge covers half a lane width past it. This share of a lane leaves room for bends.
const REACH: f64 = 0.48;
/// A planner's time can be this much too long: it assumes the sharpest turns at a home in the margin.
const ESTIMATE_SLACK_S: f64 = 10.0;
/// Routes that turn out too long for a battery are planned again with less of it, this often.
const MOST_RETRIES: usize = 5;
/// Over hills it can be too long by this share besides.
const HILLY_SLACK: f64 = 0.05;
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
    /// If nobody gave way.
    makespan_s: f64,
    is_incomplete: bool,
}

impl Candidates<'_> {
    pub fn best(&self, open: &[OpenPass]) -> Result<Timelines> {
        let mut held_back = HeldBack::default();
        for _ in 0..=MOST_RETRIES {
            let candidates = self.most_complete(self.candidates(open, held_back)?, open);
            let Some((first, rivals)) = candidates.split_first() else {
                return Ok(Vec::new());
            };
            // The search knows neither holds for the camera nor the exact ground. A rival that overruns just drops out.
            let own = self.sorties(&first.routes)?;
            let Some(overrun) = overrun(&own) else {
                self.order.control.enter(Stage::Separating)?;
                return self.first_to_land(own, rivals);
            };
            held_back.time_s += 1.5 * overrun.time_s + 1.0;
            held_back.items += 1.5 * overrun.items;
        }
        refuse!(
            Infeasible,
            "no sorties were found that fit the batteries: check vehicle.endurance_s, vehicle.max_mission_items and, for a survey, camera.min_interval_s"
        );
    }

    fn first_to_land(&self, own: Vec<UavSorties>, rivals: &[Candidate]) -> Result<Timelines> {
        let rank = |it: &Schedule| (it.concessions, makespan_s(&it.timelines).to_bits());
        let (scheduler, share) = (
            self.separation.scheduler(),
            self.hills.map_or(1.0, |_| 1.0 - HILLY_SLACK),
        );
        let mut best = scheduler.schedule(&own);
        for rival in rivals {
            // Giving way only adds time, so most candidates lose without a timeline.
            let is_beaten = best.as_ref().is_ok_and(|best| {
                best.concessions == 0
                    && self.order.start_s + share * rival.makespan_s
                        > makespan_s(&best.timelines) + ESTIMATE_SLACK_S
            });
            if !is_beaten
                && let Ok(fleet) = self.sorties(&rival.routes)
                && overrun(&fleet).is_none()
                && let Ok(schedule) = scheduler.schedule(&fleet)
                && best
                    .as_ref()
                    .map_or(true, |best| rank(&schedule) < rank(best))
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
    fn candidates(&self, open: &[OpenPass], held_back: HeldBack) -> Result<Vec<Candidate>> {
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
                pieces.push((self.options(own, airspace, &uavs, held_back)?, uavs));
            }
        }
        // The nth candidate takes each piece's nth option, or its last.
        let candidate = |nth: usize| {
            let mut candidate = Candidate {
                routes: vec![Route::new(); self.fleet.len()],
                makespan_s: 0.0,
                is_incomplete: false,
            };
            for (options, uavs) in &pieces {
                let option = &options[nth.min(options.len() - 1)];
                uavs.iter()
                    .zip(&option.by_uav)
                    .for_each(|(&uav, route)| candidate.routes[uav].clone_from(route));
                candidate.makespan_s = candidate.makespan_s.max(option.makespan_s);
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
        held_back: HeldBack,
    ) -> Result<Vec<Routes>> {
        let (settings, cell) = (
            &self.order.settings,
            self.order.settings.work_profile().cell,
        );
        let (air, costs) = (self.separation.air.as_ref(), self.costs(airspace));

        let fleet: Vec<_> = uavs
            .iter()
            .map(|&uav| {
                self.fleet[uav].for_routing(
                    self.order.start_s,
                    air.map(|air| air.spacing),
                    held_back,
                    &costs,
                )
            })
            .collect();
        let owner = |id: &String| uavs.iter().position(|&uav| self.fleet[uav].start.id == *id);
        let pass = |open: OpenPass| -> (Left, Task) {
            let left = (self.order.left.iter().flatten())
                .filter(|(_, leg)| self.pattern.pass_of(leg).serves(open.pass));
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
                ..Task::new(open.ground, &costs, cell, fleet.clone())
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

    fn sorties(&self, routes: &[Route]) -> Result<Vec<UavSorties<'_>>> {
        if routes.iter().map(Vec::len).sum::<usize>() > MAX_SORTIES {
            refuse!(
                TooLarge,
                "the job takes more than {MAX_SORTIES} sorties: check vehicle.endurance_s and vehicle.max_mission_items"
            );
        }
        let fleet = self.fleet.iter().zip(routes).map(|(uav, route)| {
            let airspace = &self.airspaces.pieces[uav.home_entry.piece];
            let paths = uav.paths(route, &self.costs(airspace))?;
            Ok(UavSorties {
                id: &uav.start.id,
                free_s: uav.ready_s(self.order.start_s),
                paths,
                airspace,
            })
        });
        fleet.collect()
    }
}

/// By how much the worst sorties with work outlast their batteries and their missions' items, if any does.
fn overrun(fleet: &[UavSorties]) -> Option<HeldBack> {
    let mut worst = HeldBack::default();
    for path in fleet
        .iter()
        .flat_map(|uav| &uav.paths)
        .filter(|path| path.has_work())
    {
        let timeline = path.timeline(0.0);
        worst.time_s = worst.time_s.max(drain_s(&timeline) - path.usable_s);
        worst.items = worst.items.max(path.excess_items(&timeline) as f64);
    }
    (worst.time_s + worst.items > 0.0).then_some(worst)
}
