//! What has been flown of each survey leg of one plan, down to the photo or the metre of spray.

use crate::geometry::{Frame, Leg, SHORTEST_LEG_M};
use crate::payload::litres;
use crate::plan::{Pass, Plan, Strip, UavPlan};

/// Less than this between two flown stretches, or at a leg's end, is no gap.
const NO_GAP_M: f64 = 1e-3;
/// A shorter strip has no heading once its ends are rounded.
const NO_STRIP_M: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct SurveyLeg {
    pub leg: Leg,
    /// Its own trigger distance; 0 for the plan's.
    trigger_m: f64,
    pass: Pass,
    /// 0 if it is photographed.
    rate_l_ha: f64,
    /// The sortie that it is in, from 0, and the waypoint at which it starts.
    pub sortie: usize,
    pub waypoint: usize,
    /// The stretches that were flown, as distances from its start, in order and apart.
    pub flown_m: Vec<(f64, f64)>,
    /// How far it may have been flown. That matters only if it is sprayed.
    pub begun_m: f64,
}

/// One UAV's survey legs, in the order of flight.
pub fn survey_legs(uav: &UavPlan, frame: Frame) -> Vec<SurveyLeg> {
    let mut legs = Vec::new();
    for (sortie, flight) in uav.sorties.iter().enumerate() {
        for own in flight.legs().filter(|own| own.start.survey) {
            legs.push(SurveyLeg {
                leg: own.over(frame),
                trigger_m: own.start.trigger_m,
                pass: own.start.pass,
                rate_l_ha: own.start.rate_l_ha,
                sortie,
                waypoint: own.index,
                flown_m: Vec::new(),
                begun_m: 0.0,
            });
        }
    }
    legs
}

impl SurveyLeg {
    /// True if any of the stretch is new.
    pub fn mark(&mut self, from_m: f64, to_m: f64) -> bool {
        let (from_m, to_m) = (from_m.max(0.0), to_m.min(self.leg.length_m()));
        if from_m >= to_m
            || self
                .flown_m
                .iter()
                .any(|known| known.0 <= from_m && to_m <= known.1)
        {
            return false;
        }
        self.flown_m.push((from_m, to_m));
        self.flown_m.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.flown_m.dedup_by(|next, last| {
            let is_joined = next.0 <= last.1 + NO_GAP_M;
            if is_joined {
                last.1 = last.1.max(next.1);
            }
            is_joined
        });
        true
    }

    /// The flown stretches, each from its first photo to its last. Photos lie a whole number of
    /// trigger distances from the leg's start, and at its end. Whatever that distance, only whole
    /// cells count.
    pub fn photographed_m(&self, spacing_m: f64) -> impl Iterator<Item = (f64, f64)> + '_ {
        let length_m = self.leg.length_m();
        let trigger_m = if self.trigger_m > 0.0 {
            self.trigger_m
        } else {
            spacing_m
        };
        let snapped = self.flown_m.iter().map(move |&(from_m, to_m)| {
            let after_m = |step_m: f64| (from_m / step_m).ceil() * step_m;
            let before_m = |step_m: f64| (to_m / step_m).floor() * step_m;
            let last_m = if to_m >= length_m - NO_GAP_M {
                length_m
            } else {
                before_m(spacing_m).min(before_m(trigger_m))
            };
            (
                after_m(spacing_m).max(after_m(trigger_m)).min(length_m),
                last_m,
            )
        });
        // A lone photo is flown again: it has no heading to give its strip.
        snapped
            .filter(move |(first_m, last_m)| {
                last_m - first_m >= SHORTEST_LEG_M.min(length_m) - NO_GAP_M
            })
            .filter(|(first_m, last_m)| last_m > first_m)
    }

    /// What it has photographed; or what it has sprayed, and what it may have.
    pub fn strips(&self, uav: &str, plan: &Plan, frame: Frame) -> Vec<Strip> {
        let strip = |(first_m, last_m): (f64, f64), unsure| Strip {
            uav: uav.into(),
            from: frame.to_wgs84(self.leg.at(first_m)),
            to: frame.to_wgs84(self.leg.at(last_m)),
            width_m: plan.lane_spacing_m,
            photo_spacing_m: plan.photo_spacing_m,
            pass: self.pass,
            rate_l_ha: self.rate_l_ha,
            unsure,
        };
        if !self.is_sprayed() {
            return self
                .photographed_m(plan.photo_spacing_m)
                .map(|own| strip(own, false))
                .collect();
        }
        let (mut strips, mut done_m, end_m) = (Vec::new(), 0.0, self.spent_m());
        for &(from_m, to_m) in self.flown_m.iter().chain(&[(end_m, end_m)]) {
            for (own, unsure) in [((done_m, from_m), true), ((from_m, to_m), false)] {
                strips.extend((own.1 - own.0 > NO_STRIP_M).then(|| strip(own, unsure)));
            }
            done_m = to_m;
        }
        strips
    }

    pub fn is_sprayed(&self) -> bool {
        self.rate_l_ha > 0.0
    }

    /// Up to here it is not to be sprayed again. A rest too short to fly goes with that.
    pub fn spent_m(&self) -> f64 {
        let spent_m = self
            .flown_m
            .last()
            .map_or(0.0, |last| last.1)
            .max(self.begun_m);
        let length_m = self.leg.length_m();
        if spent_m > 0.0 && length_m - spent_m < SHORTEST_LEG_M {
            length_m
        } else {
            spent_m
        }
    }

    /// What the part that is surely not sprayed yet takes.
    pub fn litres_left(&self, swath_m: f64) -> f64 {
        litres(
            self.rate_l_ha,
            swath_m,
            self.leg.length_m() - self.spent_m(),
        )
    }

    /// The parts still to fly, each from the photo before it to the photo after it, or from where no spray can have fallen.
    pub fn left(&self, spacing_m: f64) -> Vec<Leg> {
        let length_m = self.leg.length_m();
        if self.is_sprayed() {
            let spent_m = self.spent_m();
            return Vec::from_iter(
                (spent_m < length_m).then(|| Leg::new(self.leg.at(spent_m), self.leg.to)),
            );
        }
        let (mut from_m, mut left) = (0.0, Vec::new());
        for (first_m, last_m) in self.photographed_m(spacing_m).chain([(length_m, length_m)]) {
            if first_m > from_m + NO_GAP_M {
                left.push(self.leg.part(from_m, first_m));
            }
            from_m = last_m;
        }
        left
    }
}
