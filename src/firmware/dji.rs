//! The encoder for DJI routes. The aircraft stops at each of its waypoints.

use super::{Ardupilot, Behaviour, Firmware, ItemSink, Mission, MissionItem, Yaw, bearing_deg};
use crate::geometry::{Frame, LatLon};
use crate::payload::Effector;
use crate::sortie::Waypoint;
use crate::vehicle::FlightModel;

/// DJI's SDKs refuse waypoints that are nearer together.
const CLOSEST_M: f64 = 0.5;

#[derive(Clone, Debug, PartialEq)]
pub struct DjiWaypoint {
    pub position: LatLon,
    pub alt_m: f64,
    /// On the leg that starts here.
    pub speed_mps: f64,
    /// On arrival, in order.
    pub actions: Vec<DjiAction>,
    /// The distance between photos on the leg that starts here, if it needs any between its ends.
    pub trigger_m: Option<f64>,
    /// On the mission clock.
    pub arrive_s: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DjiAction {
    Hover {
        time_s: f64,
    },
    /// Clockwise from north, from -180 to 180.
    Face {
        heading_deg: f64,
        /// Whether that is the short way round.
        is_clockwise: bool,
    },
    Photo,
}

pub struct Dji<'a>(pub &'a FlightModel);

impl Firmware for Dji<'_> {
    fn encode(&self, mission: &Mission, sink: &mut ItemSink) {
        // No DJI aircraft drives an output from a route, and the settings refuse such a job.
        if let Effector::Shutter { spacing_m, .. } = mission.effector {
            let waypoints = route(mission.waypoints, self.0, spacing_m);
            waypoints.into_iter().map(MissionItem::Dji).for_each(sink);
        }
    }

    fn behaviour(&self) -> Behaviour {
        Behaviour {
            // Unknown, and assumed to be like ArduPilot's.
            trigger_checks: Ardupilot.behaviour().trigger_checks,
            yaw: Yaw::AtWaypoint,
            stops_at_waypoints: true,
            holds_fence: false,
            speed_shortfall_mps: 0.0,
            least_steady_mps: 1.5,
            return_height_m: 0.0,
            return_parameter: "the return height",
        }
    }
}

/// The route in the air, which ends above home. The take-off and the landing are no waypoints.
pub fn route(
    waypoints: &[Waypoint],
    model: &FlightModel,
    photo_spacing_m: f64,
) -> Vec<DjiWaypoint> {
    let model = &model.as_flown();
    let mut route: Vec<DjiWaypoint> = Vec::new();
    for (index, [at, next]) in waypoints.array_windows().enumerate() {
        if !at.is_aloft() {
            continue;
        }
        let ends_work = index > 0 && waypoints[index - 1].survey;
        let length_m = Frame::new(at.position()).distance_m(next.position());
        let spacing_m = at.trigger_distance_m(photo_spacing_m);
        let has_trigger = at.survey && model.photo_stops.is_none() && length_m > spacing_m;
        let mut own = DjiWaypoint {
            position: at.position(),
            alt_m: at.alt_m,
            speed_mps: speed_mps(at, next, model),
            actions: actions(at, next, ends_work),
            trigger_m: has_trigger.then_some(spacing_m),
            arrive_s: at.arrive_s,
        };
        while let Some(last) = route.pop_if(|last| last.distance_m(&own) < CLOSEST_M) {
            own = last.merged(own);
        }
        route.push(own);
        if at.survey {
            route.extend(photo_stops(at, next, model));
        }
    }
    // A route needs two waypoints, even if it only lands.
    if let [only] = route.as_slice() {
        let step_m = if only.alt_m > 2.0 { -1.0 } else { 1.0 };
        route.push(DjiWaypoint {
            alt_m: only.alt_m + step_m,
            actions: Vec::new(),
            ..*only
        });
    }
    turn_the_short_way(&mut route);
    route
}

/// The aircraft arrives with its nose along its leg. Before the first leg its heading is unknown.
fn turn_the_short_way(route: &mut [DjiWaypoint]) {
    let mut nose_deg = None;
    let mut before = None;
    for at in route {
        let step = before.map(|from| Frame::new(from).to_local(at.position));
        if let Some(step) = step.filter(|step| step.x.hypot(step.y) >= CLOSEST_M) {
            nose_deg = Some(step.x.atan2(step.y).to_degrees());
        }
        for action in &mut at.actions {
            if let DjiAction::Face {
                heading_deg,
                is_clockwise,
            } = action
            {
                let turn_deg = *heading_deg - nose_deg.unwrap_or(*heading_deg);
                *is_clockwise = turn_deg.rem_euclid(360.0) <= 180.0;
                nose_deg = Some(*heading_deg);
            }
        }
        before = Some(at.position);
    }
}

