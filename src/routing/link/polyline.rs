//! A multirotor's plain link: straight where the airspace allows, and else round the obstacles.

use super::detour::{Detour, quickest_way};
use super::{Cache, LinkKind, LinkModel, LinkSegment, cache_key};
use crate::geometry::{Airspace, Leg, Point, distance_m, heading_rad};
use crate::payload::Cell;
use crate::routing::slope_wind::{has_slope_or_wind, slope_wind_cost};
use crate::routing::{Cost, Hills, Pose, TOUCHING_M};
use crate::vehicle::FlightModel;

/// Ten times the error of `heading_rad`.
const STRAIGHT_ON_RAD: f64 = 2e-5;

#[derive(Clone)]
pub struct Polyline<'a> {
    airspace: &'a Airspace,
    hills: Option<&'a Hills<'a>>,
    /// Two parts of a cut lane are less than this far apart.
    lane_gap_m: f64,
    /// None where the straight line is clear.
    detours: Cache<Option<Detour>>,
    slope_wind: Cache<Cost>,
    search_work: usize,
}

impl LinkModel for Polyline<'_> {
    fn most_added_s(&self, model: &FlightModel) -> f64 {
        model.reversal_s()
    }

    #[inline(always)]
    fn estimate(&self, from: Pose, to: Pose, model: &FlightModel) -> Cost {
        let length_m = distance_m(from.at, to.at);
        let (first, second) = if length_m < TOUCHING_M {
            (from.corner(to), None)
        } else {
            let link = Pose::moving(from.at, heading_rad(to.at - from.at), length_m);
            (from.corner(link), Some(link.corner(to)))
        };
        let turned_rad = first.turn_rad + second.map_or(0.0, |corner| corner.turn_rad);
        // Two parts of one lane become one leg again.
        if turned_rad < STRAIGHT_ON_RAD && length_m < self.lane_gap_m && leg_ends(from, to) == 2.0 {
            return Cost::of_work(length_m);
        }
        Cost {
            length_m,
            corners_s: model.turn_s(first) + second.map_or(0.0, |corner| model.turn_s(corner)),
            items: leg_ends(from, to) * model.items.per_leg_end,
            ..Cost::default()
        }
    }

    #[inline]
    fn cost(&mut self, from: Pose, to: Pose, model: &FlightModel, class: usize) -> Cost {
        let level = self.level_cost(from, to, model, class);
        match has_slope_or_wind(self.hills, model) {
            true => level + self.slope_wind_cost(from.at, to.at, model, class),
            false => level,
        }
    }

    fn path(&self, from: Pose, to: Pose, model: &FlightModel) -> Option<Vec<LinkSegment>> {
        let corners = quickest_way(from.at, to.at, self.airspace, model, &mut 0)?;
        let kind = LinkKind::Transit { lift_m: 0.0 };
        let ends = corners.into_iter().chain([to.at]);
        Some(
            ends.map(|to| LinkSegment {
                to,
                kind,
                slowed_mps: None,
            })
            .collect(),
        )
    }
}

impl<'a> Polyline<'a> {
    pub fn new(airspace: &'a Airspace, cell: Cell, hills: Option<&'a Hills<'a>>) -> Self {
        Self {
            airspace,
            hills,
            lane_gap_m: cell.length_m + TOUCHING_M,
            detours: Cache::default(),
            slope_wind: Cache::default(),
            search_work: 0,
        }
    }

    #[inline]
    pub(super) fn search_work(&self) -> usize {
        self.search_work
    }

    /// Whether the two legs are priced as one lane, which takes no item between them.
    pub(super) fn is_seamless(
        &mut self,
        leg: &Leg,
        next: &Leg,
        model: &FlightModel,
        class: usize,
    ) -> bool {
        distance_m(leg.to, next.from) < self.lane_gap_m
            && self
                .level_cost(Pose::leaving(leg), Pose::entering(next), model, class)
                .items
                == 0.0
    }

    /// The cost over level ground in still air.
    #[inline]
    fn level_cost(&mut self, from: Pose, to: Pose, model: &FlightModel, class: usize) -> Cost {
        let Some(detour) = self.detour(from.at, to.at, model, class) else {
            return self.estimate(from, to, model);
        };
        let ends = Cost {
            corners_s: model.turn_s(from.corner(detour.first))
                + model.turn_s(detour.last.corner(to)),
            items: leg_ends(from, to) * model.items.per_leg_end,
            ..Cost::default()
        };
        detour.inner + ends
    }

    #[inline]
    fn detour(
        &mut self,
        from: Point,
        to: Point,
        model: &FlightModel,
        class: usize,
    ) -> Option<Detour> {
        if self.airspace.is_unbounded() {
            return None;
        }
        let search = || match quickest_way(from, to, self.airspace, model, &mut self.search_work) {
            Some(corners) if corners.is_empty() => None,
            Some(corners) => Detour::along(&[&[from], &corners[..], &[to]].concat(), model),
            None => Some(Detour::impossible(from)),
        };
        *self
            .detours
            .entry(cache_key(from, to, class))
            .or_insert_with(search)
    }

    fn slope_wind_cost(
        &mut self,
        from: Point,
        to: Point,
        model: &FlightModel,
        class: usize,
    ) -> Cost {
        let sum = || {
            let corners = quickest_way(from, to, self.airspace, model, &mut 0);
            let way = [&[from], &corners.unwrap_or_default()[..], &[to]].concat();
            // A short link is priced as a part of a lane, which it may be.
            let is_work = distance_m(from, to) < self.lane_gap_m;
            let legs = way.array_windows().map(|&[from, to]| Leg::new(from, to));
            legs.fold(Cost::default(), |sum, leg| {
                sum + slope_wind_cost(&leg, is_work, self.hills, model)
            })
        };
        *self
            .slope_wind
            .entry(cache_key(from, to, class))
            .or_insert_with(sum)
    }
}

/// How many of the two poses are ends of legs.
#[inline]
fn leg_ends(from: Pose, to: Pose) -> f64 {
    f64::from(u8::from(from.track.is_some()) + u8::from(to.track.is_some()))
}
