//! Keeps UAVs apart on the planned timeline.
//!
//! Sorties are booked in order of time, and each gives way to those before it: by a transit layer
//! if that helps, and otherwise by waiting. A sortie from the ground can always wait long enough.

use super::encounter::{Motion, motions};
use super::evasions::Evasions;
use crate::Result;
use crate::config::Settings;
use crate::error::refuse;
use crate::geometry::distance_m;
use crate::trajectory::{
    SortiePath, TimedPoint, Timelines, airborne_s, last_landing_s, makespan_s,
};

/// Covers the rounding of times and positions in the plan.
const MARGIN_M: f64 = 0.02;
const MOST_LAYERS: usize = 4;
/// UAVs that start too close have this long to part.
const PARTING_S: f64 = 20.0;
/// Each attempt puts the UAV first that found no way, or landed last, in the one before.
const MOST_ATTEMPTS: usize = 12;
const ATTEMPTS_FOR_TIME: usize = 6;
/// Giving way may cost this share of the time, and these seconds, before another order is tried.
const TOLERATED_DELAY: f64 = 0.02;
const TOLERATED_DELAY_S: f64 = 5.0;
/// After this many failures, an airborne UAV may spend this share of its reserve rather than have no plan.
const FAILURES_BEFORE_RESERVE: usize = 4;
const SPARE_RESERVE: f64 = 0.5;

/// One UAV's paths, and when it is free to begin.
pub struct UavSorties<'a> {
    pub id: &'a str,
    pub free_s: f64,
    pub paths: Vec<SortiePath>,
}

/// Every UAV's timelines, in the order of the fleet.
pub fn schedule(fleet: &[UavSorties], settings: &Settings) -> Result<Timelines> {
    let unhindered_s = |own: &UavSorties| -> f64 {
        let sorties_s = own
            .paths
            .iter()
            .map(|path| path.swap_s + airborne_s(&path.timeline(0.0)));
        sorties_s.sum()
    };
    let busy_s: Vec<f64> = fleet.iter().map(unhindered_s).collect();
    // Among those that start together, the one that lands last gives way to nobody.
    let mut priority: Vec<usize> = (0..fleet.len()).collect();
    priority.sort_by(|&a, &b| busy_s[b].total_cmp(&busy_s[a]));
    let flying = fleet
        .iter()
        .zip(&busy_s)
        .filter(|(_, busy_s)| **busy_s > 0.0);
    let ends_s = flying
        .map(|(own, busy_s)| own.free_s + busy_s * (1.0 + TOLERATED_DELAY) + TOLERATED_DELAY_S);
    let soon_enough_s = ends_s.fold(0.0, f64::max);

    let (mut best, mut failures) = (None::<Timelines>, 0);
    for attempt in 0..MOST_ATTEMPTS {
        let worst_off = match Traffic::new(fleet, settings, failures).book_all(fleet, &priority) {
            Ok(timelines) => {
                let last = last_to_land(&timelines);
                best = best
                    .filter(|best| makespan_s(best) <= makespan_s(&timelines))
                    .or(Some(timelines));
                // It gave way to nobody, so another attempt would be this one again.
                if priority.first() == Some(&last) {
                    break;
                }
                last
            }
            Err(stuck) => {
                failures += 1;
                stuck
            }
        };
        priority.sort_by_key(|&uav| uav != worst_off);
        let is_good = |best: &Timelines| {
            makespan_s(best) <= soon_enough_s || attempt + 1 >= ATTEMPTS_FOR_TIME
        };
        if best.as_ref().is_some_and(is_good) {
            break;
        }
    }
    let Some(best) = best else {
        refuse!(
            Infeasible,
            "{} cannot be kept clear of the other UAVs from where it is: replan a few seconds later, or raise airspace.ceiling_m",
            fleet[priority[0]].id
        );
    };
    Ok(best)
}

fn last_to_land(timelines: &Timelines) -> usize {
    let landing_s = |uav: &usize| last_landing_s(&timelines[*uav]);
    (0..timelines.len())
        .max_by(|a, b| landing_s(a).total_cmp(&landing_s(b)))
        .unwrap_or(0)
}

struct Booking {
    uav: usize,
    motions: Vec<Motion>,
    /// Its first point, if it was airborne when the plan took over.
    aloft: Option<TimedPoint>,
}

struct Traffic {
    bookings: Vec<Booking>,
    horizontal_m: f64,
    vertical_m: f64,
    /// The layers' heights above the survey.
    layers_m: Vec<f64>,
    may_use_reserve: bool,
}

impl Traffic {
    /// Until its turn comes, an airborne UAV holds its place for as long as it needs to climb clear.
    fn new(fleet: &[UavSorties], settings: &Settings, failures: usize) -> Self {
        let rules = settings.airspace;
        let headroom_m = rules.ceiling_m - settings.imaging().altitude_m;
        let layers_m =
            (1..=MOST_LAYERS + failures).map(|layer| layer as f64 * rules.vertical_separation_m);
        let holds = fleet.iter().enumerate().filter_map(|(uav, own)| {
            let path = own.paths.first().filter(|path| path.starts_airborne())?;
            let hold_s =
                path.model.climb_s(rules.vertical_separation_m) * (failures % 4 + 1) as f64;
            let timed = TimedPoint {
                depart_s: own.free_s + hold_s,
                ..path.timeline(own.free_s)[0]
            };
            Some(Booking {
                uav,
                motions: motions(&[timed]).collect(),
                aloft: Some(timed),
            })
        });
        Self {
            bookings: holds.collect(),
            may_use_reserve: failures >= FAILURES_BEFORE_RESERVE,
            horizontal_m: rules.separation_m,
            vertical_m: rules.vertical_separation_m,
            layers_m: layers_m
                .filter(|&raised_m| raised_m <= headroom_m)
                .collect(),
        }
    }

