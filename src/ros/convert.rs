//! Between this crate's types and their messages.

use std::fmt::Display;
use std::time::Duration;

use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs;

use super::msg;
use crate::geometry::Point;
use crate::payload::Pump;
use crate::vehicle::Tuning;
use crate::{Autopilot, Field, LatLon, Plan, Plot, Sortie, UavPlan, Waypoint};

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

/// The time since the epoch; zero for one before it.
pub fn duration(time: &Time) -> Duration {
    Duration::new(time.sec.try_into().unwrap_or(0), time.nanosec)
}

pub fn position(message: &msg::LatLon) -> LatLon {
    LatLon::new(message.latitude, message.longitude)
}

pub fn ring(message: &msg::Ring) -> Vec<LatLon> {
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
        ..Field::default()
    }
}

pub fn sortie(message: &msg::Sortie) -> Sortie {
    let waypoint = |waypoint: &msg::Waypoint| Waypoint {
        lat: waypoint.latitude,
        lon: waypoint.longitude,
        alt_m: waypoint.altitude_m,
        arrive_s: waypoint.arrive_s,
        depart_s: waypoint.depart_s,
        wait_s: waypoint.wait_s,
        survey: waypoint.survey,
        trigger_m: waypoint.trigger_m,
        hold_s: waypoint.hold_s,
        skips_photo: waypoint.skips_photo,
        faces_leg: waypoint.faces_leg,
        mid_leg: waypoint.mid_leg,
        speed_mps: waypoint.speed_mps,
        rate_l_ha: waypoint.rate_l_ha,
        flow_share: waypoint.flow_share,
        ..Waypoint::default()
    };
    Sortie {
        waypoints: message.waypoints.iter().map(waypoint).collect(),
    }
}

pub fn pump(message: &msg::Pump) -> Option<Pump> {
    message.is_fitted.then_some(Pump {
        actuator: message.actuator,
        servo: message.servo,
        off_us: message.off_us,
        full_us: message.full_us,
        rangefinder: message.rangefinder,
    })
}

pub fn tuning(message: &msg::Tuning) -> Tuning {
    Tuning {
        accel_mps2: message.accel_mps2,
        jerk_mps3: message.jerk_mps3,
        acceptance_radius_m: message.acceptance_radius_m,
        corner_gain: message.corner_gain,
        climb_rate_mps: message.climb_rate_mps,
        descent_rate_mps: message.descent_rate_mps,
        land_rate_mps: message.land_rate_mps,
        land_height_m: message.land_height_m,
        ..Tuning::default()
    }
}

/// A UAV's sortie with this index, or with none the message that it has nothing to fly.
/// `clock_s` is the mission clock at the stamp, which the caller fills in.
pub fn sortie_message(
    plan: &Plan,
    uav: &UavPlan,
    index: Option<usize>,
    clock_s: f64,
) -> msg::Sortie {
    let sortie = index.and_then(|index| uav.sorties.get(index));
    let waypoints = sortie.iter().flat_map(|sortie| &sortie.waypoints);
    let from_ground = sortie.filter(|sortie| !sortie.starts_airborne());
    msg::Sortie {
        header: Default::default(),
        uav_id: uav.id.clone(),
        revision: plan.revision,
        number: index.map_or(0, |index| index as u32 + 1),
        sortie_count: uav.sorties.len() as u32,
        home: position_message(&uav.home),
        speed_mps: uav.speed_mps,
        autopilot: match uav.autopilot {
            Autopilot::Px4 => "px4".into(),
            Autopilot::Ardupilot => "ardupilot".into(),
            Autopilot::Dji => "dji".into(),
        },
        photo_spacing_m: plan.photo_spacing_m,
        gimbal_pitch_deg: uav.gimbal_pitch_deg.unwrap_or(0.0),
        takeoff_delay_s: from_ground.map_or(0.0, |sortie| (sortie.start_s() - clock_s).max(0.0)),
        waypoints: waypoints.map(waypoint_message).collect(),
        no_fly: plan
            .field
            .no_fly
            .iter()
            .map(|zone| ring_message(zone))
            .collect(),
        geofence: ring_message(&plan.field.geofence),
        tuning: tuning_message(plan.settings.vehicle_of(&uav.id).as_flown().tuning()),
        awaits_first_takeoff: false,
        pump: uav.pump.map(pump_message).unwrap_or_default(),
        litres: sortie.map_or(0.0, |sortie| sortie.litres(plan.lane_spacing_m)),
    }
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

fn tuning_message(tuning: Tuning) -> msg::Tuning {
    msg::Tuning {
        accel_mps2: tuning.accel_mps2,
        jerk_mps3: tuning.jerk_mps3,
        acceptance_radius_m: tuning.acceptance_radius_m,
        corner_gain: tuning.corner_gain,
        climb_rate_mps: tuning.climb_rate_mps,
        descent_rate_mps: tuning.descent_rate_mps,
        land_rate_mps: tuning.land_rate_mps,
        land_height_m: tuning.land_height_m,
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

fn waypoint_message(waypoint: &Waypoint) -> msg::Waypoint {
    msg::Waypoint {
        latitude: waypoint.lat,
        longitude: waypoint.lon,
        altitude_m: waypoint.alt_m,
        arrive_s: waypoint.arrive_s,
        depart_s: waypoint.depart_s,
        wait_s: waypoint.wait_s,
        survey: waypoint.survey,
        trigger_m: waypoint.trigger_m,
        hold_s: waypoint.hold_s,
        skips_photo: waypoint.skips_photo,
        faces_leg: waypoint.faces_leg,
        mid_leg: waypoint.mid_leg,
        speed_mps: waypoint.speed_mps,
        rate_l_ha: waypoint.rate_l_ha,
        flow_share: waypoint.flow_share,
    }
}
