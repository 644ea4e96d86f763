//! Conflict detection in flight: UAVs that drift off their times, and ways home that cross.

use super::job::Request;
use super::mission::Mission;
use super::notice::{Notice, NoticeCode};
use super::tracker::Tracker;
use crate::Settings;
use crate::geometry::{Frame, Leg, Point, distance_m};
use crate::pipeline::UavStart;
use crate::plan::{UavPlan, Waypoint};

const LOOK_AHEAD_S: usize = 120;
/// The warning comes when this much more drift would bring a conflict: at 45 s of a margin of 60.
const FURTHER_DRIFT: f64 = 1.0 / 3.0;
const MAX_FURTHER_DRIFT_S: usize = 30;
/// Less than this is within what the tracker can tell.
const MIN_DRIFT_S: f64 = 6.0;
/// A warning stands this long after its cause, so that it does not flicker.
const LINGER_S: f64 = 10.0;

/// Where a UAV will be each second from now, with its true height; None on the ground.
struct Forecast<'a> {
    tracker: &'a Tracker,
    late_s: f64,
    places: Vec<Option<(Point, f64)>>,
    /// The corners of a box round them.
    bounds: [Point; 2],
}

impl Mission {
    pub(super) fn forecast_conflicts(&mut self, clock_s: f64) {
        let Some(plan) = &self.plan else {
            return;
        };
        let forecast = |tracker| Forecast::new(tracker, self.late_of_s(tracker, clock_s)?, clock_s);
        // Until the first take-off, no UAV of the plan is late.
        let timed = self.followed().filter(|_| !self.is_grounded);
        let forecasts: Vec<_> = timed.filter_map(forecast).collect();
        let is_off_plan = |id: &&str| self.is_lost(id) || !self.is_fit(id) || self.is_silent(id);
        let start = |id| self.start_of(id, &Request::default(), clock_s);
        let out: Vec<_> = self
            .ids()
            .into_iter()
            .filter(is_off_plan)
            .filter_map(start)
            .collect();
        let mut found = crossing_ways_home(&out, Frame::new(plan.origin), &plan.settings);
        for ahead in &forecasts {
            found.extend(
                forecasts
                    .iter()
                    .filter_map(|behind| ahead.conflict_with(behind)),
            );
        }
        self.conflicts.retain(|(old, until_s)| {
            clock_s < *until_s && found.iter().all(|new| new.text != old.text)
        });
        self.conflicts
            .extend(found.into_iter().map(|it| (it, clock_s + LINGER_S)));
    }
}

/// A warning for each two lost or silent UAVs whose straight ways home come within the separation.
/// Heights are ignored, since an autopilot may climb to return. A ground machine stays where it is.
pub fn crossing_ways_home(fleet: &[UavStart], frame: Frame, settings: &Settings) -> Vec<Notice> {
    let separation_m = settings.airspace.separation_m;
    let returns = |uav: &&UavStart| (uav.lost || uav.is_silent) && !settings.is_on_ground();
    let out = fleet.iter().filter(returns);
    let ways: Vec<(&str, Leg)> = out
        .filter_map(|uav| Some((uav.id.as_str(), frame.leg(uav.aloft?.0, uav.home?))))
        .collect();
    let mut notices = Vec::new();
    for (index, (second, way)) in ways.iter().enumerate() {
        let is_crossed =
            |(_, other): &&(&str, Leg)| separation_m > 0.0 && way.comes_within(other, separation_m);
        for (first, other) in ways[..index].iter().filter(is_crossed) {
            let notice = NoticeCode::WaysHomeCross.warning(format!(
                "the ways home of {first} and {second} cross, and nothing keeps them apart: hold {second} until {first} has landed"
            ));
            notices.push(notice.about(second, Some(frame.to_wgs84(way.nearest_to(other)))));
        }
    }
    notices
}

