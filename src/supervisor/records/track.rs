//! Credit by a logged track: finds the sortie that it is of, and confirms the steps that lie along its legs.

use std::collections::{BTreeMap, BTreeSet};

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::{Fix, Flight, Ledger, SortieKey};
use crate::geometry::{Leg, distance_m};
use crate::plan::Sortie;
use crate::supervisor::work_leg::WorkLeg;
use crate::warning::warning;

/// An autopilot keeps this near to its route, by its own estimate of where it is.
const ON_ROUTE_M: f64 = 3.0;
/// A flight is of a sortie if this share of its way in the mission is on that one's route.
const LEAST_SHARE_ON_ROUTE: f64 = 0.75;
/// Every job starts over its pad, so fixes this near to it say nothing.
const NEAR_PAD_M: f64 = 10.0;
/// Fixes further apart than this leave the way between them unknown.
const LONGEST_STEP_S: f64 = 3.0;
/// A payload is switched within this distance of a leg's end.
const SWITCHING_M: f64 = 1.5;
const HEIGHT_ERROR_M: f64 = 3.0;
/// While nothing is recorded, a UAV may be this much quicker than its plan.
const UNSEEN_PACE: f64 = 1.1;
/// A pump that ran for a shorter way off the strips was only switched late.
const NOTABLE_ASTRAY_M: f64 = 10.0;

/// What a walk along a track finds.
struct Walk {
    /// The latest moment of the plan that was confirmed, and the log's time then.
    confirmed_s: [f64; 2],
    /// The latest that may have been reached while nothing was recorded.
    perhaps_s: Option<f64>,
    /// Steps on which the pump ran, well off every strip.
    astray: Vec<Leg>,
}

