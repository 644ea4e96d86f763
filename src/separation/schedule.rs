//! Books the fleet's sorties in order of time, each giving way to those before it, and tries a few
//! orders of those that start together.

use std::sync::LazyLock;

use super::bookings::{Bookings, Care, Flight, Owner};
use super::give_way::GiveWay;
use super::layers::layered;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Airspace, Cylinder};
use crate::routing::{SharedAir, Spacing};
use crate::trajectory::{SortiePath, TimedPoint, Timelines, drain_s, last_landing_s, makespan_s};

/// Each attempt puts the UAV first that found no way, or landed last, in the one before.
const MOST_ATTEMPTS: usize = 12;
/// Once there is a schedule, a quicker one is sought until this many sorties have been booked.
const BOOKINGS_FOR_TIME: usize = 24;
/// Giving way may cost this share of the time, and these seconds, before another order is tried.
const TOLERATED_DELAY: f64 = 0.01;
const TOLERATED_DELAY_S: f64 = 2.0;
/// After this many failures, an airborne UAV may spend this share of its reserve rather than have no plan.
const FAILURES_BEFORE_RESERVE: usize = 4;
const SPARE_RESERVE: f64 = 0.5;
/// A UAV in the air cannot wait for ever. Rather than have no plan, its sortie takes the first of
/// these that it can, and the other sorties keep their whole margin. Each try allows two more.
const CONCESSIONS: [Care; 9] = [
    Care::FULL,
    Care::new(1.0, Some(0.1)),
    Care::new(0.3, Some(0.1)),
    Care::new(1.0, Some(0.0)),
    Care::new(0.1, Some(0.0)),
    Care::new(0.0, Some(0.0)),
    Care::new(1.0, None),
    Care::new(0.0, None),
    Care {
        minds_strays: false,
        ..Care::new(0.0, None)
    },
];

/// One UAV's paths, and when it is free to begin.
#[derive(Clone)]
pub struct UavSorties<'a> {
    pub id: &'a str,
    pub free_s: f64,
    pub paths: Vec<SortiePath>,
    pub airspace: &'a Airspace,
}

/// The way home of a UAV that is lost or silent in the air.
pub struct Stray {
    pub id: String,
    /// Its place in the fleet, if it is only silent.
    pub uav: Option<usize>,
    /// How far beside that way it may fly.
    pub error_m: f64,
    pub timeline: Vec<TimedPoint>,
}

#[derive(Clone, Copy)]
pub struct Scheduler<'a> {
    /// None if the UAVs need not keep apart.
    pub air: Option<&'a SharedAir>,
    /// The separation as it is configured.
    pub least: Cylinder,
    pub strays: &'a [Stray],
    pub now_s: f64,
}

pub struct Schedule {
    /// In the order of the fleet.
    pub timelines: Timelines,
    /// 0 if it keeps all that was asked.
    pub concessions: usize,
}

