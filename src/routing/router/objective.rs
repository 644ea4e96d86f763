//! What the router minimises: a smooth stand-in for the slowest UAV's time.
//!
//! The plain maximum is blind to every UAV but one. A sum of exponentials rewards any UAV's saving,
//! and a late one's the most.

/// What a second is worth even to a UAV that lands early.
const EARLY_WEIGHT: f64 = 0.1;

pub struct Objective {
    finishes_s: Vec<f64>,
    penalties_s: Vec<f64>,
    centre_s: f64,
    /// A second costs e times as much for each this many seconds of lateness.
    softness_s: f64,
}

impl Objective {
    pub fn new(finishes_s: Vec<f64>) -> Self {
        Self {
            penalties_s: finishes_s.clone(),
            finishes_s,
            centre_s: 0.0,
            softness_s: 1.0,
        }
    }

    /// Scales the objective so that a second of an average UAV's time weighs one.
    pub fn centre(&mut self, softness_s: f64) {
        self.softness_s = softness_s.max(0.1);
        let latest_s = self.finishes_s.iter().copied().fold(0.0, f64::max);
        let weights = self
            .finishes_s
            .iter()
            .map(|finish_s| ((finish_s - latest_s) / self.softness_s).exp());
        self.centre_s =
            latest_s + self.softness_s * (weights.sum::<f64>() / self.finishes_s.len() as f64).ln();
        self.penalties_s = self
            .finishes_s
            .iter()
            .map(|&finish_s| self.penalty_s(finish_s))
            .collect();
    }

    /// How much worse things get if this UAV lands at this time instead.
    #[inline]
    pub fn change_s(&self, uav: usize, finish_s: f64) -> f64 {
        self.penalty_s(finish_s) - self.penalties_s[uav]
    }

    pub fn set(&mut self, uav: usize, finish_s: f64) {
        self.finishes_s[uav] = finish_s;
        self.penalties_s[uav] = self.penalty_s(finish_s);
    }

    #[inline]
    fn penalty_s(&self, finish_s: f64) -> f64 {
        if self.finishes_s.len() == 1 {
            return finish_s;
        }
        EARLY_WEIGHT * finish_s
            + self.softness_s * ((finish_s - self.centre_s) / self.softness_s).exp()
    }
}
