//! From an order to a plan: the stages that every planner and every replan share.

mod airspaces;
mod candidates;
mod fleet;
mod home_plot;
mod homes;
mod measure;
mod order;
mod paths;
mod pattern;
mod separation;
mod spraying;
mod terrain;
mod warnings;
mod waypoints;

use geo::{Area, BoundingRect};

pub use self::order::{Order, UavStart};

use self::airspaces::Airspaces;
use self::candidates::Candidates;
use self::fleet::PlacedUav;
use self::homes::homes;
use self::pattern::{Pattern, open_m2, with_margin};
use self::separation::Separation;
use self::spraying::SprayJob;
use self::waypoints::{PlanWriter, to_thousandths};
use crate::Result;
use crate::config::check_not_twin;
use crate::deconflict::closest_approach_m;
use crate::error::refuse;
use crate::geometry::{Frame, Leg, Plot, Site};
use crate::limits::MAX_UAVS;
use crate::plan::{Dosing, PLAN_FORMAT, Plan, Views};
use crate::routing::{self, Hills};
use crate::trajectory::{Timelines, makespan_s};

pub fn make_plan(given: &Order) -> Result<Plan> {
    let order = &Order {
        settings: given.settings.for_field(&given.field),
        ..given.clone()
    };
    check(order)?;
    let (settings, frame) = (&order.settings, Frame::new(order.origin));
    let (cell, sprayer) = (settings.payload().cell, settings.sprayer());
    let site = Site::new(&order.field, frame)?;
    routing::check_size(&site.ground, cell)?;
    let flying = order.fleet.iter().filter(|uav| !uav.lost);
    let corner_cut_m = flying
        .map(|uav| settings.model_of(&uav.id).corner_cut_m())
        .fold(0.0, f64::max);
    let airspaces = Airspaces::over(&site, settings, corner_cut_m)?;
    let homes = homes(&order.fleet, &airspaces, settings)?;
    let ground = terrain::ground(order, frame)?;
    let mut warnings = Vec::new();
    let flying = order.fleet.iter().zip(&homes).filter(|(uav, _)| !uav.lost);
    let fleet = flying
        .map(|(uav, &home)| {
            PlacedUav::new(
                uav,
                home,
                ground.as_ref(),
                &airspaces,
                settings,
                &mut warnings,
            )
        })
        .collect::<Result<Vec<_>>>()?;

    let target = sprayer
        .map(|sprayer| spraying::target(&site, &sprayer))
        .transpose()?;
    let wanted = target.as_ref().unwrap_or(&site.ground);
    let pattern = Pattern::new(settings, &site.ground, frame);
    let open = pattern.open(wanted, &order.explored);
    // The margin is flown, but the plan's figures are of the field alone.
    let grown = (settings.margin_m > 0.0).then(|| with_margin(&airspaces, settings.margin_m));
    (grown.iter()).try_for_each(|ground| routing::check_size(ground, cell))?;
    let bounds = grown.as_ref().unwrap_or(&site.ground).bounding_rect();
    let grown = grown.map(|ground| pattern.open(&ground, &order.explored));
    let separation = Separation::of(order, frame, ground.as_ref());
    let band = ground
        .clone()
        .map(|ground| terrain::band(ground, order, separation.air.as_ref()));
    let hills =
        (band.as_ref().zip(bounds)).map(|(band, bounds)| Hills::over(bounds, cell.width_m, band));
    let spray = sprayer
        .map(|it| {
            SprayJob::new(
                order,
                &it,
                (wanted, &open[0]),
                &airspaces,
                &fleet,
                hills.as_ref(),
            )
        })
        .transpose()?;
    let timelines = Candidates {
        order,
        separation: &separation,
        airspaces: &airspaces,
        fleet: &fleet,
        pattern: &pattern,
        hills: hills.as_ref(),
        spray: spray.as_ref(),
    }
    .best(grown.as_ref().unwrap_or(&open))?;
    if timelines.iter().all(Vec::is_empty) && order.explored.is_empty() {
        refuse!(
            Infeasible,
            "no UAV can reach any of the field: check the homes, vehicle.endurance_s, vehicle.max_mission_items and the airspace"
        );
    }

    let mut legs = legs_of_work(&timelines);
    legs.extend(spray.iter().flat_map(|spray| &spray.lanes.skipped));
    let mut missed = pattern.missed(&open, &legs, cell);
    missed
        .0
        .retain(|part| spray.as_ref().is_none_or(|spray| spray.wants_any_of(part)));
    let (wanted_m2, missed_m2) = (wanted.unsigned_area(), missed.unsigned_area());
    let (writer, mut flown) = (
        PlanWriter {
            settings,
            pattern: &pattern,
            frame,
        },
        timelines.iter(),
    );
    let uavs = order.fleet.iter().zip(homes).map(|(uav, home)| {
        let sorties = if uav.lost { None } else { flown.next() };
        let elevation_m = ground
            .as_ref()
            .and_then(|it| it.height_m(frame.to_local(home)));
        writer.uav_plan(uav, (home, elevation_m), sorties.map_or(&[], Vec::as_slice))
    });
    let mut plan = Plan {
        format: PLAN_FORMAT,
        revision: order.revision,
        field_area_m2: site.field_area_m2,
        no_fly_area_m2: (site.field_area_m2 - site.ground.unsigned_area()).max(0.0),
        unreachable_area_m2: missed_m2,
        coverage: 1.0 - missed_m2 / wanted_m2,
        nine_view_share: None,
        dosing: None,
        explored_share: (1.0 - open_m2(&open) / wanted_m2).max(0.0),
        start_s: to_thousandths(order.start_s),
        makespan_s: to_thousandths(makespan_s(&timelines).max(order.start_s)),
        altitude_m: settings.work_altitude_m(),
        gsd_cm: sprayer.map_or_else(|| settings.imaging().gsd_cm, |_| 0.0),
        lane_spacing_m: cell.width_m,
        photo_spacing_m: cell.length_m,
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
        settings: given.settings.clone(),
    };
    plan.dosing = spray
        .as_ref()
        .map(|spray| Dosing::of(&plan, wanted, &spray.rates));
    let views = spray.is_none().then(|| Views::of(&plan, &site.ground));
    plan.nine_view_share = views.as_ref().map(|views| views.well_seen_share);
    warnings.extend(warnings::about(&plan, settings, &fleet));
    warnings.extend(separation.warnings(&timelines, plan.timing_margin_s));
    warnings.extend(views.and_then(|views| warnings::tilt(&plan, &views)));
    warnings.extend(
        ground
            .iter()
            .flat_map(|ground| terrain::warnings(&plan, ground)),
    );
    plan.warnings
        .extend(warnings.iter().map(ToString::to_string));
    Ok(plan)
}

