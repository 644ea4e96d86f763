//! What the ways between legs cost a UAV: length, the time lost in corners, and mission items.

use std::ops::{Add, Sub};

use rustc_hash::FxHashMap;

use super::RoutedUav;
use super::detour::{Detour, quickest_way};
use crate::geometry::{Airspace, Leg, Point, distance_m, heading_rad, turn_rad};
use crate::model::{Cell, Corner};

/// A step shorter than this has no heading worth turning to.
pub const TOUCHING_M: f64 = 0.045;
/// Ten times the error of `heading_rad`.
const STRAIGHT_ON_RAD: f64 = 2e-5;
/// Looking at this many corners takes a few times as long as one of the router's moves.
const WORK_PER_MOVE: usize = 60;

/// The same for all UAVs whose flight models corner alike.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub length_m: f64,
    /// The part of that length with the payload running.
    pub work_m: f64,
    /// What its corners add to the time at cruise speed.
    pub corners_s: f64,
    pub items: f64,
}

/// An end of a leg, or a place to hover at.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub at: Point,
    pub heading_rad: f64,
    /// The leg's length, on which the speed at its end depends. 0 in a hover, which has no heading.
    pub leg_m: f64,
}

/// Prices the ways between legs, and remembers those that took a search.
#[derive(Clone)]
pub struct Ways<'a> {
    airspace: &'a Airspace,
    cell: Cell,
    /// By the two ends and the UAV's class.
    detours: FxHashMap<[u64; 5], Option<Detour>>,
    work: usize,
}

impl Cost {
    pub fn along(leg: &Leg) -> Self {
        Self::of_work(leg.length_m())
    }

    #[inline]
    pub fn of_work(length_m: f64) -> Self {
        Self {
            length_m,
            work_m: length_m,
            ..Self::default()
        }
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            length_m: self.length_m + other.length_m,
            work_m: self.work_m + other.work_m,
            corners_s: self.corners_s + other.corners_s,
            items: self.items + other.items,
        }
    }
}

impl Sub for Cost {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            length_m: self.length_m - other.length_m,
            work_m: self.work_m - other.work_m,
            corners_s: self.corners_s - other.corners_s,
            items: self.items - other.items,
        }
    }
}

impl Pose {
    pub fn hovering(at: Point) -> Self {
        Self {
            at,
            heading_rad: 0.0,
            leg_m: 0.0,
        }
    }

    pub fn entering(leg: &Leg) -> Self {
        Self {
            at: leg.from,
            heading_rad: leg.heading_rad(),
            leg_m: leg.length_m(),
        }
    }

    pub fn leaving(leg: &Leg) -> Self {
        Self {
            at: leg.to,
            ..Self::entering(leg)
        }
    }

    /// The corner between this leg and the other, wherever they meet.
    #[inline]
    pub fn corner(self, other: Self) -> Corner {
        let turned_rad = if self.leg_m == 0.0 || other.leg_m == 0.0 {
            0.0
        } else {
            turn_rad(self.heading_rad, other.heading_rad)
        };
        Corner::new(self.leg_m, turned_rad, other.leg_m)
    }

    #[inline]
    fn items(self, uav: &RoutedUav) -> f64 {
        if self.leg_m == 0.0 {
            0.0
        } else {
            uav.model.items_per_leg_end()
        }
    }
}

impl<'a> Ways<'a> {
    pub fn new(airspace: &'a Airspace, cell: Cell) -> Self {
        Self {
            airspace,
            cell,
            detours: FxHashMap::default(),
            work: 0,
        }
    }

    /// What the searches for ways have cost so far, in moves of the router.
    pub fn work_moves(&self) -> usize {
        self.work / WORK_PER_MOVE
    }

    /// The link as the crow flies: a quick estimate from below.
    #[inline(always)]
    pub fn straight(&self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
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
        }
    }

    /// The link by the quickest way through the airspace.
    #[inline]
    pub fn link(&mut self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        let Some(detour) = self.detour(from.at, to.at, uav) else {
            return self.straight(from, to, uav);
        };
        detour.inner
            + Cost {
                length_m: 0.0,
                work_m: 0.0,
                corners_s: uav.model.turn_s(from.corner(detour.first))
                    + uav.model.turn_s(detour.last.corner(to)),
                items: from.items(uav) + to.items(uav),
            }
    }

    pub fn through(&mut self, from: Pose, legs: &[Leg], to: Pose, uav: &RoutedUav) -> Cost {
        let (mut cost, mut pose) = (Cost::default(), from);
        for leg in legs {
            let entry = Pose::entering(leg);
            cost = cost + self.link(pose, entry, uav) + Cost::along(leg);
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
            let is_seamless = self
                .link(Pose::leaving(leg), Pose::entering(next), uav)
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
        let key = [from.x, from.y, to.x, to.y, uav.class as f64].map(f64::to_bits);
        *self.detours.entry(key).or_insert_with(|| {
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
