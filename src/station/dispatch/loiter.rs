//! A wing cannot stop, so it circles where a multirotor would hold. No plan lays those circles.

use geo::{Distance, Euclidean, LineString};

use super::fleet::Fleet;
use crate::LatLon;
use crate::geometry::Frame;
use crate::station::{Activity, FleetLink};

/// What a wing needs round it to fly on while the command arrives, to circle, and to find its new path.
const ROOM_S: f64 = 14.0;

/// Fails if a wing that flies would circle near a zone, the geofence or another wing.
pub fn check_room(fleet: &Fleet<impl FleetLink>) -> Result<(), String> {
    let mut circles: Vec<(String, LatLon, f64)> = Vec::new();
    for id in fleet.ids_in(Activity::Flying) {
        let flown = fleet.uavs.get(&id).and_then(|it| it.flown());
        let Some(flown) = flown.filter(|it| it.uav.kind.is_wing()) else {
            continue;
        };
        let Some(place) = fleet.link.state(&id).and_then(|it| it.position) else {
            return Err(format!("the position of {id} is not known"));
        };
        let (frame, room_m) = (Frame::new(place), ROOM_S * flown.uav.speed_mps);
        let is_near = |ring: &Vec<LatLon>| {
            let mut edge = LineString::from_iter(ring.iter().map(|&at| frame.to_local(at)));
            edge.close();
            !ring.is_empty() && Euclidean.distance(&geo::Point::new(0.0, 0.0), &edge) < room_m
        };
        let mut zones = flown.no_fly.iter().chain([&flown.geofence]);
        let other = (circles.iter()).find(|it| frame.distance_m(it.1) < room_m + it.2);
        let near =
            (other.map(|it| it.0.as_str())).or(zones.any(is_near).then_some("a zone's edge"));
        if let Some(near) = near {
            return Err(format!(
                "{id} would circle too near to {near}: call again in a moment, or land it first"
            ));
        }
        circles.push((id, place, room_m));
    }
    Ok(())
}
