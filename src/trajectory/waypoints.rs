//! A timeline as the waypoints that a plan stores and a firmware encodes.

use std::sync::Arc;

use super::TimedPoint;
use crate::firmware::{self, item_count};
use crate::geometry::{Frame, distance_m};
use crate::payload::Payload;
use crate::sortie::Waypoint;
use crate::vehicle::FlightModel;

/// Half of what a dose may be off by, in case a UAV does keep its speed.
const MOST_SHORTFALL_SHARE: f64 = 0.05;

#[derive(Clone, Debug)]
pub struct WaypointWriter {
    pub frame: Frame,
    pub payload: Arc<dyn Payload>,
}

impl WaypointWriter {
    pub fn waypoints(&self, timeline: &[TimedPoint], model: &FlightModel) -> Vec<Waypoint> {
        let waypoint = |(index, timed): (usize, &TimedPoint)| {
            let position = self.frame.to_wgs84(timed.at);
            let flow_share = timeline
                .get(index + 1)
                .and_then(|next| self.flow_share(timed, next, model));
            Waypoint {
                lat: position.lat,
                lon: position.lon,
                alt_m: timed.alt_m,
                arrive_s: to_thousandths(timed.arrive_s),
                depart_s: to_thousandths(timed.depart_s),
                wait_s: to_thousandths(timed.wait_s),
                survey: timed.survey,
                trigger_m: timed.shutter.trigger_m.unwrap_or_default(),
                hold_s: timed.shutter.hold_s,
                skips_photo: timed.shutter.skips_photo,
                faces_leg: timed.shutter.faces_leg,
                pass: Default::default(),
                mid_leg: timed.mid_leg,
                speed_mps: timed.slowed_mps.map_or(0.0, to_thousandths),
                rate_l_ha: timed.rate_l_ha.unwrap_or_default(),
                flow_share: flow_share.map_or(0.0, to_thousandths),
                ..Waypoint::default()
            }
        };
        timeline.iter().enumerate().map(waypoint).collect()
    }

    /// By how many items the waypoints' mission is too long for the autopilot.
    pub fn excess_items(&self, waypoints: &[Waypoint], model: &FlightModel) -> usize {
        let excess =
            |limit| item_count(waypoints, model, self.payload.effector()).saturating_sub(limit);
        model.vehicle.item_limit().map_or(0, excess)
    }

    /// A leg too short for full speed gets the flow of its mean speed, and so its litres.
    fn flow_share(&self, from: &TimedPoint, to: &TimedPoint, model: &FlightModel) -> Option<f64> {
        let rate_l_ha = from.rate_l_ha?;
        let mut time_s = to.arrive_s - from.depart_s;
        let mut shortfall_mps = 0.0;
        if model.is_as_flown() {
            let lost_s = |end: &TimedPoint| (end.depart_s - end.arrive_s) / 2.0;
            time_s += lost_s(from) + lost_s(to);
            shortfall_mps = firmware::of(model).behaviour().speed_shortfall_mps;
        }
        let speed_mps = match self.payload.profile().needs_steady_speed {
            true => {
                let mean_mps = distance_m(from.at, to.at) / time_s;
                mean_mps - shortfall_mps.min(MOST_SHORTFALL_SHARE * mean_mps)
            }
            false => model.vehicle.speed_mps,
        };
        Some(self.payload.flow_share(rate_l_ha, speed_mps))
    }
}

pub fn to_thousandths(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
