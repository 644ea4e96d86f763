//! Times a plan again with its autopilots' own motion, where it was made with another.

use super::fleet::PlacedUav;
use super::warnings::flying;
use crate::geometry::{Frame, ProfilePoint};
use crate::plan::{Plan, Sortie};
use crate::trajectory::{PathPoint, SortiePath, airborne_s, drain_s};
use crate::warning::{Warning, warning};

/// A flight that takes this share longer than planned is within any model's error.
const NOTABLY_LONGER: f64 = 0.03;

/// What becomes of sorties that were timed with another motion than their autopilot's.
pub fn as_flown(plan: &Plan, fleet: &[PlacedUav]) -> Vec<Warning> {
    let mut planned_s = 0.0;
    let mut flown_s = 0.0;
    let mut worst_s = 0.0;
    let mut reserve = None;
    for (placed, uav) in flying(plan, fleet).filter(|(placed, _)| !placed.model.is_as_flown()) {
        for (sortie, number) in uav.sorties.iter().zip(1..) {
            let own_s = sortie.end_s() - sortie.start_s();
            let flown = flown_path(sortie, placed, plan).timeline(0.0);
            planned_s += own_s;
            flown_s += airborne_s(&flown);
            let is_on_first_charge = number == 1
                && (sortie.starts_airborne() || own_s <= placed.model.usable_s(uav.battery));
            let charge = if is_on_first_charge { uav.battery } else { 1.0 };
            let short_s = drain_s(&flown) - placed.model.above_reserve_s(charge);
            if short_s > worst_s {
                let spent = match placed.model.charge_after(charge, drain_s(&flown)) > 0.0 {
                    true => format!("{short_s:.0} s of its reserve"),
                    false => "its whole reserve, and the battery runs out in the air".into(),
                };
                let id = &uav.id;
                worst_s = short_s;
                reserve = Some(
                    warning!(
                        UsesReserve,
                        "as the autopilot flies it, sortie {number} of {id} spends {spent}"
                    )
                    .of_uav(id),
                );
            }
        }
    }
    let longer = (flown_s > (1.0 + NOTABLY_LONGER) * planned_s).then(|| {
        warning!(FliesLonger, "the autopilot will take about {flown_s:.0} s for {planned_s:.0} s of planned flight, {:.0} % longer, so the times and the separation do not hold: set vehicle.motion to autopilot", 100.0 * (flown_s / planned_s - 1.0))
    });
    longer.into_iter().chain(reserve).collect()
}

/// The sortie's legs, with its autopilot's motion.
fn flown_path(sortie: &Sortie, placed: &PlacedUav, plan: &Plan) -> SortiePath {
    let frame = Frame::new(plan.origin);
    let mut points = Vec::new();
    let mut profiles = Vec::new();
    let mut wait_s = 0.0;
    for [from, to] in sortie.waypoints.array_windows() {
        let leg = frame.leg(from.position(), to.position());
        wait_s += from.wait_s + from.hold_s;
        if leg.from != leg.to {
            points.push(PathPoint {
                wait_s: std::mem::take(&mut wait_s),
                survey: from.survey,
                slowed_mps: from.slowed_mps().filter(|_| placed.work.needs_steady_speed),
                ..PathPoint::new(leg.from)
            });
            let ends = [(0.0, from.alt_m), (leg.length_m(), to.alt_m)];
            profiles.push(
                ends.map(|(along_m, height_m)| ProfilePoint { along_m, height_m })
                    .into(),
            );
        }
    }
    points.push(PathPoint::new(placed.home));
    let height_m = sortie.waypoints.first().map_or(0.0, |first| first.alt_m);
    SortiePath {
        points,
        profiles: Some(profiles.into()),
        ..SortiePath::new(
            placed.home,
            height_m,
            plan.altitude_m,
            placed.model.as_flown(),
        )
    }
}
