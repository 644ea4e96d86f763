//! Where the crew is, in a mission that moves from stop to stop.

use super::mission::Mission;
use super::phase::AT_HOME_M;
use super::tracker::Tracker;
use crate::geometry::LatLon;
use crate::plan::Stop;

impl Mission {
    /// The last stop at which a UAV has taken off, or the next one once a UAV stands on its pad there.
    /// None in a plan with no stops, and until the crew has reached the first.
    pub(super) fn current_stop(&self) -> Option<&Stop> {
        let plan = self.plan.as_ref()?;
        let flown = |tracker: &Tracker| {
            let begun = tracker.progress.sortie + usize::from(tracker.progress.has_begun);
            tracker.uav().sorties.get(begun.checked_sub(1)?)?.site
        };
        let reached = |tracker: &Tracker| {
            let uav = self.uavs.get(&tracker.uav().id)?;
            let is_there = uav.position().is_some() && uav.is_within(AT_HOME_M, tracker.pad());
            tracker
                .sortie()
                .filter(|_| is_there && !self.is_anyone_flying())?
                .site
        };
        let latest = (self.trackers.iter())
            .flat_map(|it| [flown(it), reached(it)])
            .max()?;
        // A replan's first stop is where the crew stood.
        plan.stops
            .get(latest.or((plan.revision > 1 && self.has_anyone_flown()).then_some(0))?)
    }

    /// A UAV's pad at the current stop.
    pub(super) fn pad_at_stop(&self, id: &str) -> Option<LatLon> {
        let index = self
            .trackers
            .iter()
            .position(|it| it.uav().id == id && !it.uav().lost)?;
        self.current_stop()?.pads.get(index).copied()
    }

    /// Whether the plan in force has stops, so that the crew carries its UAVs about.
    pub(super) fn is_on_tour(&self) -> bool {
        self.plan.as_ref().is_some_and(|it| !it.stops.is_empty())
    }

    pub(super) fn has_anyone_flown(&self) -> bool {
        self.uavs.values().any(|uav| uav.has_flown)
    }
}
