//! A UAV's route as the paths that it flies: ways round obstacles, run-ins, photos and heights.

use super::fleet::PlacedUav;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Leg, Point, distance_m};
use crate::routing::{Pose, Route, TransitCosts, quickest_way};
use crate::trajectory::SortiePath;

/// Two strips in line that are nearer than this are flown as one: a waypoint between would be a stop.
const NO_GAP_M: f64 = 0.3;

impl PlacedUav<'_> {
    /// A path for each sortie that leaves the ground, or is off it already.
    pub fn paths(&self, route: &Route, costs: &TransitCosts) -> Result<Vec<SortiePath>> {
        let sorties = route.iter().enumerate();
        sorties
            .filter(|(sortie, legs)| !legs.is_empty() || *sortie == 0 && self.start.aloft.is_some())
            .map(|(sortie, legs)| self.path(sortie, legs, costs))
            .collect()
    }

    fn path(&self, sortie: usize, legs: &[Leg], costs: &TransitCosts) -> Result<SortiePath> {
        let (from, height_m, entry) = self.start_of(sortie);
        let is_landing = legs.is_empty() && self.is_over_home();
        let from = if is_landing { self.home } else { from };
        let mut path = SortiePath::new(from, height_m, self.altitude_m, self.model.clone());
        (path.own_metres, path.home_m) = (self.own_metres, self.home_m);
        (path.usable_s, path.swap_s) = match sortie {
            0 => (self.model.usable_s(self.start.battery), 0.0),
            _ => (self.model.usable_s(1.0), self.model.vehicle.swap_s),
        };
        if is_landing {
            return Ok(path);
        }
        path.fly_to(entry.at);
        let mut last = Pose::hovering(entry.at);
        for leg in legs {
            self.link(&mut path, last, Pose::entering(leg), costs)?;
            match costs.spraying {
                Some(spraying) => (spraying.doses(leg).iter())
                    .for_each(|it| path.spray_to(it.leg.to, it.rate_l_ha)),
                None => path.survey_to(leg.to),
            }
            last = Pose::leaving(leg);
        }
        self.link(&mut path, last, Pose::hovering(self.home_entry.at), costs)?;
        path.fly_to(self.home);
        // The way out and the way home include the steps from and to a pad in the airspace's margin.
        let ends = [path.transits().next(), path.transits().last()];
        for transit in ends.into_iter().flatten() {
            if transit.start == 0 || transit.end + 1 == path.points.len() {
                path.lift(transit, self.payload.lift_m);
            }
        }
        path.plan_photos(&self.payload);
        (costs.hills.iter()).try_for_each(|hills| path.follow(hills.band))?;
        Ok(path)
    }

    fn link(
        &self,
        path: &mut SortiePath,
        from: Pose,
        to: Pose,
        costs: &TransitCosts,
    ) -> Result<()> {
        let Some(spraying) = costs.spraying else {
            return self.fly(path, from.at, to.at, costs);
        };
        let link = spraying.link(from, to, self.model.run_in_m, Some(costs.airspace));
        let keeps_speed = link.is_straight_on && self.model.run_in_m > 0.0;
        if keeps_speed && distance_m(from.at, to.at) < NO_GAP_M {
            return Ok(());
        }
        path.run_to(link.from.at);
        let first = path.points.len() - 1;
        self.fly(path, link.from.at, link.to.at, costs)?;
        if link.is_lifted {
            path.lift(first..path.points.len() - 1, spraying.lift_m);
        } else if keeps_speed {
            // It must keep its speed and its height across a gap.
            path.points[first].is_run_in = first + 1 < path.points.len();
        }
        path.run_to(to.at);
        Ok(())
    }

    fn fly(
        &self,
        path: &mut SortiePath,
        from: Point,
        to: Point,
        costs: &TransitCosts,
    ) -> Result<()> {
        let Some(corners) = quickest_way(from, to, costs.airspace, &self.model, &mut 0) else {
            refuse!(
                Infeasible,
                "{} has no way between two of its legs",
                self.start.id
            );
        };
        corners
            .into_iter()
            .chain([to])
            .for_each(|corner| path.fly_to(corner));
        Ok(())
    }
}
