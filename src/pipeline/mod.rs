//! From an order to a plan: the stages that every planner and every replan share.

mod airspaces;
mod candidates;
mod fleet;
mod home_plot;
mod homes;
mod measure;
mod order;
mod pattern;
mod separation;
mod warnings;

use geo::Area;

pub use self::order::{Order, UavStart};

use self::airspaces::Airspaces;
use self::candidates::Candidates;
use self::fleet::PlacedUav;
use self::homes::homes;
use self::pattern::{Pattern, open_m2, with_margin};
use self::separation::Separation;
use crate::autopilot::dji::dji_route;
use crate::autopilot::items::mission_items;
use crate::config::check_not_twin;
use crate::deconflict::closest_approach_m;
use crate::error::refuse;
use crate::geometry::{Frame, LatLon, Leg, Plot, Site};
use crate::limits::MAX_UAVS;
use crate::model::FlightModel;
use crate::plan::{PLAN_FORMAT, Pass, Plan, Sortie, UavPlan, Views, Waypoint};
use crate::trajectory::{TimedPoint, makespan_s};
use crate::{Result, Settings, routing};

pub fn make_plan(order: &Order) -> Result<Plan> {
    check(order)?;
    let (settings, frame) = (&order.settings, Frame::new(order.origin));
    let imaging = settings.imaging();
    let site = Site::new(&order.field, frame)?;
    routing::check_size(&site.ground, imaging.payload.cell)?;
    let flying = order.fleet.iter().filter(|uav| !uav.lost);
    let corner_cut_m = flying
        .map(|uav| settings.model_of(&uav.id).corner_cut_m())
        .fold(0.0, f64::max);
    let airspaces = Airspaces::over(&site, settings, corner_cut_m)?;
    let homes = homes(&order.fleet, &airspaces, settings)?;
    let mut warnings = Vec::new();
    let flying = order.fleet.iter().zip(&homes).filter(|(uav, _)| !uav.lost);
    let fleet = flying
        .map(|(uav, &home)| PlacedUav::new(uav, home, &airspaces, settings, &mut warnings))
        .collect::<Result<Vec<_>>>()?;

    let pattern = Pattern::new(settings, &site.ground, frame);
    let open = pattern.open(&site.ground, &order.explored);
    // The margin is flown, but the plan's figures are of the field alone.
    let grown = (settings.margin_m > 0.0).then(|| with_margin(&airspaces, settings.margin_m));
    (grown.iter()).try_for_each(|ground| routing::check_size(ground, imaging.payload.cell))?;
    let grown = grown.map(|ground| pattern.open(&ground, &order.explored));
    let separation = Separation::of(order, frame);
    let timelines = Candidates {
        order,
        separation: &separation,
        airspaces: &airspaces,
        fleet: &fleet,
        pattern: &pattern,
    }
    .best(grown.as_ref().unwrap_or(&open))?;
    if timelines.iter().all(Vec::is_empty) && order.explored.is_empty() {
        refuse!(
            Infeasible,
            "no UAV can reach any of the field: check the homes, vehicle.endurance_s, vehicle.max_mission_items and the airspace"
        );
    }

    let legs = timelines
        .iter()
        .flatten()
        .flat_map(|timeline| timeline.windows(2))
        .filter(|pair| pair[0].survey);
    let legs: Vec<Leg> = legs.map(|pair| Leg::new(pair[0].at, pair[1].at)).collect();
    let missed = pattern.missed(&open, &legs, imaging.payload.cell);
    let (ground_m2, missed_m2) = (site.ground.unsigned_area(), missed.unsigned_area());
    let mut flown = timelines.iter();
    let uavs = order.fleet.iter().zip(homes).map(|(uav, home)| {
        let sorties = if uav.lost { None } else { flown.next() };
        uav_plan(
            uav,
            home,
            sorties.map_or(&[], Vec::as_slice),
            settings,
            &pattern,
            frame,
        )
    });
    let mut plan = Plan {
        format: PLAN_FORMAT,
        revision: order.revision,
        field_area_m2: site.field_area_m2,
        no_fly_area_m2: (site.field_area_m2 - ground_m2).max(0.0),
        unreachable_area_m2: missed_m2,
        coverage: 1.0 - missed_m2 / ground_m2,
        nine_view_share: None,
        explored_share: (1.0 - open_m2(&open) / ground_m2).max(0.0),
        start_s: to_the_millisecond(order.start_s),
        makespan_s: to_the_millisecond(makespan_s(&timelines).max(order.start_s)),
        altitude_m: imaging.altitude_m,
        gsd_cm: imaging.gsd_cm,
        lane_spacing_m: imaging.payload.cell.width_m,
        photo_spacing_m: imaging.payload.cell.length_m,
        closest_approach_m: closest_approach_m(&timelines, settings.airspace.vertical_separation_m),
        timing_margin_s: separation.timing_margin_s(&timelines),
        warnings: site.warnings.clone(),
        origin: order.origin,
        uavs: uavs.collect::<Result<_>>()?,
        unreachable: missed
            .iter()
            .map(|part| Plot::from_local(part, frame))
            .collect(),
        explored: order.explored.clone(),
        field: order.field.clone(),
        settings: settings.clone(),
    };
    let views = Views::of(&plan, &site.ground);
    plan.nine_view_share = Some(views.well_seen_share);
    warnings.extend(warnings::about(&plan, &fleet));
    warnings.extend(separation.warnings(&timelines, plan.timing_margin_s));
    warnings.extend(warnings::tilt(&plan, &views));
    plan.warnings
        .extend(warnings.iter().map(ToString::to_string));
    Ok(plan)
}

