//! What slopes and wind add to a straight flight, in both of its directions.

use super::Cost;
use super::hills::{Hills, ProfileSlice};
use crate::geometry::{Axes, Leg, Point, ProfilePoint, heading_rad};
use crate::vehicle::{Course, FlightModel, Segment};

/// A slower leg has its speed set, and every other time set back.
const CHANGES_PER_SLOW_LEG: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub struct SlopeWindCost {
    /// Beyond the time at cruise speed.
    pub slowed_s: f64,
    /// The endurance that it takes beyond its time.
    pub drained_s: f64,
}

#[inline]
pub fn has_slope_or_wind(hills: Option<&Hills>, model: &FlightModel) -> bool {
    hills.is_some() || model.is_in_wind()
}

/// The part of a leg's cost that level flight in still air would not have.
pub fn slope_wind_cost(
    leg: &Leg,
    is_work: bool,
    hills: Option<&Hills>,
    model: &FlightModel,
) -> Cost {
    let length_m = leg.length_m();
    let whole = |profile| ProfileSlice {
        profile,
        range_m: [0.0, length_m],
        is_reversed: false,
    };
    let (level, own);
    let slice = match hills {
        _ if length_m == 0.0 || !has_slope_or_wind(hills, model) => return Cost::default(),
        Some(hills) if is_work => hills.under(leg),
        Some(hills) => {
            own = hills.across(leg);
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
    if slice.is_reversed {
        along(&leg.reversed(), &slice, model).reversed()
    } else {
        along(leg, &slice, model)
    }
}

/// What slopes and wind add to each metre of lanes that are flown to and fro in this direction.
pub fn slowing_s_per_m(axes: Axes, hills: Option<&Hills>, model: &FlightModel) -> f64 {
    let per_m = |lane: &Leg| {
        let [ahead, back] = slope_wind_cost(lane, true, hills, model).slope_wind;
        (ahead.slowed_s + back.slowed_s) / 2.0 / lane.length_m()
    };
    match hills {
        Some(hills) => hills.mean_along(heading_rad(axes.along), per_m),
        None if model.is_in_wind() => per_m(&Leg::new(Point::zero(), axes.along)),
        None => 0.0,
    }
}

/// Sums over the slopes of the profile, each by the share of it that the leg covers.
fn along(leg: &Leg, slice: &ProfileSlice, model: &FlightModel) -> Cost {
    let ahead = leg.axes().along;
    let [from_m, to_m] = slice.range_m;
    let first = (slice.profile).partition_point(|point| point.along_m <= from_m);
    let slopes = slice.profile[first.saturating_sub(1)..].array_windows();
    let mut cost = Cost::default();
    let mut last: Option<Course> = None;
    for [start, end] in slopes.take_while(|[start, _]| start.along_m < to_m) {
        let length_m = end.along_m - start.along_m;
        let course = Course {
            step: ahead * length_m,
            rise_m: end.height_m - start.height_m,
        };
        let share = (end.along_m.min(to_m) - start.along_m.max(from_m)) / length_m;
        let mut is_slowed = false;
        for (added, course) in cost.slope_wind.iter_mut().zip([course, course.reversed()]) {
            let time_s = model.time_s(Segment::Transit(course));
            let slowed_s = time_s - model.cruise_s(length_m);
            is_slowed |= slowed_s > 1e-6;
            added.slowed_s += share * slowed_s;
            if model.vehicle.battery_s().is_some() {
                added.drained_s += share * model.extra_drain_s(course, time_s);
            }
        }
        if is_slowed {
            cost.items += share * CHANGES_PER_SLOW_LEG * model.items.per_speed_change;
        }
        if let Some(before) = last.replace(course) {
            cost.slope_wind[0].slowed_s += model.turn_s(model.bend(before, course));
            cost.slope_wind[1].slowed_s +=
                model.turn_s(model.bend(course.reversed(), before.reversed()));
            cost.items += model.items.per_corner;
        }
    }
    cost
}