impl<'a> Forecast<'a> {
    /// None if the UAV stays on the ground.
    fn new(tracker: &'a Tracker, late_s: f64, clock_s: f64) -> Option<Self> {
        let places = places_from(tracker.uav(), clock_s - late_s, tracker.frame);
        let boxes = places.iter().flatten().map(|&(at, _)| [at, at]);
        let bounds = boxes.reduce(|[low, high], [at, _]| {
            [
                (low.x.min(at.x), low.y.min(at.y)),
                (high.x.max(at.x), high.y.max(at.y)),
            ]
            .map(Point::from)
        })?;
        Some(Self {
            tracker,
            late_s,
            places,
            bounds,
        })
    }

    /// Warns if this UAV and one that is later come too close, at their drift or a little more.
    fn conflict_with(&self, behind: &Self) -> Option<Notice> {
        let rules = self.tracker.plan.settings.airspace;
        let drift_s = behind.late_s - self.late_s;
        let gaps = [
            self.bounds[0] - behind.bounds[1],
            behind.bounds[0] - self.bounds[1],
        ];
        if drift_s < MIN_DRIFT_S
            || gaps
                .iter()
                .any(|gap| gap.x.max(gap.y) >= rules.separation_m)
        {
            return None;
        }
        let further = ((drift_s * FURTHER_DRIFT) as usize).min(MAX_FURTHER_DRIFT_S);
        let is_close = |own: &(Point, f64), other: &(Point, f64)| {
            // UAVs exactly one layer apart are separated.
            (own.1 - other.1).abs() < rules.vertical_separation_m - 1e-3
                && distance_m(own.0, other.0) < rules.separation_m
        };
        let spans = self.places.windows(further + 1).zip(&behind.places);
        let (place, _) = spans.take(LOOK_AHEAD_S).find_map(|(span, other)| {
            other.filter(|other| span.iter().flatten().any(|own| is_close(own, other)))
        })?;
        // Holding the one that is ahead brings back the order that was planned.
        let [ahead, behind] = [self, behind].map(|it| &it.tracker.uav().id);
        let remedy = if self.tracker.is_under_way() {
            "hold"
        } else {
            "delay the take-off of"
        };
        let notice = NoticeCode::ConflictAhead.warning(format!(
            "{behind} has fallen behind {ahead}, and they may soon come too close: {remedy} {ahead} until their late_s agree, or replan"
        ));
        Some(notice.about(ahead, Some(self.tracker.frame.to_wgs84(place))))
    }
}

/// Each second of the forecast, from this time of the plan on.
fn places_from(uav: &UavPlan, first_s: f64, frame: Frame) -> Vec<Option<(Point, f64)>> {
    let mut places = vec![None; LOOK_AHEAD_S + MAX_FURTHER_DRIFT_S];
    let count = places.len();
    let home_m = uav.home_elevation_m.unwrap_or(0.0);
    let second_at = |at: &Waypoint| ((at.arrive_s - first_s).ceil() as usize).min(count);
    for sortie in &uav.sorties {
        let passed = sortie
            .waypoints
            .partition_point(|at| at.arrive_s <= first_s);
        let ahead = sortie.waypoints[passed.saturating_sub(1)..].array_windows();
        for [from, to] in ahead.take_while(|[from, _]| second_at(from) < count) {
            let leg = frame.leg(from.position(), to.position());
            let flight_s = (to.arrive_s - from.depart_s).max(1e-9);
            let seconds = places.iter_mut().enumerate().take(second_at(to));
            for (second, place) in seconds.skip(second_at(from)) {
                let share = ((first_s + second as f64 - from.depart_s) / flight_s).clamp(0.0, 1.0);
                let height_m = from.alt_m + (to.alt_m - from.alt_m) * share;
                let at = leg.from + (leg.to - leg.from) * share;
                *place = (height_m != 0.0 || from.driving || to.driving)
                    .then_some((at, height_m + home_m));
            }
        }
    }
    places
}
