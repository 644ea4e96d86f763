//! The changes to a path that may avoid an encounter: layers first, and waits last.

use std::iter;
use std::ops::Range;

use crate::trajectory::{PathPoint, SortiePath};

const SHORTEST_WAIT_S: f64 = 2.0;
const WAIT_GROWTH: f64 = 1.4;
/// A wait is tried at the stop before the encounter, and at this many before that.
const STOPS_BACK: usize = 2;

/// A changed path, and the first stop that the change affects.
type Evasion = (SortiePath, usize);

#[derive(Clone, Copy)]
pub struct Evasions<'a> {
    pub path: &'a SortiePath,
    /// The encounter is at this stop, or on the leg from it.
    pub stop: usize,
    /// The layers' heights above the survey, evenly spaced from the lowest.
    pub layers_m: &'a [f64],
    /// After this long the sky is empty.
    pub longest_wait_s: f64,
}

impl<'a> Evasions<'a> {
    pub fn in_order(self) -> impl Iterator<Item = Evasion> + 'a {
        let lengths_s = iter::successors(Some(SHORTEST_WAIT_S), move |&wait_s| {
            (wait_s < self.longest_wait_s + 1.0).then_some((wait_s * WAIT_GROWTH).ceil())
        });
        let layers = self
            .transit()
            .into_iter()
            .flat_map(move |transit| self.layers(transit));
        layers.chain(lengths_s.flat_map(move |wait_s| self.waits(wait_s)))
    }

    fn layers(self, transit: Range<usize>) -> impl Iterator<Item = Evasion> + 'a {
        self.layers_m.iter().map(move |&raised_m| {
            self.changed(transit.start, |path| {
                for stop in &mut path.points[transit.clone()] {
                    stop.raised_m = raised_m;
                }
            })
        })
    }

    fn waits(self, wait_s: f64) -> impl Iterator<Item = Evasion> + 'a {
        let (legs, leg) = self.legs();
        let places = (leg.saturating_sub(STOPS_BACK)..legs.len().min(leg + 1)).rev();
        let in_the_air = places.flat_map(move |at| {
            let taken = self
                .layers_m
                .partition_point(|&layer_m| layer_m <= legs[at].raised_m);
            let free_m = &self.layers_m[..self.layers_m.len() - taken];
            iter::once(&0.0).chain(free_m).map(move |&raised_m| {
                self.changed(at, |path| {
                    path.points[at].wait_s += wait_s;
                    path.points[at].wait_raised_m = raised_m;
                })
            })
        });
        // Waiting at the start costs no battery, but may cause encounters all the way here.
        let is_early = self.stop <= STOPS_BACK;
        let delayed = move || self.changed(0, |path| path.delay_s += wait_s);
        let at_start = move |is_turn: bool| iter::once_with(delayed).take(usize::from(is_turn));
        at_start(is_early)
            .chain(in_the_air)
            .chain(at_start(!is_early))
    }

    /// The stops at which legs start, and the leg of the encounter.
    fn legs(self) -> (&'a [PathPoint], usize) {
        let legs = &self.path.points[..self.path.points.len() - 1];
        (legs, self.stop.min(legs.len().saturating_sub(1)))
    }

    /// The legs from one survey leg to the next, if the encounter is on one of them.
    fn transit(self) -> Option<Range<usize>> {
        let (legs, leg) = self.legs();
        legs.get(leg).filter(|leg| !leg.survey)?;
        let before = legs[..leg].iter().rposition(|leg| leg.survey);
        let after = legs[leg..].iter().position(|leg| leg.survey);
        Some(before.map_or(0, |survey| survey + 1)..after.map_or(legs.len(), |survey| leg + survey))
    }

    fn changed(self, from: usize, change: impl FnOnce(&mut SortiePath)) -> Evasion {
        let mut path = self.path.clone();
        change(&mut path);
        (path, from)
    }
}
