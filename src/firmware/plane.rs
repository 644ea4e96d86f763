//! ArduPlane 4.6, as a plane or a quadplane. It turns before a corner and flies a dense arc badly, so a
//! mission gives each turn as the corners in which its tangents meet.

use super::mavlink::{Command, Item, ItemWriter};
use super::{Ardupilot, Behaviour, Firmware, ItemSink, Mission};
use crate::geometry::{Frame, LatLon, Point, Pose2};
use crate::sortie::Waypoint;

const TAKEOFF_PITCH_DEG: f32 = 15.0;
/// A ground speed would set only the least speed.
const AIRSPEED: f32 = 0.0;

pub struct Arduplane {
    pub is_vtol: bool,
}

impl Firmware for Arduplane {
    fn encode(&self, mission: &Mission, sink: &mut ItemSink) {
        let (waypoints, effector) = (mission.waypoints, mission.effector);
        let is_airborne = waypoints.first().is_some_and(Waypoint::is_aloft);
        let (takeoff, pitch_deg, land) = match self.is_vtol {
            true => (Command::VtolTakeoff, 0.0, Command::VtolLand),
            false => (Command::Takeoff, TAKEOFF_PITCH_DEG, Command::Land),
        };
        let speed = Item::action(
            Command::ChangeSpeed,
            [AIRSPEED, mission.speed_mps as f32, -1.0, 0.0],
        );
        let mut out = ItemWriter::new(sink);
        out.push(Item::home(mission.home));
        effector
            .setup(is_airborne)
            .for_each(|it| out.push(Item::of::<Ardupilot>(it)));
        if is_airborne {
            out.push(speed);
        }
        let mut before = &Waypoint::default();
        for (index, at) in waypoints.iter().enumerate() {
            out.waypoint = index;
            let go = |command, first| Item::going(command, first, at.position(), at.alt_m);
            if index + 1 == waypoints.len() {
                out.push(go(land, 0.0));
            } else if index == 1 && !is_airborne {
                out.push(go(takeoff, pitch_deg));
                out.push(speed);
            } else if index > 0 && !at.shapes_turn {
                out.push(go(Command::Waypoint, 0.0));
            }
            effector
                .action_at(before, at)
                .into_iter()
                .for_each(|it| out.push(Item::of::<Ardupilot>(it)));
            if let Some(corner) = corner(at) {
                out.push(Item::going(Command::Waypoint, 0.0, corner, at.alt_m));
            }
            before = at;
        }
    }

    fn behaviour(&self) -> Behaviour {
        Ardupilot.behaviour()
    }
}

fn corner(at: &Waypoint) -> Option<LatLon> {
    let heading_deg = at.heading_deg.filter(|_| at.corner_m > 0.0)?;
    let ahead = Pose2::with_bearing(Point::zero(), heading_deg).ahead(at.corner_m);
    Some(Frame::new(at.position()).to_wgs84(ahead.at))
}
