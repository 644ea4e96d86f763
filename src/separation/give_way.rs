//! Finds the layers, detours and waits with which one sortie clears the reserved ones and lands soonest.
//!
//! This is a best-first search from one encounter to the next. Each evasion must leave the path clear
//! to a later point, and only the first few paths to get to a point are followed on.

use super::clearance::{Clearance, Encounter, Relaxation};
use super::evasions::{Evasion, Evasions};
use super::reservation::{Owner, Reservation};
use super::table::ReservationTable;
use crate::geometry::{Airspace, Levels};
use crate::trajectory::{SortiePath, TimedPoint, drain_s};

const PATHS_PER_POINT: usize = 2;
/// The photos at a point depend on the corners this many points ahead.
const PHOTO_REACH_POINTS: usize = 2;
/// Longer than any mission.
const LONGEST_WAIT_S: f64 = 1e9;

#[derive(Clone, Copy)]
pub struct GiveWay<'a> {
    pub uav: usize,
    pub free_s: f64,
    pub relaxation: Relaxation,
    pub table: &'a ReservationTable,
    pub airspace: &'a Airspace,
    pub levels: Option<&'a Levels>,
}

/// A node of the search.
struct Attempt {
    path: SortiePath,
    timeline: Vec<TimedPoint>,
    flight: Reservation,
    encounter: Option<Encounter>,
}

impl GiveWay<'_> {
    /// None only for a sortie that starts in the air: one from the ground can always wait long enough.
    pub fn timeline(&self, path: SortiePath) -> Option<Vec<TimedPoint>> {
        let first = self.checked(path.timeline(self.free_s), path, 0);
        let longest_s = first.path.usable_s.max(drain_s(&first.timeline) + 1e-6);
        let waypoints = first.timeline.len();
        let delayed = self.delayed(&first);
        let latest_s = delayed.as_deref().map_or(LONGEST_WAIT_S, landing_s);
        let mut visits = vec![0; first.path.points.len() + 1];
        let mut open = vec![first];
        while let Some(next) = (0..open.len()).min_by(|&a, &b| open[a].order(&open[b])) {
            let attempt = open.swap_remove(next);
            if attempt.timeline.len() > waypoints
                && attempt.path.excess_items(&attempt.timeline) > 0
            {
                continue;
            }
            let Some(encounter) = attempt.encounter else {
                return Some(attempt.timeline);
            };
            visits[attempt.points_left()] += 1;
            if visits[attempt.points_left()] > PATHS_PER_POINT {
                continue;
            }
            for (mut path, from) in self.evasions(&attempt, encounter, latest_s) {
                path.plan_photos();
                let timeline = path.timeline(self.free_s);
                if landing_s(&timeline) < latest_s && drain_s(&timeline) <= longest_s {
                    let evading =
                        self.checked(timeline, path, from.saturating_sub(PHOTO_REACH_POINTS));
                    open.extend((evading.points_left() < attempt.points_left()).then_some(evading));
                }
            }
        }
        delayed
    }

    fn evasions(&self, attempt: &Attempt, encounter: Encounter, latest_s: f64) -> Vec<Evasion> {
        let evasions = Evasions {
            path: &attempt.path,
            encounter,
            rules: self.table.rules,
            airspace: self.airspace,
            levels: self.levels,
        };
        let longest_s = latest_s - landing_s(&attempt.timeline);
        let clearance = self.clearance(&attempt.flight);
        let mut all = evasions.in_space();
        all.extend(
            evasions.in_time(|from| clearance.least_delay_s(from..=encounter.point, longest_s)),
        );
        all
    }

    /// The sortie as it is, after a wait on the ground that clears all of it.
    fn delayed(&self, attempt: &Attempt) -> Option<Vec<TimedPoint>> {
        attempt
            .encounter
            .filter(|_| !attempt.path.starts_airborne())?;
        let clearance = self.clearance(&attempt.flight);
        let delay_s = clearance.least_delay_s(0..=usize::MAX, LONGEST_WAIT_S)?;
        Some(attempt.path.timeline(self.free_s + delay_s))
    }

    fn checked(&self, timeline: Vec<TimedPoint>, path: SortiePath, from: usize) -> Attempt {
        let buffer_m = path.model.corner_cut_m();
        let flight = Reservation::of_timeline(
            Owner::Uav(self.uav),
            &timeline,
            buffer_m,
            self.table.rules.planned,
        );
        Attempt {
            encounter: self.clearance(&flight).first_encounter(from),
            path,
            timeline,
            flight,
        }
    }

    fn clearance<'c>(&'c self, flight: &'c Reservation) -> Clearance<'c> {
        Clearance {
            table: self.table,
            flight,
            relaxation: self.relaxation,
        }
    }
}

impl Attempt {
    /// How much of the path is not yet clear. Counted from the end, so that a detour's corner changes nothing.
    fn points_left(&self) -> usize {
        self.encounter
            .map_or(0, |it| self.path.points.len() - it.point)
    }

    /// The sooner landing first, and then the one that is clear for longer.
    fn order(&self, other: &Self) -> std::cmp::Ordering {
        let by_time = landing_s(&self.timeline).total_cmp(&landing_s(&other.timeline));
        by_time.then(self.points_left().cmp(&other.points_left()))
    }
}

fn landing_s(timeline: &[TimedPoint]) -> f64 {
    timeline.last().map_or(0.0, |last| last.depart_s)
}
