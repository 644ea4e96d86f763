//! The way between two places of low work: at the work's height, at the transit height round the
//! obstacles, or over them, whichever is quickest.

use std::sync::Arc;

use super::detour::{Detour, quickest_way};
use crate::geometry::{Airspace, Leg, Levels, Point};
use crate::vehicle::FlightModel;

#[derive(Clone, Debug)]
pub struct Crossing {
    /// Between its two ends.
    pub corners: Arc<[Point]>,
    /// How far above the work all of it is flown.
    pub lift_m: f64,
}

/// None if even the `top` airspace has no way. `work` counts the corners looked at.
pub fn quickest_crossing(
    line: &Leg,
    may_stay_low: bool,
    (top, levels): (&Airspace, &Levels),
    model: &FlightModel,
    work: &mut usize,
) -> Option<Crossing> {
    let mut best: Option<(f64, Crossing)> = None;
    let low = may_stay_low.then(|| levels.low.joining(line)).flatten();
    let lifted = levels.lifted.iter().filter_map(|level| level.joining(line));
    let lifted = lifted.chain([top]).map(|airspace| (airspace, false));
    let least_lifted_s = time_s(&[line.from, line.to], levels.transit_lift_m, model);
    for (airspace, is_low) in low.map(|it| (it, true)).into_iter().chain(lifted) {
        if best.as_ref().is_some_and(|best| best.0 <= least_lifted_s) {
            break;
        }
        let cornering = if is_low { model } else { model.lifted() };
        let Some(corners) = quickest_way(line.from, line.to, airspace, cornering, work) else {
            continue;
        };
        let points = [&[line.from], &corners[..], &[line.to]].concat();
        let legs = points.array_windows().filter(|_| !is_low);
        let lifts_m = legs.map(|&[from, to]| levels.lift_m(&Leg::new(from, to)));
        let lift_m = lifts_m.fold(0.0, f64::max);
        let own_s = time_s(&points, lift_m, model);
        let is_last = !is_low && corners.is_empty();
        if best.as_ref().is_none_or(|best| own_s < best.0) {
            let corners = corners.into();
            best = Some((own_s, Crossing { corners, lift_m }));
        }
        if is_last {
            break;
        }
    }
    best.map(|(_, crossing)| crossing)
}

/// Without the corners at its two ends.
fn time_s(points: &[Point], lift_m: f64, model: &FlightModel) -> f64 {
    let (model, climbs_s) = match lift_m > 0.0 {
        true => (model.lifted(), model.lifted().lift_s(lift_m)),
        false => (model, 0.0),
    };
    let flight = Detour::along(points, model).map(|it| it.inner);
    climbs_s + flight.map_or(0.0, |it| model.cruise_s(it.length_m) + it.corners_s)
}
