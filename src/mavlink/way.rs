//! The way from where a vehicle is to its sortie, which no planner has laid.

use geo::{Intersects, Line, LineString};

use super::{Cause, Failure, UploadJob};
use crate::geometry::{Frame, Point};
use crate::{Autopilot, LatLon, VehicleKind};

/// More than an ordinary fix is off by.
const NEAR_START_M: f64 = 15.0;
/// A ground machine has little room to find its path in.
const NEAR_GATE_M: f64 = 3.0;

/// Fails if it crosses the edge of a no-fly zone or of the geofence. Ok with a warning if it is long or unknown.
pub fn check(job: &UploadJob, position: Option<LatLon>) -> Result<Option<String>, Failure> {
    let Some(frame) = position.map(Frame::new) else {
        let warning = "its position is not known, so its way to the sortie's start is not checked against the zones";
        return Ok((!job.zones.is_empty()).then(|| warning.into()));
    };
    let waypoints = &job.sortie.waypoints;
    let away_m = (waypoints.first()).map_or(0.0, |start| frame.distance_m(start.position()));
    // ArduPilot takes off where it stands, and goes on from there.
    let skips_start = job.uav.autopilot == Autopilot::Ardupilot && !job.sortie.starts_airborne();
    let near_m = match job.uav.kind {
        VehicleKind::Ground => NEAR_GATE_M,
        _ => NEAR_START_M,
    };
    let goal = waypoints.get(if skips_start { 2 } else { 0 });
    let way = goal.map(|goal| Line::new(Point::zero(), frame.to_local(goal.position())));
    let crossed = job.zones.iter().find(|zone| {
        let mut edge = LineString::from_iter(zone.vertices.iter().map(|&at| frame.to_local(at)));
        edge.close();
        way.is_some_and(|way| edge.intersects(&way))
    });
    let away = format!("it is {away_m:.0} m from the sortie's start");
    let Some(zone) = crossed else {
        return Ok((away_m > near_m).then(|| format!("{away}, and the way there is not planned")));
    };
    let edge = if zone.is_inclusion {
        "the geofence"
    } else {
        "a no-fly zone"
    };
    let advice = if job.sortie.starts_airborne() {
        "hold it and replan"
    } else {
        "carry it to its home"
    };
    Err(Cause::Outdated.because(format!("{away}, and its way would cross {edge}: {advice}")))
}
