//! Follows noisy fixes along one sortie, and says which stretch of it was surely flown.
//!
//! Lanes lie close together and transits cross them, so one fix proves nothing. A *run* is an
//! unbroken series of fixes that a UAV flying the sortie could have given. It keeps every place on
//! the route that the UAV may be at, and vouches only for the ground behind the hindmost.

use crate::geometry::{Frame, Leg, Point, distance_m};
use crate::plan::Sortie;

/// The standard deviation of an ordinary fix, and what no such fix is off by.
pub const FIX_SIGMA_M: f64 = 3.0;
pub const NOISE_M: f64 = 4.0 * FIX_SIGMA_M;
/// Only a fix this near to the route moves the vouched stretch on. A UAV that veers off earns nothing.
const ON_THE_LINE_M: f64 = 5.0;
/// What cutting a corner may save.
const CORNER_CUT_M: f64 = 20.0;
/// A longer silence ends a run.
const LONGEST_GAP_S: f64 = 5.0;
pub const TAILWIND: f64 = 1.3;
/// A run that begins in mid-route counts once it is this long and this straight; a crossing is neither.
const PROOF_M: f64 = 80.0;
const PROOF_RMS_M: f64 = 4.5;

#[derive(Clone, Copy, Debug)]
pub struct Fix {
    pub at: Point,
    pub time_s: f64,
    /// False if the UAV reports a height at which it cannot be surveying.
    pub is_at_height: bool,
}

/// What the present run says, in distances along the sortie.
pub struct Sighting {
    /// The stretch that was surely flown with the mission running.
    pub vouched_m: (f64, f64),
    /// The UAV is at least this far.
    pub along_m: f64,
    /// And was no further than this, but for noise, when it was last on its route.
    pub foremost_m: f64,
    pub seen_s: f64,
}

#[derive(Clone, Debug)]
pub struct Segment {
    pub leg: Leg,
    /// How far along the sortie it starts.
    pub from_m: f64,
    /// The waypoints at which it starts and ends.
    pub waypoint: usize,
    pub end_waypoint: usize,
    pub survey: bool,
    /// The landing follows it.
    is_last: bool,
}

#[derive(Clone, Debug)]
pub struct Track {
    pub segments: Vec<Segment>,
    speed_mps: f64,
    braking_m: f64,
    proven: Option<Run>,
    on_trial: Vec<Run>,
    last: Option<Fix>,
    last_step_m: f64,
}

#[derive(Clone, Debug, Default)]
struct Run {
    places: Vec<Place>,
    from_m: f64,
    /// Where the hindmost place was at the last fix that matched.
    hindmost_m: f64,
    /// How far the UAV can have flown since that fix.
    reach_m: f64,
    matched_s: f64,
    vouched_m: f64,
    fixes: f64,
    squared_offsets_m2: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Place {
    segment: usize,
    along_m: f64,
    /// The furthest that it has been; a UAV does not fly backwards.
    furthest_m: f64,
    offset_m: f64,
    /// It outlives one fix that it does not explain, which may be the wrong one.
    has_missed: bool,
}

impl Track {
    /// `is_at_start` says that the UAV has flown none of the sortie yet.
    pub fn new(
        sortie: &Sortie,
        frame: Frame,
        speed_mps: f64,
        braking_m: f64,
        is_at_start: bool,
    ) -> Self {
        let (mut segments, mut from_m) = (Vec::new(), 0.0);
        for own in sortie.legs() {
            let leg = own.over(frame);
            if leg.length_m() > 0.0 {
                segments.push(Segment {
                    leg,
                    from_m,
                    waypoint: own.index,
                    end_waypoint: own.end_index(),
                    survey: own.start.survey,
                    is_last: false,
                });
                from_m += leg.length_m();
            }
        }
        if let Some(last) = segments.last_mut() {
            last.is_last = true;
        }
        let start = Run {
            places: vec![Place::default()],
            ..Run::default()
        };
        let proven = (is_at_start && !segments.is_empty()).then_some(start);
        Self {
            segments,
            speed_mps,
            braking_m,
            proven,
            on_trial: Vec::new(),
            last: None,
            last_step_m: 0.0,
        }
    }

    pub fn length_m(&self) -> f64 {
        self.segments
            .last()
            .map_or(0.0, |last| last.from_m + last.leg.length_m())
    }

