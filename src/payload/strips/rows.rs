//! Lanes that follow a crop's rows, on them or between them.

use geo::{BoundingRect, Intersects};
use serde::{Deserialize, Serialize};

use super::fit::leg_on;
use crate::geometry::{Block, Leg, Region, cross};

/// Strips may overlap by this share of the swath, since rows are seldom quite even.
const MOST_OVERLAP: f64 = 0.1;
/// Rows at an angle with a smaller sine are of one block.
const ALONG_SINE: f64 = 0.05;
const MOST_ROWS: usize = 100_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RowKeys {
    /// With this, a plot's longest line is repeated across it.
    pub spacing_m: Option<f64>,
    pub lanes: RowLanes,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RowLanes {
    #[default]
    On,
    Between,
}

/// Rows side by side, or the lanes between them. Where a swath spans several, only every second or third is flown.
pub fn lines(block: &Block, keys: RowKeys, swath_m: f64) -> Vec<Leg> {
    let rows = match (keys.spacing_m, block.rows.first()) {
        (Some(spacing_m), Some(first)) => repeated(first, block, spacing_m, keys.lanes),
        _ if keys.lanes == RowLanes::Between => between(&block.rows, spacing_limit_m(swath_m)),
        _ => block.rows.clone(),
    };
    let mut rows: Vec<_> = rows
        .into_iter()
        .map(|it| (block.sweep.to_turned((it.from + it.to) / 2.0).y, it))
        .collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut lines: Vec<Leg> = Vec::new();
    for (_, row) in rows {
        if !lines.iter().rev().any(|line| {
            aside_m(line, &row).is_some_and(|it| it.abs() < (1.0 - MOST_OVERLAP) * swath_m)
        }) {
            lines.push(row);
        }
    }
    lines
}

/// Rows that are further apart have no lane between them.
fn spacing_limit_m(swath_m: f64) -> f64 {
    3.0 * swath_m
}

fn repeated(line: &Leg, block: &Block, spacing_m: f64, lanes: RowLanes) -> Vec<Leg> {
    let (axes, ground) = (line.axes(), Region::of([&block.area]));
    let (low_m, high_m) = ground.extent_m(axes.across());
    let phase_m = axes.to_turned(line.from).y
        + if lanes == RowLanes::Between {
            spacing_m / 2.0
        } else {
            0.0
        };
    let first_m = low_m + (phase_m - low_m).rem_euclid(spacing_m);
    let lines_m = (0..MOST_ROWS)
        .map(|it| first_m + it as f64 * spacing_m)
        .take_while(|&it| it < high_m);
    let lines = lines_m.map(|y_m| leg_on(axes, y_m, ground.extent_m(axes.along)));
    lines
        .filter(|it| {
            block
                .area
                .bounding_rect()
                .is_some_and(|bounds| bounds.intersects(&geo::Line::new(it.from, it.to)))
        })
        .collect()
}

/// Halfway from each row to the nearest on its left, where left is the same side for all.
fn between(rows: &[Leg], limit_m: f64) -> Vec<Leg> {
    let one_way = |row: &Leg| {
        if row.axes().along.x + 0.618 * row.axes().along.y < 0.0 {
            row.reversed()
        } else {
            *row
        }
    };
    let lane = |row: Leg| {
        let gaps_m = rows
            .iter()
            .filter_map(|other| aside_m(&row, other))
            .filter(|it| (0.5..limit_m).contains(it));
        let step = row.axes().across() * gaps_m.reduce(f64::min)? / 2.0;
        Some(Leg::new(row.from + step, row.to + step))
    };
    rows.iter().map(one_way).filter_map(lane).collect()
}

/// How far to a line's left another runs, if the two are side by side.
fn aside_m(line: &Leg, other: &Leg) -> Option<f64> {
    let [from, to] = [other.from, other.to].map(|at| line.axes().to_turned(at - line.from));
    let shared_m = from.x.max(to.x).min(line.length_m()) - from.x.min(to.x).max(0.0);
    (cross(line.axes().along, other.axes().along).abs() < ALONG_SINE && shared_m > 1.0)
        .then_some(from.y.midpoint(to.y))
}
