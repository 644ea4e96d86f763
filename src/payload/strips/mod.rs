//! Boustrophedon lanes for a payload that applies a product: no strip passes the ground's edge or lies on another.
//!
//! `fit` finds where a strip of full width has room, `worth` chooses its speed, `lanes` and `headland`
//! choose the lanes and the passes along the edge, and `rates` cuts them where the prescription changes.
//! `rows`, `spots` and `hovers` lay legs that follow a crop, and legs for single targets.

mod fit;
mod headland;
pub mod hovers;
mod lanes;
mod rates;
mod rows;
pub mod spots;
mod worth;

use geo::{Area, BooleanOps, MultiPolygon, unary_union};
use rayon::prelude::*;

use self::fit::FreeSpace;
pub use self::rows::RowKeys;
use self::worth::{Pricing, Run};
use super::{Dose, LayoutRequest};
use crate::geometry::{Leg, Rates, Region, SEAM_M};

/// What an obstacle keeps one direction's lanes from gets lanes in another, this often.
const MOST_ROUNDS: usize = 3;
/// Less ground than this many square swaths holds no strip.
const LEAST_SWATHS: f64 = 1.0;

/// A job's lanes, each with the UAV that was to fly it.
#[derive(Default)]
pub struct Strips {
    pub legs: Vec<(Option<String>, Leg)>,
    /// The legs, cut where the rate changes.
    pub doses: Vec<Dose>,
    /// The parts whose rate is 0.
    pub skipped: Vec<Leg>,
}

impl Strips {
    /// Once all that was planned is done, a few scraps between the old strips are not worth another sortie.
    pub fn less_last_scraps(mut self, request: &LayoutRequest, swath_m: f64) -> Self {
        /// The length of a scrap in swaths, and the share of the target that all of them may be.
        const LONGEST_SWATHS: f64 = 2.0;
        const MOST_SHARE: f64 = 0.005;
        let lengths_m = || self.legs.iter().map(|it| it.1.length_m());
        let is_finished = !request.explored.is_empty() && request.left.is_empty();
        if is_finished
            && lengths_m().all(|it| it < LONGEST_SWATHS * swath_m)
            && lengths_m().sum::<f64>() * swath_m
                < MOST_SHARE * geo::Area::unsigned_area(request.target)
        {
            self.legs.clear();
            self.doses.clear();
        }
        self
    }
}

/// What is left of an earlier plan, as far as it still fits the target, and new lanes on the rest of the open ground.
pub fn lay(
    request: &LayoutRequest,
    rates: &Rates,
    swath_m: f64,
    has_edge_pass: bool,
    rows: RowKeys,
) -> Strips {
    let space = &FreeSpace {
        airspaces: request.airspaces.clone(),
        pricing: Pricing {
            swath_m,
            speeds: &request.speeds,
        },
    };
    let mut strips = Strips::default();
    let mut laid: Vec<Run> = Vec::new();
    for (id, run) in kept_runs(request, space, request.target) {
        strips.add(Some(id), &run, rates, swath_m);
        laid.push(run);
    }
    let mut rest = request.open.clone();
    for block in request.blocks.iter().filter(|it| !it.rows.is_empty()) {
        let ground = Region::of(&rest.intersection(&block.area));
        // A replan has what is left of the rows among its legs.
        let lines = rows::lines(block, rows, swath_m)
            .into_iter()
            .filter(|_| request.left.is_empty());
        for run in lines
            .flat_map(|it| space.parts_of(&it, &ground))
            .filter_map(|it| space.pricing.best(&it))
        {
            strips.add(None, &run, rates, swath_m);
        }
        rest = rest.difference(&block.area);
    }
    let is_obstructed = space.airspaces.iter().any(|it| !it.is_unbounded());
    for _ in 0..if is_obstructed { MOST_ROUNDS } else { 1 } {
        if !laid.is_empty() {
            let worked = laid
                .iter()
                .map(|run| run.leg.strip(swath_m / 2.0 + SEAM_M, SEAM_M));
            rest = rest.difference(&unary_union(&worked.collect::<Vec<_>>()));
        }
        rest.0
            .retain(|plot| plot.unsigned_area() > LEAST_SWATHS * swath_m.powi(2));
        laid = (rest.0.par_iter())
            .flat_map_iter(|plot| lanes::of_plot(plot, request, space, has_edge_pass))
            .collect();
        // Scraps that the earlier plan left must not cost a UAV in the air a further sortie.
        laid.retain(|run| request.left.is_empty() || run.worth_m2 > LEAST_SWATHS * swath_m.powi(2));
        (laid.iter()).for_each(|run| strips.add(None, run, rates, swath_m));
        if laid.is_empty() {
            break;
        }
    }
    strips
}

/// What is left of an earlier plan, as far as it still lies on this ground, each with its UAV.
fn kept_runs<'a>(
    request: &LayoutRequest<'a>,
    space: &FreeSpace,
    ground: &MultiPolygon,
) -> Vec<(&'a String, Run)> {
    let edges = Region::of(ground);
    let parts = request.left.iter().flat_map(|(id, leg)| {
        space
            .parts_of(leg, &edges)
            .into_iter()
            .map(move |it| (id, it))
    });
    parts
        .filter_map(|(id, part)| Some((id, space.pricing.kept(&part)?)))
        .collect()
}

impl Strips {
    fn add(&mut self, owner: Option<&String>, lane: &Run, rates: &Rates, swath_m: f64) {
        let is_dry = |dose: &Dose| dose.rate_l_ha == 0.0;
        for run in rates::doses(&lane.leg, lane.slowed, rates, swath_m)
            .chunk_by(|a, b| is_dry(a) == is_dry(b))
        {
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
