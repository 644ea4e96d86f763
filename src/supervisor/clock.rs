//! Converts the caller's time to the mission clock, which runs on smoothly if the caller's is reset.

use serde::{Deserialize, Serialize};

/// Reports may be this much older than the latest time seen. More means that the caller's clock was reset.
const OUT_OF_ORDER_S: f64 = 5.0;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Clock {
    /// The caller's time when the mission clock showed 0.
    epoch_s: f64,
    latest_s: f64,
}

impl Clock {
    pub fn read_s(&self, now_s: f64) -> f64 {
        let clock_s = now_s - self.epoch_s;
        if clock_s >= self.latest_s - OUT_OF_ORDER_S {
            clock_s
        } else {
            self.latest_s
        }
    }

    /// Reads the clock, and remembers the reading.
    pub fn tick_s(&mut self, now_s: f64) -> f64 {
        let clock_s = self.read_s(now_s);
        if now_s.is_finite() {
            self.epoch_s = now_s - clock_s;
            self.latest_s = self.latest_s.max(clock_s);
        }
        clock_s
    }

    /// Makes this reading the new 0.
    pub fn restart_at(&mut self, clock_s: f64) {
        self.epoch_s += clock_s;
        self.latest_s -= clock_s;
    }
}
