//! The hills under a job: the band of heights that its legs keep to, and what the pilot should know of them.

use super::Order;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Frame, Ground, HeightBand, Leg, THINNEST_BAND_M};
use crate::plan::{Plan, UavPlan, Warning};
use crate::routing::SharedAir;
use crate::vehicle::Autopilot;

/// A way home that passes the ground closer than this, or than half the work's height, is in danger.
const CLOSE_M: f64 = 10.0;
/// A model's cells may be this many times the height above it before the pilot is warned.
const COARSE: f64 = 1.5;

/// None for level ground.
pub fn ground(order: &Order, frame: Frame) -> Result<Option<Ground>> {
    let settings = &order.settings;
    let Some(terrain) = &order.field.terrain else {
        return Ok(None);
    };
    let altitude_m = settings.work_altitude_m();
    if settings.is_spraying() && terrain.cell_m > COARSE * altitude_m {
        refuse!(
            Settings,
            "the elevation model's cells of {:.0} m cannot hold a height of {altitude_m} m: give one of {} m or finer, or on ArduPilot set spray.rangefinder instead",
            terrain.cell_m,
            COARSE * altitude_m
        );
    } else if settings.tolerance_m() < THINNEST_BAND_M {
        refuse!(
            Settings,
            "an altitude of {altitude_m:.1} m leaves no room to follow the ground under airspace.ceiling_m: lower it by a few metres"
        );
    }
    Ok(Some(Ground::new(terrain, frame)))
}

/// Transits leave room under the ceiling for their layers.
pub fn band(ground: Ground, order: &Order, air: Option<&SharedAir>) -> HeightBand {
    let settings = &order.settings;
    let layers_m = air.map_or(0.0, |air| {
        air.spacing.layer_count as f64 * air.spacing.layer_m
    });
    HeightBand {
        ground,
        altitude_m: settings.work_altitude_m(),
        tolerance_m: settings.tolerance_m(),
        transit_top_m: settings.airspace.ceiling_m - layers_m - settings.payload().lift_m,
    }
}

pub fn warnings(plan: &Plan, ground: &Ground) -> Vec<Warning> {
    let cell_m = plan.field.terrain.as_ref().map_or(0.0, |it| it.cell_m);
    let coarse = (cell_m > COARSE * plan.altitude_m).then_some(Warning::CoarseModel { cell_m });
    let returns = plan
        .uavs
        .iter()
        .filter_map(|uav| low_return(uav, plan, ground));
    coarse.into_iter().chain(returns).collect()
}

/// An autopilot returns straight and level, at the height that it has or at its own if that is higher.
fn low_return(uav: &UavPlan, plan: &Plan, ground: &Ground) -> Option<Warning> {
    let (own_m, parameter) = match uav.autopilot {
        Autopilot::Px4 => (30.0, "RTL_RETURN_ALT"),
        Autopilot::Ardupilot => (15.0, "RTL_ALT"),
        Autopilot::Dji => (0.0, "the return height"),
    };
    let (home, home_m) = (ground.frame.to_local(uav.home), uav.home_elevation_m?);
    let (mut worst, mut highest_m) = ((CLOSE_M.min(plan.altitude_m / 2.0), None), f64::MIN);
    for at in uav.sorties.iter().flat_map(|sortie| &sortie.waypoints) {
        let way = Leg::new(ground.frame.to_local(at.position()), home);
        let stations = ground.sketch(&way).into_iter();
        let top = stations.max_by(|a, b| a.highest_m.total_cmp(&b.highest_m))?;
        highest_m = highest_m.max(top.highest_m - home_m);
        let above_m = at.alt_m.max(own_m) + home_m - top.highest_m;
        if above_m < worst.0 && at.alt_m != 0.0 {
            worst = (above_m, Some(way.at(top.along_m)));
        }
    }
    Some(Warning::LowReturn {
        id: uav.id.clone(),
        place: ground.frame.to_wgs84(worst.1?),
        parameter,
        height_m: highest_m + plan.altitude_m.max(2.0 * CLOSE_M),
    })
}
