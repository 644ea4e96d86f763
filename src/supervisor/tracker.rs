//! How far one UAV has got with its part of the plan in force.

use serde::{Deserialize, Serialize};

use super::flown::{SurveyLeg, survey_legs};
use super::photo_log::{Doubt, PhotoLog};
use super::reach::Reach;
use super::roster::Observation;
use super::track::{Fix, NOISE_M, Track};
use crate::geometry::{Frame, Ground, Point, distance_m};
use crate::plan::{Plan, Sortie, UavPlan, Waypoint};
use crate::vehicle::{FlightModel, Segment};

/// A UAV that lands within this distance of its home has ended its sortie.
pub const AT_HOME_M: f64 = 30.0;
/// A UAV this far below its layer is no longer in level flight.
pub const LEVEL_M: f64 = 2.0;
/// A barometer may be this far off, which is much of a sprayer's height.
const SPRAYER_HEIGHT_ERROR_M: f64 = 2.5;

#[derive(Clone, Debug)]
pub struct UavTracker {
    pub legs: Vec<SurveyLeg>,
    pub stage: Stage,
    pub model: FlightModel,
    /// Whether only reported photos count.
    pub needs_photos: bool,
    /// What they give cause for, until it is told.
    pub doubts: Vec<Doubt>,
    photos: PhotoLog,
    ground: Option<Ground>,
    /// The last that it reported in this sortie.
    height_m: Option<f64>,
    /// Where it left its mission, if it is out of it.
    paused_at: Option<Point>,
    /// None once all sorties are flown.
    track: Option<Track>,
    /// Since when a UAV that reports no height has stayed over its home.
    home_since_s: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Stage {
    /// The sortie to fly now, from 0; one past the last when all are flown.
    pub sortie: usize,
    pub has_taken_off: bool,
    /// How far along that sortie it is.
    pub along_m: f64,
    /// When it last landed, on the mission clock.
    pub landed_s: Option<f64>,
    pub reach: Reach,
}

/// How a UAV came to be down at home.
#[derive(Clone, Copy, Debug)]
pub enum Touchdown {
    EndsSortie,
    /// It never left its home, and still has the same mission aboard.
    AbortsTakeoff,
}

/// Below this height a UAV is taken to be on the ground.
pub fn landed_below_m(altitude_m: f64) -> f64 {
    (altitude_m / 10.0).clamp((altitude_m / 3.0).min(1.0), 2.0)
}

impl UavTracker {
    pub fn new(uav: &UavPlan, plan: &Plan) -> Self {
        let has_taken_off = uav.sorties.first().is_some_and(Sortie::starts_airborne);
        Self::at(
            Stage {
                has_taken_off,
                ..Stage::default()
            },
            uav,
            plan,
        )
    }

    pub fn at(stage: Stage, uav: &UavPlan, plan: &Plan) -> Self {
        let frame = Frame::new(plan.origin);
        let model = plan.model_of(&uav.id);
        let track = uav.sorties.get(stage.sortie).map(|sortie| {
            Track::new(
                sortie,
                frame,
                uav.speed_mps,
                model.braking_m(),
                stage.along_m < NOISE_M,
            )
        });
        let photos = (track.as_ref().zip(uav.sorties.get(stage.sortie)))
            .map(|(track, sortie)| PhotoLog::new(&track.segments, sortie, plan.photo_spacing_m));
        Self {
            needs_photos: false,
            doubts: Vec::new(),
            photos: photos.unwrap_or_default(),
            ground: plan.ground(),
            legs: survey_legs(uav, frame),
            stage,
            model,
            height_m: None,
            paused_at: None,
            track,
            home_since_s: None,
        }
    }

