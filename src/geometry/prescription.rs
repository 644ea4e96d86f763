//! The part of a rate map that lies on a job's field. A plan holds it, so a replan needs no file.

use serde::{Deserialize, Serialize};

use super::{LatLon, Point};

/// Rates in thin rows that run east, so that its size does not depend on how the file drew its zones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Prescription {
    /// The origin of the frame that the rows are in.
    pub origin: LatLon,
    /// The first row's southern edge.
    pub south_m: f64,
    pub row_m: f64,
    /// From south to north.
    pub rows: Vec<Vec<RateChange>>,
}

/// From this many decimetres east on, this many litres a hectare. A row starts at 0, as does what the file leaves out.
pub type RateChange = (i32, f32);

impl Prescription {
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
