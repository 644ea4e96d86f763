//! Warns of two UAVs that drift off their times towards a meeting.

use super::live::Mission;
use crate::geometry::{Frame, Point, distance_m};
use crate::plan::{UavPlan, Waypoint};

const LOOK_AHEAD_S: usize = 120;
/// The warning comes when this much more drift would bring a meeting: at 45 s of a margin of 60.
const FURTHER_DRIFT: f64 = 1.0 / 3.0;
const MOST_FURTHER_DRIFT_S: usize = 30;
/// Less than this is within what the tracker can tell.
const LEAST_DRIFT_S: f64 = 6.0;
/// A warning stands this long after its cause, so that it does not flicker.
const LINGER_S: f64 = 10.0;

/// Where a UAV will be each second from now, with its true height; None on the ground.
struct Forecast<'a> {
    id: &'a str,
    late_s: f64,
    is_airborne: bool,
    places: Vec<Option<(Point, f64)>>,
    /// The corners of a box round them.
    bounds: [Point; 2],
}

impl Mission {
    pub(super) fn foresee_meetings(&mut self, clock_s: f64) {
        self.meetings.retain(|_, until_s| clock_s < *until_s);
        let Some(plan) = self.plan.as_ref().filter(|_| !self.is_grounded) else {
            return;
        };
        let (frame, rules) = (Frame::new(plan.origin), plan.settings.airspace);
        let forecasts = self.followed().filter_map(|(uav, tracker)| {
            let late_s = self.late_of_s(uav, tracker, clock_s)?;
            Forecast::new(uav, tracker.is_airborne(uav), late_s, clock_s, frame)
        });
        let forecasts: Vec<_> = forecasts.collect();
        let pairs = (forecasts.iter())
            .flat_map(|ahead| forecasts.iter().map(move |behind| (ahead, behind)));
        let warnings: Vec<_> = pairs
            .filter(|(ahead, behind)| {
                ahead.meets(behind, rules.separation_m, rules.vertical_separation_m)
            })
            .map(|(ahead, behind)| ahead.warning(behind))
            .collect();
        self.meetings
            .extend(warnings.into_iter().map(|text| (text, clock_s + LINGER_S)));
    }
}

impl<'a> Forecast<'a> {
    /// None if it stays on the ground.
    fn new(
        uav: &'a UavPlan,
        is_airborne: bool,
        late_s: f64,
        clock_s: f64,
        frame: Frame,
    ) -> Option<Self> {
        let places = places_from(uav, clock_s - late_s, frame);
        let boxes = places.iter().flatten().map(|&(at, _)| [at, at]);
        let bounds = boxes.reduce(|[low, high], [at, _]| {
            [
                (low.x.min(at.x), low.y.min(at.y)),
                (high.x.max(at.x), high.y.max(at.y)),
            ]
            .map(Point::from)
        })?;
        Some(Self {
            id: &uav.id,
            late_s,
            is_airborne,
            places,
            bounds,
        })
    }

    fn meets(&self, behind: &Self, separation_m: f64, vertical_m: f64) -> bool {
        let drift_s = behind.late_s - self.late_s;
        let gaps = [
            self.bounds[0] - behind.bounds[1],
            behind.bounds[0] - self.bounds[1],
        ];
        if drift_s < LEAST_DRIFT_S || gaps.iter().any(|gap| gap.x.max(gap.y) >= separation_m) {
            return false;
        }
        let further = ((drift_s * FURTHER_DRIFT) as usize).min(MOST_FURTHER_DRIFT_S);
        let is_close = |own: &(Point, f64), other: &(Point, f64)| {
            // UAVs exactly one layer apart are separated.
            (own.1 - other.1).abs() < vertical_m - 1e-3 && distance_m(own.0, other.0) < separation_m
        };
        let spans = self.places.windows(further + 1).zip(&behind.places);
        spans.take(LOOK_AHEAD_S).any(|(span, other)| {
            other.is_some_and(|other| span.iter().flatten().any(|own| is_close(own, &other)))
        })
    }

    /// Holding the one that is ahead brings back the order that was planned.
    fn warning(&self, behind: &Self) -> String {
        let (ahead, behind) = (self.id, behind.id);
        let remedy = if self.is_airborne {
            "hold"
        } else {
            "delay the take-off of"
        };
        format!(
            "{behind} has fallen behind {ahead}, and they may soon come too close: {remedy} {ahead} until their late_s agree, or replan"
        )
    }
}

/// Each second of the forecast, from this time of the plan on.
fn places_from(uav: &UavPlan, first_s: f64, frame: Frame) -> Vec<Option<(Point, f64)>> {
    let mut places = vec![None; LOOK_AHEAD_S + MOST_FURTHER_DRIFT_S];
    let (count, home_m) = (places.len(), uav.home_elevation_m.unwrap_or(0.0));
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
                *place = (height_m != 0.0).then_some((at, height_m + home_m));
            }
        }
    }
    places
}
