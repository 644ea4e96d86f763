//! The ground that an order leaves to be flown, and what the timelines miss of it.

use geo::{BoundingRect, MultiPolygon, Rect};

use super::Order;
use super::airspaces::Airspaces;
use super::pattern::{OpenPass, Pattern, with_margin};
use super::spraying::{self, SprayJob};
use crate::Result;
use crate::coverage::check_size;
use crate::geometry::Leg;
use crate::payload::Cell;
use crate::trajectory::Timelines;

pub struct Work {
    pub pattern: Pattern,
    /// What the plan's figures are of: the field, less a sprayer's buffer.
    pub wanted: MultiPolygon,
    /// Its unexplored part, for each pass.
    pub open: Vec<OpenPass>,
    /// The same with the margin, if there is one.
    grown: Option<Vec<OpenPass>>,
    /// Round all that is flown over.
    pub bounds: Option<Rect>,
    cell: Cell,
}

impl Work {
    pub fn new(order: &Order, airspaces: &Airspaces) -> Result<Self> {
        let (settings, site) = (&order.settings, airspaces.site);
        let wanted = match settings.sprayer() {
            Some(sprayer) => spraying::target(site, &sprayer)?,
            None => site.ground.clone(),
        };
        let (pattern, cell) = (
            Pattern::new(settings, &site.ground, site.frame),
            settings.payload().cell,
        );
        let grown = (settings.margin_m > 0.0).then(|| with_margin(airspaces, settings.margin_m));
        (grown.iter()).try_for_each(|ground| check_size(ground, cell))?;
        Ok(Self {
            bounds: grown.as_ref().unwrap_or(&site.ground).bounding_rect(),
            grown: grown.map(|ground| pattern.open(&ground, &order.explored)),
            open: pattern.open(&wanted, &order.explored),
            pattern,
            wanted,
            cell,
        })
    }

    pub fn to_fly(&self) -> &[OpenPass] {
        self.grown.as_ref().unwrap_or(&self.open)
    }

    pub fn missed(&self, timelines: &Timelines, spray: Option<&SprayJob>) -> MultiPolygon {
        let mut legs = legs_of_work(timelines);
        legs.extend(spray.iter().flat_map(|spray| &spray.lanes.skipped));
        let mut missed = self.pattern.missed(&self.open, &legs, self.cell);
        (missed.0).retain(|part| spray.is_none_or(|spray| spray.wants_any_of(part)));
        missed
    }
}

fn legs_of_work(timelines: &Timelines) -> Vec<Leg> {
    let mut legs = Vec::new();
    for timeline in timelines.iter().flatten() {
        let ends: Vec<_> = timeline.iter().filter(|timed| !timed.mid_leg).collect();
        let work = ends.array_windows().filter(|[from, _]| from.survey);
        legs.extend(work.map(|[from, to]| Leg::new(from.at, to.at)));
    }
    legs
}
