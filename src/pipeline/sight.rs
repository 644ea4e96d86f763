//! Where a camera sees some of the field. Elsewhere it would only photograph other people's land.

use geo::{Buffer, MultiPolygon, Rect, Simplify};

use crate::geometry::{Airspace, Leg, SHORTEST_LEG_M};
use crate::payload::WorkProfile;
use crate::routing::Route;

/// The ground is simplified by this share of the camera's sight, and the sight shortened by three times as much.
const TOLERANCE_SHARE: f64 = 0.02;

/// The pieces of sky from which the ground is in sight.
pub struct Sight(Vec<Airspace>);

impl Sight {
    /// None for a payload that takes no photos.
    pub fn of(ground: &MultiPolygon, work: &WorkProfile) -> Option<Self> {
        let sight_m = work.trigger?.sight_m;
        let tolerance_m = TOLERANCE_SHARE * sight_m;
        // With little overlap a cell's corner is further off than a photo's side, and is needed all the same.
        let needed_m = work.cell.width_m.hypot(work.cell.length_m) / 2.0 + SHORTEST_LEG_M;
        let reach_m = (sight_m - 3.0 * tolerance_m).max(needed_m + 3.0 * tolerance_m);
        let seen = ground.simplify(tolerance_m).buffer(reach_m);
        Some(Self(
            Airspace::default().narrowed(Some(&seen), &MultiPolygon::empty()),
        ))
    }

    /// The route with its legs cut back to where the ground is in sight.
    pub fn trimmed(&self, route: &Route) -> Route {
        let sortie = |legs: &Vec<Leg>| legs.iter().flat_map(|leg| self.parts(leg)).collect();
        route.iter().map(sortie).collect()
    }

    fn parts(&self, leg: &Leg) -> Vec<Leg> {
        let axes = leg.axes();
        let (from, length_m) = (axes.to_turned(leg.from), leg.length_m());
        let near = (self.0.iter()).filter(|piece| piece.may_meet(Rect::new(leg.from, leg.to)));
        let spans = near.flat_map(|piece| piece.open_spans(axes, from.y));
        let mut spans_m: Vec<_> = spans
            .map(|span| ((span.0 - from.x).max(0.0), (span.1 - from.x).min(length_m)))
            .collect();
        if spans_m.contains(&(0.0, length_m)) {
            return vec![*leg];
        }
        spans_m.retain(|span| span.1 - span.0 >= SHORTEST_LEG_M);
        spans_m.sort_by(|a, b| a.0.total_cmp(&b.0));
        let part = |(from_m, to_m)| Leg::new(leg.at(from_m), leg.at(to_m));
        spans_m.into_iter().map(part).collect()
    }
}
