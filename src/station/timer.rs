//! A periodic timer that is polled.

use std::time::{Duration, Instant};

/// Says when a period of wall time has passed. It is first due at once.
pub struct Every {
    pub period: Duration,
    pub next: Instant,
}

impl Every {
    pub fn new(period: Duration) -> Self {
        let next = Instant::now();
        Self { period, next }
    }

    /// Keeps the beat, but does not make up for beats that were missed.
    pub fn is_due(&mut self) -> bool {
        let now = Instant::now();
        let is_due = now >= self.next;
        if is_due {
            let on_the_beat = Some(self.next + self.period).filter(|&next| next > now);
            self.next = on_the_beat.unwrap_or(now + self.period);
        }
        is_due
    }
}