    /// None while no run is proven.
    pub fn follow(&mut self, fix: Fix) -> Option<Sighting> {
        let stride_m = self.stride_m(fix);
        // Waiting at the start, however silently, leaves nothing unseen.
        if let Some(run) = self
            .proven
            .as_mut()
            .filter(|run| run.hindmost_m < NOISE_M && run.is_stale(fix))
        {
            (run.matched_s, run.reach_m) = (fix.time_s, 0.0);
        }
        self.proven.take_if(|run| run.is_stale(fix));
        if self
            .proven
            .as_mut()
            .is_some_and(|run| run.follow(fix, stride_m, &self.segments))
        {
            self.on_trial.clear();
        } else {
            self.on_trial.retain_mut(|run| {
                !run.is_stale(fix) && (run.follow(fix, stride_m, &self.segments) || run.fixes > 2.0)
            });
            self.open_trials(fix);
            // Where the route passes the same way twice, the UAV is taken to be on the earlier pass.
            let is_current = |run: &&Run| run.matched_s == fix.time_s && run.fixes > 2.0;
            let earliest = self
                .on_trial
                .iter()
                .filter(is_current)
                .min_by(|a, b| a.hindmost_m.total_cmp(&b.hindmost_m));
            self.proven = earliest
                .filter(|run| run.is_proof())
                .cloned()
                .or(self.proven.take());
        }
        self.proven.as_ref().map(|run| Sighting {
            // A hold stops the camera at once, and positions do not tell when one began.
            vouched_m: (run.from_m, run.vouched_m - self.braking_m),
            along_m: run.hindmost_m,
            foremost_m: run
                .places
                .iter()
                .map(|place| place.furthest_m)
                .fold(0.0, f64::max),
            seen_s: run.matched_s,
        })
    }

    /// The whole of the present run, if it has come to the end of the sortie.
    pub fn flown_to_the_end(&self) -> Option<(f64, f64)> {
        let run = self.proven.as_ref()?;
        let is_home = run
            .places
            .iter()
            .any(|place| place.along_m > self.length_m() - NOISE_M);
        is_home.then_some((run.from_m, self.length_m()))
    }

    /// Ends the runs: what the UAV does from now on is not the sortie's continuation.
    pub fn interrupt(&mut self) {
        self.proven.take_if(|run| run.hindmost_m >= NOISE_M);
        self.on_trial.clear();
    }

    pub fn set_clock_back(&mut self, by_s: f64) {
        let runs = self.proven.iter_mut().chain(&mut self.on_trial);
        runs.for_each(|run| run.matched_s -= by_s);
        self.last.iter_mut().for_each(|last| last.time_s -= by_s);
    }

    /// How far the UAV can have flown since the last fix.
    fn stride_m(&mut self, fix: Fix) -> f64 {
        let last = self.last.replace(fix).unwrap_or(fix);
        let by_clock_m =
            TAILWIND * self.speed_mps * (fix.time_s - last.time_s).clamp(0.0, LONGEST_GAP_S);
        // Reports that come in bursts, or are replayed fast, show a steady step. A jump does not.
        let step_m = distance_m(last.at, fix.at);
        let steady_m = step_m.min(std::mem::replace(&mut self.last_step_m, step_m));
        let is_steady =
            (by_clock_m + NOISE_M / 2.0..self.speed_mps * LONGEST_GAP_S).contains(&steady_m);
        if is_steady {
            1.5 * steady_m
        } else {
            by_clock_m
        }
    }

    /// Starts a run on each segment that the fix lies on and no run has reached.
    fn open_trials(&mut self, fix: Fix) {
        for (index, segment) in self.segments.iter().enumerate() {
            let Some(place) = segment.place(index, fix) else {
                continue;
            };
            let is_known = |run: &Run| {
                run.matched_s == fix.time_s && run.places.iter().any(|known| known.segment == index)
            };
            if !self.on_trial.iter().any(is_known) {
                let (hindmost_m, matched_s) = (place.along_m, fix.time_s);
                self.on_trial.push(Run {
                    places: vec![place],
                    from_m: hindmost_m + NOISE_M,
                    hindmost_m,
                    matched_s,
                    ..Run::default()
                });
            }
        }
    }
}

impl Segment {
    fn place(&self, index: usize, fix: Fix) -> Option<Place> {
        let on_leg_m = self.leg.nearest_m(fix.at);
        let (along_m, offset_m) = (
            self.from_m + on_leg_m,
            distance_m(self.leg.at(on_leg_m), fix.at),
        );
        // A survey leg may end over home, and the descent must not end the run.
        let is_over_home = self.is_last && distance_m(self.leg.to, fix.at) <= NOISE_M;
        let is_on_it = offset_m <= NOISE_M && (fix.is_at_height || !self.survey || is_over_home);
        is_on_it.then_some(Place {
            segment: index,
            along_m,
            furthest_m: along_m,
            offset_m,
            has_missed: false,
        })
    }
}

impl Run {
    fn is_stale(&self, fix: Fix) -> bool {
        fix.time_s - self.matched_s > LONGEST_GAP_S
    }

