//! How near two timelines come to each other, worked out exactly rather than sampled.

use crate::geometry::{Point, dot};
use crate::trajectory::{TimedPoint, Timelines};

/// UAVs exactly one layer apart are separated.
const LAYER_SLACK_M: f64 = 1e-6;

/// A stay at a point, or the flight from it to the next.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub from_s: f64,
    pub to_s: f64,
    pub stop: usize,
    at: Point,
    alt_m: f64,
    velocity_mps: Point,
    climb_mps: f64,
}

/// The motions that take any time, in order.
pub fn motions(timeline: &[TimedPoint]) -> impl Iterator<Item = Motion> + '_ {
    let stays = timeline
        .iter()
        .map(|timed| Motion::between(timed, timed.arrive_s, timed, timed.depart_s));
    let flights = timeline.windows(2).map(|pair| {
        Some(Motion::between(
            &pair[0],
            pair[0].depart_s,
            &pair[1],
            pair[1].arrive_s,
        ))
    });
    let both = stays
        .zip(flights.chain([None]))
        .flat_map(|(stay, flight)| [Some(stay), flight]);
    both.flatten().filter(|motion| motion.to_s > motion.from_s)
}

impl Motion {
    fn between(from: &TimedPoint, from_s: f64, to: &TimedPoint, to_s: f64) -> Self {
        let (stop, at, alt_m, span_s) = (from.index, from.at, from.alt_m, to_s - from_s);
        Self {
            from_s,
            to_s,
            stop,
            at,
            alt_m,
            velocity_mps: (to.at - at) / span_s,
            climb_mps: (to.alt_m - alt_m) / span_s,
        }
    }

    /// The others' motions that overlap this one in time, each with the least horizontal distance
    /// while the two are less than `vertical_m` above each other.
    pub fn passes<'a>(
        &'a self,
        others: &'a [Motion],
        vertical_m: f64,
    ) -> impl Iterator<Item = (f64, &'a Motion)> {
        let first = others.partition_point(|other| other.to_s <= self.from_s);
        let meanwhile = others[first..]
            .iter()
            .take_while(|other| other.from_s < self.to_s);
        meanwhile.filter_map(move |other| {
            Some((self.nearest_m(other, vertical_m - LAYER_SLACK_M)?, other))
        })
    }

    fn nearest_m(&self, other: &Self, vertical_m: f64) -> Option<f64> {
        let start_s = self.from_s.max(other.from_s);
        let (own_s, other_s) = (start_s - self.from_s, start_s - other.from_s);
        let (mut first_s, mut last_s) = (0.0_f64, self.to_s.min(other.to_s) - start_s);
        let above_m = self.alt_m + self.climb_mps * own_s - other.alt_m - other.climb_mps * other_s;
        let climb_mps = self.climb_mps - other.climb_mps;
        if climb_mps.abs() > 1e-9 {
            let [one_s, two_s] =
                [-vertical_m, vertical_m].map(|limit_m| (limit_m - above_m) / climb_mps);
            (first_s, last_s) = (first_s.max(one_s.min(two_s)), last_s.min(one_s.max(two_s)));
        } else if above_m.abs() >= vertical_m {
            return None;
        }
        (first_s <= last_s).then(|| {
            let apart =
                self.at + self.velocity_mps * own_s - other.at - other.velocity_mps * other_s;
            let closing = self.velocity_mps - other.velocity_mps;
            let when_s =
                (-dot(apart, closing) / dot(closing, closing).max(1e-18)).clamp(first_s, last_s);
            let nearest = apart + closing * when_s;
            dot(nearest, nearest).sqrt()
        })
    }
}

/// The least horizontal distance between any two UAVs that are airborne and not vertically separated.
pub fn closest_approach_m(sorties_by_uav: &Timelines, vertical_m: f64) -> Option<f64> {
    let timelines: Vec<Vec<Motion>> = sorties_by_uav
        .iter()
        .map(|sorties| {
            sorties
                .iter()
                .flat_map(|timeline| motions(timeline))
                .collect()
        })
        .collect();
    let pairs = timelines
        .iter()
        .enumerate()
        .flat_map(|(index, own)| timelines[..index].iter().map(move |others| (own, others)));
    let passes = pairs.flat_map(|(own, others)| {
        own.iter()
            .flat_map(move |motion| motion.passes(others, vertical_m))
    });
    passes.map(|(distance_m, _)| distance_m).reduce(f64::min)
}
