//! Multi-hypothesis map matching of GNSS fixes to the route of one sortie.
//!
//! Lanes lie close together and transits cross them, so one fix proves nothing. A *track* is an
//! unbroken series of fixes that a UAV flying the sortie could have given. Each of its *hypotheses* is
//! a distance along the route that agrees with those fixes. Confirmed progress is the least of them,
//! less the position noise, so it errs towards flying ground again. A gap of over 5 s ends all tracks,
//! and a new one is tentative until it has followed the route for 80 m.
//!
//! The distances here are for an ordinary fix. A ground machine's shrink in proportion to its smaller noise.

use super::filter::NOISE_M;
use crate::geometry::{Frame, Leg, Point, distance_m};
use crate::plan::Sortie;

/// Only a fix this near to the route confirms progress. A UAV that veers off earns nothing.
const ON_THE_LINE_M: f64 = 5.0;
/// The distance that cutting a corner may save.
const CORNER_CUT_M: f64 = 20.0;
/// A longer time with no matching fix ends a track.
pub const LONGEST_GAP_S: f64 = 5.0;
/// A UAV's ground speed is at most this many times its planned speed, as with a tailwind.
pub const SPEED_FACTOR: f64 = 1.3;
/// A tentative track is accepted once it is this long and this close to the route. A crossing is neither.
const ACCEPTED_LENGTH_M: f64 = 80.0;
const ACCEPTED_RMS_M: f64 = 4.5;
/// A tentative track of this many fixes survives an outlier.
const ESTABLISHED_FIXES: u32 = 3;

#[derive(Clone, Copy, Debug)]
pub struct Fix {
    pub at: Point,
    pub time_s: f64,
    /// False if the UAV reports a height at which it cannot be working.
    pub is_at_height: bool,
}

/// What the accepted track says, in distances along the sortie.
pub struct RouteMatch {
    /// The stretch that was surely flown with the mission running.
    pub confirmed_m: (f64, f64),
    /// The UAV is at least this far.
    pub along_m: f64,
    /// The greatest hypothesis, if the latest fix matched: the UAV is no further, but for noise.
    pub greatest_m: Option<f64>,
    /// The hypothesis that lies nearest to the last fix that matched.
    pub nearest_m: f64,
}

#[derive(Clone, Debug)]
pub struct RouteLeg {
    pub line: Leg,
    /// How far along the sortie it starts.
    pub from_m: f64,
    /// The waypoints at which it starts and ends.
    pub waypoint: usize,
    pub end_waypoint: usize,
    pub is_work: bool,
    /// The landing follows it.
    is_last: bool,
}

#[derive(Clone, Debug)]
pub struct MapMatcher {
    pub legs: Vec<RouteLeg>,
    speed_mps: f64,
    braking_m: f64,
    pub noise_m: f64,
    starts_airborne: bool,
    accepted: Option<Track>,
    tentative: Vec<Track>,
    last: Option<Fix>,
    last_step_m: f64,
}