    /// How much higher than its home the ground under a UAV is, if that is known.
    pub fn ground_m(
        &self,
        at: Point,
        height_m: Option<f64>,
        uav: &UavPlan,
        plan: &Plan,
    ) -> Option<f64> {
        // At home it reports 0, whatever the model and the noise of its position say.
        if distance_m(at, Frame::new(plan.origin).to_local(uav.home)) < NOISE_M {
            Some(0.0)
        } else if uav.pump.is_some_and(|pump| pump.rangefinder) && self.stage.has_taken_off {
            // It holds its planned height above whatever is under it.
            let segments = &self.track.as_ref()?.segments;
            let begun = segments.partition_point(|it| it.from_m <= self.stage.along_m);
            let start = uav
                .sorties
                .get(self.stage.sortie)?
                .waypoints
                .get(segments[..begun].last()?.waypoint)?;
            Some(height_m? - start.alt_m)
        } else {
            Some(self.ground.as_ref()?.height_m(at)? - uav.home_elevation_m?)
        }
    }

    /// Takes in a position, and a height above the ground.
    pub fn see(
        &mut self,
        at: Point,
        observation: &Observation,
        clock_s: f64,
        uav: &UavPlan,
        plan: &Plan,
        frame: Frame,
    ) -> Option<Touchdown> {
        let track = self.track.as_mut()?;
        let height_m = observation.height_m();
        self.height_m = height_m;
        // From a mere hold the mission resumes with every photo. A pilot's flight along the route takes none.
        self.paused_at = (observation.is_paused).then(|| self.paused_at.unwrap_or(at));
        let stopping_m = self.model.braking_m() + NOISE_M;
        if self
            .paused_at
            .is_some_and(|since| distance_m(since, at) > stopping_m)
        {
            track.interrupt();
        }
        let band_m = self
            .ground
            .as_ref()
            .map_or(0.0, |_| plan.settings.tolerance_m());
        let error_m = if plan.is_spraying() {
            SPRAYER_HEIGHT_ERROR_M
        } else {
            0.0
        };
        let error_m = NOISE_M.min(plan.altitude_m / 2.0).max(error_m);
        let is_at_height = height_m.is_none_or(|height_m| {
            (-error_m..=band_m + error_m).contains(&(height_m - plan.altitude_m))
        });
        let fix = Fix {
            at,
            time_s: clock_s,
            is_at_height,
        };
        let (sighting, length_m) = (track.follow(fix), track.length_m());
        // Once it descends, the last metres are sure too, and a replan must not send it up for them.
        let is_descending = height_m.is_some_and(|height_m| height_m < plan.altitude_m - LEVEL_M);
        let whole_m =
            (track.flown_to_the_end()).filter(|_| is_descending && self.stage.has_taken_off);
        if let Some(sighting) = &sighting {
            self.stage.along_m = sighting.along_m;
            if !observation.is_paused {
                self.credit(whole_m.unwrap_or(sighting.vouched_m));
            }
        }
        if observation.is_paused {
            self.stage.reach.stop(clock_s, uav.speed_mps);
        } else if self.stage.has_taken_off {
            // After a silence as long as the sortie, a UAV over its start may be at its end.
            let may_be_back = self.stage.reach.by_m(clock_s, self.top_mps()) >= length_m;
            let sighting = sighting.filter(|it| !may_be_back || it.along_m >= NOISE_M);
            self.stage.reach.follow(sighting.as_ref(), clock_s);
            self.mark_begun(self.stage.along_m);
        }
        let from_home_m = distance_m(at, frame.to_local(uav.home));
        self.stage.has_taken_off |= match height_m {
            Some(height_m) => height_m > plan.altitude_m / 2.0,
            None => {
                self.stage.along_m > 2.0 * NOISE_M
                    || from_home_m > AT_HOME_M && self.stage.along_m > NOISE_M / 2.0
            }
        };
        let is_home = self.stage.has_taken_off && from_home_m < AT_HOME_M;
        self.home_since_s =
            (is_home && from_home_m < 1.5 * NOISE_M).then(|| self.home_since_s.unwrap_or(clock_s));
        let descent_s = self.model.time_s(Segment::Landing {
            height_m: plan.altitude_m,
        });
        let has_landed = match height_m {
            Some(height_m) => is_home && height_m < landed_below_m(plan.altitude_m),
            None => self.home_since_s.is_some_and(|since_s| {
                clock_s - since_s > descent_s + 4.0 * NOISE_M / uav.speed_mps
            }),
        };
        has_landed.then(|| self.touch_down(length_m, clock_s, uav, plan))
    }

