//! Between this crate's types and their messages.

use std::fmt::Display;
use std::time::Duration;

use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs;
use r2r::std_msgs::msg::Header;
use serde::Serialize;

use super::msg;
use crate::geometry::Point;
use crate::payload::Pump;
use crate::station::{Assignment, Message, Observation, Takeoff};
use crate::vehicle::Tuning;
use crate::{Autopilot, Field, LatLon, Obstacle, Plot, Shape, Sortie, UavPlan, Waypoint};

/// Defines `$from` and `$to`, which copy fields between a type and its message: first those that have
/// one name in both, then the others, then those that are negative in the message for None.
/// It does not compile if a field of the message is left out.
macro_rules! both_ways {
    ($type:ident, $from:ident, $to:ident, [$($same:ident),*], [$($ours:ident = $theirs:ident),*], [$($optional:ident),*]) => {
        fn $from(message: &msg::$type) -> $type {
            $type {
                $($same: message.$same,)*
                $($ours: message.$theirs,)*
                $($optional: Some(message.$optional).filter(|&it| it >= 0.0),)*
                ..$type::default()
            }
        }

        fn $to(value: &$type) -> msg::$type {
            msg::$type {
                $($same: value.$same,)*
                $($theirs: value.$ours,)*
                $($optional: value.$optional.unwrap_or(-1.0),)*
            }
        }
    };
}

both_ways! {
    Waypoint, waypoint, waypoint_message,
    [arrive_s, depart_s, wait_s, survey, trigger_m, hold_s, skips_photo, faces_leg, mid_leg,
        speed_mps, rate_l_ha, flow_share, driving, reverses, shapes_turn, corner_m],
    [lat = latitude, lon = longitude, alt_m = altitude_m],
    [heading_deg]
}

both_ways! {
    Tuning, tuning, tuning_message,
    [accel_mps2, jerk_mps3, acceptance_radius_m, corner_gain, climb_rate_mps, descent_rate_mps,
        land_rate_mps, land_height_m],
    [],
    []
}

/// Text that is safe to publish or log: r2r panics on a NUL.
pub fn text(text: impl Display) -> String {
    text.to_string().replace('\0', "\u{fffd}")
}

