//! The encoder for MAVLink missions, which PX4 and ArduPilot share.

use super::{Ardupilot, ItemSink, Mission, MissionItem, Px4, bearing_deg};
use crate::geometry::LatLon;
use crate::payload::{Action, Pump};
use crate::sortie::Waypoint;
use crate::vehicle::Autopilot;

const GROUND_SPEED: f32 = 1.0;
const THROTTLE_UNCHANGED: f32 = -1.0;
const SHOOT_NOW: f32 = 1.0;
const MOUNT_MODE_MAVLINK_TARGETING: f64 = 2.0;

/// Where only the slope changes no corner is cut, and a wider circle is harder for PX4 to miss.
const MID_LEG_RADII: f64 = 2.0;

/// What an item does. The numbers are MAVLink's `MAV_CMD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Waypoint = 16,
    Land = 21,
    Takeoff = 22,
    VtolTakeoff = 84,
    VtolLand = 85,
    Delay = 93,
    ConditionYaw = 115,
    ChangeSpeed = 178,
    SetServo = 183,
    SetActuator = 187,
    SetReverse = 194,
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

/// Where MAVLink autopilots differ.
pub(super) trait Dialect {
    const HAS_HOME_ITEM: bool;
    const SETS_OUTPUT_ON_GROUND: bool;
    /// Whether each slower leg needs its speed set, whatever the payload.
    const NEEDS_SPEED_ITEMS: bool;
    /// Whether a yaw is an item of its own, rather than a waypoint's parameter.
    const NEEDS_YAW_ITEMS: bool;
    /// Whether a pause loses the speed and the gimbal's pitch, so that each leg of work sets them again.
    const FORGETS_IN_PAUSE: bool;

    fn navigation_params(hold_s: f32, radius_m: f32, yaw_deg: Option<f32>) -> [f32; 4];

    fn output_item(pump: Pump, share: f64) -> Item;

    /// Where to put the middle waypoint so that an output is switched at its planned place.
    fn switching_place(around: &[Waypoint; 3], _radius_m: f64) -> Waypoint {
        around[1]
    }
}

/// The mission for ArduPilot, or else for PX4.
pub fn mavlink_items(mission: &Mission, autopilot: Autopilot) -> Vec<Item> {
    let mut items = Vec::new();
    let sink = &mut |item| {
        if let MissionItem::Mavlink(item) = item {
            items.push(item);
        }
    };
    match (super::steered(mission.kind), autopilot) {
        (Some(firmware), _) => firmware.encode(mission, sink),
        (None, Autopilot::Ardupilot) => encode::<Ardupilot>(mission, sink),
        _ => encode::<Px4>(mission, sink),
    }
    items
}

/// One action on its own, for ArduPilot or else for PX4.
#[cfg(feature = "mavlink")]
pub fn action_item(action: Action, autopilot: Autopilot) -> Item {
    match autopilot {
        Autopilot::Ardupilot => Item::of::<Ardupilot>(action),
        _ => Item::of::<Px4>(action),
    }
}

pub(super) struct ItemWriter<'a, 's> {
    sink: &'a mut ItemSink<'s>,
    /// The last waypoint that is reached.
    pub waypoint: usize,
    follows_action: bool,
}

impl<'a, 's> ItemWriter<'a, 's> {
    pub fn new(sink: &'a mut ItemSink<'s>) -> Self {
        Self {
            sink,
            waypoint: 0,
            follows_action: false,
        }
    }

    pub fn push(&mut self, mut item: Item) {
        item.waypoint = self.waypoint;
        self.follows_action = item.frame == ItemFrame::NoPosition;
        (self.sink)(MissionItem::Mavlink(item));
    }
}

