//! Planning and replanning for crews that have no telemetry link to the planner.

use super::flown::survey_legs;
use super::timeline::state_at;
use crate::autopilot::dji::dji_route;
use crate::autopilot::items::flown_items;
use crate::error::refuse;
use crate::geometry::{Field, Frame};
use crate::model::Corner;
use crate::pipeline::{Order, UavStart, make_plan};
use crate::plan::{Plan, Sortie, UavPlan};
use crate::{Result, Settings};

/// Plans a survey of the field.
///
/// The fleet is the one in the settings, or one UAV. A UAV with no home gets one at the field's edge.
/// The same input gives the same plan. Ground that cannot be surveyed is reported in the plan.
///
/// ```
/// use field_coverage::{Field, LatLon, Plot, Settings};
///
/// let corners = [(52.0, 5.0), (52.0, 5.004), (52.002, 5.004), (52.002, 5.0)];
/// let boundary = corners.map(|(lat, lon)| LatLon::new(lat, lon)).to_vec();
/// let field = Field::new(vec![Plot::new(boundary, Vec::new())]);
///
/// let plan = field_coverage::plan(&field, &Settings::default().with_fleet(2)?)?;
/// assert_eq!((plan.uavs.len(), plan.coverage), (2, 1.0));
/// # Ok::<(), field_coverage::Error>(())
/// ```
pub fn plan(field: &Field, settings: &Settings) -> Result<Plan> {
    let settings = settings.with_fleet(settings.uavs.len().max(1))?;

    let fleet = settings
        .uav_ids()
        .into_iter()
        .map(|id| UavStart::parked(id, settings.uavs[id].home.position()))
        .collect();
    let origin = settings
        .origin
        .position()
        .map_or_else(|| field.centre(), Ok)?;
    make_plan(&Order {
        field: field.clone(),
        settings,
        origin,
        revision: 1,
        start_s: 0.0,
        fleet,
        explored: Vec::new(),
        left: None,
    })
}

/// How far a plan has been flown.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// Everything was flown as timed, up to this many seconds on the mission clock.
    At(f64),
    /// What the ground stations show. A UAV that is not listed has not begun.
    Reached(Vec<Reached>),
}

/// The last mission item that a UAV has reached.
#[derive(Clone, Debug, PartialEq)]
pub struct Reached {
    uav: String,
    sortie: usize,
    item: usize,
}

impl Reached {
    /// Sorties count from 1, and items as a ground station shows them; item 0 is before take-off.
    pub fn new(uav: impl Into<String>, sortie: usize, item: usize) -> Self {
        Self {
            uav: uav.into(),
            sortie,
            item,
        }
    }
}

