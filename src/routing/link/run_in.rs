//! The link for low work at a steady speed. The vehicle runs straight on to slow down, follows a
//! polyline, and runs straight in to gather speed. Where it leaves the field it climbs to a transit height.

use super::detour::Detour;
use super::{LinkKind, LinkModel, LinkSegment, Polyline};
use crate::geometry::{Axes, GroundEdges, Leg, PARALLEL_SINE, distance_m, turn_rad};
use crate::routing::slope_wind::slope_wind_cost;
use crate::routing::{Cost, Pose};
use crate::vehicle::{Corner, FlightModel, Segment};

/// Points this near to a line are on it.
const IN_LINE_M: f64 = 0.05;
/// Two legs in line that are nearer than this are flown as one: a waypoint between would be a stop.
const NO_GAP_M: f64 = 0.3;

#[derive(Clone)]
pub struct RunIn<'a> {
    /// The way from the end of the run-out to the start of the run-in.
    pub middle: Polyline<'a>,
    pub field_edges: &'a GroundEdges,
    /// The transit height above the work's.
    pub lift_m: f64,
}

struct Shape {
    /// The ends of the middle part.
    from: Pose,
    to: Pose,
    /// The two legs are in line, so the vehicle keeps its speed and needs no run-in.
    is_straight_on: bool,
    /// Whether the middle part is at the transit height.
    is_lifted: bool,
}

impl LinkModel for RunIn<'_> {
    fn most_added_s(&self, model: &FlightModel) -> f64 {
        model.lifted().lift_s(self.lift_m) + 2.0 * model.reversal_s()
    }

    fn estimate(&self, from: Pose, to: Pose, model: &FlightModel) -> Cost {
        let shape = self.shape(from, to, model.run_in_m, false);
        let mut middle = self
            .middle
            .estimate(shape.from, shape.to, shape.middle_model(model));
        if shape.is_lifted {
            middle = middle + self.lift_cost(middle.length_m, None, &shape, model);
        }
        middle + shape.run_ins_cost([from, to], model)
    }

    fn cost(&mut self, from: Pose, to: Pose, model: &FlightModel, class: usize) -> Cost {
        let shape = self.shape(from, to, model.run_in_m, true);
        // Lifted and level links are flown at different speeds, and so are cached apart.
        let class = 2 * class + usize::from(shape.is_lifted);
        let middle_model = shape.middle_model(model);
        let mut middle = self.middle.cost(shape.from, shape.to, middle_model, class);
        if shape.is_lifted {
            let detour = self
                .middle
                .detour(shape.from.at, shape.to.at, middle_model, class);
            middle = middle + self.lift_cost(middle.length_m, detour, &shape, model);
        }
        let level = middle + shape.run_ins_cost([from, to], model);
        let runs = [
            Leg::new(from.at, shape.from.at),
            Leg::new(shape.to.at, to.at),
        ];
        runs.iter().fold(level, |sum, run| {
            sum + slope_wind_cost(run, true, self.middle.hills, model)
        })
    }

    fn path(&self, from: Pose, to: Pose, model: &FlightModel) -> Option<Vec<LinkSegment>> {
        let shape = self.shape(from, to, model.run_in_m, true);
        let run = |pose: Pose| LinkSegment {
            to: pose.at,
            kind: LinkKind::RunIn,
        };
        if shape.is_straight_on && model.run_in_m > 0.0 {
            let has_gap = distance_m(from.at, to.at) >= NO_GAP_M;
            return Some(Vec::from_iter(has_gap.then(|| run(to))));
        }
        let mut middle = self
            .middle
            .path(shape.from, shape.to, shape.middle_model(model))?;
        for segment in middle.iter_mut().filter(|_| shape.is_lifted) {
            segment.kind = LinkKind::Transit {
                lift_m: self.lift_m,
            };
        }
        Some([vec![run(shape.from)], middle, vec![run(to)]].concat())
    }
}

impl RunIn<'_> {
    pub(super) fn search_work(&self) -> usize {
        self.middle.search_work()
    }

    pub(super) fn is_seamless(
        &mut self,
        leg: &Leg,
        next: &Leg,
        model: &FlightModel,
        class: usize,
    ) -> bool {
        self.middle.is_seamless(leg, next, model, 2 * class)
    }

    /// Obstacles and the field's edge count only if `is_exact`.
    fn shape(&self, from: Pose, to: Pose, run_in_m: f64, is_exact: bool) -> Shape {
        let leaves_field = is_exact && self.field_edges.are_crossed_by(&Leg::new(from.at, to.at));
        let tracks = from.track.zip(to.track);
        let is_straight_on = tracks.is_some_and(|(before, after)| {
            let gap = Axes::new(before.heading_rad).to_turned(to.at - from.at);
            turn_rad(before.heading_rad, after.heading_rad) < PARALLEL_SINE
                && gap.y.abs() < IN_LINE_M
                && gap.x > -IN_LINE_M
                && (!leaves_field || gap.x < 2.0 * run_in_m)
                && (!is_exact || self.middle.airspace.is_clear(from.at, to.at))
        });
        let moved = |pose: Pose, ahead_m: f64| match pose.track {
            Some(track) if run_in_m > 0.0 && !is_straight_on => {
                let at = pose.at + Axes::new(track.heading_rad).along * ahead_m;
                Pose::moving(at, track.heading_rad, run_in_m)
            }
            _ => pose,
        };
        Shape {
            from: moved(from, run_in_m),
            to: moved(to, -run_in_m),
            is_straight_on,
            is_lifted: self.lift_m > 0.0 && !is_straight_on && (leaves_field || tracks.is_none()),
        }
    }

    /// What flying a middle part of this length at the transit height adds to its cost.
    fn lift_cost(
        &self,
        length_m: f64,
        detour: Option<Detour>,
        shape: &Shape,
        model: &FlightModel,
    ) -> Cost {
        let lifted = model.lifted();
        let straight = Pose::entering(&Leg::new(shape.from.at, shape.to.at));
        let (first, last) = detour.map_or((straight, straight), |it| (it.first, it.last));
        // The vehicle stops to climb and to descend, unless it hovers there in any case.
        let stop_s = |end: Pose, corner: Corner, next_model: &FlightModel| match end.track {
            Some(_) => next_model.time_s(Segment::LayerChange(corner)) - lifted.turn_s(corner),
            None => 0.0,
        };
        let stops_s = stop_s(shape.from, shape.from.corner(first), lifted)
            + stop_s(shape.to, last.corner(shape.to), model);
        let climbs_s = model.climb_s(self.lift_m) + model.climb_s(-self.lift_m);
        // A length is timed at the work's speed, which the transit may exceed.
        let saved_s = model.cruise_s(length_m) - lifted.cruise_s(length_m);
        let speed_items = if saved_s > 0.0 {
            model.items.per_speed_change
        } else {
            0.0
        };
        Cost {
            corners_s: stops_s + climbs_s - saved_s,
            items: 2.0 * (model.items.per_corner + speed_items),
            ..Cost::default()
        }
    }
}

impl Shape {
    fn run_ins_cost(&self, ends: [Pose; 2], model: &FlightModel) -> Cost {
        let mut cost = Cost::default();
        for (end, run) in ends.into_iter().zip([self.from, self.to]) {
            if end.at != run.at {
                cost.length_m += run.leg_m();
                cost.corners_s += model.turn_s(end.corner(run));
                cost.items += model.items.per_corner;
            }
        }
        cost
    }

    fn middle_model<'m>(&self, model: &'m FlightModel) -> &'m FlightModel {
        if self.is_lifted {
            model.lifted()
        } else {
            model
        }
    }
}
