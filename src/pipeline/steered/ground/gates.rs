//! Where each machine starts and ends: at its home, or at the nearest place where it has room.

use geo::Area;

use super::yard::Yard;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Point, Pose2, Site, distance_m};
use crate::pipeline::Order;
use crate::warning::{Warning, warning};

const HEADINGS: u32 = 16;
/// A home that is further from any place with room is a mistake.
const FURTHEST_MOVE_M: f64 = 50.0;

/// A machine's place, with the headings on which it can arrive and leave again.
#[derive(Clone, Debug)]
pub struct Gate {
    pub at: Point,
    pub poses: Vec<Pose2>,
}

/// A gate for each of these machines of the order, and a warning for each home that was moved.
pub fn gates(
    order: &Order,
    active: &[usize],
    yard: &Yard,
    site: &Site,
) -> Result<(Vec<Gate>, Vec<Warning>)> {
    let home_of = |index: usize| order.fleet[index].home.map(|it| site.frame.to_local(it));
    let largest = site
        .ground
        .iter()
        .max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()));
    let corner = largest
        .and_then(|it| it.exterior().0.first().copied())
        .unwrap_or_default();
    let given = active.iter().find_map(|&it| home_of(it));
    // That corner may lie beyond a gap, apart from most of the work.
    let longest =
        (yard.runs.iter()).max_by(|a, b| a.curve.length_m().total_cmp(&b.curve.length_m()));
    let main_part = longest
        .and_then(|it| it.curve.start())
        .map(|it| yard.part_of(it.at));
    let is_useful =
        |at: Point| given.is_some() || main_part.is_none_or(|it| it == yard.part_of(at));
    let least_m = yard.machine.separation_m + 1.5 * yard.machine.mark_spacing_m();
    let mut gates: Vec<Option<Gate>> = vec![None; active.len()];
    let mut warnings = Vec::new();
    let is_apart = |gates: &[Option<Gate>], at: Point, apart_m: f64| {
        gates
            .iter()
            .flatten()
            .all(|it| distance_m(it.at, at) >= apart_m)
    };
    for (slot, &index) in active.iter().enumerate() {
        let home = home_of(index).filter(|&it| is_apart(&gates, it, least_m));
        gates[slot] = home.and_then(|it| gate_at(it, None, yard));
    }
    for (slot, &index) in active.iter().enumerate() {
        if gates[slot].is_some() {
            continue;
        }
        let (id, home) = (&order.fleet[index].id, home_of(index));
        let near = yard.roadmap.poses_from(home.or(given).unwrap_or(corner));
        let mut free = near.filter(|it| is_useful(it.at) && is_apart(&gates, it.at, 1.5 * least_m));
        let Some(gate) = free.find_map(|it| gate_at(it.at, Some(it), yard)) else {
            refuse!(
                Infeasible,
                "the field has no room for {id} to stand and turn: check vehicle.width_m, implement.width_m and vehicle.min_turn_radius_m"
            );
        };
        let place = site.frame.to_wgs84(gate.at);
        match home.map(|it| distance_m(it, gate.at)) {
            Some(moved_m) if moved_m > FURTHEST_MOVE_M => refuse!(
                Fleet,
                "the home of {id} is {moved_m:.0} m from the nearest place in the field where it has room, at {place}: put its home inside the field"
            ),
            Some(moved_m) => {
                let warning = warning!(
                    HomeMoved,
                    "{id} has no room at its home, so it starts and ends {moved_m:.1} m away, at {place}: drive it there first"
                );
                warnings.push(warning.of_uav(id).at(place));
            }
            None => {}
        }
        gates[slot] = Some(gate);
    }
    Ok((gates.into_iter().flatten().collect(), warnings))
}

/// On a headland pass, the only headings with room may be the pass's own.
fn gate_at(at: Point, track: Option<Pose2>, yard: &Yard) -> Option<Gate> {
    let track = track.or_else(|| yard.roadmap.poses_from(at).next())?;
    let turned = |index: u32| {
        let bearing_deg = track.bearing_deg() + 360.0 * f64::from(index) / f64::from(HEADINGS);
        Pose2::with_bearing(at, bearing_deg)
    };
    let has_room = |pose: &Pose2| yard.walls.allow_circle(*pose, yard.machine.radius_m());
    let poses = Vec::from_iter((0..HEADINGS).map(turned).filter(has_room));
    (yard.walls.enclose(at) && !poses.is_empty()).then_some(Gate { at, poses })
}
