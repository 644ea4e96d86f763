//! Asks the planners for routes, and keeps those that show the most ground and land first.

use geo::{Area, BooleanOps};

use super::Order;
use super::airspaces::Airspaces;
use super::fleet::PlacedUav;
use super::pattern::{OpenPass, Pattern};
use super::separation::Separation;
use crate::Result;
use crate::coverage::{self, Left};
use crate::deconflict::{Schedule, UavSorties};
use crate::error::refuse;
use crate::geometry::{Airspace, Leg};
use crate::limits::MAX_SORTIES;
use crate::routing::{Route, Routes, Task};
use crate::trajectory::{Timelines, airborne_s, makespan_s};

/// A leg along an obstacle's edge covers half a lane width past it. This share of a lane leaves room for bends.
const REACH: f64 = 0.48;
/// A planner's time can be this much too long: it assumes the sharpest turns at a home in the margin.
const ESTIMATE_SLACK_S: f64 = 10.0;
/// Routes that turn out too long for a battery are planned again with less of it, this often.
const MOST_REPLANS: usize = 5;
const SAME_AREA_M2: f64 = 1.0;

pub struct Candidates<'a> {
    pub order: &'a Order,
    pub separation: &'a Separation<'a>,
    pub airspaces: &'a Airspaces<'a>,
    pub fleet: &'a [PlacedUav<'a>],
    pub pattern: &'a Pattern,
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
        let mut held_back_s = 0.0;
        for _ in 0..=MOST_REPLANS {
            let candidates = self.most_complete(self.candidates(open, held_back_s)?, open);
            let mut sorties = Vec::new();
            for candidate in &candidates {
                sorties.push((candidate.makespan_s, self.sorties(&candidate.routes)?));
            }
            // The search does not know of holds for the camera. A rival that overruns just drops out.
            match sorties.first().map_or(0.0, |(_, own)| overrun_s(own)) {
                ..=0.0 => return self.first_to_land(&sorties),
                overrun_s => held_back_s += 1.5 * overrun_s + 1.0,
            }
        }
        refuse!(
            Infeasible,
            "no sorties were found that fit the batteries: check vehicle.endurance_s and camera.min_interval_s"
        );
    }

    /// Each candidate comes with its time if nobody gave way.
    fn first_to_land(&self, candidates: &[(f64, Vec<UavSorties>)]) -> Result<Timelines> {
        let rank = |it: &Schedule| (it.concessions, makespan_s(&it.timelines).to_bits());
        let (mut best, mut refusal) = (None::<Schedule>, None);
        for (unhindered_s, fleet) in candidates {
            // Giving way only adds time, so most candidates lose without a timeline.
            let is_beaten = best.as_ref().is_some_and(|best| {
                best.concessions == 0
                    && self.order.start_s + unhindered_s
                        > makespan_s(&best.timelines) + ESTIMATE_SLACK_S
            });
            if !is_beaten && overrun_s(fleet) <= 0.0 {
                match self.separation.scheduler().schedule(fleet) {
                    Ok(schedule) => best = best.into_iter().chain([schedule]).min_by_key(rank),
                    Err(error) => refusal = refusal.or(Some(error)),
                }
            }
        }
        match (best, refusal) {
            (None, Some(error)) => Err(error),
            (best, _) => Ok(best.map_or(Vec::new(), |best| best.timelines)),
        }
    }

    /// Each piece of airspace is a task of its own, for the UAVs whose homes are in it.
    fn candidates(&self, open: &[OpenPass], held_back_s: f64) -> Result<Vec<Candidate>> {
        let cell = self.order.settings.payload().cell;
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
                pieces.push((self.options(own, airspace, &uavs, held_back_s)?, uavs));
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
        held_back_s: f64,
    ) -> Result<Vec<Routes>> {
        let (settings, cell) = (&self.order.settings, self.order.settings.payload().cell);
        let air = self.separation.air.as_ref();

        let fleet: Vec<_> = uavs
            .iter()
            .map(|&uav| {
                self.fleet[uav].for_routing(
                    self.order.start_s,
                    air.map(|air| air.spacing),
                    held_back_s,
                    airspace,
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
                air: air.filter(|air| air.spacing.margin_s > 0.0),
                works_in_corners: settings.payload().works_in_corners,
                ..Task::new(open.ground, airspace, cell, fleet.clone())
            };
            (left.map(|(id, leg)| (owner(id), *leg)).collect(), task)
        };
        let passes: Vec<_> = open.into_iter().map(pass).collect();
        coverage::check_sorties(passes.iter().map(|(_, task)| task))?;
        match passes.as_slice() {
            [(_, task)] if self.order.left.is_none() => {
                coverage::candidates(settings.planner, task)
            }
            passes => Ok(vec![coverage::resume(passes)]),
        }
    }

    /// Routes that leave legs out must not win by being short.
    fn most_complete(&self, candidates: Vec<Candidate>, open: &[OpenPass]) -> Vec<Candidate> {
        if candidates.len() == 1 || candidates.iter().all(|candidate| !candidate.is_incomplete) {
            return candidates;
        }
        let cell = self.order.settings.payload().cell;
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
            let paths = uav.paths(route, airspace)?;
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

/// By how much the worst sortie with work outlasts its battery.
fn overrun_s(fleet: &[UavSorties]) -> f64 {
    let working = fleet
        .iter()
        .flat_map(|uav| &uav.paths)
        .filter(|path| path.has_work());
    working
        .map(|path| airborne_s(&path.timeline(0.0)) - path.usable_s)
        .fold(0.0, f64::max)
}
