//! The parts that a sortie is made of, as a flight model prices them.

use crate::geometry::{Leg, Point, dot};

/// Long enough for any vehicle to reach its speed.
pub const LONG_LEG_M: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Segment {
    /// From lift-off to a hover at this height.
    Takeoff { height_m: f64 },
    /// Flight at cruise speed, or what the slope and the wind leave of it. What slowing down costs
    /// is in the corners at its ends.
    Transit(Course),
    /// Flight like a transit, with the payload running.
    Work(Course),
    /// Straight up, or down if negative.
    Climb { rise_m: f64 },
    /// A corner that is flown through.
    Turn(Corner),
    /// A corner at which the UAV comes to rest.
    Halt(Corner),
    /// A corner with a climb in it.
    LayerChange(Corner),
    /// A hover.
    Wait { wait_s: f64 },
    /// From a hover at this height to touch-down.
    Landing { height_m: f64 },
}

impl Segment {
    /// Straight from one height above home to another.
    pub fn vertical(from_m: f64, to_m: f64) -> Self {
        match (from_m, to_m) {
            (0.0, height_m) if height_m > 0.0 => Self::Takeoff { height_m },
            (height_m, 0.0) if height_m > 0.0 => Self::Landing { height_m },
            _ => Self::Climb {
                rise_m: to_m - from_m,
            },
        }
    }
}

/// A straight flight over the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Course {
    pub step: Point,
    pub rise_m: f64,
}

/// How a leg is flown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pace {
    /// The most that its slope and the wind allow over the ground.
    pub speed_mps: f64,
    pub slope: f64,
}

impl Course {
    pub fn level(leg: &Leg) -> Self {
        Self {
            step: leg.to - leg.from,
            rise_m: 0.0,
        }
    }

    pub fn length_m(self) -> f64 {
        dot(self.step, self.step).sqrt()
    }

    pub fn reversed(self) -> Self {
        Self {
            step: -self.step,
            rise_m: -self.rise_m,
        }
    }
}

impl Pace {
    /// Level, in still air.
    pub const FREE: Self = Self {
        speed_mps: f64::INFINITY,
        slope: 0.0,
    };

    /// This pace, but no faster than `limit_mps`.
    pub fn limited(self, limit_mps: Option<f64>) -> Self {
        Self {
            speed_mps: limit_mps.map_or(self.speed_mps, |it| it.min(self.speed_mps)),
            ..self
        }
    }
}

/// Where two legs meet. A length of 0 stands for a hover.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    pub before_m: f64,
    pub turn_rad: f64,
    pub after_m: f64,
    /// Before it and after it.
    pub paces: [Pace; 2],
}

impl Corner {
    pub fn new(before_m: f64, turn_rad: f64, after_m: f64) -> Self {
        Self {
            before_m,
            turn_rad,
            after_m,
            paces: [Pace::FREE; 2],
        }
    }

    /// The end of a leg that stops in a hover, or starts from one.
    pub fn at_rest(length_m: f64) -> Self {
        Self::new(length_m, 0.0, 0.0)
    }

    /// The end of the one leg and the start of the other, if the UAV comes to rest between them.
    pub fn parted(self) -> [Self; 2] {
        let [before, after] = self.paces;
        [(self.before_m, before), (self.after_m, after)].map(|(length_m, pace)| Self {
            paces: [pace; 2],
            ..Self::at_rest(length_m)
        })
    }
}
