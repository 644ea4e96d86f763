//! A wing cannot stop, so it circles where a multirotor would hold. No plan lays those circles.

use geo::{Distance, Euclidean, LineString};

use super::fleet::Fleet;
use crate::LatLon;
use crate::geometry::Frame;
use crate::station::{Activity, FleetLink};

/// What a wing needs round it to fly on while the command arrives, to circle, and to find its new path.
const ROOM_S: f64 = 14.0;
/// Held this near to its pad, it may count as taking off or landing, and then no plan can take it on.
const PAD_S: f64 = 3.0;

/// Fails if a wing that flies would circle near its pad, a zone, the geofence or another aircraft.
pub fn check_room(fleet: &Fleet<impl FleetLink>) -> Result<(), String> {
    let mut circles: Vec<(String, LatLon, f64)> = Vec::new();
    let flown_by = |id: &String| fleet.uavs.get(id).and_then(|it| it.flown());
    let is_wing = |id: &String| flown_by(id).is_some_and(|it| it.uav.kind.is_wing());
    let (wings, others): (Vec<_>, Vec<_>) = fleet
        .ids_in(Activity::Flying)
        .into_iter()
        .partition(is_wing);
    let hovers = |id: String| Some((fleet.link.state(&id)?.position?, id));
    circles.extend(
        others
            .into_iter()
            .filter_map(hovers)
            .map(|(place, id)| (id, place, 0.0)),
    );
    for id in wings {
        let Some(flown) = flown_by(&id) else {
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
        let is_over_pad = frame.distance_m(flown.uav.home) < PAD_S * flown.uav.speed_mps;
        if let Some(near) = near.or(is_over_pad.then_some("its pad")) {
            return Err(format!(
                "{id} would circle too near to {near}: call again in a moment, or land it first"
            ));
        }
        circles.push((id, place, room_m));
    }
    Ok(())
}
