//! A sortie's legs as the path that flies them: ways round obstacles, run-ins, photos and heights.

use super::fleet::PlacedUav;
use crate::Result;
use crate::error::refuse;
use crate::geometry::Leg;
use crate::payload::Layout;
use crate::routing::{LinkModel, Pose, TransitCosts};
use crate::trajectory::SortiePath;

impl PlacedUav<'_> {
    pub fn path(&self, sortie: usize, legs: &[Leg], costs: &TransitCosts) -> Result<SortiePath> {
        let (from, height_m, entry) = self.start_of(sortie);
        let is_landing = legs.is_empty() && self.is_over_home();
        let from = if is_landing { self.home } else { from };
        let mut path = SortiePath::new(from, height_m, self.work.altitude_m, self.model.clone());
        path.writer = Some(self.writer.clone());
        path.home_m = self.home_m;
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
            match costs.layout {
                Some(layout) => self.dose(&mut path, leg, layout)?,
                None => path.work_to(leg.to, None),
            }
            last = Pose::leaving(leg);
        }
        self.link(&mut path, last, Pose::hovering(self.home_entry.at), costs)?;
        path.fly_to(self.home);
        // The way out and the way home include the steps from and to a pad in the airspace's margin.
        let ends = [path.transits().next(), path.transits().last()];
        for transit in ends.into_iter().flatten() {
            if transit.start == 0 || transit.end + 1 == path.points.len() {
                let lifts_m =
                    (transit.clone()).filter_map(|it| Some(costs.levels?.lift_m(&path.leg(it))));
                let lift_m = lifts_m.fold(0.0, f64::max);
                path.lift(transit, lift_m);
            }
        }
        path.plan_photos();
        (costs.hills.iter()).try_for_each(|hills| path.follow(hills.band))?;
        Ok(path)
    }

    fn dose(&self, path: &mut SortiePath, leg: &Leg, layout: &Layout) -> Result<()> {
        for dose in layout.doses(leg) {
            if dose.rate_l_ha == 0.0 {
                let place = self.writer.frame.to_wgs84(dose.leg.from);
                refuse!(Infeasible, "the strip at {place} has no rate");
            }
            path.work_to(dose.leg.to, Some(&dose));
        }
        Ok(())
    }

    fn link(
        &self,
        path: &mut SortiePath,
        from: Pose,
        to: Pose,
        costs: &TransitCosts,
    ) -> Result<()> {
        let Some(segments) = costs.links.path(from, to, &self.model) else {
            refuse!(
                Infeasible,
                "{} has no way between two of its legs",
                self.start.id
            );
        };
        path.fly_link(&segments);
        Ok(())
    }
}
