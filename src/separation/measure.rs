//! How well finished timelines keep apart, in space and in time.

use super::reservation::{Owner, Reservation, Segment};
use crate::geometry::Cylinder;
use crate::trajectory::{TimedPoint, Timelines};

/// A longer margin is given as this.
const LONGEST_MARGIN_S: f64 = 3600.0;

/// The least horizontal distance between any two UAVs that are airborne and not vertically separated.
pub fn closest_approach_m(timelines: &Timelines, minimum: Cylinder) -> Option<f64> {
    let sorties = reservations(timelines, minimum);
    let mut closest_m = f64::INFINITY;
    for (own, other) in pairs(&sorties).filter(|(own, other)| own.may_meet(other, [0.0; 2])) {
        for segment in &own.segments {
            let near = other.near(segment, segment.stretch.times_s, closest_m);
            closest_m = near
                .filter_map(|(_, near)| segment.stretch.nearest_m(&near.stretch, minimum.height_m))
                .fold(closest_m, f64::min);
        }
    }
    closest_m.is_finite().then_some(closest_m)
}

/// How far off its time any UAV may be against another before they come too close.
pub fn timing_margin_s(timelines: &Timelines, minimum: Cylinder) -> f64 {
    least_margin_s(pairs(&reservations(timelines, minimum)), minimum)
}

/// How far off its time a fixed path may be against the fleet, less its own `uav`, before they come too close.
pub fn margin_to_path_s(
    uav: Option<usize>,
    path: &[TimedPoint],
    timelines: &Timelines,
    minimum: Cylinder,
) -> f64 {
    let way = Reservation::of_timeline(Owner::Lost(uav), path, 0.0, minimum);
    let sorties = reservations(timelines, minimum);
    least_margin_s(sorties.iter().map(|sortie| (&way, sortie)), minimum)
}

fn least_margin_s<'r>(
    pairs: impl Iterator<Item = (&'r Reservation, &'r Reservation)>,
    minimum: Cylinder,
) -> f64 {
    let mut margin_s = LONGEST_MARGIN_S;
    for (own, other) in pairs {
        if !own.may_meet(other, [-margin_s, margin_s]) {
            continue;
        }
        for segment @ Segment { stretch, .. } in &own.segments {
            let times_s = [stretch.times_s[0] - margin_s, stretch.times_s[1] + margin_s];
            margin_s = (other.near(segment, times_s, minimum.radius_m))
                .filter_map(|(_, near)| stretch.lags_s(&near.stretch, minimum))
                .map(|[least_s, most_s]| least_s.max(-most_s).max(0.0))
                .fold(margin_s, f64::min);
        }
    }
    margin_s
}

fn reservations(timelines: &Timelines, minimum: Cylinder) -> Vec<Reservation> {
    let by_uav = timelines.iter().enumerate().flat_map(|(uav, sorties)| {
        (sorties.iter()).map(move |it| Reservation::of_timeline(Owner::Uav(uav), it, 0.0, minimum))
    });
    by_uav.collect()
}

fn pairs(sorties: &[Reservation]) -> impl Iterator<Item = (&Reservation, &Reservation)> {
    let all = sorties.iter().enumerate();
    all.flat_map(|(index, own)| sorties[..index].iter().map(move |other| (own, other)))
}
