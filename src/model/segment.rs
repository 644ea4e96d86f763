//! The parts that a sortie is made of, as a flight model prices them.

/// Long enough for any vehicle to reach its speed.
pub const LONG_LEG_M: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Segment {
    /// From lift-off to a hover at this height.
    Takeoff { height_m: f64 },
    /// Level flight at cruise speed. What slowing down costs is in the corners at its ends.
    Transit { length_m: f64 },
    /// The same with the payload running.
    Work { length_m: f64 },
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

/// Where two level legs meet. A length of 0 stands for a hover.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    pub before_m: f64,
    pub turn_rad: f64,
    pub after_m: f64,
}

impl Corner {
    pub fn new(before_m: f64, turn_rad: f64, after_m: f64) -> Self {
        Self {
            before_m,
            turn_rad,
            after_m,
        }
    }

    /// The end of a leg that stops in a hover, or starts from one.
    pub fn at_rest(length_m: f64) -> Self {
        Self::new(length_m, 0.0, 0.0)
    }
}
