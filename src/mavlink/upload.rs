//! One upload from start to end: the checks, the fence, the mission and its current item.

use std::ops::RangeInclusive;

use super::dialect::{MavCmd, MavMessage, MavMissionType, MavResult};
use super::mode::{firmware, is_armed};
use super::session::Session;
use super::transfer::List;
use super::{
    AUTOPILOT_COMPONENT, Cause, Failure, checklist, command, feasibility, hold, parameters, way,
    wire,
};
use crate::firmware::fence::{FencePolygon, fitted};
use crate::firmware::items::{ItemFrame, mission_items};
use crate::vehicle::Tuning;
use crate::{Autopilot, LatLon, Sortie, UavPlan};

const SMALLEST_RADIUS_M: f64 = 1.0;

/// What to put on a vehicle.
pub struct UploadJob {
    pub sortie: Sortie,
    /// Its home, speed and autopilot count.
    pub uav: UavPlan,
    pub photo_spacing_m: f64,
    /// What the sortie was timed for. A value of 0 is not known.
    pub tuning: Tuning,
    /// The geofence and the no-fly zones. With none, the vehicle keeps the fence that it has.
    pub zones: Vec<FencePolygon>,
    pub skip_fence: bool,
    pub allow_armed: bool,
}

/// What a vehicle has been seen to hold.
pub struct Receipt {
    pub mission_items: u16,
    pub fence_items: u16,
    /// What the pilot should know all the same.
    pub warnings: Vec<String>,
}

impl UploadJob {
    /// Anyone may publish a sortie, and a NaN would reach the autopilot as latitude 0.
    pub(super) fn check(&self) -> Result<(), Failure> {
        if self.uav.autopilot == Autopilot::Dji {
            return Err(Cause::NoSortie.because(
                "its sortie is for a DJI aircraft, which takes no MAVLink mission: load its .kmz from the planner's output_dir",
            ));
        }
        let waypoints = &self.sortie.waypoints;
        let radius_m = self.uav.acceptance_radius_m;
        let is_position = |at: LatLon| at.lat.abs() <= 90.0 && at.lon.abs() <= 180.0;
        let is_amount = |value: f64| value >= 0.0 && (value as f32).is_finite();
        let is_positive = |value: f64| is_amount(value) && value > 0.0;
        let mut positions = (waypoints.iter().map(|at| at.position()))
            .chain(
                self.zones
                    .iter()
                    .flat_map(|polygon| polygon.vertices.iter().copied()),
            )
            .chain([self.uav.home]);
        let fault = if waypoints.len() < if self.sortie.starts_airborne() { 2 } else { 3 } {
            "too few waypoints for a flight"
        } else if !positions.all(is_position) {
            "a position that is not on Earth"
        } else if !waypoints
            .iter()
            .flat_map(|at| {
                [
                    at.alt_m.abs(),
                    at.wait_s,
                    at.hold_s,
                    at.trigger_m,
                    at.speed_mps,
                ]
            })
            .all(is_amount)
        {
            "a height that is not a number, or a wait, a trigger distance or a speed that is negative or not a number"
        } else if self.uav.pump.is_some_and(|pump| !pump.is_sound())
            || !waypoints
                .iter()
                .all(|at| (0.0..=1.0).contains(&at.flow_share))
        {
            "a pump or a flow that is out of range"
        } else if !is_amount(radius_m) || radius_m > 0.0 && radius_m < SMALLEST_RADIUS_M {
            "an acceptance radius under 1 m, at which PX4 may miss a waypoint and fly on"
        } else if (self.uav.gimbal_pitch_deg)
            .is_some_and(|pitch_deg| !(-90.0..0.0).contains(&pitch_deg))
        {
            "a gimbal pitch that is not from -90 to 0"
        } else if waypoints
            .last()
            .is_some_and(|last| last.alt_m != 0.0 || last.survey || last.flow_share > 0.0)
        {
            "no landing at its end"
        } else if !is_positive(self.uav.speed_mps)
            || self.uav.pump.is_none() && !is_positive(self.photo_spacing_m)
        {
            "no speed or no photo spacing"
        } else {
            return Ok(());
        };
        Err(Cause::NoSortie.because(format!("its sortie has {fault}")))
    }

