//! Chooses the direction of a payload's own lanes by the time of the whole job. Lanes that lead away from
//! the pads turn transits into work, which on a job of many sorties outweighs a few more turns.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::Order;
use super::candidates::Candidates;
use super::pattern::OpenPass;
use crate::Result;
use crate::geometry::Axes;
use crate::payload::Layout;

/// A job of fewer sorties has little transit to save.
const LEAST_SORTIES: usize = 8;
const DIRECTIONS: u32 = 12;
/// For each round: the share of the search's effort that a layout is judged with, and how many go on.
const ROUNDS: [(f64, usize); 2] = [(0.04, 3), (0.3, 1)];
/// Another direction must be this much quicker.
const WORTH_A_CHANGE: f64 = 0.01;

/// The quickest of the payload's own layout and those that `lay` gives in a fan of directions.
pub fn quickest_layout(
    own: Layout,
    lay: impl Fn(Axes) -> Result<Option<Layout>>,
    candidates: &Candidates,
    open: &[OpenPass],
) -> Layout {
    let judged = |layout: &Layout, share: f64| {
        let mut order: Order = candidates.order.clone();
        order.settings.effort *= share;
        let trial = Candidates {
            order: &order,
            traffic: None,
            layout: Some(layout),
            flying: candidates.flying.clone(),
            ..*candidates
        };
        trial.estimate(open)
    };
    if judged(&own, ROUNDS[0].0).is_none_or(|it| it.sorties < LEAST_SORTIES) {
        return own;
    }
    let fan = (0..DIRECTIONS).map(|it| Axes::new(PI * f64::from(it) / f64::from(DIRECTIONS)));
    let others = fan.filter_map(|axes| {
        lay(axes)
            .ok()
            .flatten()
            .filter(|it| it.works_about_as_much_as(&own))
    });
    let mut layouts: Vec<(f64, Layout)> = others.map(|it| (1.0 + WORTH_A_CHANGE, it)).collect();
    layouts.push((1.0, own));
    for (share, kept) in ROUNDS {
        let score = |(handicap, layout): &(f64, Layout)| {
            judged(layout, share).map_or(f64::INFINITY, |it| handicap * it.score_s)
        };
        // What the hills remember depends on who asks first.
        let scores_s: Vec<f64> = match candidates.hills {
            Some(_) => layouts.iter().map(score).collect(),
            None => layouts.par_iter().map(score).collect(),
        };
        let mut ranked: Vec<_> = scores_s.into_iter().zip(layouts).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        layouts = ranked.into_iter().take(kept).map(|it| it.1).collect();
    }
    layouts.swap_remove(0).1
}
