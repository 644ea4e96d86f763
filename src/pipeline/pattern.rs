//! What is to be flown over the field: a margin round it, and one pass or two at right angles.

use geo::buffer::{BufferStyle, LineJoin};
use geo::{Area, BooleanOps, Buffer, MinimumRotatedRect, MultiPolygon};

use super::airspaces::Airspaces;
use super::measure::{unexplored, unplanned};
use crate::Settings;
use crate::geometry::{Axes, Block, Field, Frame, Leg, PARALLEL_SINE, SEAM_M, Site, cross, dot};
use crate::payload::Cell;
use crate::plan::{Pass, Strip};

const ARC_STEP_RAD: f64 = 0.5;

/// One pass that is still to be flown.
#[derive(Clone)]
pub struct OpenPass {
    pub pass: Pass,
    pub sweep: Option<Axes>,
    pub ground: MultiPolygon,
}

pub struct Pattern {
    /// The lanes' direction, if it is fixed. In a cross-hatch, that of the first pass.
    sweep: Option<Axes>,
    is_crossed: bool,
    /// The plots that have a direction of their own. A cross-hatch has none.
    pub blocks: Vec<Block>,
    frame: Frame,
}

impl Pattern {
    pub fn new(settings: &Settings, field: &Field, site: &Site) -> Self {
        let given = settings.sweep_angle_deg.map(Axes::of_bearing);
        Self {
            sweep: given.or_else(|| settings.cross_hatch.then(|| long_side(&site.ground))),
            is_crossed: settings.cross_hatch,
            blocks: if settings.cross_hatch {
                Vec::new()
            } else {
                Block::all_of(field, site.frame)
            },
            frame: site.frame,
        }
    }

    /// The same ground, with a pass for each block and one for the rest.
    pub fn by_block(&self, mut open: Vec<OpenPass>) -> Vec<OpenPass> {
        for block in &self.blocks {
            let ground = open[0].ground.intersection(&block.area);
            open[0].ground = open[0].ground.difference(&block.area);
            open.push(OpenPass {
                pass: Pass::Both,
                sweep: Some(block.sweep),
                ground,
            });
        }
        if open.iter().any(|it| !it.ground.0.is_empty()) {
            open.retain(|it| self.blocks.is_empty() || !it.ground.0.is_empty());
        }
        open
    }

    /// For each pass, the ground that its explored strips do not show.
    pub fn open(&self, ground: &MultiPolygon, explored: &[&Strip]) -> Vec<OpenPass> {
        let across = self.sweep.map(|axes| Axes {
            along: axes.across(),
        });
        let passes: &[_] = match self.is_crossed {
            true => &[(Pass::First, self.sweep), (Pass::Second, across)],
            false => &[(Pass::Both, self.sweep)],
        };
        let open = |&(pass, sweep): &(Pass, _)| {
            let strips = explored
                .iter()
                .copied()
                .filter(|strip| strip.pass.serves(pass));
            let ground = unexplored(ground, strips, self.frame);
            OpenPass {
                pass,
                sweep,
                ground,
            }
        };
        passes.iter().map(open).collect()
    }

    /// A leg belongs to the pass that it runs along. Only one beside an obstacle runs along neither.
    pub fn pass_of(&self, leg: &Leg) -> Pass {
        let along = leg.axes().along;
        match self.sweep.filter(|_| self.is_crossed) {
            Some(first) if dot(first.along, along).abs() < PARALLEL_SINE => Pass::Second,
            Some(first) if cross(first.along, along).abs() >= PARALLEL_SINE => Pass::Both,
            _ => Pass::First,
        }
    }

    /// The ground that these legs leave out of any pass.
    pub fn missed(&self, open: &[OpenPass], legs: &[Leg], cell: Cell) -> MultiPolygon {
        let missed = open.iter().map(|open| {
            let own = legs
                .iter()
                .filter(|leg| self.pass_of(leg).serves(open.pass));
            unplanned(&open.ground, own.copied(), cell)
        });
        (missed.reduce(|one, other| one.union(&other))).unwrap_or_else(MultiPolygon::empty)
    }
}

/// The mean over the passes.
pub fn open_m2(open: &[OpenPass]) -> f64 {
    let areas_m2 = open.iter().map(|open| open.ground.unsigned_area());
    areas_m2.sum::<f64>() / open.len() as f64
}

/// The field's ground, and all within `margin_m` of it that a UAV may fly over.
pub fn with_margin(airspaces: &Airspaces, margin_m: f64) -> MultiPolygon {
    let ground = &airspaces.site.ground;
    let style = BufferStyle::new(margin_m).line_join(LineJoin::Round(ARC_STEP_RAD));
    let grown = ground.buffer_with_style(style);
    let parts = (airspaces.pieces.iter()).map(|piece| piece.within_reach(&grown, SEAM_M));
    parts.fold(ground.clone(), |all, part| all.union(&part))
}

/// The direction of the whole field's longer side, so that every replan finds the same.
pub fn long_side(ground: &MultiPolygon) -> Axes {
    let Some(rectangle) = ground.minimum_rotated_rect() else {
        return Axes::new(0.0);
    };
    let sides = rectangle.exterior().lines().take(2);
    let longer = sides
        .map(|side| Leg::new(side.start, side.end))
        .max_by(|a, b| a.length_m().total_cmp(&b.length_m()));
    longer.map_or(Axes::new(0.0), |side| side.axes())
}
