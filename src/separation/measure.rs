//! How well finished timelines keep apart, in space and in time.

use super::Stray;
use super::encounter::{Nearby, motions};
use crate::geometry::{Cylinder, Stretch};
use crate::trajectory::Timelines;

/// A longer margin is given as this.
const LONGEST_MARGIN_S: f64 = 3600.0;

/// The least horizontal distance between any two UAVs that are airborne and not vertically separated.
pub fn closest_approach_m(timelines: &Timelines, vertical_m: f64) -> Option<f64> {
    let mut closest_m = None::<f64>;
    each_with_those_before(timelines, |own, others| {
        let near = others.near(own, closest_m.unwrap_or(f64::MAX), [0.0; 2]);
        let passes_m = near.filter_map(|other| own.nearest_m(other, vertical_m));
        closest_m = passes_m.chain(closest_m).reduce(f64::min);
    });
    closest_m
}

/// How far off its time any UAV may be against another before they come too close.
pub fn timing_margin_s(timelines: &Timelines, apart: Cylinder) -> f64 {
    let mut margin_s = LONGEST_MARGIN_S;
    each_with_those_before(timelines, |own, others| {
        let near = others.near(own, apart.radius_m, [-margin_s, margin_s]);
        margin_s = near
            .map(|other| slack_s(own, other, apart))
            .fold(margin_s, f64::min);
    });
    margin_s
}

/// The same between the fleet and a stray.
pub fn margin_to_s(stray: &Stray, timelines: &Timelines, apart: Cylinder) -> f64 {
    let others = (timelines.iter().enumerate()).filter(|(uav, _)| Some(*uav) != stray.uav);
    let fleet = others
        .flat_map(|(_, sorties)| sorties)
        .flat_map(|timeline| motions(timeline));
    let slacks_s = fleet.flat_map(|own| {
        motions(&stray.timeline).map(move |other| slack_s(&own.stretch, &other.stretch, apart))
    });
    slacks_s.fold(LONGEST_MARGIN_S, f64::min)
}

fn slack_s(own: &Stretch, other: &Stretch, apart: Cylinder) -> f64 {
    let lags_s = own.lags_s(other, apart);
    lags_s.map_or(f64::INFINITY, |[least_s, most_s]| {
        least_s.max(-most_s).max(0.0)
    })
}

/// Visits every stretch, with those of the UAVs before its own.
fn each_with_those_before(
    timelines: &Timelines,
    mut visit: impl FnMut(&Stretch, &Nearby<Stretch>),
) {
    let mut others = Nearby::new();
    for (uav, sorties) in timelines.iter().enumerate() {
        let own = || {
            sorties
                .iter()
                .flat_map(|it| motions(it))
                .map(|it| it.stretch)
        };
        own().for_each(|stretch| visit(&stretch, &others));
        if uav + 1 < timelines.len() {
            own().for_each(|stretch| others.insert(&stretch, stretch));
        }
    }
}