    /// Takes in the report of a photo that comes `photos` after the one before.
    pub fn see_photo(&mut self, photos: u32, at: Point) {
        let doubt = self.photos.hear(photos, at, self.stage.along_m);
        self.doubts.extend(doubt.filter(|_| self.needs_photos));
    }

    /// Takes it that it has flown on until then, unless it was seen to leave its mission.
    pub fn fly_on(&mut self, until_s: f64) {
        self.mark_begun(self.stage.reach.by_m(until_s, self.top_mps()));
    }

    pub fn interrupt(&mut self, clock_s: f64) {
        self.stage.reach.stop(clock_s, self.top_mps());
        self.fly_on(clock_s);
        self.track.iter_mut().for_each(Track::interrupt);
    }

    fn top_mps(&self) -> f64 {
        self.model.lifted().vehicle.speed_mps
    }

    pub fn set_clock_back(&mut self, by_s: f64) {
        self.stage.reach.set_clock_back(by_s);
        self.home_since_s = self.home_since_s.map(|since_s| since_s - by_s);
        self.track
            .iter_mut()
            .for_each(|track| track.set_clock_back(by_s));
    }

    fn touch_down(&mut self, length_m: f64, clock_s: f64, uav: &UavPlan, plan: &Plan) -> Touchdown {
        if let Some(run_m) = self.track.as_ref().and_then(Track::flown_to_the_end) {
            self.credit(run_m);
        }
        self.fly_on(clock_s);
        let Stage {
            sortie,
            landed_s,
            reach,
            ..
        } = self.stage;
        let has_set_out = uav.sorties[sortie].starts_airborne()
            || reach.by_m(clock_s, self.top_mps()) >= length_m.min(AT_HOME_M);
        let (touchdown, sortie, landed_s) = if has_set_out {
            (Touchdown::EndsSortie, sortie + 1, Some(clock_s))
        } else {
            (Touchdown::AbortsTakeoff, sortie, landed_s)
        };
        let stage = Stage {
            sortie,
            landed_s,
            ..Stage::default()
        };
        *self = Self {
            legs: std::mem::take(&mut self.legs),
            doubts: std::mem::take(&mut self.doubts),
            ..Self::at(stage, uav, plan)
        };
        touchdown
    }

    /// Takes in a stretch of the present sortie that was surely flown.
    fn credit(&mut self, flown_m: (f64, f64)) {
        if self.needs_photos {
            self.doubts.extend(self.photos.follow(flown_m.1));
            self.photos
                .within(flown_m)
                .into_iter()
                .for_each(|part| self.mark(part));
        } else {
            self.mark(flown_m);
        }
    }

    /// Marks the survey legs within a stretch of the present sortie.
    fn mark(&mut self, (from_m, to_m): (f64, f64)) {
        let segments = self.track.as_ref().map_or(&[][..], |track| &track.segments);
        let reached = &segments[..segments.partition_point(|segment| segment.from_m < to_m)];
        for segment in reached
            .iter()
            .rev()
            .take_while(|segment| segment.from_m + segment.leg.length_m() > from_m)
        {
            let found = self
                .legs
                .binary_search_by_key(&(self.stage.sortie, segment.waypoint), |leg| {
                    (leg.sortie, leg.waypoint)
                });
            // A leg with nothing new means that those before it were marked earlier.
            if found.is_ok_and(|index| {
                !self.legs[index].mark(from_m - segment.from_m, to_m - segment.from_m)
            }) {
                break;
            }
        }
    }

