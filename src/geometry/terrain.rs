//! The part of an elevation model that a job needs. A plan holds it, so a replan needs no file.

use serde::{Deserialize, Serialize};

use super::{Frame, LatLon, Point};
use crate::Result;
use crate::error::refuse;
use crate::limits::MAX_RADIUS_M;

/// Deeper than any sea, and higher than any mountain.
const FARTHEST_CM: i64 = 1_200_000;

/// Heights at the nodes of a grid, and bilinear between them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Terrain {
    /// The origin of the frame that `placement` is in.
    pub origin: LatLon,
    pub placement: Placement,
    /// The longer side of the file's own cells.
    pub cell_m: f64,
    /// The ground is nowhere above this.
    pub highest: Heights,
    /// Nor below this. None where the grid is the file's own, and so `highest` is exact.
    pub lowest: Option<Heights>,
}

/// From metres to a grid's columns and rows: a quadratic through three by three known points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    middle_m: [f64; 2],
    half_m: [f64; 2],
    known: [[[f64; 2]; 3]; 3],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Steps", into = "Steps")]
pub struct Heights {
    columns: usize,
    /// Row by row; None in a gap.
    heights_cm: Vec<Option<i32>>,
}

/// Each row as text: centimetres above the node before, or `x` for a gap. That keeps a plan short.
#[derive(Serialize, Deserialize)]
struct Steps(Vec<String>);

impl Terrain {
    /// Checks one that was stored.
    pub fn check(&self, frame: Frame) -> Result<()> {
        let Placement {
            middle_m,
            half_m,
            known,
        } = self.placement;
        let is_near = frame.distance_m(self.origin) < 2.0 * MAX_RADIUS_M
            && (middle_m.iter().chain(&half_m)).all(|it| it.abs() < 3.0 * MAX_RADIUS_M);
        let is_alike = |lowest: &Heights| lowest.size() == self.highest.size();
        let is_sound = self.origin.is_on_earth()
            && self.cell_m > 0.0
            && half_m.iter().all(|&half_m| half_m > 0.0)
            && (known.as_flattened().as_flattened().iter()).all(|it| it.is_finite());
        if !is_near || !is_sound || !self.lowest.iter().all(is_alike) {
            refuse!(File, "the stored elevation model is damaged");
        }
        Ok(())
    }

    /// Its placement as seen from another frame.
    pub fn placed_in(&self, frame: Frame) -> Placement {
        let (
            own,
            Placement {
                middle_m, half_m, ..
            },
        ) = (Frame::new(self.origin), self.placement);
        let middle = frame.to_local(own.to_wgs84(middle_m.into()));
        Placement::fit(middle, half_m.into(), |at| {
            self.placement.place(own.to_local(frame.to_wgs84(at)))
        })
    }
}

impl Placement {
    /// For the box that reaches `half` from `middle`. `place` gives a point's column and row.
    pub fn fit(middle: Point, half: Point, place: impl Fn(Point) -> Point) -> Self {
        let known = |x: f64, y: f64| place(middle + Point::from((x * half.x, y * half.y))).into();
        Self {
            middle_m: middle.into(),
            half_m: half.into(),
            known: [-1.0, 0.0, 1.0].map(|y| [-1.0, 0.0, 1.0].map(|x| known(x, y))),
        }
    }

    /// The column as `x` and the row as `y`. Nodes are at whole numbers.
    pub fn place(&self, at: Point) -> Point {
        let between = |[before, middle, after]: [Point; 3], share: f64| {
            middle + ((after - before) + (after + before - middle * 2.0) * share) * (share / 2.0)
        };
        let east = (at.x - self.middle_m[0]) / self.half_m[0];
        let rows = self.known.map(|row| between(row.map(Point::from), east));
        between(rows, (at.y - self.middle_m[1]) / self.half_m[1])
    }
}

impl Heights {
    /// Row by row, to the centimetre. What is no height on Earth, such as NaN, is a gap.
    pub fn new(columns: usize, heights_m: impl IntoIterator<Item = f64>) -> Self {
        let stored = |height_m: f64| {
            let height_cm = (height_m * 100.0).round();
            (height_cm.abs() < FARTHEST_CM as f64).then_some(height_cm as i32)
        };
        Self {
            columns: columns.max(1),
            heights_cm: heights_m.into_iter().map(stored).collect(),
        }
    }

    /// Columns and rows.
    pub fn size(&self) -> (usize, usize) {
        (self.columns, self.heights_cm.len() / self.columns)
    }

    pub fn holds(&self, place: Point) -> bool {
        let (columns, rows) = self.size();
        (0.0..=columns as f64 - 1.0).contains(&place.x)
            && (0.0..=rows as f64 - 1.0).contains(&place.y)
    }

