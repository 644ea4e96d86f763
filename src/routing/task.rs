//! What a planner is asked, and what it answers.

use geo::MultiPolygon;

use super::{Hills, RoutedUav, TransitCosts, slowing_s_per_m};
use crate::Control;
use crate::geometry::{Airspace, Axes, Leg, Region, Tiles};
use crate::payload::{Cell, Layout};
use crate::vehicle::{Corner, FlightModel, LONG_LEG_M};

/// A second of the fleet's mean time is worth this much of a second of the slowest UAV's.
const MEAN_TIME_WEIGHT: f64 = 0.05;

/// A further leg must save this much, so that plans keep to long lanes.
const FRAGMENT_S: f64 = 0.3;
/// The same where legs may meet: most further ones are links between lanes, flown in any case.
const BENT_FRAGMENT_S: f64 = 0.06;

/// So high that no saving in time makes up for ground left out.
const UNFLOWN_S_PER_M: f64 = 1000.0;

/// Ground that can be photographed from one piece of airspace, and the UAVs in that piece.
pub struct Task<'a> {
    /// The connected pieces of ground.
    pub plots: Vec<Region>,
    pub tiles: Tiles,
    pub ground: MultiPolygon,
    pub airspace: &'a Airspace,
    pub hills: Option<&'a Hills<'a>>,
    /// The legs, if the payload has laid them.
    pub layout: Option<&'a Layout>,
    /// With empty caches, for [`Self::costs`] to copy.
    pub fresh_costs: TransitCosts<'a>,
    pub cell: Cell,
    /// Never empty.
    pub fleet: Vec<RoutedUav>,
    /// The lanes' direction, if the user has fixed it.
    pub sweep: Option<Axes>,
    /// Whether it is one pass of a cross-hatch, so that no leg may run along the other's lanes.
    pub is_crossed: bool,
    pub effort: f64,
    pub control: Control,
    /// Whether one photo can end a leg and start the next, whatever the angle between them.
    pub works_in_corners: bool,
}

/// One UAV's sorties, each its survey legs in order. Only the first is flown on the present
/// charge, and only the first may be empty.
pub type Route = Vec<Vec<Leg>>;

/// A route for each UAV of a task, with their times before any wait for each other.
#[derive(Clone, Debug)]
pub struct Routes {
    pub by_uav: Vec<Route>,
    pub makespan_s: f64,
    /// Lane that is out of every UAV's range.
    pub unflown_m: f64,
    /// What the planners minimise: ground left out, then the makespan, then the fleet's total.
    pub score_s: f64,
}

impl<'a> Task<'a> {
    pub fn new(
        ground: MultiPolygon,
        costs: &TransitCosts<'a>,
        cell: Cell,
        mut fleet: Vec<RoutedUav>,
    ) -> Self {
        let mut classes = 0;
        for index in 0..fleet.len() {
            let own = &fleet[index].model;
            let is_free = !costs.depend_on_speed(own);
            let is_like =
                |other: &FlightModel| other.corners_like(own) && (is_free || other.slows_like(own));
            let like = fleet[..index].iter().find(|other| is_like(&other.model));
            fleet[index].class = like.map_or(classes, |other| other.class);
            classes = classes.max(fleet[index].class + 1);
        }
        Self {
            plots: ground.iter().map(|plot| Region::of([plot])).collect(),
            tiles: Tiles::of(&ground),
            ground,
            airspace: costs.airspace,
            hills: costs.hills,
            layout: costs.layout,
            fresh_costs: costs.clone(),
            cell,
            fleet,
            sweep: None,
            is_crossed: false,
            effort: 1.0,
            control: Control::default(),
            works_in_corners: false,
        }
    }

    pub fn costs(&self) -> TransitCosts<'a> {
        self.fresh_costs.clone()
    }

    /// What slopes and wind add to each metre of lanes in this direction.
    pub fn slowing_s_per_m(&self, axes: Axes) -> f64 {
        slowing_s_per_m(axes, self.hills, &self.fleet[0].model)
    }

    pub fn timed(&self, mut by_uav: Vec<Route>, costs: &mut TransitCosts) -> Routes {
        for (uav, route) in self.fleet.iter().zip(&mut by_uav) {
            uav.skip_needless_swap(route, costs);
        }
        let routes = self.fleet.iter().zip(&by_uav);
        let finishes_s: Vec<f64> = routes
            .map(|(uav, route)| uav.route_s(route, costs))
            .collect();
        self.scored(by_uav, &finishes_s)
    }

    /// Routes whose UAVs are known to land at these times.
    pub(super) fn scored(&self, by_uav: Vec<Route>, finishes_s: &[f64]) -> Routes {
        let makespan_s = finishes_s.iter().copied().fold(0.0, f64::max);
        let total_s: f64 = finishes_s.iter().sum();
        let legs: usize = by_uav.iter().flatten().map(Vec::len).sum();
        let score_s = makespan_s
            + (MEAN_TIME_WEIGHT * total_s + self.fragment_s() * legs as f64)
                / self.fleet.len() as f64;
        Routes {
            by_uav,
            makespan_s,
            unflown_m: 0.0,
            score_s,
        }
    }

    /// Whether a corner costs time even if it hardly turns, as it does any real vehicle.
    pub fn has_corner_penalty(&self) -> bool {
        self.fleet
            .iter()
            .any(|uav| uav.model.turn_s(Corner::at_rest(LONG_LEG_M)) > 0.0)
    }

    /// Whether legs may leave their lanes so that they meet.
    pub fn may_bend(&self) -> bool {
        self.works_in_corners && self.sweep.is_none()
    }

    /// What a further leg must save.
    pub fn fragment_s(&self) -> f64 {
        if self.may_bend() {
            BENT_FRAGMENT_S
        } else {
            FRAGMENT_S
        }
    }

    /// The time of one turn from lane to lane: the unit in which the searches measure a detour.
    pub fn u_turn_s(&self) -> f64 {
        let model = &self.fleet[0].model;
        model.cruise_s(self.cell.width_m) + model.lane_change_s(LONG_LEG_M, self.cell.width_m)
    }
}

impl AsRef<Self> for Routes {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl Routes {
    /// The same routes, which leave this much lane to nobody.
    pub fn leaving(self, unflown_m: f64) -> Self {
        Self {
            unflown_m,
            score_s: self.score_s + UNFLOWN_S_PER_M * (unflown_m - self.unflown_m),
            ..self
        }
    }

    /// The score of what is flown, with no price on the rest.
    pub fn flown_score_s(&self) -> f64 {
        self.score_s - UNFLOWN_S_PER_M * self.unflown_m
    }

    /// Whether there are several UAVs or sorties, so that where to cut the legs matters.
    pub fn is_divided(&self) -> bool {
        self.by_uav.iter().flatten().count() > 1
    }

    pub fn leg_count(&self) -> usize {
        self.by_uav.iter().flatten().map(Vec::len).sum()
    }

    /// The better of the two; this one if they tie.
    pub fn or_better(self, other: Self) -> Self {
        if other.score_s < self.score_s {
            other
        } else {
            self
        }
    }
}
