//! How a wing flies under ArduPlane 4.6, as measured on its simulator with the stock navigation parameters.

use super::{Vehicle, VehicleKind, Wind};
use crate::geometry::{Arc, Point, Pose2, cross, dot};

/// The tightest turn's radius over the airspeed. It is 1.3 to 1.9 times what the bank limit would give.
const RADIUS_S: f64 = 3.3;
/// How long it takes from the end of a turn to come within 5 m of its lane and 10° of level.
const RUN_IN_S: f64 = 8.0;
/// It banks this long before a turn's arc begins.
const RUN_OUT_S: f64 = 1.5;
/// A turn widens with the ground speed to this power.
const WIDENING: f64 = 1.6;
/// How far beside a planned turn the track may run, in radii.
const STRAY_RADII: f64 = 0.5;

/// A VTOL's straight flight while it gathers speed, and what that loses.
const TRANSITION_M: f64 = 200.0;
const TRANSITION_S: f64 = 4.0;
/// A VTOL's straight flight to its pad, and what braking on it loses. The firmware needs 117 m.
const VTOL_FINAL_M: f64 = 300.0;
const BRAKING_S: f64 = 16.0;
const HOVER_CLIMB_MPS: f64 = 2.3;
const HOVER_DESCENT_MPS: f64 = 1.47;

/// A plane's roll and climb, and its landing from a gate this high and this far out.
const ROLL_S: f64 = 2.5;
const CLIMB_MPS: f64 = 5.0;
const FINAL_HEIGHT_M: f64 = 30.0;
const FINAL_M: f64 = 400.0;
const DESCENT_SLOPE: f64 = 0.125;
const FLARE_S: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Wing {
    pub is_vtol: bool,
    pub airspeed_mps: f64,
    /// In still air, as is the run-in.
    radius_m: f64,
    run_in_m: f64,
    pub wind_mps: Point,
}

/// A point of a take-off or a landing, which are straight.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub from_pad_m: f64,
    pub height_m: f64,
    /// What the stretch between it and the pad, or the gate nearer to that, takes beyond level flight.
    pub added_s: f64,
}

impl Wing {
    pub fn new(vehicle: &Vehicle, wind: Wind) -> Self {
        let (keys, airspeed_mps) = (vehicle.steering, vehicle.speed_mps);
        Self {
            is_vtol: keys.kind == VehicleKind::Vtol,
            airspeed_mps,
            radius_m: keys.min_turn_radius_m.unwrap_or(RADIUS_S * airspeed_mps),
            run_in_m: keys.run_in_m.unwrap_or(RUN_IN_S * airspeed_mps),
            wind_mps: wind.velocity_mps(),
        }
    }

    pub fn wind_speed_mps(&self) -> f64 {
        dot(self.wind_mps, self.wind_mps).sqrt()
    }

    /// By the wind triangle, on a track in this direction.
    pub fn ground_speed_mps(&self, along: Point) -> f64 {
        let across_mps = cross(along, self.wind_mps);
        (self.airspeed_mps.powi(2) - across_mps.powi(2)).sqrt() + dot(along, self.wind_mps)
    }

    pub fn time_s(&self, arc: &Arc) -> f64 {
        let steps = match self.wind_speed_mps() > 0.0 {
            true => (arc.turn_rad().abs() * 2.0).ceil().max(1.0),
            false => return arc.length_m() / self.airspeed_mps,
        };
        let step_m = arc.length_m() / steps;
        let middles = (0..steps as u32).map(|it| arc.pose_at((f64::from(it) + 0.5) * step_m));
        middles
            .map(|it| step_m / self.ground_speed_mps(it.along))
            .sum()
    }

    /// The radius of a turn in which the tailwind gets this strong.
    pub fn radius_m(&self, tailwind_mps: f64) -> f64 {
        self.radius_m * (1.0 + tailwind_mps.max(0.0) / self.airspeed_mps).powf(WIDENING)
    }

    pub fn widest_radius_m(&self) -> f64 {
        self.radius_m(self.wind_speed_mps())
    }

    /// The strongest tailwind in the turns of a path.
    pub fn tailwind_mps(&self, arcs: &[Arc]) -> f64 {
        let most_mps = |arc: &Arc| {
            let centre = arc.centre().filter(|_| arc.length_m() > 1e-6)?;
            let downwind = Pose2::new(centre, self.wind_mps).beside(-arc.curvature.signum());
            Some(match arc.spans(centre, downwind) {
                true => self.wind_speed_mps(),
                false => dot(arc.start.along, self.wind_mps).max(dot(arc.end.along, self.wind_mps)),
            })
        };
        arcs.iter().filter_map(most_mps).fold(0.0, f64::max)
    }

    /// The straight flight before a lane in this direction.
    pub fn run_in_m(&self, along: Point) -> f64 {
        self.run_in_m * (self.ground_speed_mps(along) / self.airspeed_mps).max(1.0)
    }

    pub fn run_out_m(&self, along: Point) -> f64 {
        RUN_OUT_S * self.ground_speed_mps(along)
    }

    pub fn stray_m(&self) -> f64 {
        STRAY_RADII * self.widest_radius_m()
    }

    /// From the pad outwards, up to this height.
    pub fn takeoff(&self, along: Point, height_m: f64) -> Vec<Gate> {
        let gate = |from_pad_m, added_s| Gate {
            from_pad_m,
            height_m,
            added_s,
        };
        if self.is_vtol {
            let climb_s = height_m / HOVER_CLIMB_MPS;
            return vec![gate(0.0, climb_s), gate(TRANSITION_M, TRANSITION_S)];
        }
        let climb_m = self.ground_speed_mps(along) * height_m / CLIMB_MPS;
        vec![
            gate(climb_m, ROLL_S),
            gate(climb_m + self.run_out_m(along), 0.0),
        ]
    }

    /// From the pad outwards, against the flight, up to this height.
    pub fn landing(&self, along: Point, height_m: f64) -> Vec<Gate> {
        let gate = |from_pad_m, height_m, added_s| Gate {
            from_pad_m,
            height_m,
            added_s,
        };
        if self.is_vtol {
            return vec![
                gate(0.0, height_m, height_m / HOVER_DESCENT_MPS),
                gate(VTOL_FINAL_M, height_m, BRAKING_S),
            ];
        }
        let low_m = FINAL_HEIGHT_M.min(height_m);
        let descent_m = ((height_m - low_m) / DESCENT_SLOPE).max(self.run_in_m(along));
        vec![
            gate(FINAL_M, low_m, FLARE_S),
            gate(FINAL_M + descent_m, height_m, 0.0),
        ]
    }
}
