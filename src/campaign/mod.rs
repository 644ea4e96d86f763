//! A crew's day: which ground is worked from which launch site, and in what order.
//!
//! `parcels` cuts the job into small pieces, `places` lists where the crew may stop, and `choice` picks
//! the stops. The pipeline then plans each stop, and `timetable` joins them. `nights` splits a long job into days.

mod choice;
mod nights;
mod parcels;
mod places;
mod roads;
mod timetable;

use std::f64::consts::PI;

use rayon::prelude::*;

use self::choice::{Costs, choose};
use self::nights::split_into_days;
use self::parcels::{Parcel, parcels, share_of};
use self::places::{Place, places};
use self::roads::Access;
use self::timetable::joined;
use crate::error::refuse;
use crate::geometry::{Axes, Frame};
use crate::payload::Layout;
use crate::pipeline::{Order, Scope, UavStart, WholeJob, prepare};
use crate::plan::Plan;
use crate::{Result, Stage};

/// How many directions of the lanes are tried.
const DIRECTIONS: u32 = 4;

/// Plans one launch site's order.
pub type PlanStop = fn(&Order) -> Result<Plan>;

/// A stop of the day, and the order for it as if the crew were ready there at once.
struct Visit {
    access: Access,
    order: Order,
}

/// The plan for an order: from its homes, or from stops if the crew may move.
pub fn plan_job(order: &Order, plan_stop: PlanStop) -> Result<Plan> {
    let mut plan = match order.has_sites() {
        true => plan_stops(order, plan_stop)?,
        false => plan_stop(order)?,
    };
    split_into_days(&mut plan)?;
    Ok(plan)
}

fn plan_stops(given: &Order, plan_stop: PlanStop) -> Result<Plan> {
    let has_begun = given.is_set_up;
    let given = &Order {
        scope: Scope::Day,
        ..given.clone()
    };
    let (order, site) = &prepare(given)?;
    let job = WholeJob::new(order, site)?;
    let fleet = job.fleet();
    let (mut places, roads) = places(order, site, &job, fleet.len())?;
    let pads = fleet.iter().map(|uav| uav.home).collect();
    let homes = Place::of(pads, job.work_piece(fleet[0].home), &roads);
    let arrival = (homes.access, &roads);
    // The place where the crew stands comes first.
    places.splice(0..0, has_begun.then_some(homes));
    let costs = Costs::new(order, &fleet);
    let own = job.layout(None)?;
    order.control.enter(Stage::Searching)?;
    let others = other_layouts(own.as_ref(), order, &job);
    let options = [own]
        .into_iter()
        .chain(others.into_iter().map(Some))
        .collect::<Vec<_>>();
    let options = options.into_par_iter().map(|layout| {
        let parcels = parcels(&job, layout.as_ref(), &costs);
        (
            choose(
                &parcels,
                &places,
                arrival,
                has_begun,
                &costs,
                &order.control,
            ),
            parcels,
            layout,
        )
    });
    let best = options.min_by(|a, b| a.0.0.total_cmp(&b.0.0));
    order.control.check()?;
    let ((_, stops), parcels, layout) = best.unwrap_or_default();
    if stops.is_empty() {
        refuse!(
            Infeasible,
            "no ground is in range of any site: check the sites, crew.range_m and vehicle.endurance_s"
        );
    }
    let pads = stops.iter().flat_map(|stop| &places[stop.0].pads);
    let pads: Vec<_> = pads.map(|&at| site.frame.to_wgs84(at)).collect();
    let visit = |(index, (place, own)): (usize, &(usize, Vec<usize>))| {
        let own: Vec<&Parcel> = own.iter().map(|&it| &parcels[it]).collect();
        let place = &places[*place];
        let (scope, left) = share_of(&own, layout.as_ref());
        let is_here = has_begun && index == 0;
        let order = Order {
            fleet: if is_here {
                given.fleet.clone()
            } else {
                parked_at(place, given, site.frame)
            },
            scope,
            left,
            other_pads: pads.clone(),
            // Batteries are counted once the stop's time is known.
            batteries: None,
            ..given.clone()
        };
        Visit {
            access: place.access,
            order,
        }
    };
    let visits: Vec<Visit> = stops.iter().enumerate().map(visit).collect();
    let plans: Vec<Result<Plan>> = visits.par_iter().map(|it| plan_stop(&it.order)).collect();
    let plans: Vec<Plan> = plans.into_iter().collect::<Result<_>>()?;
    let mut plan = joined(given, arrival, visits.into_iter().zip(plans), plan_stop)?;
    order.control.enter(Stage::Reviewing)?;
    let of_flights = std::mem::take(&mut plan.typed_warnings);
    job.review(&mut plan, layout.as_ref());
    of_flights
        .into_iter()
        .for_each(|warning| plan.warn(warning));
    Ok(plan)
}

/// A first plan's lanes turned by even steps, as far as they work about as much of the ground.
fn other_layouts(own: Option<&Layout>, order: &Order, job: &WholeJob) -> Vec<Layout> {
    let is_free = order.left.is_none() && order.settings.sweep_angle_deg.is_none();
    let Some(own) = own.filter(|it| is_free && it.is_sweep) else {
        return Vec::new();
    };
    let turned = |step: u32| {
        let axes = Axes::new(own.heading_rad() + PI * f64::from(step) / f64::from(DIRECTIONS));
        job.layout(Some(axes))
            .ok()
            .flatten()
            .filter(|it| it.works_about_as_much_as(own))
    };
    (1..DIRECTIONS).filter_map(turned).collect()
}

/// The fleet on the pads of a place. Lost UAVs stay behind.
fn parked_at(place: &Place, order: &Order, frame: Frame) -> Vec<UavStart> {
    let mut pads = place.pads.iter().map(|&at| frame.to_wgs84(at));
    let parked = |uav: &UavStart| UavStart {
        lost: uav.lost,
        ..UavStart::parked(&uav.id, if uav.lost { uav.home } else { pads.next() })
    };
    order.fleet.iter().map(parked).collect()
}
