//! Finds what the pilot should know about a plan before take-off.

use std::collections::BTreeMap;

use geo::{Area, BooleanOps, BoundingRect, Euclidean, Intersects, Length, Polygon};

use super::as_flown::as_flown;
use super::fleet::PlacedUav;
use crate::Settings;
use crate::firmware::fence::{MOST_FENCE_POINTS, plan_fence, point_count};
use crate::geometry::{Frame, Point};
use crate::plan::{Plan, UavPlan, Views, Warning};
use crate::vehicle::Autopilot;

/// Less of a field than this is a sliver of its neighbour's.
const NOTABLE_M2: f64 = 1.0;

/// Square ends leave up to this share of a small field dry.
const SAW_EDGE: f64 = 0.05;
/// Labels allow about 3 m above the crop, and few crops are taller than the rest of this.
const HIGHEST_SPRAY_M: f64 = 10.0;
/// Of a pump's top flow.
const THINNEST_FLOW: f64 = 0.05;

/// `fleet` is the plan's UAVs that are not lost, in order.
pub fn about(plan: &Plan, settings: &Settings, fleet: &[PlacedUav]) -> Vec<Warning> {
    let flying: Vec<_> = fleet
        .iter()
        .zip(plan.uavs.iter().filter(|uav| !uav.lost))
        .collect();
    let area_m2 = plan.unreachable_area_m2;
    let unreachable = match plan.is_spraying() {
        true => leaves_more_than_edges_dry(plan).then_some(Warning::Unsprayed { area_m2 }),
        false => (area_m2 > 0.0).then_some(Warning::Unreachable {
            area_m2,
            has_geofence: !plan.field.geofence.is_empty(),
        }),
    };
    let left_out = unreachable.as_ref().and_then(|_| fields_left_out(plan));
    let close = (plan.closest_approach_m)
        .filter(|&apart_m| apart_m < plan.settings.airspace.separation_m - 0.1)
        .map(|apart_m| Warning::AlreadyClose { apart_m });
    let batteries = flying
        .iter()
        .filter_map(|(placed, uav)| battery(placed, uav));
    (unreachable.into_iter().chain(left_out).chain(close))
        .chain(speed_limits(settings, fleet))
        .chain(spraying(plan, fleet))
        .chain(batteries)
        .chain(fence(plan))
        .chain(as_flown(plan, &flying))
        .collect()
}

/// A saw edge is narrower than a swath. Any wider ground counts, however small a part of the job it is.
fn leaves_more_than_edges_dry(plan: &Plan) -> bool {
    let frame = Frame::new(plan.origin);
    let is_wide = |part: Polygon| {
        let rings = std::iter::once(part.exterior()).chain(part.interiors());
        let outline_m: f64 = rings.map(|ring| Euclidean.length(ring)).sum();
        2.0 * part.unsigned_area() / outline_m > plan.lane_spacing_m
    };
    plan.coverage < 1.0 - SAW_EDGE
        || (plan.unreachable.iter()).any(|part| is_wide(part.to_local(frame)))
}

/// The worst first.
fn fields_left_out(plan: &Plan) -> Option<Warning> {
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
        .map(|(name, (missed_m2, whole_m2))| (name.to_owned(), missed_m2 / whole_m2))
        .collect();
    fields.sort_by_key(|(_, share)| -(share * 100.0).round() as i64);
    (!fields.is_empty()).then_some(Warning::FieldsLeftOut(fields))
}

/// The cells lie under the UAV, which a camera that is tilted far enough does not see.
pub fn tilt(plan: &Plan, views: &Views) -> Option<Warning> {
    let near_m = plan.settings.imaging().footprint.near_m();
    let ground_m2 = plan.field_area_m2 - plan.no_fly_area_m2;
    let area_m2 = views.unseen_share * ground_m2 - plan.unreachable_area_m2;
    let is_tilted =
        (plan.settings.camera.gimbal_pitch_deg).is_some_and(|pitch_deg| pitch_deg > -90.0);
    (is_tilted && area_m2 >= NOTABLE_M2).then(|| Warning::TiltMissesGround {
        area_m2,
        margin_m: (near_m + plan.photo_spacing_m / 2.0).ceil().max(1.0),
    })
}

