//! A function kept as a table, for the formulas that the search asks millions of times.

const STEPS: usize = 128;

/// Sampled evenly in the root of its argument, since these functions are steepest near 0.
#[derive(Debug)]
pub struct Curve {
    values: [f64; STEPS + 2],
    steps_per_root: f64,
}

impl Curve {
    /// The function from 0 to `last`, and constant beyond.
    pub fn new(last: f64, function: impl Fn(f64) -> f64) -> Self {
        let sample = |step: usize| function(last * (step.min(STEPS) as f64 / STEPS as f64).powi(2));
        Self {
            values: std::array::from_fn(sample),
            steps_per_root: STEPS as f64 / last.sqrt(),
        }
    }

    #[inline]
    pub fn at(&self, argument: f64) -> f64 {
        let place = (argument.sqrt() * self.steps_per_root).min(STEPS as f64);
        let step = (place as u32 as usize).min(STEPS);
        self.values[step] + (self.values[step + 1] - self.values[step]) * (place - step as f64)
    }
}
