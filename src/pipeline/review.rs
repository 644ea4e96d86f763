//! What is measured on a finished plan, and its warnings.

use geo::Area;

use super::deployment::Deployment;
use super::pattern::open_m2;
use super::work::Work;
use super::{Order, separation, terrain, warnings};
use crate::geometry::{Leg, Plot};
use crate::payload::{Layout, Outcome};
use crate::plan::Plan;
use crate::separation::Traffic;
use crate::trajectory::Timelines;
use crate::warning::warning;

/// What the plan's legs of work do to the ground.
pub fn review_ground(
    plan: &mut Plan,
    legs: Vec<Leg>,
    order: &Order,
    deployment: &Deployment,
    work: &Work,
    layout: Option<&Layout>,
) {
    let site = deployment.airspaces.site;
    let missed = work.missed(legs, layout);
    let target_m2 = work.target.unsigned_area();
    plan.unreachable = (missed.iter())
        .map(|part| Plot::from_local(part, site.frame))
        .collect();
    plan.unreachable_area_m2 = missed.unsigned_area();
    plan.coverage = 1.0 - plan.unreachable_area_m2 / target_m2;
    plan.explored_share = (1.0 - open_m2(&work.open) / target_m2).max(0.0);
    let review = order.settings.payload().review(&Outcome {
        field: &order.field,
        site,
        surroundings: deployment.surroundings(),
        target: &work.target,
        missed: &missed,
        sorties: plan.sorties().collect(),
        explored: &order.explored,
        run_in_m: deployment.most(|uav| uav.model.run_in_m),
        work_mps: deployment.most(|uav| uav.model.vehicle.speed_mps),
        unladen_mps: deployment.most(|uav| warnings::unladen_mps(uav, &order.settings)),
    });
    plan.gsd_cm = review.gsd_cm.unwrap_or_default();
    plan.nine_view_share = review.nine_view_share;
    plan.dosing = review.dosing;
    plan.missed_spots = review.missed_spots;

    let repairs = site.warnings.iter();
    let mut found = Vec::from_iter(repairs.map(|text| warning!(FieldRepaired, "{text}")));
    found.extend(warnings::below_obstacles(&deployment.airspaces, order));
    if let Some(missed) = review.missed {
        found.push(missed);
        found.extend(warnings::fields_left_out(plan));
    }
    found.extend(review.warnings);
    found.extend(warnings::fence(plan, &deployment.fleet));
    found.extend(plan.unfenced_warning());
    found.into_iter().for_each(|warning| plan.warn(warning));
}

/// What the pilot should know of the flights from one launch site.
pub fn review_flights(
    plan: &mut Plan,
    timelines: &Timelines,
    deployment: &Deployment,
    traffic: Option<&Traffic>,
) {
    let mut found = deployment.warnings.clone();
    found.extend(warnings::about_flights(plan, &deployment.fleet));
    if let Some(traffic) = traffic {
        found.extend(separation::warnings(
            traffic,
            timelines,
            plan.timing_margin_s,
        ));
    }
    if let Some(ground) = &deployment.ground {
        found.extend(terrain::warnings(plan, ground, &deployment.fleet));
    }
    found.extend(plan.return_warnings(&deployment.airspaces.site.obstacles));
    found.into_iter().for_each(|warning| plan.warn(warning));
}
