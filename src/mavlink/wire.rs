//! Mission items and fence points as MAVLink sends them, and whether one read back is the same.

use super::AUTOPILOT_COMPONENT;
use super::dialect::{COMMAND_LONG_DATA, MISSION_ITEM_INT_DATA, MavCmd, MavFrame, MavMessage};
use crate::LatLon;
use crate::firmware::fence::FencePolygon;
use crate::firmware::{Command, Item, ItemFrame};

/// Its `seq`, target and mission type are filled in when it is sent.
pub type WireItem = MISSION_ITEM_INT_DATA;

/// PX4 stores degrees as floats, and some versions truncate them on the way back.
const POSITION_SLACK_E7: u32 = 1;
/// ArduPilot stores heights in whole centimetres.
const VALUE_SLACK: f32 = 0.02;

/// The item at `first` is marked as the current one.
pub fn mission(items: &[Item], first: usize) -> Vec<WireItem> {
    let encode = |(seq, item): (usize, &Item)| {
        let [param1, param2, param3, param4] = item.params;
        WireItem {
            command: match item.command {
                Command::Waypoint => MavCmd::MAV_CMD_NAV_WAYPOINT,
                Command::Land => MavCmd::MAV_CMD_NAV_LAND,
                Command::Takeoff => MavCmd::MAV_CMD_NAV_TAKEOFF,
                Command::VtolTakeoff => MavCmd::MAV_CMD_NAV_VTOL_TAKEOFF,
                Command::VtolLand => MavCmd::MAV_CMD_NAV_VTOL_LAND,
                Command::Delay => MavCmd::MAV_CMD_NAV_DELAY,
                Command::SetReverse => MavCmd::MAV_CMD_DO_SET_REVERSE,
                Command::ConditionYaw => MavCmd::MAV_CMD_CONDITION_YAW,
                Command::ChangeSpeed => MavCmd::MAV_CMD_DO_CHANGE_SPEED,
                Command::SetServo => MavCmd::MAV_CMD_DO_SET_SERVO,
                Command::SetActuator => MavCmd::MAV_CMD_DO_SET_ACTUATOR,
                #[expect(
                    deprecated,
                    reason = "both firmwares fly it, with either gimbal protocol"
                )]
                Command::MountControl => MavCmd::MAV_CMD_DO_MOUNT_CONTROL,
                Command::TriggerDistance => MavCmd::MAV_CMD_DO_SET_CAM_TRIGG_DIST,
            },
            frame: match item.frame {
                ItemFrame::AboveSeaLevel => MavFrame::MAV_FRAME_GLOBAL,
                ItemFrame::NoPosition => MavFrame::MAV_FRAME_MISSION,
                ItemFrame::AboveHome => MavFrame::MAV_FRAME_GLOBAL_RELATIVE_ALT,
                ItemFrame::AboveTerrain => MavFrame::MAV_FRAME_GLOBAL_TERRAIN_ALT,
            },
            current: u8::from(seq == first),
            param1,
            param2,
            param3,
            param4,
            z: item.alt_m as f32,
            ..placed_at(item.position)
        }
    };
    items.iter().enumerate().map(encode).collect()
}

/// An action as a command, to be done at once.
pub fn at_once(action: Item, system: u8) -> MavMessage {
    let item = mission(&[action], 0).remove(0);
    MavMessage::COMMAND_LONG(COMMAND_LONG_DATA {
        target_system: system,
        target_component: AUTOPILOT_COMPONENT,
        command: item.command,
        param1: item.param1,
        param2: item.param2,
        param3: item.param3,
        param4: item.param4,
        ..Default::default()
    })
}

pub fn fence(polygons: &[FencePolygon]) -> Vec<WireItem> {
    let vertex = |polygon: &FencePolygon, at| WireItem {
        command: if polygon.is_inclusion {
            MavCmd::MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION
        } else {
            MavCmd::MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION
        },
        param1: polygon.vertices.len() as f32,
        ..placed_at(at)
    };
    polygons
        .iter()
        .flat_map(|polygon| polygon.vertices.iter().map(move |&at| vertex(polygon, at)))
        .collect()
}

