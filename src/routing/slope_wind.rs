//! What slopes and wind add to a straight flight, one way and the other.

use super::Cost;
use super::hills::{Hills, ProfileSlice};
use crate::geometry::{Axes, Leg, Point, ProfilePoint, heading_rad};
use crate::vehicle::{Course, FlightModel, Segment};

/// A slower leg takes an item to set its speed, and every other time one to set it back.
const ITEMS_PER_PACE: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub struct SlopeWindCost {
    /// Beyond the time at cruise speed.
    pub slowed_s: f64,
    /// The endurance that it takes beyond its time.
    pub drained_s: f64,
}

/// The part of a leg's cost that level flight in still air would not have.
pub fn toll(leg: &Leg, is_work: bool, hills: Option<&Hills>, model: &FlightModel) -> Cost {
    let length_m = leg.length_m();
    let whole = |profile| ProfileSlice {
        profile,
        range_m: [0.0, length_m],
        is_reversed: false,
    };
    let (level, own);
    let borrowed = match hills {
        _ if length_m == 0.0 || hills.is_none() && !model.is_in_wind() => return Cost::default(),
        Some(hills) if is_work => hills.under(leg),
        Some(hills) => {
            own = hills.band.sketch(leg, false);
            whole(&own[..])
        }
        None => {
            level = [0.0, length_m].map(|along_m| ProfilePoint {
                along_m,
                height_m: 0.0,
            });
            whole(&level[..])
        }
    };
    if borrowed.is_reversed {
        along(&leg.reversed(), &borrowed, model).reversed()
    } else {
        along(leg, &borrowed, model)
    }
}

/// What they add to each metre of lanes that are flown to and fro in this direction.
pub fn slowing_s_per_m(axes: Axes, hills: Option<&Hills>, model: &FlightModel) -> f64 {
    let per_m = |lane: &Leg| {
        let [ahead, back] = toll(lane, true, hills, model).tolls;
        (ahead.slowed_s + back.slowed_s) / 2.0 / lane.length_m()
    };
    match hills {
        Some(hills) => hills.mean_along(heading_rad(axes.along), per_m),
        None if model.is_in_wind() => per_m(&Leg::new(Point::zero(), axes.along)),
        None => 0.0,
    }
}

fn along(leg: &Leg, borrowed: &ProfileSlice, model: &FlightModel) -> Cost {
    let (ahead, [from_m, to_m]) = (leg.axes().along, borrowed.range_m);
    let first = (borrowed.profile).partition_point(|point| point.along_m <= from_m);
    let slopes = borrowed.profile[first.saturating_sub(1)..].array_windows();
    let (mut cost, mut last) = (Cost::default(), None::<Course>);
    for [start, end] in slopes.take_while(|[start, _]| start.along_m < to_m) {
        let length_m = end.along_m - start.along_m;
        let course = Course {
            step: ahead * length_m,
            rise_m: end.height_m - start.height_m,
        };
        let share = (end.along_m.min(to_m) - start.along_m.max(from_m)) / length_m;
        let mut is_slowed = false;
        for (toll, course) in cost.tolls.iter_mut().zip([course, course.reversed()]) {
            let time_s = model.time_s(Segment::Transit(course));
            let slowed_s = time_s - model.cruise_s(length_m);
            is_slowed |= slowed_s > 1e-6;
            toll.slowed_s += share * slowed_s;
            if model.vehicle.endurance_s > 0.0 {
                toll.drained_s += share * model.extra_drain_s(course, time_s);
            }
        }
        if is_slowed && model.vehicle.autopilot.is_told_its_pace(model.has_pump) {
            cost.items += share * ITEMS_PER_PACE;
        }
        if let Some(before) = last.replace(course) {
            cost.tolls[0].slowed_s += model.turn_s(model.bend(before, course));
            cost.tolls[1].slowed_s +=
                model.turn_s(model.bend(course.reversed(), before.reversed()));
            cost.items += 1.0;
        }
    }
    cost
}
