//! Chooses the stops and their order: facility location with a tour, by local search on an estimate of the day.
//!
//! A move adds a stop, drops one, or exchanges one for another place. Each parcel goes to its cheapest stop.

use fastrand::Rng;
use rayon::prelude::*;

use super::parcels::Parcel;
use super::places::Place;
use super::roads::{Access, Roads};
use crate::Control;
use crate::geometry::{Point, distance_m};
use crate::pipeline::Order;
use crate::routing::RoutedUav;
use crate::vehicle::LONG_LEG_M;

/// So high that no saving in time makes up for ground left out, in days of the parcel's own work and a set-up.
const UNWORKED: f64 = 100.0;
/// A sortie must have this share of its flight left for work.
const LEAST_WORKING_SHARE: f64 = 0.1;
/// Flight along laid lanes is mostly work. This share of it is taken to be transit.
const TRANSIT_ALONG_LANES: f64 = 0.15;
/// A stop's last sorties are part full, which adds this share of a sortie's swap, take-off and landing.
const IDLE_SORTIES: f64 = 0.5;
const MOST_PASSES: usize = 12;
/// The search starts anew near a random place this often, or as often as looks at this many pairs of a place and a parcel for each stop.
const MOST_RESTARTS: usize = 150;
const RESTART_WORK: usize = 12_000_000;
const WORTH_A_MOVE_S: f64 = 1.0;

/// The figures that the estimate rests on. Those of a UAV are the fleet's least.
pub struct Costs {
    pub lane_m: f64,
    /// At work.
    pub speed_mps: f64,
    /// From one lane to the next.
    pub turn_s: f64,
    /// What a sortie has for its legs and links.
    pub flight_s: f64,
    /// How far from its pad work may be.
    pub reach_m: f64,
    transit_mps: f64,
    /// The work that a tank lasts for.
    load_s: f64,
    /// A swap, a take-off and a landing.
    overhead_s: f64,
    uavs: f64,
    drive_mps: f64,
    setup_s: f64,
}

struct Search<'a> {
    places: &'a [Place],
    arrival: Access,
    roads: &'a Roads,
    costs: &'a Costs,
    control: &'a Control,
    /// By place and then by parcel: what it adds to the day from there.
    serving_s: Vec<Vec<f32>>,
    /// By parcel.
    unworked_s: Vec<f32>,
    /// How many stops at the tour's start stay as they are.
    fixed: usize,
}

impl Costs {
    pub fn new(order: &Order, fleet: &[RoutedUav]) -> Self {
        let least = |of: fn(&RoutedUav) -> f64| fleet.iter().map(of).fold(f64::INFINITY, f64::min);
        let model = &fleet[0].model;
        let crew = order.settings.crew;
        let cell = order.settings.work_profile().cell;
        let speed_mps = least(|uav| uav.model.vehicle.speed_mps);
        let transit_mps = least(|uav| uav.model.lifted().vehicle.speed_mps);
        let flight_s = least(|uav| uav.later.flight_s).max(0.0);
        let beyond_m = cell.width_m.max(cell.length_m) / 2.0 - least(|uav| -uav.model.run_in_m);
        let sight_m = crew.range_m.map_or(f64::INFINITY, |it| it - beyond_m);
        Self {
            lane_m: cell.width_m,
            speed_mps,
            turn_s: model.lane_change_s(LONG_LEG_M, cell.width_m)
                + model.cruise_s(cell.width_m + 2.0 * model.run_in_m),
            flight_s,
            reach_m: sight_m.min((1.0 - LEAST_WORKING_SHARE) * flight_s * transit_mps / 2.0),
            transit_mps,
            load_s: least(|uav| uav.later.work_m) / speed_mps,
            overhead_s: least(|uav| uav.later.overhead_s),
            uavs: fleet.len() as f64,
            drive_mps: crew.drive_mps,
            setup_s: crew.setup_s,
        }
    }

    /// Whether every UAV of a place can reach all of a parcel.
    fn is_in_range(&self, parcel: &Parcel, place: &Place) -> bool {
        let reaches = |pad: Option<&Point>| {
            pad.is_some_and(|&pad| {
                (parcel.corners.iter()).all(|&at| distance_m(pad, at) <= self.reach_m)
            })
        };
        distance_m(place.at, parcel.centre) <= self.reach_m
            && reaches(place.pads.first())
            && reaches(place.pads.last())
    }