fn spraying(plan: &Plan, fleet: &[PlacedUav]) -> Vec<Warning> {
    let Some(dosing) = plan.dosing else {
        return Vec::new();
    };
    let altitude_m = plan.altitude_m;
    let length_m = fleet
        .iter()
        .map(|uav| uav.model.run_in_m)
        .fold(0.0, f64::max);
    let waypoints = plan
        .uavs
        .iter()
        .flat_map(|uav| &uav.sorties)
        .flat_map(|sortie| &sortie.waypoints);
    let share = waypoints
        .filter(|at| at.survey)
        .map(|at| at.flow_share)
        .fold(1.0, f64::min);
    let notable = |area_m2: f64| Some(area_m2).filter(|&it| it >= NOTABLE_M2);
    let warnings = [
        (length_m > 0.0 && runs_leave_field(plan)).then_some(Warning::RunInsLeaveField {
            length_m,
            altitude_m,
        }),
        notable(dosing.unsure_m2).map(|area_m2| Warning::MaybeUnsprayed { area_m2 }),
        notable(dosing.unwanted_m2).map(|area_m2| Warning::SpraysUnwanted { area_m2 }),
        (altitude_m > HIGHEST_SPRAY_M).then_some(Warning::SpraysHigh { altitude_m }),
        (share < THINNEST_FLOW).then_some(Warning::ThinFlow { share }),
    ];
    warnings.into_iter().flatten().collect()
}

/// By the middle and the end of each leg that follows a strip.
fn runs_leave_field(plan: &Plan) -> bool {
    let frame = Frame::new(plan.origin);
    let plots: Vec<Polygon> = plan
        .field
        .plots
        .iter()
        .map(|plot| plot.to_local(frame))
        .collect();
    let sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
    let mut triples = sorties.flat_map(|sortie| sortie.waypoints.array_windows());
    triples.any(|[strip, from, to]| {
        let run = frame.leg(from.position(), to.position());
        let is_outside = |at: &Point| !plots.iter().any(|plot| plot.intersects(at));
        strip.survey && !from.survey && [(run.from + run.to) / 2.0, run.to].iter().any(is_outside)
    })
}

fn speed_limits(settings: &Settings, fleet: &[PlacedUav]) -> impl Iterator<Item = Warning> + use<> {
    let payload_mps = match settings.is_spraying() {
        true => fleet
            .iter()
            .map(|uav| uav.model.vehicle.speed_mps)
            .fold(0.0, f64::max),
        false => settings.payload().max_speed_mps,
    };
    // Each UAV with the speed that it was asked for, and its autopilot's limit.
    let speeds_mps = fleet.iter().map(|uav| {
        let vehicle = settings.vehicle_of(&uav.start.id).as_flown();
        (
            &uav.start.id,
            vehicle.speed_mps - 1e-6,
            vehicle.tuning().max_speed_mps,
        )
    });
    let by_payload = (speeds_mps.clone())
        .any(|(_, asked_mps, limit_mps)| payload_mps < asked_mps.min(limit_mps))
        .then_some(match settings.is_spraying() {
            true if payload_mps < settings.payload().max_speed_mps => Warning::WindLimitsSpraying {
                speed_mps: payload_mps,
            },
            true => Warning::PumpLimitsSpeed {
                speed_mps: payload_mps,
            },
            false => Warning::CameraLimitsSpeed {
                speed_mps: payload_mps,
            },
        });
    let by_autopilot = (speeds_mps.clone())
        .find(|&(_, asked_mps, limit_mps)| limit_mps < asked_mps.min(payload_mps))
        .map(|(id, _, speed_mps)| Warning::AutopilotLimitsSpeed {
            id: id.clone(),
            speed_mps,
        });
    by_payload.into_iter().chain(by_autopilot)
}

fn fence(plan: &Plan) -> Option<Warning> {
    let (points, most) = (point_count(&plan_fence(plan)), MOST_FENCE_POINTS);
    let is_flown =
        (plan.uavs.iter()).any(|uav| !uav.sorties.is_empty() && uav.autopilot != Autopilot::Dji);
    (is_flown && points > most).then_some(Warning::FenceTooLarge { points, most })
}

fn battery(placed: &PlacedUav, uav: &UavPlan) -> Option<Warning> {
    let first = uav.sorties.first()?;
    let short_s = first.whole_drain_s(&placed.model) - placed.model.usable_s(uav.battery);
    let id = uav.id.clone();
    // The plan's times are rounded, and with them what slopes and wind drain.
    let rounding_s = if uav.home_elevation_m.is_some() || placed.model.is_in_wind() {
        0.5
    } else {
        0.002
    };
    (short_s > rounding_s).then(|| match first.starts_airborne() {
        true => Warning::UsesReserve { id, short_s },
        false => Warning::NeedsFreshBattery { id },
    })
}
