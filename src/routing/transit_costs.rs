//! Prices legs of work and the links between them, and caches what is slow to price.

use super::link::{Cache, LinkModel, Links, Polyline, RunIn, cache_key};
use super::slope_wind::{has_slope_or_wind, slope_wind_cost};
use super::{Cost, Hills, Pose, RoutedUav};
use crate::geometry::{Airspace, Leg, Levels, dot};
use crate::payload::{Cell, Dose, Layout};
use crate::vehicle::{Corner, FlightModel, Pace};

/// Looking at this many corners takes a few times as long as one of the router's moves.
const WORK_PER_MOVE: usize = 60;

#[derive(Clone)]
pub struct TransitCosts<'a> {
    pub airspace: &'a Airspace,
    pub hills: Option<&'a Hills<'a>>,
    /// The legs and their demand, if the payload has laid them.
    pub layout: Option<&'a Layout>,
    /// The airspace by height, if the work is low.
    pub levels: Option<&'a Levels>,
    pub links: Links<'a>,
    legs: Cache<Cost>,
}

impl<'a> TransitCosts<'a> {
    /// Its links are polylines.
    pub fn new(
        airspace: &'a Airspace,
        cell: Cell,
        hills: Option<&'a Hills<'a>>,
        layout: Option<&'a Layout>,
    ) -> Self {
        Self {
            airspace,
            hills,
            layout,
            levels: None,
            links: Links::Polyline(Polyline::new(airspace, cell, hills)),
            legs: Cache::default(),
        }
    }

    /// Gives its links run-ins, and climbs wherever they may not stay low.
    pub fn with_levels(self, levels: &'a Levels) -> Self {
        Self {
            links: Links::RunIn(RunIn::new(self.airspace, levels, self.hills, self.layout)),
            levels: Some(levels),
            ..self
        }
    }

    /// Whether a UAV's costs depend on its speeds and climb rates, and not only on how it corners.
    pub fn depend_on_speed(&self, model: &FlightModel) -> bool {
        has_slope_or_wind(self.hills, model) || !matches!(self.links, Links::Polyline(_))
    }

    /// What the searches round obstacles have cost so far, in moves of the router.
    #[inline]
    pub fn work_moves(&self) -> usize {
        self.links.search_work() / WORK_PER_MOVE
    }

    /// The cost of a leg of work.
    #[inline]
    pub fn along(&mut self, leg: &Leg, uav: &RoutedUav) -> Cost {
        let plain = Cost::of_work(leg.length_m());
        if !has_slope_or_wind(self.hills, &uav.model) && self.layout.is_none() {
            return plain;
        }
        let price = || {
            let level = self
                .layout
                .map_or(plain, |layout| dosed_cost(leg, layout, &uav.model));
            level + slope_wind_cost(leg, true, self.hills, &uav.model)
        };
        *self
            .legs
            .entry(cache_key(leg.from, leg.to, uav.class))
            .or_insert_with(price)
    }

    /// A quick estimate of a link's cost, with no obstacles, slopes or wind.
    #[inline(always)]
    pub fn straight(&self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        self.links.estimate(from, to, &uav.model)
    }

    /// The cost of a link as it will be flown.
    #[inline]
    pub fn link(&mut self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        self.links.cost(from, to, &uav.model, uav.class)
    }

    /// The cost of a flight from one pose through the legs to another.
    pub fn through(&mut self, from: Pose, legs: &[Leg], to: Pose, uav: &RoutedUav) -> Cost {
        let mut cost = Cost::default();
        let mut pose = from;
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

    /// The legs, with parts of one lane that follow each other made one leg.
    pub fn joined(&mut self, mut legs: Vec<Leg>, uav: &RoutedUav) -> Vec<Leg> {
        legs.dedup_by(|next, leg| {
            let is_seamless = dot(leg.to - leg.from, next.to - next.from) > 0.0
                && self.links.is_seamless(leg, next, &uav.model, uav.class);
            if is_seamless {
                leg.to = next.to;
            }
            is_seamless
        });
        legs
    }
}

/// A leg takes a waypoint and a switch wherever its rate changes.
fn dosed_cost(leg: &Leg, layout: &Layout, model: &FlightModel) -> Cost {
    let doses = layout.doses(leg);
    let pace = |dose: &Dose| Pace::FREE.limited(dose.slowed.map(|it| it.speed_mps));
    let changes_s = doses.array_windows().map(|[before, after]| {
        model.turn_s(Corner {
            paces: [before, after].map(pace),
            ..Corner::new(before.leg.length_m(), 0.0, after.leg.length_m())
        })
    });
    let slowed_s = doses.iter().map(|dose| {
        let length_m = dose.leg.length_m();
        let hover_s = if dose.hover_s > 0.0 {
            dose.hover_s + Dose::SETTLE_S
        } else {
            0.0
        };
        (length_m / pace(dose).speed_mps - model.cruise_s(length_m)).max(0.0) + hover_s
    });
    Cost {
        work_m: doses.iter().map(|dose| layout.demand_of_m(dose)).sum(),
        corners_s: changes_s.chain(slowed_s).sum(),
        items: (doses.len() - 1) as f64 * model.items.per_leg_end,
        ..Cost::of_work(leg.length_m())
    }
}
