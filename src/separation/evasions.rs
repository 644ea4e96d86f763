//! The changes to a path that may avoid an encounter: a layer, a detour round a climb, or a wait.

use std::iter;
use std::ops::Range;

use super::SeparationRules;
use super::clearance::Encounter;
use crate::geometry::{Airspace, Leg, Levels, Point, cross, distance_m};
use crate::trajectory::{PathPoint, SortiePath};

/// A wait is tried at the point before the encounter, and at this many before that.
const POINTS_BACK: usize = 2;
/// A detour passes a climb this much further off than it must.
const DETOUR_ROOM_M: f64 = 0.2;
/// Its corner is at most this many separations from the climb.
const WIDEST_DETOUR: f64 = 4.0;

/// A changed path, and the first point that the change affects.
pub type Evasion = (SortiePath, usize);

#[derive(Clone, Copy)]
pub struct Evasions<'a> {
    pub path: &'a SortiePath,
    pub encounter: Encounter,
    pub rules: SeparationRules,
    pub airspace: &'a Airspace,
    pub levels: Option<&'a Levels>,
}

impl<'a> Evasions<'a> {
    /// The transit in each layer, as it is and round either side of the other UAV's climb.
    pub fn in_space(self) -> Vec<Evasion> {
        let Some(transit) = self.transit() else {
            return Vec::new();
        };
        let (point, mut evasions) = (self.legs().1, Vec::new());
        for corner in iter::once(None).chain(self.detours().map(Some)) {
            for raised_m in self.layers_m() {
                let mut path = self.path.clone();
                let lift_m = path.points[point].lift_m;
                let added = corner.map(|at| PathPoint {
                    lift_m,
                    ..PathPoint::new(at)
                });
                path.points.splice(point + 1..point + 1, added);
                path.raise(
                    transit.start..transit.end + usize::from(corner.is_some()),
                    raised_m,
                );
                evasions.push((path, transit.start));
            }
        }
        evasions
    }

    /// Waits before the start and at the last few points. `wait_s` says how long from a point on.
    pub fn in_time(self, wait_s: impl Fn(usize) -> Option<f64>) -> Vec<Evasion> {
        let (legs, leg) = self.legs();
        let mut evasions = Vec::from_iter(wait_s(0).map(|wait_s| {
            let delay_s = self.path.delay_s + wait_s;
            (
                SortiePath {
                    delay_s,
                    ..self.path.clone()
                },
                0,
            )
        }));
        for point in (leg.saturating_sub(POINTS_BACK)..legs.len().min(leg + 1)).rev() {
            let Some(wait_s) = wait_s(point).filter(|_| self.path.may_wait_at(point)) else {
                continue;
            };
            let above_m = self
                .layers_m()
                .map(|layer_m| layer_m - legs[point].raised_m);
            for raised_m in above_m.filter(|&raised_m| raised_m >= 0.0) {
                let mut path = self.path.clone();
                path.points[point].wait_s += wait_s;
                path.points[point].wait_raised_m = raised_m;
                evasions.push((path, point));
            }
        }
        evasions
    }

    /// Heights above the survey, its own included.
    fn layers_m(self) -> impl Iterator<Item = f64> + use<> {
        let rules = self.rules;
        (0..=rules.layer_count).map(move |layer| layer as f64 * rules.layer_m)
    }

    /// On either side: the corner at which the tangents from the leg's ends to the climb meet.
    fn detours(self) -> impl Iterator<Item = Point> + 'a {
        let leg = self.path.leg(self.legs().1);
        let corner = move |side: f64| {
            // Over hills the layers serve instead: a new corner would need the ground followed again.
            let (centre, radius_m) = self
                .encounter
                .column
                .filter(|_| self.path.profiles.is_none())?;
            let tangent = |from: Point, side: f64| {
                let sine = (radius_m + DETOUR_ROOM_M) / distance_m(from, centre);
                let axes = Leg::new(from, centre).axes();
                (sine < 1.0).then(|| axes.to_frame((1.0 - sine * sine).sqrt(), side * sine))
            };
            let (out, back) = (tangent(leg.from, side)?, tangent(leg.to, -side)?);
            let ahead_m = cross(leg.to - leg.from, back) / cross(out, back);
            let corner = leg.from + out * ahead_m;
            let is_near = ahead_m > 0.0 && distance_m(corner, centre) < WIDEST_DETOUR * radius_m;
            (is_near
                && self.is_open(Leg::new(leg.from, corner))
                && self.is_open(Leg::new(corner, leg.to)))
            .then_some(corner)
        };
        [1.0, -1.0].into_iter().filter_map(corner)
    }

    /// Whether a leg may take the place of the encounter's, at its height.
    fn is_open(self, leg: Leg) -> bool {
        let lift_m = self.path.points[self.legs().1].lift_m;
        self.airspace.is_clear(leg.from, leg.to)
            && self.levels.is_none_or(|it| it.allows(&leg, lift_m))
    }

    /// The points at which legs start, and the leg of the encounter.
    fn legs(self) -> (&'a [PathPoint], usize) {
        let legs = &self.path.points[..self.path.points.len() - 1];
        (legs, self.encounter.point.min(legs.len().saturating_sub(1)))
    }

    /// The transit that the encounter is on, if it is on one.
    fn transit(self) -> Option<Range<usize>> {
        let leg = self.legs().1;
        self.path.transits().find(|transit| transit.contains(&leg))
    }
}
