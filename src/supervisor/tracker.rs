//! One UAV's progress through its sorties of the plan in force, and the work that it is credited with.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::driving::path_tolerance_m;
use super::filter::NOISE_M;
use super::map_matching::{Fix, MapMatcher, RouteMatch};
use super::notice::{Notice, NoticeCode};
use super::phase::{AT_HOME_M, RoutePart};
use super::photo_log::{PhotoLog, PhotoWarning};
use super::progress_bound::ProgressBound;
use super::work_leg::{WorkLeg, work_legs};
use crate::geometry::{Frame, Ground, LatLon, Point, distance_m};
use crate::plan::{Plan, Sortie, Strip, UavPlan};
use crate::vehicle::FlightModel;

/// A UAV this far below its layer is no longer in level flight.
pub const LEVEL_M: f64 = 2.0;
/// A barometer may be this far off, however low the work.
const BAROMETER_ERROR_M: f64 = 2.5;

#[derive(Clone, Debug)]
pub struct Tracker {
    pub plan: Arc<Plan>,
    /// The UAV's place in the plan's fleet.
    index: usize,
    pub frame: Frame,
    pub model: FlightModel,
    ground: Option<Ground>,
    /// The legs of work of all its sorties, in the order of flight.
    pub legs: Vec<WorkLeg>,
    pub progress: SortieProgress,
    pub matcher: MapMatcher,
    photos: PhotoLog,
    /// Whether only ground with reported photos is credited.
    pub needs_photos: bool,
    /// Not yet passed on to the operator.
    pub photo_warnings: Vec<PhotoWarning>,
    /// Above the ground, at the last fix of this sortie.
    pub height_m: Option<f64>,
    /// Where it left its mission, if it is out of it.
    pub paused_at: Option<Point>,
    /// Whether its last fix was matched, with the mission running.
    pub is_on_route: bool,
}

/// How far a UAV has got. The state file stores this layout.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SortieProgress {
    /// The current sortie, from 0; one past the last when all are flown.
    pub sortie: usize,
    #[serde(rename = "has_taken_off")]
    pub has_begun: bool,
    /// The least distance along the sortie at which the UAV was last matched.
    pub along_m: f64,
    /// How long it has flown on since that match, as in a gap in its reports.
    pub unmatched_s: f64,
    #[serde(rename = "reach")]
    pub bound: ProgressBound,
    /// When it last landed, on the mission clock.
    pub landed_s: Option<f64>,
}

/// A fix of a UAV that is in the mission.
pub struct Sample {
    pub position: LatLon,
    /// Above the ground.
    pub height_m: Option<f64>,
    pub is_paused: bool,
    pub clock_s: f64,
    /// The time since the last fix, unless the UAV was seen at rest meanwhile.
    pub travelled_s: f64,
}

/// Whether a UAV at work could read this height, if it may fly up to `band_m` higher over hills.
pub fn is_at_work_height(height_m: f64, work_height_m: f64, band_m: f64) -> bool {
    let error_m = (work_height_m / 2.0).clamp(BAROMETER_ERROR_M, NOISE_M);
    (-error_m..=band_m + error_m).contains(&(height_m - work_height_m))
}

impl Tracker {
    /// A tracker for each UAV of a plan that has just taken over.
    pub fn for_fleet(plan: &Arc<Plan>) -> Vec<Self> {
        let tracker = |(index, uav): (usize, &UavPlan)| {
            let progress = SortieProgress {
                has_begun: uav.sorties.first().is_some_and(Sortie::starts_airborne),
                ..SortieProgress::default()
            };
            Self::new(plan, index, progress)
        };
        plan.uavs.iter().enumerate().map(tracker).collect()
    }

