//! What flying costs, apart from who flies: length, turning and mission items.

use std::ops::{Add, Sub};

use rustc_hash::FxHashMap;

use crate::geometry::{Airspace, Leg, Point, distance_m, heading_rad, turn_rad};
use crate::model::Cell;

/// A step shorter than this has no heading worth turning to.
pub const TOUCHING_M: f64 = 0.045;
/// Ten times the error of `heading_rad`.
const STRAIGHT_ON_RAD: f64 = 2e-5;
/// A waypoint and a camera command.
const ITEMS_PER_LEG_END: f64 = 2.0;
/// Looking at this many corners takes a few times as long as one of the router's moves.
const WORK_PER_MOVE: usize = 60;
/// Stands for "no way", and unlike infinity can be subtracted again.
const NO_WAY_M: f64 = 1e9;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub length_m: f64,
    pub turn_rad: f64,
    pub items: f64,
}

/// A place, and the heading that a UAV must have there.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub at: Point,
    pub heading_rad: Option<f64>,
}

/// Prices the ways between legs, and remembers those that took a search.
#[derive(Clone)]
pub struct Ways<'a> {
    airspace: &'a Airspace,
    cell: Cell,
    detours: FxHashMap<[u64; 4], Option<Detour>>,
    work: usize,
}

#[derive(Clone, Copy)]
struct Detour {
    inner: Cost,
    first_heading_rad: f64,
    last_heading_rad: f64,
}

impl Cost {
    pub fn along(leg: &Leg) -> Self {
        Self {
            length_m: leg.length_m(),
            ..Self::default()
        }
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            length_m: self.length_m + other.length_m,
            turn_rad: self.turn_rad + other.turn_rad,
            items: self.items + other.items,
        }
    }
}

impl Sub for Cost {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            length_m: self.length_m - other.length_m,
            turn_rad: self.turn_rad - other.turn_rad,
            items: self.items - other.items,
        }
    }
}

impl Pose {
    pub fn hovering(at: Point) -> Self {
        Self {
            at,
            heading_rad: None,
        }
    }

    pub fn entering(leg: &Leg) -> Self {
        Self {
            at: leg.from,
            heading_rad: Some(leg.heading_rad()),
        }
    }

    pub fn leaving(leg: &Leg) -> Self {
        Self {
            at: leg.to,
            heading_rad: Some(leg.heading_rad()),
        }
    }

    fn turn_rad(self, heading_rad: f64) -> f64 {
        self.heading_rad
            .map_or(0.0, |own_rad| turn_rad(own_rad, heading_rad))
    }

    fn items(self) -> f64 {
        self.heading_rad.map_or(0.0, |_| ITEMS_PER_LEG_END)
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
    pub fn straight(&self, from: Pose, to: Pose) -> Cost {
        let length_m = distance_m(from.at, to.at);
        let turn_rad = if length_m < TOUCHING_M {
            to.heading_rad
                .map_or(0.0, |heading_rad| from.turn_rad(heading_rad))
        } else {
            let heading_rad = heading_rad(to.at - from.at);
            from.turn_rad(heading_rad) + to.turn_rad(heading_rad)
        };
        let items = from.items() + to.items();
        // Two parts of one lane become one leg again.
        let is_seamless = turn_rad < STRAIGHT_ON_RAD
            && length_m < self.cell.length_m + TOUCHING_M
            && items > ITEMS_PER_LEG_END;
        Cost {
            length_m,
            turn_rad,
            items: if is_seamless { 0.0 } else { items },
        }
    }

    /// The link by the shortest way through the airspace.
    #[inline]
    pub fn link(&mut self, from: Pose, to: Pose) -> Cost {
        let Some(detour) = self.detour(from.at, to.at) else {
            return self.straight(from, to);
        };
        let turn_rad =
            from.turn_rad(detour.first_heading_rad) + to.turn_rad(detour.last_heading_rad);
        detour.inner
            + Cost {
                length_m: 0.0,
                turn_rad,
                items: from.items() + to.items(),
            }
    }

    pub fn through(&mut self, from: Pose, legs: &[Leg], to: Pose) -> Cost {
        let (mut cost, mut pose) = (Cost::default(), from);
        for leg in legs {
            cost = cost + self.link(pose, Pose::entering(leg)) + Cost::along(leg);
            pose = Pose::leaving(leg);
        }
        cost + self.link(pose, to)
    }

    /// The same flight, with parts of one lane that follow each other made one leg.
    pub fn joined(&mut self, mut legs: Vec<Leg>) -> Vec<Leg> {
        legs.dedup_by(|next, leg| {
            let is_seamless = self.link(Pose::leaving(leg), Pose::entering(next)).items == 0.0;
            if is_seamless {
                leg.to = next.to;
            }
            is_seamless
        });
        legs
    }

    #[inline]
    fn detour(&mut self, from: Point, to: Point) -> Option<Detour> {
        if self.airspace.is_unbounded() {
            return None;
        }
        let key = [from.x, from.y, to.x, to.y].map(f64::to_bits);
        *self
            .detours
            .entry(key)
            .or_insert_with(|| Detour::between(from, to, self.airspace, &mut self.work))
    }
}

impl Detour {
    /// None where the straight line is clear.
    fn between(from: Point, to: Point, airspace: &Airspace, work: &mut usize) -> Option<Self> {
        let Some(corners) = airspace.way(from, to, work) else {
            let inner = Cost {
                length_m: NO_WAY_M,
                ..Cost::default()
            };
            return Some(Self {
                inner,
                first_heading_rad: 0.0,
                last_heading_rad: 0.0,
            });
        };
        if corners.is_empty() {
            return None;
        }
        let mut inner = Cost {
            items: corners.len() as f64,
            ..Cost::default()
        };
        let (mut at, mut headings_rad) = (from, None);
        for next in corners.into_iter().chain([to]) {
            let step = Leg::new(std::mem::replace(&mut at, next), next);
            inner.length_m += step.length_m();
            if step.length_m() >= TOUCHING_M {
                let heading_rad = step.heading_rad();
                let (first_rad, last_rad) = headings_rad.unwrap_or((heading_rad, heading_rad));
                inner.turn_rad += turn_rad(last_rad, heading_rad);
                headings_rad = Some((first_rad, heading_rad));
            }
        }
        let (first_heading_rad, last_heading_rad) = headings_rad?;
        Some(Self {
            inner,
            first_heading_rad,
            last_heading_rad,
        })
    }
}
