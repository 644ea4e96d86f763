//! The one translation from a sortie to MAVLink mission items, for files and uploads alike.

use crate::geometry::{Frame, LatLon, dot};
use crate::payload::Pump;
use crate::plan::{Sortie, UavPlan, Waypoint};
use crate::vehicle::Autopilot;

const GROUND_SPEED: f32 = 1.0;
const THROTTLE_UNCHANGED: f32 = -1.0;
const SHOOT_NOW: f32 = 1.0;
const MOUNT_MODE_MAVLINK_TARGETING: f64 = 2.0;

/// Where only the slope changes no corner is cut, and a wider circle is harder for PX4 to miss.
const MID_LEG_RADII: f64 = 2.0;
/// PX4 acts on a waypoint as it enters the circle, less this much of its own delay.
const PX4_DELAY_M: f64 = 0.2;

/// What an item does. The numbers are MAVLink's `MAV_CMD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Waypoint = 16,
    Land = 21,
    Takeoff = 22,
    ConditionYaw = 115,
    ChangeSpeed = 178,
    SetServo = 183,
    SetActuator = 187,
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
    /// By ArduPilot's rangefinder.
    AboveTerrain = 10,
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
    // The mission that this one replaces may have left the pump or the camera running.
    let mut pump_off = uav.pump.map(|pump| Item::pump(pump, 0.0, uav.autopilot, 0));
    // PX4 refuses a mission that sets an actuator before its take-off.
    items.extend(pump_off.take_if(|_| is_airborne || uav.autopilot != Autopilot::Px4));
    if is_airborne {
        items.extend(
            (uav.pump.is_none()).then(|| Item::action(Command::TriggerDistance, [0.0; 4], 0)),
        );
        items.push(Item::speed(uav.speed_mps, 0));
    }
    let (mut is_camera_on, mut flow_share, mut speed_mps) = (false, 0.0, 0.0);
    for (index, at) in waypoints.iter().enumerate().skip(usize::from(!is_airborne)) {
        let next = waypoints.get(index + 1).filter(|_| at.faces_leg);
        let yaw_deg = next.map(|next| bearing_deg(at, next));
        let aim = if at.flow_share == flow_share {
            *at
        } else {
            switching_place(waypoints, index, uav)
        };
        let go = |command| Item::navigation(command, &aim, index, yaw_deg, uav);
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
            items.extend(pump_off.take().map(|item| Item {
                waypoint: index,
                ..item
            }));
            // A take-off has no hold time.
            items.extend((at.wait_s + at.hold_s > 0.0).then(|| go(Command::Waypoint)));
        } else {
            items.push(go(Command::Waypoint));
        }
        if let Some(pump) = uav.pump {
            let has_changed = std::mem::replace(&mut flow_share, at.flow_share) != flow_share;
            items.extend(has_changed.then(|| Item::pump(pump, flow_share, uav.autopilot, index)));
        } else if (at.survey || is_camera_on) && !at.mid_leg {
            // Where two survey legs meet, one photo ends the first and starts the second.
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

        let goes_on = waypoints
            .get(index + 1)
            .is_some_and(|next| next.position() != at.position());
        let is_told = uav.autopilot.is_told_its_pace(uav.pump.is_some());
        if is_told && goes_on && at.speed_mps != speed_mps {
            speed_mps = at.speed_mps;
            items.push(Item::speed(
                if speed_mps > 0.0 {
                    speed_mps
                } else {
                    uav.speed_mps
                },
                index,
            ));
        }
    }
    items
}

/// Where to put a waypoint so that the pump is switched at its place. PX4 switches a radius early,
/// so on a straight line the waypoint moves that far on.
fn switching_place(waypoints: &[Waypoint], index: usize, uav: &UavPlan) -> Waypoint {
    let at = waypoints[index];
    let around = waypoints
        .get(index.wrapping_sub(1))
        .zip(waypoints.get(index + 1));
    let Some((before, after)) = around.filter(|_| uav.autopilot == Autopilot::Px4 && !at.mid_leg)
    else {
        return at;
    };
    let frame = Frame::new(at.position());
    let [inward, outward] =
        [(before, &at), (&at, after)].map(|(from, to)| frame.leg(from.position(), to.position()));
    let is_straight = inward.length_m().min(outward.length_m()) > 0.0
        && dot(inward.axes().along, outward.axes().along) > 0.9999;
    if !is_straight {
        return at;
    }
    let ahead_m = (uav.acceptance_radius_m - PX4_DELAY_M).clamp(0.0, outward.length_m());
    let LatLon { lat, lon } = frame.to_wgs84(outward.at(ahead_m));
    let alt_m = at.alt_m + (after.alt_m - at.alt_m) * ahead_m / outward.length_m();
    Waypoint {
        lat,
        lon,
        alt_m: (alt_m * 1000.0).round() / 1000.0,
        ..at
    }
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
                (uav.acceptance_radius_m * if at.mid_leg { MID_LEG_RADII } else { 1.0 }) as f32,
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
            frame: match uav.pump.is_some_and(|pump| pump.rangefinder) {
                true => ItemFrame::AboveTerrain,
                false => ItemFrame::AboveHome,
            },
            params,
            position: at.position(),
            alt_m: at.alt_m,
            waypoint,
        }
    }

    /// Sets the pump to a share of its top flow.
    pub fn pump(pump: Pump, flow_share: f64, autopilot: Autopilot, waypoint: usize) -> Self {
        if autopilot == Autopilot::Ardupilot {
            let [off_us, full_us] = [pump.off_us, pump.full_us].map(f64::from);
            let pulse_us = (off_us + (full_us - off_us) * flow_share).round();
            return Self::action(
                Command::SetServo,
                [pump.servo.into(), pulse_us as f32, 0.0, 0.0],
                waypoint,
            );
        }
        // From -1, which is off, to 1. NaN leaves an actuator alone.
        let value = |actuator: u8| {
            if actuator == pump.actuator {
                (2.0 * flow_share - 1.0) as f32
            } else {
                f32::NAN
            }
        };
        Self::action(Command::SetActuator, [1, 2, 3, 4].map(value), waypoint)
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
            home_elevation_m: None,
            pump: None,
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
