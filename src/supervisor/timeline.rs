//! Reads a UAV's state off its planned timeline.

use crate::geometry::Frame;
use crate::pipeline::UavStart;
use crate::plan::{Plan, Sortie, UavPlan};

/// Where the plan has a UAV at this time, and with what charge.
pub fn state_at(uav: &UavPlan, time_s: f64, plan: &Plan, frame: Frame) -> UavStart {
    let model = plan.model_of(&uav.id);
    let swap_s = model.vehicle.swap_s;
    let parked = UavStart {
        battery: uav.battery,
        ready_s: uav.ready_s,
        ..UavStart::parked(&uav.id, Some(uav.home))
    };
    let has_begun = |sortie: &Sortie| sortie.start_s() < time_s || sortie.starts_airborne();
    let Some(index) = uav.sorties.iter().rposition(has_begun) else {
        return parked;
    };
    let sortie = &uav.sorties[index];
    let needs_swap =
        !sortie.starts_airborne() && sortie.whole_drain_s(&model) > model.usable_s(uav.battery);
    let charge = if index == 0 && !needs_swap {
        uav.battery
    } else {
        1.0
    };
    let battery = model.charge_after(charge, sortie.drain_s([0.0, time_s], &model));
    let Some(pair) = sortie
        .waypoints
        .windows(2)
        .find(|pair| time_s < pair[1].arrive_s)
    else {
        // It has landed. If it was to fly again, the swap is under way.
        let gets_fresh_battery = index + 1 < uav.sorties.len() || time_s >= sortie.end_s() + swap_s;
        return if gets_fresh_battery {
            UavStart {
                battery: 1.0,
                ready_s: sortie.end_s() + swap_s,
                ..parked
            }
        } else {
            UavStart { battery, ..parked }
        };
    };
    let share = ((time_s - pair[0].depart_s) / (pair[1].arrive_s - pair[0].depart_s).max(1e-9))
        .clamp(0.0, 1.0);
    let leg = frame.leg(pair[0].position(), pair[1].position());
    let height_m = pair[0].alt_m + (pair[1].alt_m - pair[0].alt_m) * share;
    let aloft =
        (height_m != 0.0).then(|| (frame.to_wgs84(leg.at(share * leg.length_m())), height_m));
    UavStart {
        aloft,
        battery,
        ..parked
    }
}
