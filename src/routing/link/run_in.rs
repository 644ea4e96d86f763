//! The link for low work at a steady speed. The vehicle runs straight on to slow down, takes the
//! quickest crossing, and runs straight in to gather speed.

use smallvec::SmallVec;

use super::climb::{Crossing, quickest_crossing};
use super::detour::NO_WAY_M;
use super::meter::level_cost;
use super::{Cache, LinkKind, LinkModel, LinkSegment, cache_key};
use crate::geometry::{Airspace, Axes, Leg, Levels, PARALLEL_SINE, Point, distance_m, turn_rad};
use crate::payload::{Layout, WorkSpeed};
use crate::routing::slope_wind::{has_slope_or_wind, slope_wind_cost};
use crate::routing::{Cost, Hills, Pose, TOUCHING_M};
use crate::vehicle::FlightModel;

/// Points this near to a line are on it.
const IN_LINE_M: f64 = 0.05;
/// Two parts of one lane are this near to each other's line.
const SAME_LINE_M: f64 = 1e-4;
/// Two legs in line that are nearer than this are flown as one: a waypoint between would be a stop.
const NO_GAP_M: f64 = 0.3;

type Segments = SmallVec<[LinkSegment; 4]>;

#[derive(Clone)]
pub struct RunIn<'a> {
    /// Above every obstacle that may be overflown.
    airspace: &'a Airspace,
    levels: &'a Levels,
    hills: Option<&'a Hills<'a>>,
    layout: Option<&'a Layout>,
    /// Each with what slopes and wind add to it. None where there is no way.
    crossings: Cache<Option<(Crossing, Cost)>>,
    search_work: usize,
}

/// A link's two ends, and the line between their run-ins.
struct Ends {
    poses: [Pose; 2],
    /// The speed of the leg at each end, if it is slowed.
    slowed_mps: [Option<f64>; 2],
    middle: Leg,
    /// The two legs are in line, so the vehicle keeps its speed and needs no run-in.
    is_straight_on: bool,
    may_stay_low: bool,
}

impl LinkModel for RunIn<'_> {
    fn most_added_s(&self, model: &FlightModel) -> f64 {
        model.lifted().lift_s(self.levels.most_lift_m) + 2.0 * model.reversal_s()
    }

    fn estimate(&self, from: Pose, to: Pose, model: &FlightModel) -> Cost {
        let ends = self.ends([from, to], model, false);
        let straight = |lift_m| ends.price(&ends.segments(&[], lift_m, model), model);
        let time_s = |cost: &Cost| model.cruise_s(cost.length_m) + cost.corners_s;
        let is_faster_lifted = model.lifted().vehicle.speed_mps > model.vehicle.speed_mps;
        let low = ends.may_stay_low.then(|| straight(0.0));
        let lifted = || straight(self.levels.transit_lift_m);
        match low {
            Some(low) if !is_faster_lifted || ends.is_straight_on => low,
            Some(low) => std::cmp::min_by(low, lifted(), |a, b| time_s(a).total_cmp(&time_s(b))),
            None => lifted(),
        }
    }

    fn cost(&mut self, from: Pose, to: Pose, model: &FlightModel, class: usize) -> Cost {
        let ends = self.ends([from, to], model, true);
        let Leg {
            from: start,
            to: end,
        } = ends.middle;
        let (airspace, levels, hills) = (self.airspace, self.levels, self.hills);
        let work = &mut self.search_work;
        let search = || {
            let crossing = ends.crossing((airspace, levels), model, work)?;
            let slope_wind = slope_wind_over(&ends.middle, &crossing, hills, model);
            Some((crossing, slope_wind))
        };
        let kind = usize::from(ends.may_stay_low) + usize::from(ends.is_straight_on);
        let key = cache_key(start, end, 3 * class + kind);
        let Some((crossing, slope_wind)) = self.crossings.entry(key).or_insert_with(search) else {
            return Cost {
                length_m: NO_WAY_M,
                ..Cost::default()
            };
        };
        let segments = ends.segments(&crossing.corners, crossing.lift_m, model);
        let runs = [Leg::new(from.at, start), Leg::new(end, to.at)];
        (runs.iter()).fold(ends.price(&segments, model) + *slope_wind, |sum, run| {
            sum + slope_wind_cost(run, true, hills, model)
        })
    }

    fn path(&self, from: Pose, to: Pose, model: &FlightModel) -> Option<Vec<LinkSegment>> {
        let ends = self.ends([from, to], model, true);
        let crossing = ends.crossing((self.airspace, self.levels), model, &mut 0)?;
        let has_no_gap = ends.is_straight_on && distance_m(from.at, to.at) < NO_GAP_M;
        Some(match has_no_gap && model.run_in_m > 0.0 {
            true => Vec::new(),
            false => ends
                .segments(&crossing.corners, crossing.lift_m, model)
                .to_vec(),
        })
    }
}

impl<'a> RunIn<'a> {
    pub fn new(
        airspace: &'a Airspace,
        levels: &'a Levels,
        hills: Option<&'a Hills<'a>>,
        layout: Option<&'a Layout>,
    ) -> Self {
        Self {
            airspace,
            levels,
            hills,
            layout,
            crossings: Cache::default(),
            search_work: 0,
        }
    }