    pub fn new(plan: &Arc<Plan>, index: usize, progress: SortieProgress) -> Self {
        let uav = &plan.uavs[index];
        let frame = Frame::new(plan.origin);
        let model = plan.model_of(&uav.id);
        let no_sortie = Sortie::default();
        let sortie = uav.sorties.get(progress.sortie).unwrap_or(&no_sortie);
        let [braking_m, noise_m] = match plan.settings.is_on_ground() {
            true => [0.0, path_tolerance_m(plan.lane_spacing_m)],
            false => [model.braking_m(), NOISE_M],
        };
        let is_at_start = progress.along_m < noise_m;
        let matcher = MapMatcher::new(
            sortie,
            frame,
            uav.speed_mps,
            [braking_m, noise_m],
            is_at_start,
        );
        Self {
            plan: Arc::clone(plan),
            index,
            frame,
            model,
            ground: plan.ground(),
            legs: work_legs(uav, plan),
            progress,
            photos: PhotoLog::new(&matcher.legs, sortie, plan.photo_spacing_m),
            matcher,
            needs_photos: false,
            photo_warnings: Vec::new(),
            height_m: None,
            paused_at: None,
            is_on_route: false,
        }
    }

    pub fn uav(&self) -> &UavPlan {
        &self.plan.uavs[self.index]
    }

    /// The error that none of its fixes exceeds.
    pub fn noise_m(&self) -> f64 {
        self.matcher.noise_m
    }

    /// The sortie to fly now. None once all are flown.
    pub fn sortie(&self) -> Option<&Sortie> {
        self.uav().sorties.get(self.progress.sortie)
    }

    /// Whether it was last matched at the end of that sortie.
    pub fn is_at_route_end(&self) -> bool {
        self.progress.along_m > self.matcher.length_m() - self.noise_m()
    }

    /// Where that sortie lands, or the last one did.
    pub fn pad(&self) -> LatLon {
        let uav = self.uav();
        (self.sortie().or(uav.sorties.last())).map_or(uav.home, |it| uav.pad_of(it))
    }

    /// How much higher than the home the ground is under a UAV with this height above home, if that is known.
    pub fn ground_m(&self, position: LatLon, altitude_m: Option<f64>) -> Option<f64> {
        let uav = self.uav();
        // At home it reports 0, whatever the elevation model and the noise of its position say.
        if Frame::new(self.pad()).distance_m(position) < NOISE_M {
            Some(0.0)
        } else if uav
            .effector(self.plan.photo_spacing_m)
            .holds_height_by_rangefinder()
            && self.progress.has_begun
        {
            // It holds its planned height above whatever is under it.
            let leg = self.matcher.leg_at(self.progress.along_m)?;
            Some(altitude_m? - self.sortie()?.waypoints[leg.waypoint].alt_m)
        } else {
            let pad_m = (self.sortie().or(uav.sorties.last()))
                .map_or(uav.home_elevation_m, |it| uav.pad_elevation_m(it));
            Some(self.ground.as_ref()?.height_m(self.to_local(position)?)? - pad_m?)
        }
    }

    /// None beyond the frame's reach.
    fn to_local(&self, position: LatLon) -> Option<Point> {
        let is_near = self.frame.check_reaches(position, "").is_ok();
        is_near.then(|| self.frame.to_local(position))
    }

    /// Matches a fix to the route, and credits the work that this confirms.
    pub fn follow(&mut self, sample: &Sample) {
        let Some(at) = self.sortie().and(self.to_local(sample.position)) else {
            return;
        };
        self.height_m = sample.height_m;
        // From a mere hold the mission resumes with all its work. A pilot's flight along the route does none.
        self.paused_at = sample.is_paused.then(|| self.paused_at.unwrap_or(at));
        let stopping_m = self.model.braking_m() + self.noise_m();
        if self
            .paused_at
            .is_some_and(|it| distance_m(it, at) > stopping_m)
        {
            self.matcher.interrupt();
        }
        let work_m = self.plan.altitude_m;
        let band_m = self
            .ground
            .as_ref()
            .map_or(0.0, |_| self.plan.settings.tolerance_m());
        let matched = self.matcher.follow(Fix {
            at,
            time_s: sample.clock_s,
            is_at_height: sample
                .height_m
                .is_none_or(|it| is_at_work_height(it, work_m, band_m)),
        });
        self.is_on_route =
            !sample.is_paused && matched.as_ref().is_some_and(|it| it.greatest_m.is_some());
        if let Some(matched) = matched
            .as_ref()
            .filter(|_| self.plan.settings.is_on_ground())
        {
            // With its tool down, a machine works as it brakes too.
            self.progress.along_m = matched.nearest_m;
            self.credit((matched.confirmed_m.0, matched.nearest_m));
        } else if let Some(matched) = &matched {
            self.progress.along_m = matched.along_m;
            // Once it descends, the last metres are sure too, and a replan must not send it up for them.
            let is_descending =
                self.progress.has_begun && sample.height_m.is_some_and(|it| it < work_m - LEVEL_M);
            let whole_m = self.matcher.flown_to_the_end().filter(|_| is_descending);
            if !sample.is_paused {
                self.credit(whole_m.unwrap_or(matched.confirmed_m));
            }
        }
        self.bound_progress(matched.filter(|it| it.greatest_m.is_some()), sample);
    }