    /// What a parcel adds to the day if it is worked from a place, with its share of the transits and swaps.
    fn serving_s(&self, parcel: &Parcel, place: &Place) -> f64 {
        if parcel.piece != place.piece || !self.is_in_range(parcel, place) {
            return f64::INFINITY;
        }
        let away = parcel.centre - place.at;
        let along_lanes = parcel.lanes.map(|axes| axes.to_turned(away));
        // Beyond that reach, no sortie can go out on one lane and come back on the next.
        let lane_reach_m = (self.flight_s - 2.0 * self.turn_s) * self.speed_mps / 2.0;
        let transit_m = along_lanes
            .filter(|away| away.x.abs() + away.y.abs() < lane_reach_m)
            .map_or(distance_m(parcel.centre, place.at), |away| {
                away.y.hypot(TRANSIT_ALONG_LANES * away.x)
            });
        let transit_s = 2.0 * transit_m / self.transit_mps;
        let working_s = self.load_s.min(self.flight_s - transit_s);
        let sorties = (parcel.work_s / working_s).max(parcel.plot_share / 2.0);
        let swaps_s = parcel.work_s / working_s * self.overhead_s;
        (parcel.work_s + swaps_s + sorties * transit_s) / self.uavs
    }

    fn stop_s(&self) -> f64 {
        self.setup_s + IDLE_SORTIES * self.overhead_s
    }
}

/// The estimate of the day's length, and the places to stop at in order, each with its parcels. If `has_begun`, the first place is the first stop.
pub fn choose(
    parcels: &[Parcel],
    places: &[Place],
    (arrival, roads): (Access, &Roads),
    has_begun: bool,
    costs: &Costs,
    control: &Control,
) -> (f64, Vec<(usize, Vec<usize>)>) {
    let serving_s = |place| {
        parcels
            .iter()
            .map(|it| costs.serving_s(it, place) as f32)
            .collect()
    };
    let search = Search {
        places,
        arrival,
        roads,
        costs,
        control,
        serving_s: places.par_iter().map(serving_s).collect(),
        unworked_s: (parcels.iter())
            .map(|it| (UNWORKED * (it.work_s + costs.setup_s + 1.0)) as f32)
            .collect(),
        fixed: usize::from(has_begun),
    };
    let mut tour: Vec<usize> = (0..search.fixed).collect();
    search.settle(&mut tour);
    // One move at a time seldom saves a stop, since several must shift to cover its ground.
    let random = &mut Rng::with_seed(0);
    let restarts =
        (RESTART_WORK / (places.len() * parcels.len() * tour.len()).max(1)).min(MOST_RESTARTS);
    for _ in (0..restarts).filter(|_| !parcels.is_empty()) {
        let mut trial = tour.clone();
        let around = random.choice(places).map_or(arrival.at, |it| it.at);
        for _ in 0..random.usize(2..=3) {
            let away_m = |index: &usize| distance_m(places[trial[*index]].at, around);
            let nearest =
                (search.fixed..trial.len()).min_by(|a, b| away_m(a).total_cmp(&away_m(b)));
            nearest.map(|index| trial.remove(index));
        }
        trial.push(random.usize(..places.len()));
        search.settle(&mut trial);
        if search.day_s(&trial) < search.day_s(&tour) {
            tour = trial;
        }
    }
    let mut stops: Vec<_> = tour.iter().map(|&place| (place, Vec::new())).collect();
    let indices = Vec::from_iter(0..parcels.len());
    let is_one_plot = |&a: &usize, &b: &usize| {
        parcels[a].small_plot.is_some() && parcels[a].small_plot == parcels[b].small_plot
    };
    for plot in indices.chunk_by(is_one_plot) {
        if !search.assign(plot, &mut stops) {
            plot.chunks(1)
                .for_each(|parcel| _ = search.assign(parcel, &mut stops));
        }
    }
    (search.day_s(&tour), stops)
}

