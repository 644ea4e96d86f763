//! How far a plan has been flown, as a crew with no telemetry link can say it.

use super::records::Records;
use super::work_leg::{WorkLeg, work_legs};
use crate::error::refuse;
use crate::plan::{Plan, Sortie, UavPlan};
use crate::vehicle::Corner;
use crate::{Result, Warning};

/// A UAV that is lost at a given time may have failed this much sooner or later.
const LOSS_UNCERTAINTY_S: f64 = 1.0;

/// How far a plan has been flown.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// Everything was flown as timed, up to this many seconds on the mission clock.
    At(f64),
    /// What the ground stations show. A UAV that is not listed has not begun.
    Reached(Vec<Reached>),
    /// What flight logs, photos and the crew's ticks show. Every UAV is on the ground.
    Recorded(Records),
}

/// What a [`Progress`] says of a plan.
pub struct Flown {
    /// For each UAV, its legs of work with what is done of them.
    pub legs: Vec<Vec<WorkLeg>>,
    /// For each UAV, the moment of its own timeline that it has got to.
    pub times_s: Vec<f64>,
    pub have_all_landed: bool,
    pub warnings: Vec<Warning>,
}

impl Progress {
    pub(super) fn flown(&self, plan: &Plan, lost: &[String]) -> Result<Flown> {
        let times_s = match self {
            Self::At(time_s) => vec![checked_s(*time_s, plan)?; plan.uavs.len()],
            Self::Reached(reports) => reached_s(reports, plan)?,
            Self::Recorded(records) => return records.flown(plan),
        };
        let legs = plan.uavs.iter().zip(&times_s).map(|(uav, &time_s)| {
            let mut legs = work_legs(uav, plan);
            let certainty = match self {
                Self::At(_) => Certainty::Timed,
                _ => Certainty::LastItem,
            };
            mark_flown(
                &mut legs,
                (plan, uav),
                time_s,
                certainty,
                uav.lost || lost.contains(&uav.id),
            );
            legs
        });
        Ok(Flown {
            legs: legs.collect(),
            times_s,
            have_all_landed: false,
            warnings: Vec::new(),
        })
    }
}

/// What a time on a UAV's timeline stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Certainty {
    /// The UAV flew as timed until then.
    Timed,
    /// It reached an item then, and may have got as far as the next.
    LastItem,
}

/// The last mission item that a UAV has reached.
#[derive(Clone, Debug, PartialEq)]
pub struct Reached {
    pub(super) uav: String,
    pub(super) sortie: usize,
    pub(super) item: usize,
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
    pub(super) fn time_s(&self, uav: &UavPlan, plan: &Plan) -> Result<f64> {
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

/// Marks a UAV's legs of work as flown up to this time of its timeline. Where that is uncertain, work
/// that may be repeated is confirmed too little, and other work is noted as perhaps begun.
pub fn mark_flown(
    legs: &mut [WorkLeg],
    (plan, uav): (&Plan, &UavPlan),
    time_s: f64,
    certainty: Certainty,
    is_lost: bool,
) {
    let model = plan.model_of(&uav.id);
    let may_repeat = plan.payload().repeats_unsure_work();
    for leg in legs {
        let sortie = &uav.sorties[leg.sortie];
        let Some(timed) = sortie.leg_from(leg.waypoint) else {
            continue;
        };
        let length_m = leg.line.length_m();
        if may_repeat {
            // The timeline has the UAV at a leg's end while it is really still braking.
            let lag_s = match certainty {
                Certainty::Timed if model.is_as_flown() => {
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
            let [surely_s, perhaps_s] = time_bounds_s(sortie, time_s, certainty, is_lost);
            leg.confirm(0.0, timed.share_at(surely_s) * length_m);
            leg.begin(timed.share_at(perhaps_s) * length_m);
        }
    }
}

/// Up to when a sortie was surely flown, and up to when it may have been.
fn time_bounds_s(sortie: &Sortie, time_s: f64, certainty: Certainty, is_lost: bool) -> [f64; 2] {
    match certainty {
        Certainty::Timed if is_lost => [time_s - LOSS_UNCERTAINTY_S, time_s + LOSS_UNCERTAINTY_S],
        Certainty::LastItem if sortie.start_s() < time_s => {
            // It is anywhere on the way to its next item.
            let next = sortie.waypoints.iter().find(|at| at.arrive_s > time_s);
            [time_s, next.map_or(time_s, |next| next.arrive_s)]
        }
        _ => [time_s; 2],
    }
}

pub fn find(plan: &Plan, id: &str) -> Result<usize> {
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

fn checked_s(time_s: f64, plan: &Plan) -> Result<f64> {
    if time_s >= 1e9 || time_s.is_nan() {
        refuse!(
            Settings,
            "{time_s} is no time on the mission clock, which counts seconds from the first take-off"
        );
    } else if time_s < plan.start_s {
        refuse!(
            Settings,
            "the time is {time_s} s, but this plan starts at {} s on the mission clock",
            plan.start_s
        );
    }
    Ok(time_s)
}

/// For each UAV, the moment of its own timeline that it has got to.
fn reached_s(reports: &[Reached], plan: &Plan) -> Result<Vec<f64>> {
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
