//! A job as a whole, for a caller that divides it among several launch sites.

use geo::MultiPolygon;

use super::deployment::Deployment;
use super::review::review_ground;
use super::work::Work;
use super::{Order, terrain};
use crate::Result;
use crate::geometry::{Axes, Leg, Point, Site};
use crate::payload::Layout;
use crate::plan::Plan;
use crate::routing::{Hills, RoutedUav, TransitCosts};

pub struct WholeJob<'a> {
    order: &'a Order,
    deployment: Deployment<'a>,
    work: Work,
}

impl<'a> WholeJob<'a> {
    /// For an order and a site from [`super::prepare`].
    pub fn new(order: &'a Order, site: &'a Site) -> Result<Self> {
        let deployment = Deployment::new(order, site)?;
        let work = Work::new(order, &deployment)?;
        Ok(Self {
            order,
            deployment,
            work,
        })
    }

    /// The legs, if the payload lays its own. With a `sweep`, new lanes have that direction.
    pub fn layout(&self, sweep: Option<Axes>) -> Result<Option<Layout>> {
        let ground = self.deployment.ground.clone();
        let band = ground.map(|it| terrain::band(it, self.order, 0.0, None));
        let lane_m = self.order.settings.work_profile().cell.width_m;
        let hills = (band.as_ref().zip(self.work.bounds))
            .map(|(band, bounds)| Hills::over(bounds, lane_m, band));
        (self.work).layout(self.order, &self.deployment, hills.as_ref(), sweep)
    }

    /// The ground that any pass has still to cover.
    pub fn open_ground(&self) -> MultiPolygon {
        match self.work.to_fly() {
            [only] => only.ground.clone(),
            passes => geo::unary_union(passes.iter().map(|pass| &pass.ground)),
        }
    }

    /// The UAVs that are not lost, at the homes where the crew arrives.
    pub fn fleet(&self) -> Vec<RoutedUav> {
        let cell = self.order.settings.work_profile().cell;
        let fleet = self.deployment.fleet.iter().map(|uav| {
            let airspace = &self.deployment.airspaces.pieces[uav.home_entry.piece];
            uav.for_routing(
                self.order.start_s,
                None,
                &TransitCosts::new(airspace, cell, None, None),
            )
        });
        fleet.collect()
    }

    /// The piece of airspace at a place that is clear enough to take off from. None if it is not.
    pub fn pad_piece(&self, at: Point) -> Option<usize> {
        let Deployment {
            airspaces, ground, ..
        } = &self.deployment;
        let piece = airspaces.pieces.iter().position(|it| it.touches(at))?;
        let has_height = ground.as_ref().is_none_or(|it| it.height_m(at).is_some());
        (has_height && airspaces.obstacle_beside(at, 0.0).is_none()).then_some(piece)
    }

    /// The piece of airspace from which a place is worked.
    pub fn work_piece(&self, at: Point) -> usize {
        self.deployment.airspaces.entry(at).piece
    }

    /// Measures what the plan's sorties do to the whole of the ground, and warns of what they leave.
    pub fn review(&self, plan: &mut Plan, layout: Option<&Layout>) {
        let frame = self.deployment.airspaces.site.frame;
        let work = plan.sorties().flat_map(|sortie| sortie.work_legs());
        let legs: Vec<Leg> = work.map(|leg| leg.over(frame)).collect();
        review_ground(plan, legs, self.order, &self.deployment, &self.work, layout);
    }
}
