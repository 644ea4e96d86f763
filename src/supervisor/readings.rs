//! What the vehicles measure as they work, such as the crop's flow, by place and swath.

use serde::{Deserialize, Serialize};

use super::mission::Mission;
use crate::geometry::LatLon;

/// A piece of a swath is as long as it is wide, or else about this long.
const SHORTEST_PIECE_M: f64 = 8.0;
/// Even with the largest fleet, the piece that a vehicle is on is among this many of the latest.
const OPEN_PIECES: usize = 256;

/// The mean of the readings on one piece of a swath.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SwathReading {
    pub uav: String,
    pub from: LatLon,
    pub to: LatLon,
    pub width_m: f64,
    pub mean: f64,
    pub count: u32,
}

impl Mission {
    pub fn readings(&self) -> &[SwathReading] {
        &self.readings
    }

    /// Keeps a reading, unless the vehicle is not at work.
    pub(super) fn note_reading(&mut self, id: &str, value: f64) {
        let Some(piece) = self.piece_under(id).filter(|_| value.is_finite()) else {
            return;
        };
        let mut open = self.readings.iter_mut().rev().take(OPEN_PIECES);
        match open.find(|it| (it.from, it.to) == (piece.from, piece.to)) {
            Some(known) => {
                known.count = known.count.saturating_add(1);
                let share = 1.0 / f64::from(known.count);
                known.mean = known.mean * (1.0 - share) + value * share;
            }
            None => self.readings.push(SwathReading {
                mean: value,
                ..piece
            }),
        }
    }

    fn piece_under(&self, id: &str) -> Option<SwathReading> {
        let tracker = self.tracker_of(id).filter(|it| it.is_on_route)?;
        let along_m = tracker.progress.along_m;
        let leg = tracker.matcher.leg_at(along_m).filter(|it| it.is_work)?;
        let width_m = tracker.plan.lane_spacing_m;
        let count = (leg.line.length_m() / width_m.max(SHORTEST_PIECE_M)).ceil();
        let piece_m = leg.line.length_m() / count;
        let index = ((along_m - leg.from_m) / piece_m).floor().min(count - 1.0);
        let place = |index: f64| tracker.frame.to_wgs84(leg.line.at(index * piece_m));
        Some(SwathReading {
            uav: id.into(),
            from: place(index),
            to: place(index + 1.0),
            width_m,
            mean: 0.0,
            count: 1,
        })
    }
}