impl Scheduler<'_> {
    pub fn schedule(&self, fleet: &[UavSorties]) -> Result<Schedule> {
        let Some(air) = self.air else {
            let timelines = fleet.iter().map(UavSorties::unhindered).collect();
            return Ok(Schedule {
                timelines,
                concessions: 0,
            });
        };
        let (spacing, mut stuck) = (air.spacing, 0);
        let raised =
            LazyLock::new(|| (spacing.margin_s > 0.0).then(|| layered(fleet, air, self.now_s)));
        for concessions in (0..CONCESSIONS.len()).step_by(2) {
            let cares = &CONCESSIONS[..=concessions];
            let (plain, raised) = rayon::join(
                || self.in_best_order(fleet, spacing, cares),
                || self.in_best_order(raised.as_ref()?, spacing, cares).ok(),
            );
            stuck = plain.as_ref().err().copied().unwrap_or(stuck);
            let found = plain.into_iter().chain(raised);
            if let Some(timelines) = found.min_by(|a, b| makespan_s(a).total_cmp(&makespan_s(b))) {
                return Ok(Schedule {
                    timelines,
                    concessions,
                });
            }
        }
        refuse!(
            Infeasible,
            "{} cannot be kept clear of the other UAVs from where it is: replan a few seconds later, or raise airspace.ceiling_m",
            fleet[stuck].id
        );
    }

    /// Fails with a UAV that found no way.
    fn in_best_order(
        &self,
        fleet: &[UavSorties],
        spacing: Spacing,
        cares: &[Care],
    ) -> std::result::Result<Timelines, usize> {
        let alone_s: Vec<f64> = fleet
            .iter()
            .map(|own| last_landing_s(&own.unhindered()))
            .collect();
        // Among those that start together, the one that lands last gives way to nobody.
        let mut priority: Vec<usize> = (0..fleet.len()).collect();
        priority.sort_by(|&a, &b| alone_s[b].total_cmp(&alone_s[a]));
        let last_s = alone_s.iter().copied().fold(self.now_s, f64::max);
        let soon_enough_s = last_s + TOLERATED_DELAY * (last_s - self.now_s) + TOLERATED_DELAY_S;
        let sorties: usize = fleet.iter().map(|own| own.paths.len()).sum();

        let (mut best, mut failures, mut tried) = (None::<Timelines>, 0, Vec::new());
        for attempt in 1..=MOST_ATTEMPTS {
            let worst_off = match self.book_all(fleet, &priority, spacing, cares, failures) {
                Ok(timelines) => {
                    let last = last_to_land(&timelines);
                    best = best
                        .filter(|best| makespan_s(best) <= makespan_s(&timelines))
                        .or(Some(timelines));
                    tried.push(priority.clone());
                    last
                }
                Err(stuck) => {
                    failures += 1;
                    stuck
                }
            };
            priority.sort_by_key(|&uav| uav != worst_off);
            let is_done = |best: &Timelines| {
                makespan_s(best) <= soon_enough_s
                    || attempt * sorties >= BOOKINGS_FOR_TIME
                    || tried.contains(&priority)
            };
            if best.as_ref().is_some_and(is_done) {
                break;
            }
        }
        best.ok_or_else(|| priority[0])
    }

    fn book_all(
        &self,
        fleet: &[UavSorties],
        priority: &[usize],
        spacing: Spacing,
        cares: &[Care],
        failures: usize,
    ) -> std::result::Result<Timelines, usize> {
        let mut bookings = self.first_bookings(fleet, spacing, failures);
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
            let give_way = GiveWay {
                uav,
                free_s: free_s[uav],
                care: Care::FULL,
                bookings: &bookings,
                airspace: fleet[uav].airspace,
            };
            let may_use_reserve = failures >= FAILURES_BEFORE_RESERVE;
            let with_care = |&care: &Care| {
                let give_way = GiveWay { care, ..give_way };
                (give_way.timeline(path.clone()))
                    .or_else(|| give_way.timeline(may_use_reserve.then(|| on_reserve(path))?))
            };
            let timeline = cares.iter().find_map(with_care).ok_or(uav)?;
            bookings.book(give_way.flight(path, &timeline));
            free_s[uav] = timeline[timeline.len() - 1].depart_s;
            timelines[uav].push(timeline);
        }
    }

    /// The lost UAVs, and each airborne one where it is for as long as it needs to climb clear.
    fn first_bookings(&self, fleet: &[UavSorties], spacing: Spacing, failures: usize) -> Bookings {
        let mut bookings = Bookings::new(spacing, self.least, fleet.len());
        for Stray {
            uav,
            timeline,
            error_m,
            ..
        } in self.strays
        {
            bookings.book(Flight {
                owner: Owner::Stray(*uav),
                timeline,
                stray_m: *error_m,
            });
        }
        for (uav, own) in fleet.iter().enumerate() {
            if let Some(path) = own.paths.first().filter(|path| path.starts_airborne()) {
                let hold_s = path.model.climb_s(spacing.apart.height_m) * (failures % 4 + 1) as f64;
                let start = TimedPoint {
                    depart_s: own.free_s + hold_s,
                    ..path.timeline(own.free_s)[0]
                };
                bookings.book(Flight {
                    owner: Owner::Holding(uav),
                    timeline: &[start],
                    stray_m: path.model.corner_cut_m(),
                });
            }
        }
        bookings
    }
}

impl UavSorties<'_> {
    /// Its timelines if it gave way to nobody.
    pub fn unhindered(&self) -> Vec<Vec<TimedPoint>> {
        let timelines = self.paths.iter().scan(self.free_s, |free_s, path| {
            let timeline = path.timeline(*free_s);
            *free_s = timeline[timeline.len() - 1].depart_s;
            Some(timeline)
        });
        timelines.collect()
    }
}

fn on_reserve(path: &SortiePath) -> SortiePath {
    let spare_s = SPARE_RESERVE * path.model.vehicle.reserve * path.model.vehicle.endurance_s;
    let usable_s = path.usable_s.max(drain_s(&path.timeline(0.0))) + spare_s;
    SortiePath {
        usable_s,
        ..path.clone()
    }
}

fn last_to_land(timelines: &Timelines) -> usize {
    let landing_s = |uav: &usize| last_landing_s(&timelines[*uav]);
    (0..timelines.len())
        .max_by(|a, b| landing_s(a).total_cmp(&landing_s(b)))
        .unwrap_or(0)
}
