//! A sortie's legs. Over hills one leg has several waypoints, all on its line.

use super::{Sortie, Waypoint};
use crate::geometry::{Frame, Leg};

#[derive(Clone, Copy, Debug)]
pub struct SortieLeg<'a> {
    /// The number of its first waypoint in the sortie, from 0.
    pub index: usize,
    pub start: &'a Waypoint,
    pub end: &'a Waypoint,
    /// Those two, and any between.
    pub waypoints: &'a [Waypoint],
}

impl Sortie {
    pub(crate) fn legs(&self) -> impl Iterator<Item = SortieLeg<'_>> {
        std::iter::successors(self.leg_from(0), |leg| self.leg_from(leg.end_index()))
    }

    /// The legs on which the payload runs.
    pub(crate) fn work_legs(&self) -> impl Iterator<Item = SortieLeg<'_>> {
        self.legs().filter(|leg| leg.start.survey)
    }

    /// None at the last waypoint.
    pub(crate) fn leg_from(&self, index: usize) -> Option<SortieLeg<'_>> {
        let after = self.waypoints.get(index + 1..)?;
        let waypoints =
            &self.waypoints[index..=index + 1 + after.iter().position(|at| !at.mid_leg)?];
        Some(SortieLeg {
            index,
            start: waypoints.first()?,
            end: waypoints.last()?,
            waypoints,
        })
    }
}

impl SortieLeg<'_> {
    pub fn end_index(&self) -> usize {
        self.index + self.waypoints.len() - 1
    }

    pub fn over(&self, frame: Frame) -> Leg {
        frame.leg(self.start.position(), self.end.position())
    }

    pub fn length_m(&self) -> f64 {
        self.along_m(self.end)
    }

    /// When the UAV is to be this share of the way along it.
    pub fn time_at_s(&self, share: f64) -> f64 {
        let later = self.slopes().find(|(_, shares)| share <= shares[1]);
        later.map_or(self.end.arrive_s, |([from, to], [start, end])| {
            from.depart_s + (share - start) / (end - start) * (to.arrive_s - from.depart_s)
        })
    }

    /// The share of the way that it is to have come by then. It runs on past 1 at the last pace.
    pub fn share_at(&self, time_s: f64) -> f64 {
        let begun = self
            .slopes()
            .take_while(|([from, _], _)| from.arrive_s <= time_s);
        begun.last().map_or(0.0, |([from, to], [start, end])| {
            let own = (time_s - from.depart_s) / (to.arrive_s - from.depart_s).max(1e-9);
            start + (end - start) * own.max(0.0)
        })
    }

    /// Each pair of waypoints, with the shares of the way at which they are.
    fn slopes(&self) -> impl Iterator<Item = (&[Waypoint; 2], [f64; 2])> {
        let share = |at: &Waypoint| match at.mid_leg {
            true => self.along_m(at) / self.length_m(),
            false => f64::from(std::ptr::eq(at, self.end)),
        };
        (self.waypoints.array_windows()).map(move |pair| (pair, pair.each_ref().map(share)))
    }

    fn along_m(&self, at: &Waypoint) -> f64 {
        Frame::new(self.start.position()).distance_m(at.position())
    }
}
