//! How long ArduRover 4.6 takes, as measured on its simulator with the stock navigation parameters.

/// `WP_PIVOT_ANGLE`: at a sharper corner a skid steer stops and turns on the spot.
const PIVOT_RAD: f64 = std::f64::consts::FRAC_PI_3;
/// `WP_PIVOT_RATE`.
const PIVOT_RAD_PER_S: f64 = std::f64::consts::FRAC_PI_3;

#[derive(Clone, Copy, Debug)]
pub struct Rover {
    pub speed_mps: f64,
    pub pivots: bool,
}

impl Rover {
    /// From one mission waypoint to the next. The firmware blends only two legs at a time, so short ones are slow.
    pub fn leg_s(self, length_m: f64) -> f64 {
        (length_m / self.speed_mps).max(self.blend_s(length_m))
    }

    /// What is lost between legs of these lengths. They overlap only for as long as the shorter one allows.
    pub fn junction_s(self, lengths_m: [f64; 2]) -> f64 {
        let [one_s, other_s] = lengths_m.map(|it| self.blend_s(it));
        0.93 * (one_s - other_s).abs()
    }

    fn blend_s(self, length_m: f64) -> f64 {
        1.6 + 0.25 * length_m.min(2.5 * self.speed_mps)
    }

    /// What braking to a stop and starting again lose.
    pub fn stop_s(self) -> f64 {
        2.1 + 1.15 * self.speed_mps
    }

    /// What a corner loses. One that is driven through loses next to nothing.
    pub fn corner_s(self, turn_rad: f64) -> f64 {
        match self.pivots && turn_rad > PIVOT_RAD {
            true => self.stop_s() + turn_rad / PIVOT_RAD_PER_S,
            false => 0.0,
        }
    }
}
