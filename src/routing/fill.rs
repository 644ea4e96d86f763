//! Greedy tour splitting: fills one UAV's sorties with legs in their order, as far as its battery, its
//! load, its mission items and a deadline allow. A sortie's last leg is cut where they run out.

use super::cost::Cost;
use super::range::is_just_in_range;
use super::{Pose, Route, RoutedUav, Task, TransitCosts};
use crate::geometry::{Leg, SHORTEST_LEG_M};
use crate::limits::MAX_SORTIES;

/// The place of a cut is found by this many steps of regula falsi on the spare time.
const CUT_REFINEMENTS: usize = 3;
/// Where mission items run out the spare time jumps, so the steps are bisections, and more.
const CUT_HALVINGS: usize = 8;

/// Takes legs from the top of the stack until the deadline. Those out of range stay for the next UAV.
pub fn fill_route(
    stack: &mut Vec<Leg>,
    uav: &RoutedUav,
    deadline_s: f64,
    task: &Task,
    costs: &mut TransitCosts,
) -> Route {
    let mut route = Route::new();
    let mut skipped = Vec::new();
    let mut left_s = deadline_s - uav.ready_s;
    while route.len() <= MAX_SORTIES {
        while let Some(leg) = stack.pop_if(|leg| !is_just_in_range(leg, uav, task, costs)) {
            skipped.push(leg);
        }
        let sortie = route.len();
        let (legs, sortie_s) = SortieFiller {
            uav,
            sortie,
            left_s,
            gap_m: task.cell.length_m,
        }
        .take(stack, costs);
        if !legs.is_empty() || sortie == 0 {
            left_s -= sortie_s;
            route.push(costs.joined(legs, uav));
        } else if let Some(leg) =
            stack.pop_if(|_| left_s >= uav.later.overhead_s + uav.later.flight_s)
        {
            // There was time, so it is the way to this leg that does not fit.
            skipped.push(leg);
        } else {
            break;
        }
    }
    stack.extend(skipped.into_iter().rev());
    route
}

/// Fills one sortie.
struct SortieFiller<'a> {
    uav: &'a RoutedUav,
    sortie: usize,
    /// The time until the deadline.
    left_s: f64,
    /// Between the two parts of a cut lane, whose cells each reach half of it.
    gap_m: f64,
}

impl SortieFiller<'_> {
    /// Takes one sortie's legs from the stack, and gives them with the sortie's time.
    fn take(&self, stack: &mut Vec<Leg>, costs: &mut TransitCosts) -> (Vec<Leg>, f64) {
        let home = self.uav.end();
        // Each leg with the cost up to the end of the one before, and the pose there. The way home is
        // searched only where the sortie may end.
        let mut taken: Vec<(Leg, Cost, Pose)> = Vec::new();
        let mut cost = Cost::default();
        let mut pose = self.uav.start_of(self.sortie);
        while let Some(leg) = stack.pop() {
            taken.push((leg, cost, pose));
            let entry = Pose::entering(&leg);
            cost = cost + costs.link(pose, entry, self.uav) + costs.along(&leg, self.uav);
            pose = Pose {
                at: leg.to,
                ..entry
            };
            if self.spare_s(cost + costs.straight(pose, home, self.uav)) < 0.0 {
                break;
            }
        }
        while let Some((leg, before, pose)) = taken.pop() {
            let mut cost_to_home =
                |part: Leg| before + costs.through(pose, &[part], home, self.uav);
            let Some(last) = self.longest_part(leg, &mut cost_to_home) else {
                stack.push(leg);
                continue;
            };
            stack.extend(
                (last != leg).then(|| Leg::new(leg.at(last.length_m() + self.gap_m), leg.to)),
            );
            let legs = taken.iter().map(|(leg, ..)| *leg).chain([last]).collect();
            return (legs, self.uav.sortie_s(self.sortie, cost_to_home(last)));
        }
        (Vec::new(), self.uav.empty_sortie_s(self.sortie))
    }

    /// Negative if a sortie of this cost does not fit, or ends after the deadline.
    fn spare_s(&self, cost: Cost) -> f64 {
        self.uav
            .spare_s(self.sortie, cost)
            .min(self.left_s - self.uav.sortie_s(self.sortie, cost))
    }

    /// The leg, or as much of its start as can be flown before going home.
    fn longest_part(&self, leg: Leg, cost_to_home: &mut impl FnMut(Leg) -> Cost) -> Option<Leg> {
        if self.spare_s(cost_to_home(leg)) >= 0.0 {
            return Some(leg);
        }
        let longest_m = leg.length_m() - self.gap_m - SHORTEST_LEG_M;
        if longest_m < SHORTEST_LEG_M {
            return None;
        }
        let head = |length_m: f64| Leg::new(leg.from, leg.at(length_m));
        // A length, with the spare time if the sortie ends there.
        let mut probe = |length_m: f64| (length_m, self.spare_s(cost_to_home(head(length_m))));
        let mut fits = Some(probe(SHORTEST_LEG_M)).filter(|probed| probed.1 >= 0.0)?;
        let mut fails = probe(longest_m);
        if fails.1 >= 0.0 {
            return Some(head(longest_m));
        }
        let is_smooth = (fits.1 - fails.1).is_finite();
        let steps = if is_smooth {
            CUT_REFINEMENTS
        } else {
            CUT_HALVINGS
        };
        for _ in 0..steps {
            let drop_s = fits.1 - fails.1;
            let share = if drop_s.is_finite() {
                0.999 * fits.1 / drop_s
            } else {
                0.5
            };
            let next = probe(fits.0 + (fails.0 - fits.0) * share);
            if next.1 >= 0.0 {
                fits = next;
            } else {
                fails = next;
            }
        }
        Some(head(fits.0))
    }
}
