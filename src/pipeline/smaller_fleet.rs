//! On a small field, giving way can cost more than a further UAV saves. Then the job is planned again
//! with each smaller fleet, just as it would be for that fleet alone, and the first to land flies.

use super::candidates::{Candidates, Choice, SAME_AREA_M2};
use super::pattern::OpenPass;
use crate::Result;
use crate::config::PlannerKind;
use crate::geometry::distance_m;
use crate::trajectory::{Timelines, makespan_s};

/// A larger fleet has too many smaller ones to try.
const MOST_UAVS: usize = 4;
/// A job in which a UAV flies more sorties has work enough for all, and is slow to plan again.
const MOST_SORTIES: usize = 2;
/// A layout that is made for the smaller fleet may need only this share of the flight.
const LAYOUT_SHARE: f64 = 0.97;
/// One UAV alone needs no room between its work and any other.
const LONE_LAYOUT_SHARE: f64 = 0.7;
/// Where a UAV has to wait for its only take-off, the routes are much bent by keeping apart.
const CROWDED_LAYOUT_SHARE: f64 = 0.75;

/// The timelines of the whole fleet, in which a UAV that is better left on the ground has no sortie.
pub fn best_of_fleets(whole: &Candidates, open: &[OpenPass]) -> Result<Timelines> {
    let mut best = whole.best(open)?;
    let count = whole.fleet.len();
    let order = whole.order;
    let is_fresh = order.left.is_none() && order.fleet.iter().all(|uav| uav.aloft.is_none());
    let has_choice =
        whole.traffic.is_some() && count <= MOST_UAVS && whole.airspaces.pieces.len() == 1;
    let is_small = best
        .timelines
        .iter()
        .all(|sorties| sorties.len() <= MOST_SORTIES);
    if !is_fresh || !has_choice || !is_small || order.settings.planner != PlannerKind::MinTime {
        return Ok(best.timelines);
    }
    for size in (1..count).rev() {
        if !could_be_quicker(&best, size, whole) {
            continue;
        }
        let subsets = (0..1_usize << count).filter(|set| set.count_ones() as usize == size);
        let fleets = subsets.map(|set| Candidates {
            flying: (0..count).filter(|uav| set >> uav & 1 == 1).collect(),
            traffic: whole.traffic.filter(|_| size > 1),
            ..*whole
        });
        // One at a time, since they share what the hills remember.
        let planned = fleets.filter_map(|fleet| fleet.best(open).ok());
        for smaller in planned.filter(|it| !it.has_lost_work) {
            // Fewer UAVs may reach less, and must not win by that.
            let missed_m2 = |choice: &Choice| whole.missed_m2(&choice.routes, open);
            if makespan_s(&smaller.timelines) < makespan_s(&best.timelines)
                && missed_m2(&smaller) < missed_m2(&best) + SAME_AREA_M2
            {
                best = smaller;
            }
        }
    }
    Ok(best.timelines)
}

/// Whether this many UAVs might land sooner, if they shared the plan's flight evenly and never gave way.
fn could_be_quicker(plan: &Choice, uavs: usize, whole: &Candidates) -> bool {
    let costs = &mut whole.costs(&whole.airspaces.pieces[0]);
    let mut overhead_s = f64::INFINITY;
    let mut flights_s = 0.0;
    // Per UAV that flies: the time to its farthest leg and back.
    let mut ferries_s = Vec::new();
    for (uav, route) in whole.fleet.iter().zip(&plan.routes) {
        let uav = whole.routed(uav, costs);
        overhead_s = overhead_s.min(uav.first.overhead_s);
        for (sortie, legs) in route.iter().enumerate() {
            // A further sortie's swap, take-off and landing are shared like its flight.
            let cost = uav.cost_of(sortie, legs, costs);
            flights_s += if sortie == 0 {
                uav.flight_s(cost)
            } else {
                uav.sortie_s(sortie, cost)
            };
        }
        let away_m = route
            .iter()
            .flatten()
            .map(|leg| distance_m(uav.home, leg.to));
        ferries_s.extend(
            away_m
                .reduce(f64::max)
                .map(|it| uav.model.cruise_s(2.0 * it)),
        );
    }
    // Each UAV fewer may save such a flight, as on a long, thin field. That is likelier the fewer are left.
    ferries_s.sort_by(|a, b| b.total_cmp(a));
    let saved_s = ferries_s.iter().skip(uavs).sum::<f64>() / uavs as f64;
    let is_crowded = plan.timelines.iter().zip(whole.fleet).any(|(sorties, uav)| {
        matches!(&sorties[..], [only] if only[0].arrive_s > uav.ready_s(whole.order.start_s))
    });
    let share = match uavs {
        1 => LONE_LAYOUT_SHARE,
        _ if is_crowded => CROWDED_LAYOUT_SHARE,
        _ => LAYOUT_SHARE,
    };
    let least_s = overhead_s + share * (flights_s - saved_s) / uavs as f64;
    whole.order.start_s + least_s < makespan_s(&plan.timelines)
}
