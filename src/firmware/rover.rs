//! ArduRover 4.6. It plans no turn of its own, so a mission draws each with a few long chords.

use super::mavlink::{Command, Item, ItemWriter};
use super::{Ardupilot, Behaviour, Firmware, ItemSink, Mission};
use crate::payload::Action;
use crate::sortie::Waypoint;

pub struct Ardurover;

impl Firmware for Ardurover {
    /// It ends standing at the gate. A wait before the start is no item, as with a take-off.
    fn encode(&self, mission: &Mission, sink: &mut ItemSink) {
        let (waypoints, effector) = (mission.waypoints, mission.effector);
        let reverse =
            |backs: bool| Item::action(Command::SetReverse, [f32::from(backs), 0.0, 0.0, 0.0]);
        let switch = |action: Action| Item::of::<Ardupilot>(action);
        let mut out = ItemWriter::new(sink);
        out.push(Item::home(mission.home));
        effector
            .shutoff()
            .into_iter()
            .for_each(|it| out.push(switch(it)));
        out.push(Item::speed(mission.speed_mps));
        // An earlier mission may have been cut short while it backed.
        out.push(reverse(false));
        let mut before = Waypoint::default();
        for (index, at) in waypoints.iter().enumerate().filter(|it| !it.1.shapes_turn) {
            out.waypoint = index;
            let wait_s = if index > 0 || at.driving {
                at.wait_s
            } else {
                0.0
            };
            let go = |hold_s: f64| {
                Item::going(Command::Waypoint, hold_s.round() as f32, at.position(), 0.0)
            };
            // It has no need to go where it is, and would loop to get there if it had rolled past.
            if index > 0 {
                out.push(go(if before.survey { 0.0 } else { wait_s }));
            }
            // The tool must not run while the machine stands.
            if wait_s > 0.0 && (before.survey || index == 0) {
                effector
                    .shutoff()
                    .into_iter()
                    .for_each(|it| out.push(switch(it)));
                out.push(Item::action(
                    Command::Delay,
                    [wait_s.round() as f32, -1.0, -1.0, -1.0],
                ));
                before.flow_share = 0.0;
            }
            if at.reverses != before.reverses {
                out.push(reverse(at.reverses));
            }
            effector
                .action_at(&before, at)
                .into_iter()
                .for_each(|it| out.push(switch(it)));
            before = *at;
        }
    }

    fn behaviour(&self) -> Behaviour {
        Ardupilot.behaviour()
    }
}
