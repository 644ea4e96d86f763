//! A ground machine's sortie for Nav2: segments that `FollowPath` takes one at a time, each with the tool's state.

use serde_json::{Value, json};

use crate::geometry::{Frame, Leg, Point, Pose2, angle_rad};
use crate::{Plan, Sortie, Waypoint};

/// A controller drops the poses beyond its local costmap, so they must be close.
const SPACING_M: f64 = 0.2;
/// A goal ends as soon as its last pose is passed, so no segment may come round to its own end.
const MOST_TURN_RAD: f64 = 3.5;
/// At a sharper corner a skid steer turns on the spot, which it does only between two goals.
const PIVOT_RAD: f64 = 1.0;

pub fn write(sortie: &Sortie, plan: &Plan) -> String {
    let frame = Frame::new(plan.origin);
    let waypoints = &sortie.waypoints;
    let pose = |at: &Waypoint| {
        Pose2::with_bearing(
            frame.to_local(at.position()),
            at.heading_deg.unwrap_or_default(),
        )
    };
    let poses = Vec::from_iter(waypoints.iter().map(pose));
    let pivots = plan.settings.vehicle.steering.min_turn_radius_m == Some(0.0);
    let turn_rad = |index: usize| angle_rad(poses[index - 1].along, poses[index].along).abs();
    let mut segments = Vec::new();
    let (mut first, mut turned_rad) = (0, 0.0);
    for (index, at) in waypoints.iter().enumerate().skip(1) {
        let start = &waypoints[first];
        turned_rad += turn_rad(index);
        let is_change =
            (at.survey, at.reverses) != (start.survey, start.reverses) || at.wait_s > 0.0;
        let is_pivot = pivots && turn_rad(index) > PIVOT_RAD;
        if is_change || is_pivot || turned_rad > MOST_TURN_RAD || index + 1 == waypoints.len() {
            segments.push(json!({
                "start_s": start.depart_s,
                "wait_s": start.wait_s,
                "tool": start.survey,
                "reverses": start.reverses,
                "poses": dense(&poses[first..=index], pivots),
            }));
            (first, turned_rad) = (index, 0.0);
        }
    }
    json!({"frame_id": plan.settings.frame_id, "origin": plan.origin, "segments": segments})
        .to_string()
}

/// East, north and the yaw from east. A machine that pivots keeps its heading all along a leg.
fn dense(poses: &[Pose2], pivots: bool) -> Vec<Value> {
    let mut dense = Vec::new();
    for (index, [from, to]) in poses.array_windows().enumerate() {
        let leg = Leg::new(from.at, to.at);
        let count = (leg.length_m() / SPACING_M).ceil().max(1.0);
        let turn_rad = if pivots {
            0.0
        } else {
            angle_rad(from.along, to.along)
        };
        let yaw_rad = angle_rad(Point { x: 1.0, y: 0.0 }, from.along);
        dense.extend((u32::from(index > 0)..=count as u32).map(|step| {
            let share = f64::from(step) / count;
            let at = leg.at(share * leg.length_m());
            json!([at.x, at.y, yaw_rad + share * turn_rad].map(|it| (it * 1e3).round() / 1e3))
        }));
    }
    dense
}
