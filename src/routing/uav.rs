//! A UAV as the planners see it, and the time that a route takes it.

use super::cost::Cost;
use super::{Pose, Route, TransitCosts};
use crate::geometry::{Leg, Point};
use crate::vehicle::FlightModel;

/// The mean litre is carried for half of a flight, and through the take-off.
const CARRIED_SHARE: f64 = 0.55;

#[derive(Clone, Debug)]
pub struct RoutedUav {
    /// Where its first sortie starts, within the airspace.
    pub start: Point,
    /// Where its other sorties start and all end, within the airspace.
    pub home: Point,
    pub model: FlightModel,
    /// UAVs of one class corner alike, so a link costs them the same. Counted from 0 within a task.
    pub class: usize,
    /// How long it is until it can take off.
    pub ready_s: f64,
    /// What its first sortie takes if it has no legs: the time to come home and land.
    pub idle_s: f64,
    /// For the sortie on its present charge.
    pub first: Allowance,
    /// For each sortie after a battery swap.
    pub later: Allowance,
    /// At most how many times its drain in still air a level way takes.
    pub worst_drain_factor: f64,
}

/// What one sortie may spend on legs and the ways between them.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub flight_s: f64,
    pub items: f64,
    /// What its tank lasts for.
    pub work_m: f64,
    /// What the sortie takes besides: the swap before it, the climb and the descent.
    pub overhead_s: f64,
}

impl RoutedUav {
    pub fn start_of(&self, sortie: usize) -> Pose {
        Pose::hovering(if sortie == 0 { self.start } else { self.home })
    }

    pub fn end(&self) -> Pose {
        Pose::hovering(self.home)
    }

    /// How far it flies on a fresh battery.
    pub fn range_m(&self) -> f64 {
        self.later.flight_s * self.model.lifted().vehicle.speed_mps
    }

    fn allowance(&self, sortie: usize) -> &Allowance {
        if sortie == 0 {
            &self.first
        } else {
            &self.later
        }
    }

    pub fn flight_s(&self, cost: Cost) -> f64 {
        self.model.cruise_s(cost.length_m)
            + cost.corners_s
            + self.model.work_s_per_m * cost.work_m
            + cost.slope_wind[0].slowed_s
    }

    /// How much of the battery's endurance a flight takes.
    pub fn drain_s(&self, cost: Cost) -> f64 {
        let laden = 1.0 + CARRIED_SHARE * self.model.load_drain_per_m * cost.work_m;
        self.flight_s(cost) * laden + cost.slope_wind[0].drained_s
    }

    /// What a sortie with legs adds to the route's time.
    pub fn sortie_s(&self, sortie: usize, cost: Cost) -> f64 {
        self.allowance(sortie).overhead_s + self.flight_s(cost)
    }

    pub fn empty_sortie_s(&self, sortie: usize) -> f64 {
        if sortie == 0 { self.idle_s } else { 0.0 }
    }

    /// The flying time that is left on the battery; negative if the sortie does not fit.
    pub fn spare_s(&self, sortie: usize, cost: Cost) -> f64 {
        let allowance = self.allowance(sortie);
        let mut spare_s = allowance.flight_s - self.drain_s(cost);
        if allowance.work_m.is_finite() {
            spare_s = spare_s.min(self.model.cruise_s(allowance.work_m - cost.work_m));
        }
        let spare_items = self.spare_items(sortie, cost);
        let items_per_m = self.model.items.per_work_m;
        if items_per_m > 0.0 {
            // As a time too, so that a lane can be cut where the items run out.
            spare_s.min(self.flight_s(Cost::of_work(spare_items / items_per_m)))
        } else if spare_items < 0.0 {
            f64::NEG_INFINITY
        } else {
            spare_s
        }
    }

    fn spare_items(&self, sortie: usize, cost: Cost) -> f64 {
        self.allowance(sortie).items - cost.items - self.model.items.per_work_m * cost.work_m
    }

    /// How many more legs the sortie's mission has items for.
    pub fn spare_legs(&self, sortie: usize, cost: Cost) -> f64 {
        self.spare_items(sortie, cost) / (2.0 * self.model.items.per_leg_end)
    }

    pub fn cost_of(&self, sortie: usize, legs: &[Leg], costs: &mut TransitCosts) -> Cost {
        costs.through(self.start_of(sortie), legs, self.end(), self)
    }

    /// A sortie's legs with more put in where they add least, and the time that they add. None if they do not fit.
    pub fn with_inserted(
        &self,
        sortie: usize,
        legs: &[Leg],
        more: &[Leg],
        costs: &mut TransitCosts,
    ) -> Option<(f64, Vec<Leg>)> {
        let ends = [Pose::entering(more.first()?), Pose::leaving(more.last()?)];
        let link_s = |from, to| self.flight_s(costs.straight(from, to, self));
        let froms = std::iter::once(self.start_of(sortie)).chain(legs.iter().map(Pose::leaving));
        let tos = legs.iter().map(Pose::entering).chain([self.end()]);
        let added_s = froms
            .zip(tos)
            .map(|(from, to)| link_s(from, ends[0]) + link_s(ends[1], to) - link_s(from, to));
        let (position, _) = added_s.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        let longer = costs.joined([&legs[..position], more, &legs[position..]].concat(), self);
        let cost = self.cost_of(sortie, &longer, costs);
        let added_s = self.sortie_s(sortie, cost) - self.time_of_s(sortie, legs, costs);
        (self.spare_s(sortie, cost) >= 0.0).then_some((added_s, longer))
    }

    fn time_of_s(&self, sortie: usize, legs: &[Leg], costs: &mut TransitCosts) -> f64 {
        match legs {
            [] => self.empty_sortie_s(sortie),
            legs => self.sortie_s(sortie, self.cost_of(sortie, legs, costs)),
        }
    }

    /// A search can empty the first sortie, which would leave the present charge unused.
    pub(super) fn skip_needless_swap(&self, route: &mut Route, costs: &mut TransitCosts) {
        if let [first, second, ..] = route.as_slice()
            && first.is_empty()
            && self.spare_s(0, self.cost_of(0, second, costs)) >= 0.0
        {
            route.remove(0);
        }
    }

    /// When it lands for the last time, if its sorties take this long together.
    pub(super) fn finish_s(&self, sorties_s: f64) -> f64 {
        if sorties_s > 1e-6 {
            self.ready_s + sorties_s
        } else {
            0.0
        }
    }

    pub fn route_s(&self, route: &Route, costs: &mut TransitCosts) -> f64 {
        let sorties_s = route
            .iter()
            .enumerate()
            .map(|(sortie, legs)| self.time_of_s(sortie, legs, costs));
        self.finish_s(sorties_s.sum())
    }
}

#[cfg(test)]
impl RoutedUav {
    pub(super) fn for_tests(id: &str, home: Point, settings: &crate::Settings) -> Self {
        let allowance = |overhead_s| Allowance {
            flight_s: 700.0,
            items: 90.0,
            work_m: f64::INFINITY,
            overhead_s,
        };
        Self {
            start: home,
            home,
            model: settings.model_of(id),
            class: 0,
            ready_s: home.x,
            idle_s: 0.0,
            first: allowance(50.0),
            later: allowance(170.0),
            worst_drain_factor: 2.0,
        }
    }
}
