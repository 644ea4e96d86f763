//! Parallel swaths over an area for a steered vehicle, and the direction that makes them cheapest.

use std::f64::consts::PI;

use geo::{Line, LinesIter, MultiPolygon, Polygon, Simplify};

use crate::geometry::{Axes, Leg, dot};

const DIRECTIONS: u32 = 60;
const LONGEST_EDGES_TRIED: usize = 8;
/// How many of the best directions are tried with their rows shifted, and in how many steps.
const SHIFTED: usize = 4;
const SHIFTS: u32 = 6;

/// What swaths and the turns between them cost, in metres.
#[derive(Clone, Copy, Debug)]
pub struct SwathRules {
    pub width_m: f64,
    /// A swath runs wherever the area comes within this distance of its middle, sideways.
    pub reach_m: f64,
    /// A turn's length, less the way along the edge.
    pub turn_m: f64,
    /// How far apart the two swaths of a usual turn are.
    pub skip_m: f64,
    /// A gap in a row that is shorter than this is crossed without a turn.
    pub bridged_m: f64,
}

/// A straight run that holds one or more stretches of work.
#[derive(Clone, Debug)]
pub struct Swath {
    /// In order along the row. Never empty.
    pub legs: Vec<Leg>,
}

impl Swath {
    /// From the start of its first leg to the end of its last.
    pub fn line(&self) -> Leg {
        Leg::new(self.legs[0].from, self.legs[self.legs.len() - 1].to)
    }

