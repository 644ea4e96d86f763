//! Finds the layers, detours and waits with which one sortie clears the booked ones and lands soonest.
//!
//! It is a best-first search from one encounter to the next. Each evasion must leave the path clear
//! to a later stop, and only the first few paths to get to a stop are followed on.

use super::bookings::{Bookings, Care, Encounter, Flight, Owner};
use super::evasions::{Evasion, Evasions};
use crate::geometry::Airspace;
use crate::model::Payload;
use crate::trajectory::{SortiePath, TimedPoint, drain_s};

const PATHS_PER_STOP: usize = 2;
/// The photos at a stop depend on the corners this far ahead.
const PHOTO_REACH_STOPS: usize = 2;
/// Longer than any mission.
const LONGEST_WAIT_S: f64 = 1e9;

#[derive(Clone, Copy)]
pub struct GiveWay<'a> {
    pub uav: usize,
    pub free_s: f64,
    pub care: Care,
    pub bookings: &'a Bookings,
    pub airspace: &'a Airspace,
    pub payload: &'a Payload,
}

struct Attempt {
    path: SortiePath,
    timeline: Vec<TimedPoint>,
    encounter: Option<Encounter>,
}

impl GiveWay<'_> {
    /// None only for a sortie that starts in the air: one from the ground can always wait long enough.
    pub fn timeline(&self, path: SortiePath) -> Option<Vec<TimedPoint>> {
        let first = self.checked(path.timeline(self.free_s), path, 0);
        let (longest_s, points) = (
            first.path.usable_s.max(drain_s(&first.timeline) + 1e-6),
            first.timeline.len(),
        );
        let fits = |path: &SortiePath, timeline: &[TimedPoint]| {
            drain_s(timeline) <= longest_s
                && (timeline.len() <= points || path.excess_items(timeline) == 0)
        };
        let delayed = self.delayed(&first);
        let latest_s = delayed.as_deref().map_or(LONGEST_WAIT_S, landing_s);
        let (mut visits, mut open) = (vec![0; first.path.points.len() + 1], vec![first]);
        while let Some(next) = (0..open.len()).min_by_key(|&it| {
            (
                landing_s(&open[it].timeline).to_bits(),
                open[it].stops_left(),
            )
        }) {
            let attempt = open.swap_remove(next);
            let Some(encounter) = attempt.encounter else {
                return Some(attempt.timeline);
            };
            visits[attempt.stops_left()] += 1;
            if visits[attempt.stops_left()] > PATHS_PER_STOP {
                continue;
            }
            for (mut path, from) in self.evasions(&attempt, encounter, latest_s) {
                path.plan_photos(self.payload);
                let timeline = path.timeline(self.free_s);
                if landing_s(&timeline) < latest_s && fits(&path, &timeline) {
                    let evading =
                        self.checked(timeline, path, from.saturating_sub(PHOTO_REACH_STOPS));
                    open.extend((evading.stops_left() < attempt.stops_left()).then_some(evading));
                }
            }
        }
        delayed
    }

    fn evasions(&self, attempt: &Attempt, encounter: Encounter, latest_s: f64) -> Vec<Evasion> {
        let evasions = Evasions {
            path: &attempt.path,
            encounter,
            spacing: self.bookings.spacing,
            airspace: self.airspace,
        };
        let (flight, longest_s) = (
            self.flight(&attempt.path, &attempt.timeline),
            latest_s - landing_s(&attempt.timeline),
        );
        let wait_s = |from: usize| {
            self.bookings
                .least_delay_s(flight, self.care, from..=encounter.stop, longest_s)
        };
        let mut all = evasions.in_space();
        all.extend(evasions.in_time(wait_s));
        all
    }

    /// The sortie as it is, after a wait on the ground that clears all of it.
    fn delayed(&self, attempt: &Attempt) -> Option<Vec<TimedPoint>> {
        attempt
            .encounter
            .filter(|_| !attempt.path.starts_airborne())?;
        let flight = self.flight(&attempt.path, &attempt.timeline);
        let delay_s =
            self.bookings
                .least_delay_s(flight, self.care, 0..=usize::MAX, LONGEST_WAIT_S)?;
        Some(attempt.path.timeline(self.free_s + delay_s))
    }

    fn checked(&self, timeline: Vec<TimedPoint>, path: SortiePath, from: usize) -> Attempt {
        let encounter =
            self.bookings
                .first_encounter(self.flight(&path, &timeline), self.care, from);
        Attempt {
            path,
            timeline,
            encounter,
        }
    }

    pub fn flight<'t>(&self, path: &SortiePath, timeline: &'t [TimedPoint]) -> Flight<'t> {
        Flight {
            owner: Owner::Uav(self.uav),
            timeline,
            stray_m: path.model.corner_cut_m(),
        }
    }
}

impl Attempt {
    /// Counted from the end, so that a detour's corner changes nothing.
    fn stops_left(&self) -> usize {
        self.encounter
            .map_or(0, |it| self.path.points.len() - it.stop)
    }
}

fn landing_s(timeline: &[TimedPoint]) -> f64 {
    timeline.last().map_or(0.0, |last| last.depart_s)
}
