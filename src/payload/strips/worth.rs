//! What a strip is worth: the ground that it doses, less the price of its time. A slower strip needs
//! less room to gather speed, and so reaches nearer to the edge.

use super::fit::Lane;
use crate::geometry::{Leg, SHORTEST_LEG_M};
use crate::payload::WorkSpeed;

/// Further time is worth spending if it doses this share of the ground that it would at full speed.
pub const TIME_PRICE: f64 = 0.04;
/// A turn takes about as long as spraying this many swaths' length at full speed.
const TURN_SWATHS: f64 = 10.0;
/// Time counts for this share of its price on a strip that has been planned before.
const KEPT_PRICE_SHARE: f64 = 0.2;
/// A stored leg's ends may have moved by this much.
const ROUNDING_M: f64 = 0.05;

/// The part of a lane that is worked, and how fast.
#[derive(Clone, Copy)]
pub struct Run {
    pub leg: Leg,
    /// None at full speed.
    pub slowed: Option<WorkSpeed>,
    pub worth_m2: f64,
}

#[derive(Clone, Copy)]
pub struct Pricing<'a> {
    pub swath_m: f64,
    /// The fastest first; never empty.
    pub speeds: &'a [WorkSpeed],
}

impl Pricing<'_> {
    /// The lane at the speed that makes it worth most, if it is worth flying.
    pub fn best(&self, lane: &Lane) -> Option<Run> {
        let mut best: Option<Run> = None;
        for run in self.runs(lane) {
            best = best.filter(|it| it.worth_m2 >= run.worth_m2).or(Some(run));
            if run.leg == lane.leg {
                break;
            }
        }
        best.filter(|run| run.worth_m2 > 0.0)
    }

    /// A lane of an earlier plan, however short. It keeps its length, unless something new is in the way
    /// of its run-in and slowing down would take very long.
    pub fn kept(&self, lane: &Lane) -> Option<Run> {
        let worth_m2 = |run: &Run| {
            let whole_m2 =
                self.swath_m * (run.leg.length_m() + ROUNDING_M).min(lane.leg.length_m());
            let price_m2 = self.swath_m * run.leg.length_m() - run.worth_m2;
            whole_m2 - KEPT_PRICE_SHARE * price_m2
        };
        self.runs(lane)
            .max_by(|a, b| worth_m2(a).total_cmp(&worth_m2(b)))
    }

    fn runs(&self, lane: &Lane) -> impl Iterator<Item = Run> {
        let top_mps = self.speeds[0].speed_mps;
        self.speeds.iter().filter_map(move |speed| {
            let leg = lane.with_run_ins(speed.run_in_m)?;
            let length_m = leg.length_m();
            let time_m = length_m * top_mps / speed.speed_mps + TURN_SWATHS * self.swath_m;
            (length_m >= SHORTEST_LEG_M.min(lane.leg.length_m())).then(|| Run {
                leg,
                slowed: (speed.speed_mps < top_mps).then_some(*speed),
                worth_m2: self.swath_m * (length_m - TIME_PRICE * time_m),
            })
        })
    }
}