    /// Updates how far the UAV may have got. `matched` is None unless this very fix was matched.
    fn bound_progress(&mut self, matched: Option<RouteMatch>, sample: &Sample) {
        if matched.is_some() {
            self.progress.unmatched_s = 0.0;
        } else if self.progress.bound.is_growing() {
            self.progress.unmatched_s += sample.travelled_s;
        }
        if sample.is_paused {
            self.progress
                .bound
                .stop(sample.clock_s, self.uav().speed_mps);
        } else if self.progress.has_begun {
            let noise_m = self.noise_m();
            // After a silence as long as the sortie, a UAV over its start may be at its end.
            let may_be_back = self.bound_m(sample.clock_s) >= self.matcher.length_m();
            let matched = matched.filter(|it| !may_be_back || it.along_m >= noise_m);
            (self.progress.bound).follow(matched.as_ref(), noise_m, sample.clock_s);
            self.mark_begun(self.progress.along_m);
        }
    }

    /// Which part of its sortie the UAV is on. One that is far from home has left the start sooner.
    pub fn route_part(&self, is_far_from_home: bool) -> RoutePart {
        let start_m = NOISE_M * if is_far_from_home { 0.5 } else { 2.0 };
        if self.sortie().is_none() || self.paused_at.is_some() {
            RoutePart::Off
        } else if self.progress.has_begun && self.matcher.flown_to_the_end().is_some() {
            RoutePart::End
        } else if self.progress.along_m <= start_m {
            RoutePart::Start
        } else {
            let wait_s = self.wait_near().map_or(0.0, |wait| wait.wait_s);
            RoutePart::Middle { wait_s }
        }
    }

    /// Takes in the report of a photo that comes `count` after the one before.
    pub fn see_photo(&mut self, count: u32, position: LatLon) {
        let at = self.to_local(position);
        let warning = at.and_then(|at| self.photos.hear(count, at, self.progress.along_m));
        self.photo_warnings
            .extend(warning.filter(|_| self.needs_photos));
    }

    /// Assumes that the UAV may have flown on until then, unless it was seen to leave its mission.
    pub fn fly_on(&mut self, until_s: f64) {
        self.mark_begun(self.bound_m(until_s));
    }

    /// Notes that the UAV has left its mission.
    pub fn interrupt(&mut self, clock_s: f64) {
        self.progress.bound.stop(clock_s, self.top_speed_mps());
        self.fly_on(clock_s);
        self.matcher.interrupt();
    }

    fn bound_m(&self, clock_s: f64) -> f64 {
        self.progress.bound.at_m(clock_s, self.top_speed_mps())
    }

    fn top_speed_mps(&self) -> f64 {
        self.model.lifted().vehicle.speed_mps
    }

    pub fn set_clock_back(&mut self, by_s: f64) {
        self.progress.bound.set_clock_back(by_s);
        self.matcher.set_clock_back(by_s);
    }

    /// Begins the sortie. The UAV may have left right after its last fix, however long ago that was.
    pub fn take_off(&mut self, last_fix_s: f64, clock_s: f64) {
        self.progress.has_begun = true;
        let noise_m = self.noise_m();
        self.progress.bound.follow(None, noise_m, last_fix_s);
        if self.progress.along_m < noise_m {
            self.progress.unmatched_s = clock_s - last_fix_s;
        }
    }

