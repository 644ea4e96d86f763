//! Lanes for a sprayer. Unlike a photo's, a strip may neither pass the ground's edge nor lie on another.
//!
//! `fit` finds where a strip of full width has room, `layout` chooses the lanes and the passes along
//! the edge, and `rates` cuts them where the prescription changes.

mod fit;
mod layout;
mod rates;

use geo::{Area, BooleanOps, MultiPolygon, unary_union};
use rayon::prelude::*;

pub use self::fit::Room;
pub use self::layout::Wishes;
use crate::geometry::{Leg, Rates, Region, SEAM_M};
use crate::routing::Dose;

/// What an obstacle keeps one direction's lanes from gets lanes in another, this often.
const MOST_ROUNDS: usize = 3;
/// Less ground than this many square swaths holds no strip.
const LEAST_SWATHS: f64 = 1.0;

/// A job's lanes, each with the UAV that was to fly it.
#[derive(Default)]
pub struct SprayLanes {
    pub legs: Vec<(Option<String>, Leg)>,
    /// The same, cut where the rate changes.
    pub doses: Vec<Dose>,
    /// The parts whose rate is 0.
    pub skipped: Vec<Leg>,
}

/// What is `left` of an earlier plan, as far as it still fits the `target`, and new lanes on the rest of the `open` ground.
pub fn lay(
    target: &MultiPolygon,
    open: &MultiPolygon,
    left: &[(String, Leg)],
    rates: &Rates,
    wishes: &Wishes,
) -> SprayLanes {
    let (room, edges) = (&wishes.room, Region::of(target));
    let mut lanes = SprayLanes::default();
    let mut laid: Vec<Leg> = Vec::new();
    for (id, leg) in left {
        for part in room.parts_of(leg, &edges) {
            lanes.add(Some(id), &part, rates, room.swath_m);
            laid.push(part);
        }
    }
    let mut rest = open.clone();
    let is_obstructed = room.airspaces.iter().any(|it| !it.is_unbounded());
    for _ in 0..if is_obstructed { MOST_ROUNDS } else { 1 } {
        if !laid.is_empty() {
            let strips = laid
                .iter()
                .map(|leg| leg.strip(room.swath_m / 2.0 + SEAM_M, SEAM_M));
            rest = rest.difference(&unary_union(&strips.collect::<Vec<_>>()));
        }
        rest.0
            .retain(|plot| plot.unsigned_area() > LEAST_SWATHS * room.swath_m.powi(2));
        laid = (rest.0.par_iter())
            .flat_map_iter(|plot| layout::lanes(plot, wishes))
            .collect();
        (laid.iter()).for_each(|leg| lanes.add(None, leg, rates, room.swath_m));
        if laid.is_empty() {
            break;
        }
    }
    lanes
}

impl SprayLanes {
    fn add(&mut self, owner: Option<&String>, lane: &Leg, rates: &Rates, swath_m: f64) {
        let is_dry = |dose: &Dose| dose.rate_l_ha == 0.0;
        for run in rates::doses(lane, rates, swath_m).chunk_by(|a, b| is_dry(a) == is_dry(b)) {
            let leg = Leg::new(run[0].leg.from, run[run.len() - 1].leg.to);
            if is_dry(&run[0]) {
                self.skipped.push(leg);
            } else {
                self.legs.push((owner.cloned(), leg));
                self.doses.extend(run);
            }
        }
    }
}
