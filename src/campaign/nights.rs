//! Splits a job that outlasts the crew's working day. The mission clock runs on through the night.

use crate::Result;
use crate::error::refuse;
use crate::plan::{DAY_S, Plan, Sortie};
use crate::trajectory::to_thousandths;

/// The first sortie that would land after the day's end moves to the next morning, and with it all that start later.
/// They keep their times against each other, and so their separation.
pub fn split_into_days(plan: &mut Plan) -> Result<()> {
    let Some(day_s) = plan.settings.crew.day_s else {
        return Ok(());
    };
    loop {
        let morning_s = |sortie: &Sortie| (sortie.start_s() / DAY_S).floor() * DAY_S;
        let late = (plan.sorties())
            .filter(|it| !it.starts_airborne() && it.end_s() > morning_s(it) + day_s);
        let Some(first) = late.min_by(|a, b| a.start_s().total_cmp(&b.start_s())) else {
            return Ok(());
        };
        let (from_s, flight_s) = (first.start_s(), first.end_s() - first.start_s());
        if flight_s > day_s - 1.0 {
            refuse!(
                Settings,
                "a sortie takes {flight_s:.0} s, so crew.day_s of {day_s} s is too short"
            );
        }
        let by_s = morning_s(first) + DAY_S - from_s;
        postpone(plan, from_s, by_s);
    }
}

fn postpone(plan: &mut Plan, from_s: f64, by_s: f64) {
    let sorties = plan.uavs.iter_mut().flat_map(|uav| &mut uav.sorties);
    let moved = sorties.filter(|it| !it.starts_airborne() && it.start_s() >= from_s);
    let times_s = (moved.flat_map(|it| &mut it.waypoints))
        .flat_map(|at| [&mut at.arrive_s, &mut at.depart_s]);
    let ready_s = plan.stops.iter_mut().map(|stop| &mut stop.ready_s);
    for time_s in times_s.chain(ready_s.filter(|it| **it >= from_s)) {
        *time_s = to_thousandths(*time_s + by_s);
    }
    let landings: Vec<_> = plan.sorties().map(|it| (it.site, it.end_s())).collect();
    for (site, end_s) in landings {
        plan.makespan_s = plan.makespan_s.max(end_s);
        if let Some(stop) = site.and_then(|it| plan.stops.get_mut(it)) {
            stop.leave_s = stop.leave_s.max(end_s);
        }
    }
}
