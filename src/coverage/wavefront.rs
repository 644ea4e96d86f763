//! The paper's Algorithm 1: a grid labelled by distance from the start, walked towards the highest label.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::lanes::{LanePlacement, Sweep, lane};
use super::patch::patch;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Axes, Leg, Point, Rectangle, Region, SEAM_M, SHORTEST_LEG_M, distance_m};
use crate::limits::MAX_GRID_CELLS;
use crate::payload::Cell;
use crate::routing::share;
use crate::routing::{Routes, Task};

/// Row and column.
type Place = (i32, i32);

const MOVES: [Place; 4] = [(0, 1), (1, 0), (0, -1), (-1, 0)];

pub fn routes(task: &Task) -> Result<Routes> {
    let grid = Grid::over(task)?;
    Ok(share(grid.walk(), task, &mut task.costs()))
}

/// Every cell that touches the ground. Cells are square, so a photo covers its cell at any of the four headings.
struct Grid<'a> {
    task: &'a Task<'a>,
    axes: Axes,
    side_m: f64,
    corner: Point,
    cells: BTreeSet<Place>,
}

impl<'a> Grid<'a> {
    fn over(task: &'a Task) -> Result<Self> {
        let (ground, axes) = (
            Region::of(&task.ground),
            task.sweep.unwrap_or(Axes::new(0.0)),
        );
        let side_m = task.cell.width_m.min(task.cell.length_m);
        let corner = Point {
            x: ground.extent_m(axes.along).0,
            y: ground.extent_m(axes.across()).0,
        };
        let rows = Sweep::new(
            &ground,
            axes,
            LanePlacement::Offset(0.0),
            Cell {
                width_m: side_m,
                length_m: 0.0,
            },
        );
        let column = |x_m: f64| ((x_m - corner.x) / side_m) as i32;
        let runs = || {
            rows.stretches().map(|(row, (from_m, to_m))| {
                (row as i32, column(from_m + SEAM_M)..=column(to_m - SEAM_M))
            })
        };
        let count: usize = runs().map(|(_, columns)| columns.count()).sum();
        if count > MAX_GRID_CELLS {
            refuse!(
                TooLarge,
                "the wavefront's grid has {count} cells; the limit is {MAX_GRID_CELLS}. Use another planner"
            );
        }
        let cells = runs()
            .flat_map(|(row, columns)| columns.map(move |column| (row, column)))
            .collect();
        Ok(Self {
            task,
            axes,
            side_m,
            corner,
            cells,
        })
    }

    fn centre(&self, (row, column): Place) -> Point {
        let at = |index: i32| (f64::from(index) + 0.5) * self.side_m;
        self.axes
            .to_frame(self.corner.x + at(column), self.corner.y + at(row))
    }

    fn place_of(&self, point: Point) -> Place {
        let Point { x, y } = (self.axes.to_turned(point) - self.corner) / self.side_m;
        (y.floor() as i32, x.floor() as i32)
    }

    /// The distance transform. A part that no move reaches is counted from its own first cell.
    fn labels(&self, start: Place) -> FxHashMap<Place, u32> {
        let mut unlabelled: rustc_hash::FxHashSet<Place> = self.cells.iter().copied().collect();
        let mut labels = FxHashMap::default();
        for &seed in std::iter::once(&start).chain(&self.cells) {
            let mut front = VecDeque::from_iter(unlabelled.remove(&seed).then_some((seed, 0)));
            while let Some((place, label)) = front.pop_front() {
                labels.insert(place, label);
                let next = MOVES
                    .iter()
                    .map(|&step| moved(place, step))
                    .filter(|next| unlabelled.remove(next));
                front.extend(next.map(|next| (next, label + 1)));
            }
        }
        labels
    }

