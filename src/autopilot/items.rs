//! The one translation from a sortie to MAVLink mission items, for files and uploads alike.

use crate::geometry::{Frame, LatLon};
use crate::model::Autopilot;
use crate::plan::{Sortie, UavPlan, Waypoint};

const GROUND_SPEED: f32 = 1.0;
const THROTTLE_UNCHANGED: f32 = -1.0;
const SHOOT_NOW: f32 = 1.0;
const MOUNT_MODE_MAVLINK_TARGETING: f64 = 2.0;

/// What an item does. The numbers are MAVLink's `MAV_CMD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Waypoint = 16,
    Land = 21,
    Takeoff = 22,
    ConditionYaw = 115,
    ChangeSpeed = 178,
    MountControl = 205,
    TriggerDistance = 206,
}

/// What an item's coordinates mean. The numbers are MAVLink's `MAV_FRAME`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemFrame {
    AboveSeaLevel = 0,
    /// PX4 refuses speed and camera commands in any other frame.
    NoPosition = 2,
    AboveHome = 3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Item {
    pub command: Command,
    pub frame: ItemFrame,
    pub params: [f32; 4],
    pub position: LatLon,
    pub alt_m: f64,
    /// The last of the sortie's waypoints that has been reached once this item has.
    pub waypoint: usize,
}

/// The mission as the autopilot stores it: [`flown_items`], after the home item on ArduPilot.
pub fn mission_items(sortie: &Sortie, uav: &UavPlan, photo_spacing_m: f64) -> Vec<Item> {
    let home = (uav.autopilot == Autopilot::Ardupilot).then(|| Item::home(uav.home));
    home.into_iter()
        .chain(flown_items(sortie, uav, photo_spacing_m))
        .collect()
}

/// The items that fly a sortie, relying on nothing from an earlier mission.
///
/// Ground stations number them from 1 on either autopilot. A wait on the ground is no item: the
/// pilot starts the mission at the sortie's time.
pub fn flown_items(sortie: &Sortie, uav: &UavPlan, photo_spacing_m: f64) -> Vec<Item> {
    let waypoints = &sortie.waypoints;
    let is_airborne = sortie.starts_airborne();
    let mut items: Vec<Item> = Vec::with_capacity(2 * waypoints.len() + 2);
    // First, since on ArduPilot it fixes the heading until the next leg starts.
    items.extend(uav.gimbal_pitch_deg.map(Item::gimbal));
    if is_airborne {
        // The mission that this one replaces may have left the camera running.
        items.push(Item::action(Command::TriggerDistance, [0.0; 4], 0));
        items.push(Item::speed(uav.speed_mps, 0));
    }
    let mut is_camera_on = false;
    for (index, at) in waypoints.iter().enumerate().skip(usize::from(!is_airborne)) {
        let next = waypoints.get(index + 1).filter(|_| at.faces_leg);
        let yaw_deg = next.map(|next| bearing_deg(at, next));
        let go = |command| Item::navigation(command, at, index, yaw_deg, uav);
        // ArduPilot starts the first action after a waypoint before the next leg, which resets the yaw.
        let follows_action = items
            .last()
            .is_some_and(|last| last.frame == ItemFrame::NoPosition);
        if let Some(yaw_deg) =
            yaw_deg.filter(|_| uav.autopilot == Autopilot::Ardupilot && follows_action)
        {
            let params = [yaw_deg, 0.0, 0.0, 0.0];
            items.push(Item::action(
                Command::ConditionYaw,
                params,
                index.saturating_sub(1),
            ));
        }
        if index + 1 == waypoints.len() {
            items.push(go(Command::Land));
        } else if index == 1 && !is_airborne {
            items.extend([go(Command::Takeoff), Item::speed(uav.speed_mps, index)]);
            // A take-off has no hold time.
            items.extend((at.wait_s + at.hold_s > 0.0).then(|| go(Command::Waypoint)));
        } else {
            items.push(go(Command::Waypoint));
        }
        // Where two survey legs meet, one photo ends the first and starts the second.
        if at.survey || is_camera_on {
            let params = if at.survey {
                [
                    at.trigger_distance_m(photo_spacing_m) as f32,
                    0.0,
                    SHOOT_NOW,
                    0.0,
                ]
            } else {
                [0.0, 0.0, if at.skips_photo { 0.0 } else { SHOOT_NOW }, 0.0]
            };
            items.push(Item::action(Command::TriggerDistance, params, index));
        }
        is_camera_on = at.survey;
    }
    items
}

/// Degrees clockwise from north, in whole ones as ArduPilot stores them.
pub(super) fn bearing_deg(from: &Waypoint, to: &Waypoint) -> f32 {
    let step = Frame::new(from.position()).to_local(to.position());
    step.x
        .atan2(step.y)
        .to_degrees()
        .round()
        .rem_euclid(360.0)
        .abs() as f32
}

impl Item {
    /// Never flown. Its height above the sea is unknown to us; the autopilot puts in its own.
    pub fn home(position: LatLon) -> Self {
        Self {
            frame: ItemFrame::AboveSeaLevel,
            position,
            ..Self::action(Command::Waypoint, [0.0; 4], 0)
        }
    }

