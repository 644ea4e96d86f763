//! Prices legs and the ways between them, and remembers what took a search.

use rustc_hash::FxHashMap;

use super::detour::{Detour, quickest_way};
use super::{Cost, Hills, KnownMeetings, Pose, RoutedUav, Spraying, TOUCHING_M, toll};
use crate::geometry::{Airspace, Leg, Point, distance_m, dot, heading_rad};
use crate::payload::Cell;

/// Ten times the error of `heading_rad`.
const STRAIGHT_ON_RAD: f64 = 2e-5;
/// Looking at this many corners takes a few times as long as one of the router's moves.
const WORK_PER_MOVE: usize = 60;
/// Bounds the memory of a long search.
const MOST_LINKS: usize = 100_000;

/// By the two ends and the UAV's class.
type Known<T> = FxHashMap<[u64; 5], T>;

#[derive(Clone)]
pub struct TransitCosts<'a> {
    pub airspace: &'a Airspace,
    pub hills: Option<&'a Hills<'a>>,
    pub spraying: Option<&'a Spraying>,
    pub meetings: KnownMeetings,
    cell: Cell,
    detours: Known<Option<Detour>>,
    legs: Known<Cost>,
    tolls: Known<Cost>,
    /// By the two poses and the UAV's class.
    links: FxHashMap<[u64; 9], Cost>,
    work: usize,
}

impl<'a> TransitCosts<'a> {
    pub fn new(
        airspace: &'a Airspace,
        cell: Cell,
        hills: Option<&'a Hills<'a>>,
        spraying: Option<&'a Spraying>,
    ) -> Self {
        Self {
            airspace,
            hills,
            spraying,
            cell,
            legs: Known::default(),
            tolls: Known::default(),
            links: FxHashMap::default(),
            meetings: KnownMeetings::default(),
            detours: Known::default(),
            work: 0,
        }
    }

    /// What the searches for ways have cost so far, in moves of the router.
    pub fn work_moves(&self) -> usize {
        self.work / WORK_PER_MOVE
    }

    /// A leg of work.
    #[inline]
    pub fn along(&mut self, leg: &Leg, uav: &RoutedUav) -> Cost {
        if !self.has_tolls(uav) && self.spraying.is_none() {
            return Cost::of_work(leg.length_m());
        }
        *self
            .legs
            .entry(key(leg.from, leg.to, uav))
            .or_insert_with(|| {
                let sprayed = self.spraying.map(|it| it.cost_along(leg, &uav.model));
                sprayed.unwrap_or(Cost::of_work(leg.length_m()))
                    + toll(leg, true, self.hills, &uav.model)
            })
    }

    /// The link as the crow flies, level and in still air: a quick estimate from below.
    #[inline(always)]
    pub fn straight(&self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        let Some(spraying) = self.spraying else {
            return self.direct(from, to, uav);
        };
        let link = spraying.link(from, to, uav.model.run_in_m, None);
        self.direct(link.from, link.to, uav) + link.added([from, to], spraying.lift_m, &uav.model)
    }

    /// The link by the quickest way through the airspace.
    #[inline]
    pub fn link(&mut self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        let Some(spraying) = self.spraying else {
            return self.tolled(from, to, uav);
        };
        let link = spraying.link(from, to, uav.model.run_in_m, Some(self.airspace));
        let runs = [Leg::new(from.at, link.from.at), Leg::new(link.to.at, to.at)];
        let mut cost = self.tolled(link.from, link.to, uav)
            + link.added([from, to], spraying.lift_m, &uav.model);
        if self.has_tolls(uav) {
            cost = (runs.iter()).fold(cost, |sum, run| {
                sum + toll(run, true, self.hills, &uav.model)
            });
        }
        cost
    }

    /// The same, remembered: for a search that prices whole routes again after each small change.
    pub fn known_link(&mut self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        let [a, b, c, d, e] = key(from.at, to.at, uav);
        let [f, g, h, i] =
            [from.heading_rad, from.leg_m, to.heading_rad, to.leg_m].map(f64::to_bits);
        let key = [a, b, c, d, e, f, g, h, i];
        self.links.get(&key).copied().unwrap_or_else(|| {
            let cost = self.link(from, to, uav);
            if self.links.len() >= MOST_LINKS {
                self.links.clear();
            }
            self.links.insert(key, cost);
            cost
        })
    }