    /// Blocks until the vehicle is known to hold the sortie, or that has failed.
    pub(super) fn run(mut self, mut session: Session) -> Result<Receipt, Failure> {
        let outcome = self.store(&mut session);
        // The autopilot's explanation follows its answer.
        session.wait_for(session.item_timeout(), |_| None::<()>);
        let remarks = (!session.remarks.is_empty())
            .then(|| format!("the autopilot says {:?}", session.remarks.join(" / ")));
        let mut receipt = outcome.map_err(|failure| match &remarks {
            Some(remarks) => failure.and(remarks),
            None => failure,
        })?;
        receipt.warnings.extend(remarks);
        Ok(receipt)
    }

    pub(super) fn fence(&self) -> &[FencePolygon] {
        if self.skip_fence { &[] } else { &self.zones }
    }

    fn store(&mut self, session: &mut Session) -> Result<Receipt, Failure> {
        let firmware = firmware(&session.fresh_heartbeat()?);
        // The vehicle knows best: taken for PX4, ArduPilot would lose the take-off to its home item.
        let planned_for = self.uav.autopilot;
        self.uav.autopilot = firmware.unwrap_or(planned_for);
        let is_ardupilot = self.uav.autopilot == Autopilot::Ardupilot;
        if !is_ardupilot && self.uav.pump.is_some_and(|pump| pump.rangefinder) {
            return Err(
                Cause::Refused.because("its sortie is flown by rangefinder, which needs ArduPilot")
            );
        }
        let items = mission_items(&self.sortie, &self.uav, self.photo_spacing_m);
        let first = u16::from(is_ardupilot);
        let flown = items.iter().skip(first.into());
        let leading_actions = flown
            .take_while(|item| item.frame == ItemFrame::NoPosition)
            .count();
        let items = wire::mission(&items, first.into());
        let mission = List::new(MavMissionType::MAV_MISSION_TYPE_MISSION, items, first)?;
        let fence = fitted(
            self.fence().to_vec(),
            [&self.sortie],
            self.uav.acceptance_radius_m,
        );
        let fence = List::new(
            MavMissionType::MAV_MISSION_TYPE_FENCE,
            wire::fence(&fence),
            0,
        )?;

        self.check_vehicle(session)?;
        if !self.zones.is_empty() {
            session.wait_for_position();
        }
        way::check(self, session.position)?;
        if fence.count() > 0 {
            let stored = fence
                .store(session)
                .and_then(|()| self.check_vehicle(session));
            stored.map_err(|failure| failure.and("the mission was not sent"))?;
        }
        let aftermath = if is_ardupilot {
            "do not fly it: ArduPilot may now hold a mix of the old mission and the new"
        } else {
            "do not fly it: it may hold the old mission or the new"
        };
        mission
            .store(session)
            .map_err(|failure| failure.and(aftermath))?;
        set_current(
            session,
            first..=first + leading_actions as u16,
            is_ardupilot,
        )
        .map_err(|failure| failure.and("it holds the mission but may start in the middle"))?;
        let mut warnings: Vec<String> = Vec::new();
        // PX4 keeps the last flow of a broken-off mission, and would spray as it takes off.
        if let Some(pump) = self
            .uav
            .pump
            .filter(|_| !is_ardupilot && !self.sortie.starts_airborne())
        {
            warnings.extend(
                hold::stop_pump(session, pump, Autopilot::Px4)
                    .err()
                    .map(|failure| failure.message),
            );
        }
        if let Some(firmware) = firmware {
            if firmware != planned_for {
                // Its tuning is the other firmware's, and is not worth comparing.
                self.tuning = Tuning::default();
                warnings.push(
                    "the flight is timed for another autopilot: set vehicle.autopilot".into(),
                );
            }
            let values = parameters::read(session, firmware, &checklist::names(self, firmware));
            warnings.extend(checklist::warnings(self, firmware, &values));
        }
        if firmware == Some(Autopilot::Px4) {
            // One of the parameters may be the reason.
            let explained =
                |failure: Failure| warnings.iter().fold(failure, |all, one| all.and(one));
            let doubt = feasibility::check(session).map_err(explained)?;
            warnings.extend(doubt);
        }
        // It may have flown on meanwhile.
        let way = way::check(self, session.position);
        warnings.extend(
            way.map_err(|failure| failure.and("it holds the mission, but must not fly it"))?,
        );
        session.check_id_is_its_own()?;
        Ok(Receipt {
            mission_items: mission.count(),
            fence_items: fence.count(),
            warnings,
        })
    }

