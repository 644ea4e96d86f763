//! The part of a rate map that lies on a job's field. A plan holds it, so a replan needs no file.

use serde::{Deserialize, Serialize};

use super::{Frame, LatLon, Point};
use crate::Result;
use crate::error::refuse;
use crate::limits::MAX_RADIUS_M;

/// Rates in thin rows that run east, so that its size does not depend on how the file drew its zones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Prescription {
    /// The origin of the frame that the rows are in.
    pub origin: LatLon,
    /// The first row's southern edge.
    pub south_m: f64,
    pub row_m: f64,
    /// From south to north.
    #[serde(with = "rows_as_text")]
    pub rows: Vec<Vec<RateChange>>,
}

/// From this many decimetres east on, this many litres a hectare. A row starts at 0, as does what the file leaves out.
pub type RateChange = (i32, f32);

impl Prescription {
    /// Checks one that was stored. Its rows are checked as they are read.
    pub fn check(&self, frame: Frame) -> Result<()> {
        let is_sound = self.origin.is_on_earth()
            && frame.distance_m(self.origin) < 2.0 * MAX_RADIUS_M
            && self.south_m.abs() < 3.0 * MAX_RADIUS_M
            && self.row_m >= 0.01
            && self.row_m * (self.rows.len().max(1) as f64) < 6.0 * MAX_RADIUS_M;
        if !is_sound {
            refuse!(File, "the stored prescription is damaged");
        }
        Ok(())
    }

    /// For a point in its own frame.
    pub fn rate_l_ha(&self, at: Point) -> f64 {
        let number = (at.y - self.south_m) / self.row_m;
        let row = self.rows.get(number as usize).filter(|_| number >= 0.0);
        let row = row.map_or(&[][..], Vec::as_slice);
        let passed = row.partition_point(|change| f64::from(change.0) <= at.x * 10.0);
        row[..passed].last().map_or(0.0, |change| change.1.into())
    }

    pub fn top_rate_l_ha(&self) -> f64 {
        let rates = self.rows.iter().flatten().map(|change| change.1);
        rates.fold(0.0, f32::max).into()
    }
}

/// Each row as text: `decimetres:rate` for each change, or `=` for the row before. That keeps a
/// plan short.
mod rows_as_text {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::RateChange;
    use crate::limits::{MAX_RATE_CHANGES, MAX_RATE_L_HA};

    type Rows = Vec<Vec<RateChange>>;

    pub fn serialize<S: Serializer>(rows: &Rows, target: S) -> Result<S::Ok, S::Error> {
        target.collect_seq(rows.iter().enumerate().map(|(index, row)| {
            if rows[..index].last() == Some(row) {
                return "=".to_owned();
            }
            let changes = row
                .iter()
                .map(|(east_dm, rate)| format!("{east_dm}:{rate}"));
            changes.collect::<Vec<_>>().join(" ")
        }))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(source: D) -> Result<Rows, D::Error> {
        let (mut rows, mut changes) = (Rows::new(), 0);
        for text in Vec::<String>::deserialize(source)? {
            let row = match text.as_str() {
                "=" => rows.last().cloned(),
                _ => text.split_whitespace().map(change).collect(),
            };
            changes += row.as_ref().map_or(0, Vec::len);
            let row =
                row.filter(|row| changes <= MAX_RATE_CHANGES && row.is_sorted_by_key(|own| own.0));
            rows.push(row.ok_or_else(|| D::Error::custom("a row of the prescription is damaged"))?);
        }
        Ok(rows)
    }

    fn change(text: &str) -> Option<RateChange> {
        let (east_dm, rate) = text.split_once(':')?;
        let rate =
            (rate.parse().ok()).filter(|rate| (0.0..=MAX_RATE_L_HA as f32).contains(rate))?;
        Some((east_dm.parse().ok()?, rate))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn strips() -> Prescription {
        let row = vec![(-100, 20.0), (55, 12.345), (100, 0.0)];
        Prescription {
            origin: LatLon::new(52.0, 5.0),
            south_m: -1.0,
            row_m: 0.5,
            rows: vec![row.clone(), row, Vec::new()],
        }
    }

    #[test]
    fn a_rate_holds_from_its_change_to_the_next_and_is_zero_elsewhere() {
        let rate = |x, y| strips().rate_l_ha(Point { x, y }) as f32;
        assert_eq!(
            [-10.1, -10.0, 5.4, 5.5, 10.0].map(|x| rate(x, -0.9)),
            [0.0, 20.0, 20.0, 12.345, 0.0]
        );
        assert_eq!(
            [-1.1, -0.1, 0.1, 9.0].map(|y| rate(0.0, y)),
            [0.0, 20.0, 0.0, 0.0]
        );
        assert_eq!(strips().top_rate_l_ha(), 20.0);
    }

    #[test]
    fn it_is_stored_exactly_and_damage_is_refused() {
        let text = serde_json::to_string(&strips()).unwrap();
        assert!(
            text.contains(r#"["-100:20 55:12.345 100:0","=",""]"#),
            "{text}"
        );
        assert_eq!(
            serde_json::from_str::<Prescription>(&text).unwrap(),
            strips()
        );
        for damaged in ["55:-1", "55:NaN", "55:1e9", "555:1", "55"] {
            assert!(
                serde_json::from_str::<Prescription>(&text.replace("55:12.345", damaged)).is_err()
            );
        }
        let frame = Frame::new(strips().origin);
        assert!(strips().check(frame).is_ok());
        assert!(
            Prescription {
                row_m: 0.0,
                ..strips()
            }
            .check(frame)
            .is_err()
        );
        assert!(strips().check(Frame::new(LatLon::new(5.0, 52.0))).is_err());
    }
}
