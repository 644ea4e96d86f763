//! Planning and replanning for crews that have no telemetry link to the planner.

use super::job::plan_order;
use super::progress::{Flown, Progress, find};
use super::timeline::state_at;
use crate::error::refuse;
use crate::geometry::{Field, Frame};
use crate::pipeline::{Order, Scope, UavStart};
use crate::plan::Plan;
use crate::{Control, Result, Settings};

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
        is_set_up: false,
        batteries: Some(Vec::new()),
        control: control.clone(),
    };
    plan_order(&order)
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
    replan_under(plan, progress, lost, &plan.settings, control)
}

/// [`replan_with`], under other settings: a new wind, new homes or another fleet.
///
/// The settings are best made from the plan's own, by [`Settings::with`]. If their `record.start` is new, the
/// crew starts afresh: the mission clock is back at 0, and the batteries are full.
pub fn replan_under(
    plan: &Plan,
    progress: &Progress,
    lost: &[String],
    settings: &Settings,
    control: &Control,
) -> Result<Plan> {
    plan.check()?;
    lost.iter().try_for_each(|id| find(plan, id).map(drop))?;
    let kind = |it: &Settings| (it.is_spraying(), it.material(), it.hover_l().is_some());
    if kind(settings) != kind(&plan.settings) {
        refuse!(
            Settings,
            "a replan cannot change the kind of job, such as from a survey to spraying: plan the field anew"
        );
    }
    if let Some(key) = settings.other_file_than(&plan.settings) {
        refuse!(
            Settings,
            "a replan keeps the ground and the rates that its plan holds, so {key} cannot change"
        );
    }
    let flown = progress.flown(plan, lost)?;
    let mut order = order_after(plan, &flown, lost);
    order.control = control.clone();
    change_settings(&mut order, settings)?;
    let mut next = plan_order(&order)?;
    flown.warnings.into_iter().for_each(|it| next.warn(it));
    Ok(next)
}

/// What is left of the plan, and how its fleet stands.
fn order_after(plan: &Plan, flown: &Flown, lost: &[String]) -> Order {
    let frame = Frame::new(plan.origin);
    let start_s = flown.times_s.iter().copied().fold(plan.start_s, f64::max);
    let stop = plan.stops.iter().rfind(|stop| stop.ready_s <= start_s);
    let (mut fleet, mut explored, mut left) = (Vec::new(), plan.explored.clone(), Vec::new());
    for (index, uav) in plan.uavs.iter().enumerate() {
        let time_s = flown.times_s[index];
        let mut load_l = 0.0;
        for leg in &flown.legs[index] {
            let credit = leg.credit();
            if uav.sorties[leg.sortie].start_s() <= time_s {
                load_l += credit.load_left_l;
            }
            explored.extend(leg.strips(&uav.id, plan, frame));
            left.extend(credit.left.into_iter().map(|part| (uav.id.clone(), part)));
        }
        let state = match flown.have_all_landed {
            true => UavStart::parked(&uav.id, Some(uav.home)),
            false => state_at(uav, time_s, plan, frame),
        };
        fleet.push(UavStart {
            lost: uav.lost || lost.contains(&uav.id),
            home: stop.map(|it| it.pads[index]).or(state.home),
            load_l: state.aloft.map(|_| load_l),
            ..state
        });
    }
    let mut batteries = plan.batteries_at(start_s);
    for battery in batteries.iter_mut().filter(|_| flown.have_all_landed) {
        battery.landed_s = battery.landed_s.min(start_s);
    }
    Order {
        field: plan.field.clone(),
        settings: plan.settings.clone(),
        origin: plan.origin,
        revision: plan.revision.saturating_add(1),
        start_s,
        fleet,
        explored,
        left: Some(left),
        scope: Scope::Whole,
        is_set_up: true,
        other_pads: Vec::new(),
        batteries: Some(batteries),
        control: Control::default(),
    }
}

fn change_settings(order: &mut Order, settings: &Settings) -> Result<()> {
    let earlier = std::mem::replace(&mut order.settings, settings.clone());
    let is_new_day = settings.record.start != earlier.record.start;
    let is_dropped =
        |uav: &UavStart| !settings.uavs.is_empty() && !settings.uavs.contains_key(&uav.id);
    let flying = || {
        order
            .fleet
            .iter()
            .filter(|uav| uav.aloft.is_some() && !uav.lost)
    };
    if let Some(UavStart { id, .. }) = flying().find(|uav| is_new_day || is_dropped(uav)) {
        refuse!(
            Fleet,
            "{id} is in the air, so it can neither leave the fleet nor start a new day: say where it landed, or that it is lost"
        );
    }
    let is_anyone_flying = flying().next().is_some();
    order.fleet.retain(|uav| !is_dropped(uav));
    let mut has_moved = is_new_day;
    for id in settings.uav_ids() {
        let home = settings.uavs[id].home.position();
        let was = earlier.uavs.get(id).map(|it| it.home.position());
        match order.fleet.iter_mut().find(|uav| uav.id == id) {
            Some(uav) if home.is_some() && was != Some(home) => uav.home = home,
            // A node's settings may name a UAV that never joined.
            None if was.is_none() => order.fleet.push(UavStart::parked(id, home)),
            _ => continue,
        }
        has_moved = true;
    }
    order.is_set_up = is_anyone_flying || !has_moved;
    if is_new_day {
        (order.start_s, order.batteries) = (0.0, Some(Vec::new()));
        for uav in &mut order.fleet {
            *uav = UavStart {
                lost: uav.lost,
                ..UavStart::parked(&uav.id, uav.home)
            };
        }
    }
    if !settings.lays_lanes_like(&earlier) {
        order.left = None;
    }
    Ok(())
}