fn check(order: &Order) -> Result<()> {
    if order.fleet.len() > MAX_UAVS {
        refuse!(
            TooLarge,
            "the fleet has {} UAVs; the limit is {MAX_UAVS}",
            order.fleet.len()
        );
    }
    for (index, uav) in order.fleet.iter().enumerate() {
        check_not_twin(&uav.id, order.fleet[..index].iter().map(|other| &other.id))?;
    }
    if order.fleet.iter().all(|uav| uav.lost) {
        refuse!(Fleet, "no UAV is left to fly");
    }
    order.settings.check_places()
}

fn uav_plan(
    uav: &UavStart,
    home: LatLon,
    sorties: &[Vec<TimedPoint>],
    settings: &Settings,
    pattern: &Pattern,
    frame: Frame,
) -> Result<UavPlan> {
    let model = settings.model_of(&uav.id);
    let FlightModel {
        vehicle, tuning, ..
    } = model;
    let sortie = |timeline: &Vec<TimedPoint>| Sortie {
        waypoints: (timeline.iter().enumerate())
            .map(|(index, timed)| {
                let next = timeline.get(index + 1).filter(|_| timed.survey);
                let pass = next.map(|next| pattern.pass_of(&Leg::new(timed.at, next.at)));
                waypoint(timed, pass.unwrap_or_default(), frame)
            })
            .collect(),
    };
    let mut plan = UavPlan {
        id: uav.id.clone(),
        home,
        speed_mps: vehicle.speed_mps,
        autopilot: vehicle.autopilot,
        acceptance_radius_m: tuning.acceptance_radius_m,
        gimbal_pitch_deg: settings.camera.gimbal_pitch_deg,
        battery: uav.battery,
        ready_s: uav.ready_s,
        lost: uav.lost,
        sorties: Vec::new(),
    };
    for mut sortie in sorties.iter().map(sortie) {
        let excess = |sortie: &Sortie| {
            let count = match vehicle.dji() {
                Some(_) => dji_route(sortie, &model, 0.0).len(),
                None => mission_items(sortie, &plan, 0.0).len(),
            };
            count.saturating_sub(vehicle.item_limit())
        };
        // Turning to a lane can take an item, which the planners do not count.
        while let dropped @ 1.. = excess(&sortie) {
            let mut facing = sortie
                .waypoints
                .iter_mut()
                .rev()
                .filter(|waypoint| waypoint.faces_leg)
                .peekable();
            if facing.peek().is_none() {
                // The planners only bound the count, and cannot shorten an airborne UAV's way home.
                refuse!(
                    Infeasible,
                    "{} needs {} mission items to get home; max_mission_items is {}",
                    uav.id,
                    vehicle.item_limit() + dropped,
                    vehicle.item_limit()
                );
            }
            facing
                .take(dropped)
                .for_each(|waypoint| waypoint.faces_leg = false);
        }
        plan.sorties.push(sortie);
    }
    Ok(plan)
}

fn waypoint(timed: &TimedPoint, pass: Pass, frame: Frame) -> Waypoint {
    let position = frame.to_wgs84(timed.at);
    let [arrive_s, depart_s, wait_s] =
        [timed.arrive_s, timed.depart_s, timed.wait_s].map(to_the_millisecond);
    Waypoint {
        lat: position.lat,
        lon: position.lon,
        alt_m: timed.alt_m,
        arrive_s,
        depart_s,
        wait_s,
        survey: timed.survey,
        trigger_m: timed.shutter.trigger_m,
        hold_s: timed.shutter.hold_s,
        skips_photo: timed.shutter.skips_photo,
        faces_leg: timed.shutter.faces_leg,
        pass,
    }
}

fn to_the_millisecond(time_s: f64) -> f64 {
    (time_s * 1000.0).round() / 1000.0
}
