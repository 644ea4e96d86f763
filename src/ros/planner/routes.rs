//! Each UAV's `path` and `sortie`, and the `origin` of the paths' frame.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;
use std::time::Duration;

use r2r::geometry_msgs::msg::{Pose, PoseStamped, Quaternion};
use r2r::nav_msgs::msg::Path;
use r2r::sensor_msgs::msg::{NavSatFix, NavSatStatus};
use r2r::std_msgs::msg::Header;
use r2r::{Clock, Publisher};

use crate::geometry::{Frame, Point, distance_m, heading_rad};
use crate::ros::node::Node;
use crate::ros::{convert, msg, qos};
use crate::station::Assignment;
use crate::supervisor::Mission;
use crate::{LatLon, Result, Waypoint};

/// A shorter step is a climb or a descent, which has no heading of its own.
const SHORTEST_STEP_M: f64 = 0.01;
/// A path whose times have moved by more than this is published again.
const MOVED_S: f64 = 10.0;

pub struct Routes {
    origin: Publisher<NavSatFix>,
    published_origin: Option<LatLon>,
    uavs: BTreeMap<String, Route>,
}

struct Route {
    path: Publisher<Path>,
    sortie: Publisher<msg::Sortie>,
    assignment: Arc<Assignment>,
    /// The node's time at 0 on the mission clock, by the path's stamps. None until the path is published.
    epoch_s: Option<f64>,
}

impl Routes {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            origin: node.advertise("origin", qos::latched())?,
            published_origin: None,
            uavs: BTreeMap::new(),
        })
    }

    pub fn publish(&mut self, node: &mut Node, mission: &Mission, assignment: Arc<Assignment>) {
        let id = assignment.uav.id.clone();
        let route = match self.uavs.entry(id.clone()) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => match Route::new(node, &assignment) {
                Ok(route) => entry.insert(route),
                Err(error) => return node.log.error(error),
            },
        };
        route
            .epoch_s
            .take_if(|_| !route.assignment.is_same_flight(&assignment));
        let sortie =
            convert::sortie_message(node.header(&mission.settings().frame_id), &assignment);
        route.assignment = assignment;
        self.follow(node, mission);
        node.publish(&self.uavs[&id].sortie, &sortie);
    }

    /// Publishes the origin if it has moved, and each path that is new or whose times have.
    pub fn follow(&mut self, node: &Node, mission: &Mission) {
        let Some(frame) = mission.frame() else { return };
        let header = node.header(&mission.settings().frame_id);
        if self.published_origin.replace(frame.origin()) != Some(frame.origin()) {
            node.publish(&self.origin, &origin_message(&header, frame.origin()));
        }
        let now_s = node.now_s();
        let epoch_s = now_s - mission.clock_s(now_s);
        let has_moved =
            |told_s: f64| !mission.awaits_takeoff() && (epoch_s - told_s).abs() > MOVED_S;
        let revision = mission.plan().map(|plan| plan.revision);
        for route in self.uavs.values_mut() {
            // The route of an earlier plan is about to be replaced.
            if Some(route.assignment.revision) == revision && route.epoch_s.is_none_or(has_moved) {
                let waypoints = &route.assignment.sortie.waypoints;
                node.publish(
                    &route.path,
                    &path_message(&header, waypoints, frame, epoch_s),
                );
                route.epoch_s = Some(epoch_s);
            }
        }
    }
}

impl Route {
    fn new(node: &mut Node, assignment: &Arc<Assignment>) -> Result<Self> {
        let id = &assignment.uav.id;
        Ok(Self {
            path: node.advertise(&format!("{id}/path"), qos::latched())?,
            sortie: node.advertise(&format!("{id}/sortie"), qos::latched())?,
            assignment: Arc::clone(assignment),
            epoch_s: None,
        })
    }
}

/// Heights in the frame are above each UAV's home, so the origin has none.
fn origin_message(header: &Header, origin: LatLon) -> NavSatFix {
    NavSatFix {
        header: header.clone(),
        status: NavSatStatus {
            status: NavSatStatus::STATUS_FIX as i8,
            service: 0,
        },
        latitude: origin.lat,
        longitude: origin.lon,
        altitude: f64::NAN,
        ..Default::default()
    }
}

/// Each pose is stamped with its planned arrival. The mission clock was 0 at `mission_start_s`.
fn path_message(
    header: &Header,
    waypoints: &[Waypoint],
    frame: Frame,
    mission_start_s: f64,
) -> Path {
    let local = |at: &Waypoint| frame.to_local(at.position());
    let points: Vec<Point> = waypoints.iter().map(local).collect();
    let poses = waypoints.iter().zip(&points).zip(yaws_rad(&points));
    let poses = poses.map(|((waypoint, &point), yaw_rad)| {
        let arrival = Duration::try_from_secs_f64(mission_start_s + waypoint.arrive_s);
        // A machine that backs does not face the way that it goes.
        let yaw_rad = (waypoint.heading_deg).map_or(yaw_rad, |it| (90.0 - it).to_radians());
        let (z, w) = (yaw_rad / 2.0).sin_cos();
        PoseStamped {
            header: Header {
                stamp: Clock::to_builtin_time(&arrival.unwrap_or_default()),
                frame_id: header.frame_id.clone(),
            },
            pose: Pose {
                position: convert::point_message(point, waypoint.alt_m),
                orientation: Quaternion {
                    x: 0.0,
                    y: 0.0,
                    z,
                    w,
                },
            },
        }
    });
    Path {
        header: header.clone(),
        poses: poses.collect(),
    }
}

/// The heading of the next step over the ground, or after the last one, of that.
fn yaws_rad(points: &[Point]) -> impl Iterator<Item = f64> {
    let mut yaw_rad = 0.0;
    points.iter().enumerate().map(move |(index, &point)| {
        let is_elsewhere = |next: &&Point| distance_m(point, **next) > SHORTEST_STEP_M;
        if let Some(&next) = points[index..].iter().find(is_elsewhere) {
            yaw_rad = heading_rad(next - point);
        }
        yaw_rad
    })
}
