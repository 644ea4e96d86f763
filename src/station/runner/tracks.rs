//! Where the UAVs have been, for the map of what was flown. A mission of any length fits.

use std::collections::BTreeMap;

use geo::{LineString, Simplify};

use crate::LatLon;
use crate::geometry::{Frame, distance_m};
use crate::limits::MAX_RADIUS_M;

const SHORTEST_STEP_M: f64 = 2.0;
const MOST_POINTS: usize = 2000;

#[derive(Default)]
pub struct Tracks {
    frame: Option<Frame>,
    lines: BTreeMap<String, LineString>,
}

impl Tracks {
    pub fn extend(&mut self, origin: LatLon, id: String, position: LatLon) {
        let frame = self.frame.get_or_insert_with(|| Frame::new(origin));
        let is_near = frame.distance_m(position) < MAX_RADIUS_M;
        let point = frame.to_local(position);
        let line = self.lines.entry(id).or_insert_with(LineString::empty);
        let has_moved = |last: &_| distance_m(*last, point) > SHORTEST_STEP_M;
        if is_near && line.0.last().is_none_or(has_moved) {
            line.0.push(point);
        }
        if line.0.len() > MOST_POINTS {
            let mut tolerance_m = SHORTEST_STEP_M / 2.0;
            while line.0.len() > MOST_POINTS / 2 {
                *line = line.simplify(tolerance_m);
                tolerance_m *= 2.0;
            }
        }
    }

    pub fn in_wgs84(&self) -> Vec<(String, Vec<LatLon>)> {
        let Some(frame) = self.frame else {
            return Vec::new();
        };
        let positions = |line: &LineString| line.coords().map(|&at| frame.to_wgs84(at)).collect();
        let track = |(id, line): (&String, _)| (id.clone(), positions(line));
        self.lines.iter().map(track).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_track_stays_short_and_keeps_its_ends() {
        let origin = LatLon::new(52.0, 5.0);
        let mut random = fastrand::Rng::with_seed(1);
        let mut tracks = Tracks::default();
        let last = LatLon::new(52.1, 5.0);
        let wandering = (0..10 * MOST_POINTS)
            .map(|step| LatLon::new(52.0 + step as f64 * 4e-6, 5.0 + random.f64() * 1e-3));
        let without_fix = [LatLon::new(0.0, 0.0), LatLon::new(f64::NAN, f64::NAN)];
        for position in [origin]
            .into_iter()
            .chain(wandering)
            .chain([last])
            .chain(without_fix)
        {
            tracks.extend(origin, "uav1".into(), position);
        }
        let (_, track) = &tracks.in_wgs84()[0];
        assert!(track.len() <= MOST_POINTS);
        assert_eq!((track.first(), track.last()), (Some(&origin), Some(&last)));
    }
}
