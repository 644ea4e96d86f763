//! Prices a link whose segments differ in height and speed, as its timeline will.

use super::LinkSegment;
use crate::geometry::Leg;
use crate::routing::{Cost, Pose, TOUCHING_M};
use crate::vehicle::{Corner, FlightModel, Pace, Segment};

/// The cost over level ground in still air, with the corners at both ends. `slowed_mps` is of the legs at those ends.
pub fn level_cost(
    poses: [Pose; 2],
    slowed_mps: [Option<f64>; 2],
    segments: &[LinkSegment],
    model: &FlightModel,
) -> Cost {
    let [from, to] = poses;
    let leg_ends = poses.iter().filter(|it| it.track.is_some()).count() as f64;
    let mut meter = Meter {
        model,
        last: Stretch::new(from, 0.0, slowed_mps[0], model),
        cost: Cost::default(),
    };
    let mut at = from.at;
    let mut count = 0.0_f64;
    for segment in segments {
        let leg = Leg::new(std::mem::replace(&mut at, segment.to), segment.to);
        let pose = Pose::entering(&leg);
        meter.cost.length_m += pose.leg_m();
        if pose.leg_m() >= TOUCHING_M {
            let stretch = Stretch::new(pose, segment.kind.lift_m(), segment.slowed_mps, model);
            meter.turn_into(stretch);
            meter.cost.corners_s += pose.leg_m() / stretch.speed_mps - model.cruise_s(pose.leg_m());
            count += 1.0;
        }
    }
    meter.turn_into(Stretch::new(to, 0.0, slowed_mps[1], model));
    meter.cost.items +=
        leg_ends * model.items.per_leg_end + (count - 1.0).max(0.0) * model.items.per_corner;
    meter.cost
}

/// A straight flight at one height and speed, or a hover.
#[derive(Clone, Copy)]
struct Stretch<'m> {
    pose: Pose,
    lift_m: f64,
    model: &'m FlightModel,
    pace: Pace,
    speed_mps: f64,
}

impl<'m> Stretch<'m> {
    fn new(pose: Pose, lift_m: f64, slowed_mps: Option<f64>, model: &'m FlightModel) -> Self {
        let is_low = lift_m == 0.0 && pose.track.is_some();
        let model = if is_low { model } else { model.lifted() };
        let pace = Pace::FREE.limited(slowed_mps);
        Self {
            pose,
            lift_m,
            model,
            pace,
            speed_mps: pace.speed_mps.min(model.vehicle.speed_mps),
        }
    }
}

/// Sums the corners and climbs between stretches.
struct Meter<'m> {
    model: &'m FlightModel,
    last: Stretch<'m>,
    cost: Cost,
}

impl<'m> Meter<'m> {
    fn turn_into(&mut self, next: Stretch<'m>) {
        let last = std::mem::replace(&mut self.last, next);
        let corner = Corner {
            paces: [last.pace, next.pace],
            ..last.pose.corner(next.pose)
        };
        let rise_m = next.lift_m - last.lift_m;
        // The vehicle stops to climb and to descend, unless it hovers there in any case.
        let stops = rise_m != 0.0 && last.pose.track.and(next.pose.track).is_some();
        let kind = if stops {
            Segment::LayerChange
        } else {
            Segment::Turn
        };
        self.cost.corners_s += next.model.time_s(kind(corner));
        if rise_m != 0.0 {
            self.cost.corners_s += self.model.climb_s(rise_m);
            self.cost.items += self.model.items.per_corner;
        }
        if last.speed_mps != next.speed_mps {
            self.cost.items += self.model.items.per_speed_change;
        }
    }
}
