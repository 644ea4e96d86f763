//! What the router minimises: a smooth maximum of the UAVs' landing times.
//!
//! The plain maximum is blind to every UAV but one. A sum of exponentials rewards any UAV's saving,
//! and a late one's the most.

/// What a second is worth even to a UAV that lands early.
const EARLY_WEIGHT: f64 = 0.1;

/// With this softness the objective is the sum of the landing times, as it is until it is centred.
const LINEAR_S: f64 = 1e9;

pub struct Objective {
    terms: Vec<Term>,
    centre_s: f64,
    /// A second costs e times as much for each this many seconds of lateness.
    softness_s: f64,
}

/// One UAV's part of the objective.
#[derive(Clone, Copy, Default)]
struct Term {
    finish_s: f64,
    value_s: f64,
    slope: f64,
}

impl Objective {
    pub fn new(uavs: usize) -> Self {
        Self {
            terms: vec![Term::default(); uavs],
            centre_s: 0.0,
            softness_s: LINEAR_S,
        }
    }

    /// Scales the objective so that a second of an average UAV's time weighs one.
    pub fn centre(&mut self, softness_s: f64) {
        self.softness_s = softness_s.max(0.1);
        let landings_s = self.terms.iter().map(|term| term.finish_s);
        self.centre_s = soft_max_s(landings_s, self.softness_s)
            - self.softness_s * (self.terms.len() as f64).ln();
        for uav in 0..self.terms.len() {
            self.set(uav, self.terms[uav].finish_s);
        }
    }

    /// How much the objective rises if this UAV lands at this time instead.
    #[inline]
    pub fn rise_s(&self, uav: usize, finish_s: f64) -> f64 {
        self.term(finish_s).value_s - self.terms[uav].value_s
    }

    /// The objective's derivative by this UAV's landing time.
    #[inline]
    pub fn slope(&self, uav: usize) -> f64 {
        self.terms[uav].slope
    }

    pub fn set(&mut self, uav: usize, finish_s: f64) {
        self.terms[uav] = self.term(finish_s);
    }

    #[inline]
    fn term(&self, finish_s: f64) -> Term {
        let (value_s, slope) = if self.terms.len() == 1 {
            (finish_s, 1.0)
        } else {
            let weight = ((finish_s - self.centre_s) / self.softness_s).exp();
            let value_s = EARLY_WEIGHT * finish_s + self.softness_s * weight;
            (value_s, EARLY_WEIGHT + weight)
        };
        Term {
            finish_s,
            value_s,
            slope,
        }
    }
}

/// The log-sum-exp maximum: a little over the latest time, so that one which is nearly as late counts too.
pub fn soft_max_s(times_s: impl Iterator<Item = f64> + Clone, softness_s: f64) -> f64 {
    let latest_s = times_s.clone().fold(0.0, f64::max);
    let weights = times_s.map(|time_s| ((time_s - latest_s) / softness_s).exp());
    latest_s + softness_s * weights.sum::<f64>().ln()
}