impl Search<'_> {
    /// Gives the parcels to the cheapest stop that reaches them all. False if none does.
    fn assign(&self, parcels: &[usize], stops: &mut [(usize, Vec<usize>)]) -> bool {
        let serving_s = |stop: &(usize, _)| {
            parcels
                .iter()
                .map(|&it| self.serving_s[stop.0][it])
                .sum::<f32>()
        };
        let reaching = stops.iter_mut().filter(|it| serving_s(it).is_finite());
        let cheapest = reaching.min_by(|a, b| serving_s(a).total_cmp(&serving_s(b)));
        cheapest.map(|stop| stop.1.extend(parcels)).is_some()
    }

    /// Makes moves until none gains.
    fn settle(&self, tour: &mut Vec<usize>) {
        for _ in 0..MOST_PASSES {
            let before = tour.clone();
            while self.improve(tour, None) {}
            for index in (self.fixed..tour.len()).rev() {
                self.improve(tour, Some(index));
            }
            self.shorten(tour);
            if *tour == before {
                break;
            }
        }
    }

    /// Takes a stop out, if one is named, and puts in the best place or none. False if that gains nothing.
    fn improve(&self, tour: &mut Vec<usize>, out: Option<usize>) -> bool {
        if self.control.is_cancelled() {
            return false;
        }
        let mut rest = tour.clone();
        out.map(|index| rest.remove(index));
        let cheapest_s = self.cheapest_s(&rest);
        let with = |place: usize| {
            let own_s = cheapest_s.iter().zip(&self.serving_s[place]);
            let work_s: f64 = own_s
                .map(|(&now_s, &new_s)| f64::from(now_s.min(new_s)))
                .sum();
            let (added_m, index) = self.insertion(&rest, place);
            (
                work_s + self.costs.stop_s() + added_m / self.costs.drive_mps,
                Some((index, place)),
            )
        };
        let without = (cheapest_s.iter().copied().map(f64::from).sum(), None);
        let options = (0..self.places.len()).map(with);
        let best = options.fold(without, |best, it| if it.0 < best.0 { it } else { best });
        if let Some((index, place)) = best.1 {
            rest.insert(index, place);
        }
        let is_better = self.day_s(&rest) < self.day_s(tour) - WORTH_A_MOVE_S;
        if is_better {
            *tour = rest;
        }
        is_better
    }

    /// By 2-opt, on an open path.
    fn shorten(&self, tour: &mut [usize]) {
        for _ in 0..MOST_PASSES {
            for first in self.fixed..tour.len() {
                for last in first + 1..tour.len() {
                    let (before, after) = (self.before(tour, first), tour.get(last + 1));
                    let links_m = |entry: usize, exit: usize| {
                        self.roads.drive_m(before, self.places[entry].access)
                            + after.map_or(0.0, |&it| {
                                self.roads
                                    .drive_m(self.places[exit].access, self.places[it].access)
                            })
                    };
                    if links_m(tour[last], tour[first]) < links_m(tour[first], tour[last]) - 1.0 {
                        tour[first..=last].reverse();
                    }
                }
            }
        }
    }

    fn before(&self, tour: &[usize], index: usize) -> Access {
        index
            .checked_sub(1)
            .map_or(self.arrival, |it| self.places[tour[it]].access)
    }

    /// How much longer the drive gets with this place where it fits best, and that index.
    fn insertion(&self, tour: &[usize], place: usize) -> (f64, usize) {
        let at = self.places[place].access;
        let drive_m = |from, to| self.roads.drive_m(from, to);
        let added_m = |index: usize| {
            let before = self.before(tour, index);
            let onward = tour.get(index).map(|&it| self.places[it].access);
            drive_m(before, at) + onward.map_or(0.0, |it| drive_m(it, at) - drive_m(before, it))
        };
        let options = (self.fixed..=tour.len()).map(|index| (added_m(index), index));
        options
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or((0.0, 0))
    }

    fn cheapest_s(&self, tour: &[usize]) -> Vec<f32> {
        let mut cheapest_s = self.unworked_s.clone();
        for &place in tour {
            (cheapest_s.iter_mut().zip(&self.serving_s[place]))
                .for_each(|(least_s, &own_s)| *least_s = least_s.min(own_s));
        }
        cheapest_s
    }

    fn day_s(&self, tour: &[usize]) -> f64 {
        let drives_m = (0..tour.len()).map(|it| {
            self.roads
                .drive_m(self.before(tour, it), self.places[tour[it]].access)
        });
        self.cheapest_s(tour)
            .into_iter()
            .map(f64::from)
            .sum::<f64>()
            + tour.len() as f64 * self.costs.stop_s()
            + drives_m.sum::<f64>() / self.costs.drive_mps
    }
}
