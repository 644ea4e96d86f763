//! The ground's height in the local frame, at a point and under a leg.

use std::sync::Arc;

use super::{Frame, Leg, Placement, Point, Terrain, distance_m};
use crate::Result;
use crate::error::refuse;

/// Between two stations of a section, the ground is within this of a straight line.
pub const SECTION_ERROR_M: f64 = 0.03;
/// Over this length a straight leg is straight on the grid too, to a millimetre.
const STRAIGHT_M: f64 = 250.0;
/// A sketch has a station in each cell, but none closer than this.
const FINEST_SKETCH_M: f64 = 8.0;

#[derive(Clone, Debug)]
pub struct Ground {
    terrain: Arc<Terrain>,
    placement: Placement,
    pub frame: Frame,
}

/// The ground at one place under a leg. The two heights differ where a fine model was pooled.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    pub along_m: f64,
    pub lowest_m: f64,
    pub highest_m: f64,
}

impl Ground {
    pub fn new(terrain: &Arc<Terrain>, frame: Frame) -> Self {
        Self {
            placement: terrain.placed_in(frame),
            terrain: Arc::clone(terrain),
            frame,
        }
    }

    /// Where there is doubt the lowest, so that a home is not taken for higher than it is.
    pub fn height_m(&self, at: Point) -> Option<f64> {
        Some(self.station(self.placement.place(at), 0.0)?.lowest_m)
    }

    /// The same, or a refusal that names the place and what is there.
    pub fn known_height_m(&self, at: Point, what: &str) -> Result<f64> {
        self.height_m(at).map_or_else(|| self.unknown(at, what), Ok)
    }

    /// Stations from end to end, wherever the leg crosses a grid line and as many between as it takes.
    pub fn section(&self, leg: &Leg) -> Result<Vec<Station>> {
        let (length_m, mut stations) = (leg.length_m(), Vec::new());
        let parts = (length_m / STRAIGHT_M).ceil().max(1.0);
        for part in 0..parts as u32 {
            let [from_m, to_m] = [part, part + 1].map(|end| length_m * f64::from(end) / parts);
            let [from, to] = [from_m, to_m].map(|along_m| self.placement.place(leg.at(along_m)));
            let station = |share: f64| {
                let along_m = from_m + (to_m - from_m) * share;
                let known = self.station(from + (to - from) * share, along_m);
                known.map_or_else(|| self.unknown(leg.at(along_m), "a leg"), Ok)
            };
            let mut last = (0.0_f64, station(0.0)?);
            stations.extend((part == 0).then_some(last.1));
            let end = station(1.0)?;
            for share in crossings(from, to) {
                // Within a cell the ground under a straight line is a parabola.
                let (next, middle) = (station(share)?, station(last.0.midpoint(share))?);
                let bulge_m = middle.highest_m - last.1.highest_m.midpoint(next.highest_m);
                let steps = (bulge_m.abs() / SECTION_ERROR_M).sqrt().ceil();
                for step in 1..steps as u32 {
                    stations.push(station(
                        last.0 + (share - last.0) * f64::from(step) / steps,
                    )?);
                }
                stations.push(if share == 1.0 { end } else { next });
                last = (share, next);
            }
        }
        Ok(stations)
    }

    /// Evenly spaced stations, for an estimate. Where there is no height, the nearest along the leg stands in.
    pub fn sketch(&self, leg: &Leg) -> Vec<Station> {
        let [from, to] = [leg.from, leg.to].map(|end| self.placement.place(end));
        let (length_m, cells) = (leg.length_m(), distance_m(from, to));
        let steps = (1.5 * cells)
            .min(length_m / FINEST_SKETCH_M)
            .ceil()
            .max(1.0);
        let shares = (0..=steps as u32).map(|step| f64::from(step) / steps);
        let known = |share: f64| self.station(from + (to - from) * share, length_m * share);
        let mut last = shares.clone().find_map(known).unwrap_or(Station {
            along_m: 0.0,
            lowest_m: 0.0,
            highest_m: 0.0,
        });
        let filled = shares.map(|share| {
            let along_m = length_m * share;
            last = known(share).unwrap_or(Station { along_m, ..last });
            last
        });
        filled.collect()
    }

    #[inline]
    fn station(&self, place: Point, along_m: f64) -> Option<Station> {
        let highest_m = self.terrain.highest.at_m(place)?;
        let lowest = self.terrain.lowest.as_ref();
        Some(Station {
            along_m,
            lowest_m: lowest.map_or(Some(highest_m), |lowest| lowest.at_m(place))?,
            highest_m,
        })
    }

    fn unknown<T>(&self, at: Point, what: &str) -> Result<T> {
        let position = self.frame.to_wgs84(at);
        if self.terrain.highest.holds(self.placement.place(at)) {
            refuse!(
                Infeasible,
                "the elevation model has a gap under {what} at {position}: give one without, or make the gap a no-fly zone"
            );
        }
        refuse!(
            Infeasible,
            "the elevation model does not reach {what} at {position}: give one that does. It is read round the field and the configured homes"
        );
    }
}

/// The shares of a line at which it crosses a column or a row, in order, and then 1.
fn crossings(from: Point, to: Point) -> Vec<f64> {
    let of_axis = |from: f64, to: f64| {
        let lines = from.min(to).ceil() as u32..=from.max(to).floor() as u32;
        lines.map(move |line| (f64::from(line) - from) / (to - from))
    };
    let all = of_axis(from.x, to.x).chain(of_axis(from.y, to.y));
    let mut shares: Vec<f64> = all.filter(|it| (1e-6..1.0 - 1e-6).contains(it)).collect();
    shares.sort_by(f64::total_cmp);
    shares.dedup_by(|next, last| *next - *last < 1e-6);
    shares.push(1.0);
    shares
}
