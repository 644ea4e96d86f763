//! Planning and replanning for crews that have no telemetry link to the planner.

use super::flown::{SurveyLeg, survey_legs};
use super::timeline::state_at;
use crate::error::refuse;
use crate::firmware::dji::dji_route;
use crate::firmware::items::flown_items;
use crate::geometry::{Field, Frame};
use crate::pipeline::{Order, UavStart, make_plan};
use crate::plan::{Plan, Sortie, SortieLeg, UavPlan};
use crate::vehicle::{Corner, FlightModel};
use crate::{Result, Settings};

/// A sprayer that is lost at a given time may have failed this much sooner or later.
const LOSS_DOUBT_S: f64 = 1.0;

/// Plans a survey of the field, or its spraying if the settings have a `spray` section.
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
        control: crate::Control::default(),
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
        let (model, mut load_l) = (plan.model_of(&uav.id), 0.0);
        for mut survey in survey_legs(uav, frame) {
            let sortie = &uav.sorties[survey.sortie];
            match sortie.leg_from(survey.waypoint) {
                Some(leg) if survey.is_sprayed() => mark_spray(
                    &mut survey,
                    leg,
                    spray_times_s(sortie, time_s, progress, is_lost),
                ),
                Some(leg) => {
                    let doubt_m = if is_lost { plan.photo_spacing_m } else { 0.0 };
                    mark_photos(
                        &mut survey,
                        leg,
                        time_s - braking_lag_s(leg, progress, &model),
                        doubt_m,
                    );
                }
                None => {}
            }
            if sortie.start_s() <= time_s {
                load_l += survey.litres_left(plan.lane_spacing_m);
            }
            explored.extend(survey.strips(&uav.id, plan, frame));
            left.extend(
                survey
                    .left(plan.photo_spacing_m)
                    .into_iter()
                    .map(|leg| (uav.id.clone(), leg)),
            );
        }
        let state = state_at(uav, time_s, plan, frame);
        fleet.push(UavStart {
            lost: is_lost,
            load_l: state.aloft.map(|_| load_l),
            ..state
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
        control: crate::Control::default(),
    })
}

/// The timeline has the UAV at a leg's end while it is really still braking.
fn braking_lag_s(leg: SortieLeg, progress: &Progress, model: &FlightModel) -> f64 {
    match progress {
        Progress::At(_) if model.is_as_flown() => model.turn_s(Corner::at_rest(leg.length_m())),
        _ => 0.0,
    }
}

/// A lost UAV's last photo is taken again, in case it failed first.
fn mark_photos(survey: &mut SurveyLeg, leg: SortieLeg, time_s: f64, doubt_m: f64) {
    let share = leg.share_at(time_s);
    survey.mark(
        0.0,
        share * survey.leg.length_m() - if share < 1.0 { doubt_m } else { 0.0 },
    );
}

fn mark_spray(survey: &mut SurveyLeg, leg: SortieLeg, times_s: [f64; 2]) {
    let [sure_m, begun_m] =
        times_s.map(|time_s| leg.share_at(time_s).min(1.0) * survey.leg.length_m());
    survey.mark(0.0, sure_m);
    survey.begun_m = begun_m;
}

/// Up to when a sortie was surely flown, and up to when it may have been.
fn spray_times_s(sortie: &Sortie, time_s: f64, progress: &Progress, is_lost: bool) -> [f64; 2] {
    match progress {
        Progress::At(_) if is_lost => [time_s - LOSS_DOUBT_S, time_s + LOSS_DOUBT_S],
        Progress::Reached(_) if sortie.start_s() < time_s => {
            // It is anywhere on the way to its next item.
            let next = sortie.waypoints.iter().find(|at| at.arrive_s > time_s);
            [time_s, next.map_or(time_s, |next| next.arrive_s)]
        }
        _ => [time_s; 2],
    }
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
        &Progress::At(time_s) if time_s >= 1e9 || time_s.is_nan() => refuse!(
            Settings,
            "{time_s} is no time on the mission clock, which counts seconds from the first take-off"
        ),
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
            check_sprayers_are_listed(plan, reports, times_s.iter().copied().fold(0.0, f64::max))?;
            Ok(times_s)
        }
    }
}

/// An unlisted UAV is taken not to have begun. If a sprayer has, its ground would get a second dose.
fn check_sprayers_are_listed(plan: &Plan, reports: &[Reached], now_s: f64) -> Result<()> {
    let is_unlisted = |uav: &&UavPlan| reports.iter().all(|report| report.uav != uav.id);
    let was_due = |uav: &&UavPlan| {
        uav.pump.is_some()
            && uav
                .sorties
                .first()
                .is_some_and(|first| first.start_s() < now_s)
    };
    match plan.uavs.iter().filter(is_unlisted).find(was_due) {
        Some(UavPlan { id, .. }) => refuse!(
            Fleet,
            "{id} may have sprayed by now: give the last item that it reached, or {id}=0 if it has not begun"
        ),
        None => Ok(()),
    }
}