/// Shares what is left of a plan among the UAVs that are not lost, from where they are.
///
/// ```
/// # use field_coverage::{Field, LatLon, Plot, Progress, Settings};
/// # let corners = [(52.0, 5.0), (52.0, 5.004), (52.002, 5.004), (52.002, 5.0)];
/// # let boundary = corners.map(|(lat, lon)| LatLon::new(lat, lon)).to_vec();
/// # let field = Field::new(vec![Plot::new(boundary, Vec::new())]);
/// let first = field_coverage::plan(&field, &Settings::default().with_fleet(2)?)?;
/// let second = field_coverage::replan(&first, &Progress::At(70.0), &["uav2".into()])?;
/// assert!(second.explored_share > 0.0 && second.coverage == 1.0);
/// assert!(second.uavs[1].sorties.is_empty());
/// # Ok::<(), field_coverage::Error>(())
/// ```
pub fn replan(plan: &Plan, progress: &Progress, lost: &[String]) -> Result<Plan> {
    plan.check()?;
    lost.iter().try_for_each(|id| find(plan, id).map(drop))?;
    let times_s = times_s(plan, progress)?;
    let start_s = times_s.iter().copied().fold(plan.start_s, f64::max);
    let frame = Frame::new(plan.origin);
    let (mut explored, mut left, mut fleet) = (plan.explored.clone(), Vec::new(), Vec::new());
    for (uav, &time_s) in plan.uavs.iter().zip(&times_s) {
        let is_lost = uav.lost || lost.contains(&uav.id);
        let model = plan.settings.model_of(&uav.id);
        for mut survey in survey_legs(uav, frame) {
            let pair = &uav.sorties[survey.sortie].waypoints[survey.waypoint..];
            // The timeline has the UAV at a leg's end while it is really still braking.
            let is_braking = matches!(progress, Progress::At(_)) && model.is_as_flown();
            let lag_s = if is_braking {
                model.turn_s(Corner::at_rest(survey.leg.length_m()))
            } else {
                0.0
            };
            let share = (time_s - lag_s - pair[0].depart_s)
                / (pair[1].arrive_s - pair[0].depart_s).max(1e-9);
            // A lost UAV's last photo is taken again, in case it failed first.
            let doubt_m = if is_lost && share < 1.0 {
                plan.photo_spacing_m
            } else {
                0.0
            };
            survey.mark(0.0, share * survey.leg.length_m() - doubt_m);
            explored.extend(survey.strips(&uav.id, plan, frame));
            left.extend(
                survey
                    .left(plan.photo_spacing_m)
                    .into_iter()
                    .map(|leg| (uav.id.clone(), leg)),
            );
        }
        fleet.push(UavStart {
            lost: is_lost,
            ..state_at(uav, time_s, plan, frame)
        });
    }
    let (field, settings, revision) = (
        plan.field.clone(),
        plan.settings.clone(),
        plan.revision.saturating_add(1),
    );
    make_plan(&Order {
        field,
        settings,
        origin: plan.origin,
        revision,
        start_s,
        fleet,
        explored,
        left: Some(left),
    })
}

fn find(plan: &Plan, id: &str) -> Result<usize> {
    let Some(index) = plan.uavs.iter().position(|uav| uav.id == id) else {
        let known: Vec<&str> = plan.uavs.iter().map(|uav| uav.id.as_str()).collect();
        refuse!(
            Fleet,
            "unknown UAV {id:?}; the plan has {}",
            known.join(", ")
        );
    };
    Ok(index)
}

/// When each of a mission's items is reached. Those of a DJI route are its waypoints.
fn item_times_s(sortie: &Sortie, uav: &UavPlan, plan: &Plan) -> Vec<f64> {
    let model = plan.settings.model_of(&uav.id);
    if model.vehicle.dji().is_some() {
        let route = dji_route(sortie, &model, plan.photo_spacing_m);
        return route.iter().map(|waypoint| waypoint.arrive_s).collect();
    }
    let items = flown_items(sortie, uav, plan.photo_spacing_m).into_iter();
    items
        .map(|item| sortie.waypoints[item.waypoint].arrive_s)
        .collect()
}

/// For each UAV, the moment of its own timeline that it has got to.
fn times_s(plan: &Plan, progress: &Progress) -> Result<Vec<f64>> {
    match progress {
        &Progress::At(time_s) if (plan.start_s..1e9).contains(&time_s) => {
            Ok(vec![time_s; plan.uavs.len()])
        }
        Progress::At(time_s) => refuse!(
            Settings,
            "the time is {time_s} s, but this plan starts at {} s on the mission clock",
            plan.start_s
        ),
        Progress::Reached(reports) => {
            let mut times_s = vec![plan.start_s; plan.uavs.len()];
            for Reached {
                uav: id,
                sortie: number,
                item,
            } in reports
            {
                let index = find(plan, id)?;
                let uav = &plan.uavs[index];
                let Some(sortie) = uav.sorties.get(number.wrapping_sub(1)) else {
                    refuse!(
                        Fleet,
                        "{id} has no sortie {number}: it has {}",
                        uav.sorties.len()
                    );
                };
                let items = item_times_s(sortie, uav, plan);
                let reached_s = match item.checked_sub(1).map(|index| items.get(index)) {
                    None => sortie.start_s(),
                    Some(Some(&reached_s)) => reached_s,
                    Some(None) => refuse!(
                        Fleet,
                        "sortie {number} of {id} has no item {item}: it has {}",
                        items.len()
                    ),
                };
                times_s[index] = times_s[index].max(reached_s);
            }
            Ok(times_s)
        }
    }
}