    pub(super) fn search_work(&self) -> usize {
        self.search_work
    }

    pub(super) fn is_seamless(
        &mut self,
        leg: &Leg,
        next: &Leg,
        model: &FlightModel,
        _class: usize,
    ) -> bool {
        let poses = || [Pose::leaving(leg), Pose::entering(next)];
        // Joining two lanes that are a hair apart would give a skewed leg, which lies on neither.
        let is_in_line = |at: Point| leg.axes().to_turned(at - leg.from).y.abs() < SAME_LINE_M;
        distance_m(leg.to, next.from) < TOUCHING_M
            && is_in_line(next.from)
            && is_in_line(next.to)
            && self.ends(poses(), model, false).is_straight_on
    }

    /// Obstacles and the field's edge count only if `is_exact`.
    fn ends(&self, poses: [Pose; 2], model: &FlightModel, is_exact: bool) -> Ends {
        let [from, to] = poses;
        let slowed = poses.map(|pose| self.layout?.slowed_at(pose.at, pose.track?.heading_rad));
        let run_in_m = |slowed: Option<WorkSpeed>| {
            slowed.map_or(model.run_in_m, |it| it.run_in_m.min(model.run_in_m))
        };
        let line = Leg::new(from.at, to.at);
        let leaves_field = is_exact && self.levels.leaves_field(&line);
        let tracks = from.track.zip(to.track);
        let is_straight_on = tracks.is_some_and(|(before, after)| {
            let gap = || Axes::new(before.heading_rad).to_turned(to.at - from.at);
            turn_rad(before.heading_rad, after.heading_rad) < PARALLEL_SINE
                && slowed[0] == slowed[1]
                && gap().y.abs() < IN_LINE_M
                && gap().x > -IN_LINE_M
                && (!leaves_field || gap().x < 2.0 * run_in_m(slowed[0]))
                && (!is_exact || gap().x < TOUCHING_M || self.levels.low.is_clear(&line))
        });
        let moved = |pose: Pose, ahead_m: f64| match pose.track {
            Some(track) if !is_straight_on => {
                pose.at + Axes::new(track.heading_rad).along * ahead_m
            }
            _ => pose.at,
        };
        Ends {
            poses,
            slowed_mps: slowed.map(|it| it.map(|it| it.speed_mps)),
            middle: Leg::new(
                moved(from, run_in_m(slowed[0])),
                moved(to, -run_in_m(slowed[1])),
            ),
            is_straight_on,
            may_stay_low: is_straight_on || tracks.is_some() && !leaves_field,
        }
    }
}

impl Ends {
    fn crossing(
        &self,
        airspaces: (&Airspace, &Levels),
        model: &FlightModel,
        work: &mut usize,
    ) -> Option<Crossing> {
        match self.is_straight_on {
            true => Some(Crossing {
                corners: [].into(),
                lift_m: 0.0,
            }),
            false => quickest_crossing(&self.middle, self.may_stay_low, airspaces, model, work),
        }
    }

    fn segments(&self, corners: &[Point], lift_m: f64, model: &FlightModel) -> Segments {
        let run = |to: Point, end: usize| LinkSegment {
            to,
            kind: LinkKind::RunIn,
            slowed_mps: self.slowed_mps[end],
        };
        let last = run(self.poses[1].at, 1);
        if self.is_straight_on && model.run_in_m > 0.0 {
            return [last].into_iter().collect();
        }
        // A short crossing keeps its legs' speed, which saves two mission items.
        let is_short = lift_m == 0.0 && self.middle.length_m() < model.run_in_m;
        let [before, after] = self.slowed_mps;
        let slowed_mps = before
            .zip(after)
            .filter(|_| is_short)
            .map(|(a, b)| a.max(b));
        let middle = corners
            .iter()
            .chain([&self.middle.to])
            .map(|&to| LinkSegment {
                to,
                kind: LinkKind::Transit { lift_m },
                slowed_mps,
            });
        [run(self.middle.from, 0)]
            .into_iter()
            .chain(middle)
            .chain([last])
            .collect()
    }

    /// The cost over level ground in still air, with the corners at both ends.
    fn price(&self, segments: &[LinkSegment], model: &FlightModel) -> Cost {
        if self.is_straight_on && self.middle.length_m() < TOUCHING_M {
            return Cost::of_work(self.middle.length_m());
        }
        level_cost(self.poses, self.slowed_mps, segments, model)
    }
}

fn slope_wind_over(
    line: &Leg,
    crossing: &Crossing,
    hills: Option<&Hills>,
    model: &FlightModel,
) -> Cost {
    if !has_slope_or_wind(hills, model) {
        return Cost::default();
    }
    let model = if crossing.lift_m > 0.0 {
        model.lifted()
    } else {
        model
    };
    let way = [&[line.from], &crossing.corners[..], &[line.to]].concat();
    let legs = way.array_windows().map(|&[from, to]| Leg::new(from, to));
    legs.fold(Cost::default(), |sum, leg| {
        sum + slope_wind_cost(&leg, false, hills, model)
    })
}
