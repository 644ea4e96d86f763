//! How well a spraying plan doses its ground, measured on a grid and apart from the planner.

use geo::{BoundingRect, Intersects, Rect};
use serde::{Deserialize, Serialize};

use super::{Sprayer, litres};
use crate::geometry::{Grid, Point, Rates};
use crate::payload::{Outcome, SpotCount};

const FINEST_STEP_M: f64 = 0.37;
const MOST_POINTS: f64 = 3e5;
/// A dose is right within this share of the rate that is wanted.
const RIGHT_WITHIN: f64 = 0.1;
/// Doses are summed in whole parts of a litre a hectare.
const PARTS: f64 = 100.0;

/// What a spraying plan, and what was sprayed before it, do to the ground inside the buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dosing {
    /// What the rate, or the prescription, asks for on that ground.
    pub wanted_l: f64,
    /// The share of the ground that has a rate whose dose is within a tenth of what is wanted.
    pub right_share: f64,
    /// The ground in two strips: where a lane ends in a pass along the edge.
    pub twice_m2: f64,
    /// The ground with a rate of 0 that a strip wets all the same.
    pub unwanted_m2: f64,
    /// The ground that may or may not have been sprayed before this plan, and is left alone.
    pub unsure_m2: f64,
    /// Only a job of spots has this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spots: Option<SpotCount>,
}

impl Dosing {
    pub(super) fn of(sprayer: &Sprayer, outcome: &Outcome) -> Self {
        let frame = outcome.site.frame;
        let rates = Rates::of(outcome.field, sprayer.rate_l_ha, frame);
        let strips = strips(outcome, sprayer.swath_m);
        let plots = || {
            outcome
                .target
                .iter()
                .filter_map(|plot| Some((plot, plot.bounding_rect()?)))
        };
        let size = |of: fn(Rect) -> f64| plots().map(|plot| of(plot.1)).sum::<f64>() / MOST_POINTS;
        let step_m = FINEST_STEP_M
            .max(size(|own| own.width() * own.height()).sqrt())
            .max(size(|own| own.width() + own.height()));
        let mut points = 0.0_f64;
        let mut right = 0.0;
        let mut twice = 0.0;
        let mut wanted_l_ha = 0.0;
        let mut unwanted = 0.0;
        for (plot, bounds) in plots() {
            let inside = Grid::of_plot(plot, bounds, step_m);
            let mut doses = Grid::over(bounds, step_m);
            let mut counts = Grid::over(bounds, step_m);
            let is_near = |corners: &[Point; 4]| {
                [0, 1]
                    .iter()
                    .any(|&it| Rect::new(corners[it], corners[it + 2]).intersects(&bounds))
            };
            for (corners, rate_l_ha) in strips.iter().filter(|strip| is_near(&strip.0)) {
                doses.add(corners, (rate_l_ha * PARTS).round() as i32);
                counts.add(corners, 1);
            }
            for row in 0..inside.rows {
                let own = inside
                    .row(row)
                    .zip(doses.row(row).zip(counts.row(row)))
                    .enumerate();
                for (column, (_, (dose, count))) in own.filter(|(_, (winding, _))| *winding != 0) {
                    let wanted = rates
                        .rate_l_ha((inside.at(column, row) + inside.at(column + 1, row + 1)) / 2.0);
                    points += f64::from(wanted > 0.0);
                    wanted_l_ha += wanted;
                    right += f64::from(
                        wanted > 0.0
                            && (f64::from(dose) / PARTS - wanted).abs() <= RIGHT_WITHIN * wanted,
                    );
                    twice += f64::from(count > 1);
                    unwanted += f64::from(count > 0 && wanted == 0.0);
                }
            }
        }
        Self {
            wanted_l: litres(wanted_l_ha, step_m, step_m),
            right_share: right / points.max(1.0),
            twice_m2: twice * step_m * step_m,
            unwanted_m2: unwanted * step_m * step_m,
            unsure_m2: Self::unsure_m2(outcome),
            spots: None,
        }
    }

    pub(super) fn unsure_m2(outcome: &Outcome) -> f64 {
        let unsure = outcome.explored.iter().filter(|strip| strip.unsure);
        unsure.fold(0.0, |sum, it| {
            sum + outcome.site.frame.leg(it.from, it.to).length_m() * it.width_m
        })
    }
}

/// The corners and the rate of each strip that is planned, or was surely sprayed.
fn strips(outcome: &Outcome, swath_m: f64) -> Vec<([Point; 4], f64)> {
    let frame = outcome.site.frame;
    let legs = outcome.sorties.iter().flat_map(|sortie| sortie.work_legs());
    let planned = legs.map(|leg| (leg.over(frame), swath_m, leg.start.rate_l_ha));
    let sure = outcome
        .explored
        .iter()
        .filter(|it| it.is_sprayed() && !it.unsure);
    let done = sure.map(|it| (frame.leg(it.from, it.to), it.width_m, it.rate_l_ha));
    let strips = planned.chain(done);
    strips
        .map(|(leg, width_m, rate_l_ha)| (leg.corners(width_m / 2.0, 0.0), rate_l_ha))
        .collect()
}
