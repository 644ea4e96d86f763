//! Each UAV's `path` and `sortie`, and the `origin` of the paths' frame.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::time::Duration;

use r2r::geometry_msgs::msg::{Pose, PoseStamped, Quaternion};
use r2r::nav_msgs::msg::Path;
use r2r::sensor_msgs::msg::{NavSatFix, NavSatStatus};
use r2r::std_msgs::msg::Header;
use r2r::{Clock, Publisher};

use crate::geometry::{Frame, Point, distance_m, heading_rad};
use crate::ros::node::Node;
use crate::ros::{convert, msg, qos};
use crate::supervisor::{Mission, Takeoff};
use crate::{LatLon, Result};

/// A shorter step is a climb or a descent, which has no heading of its own.
const SHORTEST_STEP_M: f64 = 0.01;
/// Times that have moved by more than this are published again.
const MOVED_S: f64 = 10.0;

pub struct Routes {
    origin: Publisher<NavSatFix>,
    published_origin: Option<LatLon>,
    uavs: BTreeMap<String, Route>,
}

struct Route {
    path: Publisher<Path>,
    sortie: Publisher<msg::Sortie>,
    /// The revision, and the number of the sortie if there is one.
    published: Option<(u32, Option<usize>)>,
    /// The node's time at 0 on the mission clock, by the path's stamps.
    epoch_s: f64,
    /// By the node's time; None while it counts from the first take-off.
    takeoff_s: Option<f64>,
}

impl Routes {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            origin: node.advertise("origin", qos::latched())?,
            published_origin: None,
            uavs: BTreeMap::new(),
        })
    }

    /// Publishes what has changed.
    pub fn publish(&mut self, node: &mut Node, mission: &Mission) {
        let header = node.header(&mission.settings().frame_id);
        let origin = mission.frame().map(|frame| frame.origin());
        if let Some(position) = origin.filter(|_| origin != self.published_origin) {
            node.publish(&self.origin, &origin_message(&header, position));
            self.published_origin = origin;
        }
        let Some(plan) = mission.plan() else { return };
        for uav in &plan.uavs {
            if let Entry::Vacant(entry) = self.uavs.entry(uav.id.clone()) {
                match Route::new(node, &uav.id) {
                    Ok(route) => drop(entry.insert(route)),
                    Err(error) => node.log.error(error),
                }
            }
        }
        let now_s = node.now_s();
        let clock_s = mission.clock_s(now_s);
        let epoch_s = now_s - clock_s;
        for (id, route) in &mut self.uavs {
            let number = mission.current_sortie(id).map(|(number, _)| number);
            let current = Some((plan.revision, number));
            let takeoff = mission.takeoff_of(id, now_s).unwrap_or_default();
            let is_new = route.published != current;
            // A UAV in the air is not given its sortie again, since ground control might upload it.
            let is_sortie_due = is_new || route.has_takeoff_moved(takeoff, now_s);
            let is_path_due =
                is_new || !mission.awaits_takeoff() && (epoch_s - route.epoch_s).abs() > MOVED_S;
            if !is_sortie_due && !is_path_due {
                continue;
            }
            let mut sortie = match plan.uavs.iter().find(|uav| uav.id == *id) {
                Some(uav) => convert::sortie_message(plan, uav, number.map(|n| n - 1), clock_s),
                None => msg::Sortie {
                    uav_id: id.clone(),
                    revision: plan.revision,
                    ..Default::default()
                },
            };
            sortie.header = header.clone();
            (sortie.takeoff_delay_s, sortie.awaits_first_takeoff) =
                (takeoff.delay_s, takeoff.awaits_first);
            if is_path_due {
                node.publish(
                    &route.path,
                    &path_message(&sortie, Frame::new(plan.origin), epoch_s),
                );
                route.epoch_s = epoch_s;
            }
            if is_sortie_due {
                node.publish(&route.sortie, &sortie);
                route.takeoff_s = (!takeoff.awaits_first).then_some(now_s + takeoff.delay_s);
            }
            route.published = current;
        }
    }
}

impl Route {
    fn has_takeoff_moved(&self, takeoff: Takeoff, now_s: f64) -> bool {
        let is_off = |told_s: f64| ((told_s - now_s).max(0.0) - takeoff.delay_s).abs() > MOVED_S;
        !takeoff.awaits_first && self.takeoff_s.map_or(takeoff.delay_s > 0.0, is_off)
    }

    fn new(node: &mut Node, id: &str) -> Result<Self> {
        Ok(Self {
            path: node.advertise(&format!("{id}/path"), qos::latched())?,
            sortie: node.advertise(&format!("{id}/sortie"), qos::latched())?,
            published: None,
            epoch_s: 0.0,
            takeoff_s: None,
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
fn path_message(sortie: &msg::Sortie, frame: Frame, mission_start_s: f64) -> Path {
    let local = |at: &msg::Waypoint| frame.to_local(LatLon::new(at.latitude, at.longitude));
    let points: Vec<Point> = sortie.waypoints.iter().map(local).collect();
    let poses = sortie.waypoints.iter().zip(&points).zip(yaws_rad(&points));
    let poses = poses.map(|((waypoint, &point), yaw_rad)| {
        let arrival = Duration::try_from_secs_f64(mission_start_s + waypoint.arrive_s);
        let (z, w) = (yaw_rad / 2.0).sin_cos();
        PoseStamped {
            header: Header {
                stamp: Clock::to_builtin_time(&arrival.unwrap_or_default()),
                frame_id: sortie.header.frame_id.clone(),
            },
            pose: Pose {
                position: convert::point_message(point, waypoint.altitude_m),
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
        header: sortie.header.clone(),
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
