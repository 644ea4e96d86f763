//! Prioritised planning: reserves the fleet's sorties in order of time, each giving way to those before
//! it, and tries a few orders of the UAVs that start together.

use super::Traffic;
use super::clearance::LostUavs::{Avoid, AvoidAfterLeaving, Ignore};
use super::clearance::Relaxation;
use super::give_way::GiveWay;
use super::layers::layered;
use super::reservation::{Owner, Reservation};
use super::table::ReservationTable;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Airspace, Levels};
use crate::trajectory::{SortiePath, TimedPoint, Timelines, drain_s, last_landing_s, makespan_s};
use crate::vehicle::{BatteryPool, FlightModel};

/// Each attempt gives priority to the UAV that found no way, or landed last, in the one before.
const MOST_ATTEMPTS: usize = 12;
/// Once there is a schedule, a quicker one is sought until this many sorties have been reserved.
const SORTIES_TRIED: usize = 24;
/// Giving way may cost this share of the time, and these seconds, before another order is tried.
const TOLERATED_DELAY: f64 = 0.01;
const TOLERATED_DELAY_S: f64 = 2.0;
/// Each failure lets an airborne UAV hold its place for one more climb of a layer, up to this many.
/// The holds then start again at one, and it may also spend `SPARE_RESERVE` of its battery's reserve.
const MOST_HOLDS: usize = 4;
const SPARE_RESERVE: f64 = 0.5;
/// The fallbacks for an airborne UAV that has no clear path with the whole timing margin, strictest
/// first. Each round of scheduling unlocks two more, and only the sortie that fails is relaxed.
/// A row gives the share of the margin that is kept, and how lost UAVs are treated.
const RELAXATIONS: [Relaxation; 9] = [
    Relaxation::NONE,
    Relaxation::new(1.0, Avoid(0.1)),
    Relaxation::new(0.3, Avoid(0.1)),
    Relaxation::new(1.0, Avoid(0.0)),
    Relaxation::new(0.1, Avoid(0.0)),
    Relaxation::new(0.0, Avoid(0.0)),
    Relaxation::new(1.0, AvoidAfterLeaving),
    Relaxation::new(0.0, AvoidAfterLeaving),
    Relaxation::new(0.0, Ignore),
];

/// One UAV's paths, and when it is free to begin.
#[derive(Clone)]
pub struct UavSorties<'a> {
    pub id: &'a str,
    pub free_s: f64,
    pub paths: Vec<SortiePath>,
    pub model: &'a FlightModel,
    pub airspace: &'a Airspace,
    /// The airspace by height, if the work is low.
    pub levels: Option<&'a Levels>,
}

pub struct Schedule {
    /// In the order of the fleet.
    pub timelines: Timelines,
    /// How many relaxations had to be unlocked.
    pub relaxations: usize,
}

/// The place in the fleet of a UAV that found no clear path.
struct Stuck(usize);

/// Timelines that keep apart. With no `traffic`, nobody gives way. With a `pool`, a take-off waits for a battery.
pub fn schedule(
    fleet: &[UavSorties],
    traffic: Option<&Traffic>,
    pool: Option<&BatteryPool>,
) -> Result<Schedule> {
    let Some(traffic) = traffic else {
        let priority = Vec::from_iter(0..fleet.len());
        let alone = in_order_of_time(fleet, &priority, pool, |_, path, free_s| {
            Some(path.timeline(free_s))
        });
        return Ok(Schedule {
            timelines: alone.unwrap_or_default(),
            relaxations: 0,
        });
    };
    let raised = (traffic.rules.margin_s > 0.0).then(|| layered(fleet, traffic));
    let mut stuck = 0;
    for relaxations in (0..RELAXATIONS.len()).step_by(2) {
        let round = |fleet| Round {
            fleet,
            traffic,
            pool,
            relaxations: &RELAXATIONS[..=relaxations],
        };
        let (level, raised) = rayon::join(
            || round(fleet).in_best_order(),
            || round(raised.as_ref()?).in_best_order().ok(),
        );
        if let Err(Stuck(uav)) = level {
            stuck = uav;
        }
        let found = level.into_iter().chain(raised);
        if let Some(timelines) = found.min_by(|a, b| makespan_s(a).total_cmp(&makespan_s(b))) {
            return Ok(Schedule {
                timelines,
                relaxations,
            });
        }
    }
    refuse!(
        Infeasible,
        "{} cannot be kept clear of the other UAVs from where it is: replan a few seconds later, or raise airspace.ceiling_m",
        fleet[stuck].id
    );
}

/// One round of scheduling, with the relaxations that it may use.
struct Round<'a> {
    fleet: &'a [UavSorties<'a>],
    traffic: &'a Traffic,
    pool: Option<&'a BatteryPool>,
    relaxations: &'a [Relaxation],
}