/// The items that fly a sortie, relying on nothing from an earlier mission. A wait on the ground is
/// no item: the pilot starts the mission at the sortie's time.
pub(super) fn encode<D: Dialect>(mission: &Mission, sink: &mut ItemSink) {
    let Mission {
        waypoints,
        effector,
        ..
    } = *mission;
    let is_airborne = waypoints.first().is_some_and(Waypoint::is_aloft);
    let mut out = ItemWriter::new(sink);
    if D::HAS_HOME_ITEM {
        out.push(Item::home(mission.home));
    }
    // The gimbal comes first, since on ArduPilot it fixes the heading until the next leg starts.
    let mut after_takeoff = None;
    for action in effector.setup(is_airborne) {
        match action {
            Action::SetOutput { .. } if !is_airborne && !D::SETS_OUTPUT_ON_GROUND => {
                after_takeoff = Some(action)
            }
            _ => out.push(Item::of::<D>(action)),
        }
    }
    if is_airborne {
        out.push(Item::speed(mission.speed_mps));
    }
    let mut before = &Waypoint::default();
    let mut slowed_mps = None;
    let must_repeat = D::FORGETS_IN_PAUSE && mission.repeats_settings;
    for (index, at) in waypoints.iter().enumerate().skip(usize::from(!is_airborne)) {
        let next = waypoints.get(index + 1);
        let yaw_deg = next
            .filter(|_| at.faces_leg)
            .map(|next| bearing_deg(at, next));
        // ArduPilot starts the first action after a waypoint before the next leg, which resets the yaw.
        if let Some(yaw_deg) = yaw_deg.filter(|_| D::NEEDS_YAW_ITEMS && out.follows_action) {
            out.push(Item::action(
                Command::ConditionYaw,
                [yaw_deg, 0.0, 0.0, 0.0],
            ));
        }
        out.waypoint = index;
        let action = effector.action_at(before, at);
        let around = index
            .checked_sub(1)
            .and_then(|it| waypoints[it..].first_chunk());
        let aim = match (action, around) {
            (Some(Action::SetOutput { .. }), Some(around)) => {
                D::switching_place(around, mission.acceptance_radius_m)
            }
            _ => *at,
        };
        let go = |command| Item::navigation::<D>(command, &aim, yaw_deg, mission);
        if next.is_none() {
            out.push(go(Command::Land));
        } else if index == 1 && !is_airborne {
            out.push(go(Command::Takeoff));
            out.push(Item::speed(mission.speed_mps));
            if let Some(action) = after_takeoff {
                out.push(Item::of::<D>(action));
            }
            // A take-off has no hold time.
            if at.wait_s + at.hold_s > 0.0 {
                out.push(go(Command::Waypoint));
            }
        } else {
            out.push(go(Command::Waypoint));
        }
        let starts_work =
            at.survey && !before.survey || matches!(action, Some(Action::StartPhotos { .. }));
        // Straight after the take-off both have just been set.
        let repeats = must_repeat && starts_work && !out.follows_action;
        // As in the setup, the gimbal must be the first action or it would fix the leg's heading.
        if let Some(pitch_deg) = effector.gimbal_pitch_deg().filter(|_| repeats) {
            out.push(Item::of::<D>(Action::PointGimbal { pitch_deg }));
        }
        if let Some(action) = action {
            out.push(Item::of::<D>(action));
        }
        let goes_on = next.is_some_and(|next| next.position() != at.position());
        let needs_speed_items = D::NEEDS_SPEED_ITEMS || effector.needs_speed_items();
        let changes_speed = needs_speed_items && goes_on && at.slowed_mps() != slowed_mps;
        if changes_speed {
            slowed_mps = at.slowed_mps();
        }
        // ArduCopter shapes a leg while it flies the one before, and would overshoot a speed that came only at its start.
        let ends_photos = goes_on && matches!(action, Some(Action::StopPhotos { .. }));
        if changes_speed || repeats || must_repeat && ends_photos {
            out.push(Item::speed(slowed_mps.unwrap_or(mission.speed_mps)));
        }
        before = at;
    }
}

impl Item {
    /// Never flown. Its height above the sea is unknown to us; the autopilot puts in its own.
    pub fn home(position: LatLon) -> Self {
        Self {
            frame: ItemFrame::AboveSeaLevel,
            position,
            ..Self::action(Command::Waypoint, [0.0; 4])
        }
    }

    pub fn is_home(&self) -> bool {
        self.frame == ItemFrame::AboveSeaLevel
    }

    fn navigation<D: Dialect>(
        command: Command,
        at: &Waypoint,
        yaw_deg: Option<f32>,
        mission: &Mission,
    ) -> Self {
        let hold_s = at.wait_s + at.hold_s;
        let radius_m = mission.acceptance_radius_m * if at.mid_leg { MID_LEG_RADII } else { 1.0 };
        let params = match command {
            Command::Waypoint => D::navigation_params(hold_s as f32, radius_m as f32, yaw_deg),
            // On a take-off or a landing these parameters mean other things.
            _ => D::navigation_params(0.0, 0.0, None),
        };
        Self {
            frame: match mission.effector.holds_height_by_rangefinder() {
                true => ItemFrame::AboveTerrain,
                false => ItemFrame::AboveHome,
            },
            position: at.position(),
            alt_m: at.alt_m,
            ..Self::action(command, params)
        }
    }

    /// A command to go somewhere, with its first parameter.
    pub(super) fn going(command: Command, first: f32, position: LatLon, alt_m: f64) -> Self {
        Self {
            frame: ItemFrame::AboveHome,
            position,
            alt_m,
            ..Self::action(command, [first, 0.0, 0.0, 0.0])
        }
    }

    pub(super) fn of<D: Dialect>(action: Action) -> Self {
        let trigger =
            |spacing_m, shoot| Self::action(Command::TriggerDistance, [spacing_m, 0.0, shoot, 0.0]);
        match action {
            Action::PointGimbal { pitch_deg } => Self {
                // The seventh parameter.
                alt_m: MOUNT_MODE_MAVLINK_TARGETING,
                ..Self::action(Command::MountControl, [pitch_deg as f32, 0.0, 0.0, 0.0])
            },
            Action::StartPhotos { spacing_m } => trigger(spacing_m as f32, SHOOT_NOW),
            Action::StopPhotos { takes_last: true } => trigger(0.0, SHOOT_NOW),
            Action::StopPhotos { takes_last: false } => trigger(0.0, 0.0),
            Action::SetOutput { pump, share } => D::output_item(pump, share),
        }
    }

    pub(super) fn speed(speed_mps: f64) -> Self {
        let params = [GROUND_SPEED, speed_mps as f32, THROTTLE_UNCHANGED, 0.0];
        Self::action(Command::ChangeSpeed, params)
    }

    pub(super) fn action(command: Command, params: [f32; 4]) -> Self {
        Self {
            command,
            frame: ItemFrame::NoPosition,
            params,
            position: LatLon::new(0.0, 0.0),
            alt_m: 0.0,
            waypoint: 0,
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
        let mission = Mission {
            kind: crate::VehicleKind::Multirotor,
            waypoints: &Vec::from_iter(waypoints.iter().map(waypoint)),
            home: LatLon::new(52.0, 5.0),
            speed_mps: 8.0,
            acceptance_radius_m: 2.0,
            repeats_settings: false,
            effector: crate::payload::Effector::of(None, None, 20.0),
        };
        mavlink_items(&mission, autopilot)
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