    fn is_proof(&self) -> bool {
        self.hindmost_m - self.from_m >= PROOF_M - NOISE_M
            && self.squared_offsets_m2 <= self.fixes * PROOF_RMS_M.powi(2)
    }

    /// Whether the fix continues this run. If not, it is ignored as an outlier.
    fn follow(&mut self, fix: Fix, stride_m: f64, segments: &[Segment]) -> bool {
        self.reach_m = (self.reach_m + stride_m).min(2.0 * PROOF_M);
        let mut next: Vec<Place> = Vec::new();
        for old in &self.places {
            let limit_m = old.along_m + self.reach_m + 1.5 * NOISE_M;
            let ahead = segments
                .iter()
                .enumerate()
                .skip(old.segment)
                .take_while(|(_, segment)| segment.from_m <= limit_m + CORNER_CUT_M);
            for place in ahead.filter_map(|(index, segment)| segment.place(index, fix)) {
                let cut_m = if place.segment == old.segment {
                    0.0
                } else {
                    CORNER_CUT_M
                };
                let is_reachable =
                    (old.furthest_m - 1.5 * NOISE_M..=limit_m + cut_m).contains(&place.along_m);
                if is_reachable && next.iter().all(|known| known.segment != place.segment) {
                    next.push(Place {
                        furthest_m: place.along_m.max(old.furthest_m),
                        ..place
                    });
                }
            }
        }
        let Some(offset_m) = next.iter().map(|place| place.offset_m).reduce(f64::min) else {
            return false;
        };
        let missed = self
            .places
            .iter()
            .filter(|old| !old.has_missed && next.iter().all(|new| new.segment != old.segment));
        let missed: Vec<Place> = missed
            .map(|&old| Place {
                has_missed: true,
                ..old
            })
            .collect();
        next.extend(missed);
        next.sort_by_key(|place| place.segment);

        let before_m = std::mem::replace(&mut self.hindmost_m, next[0].along_m);
        if offset_m <= ON_THE_LINE_M {
            // Two fixes must agree, so that one wild one cannot carry the run on.
            self.vouched_m = self
                .vouched_m
                .max((self.hindmost_m - NOISE_M).min(before_m - NOISE_M / 3.0));
        }
        (self.places, self.reach_m, self.matched_s) = (next, 0.0, fix.time_s);
        self.fixes += 1.0;
        self.squared_offsets_m2 += offset_m * offset_m;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{LatLon, Waypoint};

    #[test]
    fn a_survey_leg_that_ends_over_home_is_flown_once_the_uav_is_down() {
        let frame = Frame::new(LatLon::new(52.0, 5.0));
        let east = |x| Point { x, y: 0.0 };
        let corners = [(200.0, 40.0, true), (0.0, 40.0, false), (0.0, 0.0, false)];
        let waypoints = corners.map(|(x, alt_m, survey)| {
            let LatLon { lat, lon } = frame.to_wgs84(east(x));
            Waypoint {
                lat,
                lon,
                alt_m,
                survey,
                ..Waypoint::default()
            }
        });
        let sortie = Sortie {
            waypoints: waypoints.into(),
        };
        let mut track = Track::new(&sortie, frame, 10.0, 25.0, true);
        for time_s in (0..60).map(f64::from) {
            track.follow(Fix {
                at: east((200.0 - 10.0 * time_s).max(0.0)),
                time_s,
                is_at_height: time_s < 28.0,
            });
        }
        assert_eq!(track.flown_to_the_end(), Some((0.0, track.length_m())));
    }
}
