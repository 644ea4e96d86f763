//! What a wing must be set up with before it is given a sortie.

use super::session::Session;
use super::{Cause, Failure, UploadJob, parameters};
use crate::{Autopilot, VehicleKind};

/// Fails if a wing would take off another way than planned, or would ignore the planned airspeed.
pub fn check(session: &mut Session, job: &UploadJob) -> Result<(), Failure> {
    if !job.uav.kind.is_wing() {
        return Ok(());
    }
    let names = ["Q_ENABLE", "AIRSPEED_MIN", "AIRSPEED_MAX"].map(String::from);
    let values = parameters::read(session, Autopilot::Ardupilot, &names);
    let [hovers, slowest, fastest] = names.each_ref().map(|name| values.get(name));
    let speed_mps = job.uav.speed_mps;
    let fault = if hovers.is_some_and(|it| it.number != 0.0) != (job.uav.kind == VehicleKind::Vtol)
    {
        let own = hovers.map_or("Q_ENABLE could not be read".into(), |it| it.to_string());
        format!(
            "{own}, and its sortie is for the vehicle.kind {}",
            job.uav.kind.name()
        )
    } else if let Some(limit) =
        (slowest.filter(|it| speed_mps < it.number)).or(fastest.filter(|it| speed_mps > it.number))
    {
        format!("{limit}, so it would not fly the planned {speed_mps} m/s: set vehicle.speed_mps")
    } else {
        return Ok(());
    };
    Err(Cause::Refused.because(fault))
}