    /// Fails with the UAV that found no way.
    fn book_all(
        mut self,
        fleet: &[UavSorties],
        priority: &[usize],
    ) -> std::result::Result<Timelines, usize> {
        let mut timelines: Timelines = vec![Vec::new(); fleet.len()];
        let mut free_s: Vec<f64> = fleet.iter().map(|own| own.free_s).collect();
        loop {
            let next = priority
                .iter()
                .filter_map(|&uav| Some((uav, fleet[uav].paths.get(timelines[uav].len())?)));
            let rank = |&(uav, path): &(usize, &SortiePath)| {
                (
                    !path.starts_airborne(),
                    (free_s[uav] + path.swap_s).to_bits(),
                )
            };
            let Some((uav, path)) = next.min_by_key(rank) else {
                return Ok(timelines);
            };
            let is_over = |booking: &Booking| {
                booking
                    .motions
                    .last()
                    .is_none_or(|last| last.to_s < free_s[uav] + path.swap_s)
            };
            self.bookings
                .retain(|booking| booking.uav != uav && !is_over(booking));
            let timeline = self
                .give_way(path.clone(), free_s[uav])
                .or_else(|| self.give_way_on_reserve(path, free_s[uav]))
                .ok_or(uav)?;
            free_s[uav] = timeline[timeline.len() - 1].depart_s;
            self.bookings.push(Booking {
                uav,
                motions: motions(&timeline).collect(),
                aloft: path.starts_airborne().then(|| timeline[0]),
            });
            timelines[uav].push(timeline);
        }
    }

    fn give_way_on_reserve(&self, path: &SortiePath, free_s: f64) -> Option<Vec<TimedPoint>> {
        if !self.may_use_reserve || !path.starts_airborne() {
            return None;
        }
        let spare_s = SPARE_RESERVE * path.model.vehicle.reserve * path.model.vehicle.endurance_s;
        let usable_s = path.usable_s.max(airborne_s(&path.timeline(0.0))) + spare_s;
        self.give_way(
            SortiePath {
                usable_s,
                ..path.clone()
            },
            free_s,
        )
    }

    /// Evades one encounter after another. Each evasion must leave the path clear to a later stop.
    fn give_way(&self, mut path: SortiePath, free_s: f64) -> Option<Vec<TimedPoint>> {
        let mut timeline = path.timeline(free_s);
        let mut encounter = self.first_encounter(&timeline, 0);
        let landings = self
            .bookings
            .iter()
            .filter_map(|booking| booking.motions.last());
        let all_clear_s = landings.fold(free_s, |latest_s, last| latest_s.max(last.to_s));
        while let Some(stop) = encounter {
            let evasions = Evasions {
                path: &path,
                stop,
                layers_m: &self.layers_m,
                longest_wait_s: all_clear_s - free_s,
            };
            let evading = evasions.in_order().find_map(|(evading, changed_from)| {
                let timeline = evading.timeline(free_s);
                let is_no_longer =
                    airborne_s(&timeline) <= evading.usable_s.max(airborne_s(&timeline) + 1e-6);
                let fits = is_no_longer
                    && (timeline.len() == timeline.len() || evading.fits_items(&timeline));
                let next = fits.then(|| self.first_encounter(&timeline, changed_from))?;
                next.is_none_or(|next| next > stop)
                    .then_some((evading, timeline, next))
            });
            (path, timeline, encounter) = evading?;
        }
        Some(timeline)
    }

    /// The first stop, from `from` on, at or after which the UAV comes too close to another.
    fn first_encounter(&self, timeline: &[TimedPoint], from: usize) -> Option<usize> {
        if self.horizontal_m == 0.0 {
            return None;
        }
        let is_too_close = |motion: &Motion| {
            self.bookings.iter().any(|booking| {
                let mut passes = motion.passes(&booking.motions, self.vertical_m);
                passes.any(|(apart_m, other)| {
                    apart_m < self.horizontal_m + MARGIN_M
                        && !self.are_parting(
                            &timeline[0],
                            booking,
                            apart_m,
                            motion.from_s.max(other.from_s),
                        )
                })
            })
        };
        let ahead = &timeline[timeline.partition_point(|timed| timed.index < from)..];
        motions(ahead).find(is_too_close).map(|motion| motion.stop)
    }

    /// Two UAVs that were too close when the plan took over must only come no closer.
    fn are_parting(&self, own: &TimedPoint, booking: &Booking, apart_m: f64, when_s: f64) -> bool {
        booking.aloft.is_some_and(|other| {
            let were_level = own.alt_m > 0.0 && (own.alt_m - other.alt_m).abs() < self.vertical_m;
            were_level
                && when_s < own.arrive_s + PARTING_S
                && apart_m > distance_m(own.at, other.at) - MARGIN_M
        })
    }
}