    #[inline]
    fn has_tolls(&self, uav: &RoutedUav) -> bool {
        self.hills.is_some() || uav.model.is_in_wind()
    }

    #[inline]
    fn tolled(&mut self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        let level = self.level(from, to, uav);
        if !self.has_tolls(uav) {
            return level;
        }
        let tolls = self
            .tolls
            .entry(key(from.at, to.at, uav))
            .or_insert_with(|| {
                let corners = quickest_way(from.at, to.at, self.airspace, &uav.model, &mut 0);
                let way = [&[from.at], &corners.unwrap_or_default()[..], &[to.at]].concat();
                // A short one is priced as a part of a lane, which it may be.
                let is_work = distance_m(from.at, to.at) < self.cell.length_m + TOUCHING_M;
                let legs = way.array_windows().map(|&[from, to]| Leg::new(from, to));
                legs.fold(Cost::default(), |sum, leg| {
                    sum + toll(&leg, is_work, self.hills, &uav.model)
                })
            });
        level + *tolls
    }

    #[inline(always)]
    fn direct(&self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        let length_m = distance_m(from.at, to.at);
        let (first, second) = if length_m < TOUCHING_M {
            (from.corner(to), None)
        } else {
            let link = Pose {
                at: from.at,
                heading_rad: heading_rad(to.at - from.at),
                leg_m: length_m,
            };
            (from.corner(link), Some(link.corner(to)))
        };
        let items = from.items(uav) + to.items(uav);
        // Two parts of one lane become one leg again.
        let is_seamless = first.turn_rad + second.map_or(0.0, |corner| corner.turn_rad)
            < STRAIGHT_ON_RAD
            && length_m < self.cell.length_m + TOUCHING_M
            && items > uav.model.items_per_leg_end();
        if is_seamless {
            return Cost::of_work(length_m);
        }
        Cost {
            length_m,
            work_m: 0.0,
            corners_s: uav.model.turn_s(first)
                + second.map_or(0.0, |corner| uav.model.turn_s(corner)),
            items,
            ..Cost::default()
        }
    }

    #[inline]
    fn level(&mut self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        let Some(detour) = self.detour(from.at, to.at, uav) else {
            return self.direct(from, to, uav);
        };
        detour.inner
            + Cost {
                corners_s: uav.model.turn_s(from.corner(detour.first))
                    + uav.model.turn_s(detour.last.corner(to)),
                items: from.items(uav) + to.items(uav),
                ..Cost::default()
            }
    }

    pub fn through(&mut self, from: Pose, legs: &[Leg], to: Pose, uav: &RoutedUav) -> Cost {
        let (mut cost, mut pose) = (Cost::default(), from);
        for leg in legs {
            let entry = Pose::entering(leg);
            cost = cost + self.link(pose, entry, uav) + self.along(leg, uav);
            pose = Pose {
                at: leg.to,
                ..entry
            };
        }
        cost + self.link(pose, to, uav)
    }

    /// The same flight, with parts of one lane that follow each other made one leg.
    pub fn joined(&mut self, mut legs: Vec<Leg>, uav: &RoutedUav) -> Vec<Leg> {
        legs.dedup_by(|next, leg| {
            let is_onward = dot(leg.to - leg.from, next.to - next.from) > 0.0
                && distance_m(leg.to, next.from) < self.cell.length_m + TOUCHING_M;
            let is_seamless = is_onward
                && self
                    .level(Pose::leaving(leg), Pose::entering(next), uav)
                    .items
                    == 0.0;
            if is_seamless {
                leg.to = next.to;
            }
            is_seamless
        });
        legs
    }

    /// None where the straight line is clear.
    #[inline]
    fn detour(&mut self, from: Point, to: Point, uav: &RoutedUav) -> Option<Detour> {
        if self.airspace.is_unbounded() {
            return None;
        }
        *self.detours.entry(key(from, to, uav)).or_insert_with(|| {
            match quickest_way(from, to, self.airspace, &uav.model, &mut self.work) {
                Some(corners) if corners.is_empty() => None,
                Some(corners) => {
                    Detour::along(&[&[from], &corners[..], &[to]].concat(), &uav.model)
                }
                None => Some(Detour::impossible(from)),
            }
        })
    }
}

fn key(from: Point, to: Point, uav: &RoutedUav) -> [u64; 5] {
    [from.x, from.y, to.x, to.y, uav.class as f64].map(f64::to_bits)
}