impl Ledger<'_> {
    /// False if the flight is of no sortie of the plan. One that never set out is nobody's, and counts as ours.
    pub(super) fn enter_track(&mut self, flight: &Flight, name: &str) -> bool {
        let Some(key) = self.sortie_of(flight) else {
            return self.way_in_mission(flight).is_empty();
        };
        self.recorded.insert(key);
        let (plan, own) = (self.plan, self.name_of(key));
        let uav = &plan.uavs[key.0];
        let sortie = &uav.sorties[key.1];
        let may_repeat = plan.payload().repeats_unsure_work();
        if may_repeat && !flight.photos.is_empty() {
            self.credit_photos(&flight.photos, Some(key));
            return true;
        }
        let mut doubts = Vec::new();
        if (flight.fixes.iter())
            .all(|fix| uav.pump.and_then(|it| fix.outputs.is_running(it)).is_none())
        {
            doubts.push(format!(
                "it does not show whether the payload of {own} ran, so its track is credited"
            ));
        }
        let mut walk = self.walk(flight, key);
        if !flight.has_ended && !self.ticked.contains(&key) {
            walk.perhaps_s = Some(f64::INFINITY);
            doubts.push(format!("it ends before {own} has landed: if you know the last item that was reached, give --landed {own}=ITEM"));
        } else if walk.perhaps_s.is_some() {
            doubts.push(format!("it has a gap during {own}"));
        }
        if let Some(perhaps_s) = walk.perhaps_s.filter(|_| !may_repeat) {
            for leg in self.legs_of(key) {
                let share = sortie
                    .leg_from(leg.waypoint)
                    .map(|it| it.share_at(perhaps_s.max(walk.confirmed_s[0]).min(sortie.end_s())));
                leg.begin(share.unwrap_or(0.0) * leg.line.length_m());
            }
        }
        self.reached_s = self.reached_s.max(walk.confirmed_s[0]);
        let found = doubts
            .iter()
            .map(|doubt| warning!(RecordInDoubt, "{name}: {doubt}").of_uav(&uav.id));
        self.warnings.extend(found);
        let astray_m: f64 = walk.astray.iter().map(Leg::length_m).sum();
        if let Some(first) = walk.astray.first().filter(|_| astray_m > NOTABLE_ASTRAY_M) {
            let warning = warning!(
                SprayedAstray,
                "{name}: the pump of {own} ran for {astray_m:.0} m off its strips, which the plan does not count as sprayed"
            );
            self.warnings
                .push(warning.of_uav(&uav.id).at(self.frame.to_wgs84(first.from)));
        }
        true
    }

    /// Places in the mission, away from the pad and a metre or more apart.
    fn way_in_mission(&self, flight: &Flight) -> Vec<[f64; 2]> {
        let pad = flight
            .fixes
            .first()
            .map(|it| self.frame.to_local(it.position));
        let in_mission = flight.fixes.iter().filter(|it| it.is_in_mission);
        let mut way: Vec<_> = in_mission
            .map(|it| self.frame.to_local(it.position))
            .collect();
        way.retain(|&at| pad.is_some_and(|pad| distance_m(pad, at) > NEAR_PAD_M));
        way.dedup_by(|next, last| distance_m(*next, *last) < 1.0);
        way.into_iter().map(Into::into).collect()
    }

    /// The sortie whose route has most of the flight's fixes, if it has nearly all.
    fn sortie_of(&self, flight: &Flight) -> Option<SortieKey> {
        self.frame
            .check_reaches(flight.fixes.first()?.position, "")
            .ok()?;
        let mut lines = Vec::new();
        for (index, uav) in self.plan.uavs.iter().enumerate() {
            for (number, sortie) in uav.sorties.iter().enumerate() {
                let legs = sortie
                    .legs()
                    .map(|leg| leg.over(self.frame))
                    .filter(|it| it.length_m() > 0.0);
                lines.extend(legs.map(|it| {
                    GeomWithData::new(Line::new(it.from.into(), it.to.into()), (index, number))
                }));
            }
        }
        let routes: RTree<GeomWithData<Line<[f64; 2]>, SortieKey>> = RTree::bulk_load(lines);
        let way = self.way_in_mission(flight);
        let mut votes = BTreeMap::<SortieKey, usize>::new();
        for &at in &way {
            let near = routes.locate_within_distance(at, ON_ROUTE_M.powi(2));
            for key in BTreeSet::from_iter(near.map(|it| it.data)) {
                *votes.entry(key).or_default() += 1;
            }
        }
        // Sorties share their way out, so of equals the earliest that has no record yet is taken.
        let (key, count) = votes
            .into_iter()
            .rev()
            .max_by_key(|(key, count)| (*count, !self.recorded.contains(key)))?;
        (count as f64 >= LEAST_SHARE_ON_ROUTE * way.len() as f64).then_some(key)
    }

    fn walk(&mut self, flight: &Flight, key: SortieKey) -> Walk {
        let (frame, uav) = (self.frame, &self.plan.uavs[key.0]);
        let sortie = &uav.sorties[key.1];
        let braking_s = self.plan.model_of(&uav.id).braking_m() / uav.speed_mps;
        let holds_height = !uav.pump.is_some_and(|it| it.rangefinder);
        let first = &flight.fixes[0];
        let starts_away =
            frame.leg(first.position, uav.pad_of(sortie)).length_m() > 3.0 * NEAR_PAD_M;
        let mut walk = Walk {
            confirmed_s: [sortie.start_s(), first.time_s],
            perhaps_s: (starts_away && !sortie.starts_airborne()).then_some(sortie.start_s()),
            astray: Vec::new(),
        };
        let legs = self.legs_of(key);
        for [from, to] in flight.fixes.array_windows() {
            let is_running = uav.pump.and_then(|it| from.outputs.is_running(it));
            let is_gap = to.time_s - from.time_s > LONGEST_STEP_S;
            // No autopilot stops a pump when it leaves its mission, so spray may fall while it brakes.
            let is_broken_off = from.is_in_mission
                && !to.is_in_mission
                && uav.pump.is_some()
                && is_running.is_none();
            if is_gap && from.is_in_mission
                || is_broken_off && to.time_s - walk.confirmed_s[1] < LONGEST_STEP_S
            {
                let unseen_s = (to.time_s - walk.confirmed_s[1]) * UNSEEN_PACE + braking_s;
                walk.perhaps_s = Some(walk.confirmed_s[0] + unseen_s);
            }
            if is_gap || !is_running.unwrap_or(from.is_in_mission) {
                continue;
            }
            let step = frame.leg(from.position, to.position);
            for leg in legs.iter_mut() {
                let is_level = !holds_height || is_at_height(from, leg, sortie);
                if let Some(span_m) =
                    span_along(&step, &leg.line, ON_ROUTE_M).filter(|it| is_level && it.0 < it.1)
                {
                    confirm_to_ends(leg, span_m, SWITCHING_M);
                    leg.logged_s = (from.unix_s.zip(to.unix_s))
                        .map(|(from_s, to_s)| [leg.logged_s.map_or(from_s, |it| it[0]), to_s]);
                    let share = (span_m.1 / leg.line.length_m()).min(1.0);
                    let planned_s = sortie
                        .leg_from(leg.waypoint)
                        .map_or(0.0, |it| it.time_at_s(share));
                    walk.confirmed_s = [walk.confirmed_s[0].max(planned_s), to.time_s];
                }
            }
            let is_beside = |leg: &WorkLeg| {
                leg.line.distance_m(step.from) < ON_ROUTE_M
                    && (!holds_height || is_at_height(from, leg, sortie))
            };
            if is_running == Some(true) && !legs.iter().any(is_beside) {
                walk.astray.push(step);
            }
        }
        walk
    }
}

fn is_at_height(fix: &Fix, leg: &WorkLeg, sortie: &Sortie) -> bool {
    let waypoints = sortie
        .leg_from(leg.waypoint)
        .map_or(&[][..], |it| it.waypoints);
    let heights_m = || waypoints.iter().map(|at| at.alt_m);
    heights_m().any(|it| fix.height_m > it - HEIGHT_ERROR_M)
        && heights_m().any(|it| fix.height_m < it + HEIGHT_ERROR_M)
}

/// The distances from a leg's start at which a step begins and ends, if it runs along the leg and meets it.
pub(super) fn span_along(step: &Leg, leg: &Leg, aside_m: f64) -> Option<(f64, f64)> {
    let [from, to] = [step.from, step.to].map(|at| leg.axes().to_turned(at - leg.from));
    let is_along =
        from.y.abs().max(to.y.abs()) <= aside_m && (to.y - from.y).abs() <= (to.x - from.x).abs();
    (is_along && from.x.max(to.x) > 0.0 && from.x.min(to.x) < leg.length_m())
        .then_some((from.x, to.x))
}

/// A span that comes within `slack_m` of an end of the leg reaches it.
pub(super) fn confirm_to_ends(leg: &mut WorkLeg, (from_m, to_m): (f64, f64), slack_m: f64) {
    let from_m = if from_m < slack_m { 0.0 } else { from_m };
    let to_m = if to_m > leg.line.length_m() - slack_m {
        f64::INFINITY
    } else {
        to_m
    };
    leg.confirm(from_m, to_m);
}