    fn walk(&self) -> Vec<Leg> {
        let mut unvisited = self.cells.clone();
        let mut at = self.place_of(self.task.fleet[0].start);
        let Some(start) = nearest(&unvisited, at) else {
            return Vec::new();
        };
        let mut labels = self.labels(start);
        let mut legs = Vec::new();
        while let Some(first) = nearest(&unvisited, at) {
            let (mut heading, is_open) = (None, self.task.airspace.contains(self.centre(first)));
            at = first;
            loop {
                unvisited.remove(&at);
                labels.remove(&at);
                let Some(step) = is_open
                    .then(|| self.next_move(at, heading, &labels))
                    .flatten()
                else {
                    break;
                };
                let leg = Leg::new(self.centre(at), self.centre(moved(at, step)));
                match legs.last_mut() {
                    Some(Leg { to, .. }) if heading == Some(step) => *to = leg.to,
                    _ => legs.push(leg),
                }
                (at, heading) = (moved(at, step), Some(step));
            }
            if heading.is_none() {
                legs.extend(self.lone_cell(at));
            }
        }
        legs
    }

    /// Towards the unvisited neighbour with the highest label; straight on among equals.
    fn next_move(
        &self,
        at: Place,
        heading: Option<Place>,
        labels: &FxHashMap<Place, u32>,
    ) -> Option<Place> {
        let options = MOVES.iter().filter_map(|&step| {
            let label = labels.get(&moved(at, step))?;
            let to = self.centre(moved(at, step));
            // Cells too small for a survey leg between their centres are visited one by one.
            let is_flyable = distance_m(self.centre(at), to) >= SHORTEST_LEG_M
                && self.task.airspace.is_clear(self.centre(at), to);
            is_flyable.then_some((label, heading == Some(step), step))
        });
        options.max().map(|(.., step)| step)
    }

    /// Legs for a cell that no move leads from: a short one at its centre, or else from beside it.
    fn lone_cell(&self, place: Place) -> Vec<Leg> {
        let (centre, half_m) = (
            self.axes.to_turned(self.centre(place)),
            self.side_m / 2.0 - SEAM_M,
        );
        let x_m = (centre.x - half_m, centre.x + half_m);
        let spans = self.task.airspace.open_spans(self.axes, centre.y);
        match spans
            .iter()
            .find(|span| span.0 + SHORTEST_LEG_M <= centre.x && centre.x + SHORTEST_LEG_M <= span.1)
        {
            Some(&span) => vec![lane(self.axes, centre.y, x_m, span, self.task.cell)],
            None => {
                let ground = self.task.tiles.inside(&Rectangle::new(
                    self.axes,
                    x_m,
                    (centre.y - half_m, centre.y + half_m),
                ));
                patch(ground, self.axes, self.task)
            }
        }
    }
}

fn moved(place: Place, step: Place) -> Place {
    (place.0 + step.0, place.1 + step.1)
}

/// Searches row by row, outwards, until no row can be nearer.
fn nearest(cells: &BTreeSet<Place>, to: Place) -> Option<Place> {
    let mut best: Option<(i64, Place)> = None;
    let apart = |a: i32, b: i32| i64::from(a - b).pow(2);
    for is_upwards in [true, false] {
        let next_row = |row: i32| {
            let next = if is_upwards {
                cells.range((row, i32::MIN)..).next()
            } else {
                cells.range(..(row, i32::MIN)).next_back()
            };
            next.map(|place| place.0)
        };
        let mut from = to.0;
        while let Some(row) =
            next_row(from).filter(|&row| best.is_none_or(|best| apart(row, to.0) < best.0))
        {
            let left = cells.range((row, i32::MIN)..(row, to.1)).next_back();
            let right = cells.range((row, to.1)..=(row, i32::MAX)).next();
            let found = left
                .into_iter()
                .chain(right)
                .map(|&place| (apart(row, to.0) + apart(place.1, to.1), place));
            best = found.chain(best).min();
            from = row + i32::from(is_upwards);
        }
    }
    best.map(|(_, place)| place)
}
