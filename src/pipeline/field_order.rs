//! Orders each UAV's sorties so that one plot is finished before the next is begun.

use geo::{Distance, Euclidean, MultiPolygon};

use super::fleet::PlacedUav;
use crate::geometry::Leg;
use crate::routing::Route;

/// The same sorties, with those on the plot that is nearest to the pads first. None if that changes nothing.
pub fn in_field_order(
    routes: &[Route],
    fleet: &[PlacedUav],
    ground: &MultiPolygon,
) -> Option<Vec<Route>> {
    if ground.0.len() < 2 || routes.iter().all(|route| route.len() < 2) {
        return None;
    }
    let away_m = |plot, at| Euclidean.distance(&geo::Point(at), plot);
    let mut plots: Vec<_> = ground.iter().collect();
    plots.sort_by_cached_key(|plot| away_m(*plot, fleet[0].home) as u64);
    // Most of a sortie's work is on the plot of its middle metre, or else it spans the plots round that one.
    let rank = |legs: &Vec<Leg>| {
        let mut left_m = legs.iter().map(Leg::length_m).sum::<f64>() / 2.0;
        let middle = legs.iter().find(|leg| {
            left_m -= leg.length_m();
            left_m <= 0.0
        })?;
        (0..plots.len()).min_by_key(|&it| away_m(plots[it], (middle.from + middle.to) / 2.0) as u64)
    };
    let mut ordered = routes.to_vec();
    for (route, uav) in ordered.iter_mut().zip(fleet) {
        // A first sortie from the air, or on a part charge, fits nowhere else.
        let fixed = usize::from(uav.start.aloft.is_some() || uav.start.battery < 1.0);
        route
            .get_mut(fixed..)
            .unwrap_or_default()
            .sort_by_cached_key(rank);
    }
    (ordered != routes).then_some(ordered)
}