    pub fn reversed(&self) -> Self {
        let legs = self.legs.iter().rev().map(Leg::reversed).collect();
        Self { legs }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rows {
    pub axes: Axes,
    /// Where one of them lies across the axes.
    pub through_m: f64,
    /// The estimated length of the swaths and their turns.
    pub cost_m: f64,
}

/// A stretch of a row, and how long the edge is per metre across at its two ends together.
#[derive(Clone, Copy)]
struct Span {
    row: i64,
    from_m: f64,
    to_m: f64,
    slant: f64,
}

impl SwathRules {
    /// The cheapest rows: in any direction, or in the given one.
    pub fn best_rows(&self, area: &Polygon, sweep: Option<Axes>) -> Option<Rows> {
        let edges = Vec::from_iter(area.simplify(self.width_m / 20.0).lines_iter());
        let directions = sweep.map_or_else(|| self.directions(area), |axes| vec![axes]);
        let priced = |axes: Axes, through_m: f64| Rows {
            axes,
            through_m,
            cost_m: self.cost_m(&self.spans(&edges, axes, through_m)),
        };
        let flush = |axes: Axes| {
            let across = edges.iter().map(|it| dot(axes.across(), it.start));
            priced(axes, across.fold(f64::MAX, f64::min) + self.width_m / 2.0)
        };
        let mut rows = Vec::from_iter(directions.into_iter().map(flush));
        rows.sort_by(|a, b| a.cost_m.total_cmp(&b.cost_m));
        let shifted = rows.iter().take(SHIFTED).flat_map(|it| {
            let step_m = self.width_m / f64::from(SHIFTS);
            (0..SHIFTS).map(move |shift| priced(it.axes, it.through_m - f64::from(shift) * step_m))
        });
        shifted.min_by(|a, b| a.cost_m.total_cmp(&b.cost_m))
    }

    /// The swaths on these rows. Those that lie side by side follow each other, cell by cell.
    pub fn swaths(&self, area: &MultiPolygon, rows: Rows) -> Vec<Swath> {
        let spans = self.spans(
            &Vec::from_iter(area.lines_iter()),
            rows.axes,
            rows.through_m,
        );
        let mut cells: Vec<Vec<&[Span]>> = Vec::new();
        for run in spans.chunk_by(|a, b| self.bridges(a, b)) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let adjoins = |cell: &&mut Vec<&[Span]>| {
                let before = cell.last().copied().unwrap_or_default();
                (before.iter()).any(|it| {
                    it.row + 1 == first.row && it.from_m < last.to_m && it.to_m > first.from_m
                })
            };
            match cells.iter_mut().find(adjoins) {
                Some(cell) => cell.push(run),
                None => cells.push(vec![run]),
            }
        }
        let leg = |span: &Span| {
            let y = rows.through_m + span.row as f64 * self.width_m;
            Leg::new(
                rows.axes.to_frame(span.from_m, y),
                rows.axes.to_frame(span.to_m, y),
            )
        };
        let swath = |run: &[Span]| Swath {
            legs: run.iter().map(leg).collect(),
        };
        cells.into_iter().flatten().map(swath).collect()
    }

    fn directions(&self, area: &Polygon) -> Vec<Axes> {
        let outline = area.exterior().simplify(self.width_m / 2.0);
        let mut edges = Vec::from_iter(outline.lines().map(|it| Leg::new(it.start, it.end)));
        edges.sort_by(|a, b| b.length_m().total_cmp(&a.length_m()));
        let even = (0..DIRECTIONS).map(|it| Axes::new(PI * f64::from(it) / f64::from(DIRECTIONS)));
        let along_edges = edges.iter().take(LONGEST_EDGES_TRIED).map(Leg::axes);
        along_edges.chain(even).collect()
    }

    fn bridges(&self, span: &Span, next: &Span) -> bool {
        span.row == next.row && next.from_m - span.to_m < self.bridged_m
    }

    fn cost_m(&self, spans: &[Span]) -> f64 {
        let cost_m = |run: &[Span]| {
            let (first, last) = (run[0], run[run.len() - 1]);
            last.to_m - first.from_m + self.turn_m + self.skip_m * (first.slant + last.slant) / 4.0
        };
        spans.chunk_by(|a, b| self.bridges(a, b)).map(cost_m).sum()
    }

    /// By row, and then along it. They are the area's shadow on each row, from within the reach.
    fn spans(&self, edges: &[Line], axes: Axes, through_m: f64) -> Vec<Span> {
        /// Beside a steeper edge the tour finds better turns than to follow it.
        const MOST_SLANT: f64 = 4.0;
        let mut spans = Vec::new();
        let mut crossings = Vec::new();
        for edge in edges {
            let [mut low, mut high] = [edge.start, edge.end].map(|it| axes.to_turned(it));
            if low.y > high.y {
                std::mem::swap(&mut low, &mut high);
            }
            let slope = (high.x - low.x) / (high.y - low.y).max(1e-9);
            let slant = (1.0 + slope * slope).sqrt().min(MOST_SLANT);
            let row_at = |y: f64| (y - through_m) / self.width_m;
            let rows = row_at(low.y - self.reach_m).ceil()..=row_at(high.y + self.reach_m).floor();
            for row in *rows.start() as i64..=*rows.end() as i64 {
                let y = through_m + row as f64 * self.width_m;
                let x_at = |y: f64| {
                    if y >= high.y {
                        high.x
                    } else {
                        low.x + slope * (y - low.y).max(0.0)
                    }
                };
                let (a, b) = (x_at(y - self.reach_m), x_at(y + self.reach_m));
                spans.push(Span {
                    row,
                    from_m: a.min(b),
                    to_m: a.max(b),
                    slant,
                });
                if low.y <= y && y < high.y {
                    crossings.push((row, x_at(y), slant));
                }
            }
        }
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        spans.extend(crossings.chunks_exact(2).map(|pair| Span {
            row: pair[0].0,
            from_m: pair[0].1,
            to_m: pair[1].1,
            slant: pair[0].2,
        }));
        spans.sort_unstable_by(|a, b| a.row.cmp(&b.row).then(a.from_m.total_cmp(&b.from_m)));
        let mut merged: Vec<Span> = Vec::new();
        let mut first_slant = 0.0;
        for span in spans {
            match merged.last_mut() {
                Some(last) if last.row == span.row && span.from_m <= last.to_m + 1e-6 => {
                    if span.to_m >= last.to_m {
                        last.to_m = span.to_m;
                        last.slant = first_slant + span.slant;
                    }
                }
                _ => {
                    first_slant = span.slant;
                    merged.push(Span {
                        slant: 2.0 * span.slant,
                        ..span
                    });
                }
            }
        }
        // A mere touch has no direction.
        merged.retain(|it| it.to_m - it.from_m > 1e-2);
        merged
    }
}
