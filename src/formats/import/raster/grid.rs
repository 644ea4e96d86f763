//! Where a raster's nodes lie in its coordinate system. A node is the centre of a cell.

use std::ops::Range;

use crate::geometry::{Point, cross};

#[derive(Clone, Copy, Debug, Default)]
pub struct Grid {
    pub first_node: Point,
    pub column_step: Point,
    pub row_step: Point,
}

/// A block of nodes. Index 0 is for columns and 1 for rows; the ends are past the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub start: [i64; 2],
    pub end: [i64; 2],
}

impl Grid {
    /// Rows run east, and the first is the northernmost.
    pub fn north_up(first_node: Point, width: f64, height: f64) -> Self {
        Self {
            first_node,
            column_step: (width, 0.0).into(),
            row_step: (0.0, -height).into(),
        }
    }

    /// For a grid that was given by its first cell's outer corner.
    pub fn moved_to_centres(self) -> Self {
        Self {
            first_node: self.coordinates((0.5, 0.5).into()),
            ..self
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self {
            first_node: self.first_node * factor,
            column_step: self.column_step * factor,
            row_step: self.row_step * factor,
        }
    }

    pub fn is_sound(&self) -> bool {
        let parts = [self.first_node, self.column_step, self.row_step];
        parts.iter().all(|part| part.x.hypot(part.y) < 1e10)
            && cross(self.column_step, self.row_step).abs() > 1e-20
    }

    pub fn coordinates(&self, place: Point) -> Point {
        self.first_node + self.column_step * place.x + self.row_step * place.y
    }

    /// The column as `x` and the row as `y`.
    pub fn place(&self, coordinates: Point) -> Point {
        let offset = coordinates - self.first_node;
        let along = (
            cross(offset, self.row_step),
            cross(self.column_step, offset),
        );
        Point::from(along) / cross(self.column_step, self.row_step)
    }
}

impl Window {
    /// Farther than any grid reaches, and small enough to add up.
    const FARTHEST: f64 = 1e15;

    pub fn new(start: [i64; 2], end: [i64; 2]) -> Self {
        Self { start, end }
    }

    /// The nodes round these places, and one more each way. None if one is no number.
    pub fn around(places: impl IntoIterator<Item = Point>) -> Option<Self> {
        let mut all: Option<Self> = None;
        for Point { x, y } in places {
            if !(x.abs() < Self::FARTHEST && y.abs() < Self::FARTHEST) {
                return None;
            }
            let node = [x.floor() as i64, y.floor() as i64];
            let own = Self::new(node.map(|at| at - 1), node.map(|at| at + 3));
            all = Some(all.map_or(own, |all| all.joined(own)));
        }
        all
    }

    pub fn along(self, axis: usize) -> Range<i64> {
        self.start[axis]..self.end[axis]
    }

    pub fn size(self) -> [usize; 2] {
        [0, 1].map(|axis| (self.end[axis] - self.start[axis]).max(0) as usize)
    }

    pub fn nodes(self) -> usize {
        let [columns, rows] = self.size();
        columns.saturating_mul(rows)
    }

    pub fn shared_with(self, other: Self) -> Option<Self> {
        let start = [0, 1].map(|axis| self.start[axis].max(other.start[axis]));
        let end = [0, 1].map(|axis| self.end[axis].min(other.end[axis]));
        Some(Self { start, end }).filter(|shared| shared.nodes() > 0)
    }

    pub fn joined(self, other: Self) -> Self {
        let start = [0, 1].map(|axis| self.start[axis].min(other.start[axis]));
        let end = [0, 1].map(|axis| self.end[axis].max(other.end[axis]));
        Self { start, end }
    }

    pub fn moved(self, by: [i64; 2]) -> Self {
        let moved = |corner: [i64; 2]| [corner[0] + by[0], corner[1] + by[1]];
        Self::new(moved(self.start), moved(self.end))
    }

    pub fn first_node(self) -> Point {
        (self.start[0] as f64, self.start[1] as f64).into()
    }

    /// The outermost nodes: the first, round to the last and on.
    pub fn corners(self) -> [Point; 4] {
        let ([left, top], [right, bottom]) = (self.start, self.end.map(|end| end - 1));
        [(left, top), (right, top), (right, bottom), (left, bottom)]
            .map(|(column, row)| (column as f64, row as f64).into())
    }

    pub fn middle(self) -> Point {
        let [first, _, last, _] = self.corners();
        (first + last) / 2.0
    }
}
