//! The ground that an order leaves to be flown, and what the timelines miss of it.

use geo::{BooleanOps, BoundingRect, MultiPolygon, Rect};

use super::deployment::Deployment;
use super::pattern::{OpenPass, Pattern, with_margin};
use super::{Order, Scope};
use crate::Result;
use crate::coverage::{check_size, directions_for};
use crate::geometry::{Axes, Leg};
use crate::payload::{Cell, Layout, LayoutRequest};
use crate::routing::{Hills, slowing_s_per_m};
use crate::trajectory::Timelines;
use crate::vehicle::Corner;

pub struct Work {
    pub pattern: Pattern,
    /// What the plan's figures are of: the part of the field that is to be worked.
    pub target: MultiPolygon,
    /// Its unexplored part, for each pass.
    pub open: Vec<OpenPass>,
    /// That ground with the margin, if there is one.
    grown: Option<Vec<OpenPass>>,
    /// The target with the margin, if there is one.
    with_margin: Option<MultiPolygon>,
    /// Round all that is flown over.
    pub bounds: Option<Rect>,
    cell: Cell,
}

impl Work {
    pub fn new(order: &Order, deployment: &Deployment) -> Result<Self> {
        let airspaces = &deployment.airspaces;
        let settings = &order.settings;
        let site = airspaces.site;
        let payload = settings.payload();
        let cell = payload.profile().cell;
        let target = payload.target(&deployment.surroundings())?;
        let pattern = Pattern::new(settings, &order.field, site);
        let done = Vec::from_iter(order.explored.iter().filter(|strip| payload.counts(strip)));
        let grown = (settings.margin_m > 0.0).then(|| with_margin(airspaces, settings.margin_m));
        (grown.iter()).try_for_each(|ground| check_size(ground, cell))?;
        let open = |ground: &MultiPolygon| match order.scope.share() {
            Some(share) => pattern.open(&ground.intersection(share), &done),
            None => pattern.open(ground, &done),
        };
        Ok(Self {
            bounds: grown.as_ref().unwrap_or(&site.ground).bounding_rect(),
            grown: grown.as_ref().map(open),
            with_margin: grown,
            open: open(&target),
            pattern,
            target,
            cell,
        })
    }

    /// All the ground that is to be worked, with what is done of it.
    pub fn ground(&self) -> &MultiPolygon {
        self.with_margin.as_ref().unwrap_or(&self.target)
    }

    pub fn to_fly(&self) -> &[OpenPass] {
        self.grown.as_ref().unwrap_or(&self.open)
    }

    /// The payload's own legs, if it lays any. With a `sweep`, new lanes have that direction.
    pub fn layout(
        &self,
        order: &Order,
        deployment: &Deployment,
        hills: Option<&Hills>,
        sweep: Option<Axes>,
    ) -> Result<Option<Layout>> {
        order.control.check()?;
        let Deployment {
            airspaces,
            levels,
            fleet,
            ..
        } = deployment;
        let model = &fleet[0].model;
        let open = &self.open[0];
        // The ground between one stop's legs may lie under another's.
        let none = MultiPolygon::empty();
        order.settings.payload().lay(&LayoutRequest {
            field: &order.field,
            surroundings: deployment.surroundings(),
            blocks: &self.pattern.blocks,
            home: fleet[0].home,
            explored: &order.explored,
            corner_s: &|before_m, turn_rad, after_m| {
                model.turn_s(Corner::new(before_m, turn_rad, after_m))
            },
            frame: airspaces.site.frame,
            target: &self.target,
            open: if matches!(order.scope, Scope::Legs(_)) {
                &none
            } else {
                &open.ground
            },
            is_first: order.explored.is_empty() && order.scope.share().is_none(),
            left: order.left.as_deref().unwrap_or_default(),
            airspaces: levels.iter().flat_map(|it| &it.low.0).collect(),
            speeds: deployment.work_speeds(),
            directions: &|plot, own| {
                directions_for(plot, self.cell.width_m, own.or(sweep).or(open.sweep))
            },
            slowing: &|axes| slowing_s_per_m(axes, hills, model) * model.vehicle.speed_mps,
        })
    }

    pub fn missed(&self, mut legs: Vec<Leg>, layout: Option<&Layout>) -> MultiPolygon {
        legs.extend(layout.iter().flat_map(|layout| &layout.skipped));
        let mut missed = self.pattern.missed(&self.open, &legs, self.cell);
        (missed.0).retain(|part| layout.is_none_or(|layout| layout.wants_any_of(part)));
        missed
    }
}

pub fn legs_of_work(timelines: &Timelines) -> Vec<Leg> {
    let mut legs = Vec::new();
    for timeline in timelines.iter().flatten() {
        let ends: Vec<_> = timeline.iter().filter(|timed| !timed.mid_leg).collect();
        let work = ends.array_windows().filter(|[from, _]| from.survey);
        legs.extend(work.map(|[from, to]| Leg::new(from.at, to.at)));
    }
    legs
}
