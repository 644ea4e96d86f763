//! Tells each UAV its sortie whenever that changes.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::Plan;
use crate::station::{Assignment, Event, Journal, Takeoff};
use crate::supervisor::Mission;

/// A time that has moved by more than this is told again.
const MOVED_S: f64 = 10.0;

/// What each UAV was last told.
#[derive(Default)]
pub struct Assignments(BTreeMap<String, Arc<Assignment>>);

impl Assignments {
    pub fn issue(&mut self, now_s: f64, mission: &Mission, journal: &mut Journal) {
        let Some(plan) = mission.plan() else { return };
        let is_dropped = |id: &String| plan.uavs.iter().all(|uav| uav.id != *id);
        // A UAV that the plan no longer lists is told that it has nothing to fly.
        let dropped = self.0.iter().filter(|(id, _)| is_dropped(id));
        let dropped = Vec::from_iter(dropped.map(|(_, told)| told.uav.clone()));
        for uav in plan.uavs.iter().chain(&dropped) {
            let number = mission.current_sortie(&uav.id).map(|(number, _)| number);
            let takeoff = mission.takeoff_of(&uav.id, now_s).unwrap_or_default();
            // A UAV in the air is not given its sortie again, since ground control might upload it.
            let is_told = self.0.get(&uav.id).is_some_and(|told| {
                told.revision == plan.revision
                    && told.number == number.map(|number| number as u32)
                    && !has_takeoff_moved(told.takeoff_at(now_s), takeoff)
            });
            if !is_told {
                let assignment = Arc::new(Assignment::new(plan, uav, number, takeoff, now_s));
                self.0.insert(uav.id.clone(), Arc::clone(&assignment));
                journal.push(Event::Assigned(assignment));
            }
        }
    }
}

/// All of a plan's sorties, with their take-off delays from this time on the mission clock.
pub fn every_sortie(plan: &Plan, clock_s: f64, now_s: f64) -> Vec<Assignment> {
    let mut all = Vec::new();
    for uav in &plan.uavs {
        for (sortie, number) in uav.sorties.iter().zip(1..) {
            let mut takeoff = Takeoff::default();
            if !sortie.starts_airborne() {
                takeoff.delay_s = (sortie.start_s() - clock_s).max(0.0);
            }
            all.push(Assignment::new(plan, uav, Some(number), takeoff, now_s));
        }
    }
    all
}

fn has_takeoff_moved(told: Takeoff, current: Takeoff) -> bool {
    match (told.awaits_first, current.awaits_first) {
        (_, true) => false,
        (true, false) => current.delay_s > 0.0,
        (false, false) => (told.delay_s - current.delay_s).abs() > MOVED_S,
    }
}
