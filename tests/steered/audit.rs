//! What every steered plan must satisfy.

use std::f64::consts::{PI, TAU};

use field_coverage::{Plan, Sortie, UavPlan, Waypoint};
use geo::buffer::{BufferStyle, LineCap};
use geo::{Buffer, Contains, Coord, LineString, MultiLineString, MultiPolygon};

use crate::shapes::{line, metres, outline};

pub fn sorties(plan: &Plan) -> impl Iterator<Item = &Sortie> {
    plan.uavs.iter().flat_map(|uav| &uav.sorties)
}

pub fn path(waypoints: &[Waypoint]) -> LineString {
    line(waypoints.iter().map(Waypoint::position))
}

pub fn length_m(step: Coord) -> f64 {
    step.x.hypot(step.y)
}

/// No corner turns more than an arc of this radius does, and each leg runs the way that the vehicle faces.
pub fn assert_steerable(waypoints: &[Waypoint], radius_m: f64) {
    let legs = waypoints.array_windows().map(|[from, to]| {
        let step = metres(to.position()) - metres(from.position());
        (from, if from.reverses { -step } else { step })
    });
    let legs = Vec::from_iter(legs.filter(|it| length_m(it.1) > 0.05));
    let between_rad = |a: f64, b: f64| ((a - b + PI).rem_euclid(TAU) - PI).abs();
    for [(_, before), (at, after)] in legs.array_windows() {
        let [before_rad, after_rad] = [before, after].map(|it| it.x.atan2(it.y));
        let arc_m = [before, after]
            .map(|it| length_m(*it).min(radius_m / 4.0))
            .iter()
            .sum::<f64>()
            / 2.0;
        assert!(
            between_rad(before_rad, after_rad) <= 1.05 * arc_m / radius_m + 0.03,
            "{at:?}"
        );
        assert!(
            between_rad(at.heading_deg.unwrap().to_radians(), after_rad) < 0.2,
            "{at:?}"
        );
    }
}

/// The ground under the tool on these legs.
pub fn worked(waypoints: &[Waypoint], width_m: f64) -> MultiPolygon {
    let runs = waypoints
        .split_inclusive(|it| !it.survey)
        .filter(|it| it.len() > 1);
    MultiLineString::from_iter(runs.map(path))
        .buffer_with_style(BufferStyle::new(width_m / 2.0).line_cap(LineCap::Butt))
}

/// Where a vehicle is, parked or not.
pub fn position(uav: &UavPlan, time_s: f64) -> Coord {
    let mut last = None;
    for at in uav.sorties.iter().flat_map(|it| &it.waypoints) {
        let here = metres(at.position());
        match last {
            Some((from, left_s)) if time_s < at.arrive_s => {
                return from + (here - from) * ((time_s - left_s) / (at.arrive_s - left_s));
            }
            _ if time_s <= at.depart_s => return here,
            _ => last = Some((here, at.depart_s)),
        }
    }
    metres(uav.stopped_at.unwrap_or(uav.home))
}

/// For a machine whose middle keeps 1.5 m from the edge and 5 m from the others.
pub fn audit_ground(plan: &Plan, radius_m: f64) {
    let room = outline(&plan.field).buffer(-1.4);
    for uav in &plan.uavs {
        for sortie in &uav.sorties {
            if radius_m > 0.0 {
                assert_steerable(&sortie.waypoints, radius_m);
            }
            let path = path(&sortie.waypoints);
            assert!(room.contains(&path));
            assert!(length_m(*path.0.last().unwrap() - metres(uav.home)) < 0.1);
        }
    }
    for step in (0..=400).filter(|_| plan.uavs.len() > 1) {
        let time_s = plan.start_s + (plan.makespan_s - plan.start_s) * f64::from(step) / 400.0;
        let places = Vec::from_iter(plan.uavs.iter().map(|it| position(it, time_s)));
        for (index, &at) in places.iter().enumerate() {
            assert!(
                places[..index].iter().all(|&it| length_m(it - at) > 4.9),
                "at {time_s} s"
            );
        }
    }
    assert!(plan.closest_approach_m.is_none_or(|it| it >= 5.0));
    let folder = tempfile::tempdir().unwrap();
    plan.write_to(folder.path()).unwrap();
    assert_eq!(Plan::read(folder.path().join("plan.json")).unwrap(), *plan);
}