fn placed_at(position: LatLon) -> WireItem {
    let e7 = |degrees: f64| (degrees * 1e7).round() as i32;
    WireItem {
        frame: MavFrame::MAV_FRAME_GLOBAL,
        x: e7(position.lat),
        y: e7(position.lon),
        autocontinue: 1,
        ..Default::default()
    }
}

/// What the autopilot holds differently, among the values that decide the flight.
///
/// The rest is not compared, because autopilots drop or replace it: ArduPilot keeps no yaw, and
/// gives commands without a position back in another frame.
pub fn difference(sent: &WireItem, held: &WireItem) -> Option<&'static str> {
    let differ = |value: fn(&WireItem) -> f32| {
        let (sent, held) = (value(sent), value(held));
        sent.is_nan() != held.is_nan() || (sent - held).abs() > VALUE_SLACK
    };
    let is_action = sent.frame == MavFrame::MAV_FRAME_MISSION;
    let is_flown_to = datum(sent).is_some();
    let is_moved = sent.x.abs_diff(held.x).max(sent.y.abs_diff(held.y)) > POSITION_SLACK_E7;
    let is_retuned = differ(|item| item.param2)
        || differ(|item| item.param3)
        || sent.command == MavCmd::MAV_CMD_DO_SET_ACTUATOR && differ(|item| item.param4);
    let has_radius = is_flown_to && sent.param2 > 0.0;
    let checks = [
        ("command", sent.command != held.command),
        ("position", !is_action && is_moved),
        ("altitude frame", is_flown_to && datum(held) != datum(sent)),
        ("altitude", is_flown_to && differ(|item| item.z)),
        (
            "parameter",
            differ(|item| item.param1) || (is_action && is_retuned),
        ),
        (
            "acceptance radius",
            has_radius && differ(|item| item.param2),
        ),
        (
            "autocontinue flag",
            (is_flown_to || is_action) && held.autocontinue == 0,
        ),
    ];
    checks
        .into_iter()
        .find_map(|(what, differs)| differs.then_some(what))
}

/// What a waypoint's height is above.
#[expect(deprecated, reason = "PX4 answers with the _INT synonym")]
fn datum(item: &WireItem) -> Option<ItemFrame> {
    use MavFrame::*;
    match item.frame {
        MAV_FRAME_GLOBAL_RELATIVE_ALT | MAV_FRAME_GLOBAL_RELATIVE_ALT_INT => {
            Some(ItemFrame::AboveHome)
        }
        MAV_FRAME_GLOBAL_TERRAIN_ALT | MAV_FRAME_GLOBAL_TERRAIN_ALT_INT => {
            Some(ItemFrame::AboveTerrain)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[expect(deprecated)]
    fn rounding_is_no_difference_but_anything_that_alters_the_flight_is() {
        let sent = WireItem {
            command: MavCmd::MAV_CMD_NAV_WAYPOINT,
            frame: MavFrame::MAV_FRAME_GLOBAL_RELATIVE_ALT,
            z: 40.567,
            param4: f32::NAN,
            ..placed_at(LatLon::new(52.0, -5.0))
        };
        let after = |change: fn(&mut WireItem)| {
            let mut held = sent.clone();
            change(&mut held);
            difference(&sent, &held)
        };
        assert_eq!(after(|held| (held.z, held.param4) = (40.56, 0.0)), None);
        assert_eq!(after(|held| held.y += 1), None);
        assert_eq!(
            after(|held| held.frame = MavFrame::MAV_FRAME_GLOBAL_RELATIVE_ALT_INT),
            None
        );
        assert_eq!(after(|held| held.x += 2), Some("position"));
        assert_eq!(after(|held| held.z = f32::NAN), Some("altitude"));
        assert_eq!(
            after(|held| held.frame = MavFrame::MAV_FRAME_GLOBAL),
            Some("altitude frame")
        );
        assert_eq!(after(|held| held.param1 = 1.0), Some("parameter"));
        assert_eq!(
            after(|held| held.autocontinue = 0),
            Some("autocontinue flag")
        );
        assert_eq!(
            after(|held| held.command = MavCmd::MAV_CMD_NAV_LAND),
            Some("command")
        );
    }
}
