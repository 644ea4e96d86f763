//! Asks the planners for routes, and keeps those that show the most ground and land first.

use geo::{Area, BooleanOps, MultiPolygon};

use super::Order;
use super::airspaces::Airspaces;
use super::fleet::PlacedUav;
use super::measure::unplanned;
use crate::Result;
use crate::coverage::{self};
use crate::deconflict::{UavSorties, schedule};
use crate::error::refuse;
use crate::geometry::{Airspace, Axes, Leg};
use crate::limits::MAX_SORTIES;
use crate::routing::{Route, Routes, Task, Ways};
use crate::trajectory::{Timelines, makespan_s};

/// A leg along an obstacle's edge covers half a lane width past it. This share of a lane leaves room for bends.
const REACH: f64 = 0.45;
/// A planner's time can be this much too long: it assumes the sharpest turns at a home in the margin.
const ESTIMATE_SLACK_S: f64 = 10.0;
const SAME_AREA_M2: f64 = 1.0;

pub struct Candidates<'a> {
    pub order: &'a Order,
    pub airspaces: &'a Airspaces<'a>,
    pub fleet: &'a [PlacedUav<'a>],
}

/// A route for each UAV of the fleet.
struct Candidate {
    routes: Vec<Route>,
    /// If nobody gave way.
    makespan_s: f64,
    is_incomplete: bool,
}

impl Candidates<'_> {
    pub fn best(&self, ground: &MultiPolygon) -> Result<Timelines> {
        let mut best: Option<Timelines> = None;
        for candidate in self.most_complete(self.candidates(ground)?, ground) {
            // Giving way only adds time, so most candidates lose without a timeline.
            let best_s = best.as_ref().map_or(f64::INFINITY, makespan_s);
            if self.order.start_s + candidate.makespan_s <= best_s + ESTIMATE_SLACK_S {
                best = Some(self.timelines(&candidate.routes)?)
                    .filter(|timelines| makespan_s(timelines) < best_s)
                    .or(best);
            }
        }
        Ok(best.unwrap_or_default())
    }

    /// Each piece of airspace is a task of its own, for the UAVs whose homes are in it.
    fn candidates(&self, ground: &MultiPolygon) -> Result<Vec<Candidate>> {
        let cell = self.order.settings.imaging().cell;
        let (mut unassigned, mut pieces) = (ground.clone(), Vec::new());
        for (piece, airspace) in self.airspaces.pieces.iter().enumerate() {
            let uavs: Vec<usize> = (0..self.fleet.len())
                .filter(|&uav| self.fleet[uav].home_entry.piece == piece)
                .collect();
            if !uavs.is_empty() {
                let ground = airspace.within_reach(&unassigned, REACH * cell.width_m);
                if uavs.len() < self.fleet.len() {
                    unassigned = unassigned.difference(&ground);
                }
                pieces.push((self.options(ground, airspace, &uavs)?, uavs));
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
        ground: MultiPolygon,
        airspace: &Airspace,
        uavs: &[usize],
    ) -> Result<Vec<Routes>> {
        let (settings, cell) = (&self.order.settings, self.order.settings.imaging().cell);
        let gives_way = self.fleet.len() > 1 && settings.airspace.separation_m > 0.0;
        let ways = &mut Ways::new(airspace, cell);
        let fleet = uavs
            .iter()
            .map(|&uav| self.fleet[uav].flyer(self.order.start_s, gives_way, ways))
            .collect();
        let sweep = settings
            .sweep_angle_deg
            .map(|bearing_deg| Axes::new((90.0 - bearing_deg).to_radians()));
        let task = Task {
            sweep,
            effort: settings.effort,
            ..Task::new(ground, airspace, cell, fleet)
        };
        task.check_sorties()?;
        let Some(left) = &self.order.left else {
            return coverage::candidates(settings.planner, &task);
        };
        let owner = |id: &String| uavs.iter().position(|&uav| self.fleet[uav].start.id == *id);
        let left: Vec<(Option<usize>, Leg)> =
            left.iter().map(|(id, leg)| (owner(id), *leg)).collect();
        Ok(vec![coverage::resume(&left, &task)])
    }

    /// Routes that leave legs out must not win by being short.
    fn most_complete(&self, candidates: Vec<Candidate>, ground: &MultiPolygon) -> Vec<Candidate> {
        if candidates.len() == 1 || candidates.iter().all(|candidate| !candidate.is_incomplete) {
            return candidates;
        }
        let cell = self.order.settings.imaging().cell;
        let missed_m2 = |candidate: &Candidate| {
            unplanned(
                ground,
                candidate.routes.iter().flatten().flatten().copied(),
                cell,
            )
            .unsigned_area()
        };
        let missed_m2: Vec<f64> = candidates.iter().map(missed_m2).collect();
        let least_m2 = missed_m2.iter().copied().fold(f64::INFINITY, f64::min);
        let measured = candidates.into_iter().zip(missed_m2);
        measured
            .filter(|(_, missed_m2)| *missed_m2 < least_m2 + SAME_AREA_M2)
            .map(|(candidate, _)| candidate)
            .collect()
    }

    fn timelines(&self, routes: &[Route]) -> Result<Timelines> {
        if routes.iter().map(Vec::len).sum::<usize>() > MAX_SORTIES {
            refuse!(
                TooLarge,
                "the job takes more than {MAX_SORTIES} sorties: check vehicle.endurance_s and vehicle.max_mission_items"
            );
        }
        let turns = self.fleet.iter().zip(routes).map(|(uav, route)| {
            let paths = uav.paths(route, &self.airspaces.pieces[uav.home_entry.piece])?;
            Ok(UavSorties {
                id: &uav.start.id,
                free_s: uav.ready_s(self.order.start_s),
                paths,
            })
        });
        schedule(&turns.collect::<Result<Vec<_>>>()?, &self.order.settings)
    }
}
