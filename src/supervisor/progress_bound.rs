//! An upper bound on a UAV's progress along its sortie. Work that must not be repeated is not planned
//! again below it.

use serde::{Deserialize, Serialize};

use super::map_matching::{RouteMatch, SPEED_FACTOR};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ProgressBound {
    /// The bound at `since_s`.
    along_m: f64,
    /// The UAV has been seen at least this far.
    passed_m: f64,
    /// Since when it may have flown on unseen, on the mission clock. None unless it flies its mission.
    since_s: Option<f64>,
}

impl ProgressBound {
    /// Takes in a fix of a UAV that flies its mission, whether or not it was matched to the route.
    pub fn follow(&mut self, matched: Option<&RouteMatch>, noise_m: f64, clock_s: f64) {
        // After a gap it may be matched to an earlier leg nearby, but it never flies backwards.
        if let Some(matched) = matched
            && let Some(greatest_m) = matched.greatest_m
            && greatest_m + 2.0 * noise_m >= self.passed_m
        {
            self.passed_m = self.passed_m.max(matched.along_m);
            self.along_m = greatest_m + noise_m;
            self.since_s = Some(clock_s);
        }
        self.since_s.get_or_insert(clock_s);
    }

    /// Keeps the bound from growing, as the UAV has left its mission.
    pub fn stop(&mut self, clock_s: f64, speed_mps: f64) {
        self.along_m = self.at_m(clock_s, speed_mps);
        self.since_s = None;
    }

    /// The bound at the last match or stop.
    pub fn matched_m(&self) -> f64 {
        self.along_m
    }

    pub fn is_growing(&self) -> bool {
        self.since_s.is_some()
    }

    /// How long the UAV may have flown on since the last match.
    pub fn unseen_s(&self, clock_s: f64) -> f64 {
        self.since_s.map_or(0.0, |it| (clock_s - it).max(0.0))
    }

    pub fn at_m(&self, clock_s: f64, speed_mps: f64) -> f64 {
        self.along_m + SPEED_FACTOR * speed_mps * self.unseen_s(clock_s)
    }

    pub fn set_clock_back(&mut self, by_s: f64) {
        self.since_s = self.since_s.map(|since_s| since_s - by_s);
    }
}

#[test]
fn a_match_to_an_earlier_leg_does_not_lower_the_bound() {
    let at = |along_m: f64| RouteMatch {
        confirmed_m: (0.0, 0.0),
        along_m,
        greatest_m: Some(along_m),
        nearest_m: along_m,
    };
    let mut bound = ProgressBound::default();
    bound.follow(Some(&at(750.0)), 12.0, 0.0);
    bound.follow(Some(&at(300.0)), 12.0, 40.0);
    assert!(bound.at_m(40.0, 6.0) > 750.0 + 240.0);
    bound.follow(Some(&at(950.0)), 12.0, 41.0);
    assert_eq!(bound.at_m(41.0, 6.0), 962.0);
}

#[test]
fn it_grows_only_while_the_mission_runs_whatever_the_clock_is_set_to() {
    let mut bound = ProgressBound::default();
    bound.follow(None, 12.0, 100.0);
    bound.set_clock_back(90.0);
    bound.stop(20.0, 10.0);
    assert_eq!(bound.at_m(500.0, 10.0), 130.0);
}
