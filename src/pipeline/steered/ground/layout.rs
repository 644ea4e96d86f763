//! Headland passes round every edge, and lanes over the mainland between them.
//!
//! The layout depends on neither the fleet nor the work done, so a replan finds the same lines again.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use geo::{Area, BooleanOps, LineString, MultiPolygon, Simplify};

use super::machine::Machine;
use crate::coverage::{RING_TOLERANCE_M, SwathRules, rings};
use crate::geometry::{Arc, Axes, Curve, Hazards, Site, Walls, angle_rad, dot, inset};
use crate::{Result, Settings};

/// The outermost pass keeps this much more from the edge, so that its bends have some play.
const PLAY_M: f64 = 2.0 * RING_TOLERANCE_M;
/// How many numbers of headland passes are compared.
const COUNTS_TRIED: u32 = 3;
/// A gap in a corner is as bad as this many times the driving that it saves.
const GAP_WEIGHT: f64 = 4.0;

/// A line that is worked from end to end, in either direction.
#[derive(Clone, Debug)]
pub struct Run {
    pub curve: Curve,
    /// For a whole headland pass, which is closed: its number from the edge.
    pub pass: Option<u32>,
}

pub struct Layout {
    /// The field less all that stands on it.
    pub ground: MultiPolygon,
    /// Where the machine's middle may be.
    pub room: MultiPolygon,
    /// The edge of the mainland, less what turns may cut of it.
    pub spared: Walls,
    /// The lanes cell by cell, and then the headland passes from the innermost.
    pub runs: Vec<Run>,
    pub passes: u32,
}

impl Layout {
    pub fn new(machine: &Machine, settings: &Settings, site: &Site) -> Result<Self> {
        let ground = drivable(settings, site)?;
        let room = inset(&ground, machine.clearance_m);
        let walls = Walls::of(&room);
        let (tool_m, radius_m) = (machine.tool_m, machine.radius_m());
        let rules = SwathRules {
            width_m: tool_m,
            // A sliver of a quarter of the width is not worth a lane, unless it is crop.
            reach_m: tool_m / if machine.harvests { 2.0 } else { 4.0 },
            turn_m: (PI - 2.0) * radius_m + machine.scale_m(),
            skip_m: (2.0 * radius_m / tool_m).ceil().max(1.0) * tool_m,
            bridged_m: 0.0,
        };
        // A harvester's whole body must be out of the crop before it turns.
        let overrun_m = if machine.harvests {
            machine.body_m / 2.0
        } else {
            0.0
        };
        let pitch_m = tool_m - RING_TOLERANCE_M / 2.0;
        let middle_m = |pass: u32| machine.clearance_m + PLAY_M + f64::from(pass) * pitch_m;
        let sweep = (settings.sweep_angle_deg).map(|it| Axes::new((90.0 - it).to_radians()));
        let mainland_of = |passes: u32| inset(&ground, middle_m(passes) - tool_m / 2.0 - overrun_m);
        let passes = settings.implement.headland_passes.unwrap_or_else(|| {
            // Beside a slanting edge, a turn forwards needs the room of a whole circle.
            let turn_m = radius_m * if machine.steering.reverses { 1.0 } else { 2.0 };
            let least = ((turn_m + rules.reach_m + overrun_m - tool_m / 2.0) / pitch_m)
                .ceil()
                .max(0.0) as u32
                + 1;
            // Whoever gives the lanes' direction wants lanes.
            let most = if sweep.is_some() { least } else { 2 * least };
            cheapest_passes(least..=most, mainland_of, &rules, radius_m)
        });
        let mainland = mainland_of(passes);

        let mut runs = Vec::new();
        let through = settings.implement.lane_through.position();
        for part in &mainland {
            let Some(mut rows) = rules.best_rows(part, sweep) else {
                continue;
            };
            if let Some(place) = through {
                rows.through_m = dot(rows.axes.across(), site.frame.to_local(place));
            }
            let lanes = rules
                .swaths(&part.clone().into(), rows)
                .into_iter()
                .flat_map(|it| it.legs);
            runs.extend(
                lanes
                    .filter(|it| it.length_m() >= tool_m / 2.0)
                    .map(|lane| Run {
                        curve: Arc::line(lane.from, lane.to).into(),
                        pass: None,
                    }),
            );
        }
        for pass in (0..passes).rev() {
            let curves = rings(&inset(&ground, middle_m(pass)), &walls, radius_m, tool_m);
            runs.extend(curves.into_iter().map(|curve| Run {
                curve,
                pass: Some(pass),
            }));
        }
        let cut_m = if machine.harvests {
            PLAY_M
        } else {
            2.0 * radius_m + tool_m
        };
        Ok(Self {
            spared: Walls::of(&inset(&mainland, cut_m)),
            ground,
            room,
            runs,
            passes,
        })
    }
}

/// More passes save turns, most of all in a bent or a tapering field, but each leaves gaps in its corners.
fn cheapest_passes(
    range: RangeInclusive<u32>,
    mainland_of: impl Fn(u32) -> MultiPolygon,
    rules: &SwathRules,
    radius_m: f64,
) -> u32 {
    let mut best = (f64::INFINITY, *range.start());
    if range.start() == range.end() {
        return best.1;
    }
    let step = (range.end() - range.start()).div_ceil(COUNTS_TRIED - 1);
    let mut gaps_m = 0.0;
    for passes in range.step_by(step as usize) {
        let mainland = mainland_of(passes);
        let lanes_m: f64 = mainland
            .iter()
            .filter_map(|it| rules.best_rows(it, None))
            .map(|it| it.cost_m)
            .sum();
        let cost_m = lanes_m - mainland.unsigned_area() / rules.width_m + GAP_WEIGHT * gaps_m;
        if cost_m < best.0 {
            best = (cost_m, passes);
        }
        let outlines = mainland
            .iter()
            .map(|it| it.exterior().simplify(rules.width_m / 4.0));
        gaps_m += f64::from(step) * outlines.map(|it| cut_corners_m(&it, radius_m)).sum::<f64>();
    }
    best.1
}

/// How much shorter a pass along an outline is for rounding its corners.
fn cut_corners_m(outline: &LineString, radius_m: f64) -> f64 {
    /// A pass turns round short of a sharper corner's tip.
    const SHARPEST_RAD: f64 = 2.5;
    let steps = Vec::from_iter(outline.lines().map(|it| it.delta()));
    let turns_rad = steps
        .iter()
        .zip(steps.iter().cycle().skip(1))
        .map(|(&a, &b)| angle_rad(a, b).abs().min(SHARPEST_RAD));
    turns_rad
        .map(|it| radius_m * (2.0 * (it / 2.0).tan() - it))
        .sum()
}

/// An obstacle's height does not say whether there is room under it, so every one is driven round.
fn drivable(settings: &Settings, site: &Site) -> Result<MultiPolygon> {
    let mut ground = site.ground.clone();
    if let Some(geofence) = &site.geofence {
        ground = ground.intersection(geofence);
    }
    if !site.obstacles.is_empty() {
        let obstacles = Hazards::of(site, None, 0.0).area_reaching(f64::MIN)?;
        let clearance_m = settings.airspace.obstacle_clearance_m.max(PLAY_M);
        ground = ground.difference(&inset(&obstacles, -clearance_m));
    }
    Ok(ground)
}