fn legs_of_work(timelines: &Timelines) -> Vec<Leg> {
    let mut legs = Vec::new();
    for timeline in timelines.iter().flatten() {
        let ends: Vec<_> = timeline.iter().filter(|timed| !timed.mid_leg).collect();
        let work = ends.array_windows().filter(|[from, _]| from.survey);
        legs.extend(work.map(|[from, to]| Leg::new(from.at, to.at)));
    }
    legs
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
    let (settings, field) = (&order.settings, &order.field);
    let files = [
        ("dem_file", &settings.dem_file, field.terrain.is_some()),
        (
            "prescription_file",
            &settings.prescription_file,
            field.prescription.is_some(),
        ),
    ];
    if let Some((key, ..)) = files
        .iter()
        .find(|(_, file, is_read)| !file.is_empty() && !is_read)
    {
        refuse!(
            Settings,
            "{key} is set, but the field was not read with it: use Field::read or Field::add_files"
        );
    }
    let flying = || {
        order
            .fleet
            .iter()
            .filter(|uav| !uav.lost)
            .map(|uav| &uav.id)
    };
    settings.check_spraying(flying())?;
    for id in flying().filter(|_| settings.wind.speed_mps > 0.0) {
        let strongest_mps = settings.model_of(id).strongest_wind_mps();
        if settings.wind.speed_mps > strongest_mps {
            refuse!(
                Infeasible,
                "{id} cannot fly against a wind of {} m/s, only of {strongest_mps} m/s: if it is faster through the air, set vehicle.max_airspeed_mps",
                settings.wind.speed_mps
            );
        }
    }
    settings.check_places()
}
