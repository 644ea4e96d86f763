//! Successive halving: the rule by which every search shares its budget among rival candidates.

use rayon::prelude::*;

use crate::routing::Routes;

/// One candidate's turn in a round.
#[derive(Clone, Copy)]
pub struct Round {
    /// 1 in the first round, and twice as much in each later one.
    pub effort: f64,
    pub seed: u64,
}

/// Searches the best `entrants` of the pool, then the better half of those for twice as long, and so on
/// until two have been searched. Returns those, the better first.
pub fn successive_halving(
    mut pool: Vec<Routes>,
    entrants: usize,
    search: impl Fn(&Routes, Round) -> Routes + Sync,
) -> Vec<Routes> {
    let mut count = entrants;
    let mut effort = 1.0;
    loop {
        keep_best(&mut pool, count);
        pool.par_iter_mut().enumerate().for_each(|(rank, routes)| {
            let seed = (100 * count + rank) as u64;
            *routes = search(routes, Round { effort, seed });
        });
        if count <= 2 {
            keep_best(&mut pool, count);
            return pool;
        }
        count = count.div_ceil(2);
        effort *= 2.0;
    }
}

/// Sorts by score, drops those that tie with a better one, and keeps the first `count`.
pub fn keep_best(pool: &mut Vec<impl AsRef<Routes>>, count: usize) {
    pool.sort_by(|a, b| a.as_ref().score_s.total_cmp(&b.as_ref().score_s));
    pool.dedup_by(|a, b| (a.as_ref().score_s - b.as_ref().score_s).abs() < 1e-6);
    pool.truncate(count);
}