    /// Notes that the sprayed legs of the present sortie may have been flown up to here.
    fn mark_begun(&mut self, to_m: f64) {
        let segments = self.track.as_ref().map_or(&[][..], |track| &track.segments);
        for segment in segments[..segments.partition_point(|it| it.from_m < to_m)]
            .iter()
            .rev()
        {
            let key = (self.stage.sortie, segment.waypoint);
            if let Ok(index) = self
                .legs
                .binary_search_by_key(&key, |leg| (leg.sortie, leg.waypoint))
            {
                let leg = &mut self.legs[index];
                let begun_m = (to_m - segment.from_m).min(leg.leg.length_m());
                if !leg.is_sprayed() || begun_m <= leg.begun_m {
                    break;
                }
                leg.begun_m = begun_m;
            }
        }
    }

    /// What is left in the tank, if it was loaded with what its present sortie needs.
    pub fn load_l(&self, swath_m: f64) -> f64 {
        let own = self
            .legs
            .iter()
            .filter(|leg| leg.sortie == self.stage.sortie);
        own.map(|leg| leg.litres_left(swath_m)).sum()
    }

    /// The time on the plan's timeline that matches where the UAV is.
    pub fn planned_s(&self, uav: &UavPlan) -> f64 {
        let (Some(track), Some(sortie)) = (&self.track, uav.sorties.get(self.stage.sortie)) else {
            return uav.sorties.last().map_or(0.0, Sortie::end_s);
        };
        let begun = track
            .segments
            .partition_point(|segment| segment.from_m <= self.stage.along_m);
        match track.segments[..begun]
            .last()
            .filter(|_| self.stage.has_taken_off)
        {
            None => sortie.start_s(),
            Some(segment) => {
                let share =
                    ((self.stage.along_m - segment.from_m) / segment.leg.length_m()).min(1.0);
                (sortie.leg_from(segment.waypoint))
                    .map_or(sortie.start_s(), |leg| leg.time_at_s(share))
            }
        }
    }

    /// [`Self::planned_s`] during a take-off or a landing, which only the height tells.
    fn planned_by_height_s(&self, uav: &UavPlan) -> Option<f64> {
        let (track, height_m) = self.track.as_ref().zip(self.height_m)?;
        let sortie = uav.sorties.get(self.stage.sortie)?;
        let [_, top, ..] = sortie.waypoints[..] else {
            return None;
        };
        let [.., last_top, _] = sortie.waypoints[..] else {
            return None;
        };
        let is_between = |top_m: f64| (landed_below_m(top_m)..top_m - LEVEL_M).contains(&height_m);
        if self.stage.has_taken_off
            && self.stage.along_m > track.length_m() - NOISE_M
            && is_between(last_top.alt_m)
        {
            Some(sortie.end_s() - self.model.time_s(Segment::Landing { height_m }))
        } else if self.stage.along_m < NOISE_M && !sortie.starts_airborne() && is_between(top.alt_m)
        {
            Some(top.arrive_s - self.model.climb_s(top.alt_m - height_m))
        } else {
            None
        }
    }

    /// From lift-off on, which is sooner than `has_taken_off`.
    pub fn is_airborne(&self, uav: &UavPlan) -> bool {
        self.stage.has_taken_off || self.planned_by_height_s(uav).is_some()
    }

    /// [`Self::planned_s`], with the height counted. During a planned wait it is the time nearest to `expected_s`.
    pub fn flown_to_s(&self, uav: &UavPlan, expected_s: f64) -> f64 {
        let waiting_s = || {
            self.wait_near(uav)
                .map(|wait| expected_s.max(wait.arrive_s).min(wait.depart_s))
        };
        (self.planned_by_height_s(uav).or_else(waiting_s)).unwrap_or_else(|| self.planned_s(uav))
    }

