//! Checks that a vehicle can hold a sortie's heights by its rangefinder.
//!
//! ArduCopter accepts such a mission whatever it carries, and goes into a failsafe in flight.

use super::parameters::{self, CM, Value};
use super::session::Session;
use super::{Cause, Failure};
use crate::{Autopilot, Sortie};

/// The `n` of `RNGFNDn_TYPE`.
const INSTANCES: &str = "123456789A";
/// `RNGFNDn_ORIENT`.
const DOWN: f64 = 25.0;
/// The beam is this much longer than the height when the vehicle leans by 33°.
const BEAM_PER_HEIGHT: f64 = 1.2;

/// Refuses unless the first rangefinder that points down is in use, and reaches from every waypoint.
pub fn check(session: &mut Session, autopilot: Autopilot, sortie: &Sortie) -> Result<(), Failure> {
    if autopilot != Autopilot::Ardupilot {
        return Err(refusal("it needs ArduPilot"));
    }
    let instance = downward_instance(session)?;
    let [usage, reach] = read(
        session,
        ["WPNAV_RFND_USE".into(), format!("RNGFND{instance}_MAX_CM")],
    )?;
    if usage.number == 0.0 {
        return Err(refusal(&format!("{usage}: set it to 1")));
    }
    let heights_m = sortie.waypoints.iter().map(|at| at.alt_m);
    let height_m = heights_m.fold(0.0, f64::max);
    let needed_m = height_m * BEAM_PER_HEIGHT;
    if reach.number * reach.unit(CM) < needed_m {
        return Err(refusal(&format!(
            "{reach}, and a height of {height_m:.1} m needs a reach of {needed_m:.1} m: raise it if the sensor reaches that far, or lower spray.transit_m"
        )));
    }
    Ok(())
}

fn downward_instance(session: &mut Session) -> Result<char, Failure> {
    let mut first_fault = None;
    for instance in INSTANCES.chars() {
        let names = ["TYPE", "ORIENT"].map(|name| format!("RNGFND{instance}_{name}"));
        let fault = match read(session, names) {
            Ok([kind, _]) if kind.number == 0.0 => kind,
            Ok([_, orientation]) if orientation.number != DOWN => orientation,
            Ok(_) => return Ok(instance),
            // A small board has fewer instances.
            Err(_) if first_fault.is_some() => break,
            Err(failure) => return Err(failure),
        };
        first_fault.get_or_insert(fault.to_string());
    }
    let fault = first_fault.unwrap_or_default();
    Err(refusal(&format!("none is set up to point down ({fault})")))
}

fn read(session: &mut Session, names: [String; 2]) -> Result<[Value; 2], Failure> {
    let mut values = parameters::read(session, Autopilot::Ardupilot, &names);
    let [first, second] = names.map(|name| {
        let unread = || refusal(&format!("{name} could not be read"));
        values.remove(&name).ok_or_else(unread)
    });
    Ok([first?, second?])
}

fn refusal(cause: &str) -> Failure {
    Cause::Refused.because(format!("its sortie is flown by rangefinder, but {cause}"))
}
