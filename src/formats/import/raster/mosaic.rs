//! Rasters on one grid, read as if they were one.

use super::{Mapping, Raster, Rows, Visitor, Window};
use crate::Result;
use crate::error::refuse;
use crate::geometry::Point;
use crate::limits::MAX_RASTER_CELLS;

/// The share of a cell by which a tile may be off the grid, since headers round their numbers.
const MISFIT: f64 = 0.002;
/// Longer than this, one row of a window would be a burden of its own.
const LONGEST_SIDE: usize = 1_000_000;

pub struct Mosaic {
    /// That of the first tile.
    pub mapping: Mapping,
    /// Each with the column and row of its first node.
    tiles: Vec<(Raster, [i64; 2])>,
}

/// The values at a window's nodes, row by row. NaN is no data.
pub struct Nodes {
    pub size: [usize; 2],
    pub values: Vec<f32>,
    /// The most by which two tiles differ where they overlap. The higher is kept.
    pub disagreement: f32,
}

impl Mosaic {
    pub fn of(raster: Raster, mapping: Mapping) -> Self {
        Self {
            mapping,
            tiles: vec![(raster, [0, 0])],
        }
    }

    pub fn first(&self) -> &Raster {
        &self.tiles[0].0
    }

    /// Where another raster's first node is, if those in `used` lie on this grid.
    pub fn offset_of(&self, mapping: &Mapping, used: Window) -> Option<[i64; 2]> {
        let wider = Window::new(used.start, used.end.map(|end| end + 1));
        let offsets =
            (wider.corners()).map(|place| self.mapping.place_from(mapping, place) - place);
        let whole = Point::from((offsets[0].x.round(), offsets[0].y.round()));
        let fits = |&own: &Point| (own.x - whole.x).hypot(own.y - whole.y) < MISFIT;
        (offsets.iter().all(fits)).then_some([whole.x as i64, whole.y as i64])
    }

    pub fn add(&mut self, raster: Raster, offset: [i64; 2]) {
        self.tiles.push((raster, offset));
    }

    /// The nodes of each tile.
    pub fn parts(&self) -> impl Iterator<Item = Window> {
        (self.tiles.iter()).map(|(raster, offset)| raster.whole().moved(*offset))
    }

    /// The smallest part of a window that has all that the tiles hold of it.
    pub fn held_of(&self, window: Window) -> Option<Window> {
        let parts = self.parts().filter_map(|part| part.shared_with(window));
        parts.reduce(Window::joined)
    }

    /// Hands over every `step`th row, counting columns and rows from the window's first.
    pub fn read(&self, window: Window, step: usize, visit: Visitor) -> Result<()> {
        let (step, [columns, rows]) = (step as i64, window.size());
        if window.nodes() > MAX_RASTER_CELLS || columns.max(rows) > LONGEST_SIDE {
            refuse!(
                TooLarge,
                "{}: the job needs {columns} by {rows} of its cells, and the limit is {} million: export it with larger cells",
                self.first().source,
                MAX_RASTER_CELLS / 1_000_000
            );
        }
        for ((raster, offset), whole) in self.tiles.iter().zip(self.parts()) {
            let Some(mut part) = whole.shared_with(window) else {
                continue;
            };
            part.start[1] += (window.start[1] - part.start[1]).rem_euclid(step);
            if part.nodes() > 0 {
                let [left, top] = [0, 1].map(|axis| offset[axis] - window.start[axis]);
                let window = part.moved(offset.map(|by| -by));
                let mut moved =
                    |[column, row]: [i64; 2], run: &[f32]| visit([column + left, row + top], run);
                let outcome = raster.read(Rows { window, step }, &mut moved);
                outcome.map_err(|error| error.at(&raster.source))?;
            }
        }
        Ok(())
    }

    /// Every `step`th node of every `step`th row.
    pub fn nodes(&self, window: Window, step: usize) -> Result<Nodes> {
        let mut nodes = Nodes::empty(window.size().map(|side| side.div_ceil(step)));
        self.read(window, step, &mut |[column, row], run| {
            let (first, row) = ((column as usize).div_ceil(step), row as usize / step);
            let taken = run
                .iter()
                .skip(first * step - column as usize)
                .step_by(step);
            for (kept, &value) in nodes.values[row * nodes.size[0] + first..]
                .iter_mut()
                .zip(taken)
            {
                nodes.disagreement = nodes.disagreement.max((*kept - value).abs());
                *kept = kept.max(value);
            }
        })?;
        Ok(nodes)
    }
}

impl Nodes {
    pub fn empty(size: [usize; 2]) -> Self {
        Self {
            size,
            values: vec![f32::NAN; size[0] * size[1]],
            disagreement: 0.0,
        }
    }

    /// The value of the cell that holds this place; NaN where there is none.
    pub fn nearest(&self, place: Point) -> f32 {
        self.index_near(place)
            .map_or(f32::NAN, |index| self.values[index])
    }

    pub fn index_near(&self, place: Point) -> Option<usize> {
        let within = |at: f64, count: usize| {
            (at >= -0.5 && at + 0.5 < count as f64).then_some((at + 0.5) as usize)
        };
        Some(within(place.y, self.size[1])? * self.size[0] + within(place.x, self.size[0])?)
    }
}
