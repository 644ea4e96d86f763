//! How far along its sortie a UAV may have got. A sprayer is not sent over any of that again.

use serde::{Deserialize, Serialize};

use super::track::{NOISE_M, Sighting, TAILWIND};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Reach {
    along_m: f64,
    /// Since when it may have flown on from there, on the mission clock. None unless it flies its mission.
    since_s: Option<f64>,
}

impl Reach {
    /// Takes in a report from a UAV that flies its mission, whether or not it was found on its route.
    pub fn follow(&mut self, sighting: Option<&Sighting>, clock_s: f64) {
        if let Some(sighting) = sighting {
            (self.along_m, self.since_s) = (sighting.foremost_m + NOISE_M, Some(sighting.seen_s));
        }
        self.since_s.get_or_insert(clock_s);
    }

    pub fn stop(&mut self, clock_s: f64, speed_mps: f64) {
        (self.along_m, self.since_s) = (self.by_m(clock_s, speed_mps), None);
    }

    pub fn by_m(self, clock_s: f64, speed_mps: f64) -> f64 {
        let unseen_s = self
            .since_s
            .map_or(0.0, |since_s| (clock_s - since_s).max(0.0));
        self.along_m + TAILWIND * speed_mps * unseen_s
    }

    pub fn set_clock_back(&mut self, by_s: f64) {
        self.since_s = self.since_s.map(|since_s| since_s - by_s);
    }
}