#[derive(Clone, Debug, Default)]
struct Track {
    noise_m: f64,
    /// At most one on each leg, in the order of the route.
    hypotheses: Vec<Hypothesis>,
    /// The track confirms the route from here to `confirmed_m`.
    from_m: f64,
    /// The least hypothesis at the last fix that matched.
    least_m: f64,
    /// How far the UAV can have flown since that fix.
    reach_m: f64,
    matched_s: f64,
    confirmed_m: f64,
    fixes: u32,
    squared_offsets_m2: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Hypothesis {
    leg: usize,
    along_m: f64,
    /// The greatest `along_m` so far; a UAV does not fly backwards.
    furthest_m: f64,
    /// The distance of the fix from the leg.
    offset_m: f64,
    /// Whether the last fix contradicted it. It survives one such fix, which may be an outlier.
    has_missed: bool,
}

impl MapMatcher {
    /// `is_at_start` says that the UAV has flown none of the sortie yet.
    pub fn new(
        sortie: &Sortie,
        frame: Frame,
        speed_mps: f64,
        [braking_m, noise_m]: [f64; 2],
        is_at_start: bool,
    ) -> Self {
        let mut legs = Vec::new();
        let mut from_m = 0.0;
        for own in sortie.legs() {
            let line = own.over(frame);
            if line.length_m() > 0.0 {
                legs.push(RouteLeg {
                    line,
                    from_m,
                    waypoint: own.index,
                    end_waypoint: own.end_index(),
                    is_work: own.start.survey,
                    is_last: false,
                });
                from_m += line.length_m();
            }
        }
        if let Some(last) = legs.last_mut() {
            last.is_last = true;
        }
        let start = Track {
            noise_m,
            hypotheses: vec![Hypothesis::default()],
            ..Track::default()
        };
        let accepted = (is_at_start && !legs.is_empty()).then_some(start);
        Self {
            legs,
            speed_mps,
            braking_m,
            noise_m,
            starts_airborne: sortie.starts_airborne(),
            accepted,
            tentative: Vec::new(),
            last: None,
            last_step_m: 0.0,
        }
    }

    pub fn length_m(&self) -> f64 {
        self.legs.last().map_or(0.0, RouteLeg::to_m)
    }

    pub fn leg_at(&self, along_m: f64) -> Option<&RouteLeg> {
        self.legs[..self.legs.partition_point(|leg| leg.from_m <= along_m)].last()
    }

    /// Takes in a fix. None while no track is accepted.
    pub fn follow(&mut self, fix: Fix) -> Option<RouteMatch> {
        let has_left_unseen = self.has_left_unseen(fix);
        let max_step_m = self.max_step_m(fix);
        if let Some(track) = self.accepted.as_mut().filter(|it| it.is_stale(fix)) {
            // Waiting at the start, however silently, leaves nothing unseen.
            if track.least_m < track.noise_m && !has_left_unseen {
                track.matched_s = fix.time_s;
                track.reach_m = 0.0;
            } else {
                self.accepted = None;
            }
        }
        let follow = |track: &mut Track| track.follow(fix, max_step_m, &self.legs);
        let mut is_matched = self.accepted.as_mut().is_some_and(follow);
        if is_matched {
            self.tentative.clear();
        } else if let Some(track) = self.follow_tentative(fix, max_step_m) {
            self.accepted = Some(track);
            is_matched = true;
        }
        let track = self.accepted.as_ref()?;
        let furthest_m = track.hypotheses.iter().map(|it| it.furthest_m);
        let current = track.hypotheses.iter().filter(|it| !it.has_missed);
        let nearest = current.min_by(|a, b| a.offset_m.total_cmp(&b.offset_m));
        Some(RouteMatch {
            nearest_m: nearest.map_or(track.least_m, |it| it.along_m),
            // A hold stops the work at once, and positions do not tell when one began.
            confirmed_m: (track.from_m, track.confirmed_m - self.braking_m),
            along_m: track.least_m,
            greatest_m: furthest_m.reduce(f64::max).filter(|_| is_matched),
        })
    }

    /// Whether the UAV is away from the start after a gap, and so may be anywhere on its route. One that
    /// starts in the air has always flown on a little by its first fix.
    fn has_left_unseen(&self, fix: Fix) -> bool {
        let follows_gap = match self.last {
            Some(last) => fix.time_s - last.time_s > LONGEST_GAP_S,
            None => !self.starts_airborne,
        };
        let is_away = |first: &RouteLeg| distance_m(first.line.from, fix.at) > 2.0 * self.noise_m;
        follows_gap && self.legs.first().is_some_and(is_away)
    }

