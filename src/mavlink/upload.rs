//! One upload from start to end: the checks, the fence, the mission and its current item.

use std::ops::RangeInclusive;

use super::dialect::{MavCmd, MavMessage, MavMissionType, MavResult};
use super::mode::{check_kind, firmware, is_armed};
use super::session::Session;
use super::transfer::List;
use super::{
    AUTOPILOT_COMPONENT, Cause, Failure, checklist, command, feasibility, hold, parameters,
    rangefinder, way, wing, wire,
};
use crate::firmware::ItemFrame;
use crate::firmware::fence::{FencePolygon, fence_polygons, fitted};
use crate::payload::Effector;
use crate::station::{Assignment, Receipt, UploadOptions};
use crate::vehicle::Tuning;
use crate::{Autopilot, Field, Sortie, UavPlan};

/// What to put on a vehicle.
pub struct UploadJob {
    pub sortie: Sortie,
    /// Its home, speed and autopilot count.
    pub uav: UavPlan,
    pub effector: Effector,
    photo_spacing_m: f64,
    /// What the sortie was timed for. A value of 0 is not known.
    pub tuning: Tuning,
    /// The geofence and the no-fly zones. With none, the vehicle keeps the fence that it has.
    pub zones: Vec<FencePolygon>,
    options: UploadOptions,
}

impl UploadJob {
    pub fn new(assignment: &Assignment, options: UploadOptions) -> Result<Self, Failure> {
        if assignment.uav.autopilot == Autopilot::Dji {
            return Err(Cause::NoSortie.because(
                "its sortie is for a DJI aircraft, which takes no MAVLink mission: load its .kmz from the planner's output_dir",
            ));
        }
        assignment.check()?;
        Ok(Self {
            sortie: assignment.sortie.clone(),
            uav: assignment.uav.clone(),
            effector: assignment.effector(),
            photo_spacing_m: assignment.photo_spacing_m,
            tuning: assignment.tuning,
            zones: fence_polygons(&Field {
                no_fly: assignment.no_fly.clone(),
                geofence: assignment.geofence.clone(),
                ..Field::default()
            }),
            options,
        })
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
        if self.options.skip_fence {
            &[]
        } else {
            &self.zones
        }
    }

    fn store(&mut self, session: &mut Session) -> Result<Receipt, Failure> {
        let heartbeat = session.fresh_heartbeat()?;
        check_kind(&heartbeat, self.uav.kind)?;
        wing::check(session, self)?;
        let firmware = firmware(&heartbeat);
        // The vehicle knows best: taken for PX4, ArduPilot would lose the take-off to its home item.
        let planned_for = self.uav.autopilot;
        self.uav.autopilot = firmware.unwrap_or(planned_for);
        let is_ardupilot = self.uav.autopilot == Autopilot::Ardupilot;
        if self.effector.holds_height_by_rangefinder() {
            rangefinder::check(session, self.uav.autopilot, &self.sortie)?;
        }
        let items = self.uav.mission_items(&self.sortie, self.photo_spacing_m);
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
        if let Some(shutoff) = self.effector.shutoff()
            && !is_ardupilot
            && !self.sortie.starts_airborne()
            && let Err(failure) = hold::shut_off(session, shutoff, Autopilot::Px4)
        {
            warnings.push(failure.message);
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
        self.options.check(is_armed, &self.sortie)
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
