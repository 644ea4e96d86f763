//! Refuses a job that takes too many lanes or sorties, before any search is spent on it.

use geo::{Area, MultiPolygon};

use super::directions::quickest_sweep;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Leg, Region, distance_m};
use crate::limits::{MAX_LANE_KM, MAX_LANES, MAX_SORTIES};
use crate::payload::Cell;
use crate::routing::{Cost, RoutedUav, Task};

/// A lane is priced in this many parts, since they lie at different distances from home.
const PARTS: u32 = 16;

/// Refuses ground that takes too many lanes, whatever their direction.
pub fn check_size(ground: &MultiPolygon, cell: Cell) -> Result<()> {
    let outline_m: f64 = Region::of(ground).edges.iter().map(Leg::length_m).sum();
    let (lanes, spacing_m) = (outline_m / 4.0 / cell.width_m, cell.width_m);
    if lanes > MAX_LANES as f64 {
        refuse!(
            TooLarge,
            "the field takes about {lanes:.0} lanes {spacing_m:.1} m apart; the limit is {MAX_LANES}"
        );
    }
    let lane_km = ground.unsigned_area() / spacing_m / 1000.0;
    if lane_km > MAX_LANE_KM {
        refuse!(
            TooLarge,
            "the field takes {lane_km:.0} km of lanes {spacing_m:.1} m apart; the limit is {MAX_LANE_KM} km"
        );
    }
    Ok(())
}

/// For all of a job's passes together.
pub fn check_sorties<'a>(passes: impl Iterator<Item = &'a Task<'a>>) -> Result<()> {
    let sorties: f64 = passes.map(least_sorties).sum();
    if sorties > MAX_SORTIES as f64 {
        refuse!(
            TooLarge,
            "the job takes {sorties:.0} sorties or more; the limit is {MAX_SORTIES}. Check vehicle.endurance_s, vehicle.max_mission_items, and the altitude and the overlap or the tank"
        );
    }
    Ok(())
}

/// An estimate from below: plain lanes, no obstacle, and no time lost in turns. 0 for a small job.
fn least_sorties(task: &Task) -> f64 {
    let cell = task.cell;
    if let Some(layout) = task.layout {
        let capacities_m = task.fleet.iter().map(|uav| uav.later.work_m);
        return layout.demand_m / capacities_m.fold(0.0, f64::max);
    } else if task.ground.unsigned_area() < MAX_SORTIES as f64 * cell.width_m * cell.length_m {
        return 0.0;
    }
    let mut sorties = 0.0;
    for sweep in (task.plots.iter()).filter_map(|plot| quickest_sweep(plot, task)) {
        for lane in sweep.centre_lines() {
            let part_m = lane.length_m() / f64::from(PARTS);
            for start_m in (0..PARTS).map(|part| f64::from(part) * part_m) {
                let part = Leg::new(lane.at(start_m), lane.at(start_m + part_m));
                let shares = (task.fleet.iter()).filter_map(|uav| share_of_sortie(&part, uav));
                // Even at the end of its range, a sortie takes a photo.
                sorties +=
                    (shares.reduce(f64::min)).map_or(0.0, |own| own.min(part_m / cell.length_m));
            }
        }
    }
    sorties
}

/// How much of a battery, or of a mission's items, a part of a lane takes. None if it is out of range.
fn share_of_sortie(part: &Leg, uav: &RoutedUav) -> Option<f64> {
    let away_m = distance_m(uav.home, part.at(part.nearest_m(uav.home)));
    let working_s = uav.later.flight_s - uav.model.cruise_s(2.0 * away_m);
    let ends = 2.0 * uav.model.items.per_leg_end / f64::from(PARTS);
    let items = ends + uav.model.items.per_work_m * part.length_m();
    (working_s > 0.0).then(|| {
        (uav.flight_s(Cost::of_work(part.length_m())) / working_s).max(items / uav.later.items)
    })
}