    /// Gives the fix to the tentative tracks, and returns the one to accept, if any.
    fn follow_tentative(&mut self, fix: Fix, max_step_m: f64) -> Option<Track> {
        self.tentative.retain_mut(|track| {
            !track.is_stale(fix)
                && (track.follow(fix, max_step_m, &self.legs) || track.fixes >= ESTABLISHED_FIXES)
        });
        self.start_tentative(fix);
        // Where the route passes the same way twice, the UAV is taken to be on the earlier pass.
        let is_current = |it: &&Track| it.matched_s == fix.time_s && it.fixes >= ESTABLISHED_FIXES;
        let current = self.tentative.iter().filter(is_current);
        let earliest = current.min_by(|a, b| a.least_m.total_cmp(&b.least_m));
        earliest.filter(|track| track.is_acceptable()).cloned()
    }

    /// The stretch of the accepted track, if it has come to the end of the sortie.
    pub fn flown_to_the_end(&self) -> Option<(f64, f64)> {
        let track = self.accepted.as_ref()?;
        let is_home = track
            .hypotheses
            .iter()
            .any(|hypothesis| hypothesis.along_m > self.length_m() - self.noise_m);
        is_home.then_some((track.from_m, self.length_m()))
    }

    /// Ends the tracks: what the UAV does from now on is not the sortie's continuation.
    pub fn interrupt(&mut self) {
        self.accepted
            .take_if(|track| track.least_m >= track.noise_m);
        self.tentative.clear();
    }

    pub fn set_clock_back(&mut self, by_s: f64) {
        let tracks = self.accepted.iter_mut().chain(&mut self.tentative);
        tracks.for_each(|track| track.matched_s -= by_s);
        self.last.iter_mut().for_each(|last| last.time_s -= by_s);
    }

    /// How far the UAV can have flown since the last fix.
    fn max_step_m(&mut self, fix: Fix) -> f64 {
        let last = self.last.replace(fix).unwrap_or(fix);
        let by_clock_m =
            SPEED_FACTOR * self.speed_mps * (fix.time_s - last.time_s).clamp(0.0, LONGEST_GAP_S);
        // Reports that come in bursts, or are replayed fast, show a steady step. A jump does not.
        let step_m = distance_m(last.at, fix.at);
        let steady_m = step_m.min(std::mem::replace(&mut self.last_step_m, step_m));
        let is_steady =
            (by_clock_m + self.noise_m / 2.0..self.speed_mps * LONGEST_GAP_S).contains(&steady_m);
        if is_steady {
            1.5 * steady_m
        } else {
            by_clock_m
        }
    }

    /// Starts a track on each leg that the fix lies on and no track has reached.
    fn start_tentative(&mut self, fix: Fix) {
        for (index, leg) in self.legs.iter().enumerate() {
            let Some(hypothesis) = leg.project(index, fix, self.noise_m) else {
                continue;
            };
            let is_known = |track: &Track| {
                track.matched_s == fix.time_s
                    && track.hypotheses.iter().any(|known| known.leg == index)
            };
            if !self.tentative.iter().any(is_known) {
                self.tentative.push(Track {
                    hypotheses: vec![hypothesis],
                    noise_m: self.noise_m,
                    from_m: hypothesis.along_m + self.noise_m,
                    least_m: hypothesis.along_m,
                    matched_s: fix.time_s,
                    ..Track::default()
                });
            }
        }
    }
}

impl RouteLeg {
    /// How far along the sortie it ends.
    pub fn to_m(&self) -> f64 {
        self.from_m + self.line.length_m()
    }

    /// The hypothesis that the fix was taken on this leg, the `index`th, if it can have been.
    fn project(&self, index: usize, fix: Fix, noise_m: f64) -> Option<Hypothesis> {
        let on_leg_m = self.line.nearest_m(fix.at);
        let along_m = self.from_m + on_leg_m;
        let offset_m = distance_m(self.line.at(on_leg_m), fix.at);
        // A leg of work may end over home, and the descent must not end the track.
        let is_over_home = self.is_last && distance_m(self.line.to, fix.at) <= noise_m;
        let is_on_it = offset_m <= noise_m && (fix.is_at_height || !self.is_work || is_over_home);
        is_on_it.then_some(Hypothesis {
            leg: index,
            along_m,
            furthest_m: along_m,
            offset_m,
            has_missed: false,
        })
    }
}

impl Track {
    /// A distance that is given for an ordinary fix.
    fn scaled_m(&self, ordinary_m: f64) -> f64 {
        ordinary_m * (self.noise_m / NOISE_M)
    }

