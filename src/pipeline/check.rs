//! Refuses an order that no planner could fill, before any work is spent on it.

use super::Order;
use crate::Result;
use crate::config::check_not_twin;
use crate::error::refuse;
use crate::limits::MAX_UAVS;

pub fn check(order: &Order) -> Result<()> {
    if order.fleet.len() > MAX_UAVS {
        refuse!(
            TooLarge,
            "the fleet has {} UAVs; the limit is {MAX_UAVS}",
            order.fleet.len()
        );
    }
    for (index, uav) in order.fleet.iter().enumerate() {
        check_not_twin(&uav.id, order.fleet[..index].iter().map(|other| &other.id))?;
    }
    if order.fleet.iter().all(|uav| uav.lost) {
        refuse!(Fleet, "no UAV is left to fly");
    }
    let active = order.fleet.iter().filter(|uav| !uav.lost);
    (order.settings).check_kind(&order.field, &Vec::from_iter(active.map(|uav| &uav.id)))?;
    if order.battery_pool().is_some_and(|pool| !pool.has_any()) {
        refuse!(
            Fleet,
            "every battery is on a lost UAV: raise crew.batteries"
        );
    }
    let settings = &order.settings;
    let field = &order.field;
    let files = [
        ("dem_file", &settings.dem_file, field.terrain.is_some()),
        ("spot_file", &settings.spot_file, !field.spots.is_empty()),
        ("row_file", &settings.row_file, !field.rows.is_empty()),
        (
            "prescription_file",
            &settings.prescription_file,
            field.prescription.is_some(),
        ),
    ];
    if let Some((key, ..)) = files
        .iter()
        .find(|(_, file, is_read)| !file.is_empty() && !is_read)
    {
        refuse!(
            Settings,
            "{key} is set, but the field was not read with it: use Field::read or Field::add_files"
        );
    }
    let flying = || {
        order
            .fleet
            .iter()
            .filter(|uav| !uav.lost)
            .map(|uav| &uav.id)
    };
    settings.check_payload(field, flying())?;
    let hovering = flying().filter(|id| !settings.kind_of(id).is_steered());
    for id in hovering.filter(|_| settings.wind.speed_mps > 0.0) {
        let strongest_mps = settings.model_of(id).strongest_wind_mps();
        if settings.wind.speed_mps > strongest_mps {
            refuse!(
                Infeasible,
                "{id} cannot fly against a wind of {} m/s, only of {strongest_mps} m/s: if it is faster through the air, set vehicle.max_airspeed_mps",
                settings.wind.speed_mps
            );
        }
    }
    settings.check_places()
}
