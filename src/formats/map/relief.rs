//! The ground's contour lines, by marching squares.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use super::view::{View, line_through, round_step};
use crate::geometry::{Ground, Point};

pub const CONTOUR: &str = r##"fill="none" stroke="#a0784b" stroke-width="0.8""##;
const SQUARE_PIXELS: f64 = 10.0;
const FEWEST_CONTOURS: f64 = 8.0;
const FINEST_INTERVAL_M: f64 = 0.5;

pub struct Relief {
    pub interval_m: f64,
    /// The pieces of each contour on the page, by its height in intervals.
    contours: BTreeMap<i32, Vec<[Point; 2]>>,
}

impl Relief {
    pub fn of(ground: &Ground, view: &View) -> Self {
        let [columns, rows] = [view.width, view.height].map(|side| (side / SQUARE_PIXELS) as u32);
        let node = |column: u32, row: u32| {
            let at = Point::from((f64::from(column), f64::from(row))) * SQUARE_PIXELS;
            Some((at, ground.height_m(view.local(at))?))
        };
        let nodes: Vec<Vec<_>> = (0..=rows)
            .map(|row| (0..=columns).map(|column| node(column, row)).collect())
            .collect();
        let [lowest_m, highest_m] = range_m(nodes.iter().flatten().flatten());
        let interval_m =
            round_step(((highest_m - lowest_m) / FEWEST_CONTOURS).max(FINEST_INTERVAL_M));
        let mut relief = Self {
            interval_m,
            contours: BTreeMap::new(),
        };
        for [upper, lower] in nodes.array_windows() {
            for (upper, lower) in upper.array_windows().zip(lower.array_windows()) {
                if let (&[Some(a), Some(b)], &[Some(d), Some(c)]) = (upper, lower) {
                    relief.cross([a, b, c, d]);
                }
            }
        }
        relief
    }

    fn cross(&mut self, corners: [(Point, f64); 4]) {
        let [lowest, highest] = range_m(&corners).map(|height_m| height_m / self.interval_m);
        for level in lowest.ceil() as i32..=highest.floor() as i32 {
            let height_m = f64::from(level) * self.interval_m;
            let crossings = (0..4).filter_map(|side| {
                let ((from, from_m), (to, to_m)) = (corners[side], corners[(side + 1) % 4]);
                ((from_m < height_m) != (to_m < height_m))
                    .then(|| from + (to - from) * ((height_m - from_m) / (to_m - from_m)))
            });
            let crossings: Vec<Point> = crossings.collect();
            self.contours
                .entry(level)
                .or_default()
                .extend(crossings.as_chunks().0);
        }
    }

    /// Every other contour has its height, low on the page.
    pub fn draw(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, r##"<g id="relief" font-size="10" fill="#7a5630">"##)?;
        for (level, pieces) in &self.contours {
            write!(out, r#"<path {CONTOUR} d=""#)?;
            for piece in pieces {
                write!(out, "{}", line_through(piece.iter().copied()))?;
            }
            writeln!(out, r#""/>"#)?;
            if let Some([Point { x, y }, _]) = pieces
                .get(pieces.len() * 19 / 20)
                .filter(|_| level % 2 == 0)
            {
                let height_m = f64::from(*level) * self.interval_m;
                writeln!(
                    out,
                    r#"<text x="{x:.0}" y="{y:.0}" text-anchor="middle">{height_m}</text>"#
                )?;
            }
        }
        writeln!(out, "</g>")
    }
}

fn range_m<'a>(nodes: impl IntoIterator<Item = &'a (Point, f64)>) -> [f64; 2] {
    (nodes.into_iter()).fold([f64::MAX, f64::MIN], |[low, high], node| {
        [low.min(node.1), high.max(node.1)]
    })
}
