//! Chooses the direction of a payload's own lanes by the time of the whole job. Lanes that lead away from
//! the pads turn transits into work, which on a job of many sorties outweighs a few more turns.

use rayon::prelude::*;

use super::Order;
use super::candidates::{Candidates, Estimate};
use super::pattern::OpenPass;
use super::smaller_fleet::best_of_fleets;
use crate::Result;
use crate::error::refuse;
use crate::geometry::Axes;
use crate::payload::Layout;
use crate::trajectory::{Timelines, makespan_s};

/// A job of fewer sorties has little transit to save.
const LEAST_SORTIES: usize = 3;
const DIRECTIONS: u32 = 12;
/// Each layout is first judged with this share of the search's effort, and with no separation.
const TRIAL_EFFORT: f64 = 0.04;
/// So many are then planned in full, if they came within this share of the best.
const FINALISTS: usize = 4;
const FINALIST_SHARE: f64 = 0.08;
/// Each hundredth of the ground that a layout misses or works twice must save this many hundredths of the time.
const WORK_PRICE: f64 = 4.0;
/// No saving makes up for more than this share, on a job of few sorties and on a long one.
const MOST_LOSS: [f64; 2] = [0.002, 0.02];
const LONG_JOB_SORTIES: usize = 8;

/// The quickest of the payload's own layout and those that `lay` gives in a fan of directions, with its flights.
pub fn quickest_layout(
    own: Layout,
    lay: impl Fn(Axes) -> Result<Option<Layout>>,
    candidates: &Candidates,
    open: &[OpenPass],
) -> Result<(Layout, Timelines)> {
    let mut trial_order: Order = candidates.order.clone();
    trial_order.settings.effort *= TRIAL_EFFORT;
    let estimate = |layout: &Layout| {
        let trial = Candidates {
            order: &trial_order,
            traffic: None,
            ..candidates.with_layout(layout)
        };
        trial.estimate(open)
    };
    let fly = |layout: &Layout| best_of_fleets(&candidates.with_layout(layout), open);
    let Some(first) = estimate(&own).filter(|it| it.sorties >= LEAST_SORTIES) else {
        return fly(&own).map(|flights| (own, flights));
    };
    // As `sweep_angle_deg` gives them, since the same lanes laid from the other end are routed otherwise.
    let fan = (0..DIRECTIONS).map(|it| Axes::of_bearing(f64::from(it * 180 / DIRECTIONS)));
    let others = fan.filter_map(|axes| lay(axes).ok().flatten()).collect();
    let others = each(others, candidates, |it| Some((estimate(&it)?, it)));
    let most_loss = MOST_LOSS[usize::from(first.sorties >= LONG_JOB_SORTIES)];
    let own_m2 = first.once_m2.max(f64::MIN_POSITIVE);
    let price = |it: &Estimate| (WORK_PRICE * (1.0 - it.once_m2 / own_m2)).exp();

    let mut ranked = Vec::from_iter(
        [(first, own)]
            .into_iter()
            .chain(others.into_iter().flatten()),
    );
    ranked.retain(|it| it.0.once_m2 >= (1.0 - most_loss) * first.once_m2);
    let score_s = |it: &Estimate| it.time_s * price(it);
    ranked.sort_by(|a, b| score_s(&a.0).total_cmp(&score_s(&b.0)));
    // The payload's own layout may be one of the fan.
    ranked.dedup_by(|a, b| a.0.time_s == b.0.time_s);
    let best_s = ranked.first().map_or(0.0, |it| score_s(&it.0));
    ranked.retain(|it| score_s(&it.0) <= (1.0 + FINALIST_SHARE) * best_s);
    ranked.truncate(FINALISTS);

    let flown = each(ranked, candidates, |(estimate, layout)| {
        let flights = fly(&layout);
        let time_s =
            (flights.as_ref()).map_or(f64::INFINITY, makespan_s) - candidates.order.start_s;
        (time_s * price(&estimate), flights.map(|it| (layout, it)))
    });
    let quickest = flown.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    quickest.map_or_else(
        || refuse!(Infeasible, "no direction of the lanes can be flown"),
        |it| it.1,
    )
}

/// In parallel, unless there are hills: what they remember depends on who asks first.
fn each<T: Send, R: Send>(
    items: Vec<T>,
    candidates: &Candidates,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    match candidates.hills {
        Some(_) => items.into_iter().map(work).collect(),
        None => items.into_par_iter().map(work).collect(),
    }
}