    /// Moves on to the next sortie. A UAV that never left its home still has the same one to fly.
    pub fn touch_down(&mut self, clock_s: f64) -> Notice {
        if let Some(whole_m) = self.matcher.flown_to_the_end() {
            self.credit(whole_m);
        }
        self.fly_on(clock_s);
        let has_set_out = self.sortie().is_some_and(Sortie::starts_airborne)
            || self.bound_m(clock_s) >= self.matcher.length_m().min(AT_HOME_M);
        let progress = SortieProgress {
            sortie: self.progress.sortie + usize::from(has_set_out),
            landed_s: has_set_out.then_some(clock_s).or(self.progress.landed_s),
            ..SortieProgress::default()
        };
        *self = Self {
            legs: std::mem::take(&mut self.legs),
            photo_warnings: std::mem::take(&mut self.photo_warnings),
            ..Self::new(&self.plan, self.index, progress)
        };
        let UavPlan { id, sorties, .. } = self.uav();
        if has_set_out {
            let text = format!(
                "{id} has {} from sortie {} of {}",
                if self.plan.settings.is_on_ground() {
                    "returned"
                } else {
                    "landed"
                },
                progress.sortie,
                sorties.len()
            );
            NoticeCode::SortieEnded.info(text)
        } else {
            NoticeCode::TakeoffAborted.info(format!("{id} is down again without having set out"))
        }
    }

    /// Credits a stretch of the current sortie that was surely flown.
    fn credit(&mut self, flown_m: (f64, f64)) {
        if !self.needs_photos {
            return self.mark_confirmed(flown_m);
        }
        self.photo_warnings.extend(self.photos.follow(flown_m.1));
        for part_m in self.photos.within(flown_m) {
            self.mark_confirmed(part_m);
        }
    }

    fn mark_confirmed(&mut self, (from_m, to_m): (f64, f64)) {
        self.mark_back_from(to_m, |leg, start_m| {
            leg.confirm(from_m - start_m, to_m - start_m)
        });
    }

    fn mark_begun(&mut self, to_m: f64) {
        self.mark_back_from(to_m, |leg, start_m| leg.begin(to_m - start_m));
    }

    /// Marks the current sortie's legs of work that start before `to_m`, the last first. `mark` is given
    /// each with the distance at which it starts. If it changes nothing, the legs before were marked earlier.
    fn mark_back_from(&mut self, to_m: f64, mark: impl Fn(&mut WorkLeg, f64) -> bool) {
        let route = &self.matcher.legs;
        for on_route in route[..route.partition_point(|it| it.from_m < to_m)]
            .iter()
            .rev()
        {
            let key = (self.progress.sortie, on_route.waypoint);
            if let Ok(index) = self.legs.binary_search_by_key(&key, WorkLeg::key)
                && !mark(&mut self.legs[index], on_route.from_m)
            {
                break;
            }
        }
    }

    /// The legs of work whose ends the UAV has yet to pass by enough to confirm them.
    pub fn legs_ahead(&self) -> &[WorkLeg] {
        let route = &self.matcher.legs;
        let lag_m = 3.0 * self.noise_m() + self.model.braking_m();
        let passed = route.partition_point(|leg| leg.to_m() + lag_m < self.progress.along_m);
        let waypoint = route.get(passed).map_or(usize::MAX, |leg| leg.waypoint);
        &self.legs[self
            .legs
            .partition_point(|leg| leg.key() < (self.progress.sortie, waypoint))..]
    }

    /// The ground that it is credited with under this plan.
    pub fn strips(&self) -> impl Iterator<Item = Strip> {
        let legs = self.legs.iter();
        legs.flat_map(|leg| leg.strips(&self.uav().id, &self.plan, self.frame))
    }

    pub fn has_work_ahead(&self) -> bool {
        !self.legs_ahead().is_empty()
    }

    /// Whether it has passed work that it is not credited with.
    pub fn has_missed(&self) -> bool {
        let behind = &self.legs[..self.legs.len() - self.legs_ahead().len()];
        behind.iter().any(|leg| !leg.credit().left.is_empty())
    }
}
