//! Links: how a vehicle gets from the pose at which one leg ends to that at which the next starts.
//!
//! The search prices links and the pipeline flies them through the same [`LinkModel`]. A new kind of
//! turn is a file here and a variant of [`Links`].

mod climb;
mod detour;
mod meter;
mod polyline;
mod run_in;
#[cfg(test)]
mod tests;

pub use self::detour::quickest_way;
pub use self::polyline::Polyline;
pub use self::run_in::RunIn;
use super::{Cost, Pose};
use crate::geometry::{Leg, Point, distance_m};
use crate::vehicle::FlightModel;

pub trait LinkModel {
    /// No link between the two poses takes less time.
    fn lower_bound_s(&self, from: Pose, to: Pose, model: &FlightModel) -> f64 {
        model.lifted().cruise_s(distance_m(from.at, to.at))
    }

    /// What a link takes beyond the flight between its two places, at most and in the open.
    fn most_added_s(&self, model: &FlightModel) -> f64;

    /// The cost if there were no obstacles, slopes or wind. It needs no search.
    fn estimate(&self, from: Pose, to: Pose, model: &FlightModel) -> Cost;

    /// The sum over [`Self::path`], with the corners at both ends. Models of one class share cached results.
    fn cost(&mut self, from: Pose, to: Pose, model: &FlightModel, class: usize) -> Cost;

    /// The link's shape, or None if the airspace has no way.
    fn path(&self, from: Pose, to: Pose, model: &FlightModel) -> Option<Vec<LinkSegment>>;
}

/// A straight part of a link, from the end of the part before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkSegment {
    pub to: Point,
    pub kind: LinkKind,
    /// Its speed, if that is below the vehicle's at its height.
    pub slowed_mps: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LinkKind {
    /// This far above the work's height, and higher still if it must give way.
    Transit { lift_m: f64 },
    /// Leads straight into work or out of it, and must keep the work's height and speed.
    RunIn,
}

impl LinkKind {
    pub fn lift_m(self) -> f64 {
        match self {
            Self::Transit { lift_m } => lift_m,
            Self::RunIn => 0.0,
        }
    }
}

/// A job's link model. It is an enum so that the search's innermost calls are inlined.
#[derive(Clone)]
pub enum Links<'a> {
    Polyline(Polyline<'a>),
    RunIn(RunIn<'a>),
}

macro_rules! dispatch {
    ($links:ident.$($call:tt)+) => {
        match $links {
            Links::Polyline(model) => model.$($call)+,
            Links::RunIn(model) => model.$($call)+,
        }
    };
}

impl LinkModel for Links<'_> {
    fn most_added_s(&self, model: &FlightModel) -> f64 {
        dispatch!(self.most_added_s(model))
    }

    #[inline(always)]
    fn estimate(&self, from: Pose, to: Pose, model: &FlightModel) -> Cost {
        dispatch!(self.estimate(from, to, model))
    }

    #[inline]
    fn cost(&mut self, from: Pose, to: Pose, model: &FlightModel, class: usize) -> Cost {
        dispatch!(self.cost(from, to, model, class))
    }

    fn path(&self, from: Pose, to: Pose, model: &FlightModel) -> Option<Vec<LinkSegment>> {
        dispatch!(self.path(from, to, model))
    }
}

impl Links<'_> {
    /// How many corners its searches round obstacles have looked at.
    #[inline]
    pub fn search_work(&self) -> usize {
        dispatch!(self.search_work())
    }

    /// Whether one leg runs on into the next, so that they can be flown as one.
    pub fn is_seamless(
        &mut self,
        leg: &Leg,
        next: &Leg,
        model: &FlightModel,
        class: usize,
    ) -> bool {
        dispatch!(self.is_seamless(leg, next, model, class))
    }
}

/// Cached values, by two places and the UAV's class.
pub type Cache<T> = rustc_hash::FxHashMap<[u64; 5], T>;

pub fn cache_key(from: Point, to: Point, class: usize) -> [u64; 5] {
    [from.x, from.y, to.x, to.y, class as f64].map(f64::to_bits)
}