    fn is_stale(&self, fix: Fix) -> bool {
        fix.time_s - self.matched_s > LONGEST_GAP_S
    }

    fn is_acceptable(&self) -> bool {
        self.least_m - self.from_m >= self.scaled_m(ACCEPTED_LENGTH_M) - self.noise_m
            && self.squared_offsets_m2
                <= f64::from(self.fixes) * self.scaled_m(ACCEPTED_RMS_M).powi(2)
    }

    /// The hypotheses that explain the fix and can be reached from the present ones.
    fn successors(&self, fix: Fix, legs: &[RouteLeg]) -> Vec<Hypothesis> {
        let mut next: Vec<Hypothesis> = Vec::new();
        let corner_cut_m = self.scaled_m(CORNER_CUT_M);
        for old in &self.hypotheses {
            let limit_m = old.along_m + self.reach_m + 1.5 * self.noise_m;
            let ahead = legs
                .iter()
                .enumerate()
                .skip(old.leg)
                .take_while(|(_, leg)| leg.from_m <= limit_m + corner_cut_m);
            for hypothesis in ahead.filter_map(|(index, leg)| leg.project(index, fix, self.noise_m))
            {
                let cut_m = if hypothesis.leg == old.leg {
                    0.0
                } else {
                    corner_cut_m
                };
                let is_reachable = (old.furthest_m - 1.5 * self.noise_m..=limit_m + cut_m)
                    .contains(&hypothesis.along_m);
                if is_reachable && next.iter().all(|known| known.leg != hypothesis.leg) {
                    next.push(Hypothesis {
                        furthest_m: hypothesis.along_m.max(old.furthest_m),
                        ..hypothesis
                    });
                }
            }
        }
        next
    }

    /// Whether the fix continues this track. If not, it is ignored as an outlier.
    fn follow(&mut self, fix: Fix, max_step_m: f64, legs: &[RouteLeg]) -> bool {
        self.reach_m = (self.reach_m + max_step_m).min(2.0 * ACCEPTED_LENGTH_M);
        let next = self.successors(fix, legs);
        let Some(offset_m) = next.iter().map(|it| it.offset_m).reduce(f64::min) else {
            return false;
        };
        self.hypotheses.retain_mut(|old| {
            let had_missed = std::mem::replace(&mut old.has_missed, true);
            !had_missed && next.iter().all(|new| new.leg != old.leg)
        });
        self.hypotheses.extend(next);
        self.hypotheses.sort_by_key(|it| it.leg);
        let before_m = std::mem::replace(&mut self.least_m, self.hypotheses[0].along_m);
        if offset_m <= self.scaled_m(ON_THE_LINE_M) {
            // Two fixes must agree, so that one outlier cannot carry the track on.
            let agreed_m = (self.least_m - self.noise_m).min(before_m - self.noise_m / 3.0);
            self.confirmed_m = self.confirmed_m.max(agreed_m);
        }
        self.reach_m = 0.0;
        self.matched_s = fix.time_s;
        self.fixes += 1;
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
        let sortie = Sortie::new(waypoints.into());
        let mut matcher = MapMatcher::new(&sortie, frame, 10.0, [25.0, NOISE_M], true);
        for time_s in (0..60).map(f64::from) {
            matcher.follow(Fix {
                at: east((200.0 - 10.0 * time_s).max(0.0)),
                time_s,
                is_at_height: time_s < 28.0,
            });
        }
        assert_eq!(matcher.flown_to_the_end(), Some((0.0, matcher.length_m())));
    }
}
