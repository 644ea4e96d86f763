//! What the pilot should know about a plan before take-off.

use super::Order;
use super::fleet::PlacedUav;
use crate::plan::Plan;
use crate::trajectory::{Timelines, airborne_s};

pub fn about(
    plan: &Plan,
    fleet: &[PlacedUav],
    timelines: &Timelines,
    order: &Order,
) -> Vec<String> {
    let mut warnings = Vec::from_iter(unreachable(plan));
    if let Some(closest_m) = plan
        .closest_approach_m
        .filter(|&closest_m| closest_m < order.settings.airspace.separation_m - 0.1)
    {
        warnings.push(format!(
            "two UAVs are already only {closest_m:.1} m apart; the plan parts them"
        ));
    }
    let is_slowed = |uav: &&PlacedUav| {
        uav.vehicle.speed_mps < order.settings.vehicle_of(&uav.start.id).speed_mps - 1e-6
    };
    if let Some(slowed) = fleet.iter().find(is_slowed) {
        warnings.push(format!(
            "the camera's interval or blur limits the speed to {:.1} m/s",
            slowed.vehicle.speed_mps
        ));
    }
    for (uav, first) in fleet
        .iter()
        .zip(timelines)
        .filter_map(|(uav, sorties)| Some((uav, sorties.first()?)))
    {
        let (id, short_s) = (
            &uav.start.id,
            airborne_s(first) - uav.vehicle.usable_s(uav.start.battery),
        );
        if short_s > 0.0 && uav.start.aloft.is_some() {
            warnings.push(format!(
                "{id} uses {short_s:.0} s of its reserve to keep clear of the others and get home"
            ));
        } else if short_s > 0.0 {
            warnings.push(format!("{id} needs a fresh battery before it takes off"));
        }
    }
    warnings
}

fn unreachable(plan: &Plan) -> Option<String> {
    let area_m2 = Some(plan.unreachable_area_m2).filter(|&area_m2| area_m2 > 0.0)?;
    let area = if area_m2 < 1000.0 {
        format!("{area_m2:.1} m²")
    } else {
        format!("{:.2} ha", area_m2 / 1e4)
    };
    let geofence = if plan.field.geofence.is_empty() {
        ""
    } else {
        "outside the geofence, "
    };
    Some(format!(
        "{area} cannot be surveyed: it is {geofence}cut off by what UAVs must avoid, or beyond the range of their batteries or mission items"
    ))
}
