//! The hills under a job: the band of heights that its legs keep to, and what the pilot should know of them.

use super::Order;
use super::fleet::PlacedUav;
use super::warnings::flying;
use crate::Result;
use crate::error::refuse;
use crate::firmware;
use crate::geometry::{Frame, Ground, HeightBand, Leg, THINNEST_BAND_M};
use crate::plan::{Plan, UavPlan};
use crate::separation::Traffic;
use crate::warning::{Warning, warning};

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
    settings.payload().check_terrain(terrain)?;
    if settings.tolerance_m() < THINNEST_BAND_M {
        refuse!(
            Settings,
            "an altitude of {altitude_m:.1} m leaves no room to follow the ground under airspace.ceiling_m: lower it by a few metres"
        );
    }
    Ok(Some(Ground::new(terrain, frame)))
}

/// Transits leave room under the ceiling for their layers.
pub fn band(
    ground: Ground,
    order: &Order,
    most_lift_m: f64,
    traffic: Option<&Traffic>,
) -> HeightBand {
    let settings = &order.settings;
    let layers_m = traffic.map_or(0.0, |it| it.rules.layer_count as f64 * it.rules.layer_m);
    HeightBand {
        ground,
        altitude_m: settings.work_altitude_m(),
        tolerance_m: settings.tolerance_m(),
        transit_top_m: settings.airspace.ceiling_m - layers_m - most_lift_m,
    }
}

pub fn warnings(plan: &Plan, ground: &Ground, fleet: &[PlacedUav]) -> Vec<Warning> {
    let cell_m = plan.field.terrain.as_ref().map(|it| it.cell_m);
    let coarse = cell_m.filter(|&it| it > COARSE * plan.altitude_m).map(|cell_m| {
        warning!(CoarseModel, "the elevation model's cells of {cell_m:.0} m are coarse for this altitude: it hides banks, trees and roofs")
    });
    let returns = flying(plan, fleet).filter_map(|(placed, uav)| low_return(placed, uav, ground));
    coarse.into_iter().chain(returns).collect()
}

/// An autopilot returns straight and level, at the height that it has or at its own if that is higher.
fn low_return(placed: &PlacedUav, uav: &UavPlan, ground: &Ground) -> Option<Warning> {
    let firmware = firmware::of(&placed.model).behaviour();
    let altitude_m = placed.work.altitude_m;
    let mut least_above_m = CLOSE_M.min(altitude_m / 2.0);
    let mut closest = None;
    let mut highest_m = f64::MIN;
    for at in uav.sorties.iter().flat_map(|sortie| &sortie.waypoints) {
        let way = Leg::new(ground.frame.to_local(at.position()), placed.home);
        let stations = ground.sketch(&way).into_iter();
        let top = stations.max_by(|a, b| a.highest_m.total_cmp(&b.highest_m))?;
        highest_m = highest_m.max(top.highest_m - placed.home_m);
        let above_m = at.alt_m.max(firmware.return_height_m) + placed.home_m - top.highest_m;
        if above_m < least_above_m && at.is_aloft() {
            least_above_m = above_m;
            closest = Some(way.at(top.along_m));
        }
    }
    let place = ground.frame.to_wgs84(closest?);
    let height_m = highest_m + altitude_m.max(2.0 * CLOSE_M);
    let warning = warning!(
        LowReturn,
        "if {} returns by itself, straight and level, it may hit the ground at {place}: set {} to {height_m:.0} m above home",
        uav.id,
        firmware.return_parameter
    );
    Some(warning.of_uav(&uav.id).at(place))
}
