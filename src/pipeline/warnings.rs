//! Finds what the pilot should know about a plan before take-off.

use std::collections::BTreeMap;

use geo::{Area, BooleanOps, BoundingRect, InteriorPoint, Intersects, Polygon};

use super::Order;
use super::airspaces::Airspaces;
use super::as_flown::as_flown;
use super::fleet::PlacedUav;
use crate::Settings;
use crate::firmware;
use crate::firmware::fence::{MOST_FENCE_POINTS, point_count};
use crate::geometry::Frame;
use crate::payload::NOTABLE_M2;
use crate::plan::{Plan, UavPlan};
use crate::warning::{Warning, warning};

const MOST_NAMED_FIELDS: usize = 20;
/// With no `crew.range_m`: nobody sees a multirotor that is further off.
const OUT_OF_SIGHT_M: f64 = 1500.0;

/// The UAVs that are not lost, each with its part of the plan.
pub fn flying<'a>(
    plan: &'a Plan,
    fleet: &'a [PlacedUav],
) -> impl Iterator<Item = (&'a PlacedUav<'a>, &'a UavPlan)> {
    fleet.iter().zip(plan.uavs.iter().filter(|uav| !uav.lost))
}

pub fn about_flights(plan: &Plan, fleet: &[PlacedUav]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let least_m = plan.settings.airspace.separation_m - 0.1;
    if let Some(apart_m) = plan.closest_approach_m.filter(|&it| it < least_m) {
        warnings.push(warning!(
            AlreadyClose,
            "two UAVs are already only {apart_m:.1} m apart; the plan parts them"
        ));
    }
    warnings.extend(
        fleet
            .iter()
            .find_map(|uav| speed_limit(uav, &plan.settings)),
    );
    warnings.extend(flying(plan, fleet).filter_map(|(placed, uav)| battery(placed, uav)));
    warnings.extend(out_of_sight(plan));
    warnings.extend(as_flown(plan, fleet));
    warnings
}

/// Names the fields that have missed ground, the worst first.
pub fn fields_left_out(plan: &Plan) -> Option<Warning> {
    let frame = Frame::new(plan.origin);
    let missed = plan.unreachable.iter().map(|part| part.to_local(frame));
    let missed: Vec<_> = missed
        .filter_map(|part| Some((part.bounding_rect()?, part)))
        .collect();
    let mut areas_m2 = BTreeMap::<&str, (f64, f64)>::new();
    let named = plan.field.plots.iter().filter(|plot| !plot.name.is_empty());
    for plot in named.filter(|_| !missed.is_empty()) {
        let own: Polygon = plot.to_local(frame);
        let bounds = own.bounding_rect()?;
        let near = missed.iter().filter(|part| part.0.intersects(&bounds));
        let (missed_m2, whole_m2) = areas_m2.entry(&plot.name).or_default();
        *missed_m2 += near
            .map(|part| part.1.intersection(&own).unsigned_area())
            .sum::<f64>();
        *whole_m2 += own.unsigned_area();
    }
    let mut fields: Vec<_> = (areas_m2.into_iter())
        .filter(|(_, (missed_m2, _))| *missed_m2 >= NOTABLE_M2)
        .map(|(name, (missed_m2, whole_m2))| (name, missed_m2 / whole_m2))
        .collect();
    fields.sort_by_key(|(_, share)| -(share * 100.0).round() as i64);
    let part = |(name, share): &(&str, f64)| match share * 100.0 {
        ..1.0 => format!("under 1 % of {name:?}"),
        percent @ ..99.5 => format!("{percent:.0} % of {name:?}"),
        _ => format!("all of {name:?}"),
    };
    let mut parts: Vec<_> = fields.iter().take(MOST_NAMED_FIELDS).map(part).collect();
    if let more @ 1.. = fields.len() - parts.len() {
        parts.push(format!(
            "and ground in {more} more fields, which the map shows"
        ));
    }
    (!parts.is_empty()).then(|| warning!(FieldsLeftOut, "not surveyed: {}", parts.join(", ")))
}

/// The speed that the UAV would fly at with no payload and no wind, less a rounding error.
pub fn unladen_mps(uav: &PlacedUav, settings: &Settings) -> f64 {
    let vehicle = settings.vehicle_of(&uav.start.id).as_flown();
    (vehicle.speed_mps - 1e-6).min(vehicle.tuning().max_speed_mps)
}