/// A message's string constant, which r2r gives as C does.
pub fn constant(bytes: &'static [u8]) -> &'static str {
    str::from_utf8(bytes)
        .unwrap_or_default()
        .trim_end_matches('\0')
}

/// An enum's name in snake case, which is its constant in the messages. Empty for None.
pub fn name(variant: impl Serialize) -> String {
    let value = serde_json::to_value(variant).unwrap_or_default();
    value.as_str().unwrap_or_default().into()
}

pub fn position_or_nan(position: Option<LatLon>) -> LatLon {
    position.unwrap_or(LatLon::new(f64::NAN, f64::NAN))
}

/// The time since the epoch; zero for one before it.
pub fn duration(time: &Time) -> Duration {
    Duration::new(time.sec.try_into().unwrap_or(0), time.nanosec)
}

fn position(message: &msg::LatLon) -> LatLon {
    LatLon::new(message.latitude, message.longitude)
}

fn ring(message: &msg::Ring) -> Vec<LatLon> {
    message.points.iter().map(position).collect()
}

pub fn field(message: &msg::Field) -> Field {
    let plot =
        |plot: &msg::Plot| Plot::new(ring(&plot.boundary), plot.holes.iter().map(ring).collect());
    Field {
        name: message.name.clone(),
        plots: message.plots.iter().map(plot).collect(),
        no_fly: message.no_fly.iter().map(ring).collect(),
        geofence: ring(&message.geofence),
        obstacles: message.obstacles.iter().map(obstacle).collect(),
        sensitive: message.sensitive.iter().map(shape).collect(),
        ..Field::default()
    }
}

/// One with no vertex is an empty line, which planning refuses.
fn shape(message: &msg::Shape) -> Shape {
    let points: Vec<_> = message.points.iter().map(position).collect();
    match points[..] {
        _ if message.is_area => {
            Shape::Area(Plot::new(points, message.holes.iter().map(ring).collect()))
        }
        [point] => Shape::Point(point),
        _ => Shape::Line(points),
    }
}

fn obstacle(message: &msg::Obstacle) -> Obstacle {
    let height_m = message.has_height.then_some(message.height_m);
    Obstacle {
        name: message.name.clone(),
        radius_m: message.radius_m,
        ..Obstacle::new(shape(&message.shape), height_m)
    }
}

pub fn notice(message: &Message) -> msg::Notice {
    let place = position_or_nan(message.place);
    msg::Notice {
        severity: name(message.severity),
        code: name(message.code),
        text: text(&message.text),
        uav_id: text(message.uav.as_deref().unwrap_or_default()),
        latitude: place.lat,
        longitude: place.lon,
    }
}

pub fn fleet_state(
    header: Header,
    observed: impl IntoIterator<Item = (String, Observation)>,
) -> msg::FleetState {
    let state = |(id, observation): (String, Observation)| {
        let position = position_or_nan(observation.position);
        msg::UavState {
            id,
            latitude: position.lat,
            longitude: position.lon,
            altitude_m: observation.altitude_m.unwrap_or(f64::NAN),
            battery: observation.battery.unwrap_or(f64::NAN) as f32,
            available: observation.available.unwrap_or(true),
            paused: observation.is_paused,
            has_reading: observation.reading.is_some(),
            reading: observation.reading.unwrap_or_default(),
            photos: Vec::from_iter(observation.photo.map(|(number, at)| msg::Photo {
                number,
                latitude: at.lat,
                longitude: at.lon,
            })),
        }
    };
    let uavs = observed.into_iter().map(state).collect();
    msg::FleetState { header, uavs }
}

/// The sortie that came on this UAV's topic.
pub fn assignment(id: &str, message: &msg::Sortie) -> Assignment {
    let autopilot = serde_json::from_value(message.autopilot.as_str().into());
    let kind = serde_json::from_value(message.kind.as_str().into());
    let errors = [
        ("autopilot", autopilot.as_ref().err()),
        ("kind", kind.as_ref().err()),
    ];
    let defect = |(key, error): (_, Option<_>)| Some(format!("its sortie's {key}: {}", error?));
    let defect = errors.into_iter().find_map(defect);
    Assignment {
        defect,
        uav: UavPlan {
            id: id.into(),
            kind: kind.unwrap_or_default(),
            stopped_at: None,
            worked_m: 0.0,
            home: position(&message.home),
            speed_mps: message.speed_mps,
            autopilot: autopilot.unwrap_or(Autopilot::Px4),
            acceptance_radius_m: message.tuning.acceptance_radius_m,
            gimbal_pitch_deg: Some(message.gimbal_pitch_deg).filter(|&pitch_deg| pitch_deg != 0.0),
            pump: pump(&message.pump),
            repeats_settings: message.repeats_settings,
            home_elevation_m: None,
            battery: 1.0,
            ready_s: 0.0,
            lost: false,
            sorties: Vec::new(),
        },
        revision: message.revision,
        number: Some(message.number).filter(|&number| number != 0),
        sortie_count: message.sortie_count,
        sortie: Sortie::new(message.waypoints.iter().map(waypoint).collect()),
        photo_spacing_m: message.photo_spacing_m,
        litres: message.litres,
        no_fly: message.no_fly.iter().map(ring).collect(),
        geofence: ring(&message.geofence),
        takeoff: Takeoff {
            delay_s: message.takeoff_delay_s,
            awaits_first: message.awaits_first_takeoff,
        },
        issued_s: duration(&message.header.stamp).as_secs_f64(),
        tuning: tuning(&message.tuning),
    }
}

pub fn sortie_message(header: Header, assignment: &Assignment) -> msg::Sortie {
    let uav = &assignment.uav;
    msg::Sortie {
        header,
        uav_id: uav.id.clone(),
        revision: assignment.revision,
        number: assignment.number.unwrap_or(0),
        sortie_count: assignment.sortie_count,
        home: position_message(&uav.home),
        speed_mps: uav.speed_mps,
        autopilot: name(uav.autopilot),
        photo_spacing_m: assignment.photo_spacing_m,
        gimbal_pitch_deg: uav.gimbal_pitch_deg.unwrap_or(0.0),
        takeoff_delay_s: assignment.takeoff.delay_s,
        waypoints: assignment
            .sortie
            .waypoints
            .iter()
            .map(waypoint_message)
            .collect(),
        no_fly: assignment
            .no_fly
            .iter()
            .map(|zone| ring_message(zone))
            .collect(),
        geofence: ring_message(&assignment.geofence),
        tuning: tuning_message(&assignment.tuning),
        awaits_first_takeoff: assignment.takeoff.awaits_first,
        pump: uav.pump.map(pump_message).unwrap_or_default(),
        litres: assignment.litres,
        repeats_settings: uav.repeats_settings,
        kind: uav.kind.name().into(),
    }
}

fn pump(message: &msg::Pump) -> Option<Pump> {
    message.is_fitted.then_some(Pump {
        actuator: message.actuator,
        servo: message.servo,
        off_us: message.off_us,
        full_us: message.full_us,
        rangefinder: message.rangefinder,
    })
}

fn pump_message(pump: Pump) -> msg::Pump {
    msg::Pump {
        is_fitted: true,
        actuator: pump.actuator,
        servo: pump.servo,
        off_us: pump.off_us,
        full_us: pump.full_us,
        rangefinder: pump.rangefinder,
    }
}

pub fn point_message(point: Point, z: f64) -> geometry_msgs::msg::Point {
    let Point { x, y } = point;
    geometry_msgs::msg::Point { x, y, z }
}

fn position_message(position: &LatLon) -> msg::LatLon {
    msg::LatLon {
        latitude: position.lat,
        longitude: position.lon,
    }
}

fn ring_message(ring: &[LatLon]) -> msg::Ring {
    msg::Ring {
        points: ring.iter().map(position_message).collect(),
    }
}