impl Round<'_> {
    fn in_best_order(&self) -> std::result::Result<Timelines, Stuck> {
        let fleet = self.fleet;
        let now_s = self.traffic.now_s;
        let alone_s: Vec<f64> = fleet
            .iter()
            .map(|own| last_landing_s(&own.unseparated()))
            .collect();
        // Among those that start together, the one that lands last gives way to nobody.
        let mut priority: Vec<usize> = (0..fleet.len()).collect();
        priority.sort_by(|&a, &b| alone_s[b].total_cmp(&alone_s[a]));
        let last_s = alone_s.iter().copied().fold(now_s, f64::max);
        let soon_enough_s = last_s + TOLERATED_DELAY * (last_s - now_s) + TOLERATED_DELAY_S;
        let sorties: usize = fleet.iter().map(|own| own.paths.len()).sum();

        let mut best: Option<Timelines> = None;
        let mut failures = 0;
        let mut tried = Vec::new();
        for attempt in 1..=MOST_ATTEMPTS {
            let worst_off = match self.reserve_all(&priority, failures) {
                Ok(timelines) => {
                    let last = last_to_land(&timelines);
                    best = best
                        .filter(|best| makespan_s(best) <= makespan_s(&timelines))
                        .or(Some(timelines));
                    tried.push(priority.clone());
                    last
                }
                Err(Stuck(uav)) => {
                    failures += 1;
                    uav
                }
            };
            priority.sort_by_key(|&uav| uav != worst_off);
            let is_done = |best: &Timelines| {
                makespan_s(best) <= soon_enough_s
                    || attempt * sorties >= SORTIES_TRIED
                    || tried.contains(&priority)
            };
            if best.as_ref().is_some_and(is_done) {
                break;
            }
        }
        best.ok_or_else(|| Stuck(priority[0]))
    }

    fn reserve_all(
        &self,
        priority: &[usize],
        failures: usize,
    ) -> std::result::Result<Timelines, Stuck> {
        let fleet = self.fleet;
        let mut table = self.first_table(failures % MOST_HOLDS + 1);
        in_order_of_time(fleet, priority, self.pool, |uav, path, free_s| {
            let relaxed = |&relaxation: &Relaxation| {
                let give_way = GiveWay {
                    uav,
                    free_s,
                    relaxation,
                    table: &table,
                    airspace: fleet[uav].airspace,
                    levels: fleet[uav].levels,
                };
                let with_reserve = || (failures >= MOST_HOLDS).then(|| on_reserve(path));
                (give_way.timeline(path.clone())).or_else(|| give_way.timeline(with_reserve()?))
            };
            let timeline = self.relaxations.iter().find_map(relaxed)?;
            table.cancel(Owner::Holding(uav));
            table.push(self.reservation(Owner::Uav(uav), &timeline, path.model.corner_cut_m()));
            Some(timeline)
        })
    }

    /// The fixed paths, and each airborne UAV where it is for as long as it takes to climb this many layers.
    fn first_table(&self, held_layers: usize) -> ReservationTable {
        let rules = self.traffic.rules;
        let mut table = ReservationTable::new(rules);
        for path in self.traffic.lost.iter().chain(&self.traffic.wings) {
            table.push(self.reservation(Owner::Lost(path.uav), &path.timeline, path.error_m));
        }
        for (uav, own) in self.fleet.iter().enumerate() {
            if let Some(path) = own.paths.first().filter(|path| path.starts_airborne()) {
                let hold_s = path.model.climb_s(rules.planned.height_m) * held_layers as f64;
                let hover = TimedPoint {
                    depart_s: own.free_s + hold_s,
                    ..path.timeline(own.free_s)[0]
                };
                table.push(self.reservation(
                    Owner::Holding(uav),
                    &[hover],
                    path.model.corner_cut_m(),
                ));
            }
        }
        table
    }

    fn reservation(&self, owner: Owner, timeline: &[TimedPoint], buffer_m: f64) -> Reservation {
        Reservation::of_timeline(owner, timeline, buffer_m, self.traffic.rules.planned)
    }
}

/// Gives each sortie, in the order of their starts, a battery and the timeline that `fly` finds for a UAV that is free from then.
fn in_order_of_time(
    fleet: &[UavSorties],
    priority: &[usize],
    pool: Option<&BatteryPool>,
    mut fly: impl FnMut(usize, &SortiePath, f64) -> Option<Vec<TimedPoint>>,
) -> std::result::Result<Timelines, Stuck> {
    let mut pool = pool.cloned();
    let mut timelines: Timelines = vec![Vec::new(); fleet.len()];
    let mut free_s: Vec<f64> = fleet.iter().map(|own| own.free_s).collect();
    loop {
        let next = priority
            .iter()
            .filter_map(|&uav| Some((uav, fleet[uav].paths.get(timelines[uav].len())?)));
        let start_s = |&(uav, path): &(usize, &SortiePath)| match path.starts_airborne() {
            true => f64::NEG_INFINITY,
            false => free_s[uav] + path.swap_s,
        };
        let Some((uav, path)) = next.min_by(|a, b| start_s(a).total_cmp(&start_s(b))) else {
            return Ok(timelines);
        };
        let timeline = match pool.as_mut() {
            None => fly(uav, path, free_s[uav]).ok_or(Stuck(uav))?,
            Some(pool) if path.starts_airborne() => {
                let timeline = fly(uav, path, free_s[uav]).ok_or(Stuck(uav))?;
                let charge = path.model.charge_for(path.usable_s);
                let left = path.model.charge_after(charge, drain_s(&timeline));
                pool.fly_on(fleet[uav].id, left, timeline[timeline.len() - 1].depart_s);
                timeline
            }
            Some(pool) => {
                let model = &path.model;
                let needed = model.charge_for(drain_s(&path.timeline(0.0)));
                let ready_s = pool.wait_for(needed, start_s(&(uav, path)));
                let charged = SortiePath {
                    usable_s: path.usable_s.min(model.usable_s(pool.fullest_charge())),
                    ..path.clone()
                };
                let timeline = fly(uav, &charged, ready_s - path.swap_s).ok_or(Stuck(uav))?;
                let used = 1.0 - model.charge_after(1.0, drain_s(&timeline));
                pool.fly(fleet[uav].id, used, timeline[timeline.len() - 1].depart_s);
                timeline
            }
        };
        free_s[uav] = timeline[timeline.len() - 1].depart_s;
        timelines[uav].push(timeline);
    }
}

impl UavSorties<'_> {
    /// The UAV's timelines if it gave way to nobody.
    pub fn unseparated(&self) -> Vec<Vec<TimedPoint>> {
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
