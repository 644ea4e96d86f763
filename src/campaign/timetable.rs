//! Joins the stops' plans into one day, with the drives, the set-ups and the waits for batteries between them.

use super::roads::{Access, Roads};
use super::{PlanStop, Visit};
use crate::Result;
use crate::error::refuse;
use crate::geometry::Frame;
use crate::pipeline::Order;
use crate::plan::{Plan, Stop};
use crate::trajectory::to_thousandths;
use crate::warning::WarningCode;

/// The day, with the warnings about its flights in `typed_warnings` alone. A stop at which nobody flies is left out.
pub fn joined(
    order: &Order,
    (arrival, roads): (Access, &Roads),
    stops: impl Iterator<Item = (Visit, Plan)>,
    plan_stop: PlanStop,
) -> Result<Plan> {
    let (crew, frame) = (order.settings.crew, Frame::new(order.origin));
    let swaps_s = order
        .fleet
        .iter()
        .map(|uav| order.settings.vehicle_of(&uav.id).swap_s);
    let swap_s = swaps_s.fold(0.0, f64::max);
    let mut pool = order.battery_pool();
    let mut day: Option<Plan> = None;
    let mut from = arrival;
    for (index, (visit, mut plan)) in stops.enumerate() {
        let is_here = order.is_set_up && index == 0;
        if plan.sorties().next().is_none() && !is_here {
            continue;
        }
        let drive_m = roads.drive_m(from, visit.access);
        let follows_tracks = roads.along_tracks_m(from, visit.access).is_some();
        from = visit.access;
        // The mission clock starts with the first take-off.
        let ready_s = day.as_ref().map_or(order.start_s, |day| {
            to_thousandths(day.makespan_s + swap_s.max(drive_m / crew.drive_mps + crew.setup_s))
        });
        delay(&mut plan, ready_s - order.start_s);
        if let Some(pool) = &mut pool {
            pool.charge_until(ready_s);
            plan.batteries.clone_from(&pool.batteries);
            let takeoffs = plan.draw_batteries(&mut pool.clone(), f64::INFINITY);
            if takeoffs.iter().any(|it| !it.is_on_time) {
                // A wait changes who gives way to whom, so the stop is planned again.
                plan = plan_stop(&Order {
                    start_s: ready_s,
                    batteries: Some(pool.batteries.clone()),
                    ..visit.order
                })?;
            }
            plan.draw_batteries(pool, f64::INFINITY);
        }
        let stop = Stop {
            place: frame.to_wgs84(visit.access.at),
            pads: plan.uavs.iter().map(|uav| uav.home).collect(),
            drive_m: drive_m.round(),
            follows_tracks,
            ready_s,
            leave_s: plan.makespan_s,
        };
        day = Some(append(day, plan, stop));
    }
    let Some(day) = day else {
        refuse!(
            Infeasible,
            "no UAV can reach any of the field from a site: check the sites, vehicle.endurance_s and the airspace"
        );
    };
    Ok(day)
}

fn delay(plan: &mut Plan, by_s: f64) {
    let sorties = plan.uavs.iter_mut().flat_map(|uav| &mut uav.sorties);
    let waypoints = sorties.flat_map(|sortie| &mut sortie.waypoints);
    let times_s = waypoints.flat_map(|at| [&mut at.arrive_s, &mut at.depart_s]);
    for time_s in times_s.chain([&mut plan.makespan_s]) {
        *time_s = to_thousandths(*time_s + by_s);
    }
}

fn append(day: Option<Plan>, mut plan: Plan, stop: Stop) -> Plan {
    let site = day.as_ref().map_or(0, |day| day.stops.len());
    for uav in &mut plan.uavs {
        for sortie in &mut uav.sorties {
            sortie.site = Some(site);
            sortie.pad_elevation_m = uav.home_elevation_m;
        }
    }
    plan.warnings.clear();
    // Such a warning may count sorties, and does so from the stop's first.
    for warning in (plan.typed_warnings.iter_mut()).filter(|it| it.code == WarningCode::UsesReserve)
    {
        warning.text = format!("at stop {}, {}", site + 1, warning.text);
    }
    let Some(mut day) = day else {
        plan.stops = vec![stop];
        return plan;
    };
    day.stops.push(stop);
    day.makespan_s = plan.makespan_s;
    day.timing_margin_s = day.timing_margin_s.min(plan.timing_margin_s);
    let approaches_m = [day.closest_approach_m, plan.closest_approach_m];
    day.closest_approach_m = approaches_m.into_iter().flatten().reduce(f64::min);
    for (whole, own) in day.uavs.iter_mut().zip(plan.uavs) {
        whole.sorties.extend(own.sorties);
    }
    for warning in plan.typed_warnings {
        if !day.typed_warnings.contains(&warning) {
            day.typed_warnings.push(warning);
        }
    }
    day
}
