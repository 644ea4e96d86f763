//! How far along its sortie a UAV may have got. A sprayer is not sent over any of that again.

use serde::{Deserialize, Serialize};

use super::track::{NOISE_M, Sighting, TAILWIND};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Reach {
    along_m: f64,
    /// It has been seen at least this far.
    passed_m: f64,
    /// Since when it may have flown on from there, on the mission clock. None unless it flies its mission.
    since_s: Option<f64>,
}

impl Reach {
    /// Takes in a report from a UAV that flies its mission, whether or not it was found on its route.
    pub fn follow(&mut self, sighting: Option<&Sighting>, clock_s: f64) {
        // Found again after a gap, it may be taken to be on an earlier leg nearby. It never flies backwards.
        if let Some(sighting) = sighting.filter(|it| it.foremost_m + 2.0 * NOISE_M >= self.passed_m)
        {
            self.passed_m = self.passed_m.max(sighting.along_m);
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

#[test]
fn a_sighting_on_an_earlier_leg_does_not_take_it_back() {
    let at = |along_m: f64, seen_s: f64| Sighting {
        vouched_m: (0.0, 0.0),
        along_m,
        foremost_m: along_m,
        seen_s,
    };
    let mut reach = Reach::default();
    reach.follow(Some(&at(750.0, 0.0)), 0.0);
    reach.follow(Some(&at(300.0, 40.0)), 40.0);
    assert!(reach.by_m(40.0, 6.0) > 750.0 + 240.0);
    reach.follow(Some(&at(950.0, 41.0)), 41.0);
    assert_eq!(reach.by_m(41.0, 6.0), 950.0 + NOISE_M);
}

#[test]
fn it_grows_only_while_the_mission_runs_whatever_the_clock_is_set_to() {
    let mut reach = Reach::default();
    reach.follow(None, 100.0);
    reach.set_clock_back(90.0);
    reach.stop(20.0, 10.0);
    assert_eq!(reach.by_m(500.0, 10.0), 130.0);
}