    fn navigation(
        command: Command,
        at: &Waypoint,
        waypoint: usize,
        yaw_deg: Option<f32>,
        uav: &UavPlan,
    ) -> Self {
        // On a take-off or a landing these parameters mean other things.
        let (hold_s, radius_m, yaw_deg) = if command == Command::Waypoint {
            (
                (at.wait_s + at.hold_s) as f32,
                uav.acceptance_radius_m as f32,
                yaw_deg,
            )
        } else {
            (0.0, 0.0, None)
        };
        let params = match uav.autopilot {
            // A yaw of 0 would mean "face north".
            Autopilot::Px4 | Autopilot::Dji => [hold_s, radius_m, 0.0, yaw_deg.unwrap_or(f32::NAN)],
            // It stores whole seconds, no radius and no yaw, and Mission Planner reads no null from a `.plan`.
            Autopilot::Ardupilot => [hold_s.round(), 0.0, 0.0, 0.0],
        };
        Self {
            command,
            frame: ItemFrame::AboveHome,
            params,
            position: at.position(),
            alt_m: at.alt_m,
            waypoint,
        }
    }

    fn gimbal(pitch_deg: f64) -> Self {
        Self {
            // The seventh parameter.
            alt_m: MOUNT_MODE_MAVLINK_TARGETING,
            ..Self::action(Command::MountControl, [pitch_deg as f32, 0.0, 0.0, 0.0], 0)
        }
    }

    fn speed(speed_mps: f64, waypoint: usize) -> Self {
        let params = [GROUND_SPEED, speed_mps as f32, THROTTLE_UNCHANGED, 0.0];
        Self::action(Command::ChangeSpeed, params, waypoint)
    }

    fn action(command: Command, params: [f32; 4], waypoint: usize) -> Self {
        Self {
            command,
            frame: ItemFrame::NoPosition,
            params,
            position: LatLon::new(0.0, 0.0),
            alt_m: 0.0,
            waypoint,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Command::{ChangeSpeed, Land, Takeoff, TriggerDistance, Waypoint as Go};
    use super::*;

    /// Waypoints as height, wait and whether a survey leg starts there.
    fn items(autopilot: Autopilot, waypoints: &[(f64, f64, bool)]) -> Vec<Item> {
        let waypoint = |&(alt_m, wait_s, survey)| Waypoint {
            lat: 52.0,
            lon: 5.0,
            alt_m,
            arrive_s: 0.0,
            depart_s: wait_s,
            wait_s,
            survey,
            ..Waypoint::default()
        };
        let sortie = Sortie {
            waypoints: waypoints.iter().map(waypoint).collect(),
        };
        let uav = UavPlan {
            id: "a".into(),
            home: LatLon::new(52.0, 5.0),
            speed_mps: 8.0,
            autopilot,
            acceptance_radius_m: 2.0,
            gimbal_pitch_deg: None,
            battery: 1.0,
            ready_s: 0.0,
            lost: false,
            sorties: Vec::new(),
        };
        mission_items(&sortie, &uav, 20.0)
    }

    fn outline(items: &[Item]) -> Vec<(Command, f32, usize)> {
        let line = |item: &Item| (item.command, item.params[0], item.waypoint);
        items.iter().map(line).collect()
    }

    const GROUND: (f64, f64, bool) = (0.0, 0.0, false);
    const CORNER: (f64, f64, bool) = (40.0, 0.0, false);
    const LEG: (f64, f64, bool) = (40.0, 0.0, true);

    #[test]
    fn the_camera_runs_on_survey_legs_only() {
        let items = items(Autopilot::Px4, &[GROUND, CORNER, LEG, LEG, CORNER, GROUND]);
        let expected = [
            (Takeoff, 0.0, 1),
            (ChangeSpeed, GROUND_SPEED, 1),
            (Go, 0.0, 2),
            (TriggerDistance, 20.0, 2),
            (Go, 0.0, 3),
            (TriggerDistance, 20.0, 3),
            (Go, 0.0, 4),
            (TriggerDistance, 0.0, 4),
            (Land, 0.0, 5),
        ];
        assert_eq!(outline(&items), expected);
        assert_eq!(items[7].params[2], SHOOT_NOW);
    }

    #[test]
    fn an_airborne_sortie_resets_camera_and_speed_and_has_no_take_off() {
        let expected = [
            (TriggerDistance, 0.0, 0),
            (ChangeSpeed, GROUND_SPEED, 0),
            (Go, 2.5, 0),
            (Go, 0.0, 1),
            (Land, 0.0, 2),
        ];
        let items = items(Autopilot::Px4, &[(40.0, 2.5, false), CORNER, GROUND]);
        assert_eq!(outline(&items), expected);
    }

    #[test]
    fn ardupilot_gets_a_home_item_and_a_wait_after_take_off_is_kept() {
        let items = items(Autopilot::Ardupilot, &[GROUND, (40.0, 6.8, false), GROUND]);
        assert_eq!(items[0], Item::home(LatLon::new(52.0, 5.0)));
        assert_eq!(outline(&items)[3], (Go, 7.0, 1));
    }
}