/// A climb between layers, a slope and a leg in the wind keep to the pace that they were timed with.
fn speed_mps(at: &Waypoint, next: &Waypoint, model: &FlightModel) -> f64 {
    let rise_m = next.alt_m - at.alt_m;
    if at.position() == next.position() && rise_m != 0.0 && next.alt_m > 0.0 {
        rise_m.abs() / model.climb_s(rise_m)
    } else if let Some(ground_mps) = at.slowed_mps() {
        // Its speed is along the slope.
        let slope = rise_m
            / Frame::new(at.position())
                .distance_m(next.position())
                .max(CLOSEST_M);
        (ground_mps * slope.hypot(1.0)).min(model.vehicle.speed_mps)
    } else {
        model.vehicle.speed_mps
    }
}

fn actions(at: &Waypoint, next: &Waypoint, ends_work: bool) -> Vec<DjiAction> {
    let time_s = at.wait_s + at.hold_s;
    let hover = (time_s > 0.0).then_some(DjiAction::Hover { time_s });
    let face = (at.faces_leg && !ends_work).then(|| DjiAction::Face {
        heading_deg: (f64::from(bearing_deg(at, next)) + 180.0) % 360.0 - 180.0,
        is_clockwise: true,
    });
    let photo = (at.survey || ends_work).then_some(DjiAction::Photo);
    [hover, face, photo].into_iter().flatten().collect()
}

/// The waypoints between a survey leg's ends, for an aircraft that needs one for every photo.
fn photo_stops(from: &Waypoint, to: &Waypoint, model: &FlightModel) -> Vec<DjiWaypoint> {
    let Some(stops) = model.photo_stops.filter(|_| from.trigger_m > 0.0) else {
        return Vec::new();
    };
    let frame = Frame::new(from.position());
    let hops = (frame.distance_m(to.position()) / from.trigger_m - 0.01).ceil();
    // A damaged plan may ask for any number. One past the limit is enough to have it refused.
    let hops = hops.min(model.vehicle.item_limit().unwrap_or_default() as f64 + 1.0);
    let time_s = stops.wait_s(from.trigger_m, model);
    let hover = (time_s > 0.0).then_some(DjiAction::Hover { time_s });
    let step = frame.to_local(to.position());
    let stop = |hop: u32| {
        let share = f64::from(hop) / hops;
        DjiWaypoint {
            position: frame.to_wgs84(step * share),
            alt_m: from.alt_m + (to.alt_m - from.alt_m) * share,
            speed_mps: speed_mps(from, to, model),
            actions: hover.into_iter().chain([DjiAction::Photo]).collect(),
            trigger_m: None,
            arrive_s: from.depart_s + (to.arrive_s - from.depart_s) * share,
        }
    };
    (1..hops as u32).map(stop).collect()
}

impl DjiWaypoint {
    pub fn distance_m(&self, other: &Self) -> f64 {
        let level_m = Frame::new(self.position).distance_m(other.position);
        level_m.hypot(other.alt_m - self.alt_m)
    }

    /// Makes one waypoint of this and the next, with one photo at most, in the place of that photo.
    fn merged(mut self, mut next: Self) -> Self {
        if self.actions.contains(&DjiAction::Photo) {
            next.actions.retain(|action| *action != DjiAction::Photo);
        } else if next.actions.contains(&DjiAction::Photo) {
            (self.position, self.alt_m) = (next.position, next.alt_m);
        }
        self.actions.append(&mut next.actions);
        (self.speed_mps, self.trigger_m) = (next.speed_mps, next.trigger_m);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;

    #[test]
    fn waypoints_too_close_for_dji_become_one_that_keeps_the_photo_and_the_waits() {
        let frame = Frame::new(LatLon::new(52.0, 5.0));
        let waypoint = |(east_m, alt_m, wait_s, survey): (f64, f64, f64, bool)| {
            let LatLon { lat, lon } = frame.to_wgs84((east_m, 0.0).into());
            Waypoint {
                lat,
                lon,
                alt_m,
                wait_s,
                survey,
                ..Waypoint::default()
            }
        };
        let waypoints = [
            (0.0, 0.0, 0.0, false),
            (0.0, 40.0, 2.0, false),
            (0.6, 40.0, 3.0, false),
            (0.3, 40.0, 0.0, true),
            (100.0, 40.0, 0.0, false),
            (0.0, 40.0, 0.0, false),
            (0.0, 0.0, 0.0, false),
        ];
        let waypoints = waypoints.map(waypoint);
        let settings = Settings::default().with([("vehicle.dji_model", "mavic-3e")]);
        let route = route(&waypoints, &settings.unwrap().model_of("a"), 20.0);
        let [first, end, home] = route.as_slice() else {
            unreachable!("{route:?}");
        };
        let [two, three] = [2.0, 3.0].map(|time_s| DjiAction::Hover { time_s });
        assert_eq!(first.actions, [two, three, DjiAction::Photo]);
        assert_eq!(
            (first.position, first.trigger_m),
            (waypoints[3].position(), Some(20.0))
        );
        assert!(end.actions == [DjiAction::Photo] && home.actions.is_empty());
    }
}
