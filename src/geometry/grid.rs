//! Sums, at the points of a grid, the weights of the rings round each point.

use geo::{Polygon, Rect};

use super::Point;

/// Each sum is held as the change from the point before.
pub struct Grid {
    corner: Point,
    step_m: f64,
    columns: usize,
    pub rows: usize,
    changes: Vec<i32>,
}

impl Grid {
    /// Its last column lies outside, so that every row ends off the ground.
    pub fn over(bounds: Rect, step_m: f64) -> Self {
        let columns = (bounds.width() / step_m).ceil() as usize + 1;
        let rows = (bounds.height() / step_m).ceil() as usize;
        Self {
            corner: bounds.min(),
            step_m,
            columns,
            rows,
            changes: vec![0; columns * rows],
        }
    }

    /// The same, and other than 0 in the plot alone.
    pub fn of_plot(plot: &Polygon, bounds: Rect, step_m: f64) -> Self {
        let mut grid = Self::over(bounds, step_m);
        let rings = std::iter::once(plot.exterior()).chain(plot.interiors());
        rings.for_each(|ring| grid.add(&ring.0, 1));
        grid
    }

    /// The lower left corner of the square round a point.
    pub fn at(&self, column: usize, row: usize) -> Point {
        self.corner + Point::from((column as f64, row as f64)) * self.step_m
    }

    /// A clockwise ring takes its weight away.
    pub fn add(&mut self, ring: &[Point], weight: i32) {
        let in_steps = |at: &Point| (*at - self.corner) / self.step_m - Point::from((0.5, 0.5));
        let points = ring.iter().map(in_steps);
        for (from, to) in points.clone().zip(points.cycle().skip(1)) {
            // A row enters an anticlockwise ring through an edge that runs down.
            let change = if to.y < from.y { weight } else { -weight };
            let [first, end] = [from.y.min(to.y), from.y.max(to.y)].map(next_index);
            let slope = (to.x - from.x) / (to.y - from.y);
            for row in first..end.min(self.rows) {
                let column = next_index(from.x + slope * (f64::from(row as u32) - from.y));
                if column < self.columns {
                    let own = &mut self.changes[row * self.columns + column];
                    *own = own.wrapping_add(change);
                }
            }
        }
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = i32> {
        let changes = &self.changes[row * self.columns..][..self.columns];
        changes.iter().scan(0_i32, |sum, &change| {
            *sum = sum.wrapping_add(change);
            Some(*sum)
        })
    }
}

/// `ceil`, which is a slow call where the processor is not known to have it.
#[inline]
fn next_index(steps: f64) -> usize {
    let whole = steps as u32;
    whole as usize + usize::from(f64::from(whole) < steps)
}
