//! Measures what the parts of a sortie take of a mission's items, by encoding sorties that differ in one part.

use super::item_count;
use crate::geometry::{Frame, LatLon};
use crate::payload::Effector;
use crate::sortie::Waypoint;
use crate::vehicle::{FlightModel, ItemPrices};

pub fn item_prices(model: &FlightModel, effector: Effector) -> ItemPrices {
    let frame = Frame::new(LatLon::new(0.0, 0.0));
    let at = |east_m: f64, alt_m: f64| {
        let LatLon { lat, lon } = frame.to_wgs84((east_m, 0.0).into());
        Waypoint {
            lat,
            lon,
            alt_m,
            ..Waypoint::default()
        }
    };
    let ground = at(0.0, 0.0);
    // Any sortie may have to wait as it sets out.
    let first = Waypoint {
        wait_s: 1.0,
        ..at(0.0, 50.0)
    };
    let count = |start: Waypoint, middle: &[Waypoint]| {
        let waypoints = [&[start, first], middle, &[at(-100.0, 50.0), ground]].concat();
        item_count(&waypoints, model, effector) as f64
    };
    let empty = count(ground, &[]);
    let corner = at(100.0, 50.0);
    let with_leg = |start: Waypoint| count(ground, &[start, at(200.0, 50.0)]) - empty;
    let work = Waypoint {
        survey: true,
        flow_share: 1.0,
        ..corner
    };
    let slowed = Waypoint {
        speed_mps: 1.0,
        ..corner
    };
    let with_middle_photo = Waypoint {
        trigger_m: 50.0,
        ..work
    };
    let per_photo = with_leg(with_middle_photo) - with_leg(work);
    ItemPrices {
        from_ground: empty,
        from_air: count(at(0.0, 20.0), &[]),
        per_corner: with_leg(corner) / 2.0,
        per_leg_end: with_leg(work) / 2.0,
        per_speed_change: (with_leg(slowed) - with_leg(corner)) / 2.0,
        per_work_m: (model.photo_stops).map_or(0.0, |stops| per_photo / stops.spacing_m),
    }
}
