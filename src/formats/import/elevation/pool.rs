//! Two coarse grids between which a fine one lies.
//!
//! Every `step`th node is kept. It is raised by the most that a fine node in the cells round it
//! lies above the kept surface, and lowered likewise. Both surfaces are bilinear within a fine
//! cell, so what holds at the nodes holds everywhere, and an even slope loses nothing.

use crate::formats::import::raster::Nodes;
use crate::geometry::{Heights, Point};
use crate::limits::MAX_TERRAIN_NODES;

/// Rounding in 32 bits must not cost a whole centimetre.
const NOISE_CM: f64 = 0.02;

pub struct Pool<'a> {
    kept: &'a Nodes,
    step: usize,
    /// The fine columns and rows up to the last kept node.
    fine_size: [usize; 2],
    /// For each coarse cell, at the index of its first node: the most below and above it.
    residuals_m: Vec<[f32; 2]>,
    /// A bit for each fine node. Where tiles overlap, one may have what the other lacks.
    has_data: Vec<u64>,
}

/// The smallest that leaves few enough nodes.
pub fn step_for(size: [usize; 2]) -> usize {
    let nodes = |step: usize| {
        size[0]
            .div_ceil(step)
            .saturating_mul(size[1].div_ceil(step))
    };
    let least = (nodes(1) / MAX_TERRAIN_NODES).isqrt().max(1);
    (least..)
        .find(|&step| nodes(step) <= MAX_TERRAIN_NODES)
        .unwrap_or(least)
}

impl<'a> Pool<'a> {
    pub fn new(kept: &'a Nodes, step: usize) -> Self {
        let fine_size = kept.size.map(|side| (side - 1) * step + 1);
        Self {
            kept,
            step,
            fine_size,
            residuals_m: vec![[0.0; 2]; kept.values.len()],
            has_data: vec![0; (fine_size[0] * fine_size[1]).div_ceil(64)],
        }
    }

    /// Fine nodes from this one on, in any order of runs.
    pub fn take_run(&mut self, mut column: usize, row: usize, mut run: &[f32]) {
        let (step, [columns, rows]) = (self.step, self.fine_size);
        let south = (row % step) as f32 / step as f32;
        while row < rows && column < columns && !run.is_empty() {
            let (cell, passed) = ([column / step, row / step], column % step);
            let count = (step - passed).min(run.len()).min(columns - column);
            let (left_m, right_m) = self.sides_m(cell, south);
            let rise_m = (right_m - left_m) / step as f32;
            let [below_m, above_m] = &mut self.residuals_m[cell[1] * self.kept.size[0] + cell[0]];
            for (index, &height_m) in run[..count].iter().enumerate() {
                let residual_m = height_m - (left_m + rise_m * (passed + index) as f32);
                (*below_m, *above_m) = (below_m.min(residual_m), above_m.max(residual_m));
                let bit = row * columns + column + index;
                self.has_data[bit / 64] |= u64::from(!height_m.is_nan()) << (bit % 64);
            }
            (column, run) = (column + count, &run[count..]);
        }
    }

    /// A height between the fine nodes.
    pub fn take_point(&mut self, fine_place: Point, height_m: f32) {
        let Point { x, y } = fine_place / self.step as f64;
        let cell = [x as usize, y as usize];
        if cell[0] < self.kept.size[0] && cell[1] < self.kept.size[1] {
            let (left_m, right_m) = self.sides_m(cell, y.fract() as f32);
            let residual_m = height_m - (left_m + (right_m - left_m) * x.fract() as f32);
            let [below_m, above_m] = &mut self.residuals_m[cell[1] * self.kept.size[0] + cell[0]];
            (*below_m, *above_m) = (below_m.min(residual_m), above_m.max(residual_m));
        }
    }

    /// The kept surface on a cell's left and right side, this share of the way down. A gap at one
    /// corner leaves the far sides standing, since the neighbours rest on them.
    fn sides_m(&self, [column, row]: [usize; 2], south: f32) -> (f32, f32) {
        let [columns, rows] = self.kept.size;
        let down = |column: usize| {
            let at = |row: usize| self.kept.values[row.min(rows - 1) * columns + column];
            let (top_m, bottom_m) = (at(row), at(row + 1));
            if bottom_m.is_nan() {
                top_m
            } else {
                top_m + (bottom_m - top_m) * south
            }
        };
        let (left_m, right_m) = (down(column), down((column + 1).min(columns - 1)));
        (left_m, if right_m.is_nan() { left_m } else { right_m })
    }

    /// The highest and the lowest.
    pub fn bounds(mut self) -> (Heights, Heights) {
        self.mark_gaps();
        let columns = self.kept.size[0];
        let bound = |side: usize, sign: f64| {
            let node = |(index, &height_m): (usize, &f32)| {
                let (column, row) = (index % columns, index / columns);
                let mut most_m = 0.0_f64;
                for row in row.saturating_sub(1)..=row {
                    for column in column.saturating_sub(1)..=column {
                        let residual_m = self.residuals_m[row * columns + column][side];
                        most_m = most_m.max(residual_m.abs().into());
                    }
                }
                sign * ((sign * f64::from(height_m) + most_m) * 100.0 - NOISE_CM).ceil() / 100.0
            };
            Heights::new(columns, self.kept.values.iter().enumerate().map(node))
        };
        (bound(1, 1.0), bound(0, -1.0))
    }

    /// An endless residual makes gaps of a cell's corners. A kept node's gap needs none.
    fn mark_gaps(&mut self) {
        let (step, [columns, rows]) = (self.step, self.fine_size);
        for (word, &bits) in self.has_data.iter().enumerate() {
            let mut missing = !bits;
            while missing != 0 {
                let bit = word * 64 + missing.trailing_zeros() as usize;
                let (column, row) = (bit % columns, bit / columns);
                if row < rows && (column % step != 0 || row % step != 0) {
                    let cell = row / step * self.kept.size[0] + column / step;
                    self.residuals_m[cell] = [f32::INFINITY; 2];
                }
                missing &= missing - 1;
            }
        }
    }
}