    /// None off the grid, and beside a gap.
    #[inline]
    pub fn at_m(&self, place: Point) -> Option<f64> {
        if !(place.x >= 0.0 && place.y >= 0.0 && place.x < (self.columns - 1) as f64) {
            return None;
        }
        let (column, row) = (place.x as u32, place.y as u32);
        let (east, south) = (place.x - f64::from(column), place.y - f64::from(row));
        let first = row as usize * self.columns + column as usize;
        let in_row = |first: usize| {
            let pair = self.heights_cm.get(first..first + 2)?;
            let (left, right) = (f64::from(pair[0]?), f64::from(pair[1]?));
            Some(left + (right - left) * east)
        };
        let (upper, lower) = (in_row(first)?, in_row(first + self.columns)?);
        Some((upper + (lower - upper) * south) / 100.0)
    }
}

impl From<Heights> for Steps {
    fn from(heights: Heights) -> Self {
        let text = |row: &[Option<i32>]| {
            let mut last_cm = 0;
            let steps = row.iter().map(|height_cm| match *height_cm {
                Some(own_cm) => (own_cm - std::mem::replace(&mut last_cm, own_cm)).to_string(),
                None => "x".into(),
            });
            steps.collect::<Vec<_>>().join(" ")
        };
        Self(
            heights
                .heights_cm
                .chunks(heights.columns)
                .map(text)
                .collect(),
        )
    }
}

impl TryFrom<Steps> for Heights {
    type Error = &'static str;

    fn try_from(Steps(rows): Steps) -> std::result::Result<Self, Self::Error> {
        const DAMAGED: &str = "a row of the elevation model is damaged";
        let columns = rows.first().ok_or(DAMAGED)?.split(' ').count();
        let mut heights_cm = Vec::new();
        for (row, number) in rows.iter().zip(1..) {
            let mut last_cm = 0_i64;
            for step in row.split(' ') {
                if step != "x" {
                    last_cm += i64::from(step.parse::<i32>().map_err(|_| DAMAGED)?);
                }
                if last_cm.abs() >= FARTHEST_CM {
                    return Err(DAMAGED);
                }
                heights_cm.push((step != "x").then_some(last_cm as i32));
            }
            if heights_cm.len() != number * columns {
                return Err(DAMAGED);
            }
        }
        Ok(Self {
            columns,
            heights_cm,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hill() -> Terrain {
        let place = |at: Point| Point::from((at.x / 30.0 + 1.0, 0.5 - at.y / 30.0));
        Terrain {
            origin: LatLon::new(52.0, 5.0),
            placement: Placement::fit(Point::zero(), (30.0, 15.0).into(), place),
            cell_m: 30.0,
            highest: Heights::new(3, [-1.0, 3.0, f64::NAN, 5.0, 13.004, 0.0]),
            lowest: None,
        }
    }

    #[test]
    fn heights_are_bilinear_and_unknown_beside_a_gap_or_off_the_grid() {
        let at_m = |x, y| hill().highest.at_m(Point { x, y });
        assert_eq!((at_m(0.0, 0.0), at_m(0.5, 0.5)), (Some(-1.0), Some(5.0)));
        assert_eq!([at_m(1.5, 0.5), at_m(-0.1, 0.5), at_m(0.5, 1.1)], [None; 3]);
        assert_eq!(at_m(f64::NAN, 0.5), None);
    }

    #[test]
    fn another_frame_sees_the_same_place() {
        let (own, other) = (
            Frame::new(hill().origin),
            Frame::new(LatLon::new(52.05, 5.1)),
        );
        let at = other.to_local(own.to_wgs84((15.0, -6.0).into()));
        let Point { x, y } = hill().placed_in(other).place(at);
        assert!((x - 1.5).hypot(y - 0.7) < 1e-4, "{x}, {y}");
    }

    #[test]
    fn it_is_stored_exactly_and_damage_is_refused() {
        let text = serde_json::to_string(&hill()).unwrap();
        assert_eq!(serde_json::from_str::<Terrain>(&text).unwrap(), hill());
        for damaged in ["400", "400 x x", "4e2 x", "2000000 x"] {
            assert!(serde_json::from_str::<Terrain>(&text.replace("400 x", damaged)).is_err());
        }
        let frame = Frame::new(hill().origin);
        let lowest = Some(Heights::new(2, [0.0; 4]));
        assert!(hill().check(frame).is_ok());
        assert!(Terrain { lowest, ..hill() }.check(frame).is_err());
        assert!(
            Terrain {
                cell_m: -1.0,
                ..hill()
            }
            .check(frame)
            .is_err()
        );
    }
}