    /// The planned wait in the air that it is at, as far as its fixes tell.
    pub fn wait_near<'a>(&self, uav: &'a UavPlan) -> Option<&'a Waypoint> {
        let waypoints = &uav.sorties.get(self.stage.sortie)?.waypoints;
        let near = (self.track.as_ref()?.segments.iter())
            .filter(|segment| (segment.from_m - self.stage.along_m).abs() < NOISE_M);
        let mut stays = near.flat_map(|segment| {
            let start = waypoints[segment.waypoint].position();
            // A change of layer is two waypoints, one above the other.
            let before = waypoints[..=segment.waypoint].iter().rev();
            before.take_while(move |at| at.position() == start)
        });
        stays.find(|at| at.wait_s > 0.0 && at.alt_m != 0.0)
    }

    pub fn is_paused(&self) -> bool {
        self.paused_at.is_some()
    }

    /// The planned wait that it must still be in, as too little time has passed since the replan. It flies on
    /// until its new mission is uploaded, and so may be seen past the place of the wait.
    pub fn unfinished_wait<'a>(&self, uav: &'a UavPlan, clock_s: f64) -> Option<&'a Waypoint> {
        let sortie = uav
            .sorties
            .get(self.stage.sortie)
            .filter(|it| it.starts_airborne())?;
        let (planned_s, mut soonest_s) = (self.planned_s(uav), sortie.start_s());
        let mut passed = sortie
            .waypoints
            .iter()
            .take_while(|at| at.depart_s <= planned_s);
        passed.find(|at| {
            soonest_s += at.wait_s;
            at.wait_s > 0.0 && clock_s < soonest_s
        })
    }

    /// Until its last landing, if all goes as planned from here.
    pub fn time_left_s(&self, uav: &UavPlan, clock_s: f64) -> f64 {
        if let Some(planned_s) = self.planned_by_height_s(uav) {
            return uav.sorties.last().map_or(0.0, Sortie::end_s) - planned_s;
        }
        let planned_s = self.planned_s(uav);
        let is_waiting = self.track.is_some() && !self.stage.has_taken_off;
        uav.sorties.last().map_or(0.0, Sortie::end_s)
            - if is_waiting {
                planned_s.min(clock_s)
            } else {
                planned_s
            }
    }

    /// The survey legs that it has yet to come to the end of.
    pub fn legs_ahead(&self) -> &[SurveyLeg] {
        let segments = self.track.as_ref().map_or(&[][..], |track| &track.segments);
        let unvouched_m = 3.0 * NOISE_M + self.model.braking_m();
        let passed = segments.partition_point(|segment| {
            segment.from_m + segment.leg.length_m() + unvouched_m < self.stage.along_m
        });
        let next = (
            self.stage.sortie,
            segments
                .get(passed)
                .map_or(usize::MAX, |segment| segment.waypoint),
        );
        &self.legs[self
            .legs
            .partition_point(|leg| (leg.sortie, leg.waypoint) < next)..]
    }

    /// Whether it has passed a stretch of survey on which it was not seen.
    pub fn has_missed(&self, photo_spacing_m: f64) -> bool {
        let behind = &self.legs[..self.legs.len() - self.legs_ahead().len()];
        behind
            .iter()
            .any(|leg| !leg.left(photo_spacing_m).is_empty())
    }

    /// The lane that it has done and the lane that it was given, each cell's length counted.
    pub fn done_and_total_m(&self, photo_spacing_m: f64) -> (f64, f64) {
        let total_m = |leg: &SurveyLeg| leg.leg.length_m() + photo_spacing_m;
        let done_m = |leg: &SurveyLeg| {
            if leg.is_sprayed() {
                return leg.spent_m();
            }
            leg.photographed_m(photo_spacing_m)
                .map(|(first_m, last_m)| last_m - first_m + photo_spacing_m)
                .sum::<f64>()
                .min(total_m(leg))
        };
        (
            self.legs.iter().map(done_m).sum(),
            self.legs.iter().map(total_m).sum(),
        )
    }
}
