//! One sortie of a wing as timed steps: take-off, links, lanes and landing.

use super::super::shares::Demand;
use super::super::steps::{SHORTEST_STEP_M, Step, poses_of};
use crate::coverage::Swath;
use crate::geometry::{Arc, Curve, Point, Pose2, distance_m};
use crate::vehicle::Wing;

/// A mission has a corner for each this much of a turn, or less. ArduPlane cuts a sharper one too late.
const SHARPEST_CORNER_RAD: f64 = 1.7;
/// A turn by less needs no corner.
const SLIGHTEST_CORNER_RAD: f64 = 1e-3;
/// Home, the gimbal, the camera's reset or the take-off, the speed, and the landing.
const FIXED_ITEMS: f64 = 5.0;

#[derive(Clone)]
pub struct Flight {
    wing: Wing,
    altitude_m: f64,
    /// Never empty.
    pub steps: Vec<Step>,
    items: f64,
}

/// Where the run-in to a swath begins.
pub fn entry(swath: &Swath, wing: &Wing) -> Pose2 {
    let line = swath.line();
    let along = line.axes().along;
    Pose2::new(line.from, along).ahead(-wing.run_in_m(along))
}

/// Where the run-out from it ends.
pub fn exit(swath: &Swath, wing: &Wing) -> Pose2 {
    let line = swath.line();
    let along = line.axes().along;
    Pose2::new(line.to, along).ahead(wing.run_out_m(along))
}

impl Flight {
    pub fn airborne(pose: Pose2, wing: Wing, altitude_m: f64) -> Self {
        Self {
            wing,
            altitude_m,
            steps: vec![Step {
                alt_m: altitude_m,
                ..Step::at(pose)
            }],
            items: FIXED_ITEMS,
        }
    }

    /// From the pad on its heading, to the end of the straight climb.
    pub fn taking_off(pad: Pose2, wing: Wing, altitude_m: f64) -> Self {
        let mut flight = Self::airborne(pad, wing, altitude_m);
        (flight.steps[0].alt_m, flight.steps[0].is_at_home) = (0.0, true);
        for (index, gate) in wing.takeoff(pad.along, altitude_m).into_iter().enumerate() {
            let step = flight.go(pad.ahead(gate.from_pad_m), gate.added_s);
            step.alt_m = gate.height_m;
            step.shapes_turn = index > 0;
        }
        flight
    }

    pub fn end(&self) -> Pose2 {
        self.steps[self.steps.len() - 1].pose
    }

    pub fn demand(&self) -> Demand {
        Demand {
            time_s: self.steps[self.steps.len() - 1].arrive_s,
            items: self.items,
            work_m: 0.0,
        }
    }

    /// Only its last step, for trying out what may follow.
    pub fn tip(&self) -> Self {
        Self {
            steps: self.steps[self.steps.len() - 1..].to_vec(),
            ..*self
        }
    }

    /// Goes on as the tip has.
    pub fn extend(&mut self, tip: Self) {
        self.steps.pop();
        self.steps.extend(tip.steps);
        self.items = tip.items;
    }

    pub fn follow(&mut self, link: &Curve) {
        for arc in &link.0 {
            let corners = (arc.turn_rad().abs() / SHARPEST_CORNER_RAD).ceil().max(1.0);
            let part_m = arc.length_m() / corners;
            for part in (0..corners as u32)
                .map(|it| arc.part(f64::from(it) * part_m, f64::from(it + 1) * part_m))
            {
                let turn_rad = part.turn_rad().abs();
                if let Some(last) = self
                    .steps
                    .last_mut()
                    .filter(|_| turn_rad > SLIGHTEST_CORNER_RAD)
                {
                    last.corner_m = (turn_rad / 2.0).tan() / part.curvature.abs();
                    self.items += 1.0;
                }
                for pose in poses_of(&part, f64::INFINITY).skip(1).chain([part.end]) {
                    if distance_m(pose.at, self.end().at) >= SHORTEST_STEP_M {
                        self.go(pose, 0.0);
                    }
                }
            }
        }
    }

    /// From its entry to its exit.
    pub fn survey(&mut self, swath: &Swath) {
        let along = swath.line().axes().along;
        for leg in &swath.legs {
            let start = self.go(Pose2::new(leg.from, along), 0.0);
            (start.works, start.shapes_turn) = (true, false);
            self.go(Pose2::new(leg.to, along), 0.0).shapes_turn = false;
            self.items += 4.0;
        }
        self.go(exit(swath, &self.wing), 0.0);
    }

    /// From the start of the straight approach.
    pub fn land(&mut self, pad: Point) {
        let pad = Pose2::new(pad, self.end().along);
        let gates = self.wing.landing(pad.along, self.altitude_m);
        for [near, far] in gates.array_windows().rev() {
            // The landing's own leg begins at a waypoint, and a VTOL comes to its hover by itself.
            if self.wing.is_vtol {
                let lead_m = self.wing.run_out_m(pad.along);
                self.go(pad.ahead(lead_m - far.from_pad_m), 0.0).shapes_turn = false;
            }
            let is_hover = near.from_pad_m == 0.0;
            let step = self.go(pad.ahead(-near.from_pad_m), far.added_s);
            (step.alt_m, step.shapes_turn) = (near.height_m, is_hover);
            self.items += 1.0;
        }
        let last = self.go(pad, gates.first().map_or(0.0, |it| it.added_s));
        (last.alt_m, last.is_at_home, last.shapes_turn) = (0.0, true, false);
    }

    fn go(&mut self, pose: Pose2, added_s: f64) -> &mut Step {
        let time_s =
            self.demand().time_s + self.wing.time_s(&Arc::line(self.end().at, pose.at)) + added_s;
        self.steps.push_mut(Step {
            alt_m: self.altitude_m,
            arrive_s: time_s,
            depart_s: time_s,
            shapes_turn: true,
            ..Step::at(pose)
        })
    }
}