    fn check_vehicle(&self, session: &Session) -> Result<(), Failure> {
        session.check_id_is_its_own()?;
        let is_armed = session.heartbeat.as_ref().is_some_and(is_armed);
        if is_armed && !self.allow_armed {
            return Err(
                Cause::Armed.because("it is armed, and the request does not set allow_armed")
            );
        }
        if !is_armed && self.sortie.starts_airborne() {
            return Err(Cause::Outdated
                .because("its sortie starts in the air, but it is disarmed: replan first"));
        }
        Ok(())
    }
}

/// Makes the first of `start` current. A running mission is at once at the last, its first waypoint.
#[expect(
    deprecated,
    reason = "PX4 and older ArduPilot know only MISSION_SET_CURRENT"
)]
fn set_current(
    session: &mut Session,
    start: RangeInclusive<u16>,
    is_ardupilot: bool,
) -> Result<(), Failure> {
    const SET_CURRENT: MavCmd = MavCmd::MAV_CMD_DO_SET_MISSION_CURRENT;
    let (system, seq) = (session.system, *start.start());
    let unconfirmed = || Cause::Link.because("the current item was not confirmed");
    if is_ardupilot {
        let request = command(system, SET_CURRENT, &[seq.into()]);
        let result = session.ask(&request, session.timeout, |message| match message {
            MavMessage::COMMAND_ACK(ack) if ack.command == SET_CURRENT => Some(ack.result),
            _ => None,
        });
        match result.ok_or_else(unconfirmed)? {
            MavResult::MAV_RESULT_ACCEPTED => return Ok(()),
            MavResult::MAV_RESULT_UNSUPPORTED => {}
            result => {
                return Err(Cause::Refused.because(format!(
                    "the autopilot refused to set the current item ({result:?})"
                )));
            }
        }
    }
    let request = MavMessage::MISSION_SET_CURRENT(super::dialect::MISSION_SET_CURRENT_DATA {
        target_system: system,
        target_component: AUTOPILOT_COMPONENT,
        seq,
    });
    let confirmed = session.ask(&request, session.timeout, |message| match message {
        MavMessage::MISSION_CURRENT(current) => start.contains(&current.seq).then_some(()),
        _ => None,
    });
    confirmed.ok_or_else(unconfirmed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Field, Plot, Settings};

    fn refusal(key: &str, value: &str, change: fn(&mut UavPlan)) -> Option<String> {
        let corners = [(52.0, 5.0), (52.0, 5.001), (52.001, 5.0)];
        let plot = Plot::new(
            corners.map(|(lat, lon)| LatLon::new(lat, lon)).into(),
            Vec::new(),
        );
        let settings = Settings::default().with([(key, value)]).unwrap();
        let mut plan = crate::plan(&Field::new(vec![plot]), &settings).unwrap();
        let mut uav = plan.uavs.remove(0);
        change(&mut uav);
        let job = UploadJob {
            sortie: uav.sorties.remove(0),
            uav,
            photo_spacing_m: plan.photo_spacing_m,
            tuning: Tuning::default(),
            zones: Vec::new(),
            skip_fence: false,
            allow_armed: false,
        };
        job.check().err().map(|failure| failure.message)
    }

    #[test]
    fn a_dji_sortie_or_an_impossible_pitch_is_refused_before_anything_is_sent() {
        assert!(
            refusal("vehicle.dji_model", "mavic-3e", |_| ())
                .unwrap()
                .contains(".kmz")
        );
        let tilted = |change| refusal("camera.gimbal_pitch_deg", "-60", change);
        assert_eq!(tilted(|_| ()), None);
        let message = tilted(|uav| uav.gimbal_pitch_deg = Some(f64::NAN));
        assert!(message.unwrap().contains("gimbal pitch"));
    }
}
