//! Planning and replanning for crews that have no telemetry link to the planner.

use super::job::plan_order;
use super::timeline::state_at;
use super::work_leg::{WorkLeg, work_legs};
use crate::campaign::plan_day;
use crate::error::refuse;
use crate::geometry::{Field, Frame};
use crate::pipeline::{Order, Scope, UavStart};
use crate::plan::{Plan, Sortie, UavPlan};
use crate::vehicle::Corner;
use crate::{Control, Result, Settings};

/// A UAV that is lost at a given time may have failed this much sooner or later.
const LOSS_UNCERTAINTY_S: f64 = 1.0;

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
    plan_with(field, settings, &Control::default())
}

/// [`plan()`], with a [`Control`] by which another thread can read the stage or cancel the call.
pub fn plan_with(field: &Field, settings: &Settings, control: &Control) -> Result<Plan> {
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
    let order = Order {
        field: field.clone(),
        settings,
        origin,
        revision: 1,
        start_s: 0.0,
        fleet,
        explored: Vec::new(),
        left: None,
        scope: Scope::Whole,
        other_pads: Vec::new(),
        batteries: Some(Vec::new()),
        control: control.clone(),
    };
    planned(&order, false)
}

/// From the homes, or as a day if the crew may move. If it `has_begun`, the crew is set up at the homes.
fn planned(order: &Order, has_begun: bool) -> Result<Plan> {
    match order.has_sites() {
        true => plan_day(order, has_begun, plan_order),
        false => plan_order(order),
    }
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

    /// When the UAV's timeline has it at this item.
    fn time_s(&self, uav: &UavPlan, plan: &Plan) -> Result<f64> {
        let Self {
            uav: id,
            sortie: number,
            item,
        } = self;
        let Some(sortie) = uav.sorties.get(number.wrapping_sub(1)) else {
            refuse!(
                Fleet,
                "{id} has no sortie {number}: it has {}",
                uav.sorties.len()
            );
        };
        let times_s = plan.item_times_s(uav, sortie);
        match item.checked_sub(1).map(|index| times_s.get(index)) {
            None => Ok(sortie.start_s()),
            Some(Some(&reached_s)) => Ok(reached_s),
            Some(None) => refuse!(
                Fleet,
                "sortie {number} of {id} has no item {item}: it has {}",
                times_s.len()
            ),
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
    replan_with(plan, progress, lost, &Control::default())
}

/// [`replan`], with a [`Control`] by which another thread can read the stage or cancel the call.
pub fn replan_with(
    plan: &Plan,
    progress: &Progress,
    lost: &[String],
    control: &Control,
) -> Result<Plan> {
    plan.check()?;
    lost.iter().try_for_each(|id| find(plan, id).map(drop))?;
    let times_s = times_s(plan, progress)?;
    let frame = Frame::new(plan.origin);
    let start_s = times_s.iter().copied().fold(plan.start_s, f64::max);
    let stop = plan.stops.iter().rfind(|stop| stop.ready_s <= start_s);
    let mut order = Order {
        field: plan.field.clone(),
        settings: plan.settings.clone(),
        origin: plan.origin,
        revision: plan.revision.saturating_add(1),
        start_s,
        fleet: Vec::new(),
        explored: plan.explored.clone(),
        left: None,
        scope: Scope::Whole,
        other_pads: Vec::new(),
        batteries: Some(plan.batteries_at(start_s)),
        control: control.clone(),
    };
    let mut left = Vec::new();
    for (index, (uav, &time_s)) in plan.uavs.iter().zip(&times_s).enumerate() {
        let is_lost = uav.lost || lost.contains(&uav.id);
        let mut load_l = 0.0;
        for leg in flown_legs(plan, uav, progress, time_s, is_lost) {
            let credit = leg.credit();
            if uav.sorties[leg.sortie].start_s() <= time_s {
                load_l += credit.load_left_l;
            }
            order.explored.extend(leg.strips(&uav.id, plan, frame));
            left.extend(credit.left.into_iter().map(|part| (uav.id.clone(), part)));
        }
        let state = state_at(uav, time_s, plan, frame);
        order.fleet.push(UavStart {
            lost: is_lost,
            home: stop.map(|it| it.pads[index]).or(state.home),
            load_l: state.aloft.map(|_| load_l),
            ..state
        });
    }
    order.left = Some(left);
    planned(&order, true)
}

/// A UAV's legs of work, marked as flown up to this time of its timeline. Where that is uncertain, work
/// that may be repeated is confirmed too little, and other work is noted as perhaps begun.
fn flown_legs(
    plan: &Plan,
    uav: &UavPlan,
    progress: &Progress,
    time_s: f64,
    is_lost: bool,
) -> Vec<WorkLeg> {
    let model = plan.model_of(&uav.id);
    let may_repeat = plan.payload().repeats_unsure_work();
    let mut legs = work_legs(uav, plan);
    for leg in &mut legs {
        let sortie = &uav.sorties[leg.sortie];
        let Some(timed) = sortie.leg_from(leg.waypoint) else {
            continue;
        };
        let length_m = leg.line.length_m();
        if may_repeat {
            // The timeline has the UAV at a leg's end while it is really still braking.
            let lag_s = match progress {
                Progress::At(_) if model.is_as_flown() => {
                    model.turn_s(Corner::at_rest(timed.length_m()))
                }
                _ => 0.0,
            };
            let share = timed.share_at(time_s - lag_s);
            // A lost UAV's last cell is done again, in case it failed first.
            let margin_m = if is_lost && share < 1.0 {
                plan.photo_spacing_m
            } else {
                0.0
            };
            leg.confirm(0.0, share * length_m - margin_m);
        } else {
            let [surely_s, perhaps_s] = time_bounds_s(sortie, time_s, progress, is_lost);
            leg.confirm(0.0, timed.share_at(surely_s) * length_m);
            leg.begin(timed.share_at(perhaps_s) * length_m);
        }
    }
    legs
}

/// Up to when a sortie was surely flown, and up to when it may have been.
fn time_bounds_s(sortie: &Sortie, time_s: f64, progress: &Progress, is_lost: bool) -> [f64; 2] {
    match progress {
        Progress::At(_) if is_lost => [time_s - LOSS_UNCERTAINTY_S, time_s + LOSS_UNCERTAINTY_S],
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
            for report in reports {
                let index = find(plan, &report.uav)?;
                times_s[index] = times_s[index].max(report.time_s(&plan.uavs[index], plan)?);
            }
            if !plan.payload().repeats_unsure_work() {
                check_all_are_listed(plan, reports, times_s.iter().copied().fold(0.0, f64::max))?;
            }
            Ok(times_s)
        }
    }
}

/// An unlisted UAV is taken not to have begun. If it has, its work would be done twice.
fn check_all_are_listed(plan: &Plan, reports: &[Reached], now_s: f64) -> Result<()> {
    let is_unlisted = |uav: &&UavPlan| reports.iter().all(|report| report.uav != uav.id);
    let was_due = |uav: &&UavPlan| uav.sorties.first().is_some_and(|it| it.start_s() < now_s);
    match plan.uavs.iter().filter(is_unlisted).find(was_due) {
        Some(UavPlan { id, .. }) => refuse!(
            Fleet,
            "{id} may have sprayed by now: give the last item that it reached, or {id}=0 if it has not begun"
        ),
        None => Ok(()),
    }
}