fn speed_limit(uav: &PlacedUav, settings: &Settings) -> Option<Warning> {
    let id = &uav.start.id;
    let vehicle = settings.vehicle_of(id).as_flown();
    let limit_mps = vehicle.tuning().max_speed_mps;
    let is_limited =
        limit_mps < vehicle.speed_mps - 1e-6 && limit_mps <= uav.model.vehicle.speed_mps;
    is_limited.then(|| {
        warning!(AutopilotLimitsSpeed, "the autopilot of {id} limits its speed to {limit_mps:.1} m/s: if its own limit is higher, set vehicle.max_speed_mps").of_uav(id)
    })
}

pub fn fence(plan: &Plan, fleet: &[PlacedUav]) -> Option<Warning> {
    let points = point_count(&plan.fence());
    let is_needed = flying(plan, fleet).any(|(placed, uav)| {
        !uav.sorties.is_empty() && firmware::of(&placed.model).behaviour().holds_fence
    });
    (is_needed && points > MOST_FENCE_POINTS).then(|| {
        warning!(FenceTooLarge, "the fence has {points} points and cannot be simplified to the {MOST_FENCE_POINTS} that an autopilot holds: draw fewer or plainer zones, raise airspace.clearance_m, or fly without it")
    })
}

/// About the furthest that any UAV flies from its home.
fn out_of_sight(plan: &Plan) -> Option<Warning> {
    let places = plan.uavs.iter().flat_map(|uav| {
        let frame = Frame::new(uav.home);
        let waypoints = uav.sorties.iter().flat_map(|sortie| &sortie.waypoints);
        waypoints.map(move |at| (frame.distance_m(at.position()), at.position(), &uav.id))
    });
    let (distance_m, place, id) = places.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (limit_m, beyond) = match plan.settings.crew.range_m {
        Some(range_m) => (range_m, "beyond crew.range_m"),
        None => (OUT_OF_SIGHT_M, "out of its pilot's sight"),
    };
    let advice = match plan.field.sites.is_empty() && !plan.settings.crew.stops_at_edges {
        true => ": with sites and crew.range_m, the crew moves to stay near",
        false => "",
    };
    (distance_m > limit_m).then(|| {
        warning!(
            OutOfSight,
            "{id} flies {distance_m:.0} m from its pad, {beyond}{advice}"
        )
        .of_uav(id)
        .at(place)
    })
}

fn battery(placed: &PlacedUav, uav: &UavPlan) -> Option<Warning> {
    let first = uav.sorties.first()?;
    let short_s = first.whole_drain_s(&placed.model) - placed.model.usable_s(uav.battery);
    let id = &uav.id;
    // The plan's times are rounded, and with them what slopes and wind drain.
    let rounding_s = if uav.home_elevation_m.is_some()
        || placed.model.is_in_wind()
        || placed.model.load_drain_per_m > 0.0
    {
        0.5
    } else {
        0.002
    };
    (short_s > rounding_s).then(|| match first.starts_airborne() {
        true => warning!(
            UsesReserve,
            "{id} uses {short_s:.0} s of its reserve to keep clear of the others and get home"
        )
        .of_uav(id),
        false => warning!(
            NeedsFreshBattery,
            "{id} needs a fresh battery before it takes off"
        )
        .of_uav(id)
        .at(uav.home),
    })
}

/// About the tallest obstacle on the field that a higher survey could pass over.
pub fn below_obstacles(airspaces: &Airspaces, order: &Order) -> Option<Warning> {
    let work = order.settings.work_profile();
    let site = airspaces.site;
    let in_the_way = airspaces
        .hazards
        .reaching(work.altitude_m)
        .filter(|hazard| {
            work.low_flight.is_none()
                && hazard.safe_height_m <= order.settings.airspace.ceiling_m
                && hazard.area.intersects(&site.ground)
        });
    let tallest = in_the_way.max_by(|a, b| a.safe_height_m.total_cmp(&b.safe_height_m))?;
    let warning = warning!(
        BelowObstacle,
        "the survey goes round {}: it would pass over at an altitude of {:.0} m",
        tallest.label,
        tallest.safe_height_m.ceil()
    );
    Some(
        warning.at(tallest
            .area
            .interior_point()
            .map(|at| site.frame.to_wgs84(at.0))),
    )
}
