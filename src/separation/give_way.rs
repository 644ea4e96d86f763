//! Finds the layers, detours and waits with which one sortie clears the booked ones and lands soonest.
//!
//! It is a best-first search from one encounter to the next. Each evasion must leave the path clear
//! to a later stop, and only the first few paths to get to a stop are followed on.

use super::bookings::{Bookings, Care, Encounter, Flight, Owner};
use super::evasions::{Evasion, Evasions};
use crate::geometry::Airspace;
use crate::trajectory::{SortiePath, TimedPoint, drain_s};

const PATHS_PER_STOP: usize = 2;
/// The photos at a stop depend on the corners this far ahead.
const PHOTO_REACH_STOPS: usize = 2;
/// Longer than any mission.
const LONGEST_WAIT_S: f64 = 1e9;

#[derive(Clone, Copy)]
pub struct GiveWay<'a> {
    pub uav: usize,
    pub free_s: f64,
    pub care: Care,
    pub bookings: &'a Bookings,
    pub airspace: &'a Airspace,
}

struct Attempt {
    path: SortiePath,
    timeline: Vec<TimedPoint>,
    encounter: Option<Encounter>,
}

impl GiveWay<'_> {
    /// None only for a sortie that starts in the air: one from the ground can always wait long enough.
    pub fn timeline(&self, path: SortiePath) -> Option<Vec<TimedPoint>> {
        let first = self.checked(path.timeline(self.free_s), path, 0);
        let (longest_s, points) = (
            first.path.usable_s.max(drain_s(&first.timeline) + 1e-6),
            first.timeline.len(),
        );
        let fits = |path: &SortiePath, timeline: &[TimedPoint]| {
            drain_s(timeline) <= longest_s
                && (timeline.len() <= points || path.excess_items(timeline) == 0)
        };
        let delayed = self.delayed(&first);
        let latest_s = delayed.as_deref().map_or(LONGEST_WAIT_S, landing_s);
        let (mut visits, mut open) = (vec![0; first.path.points.len() + 1], vec![first]);
        while let Some(next) = (0..open.len()).min_by_key(|&it| {
            (
                landing_s(&open[it].timeline).to_bits(),
                open[it].stops_left(),
            )
        }) {
            let attempt = open.swap_remove(next);
            let Some(encounter) = attempt.encounter else {
                return Some(attempt.timeline);
            };
            visits[attempt.stops_left()] += 1;
            if visits[attempt.stops_left()] > PATHS_PER_STOP {
                continue;
            }
            for (mut path, from) in self.evasions(&attempt, encounter, latest_s) {
                path.plan_photos();
                let timeline = path.timeline(self.free_s);
                if landing_s(&timeline) < latest_s && fits(&path, &timeline) {
                    let evading =
                        self.checked(timeline, path, from.saturating_sub(PHOTO_REACH_STOPS));
                    open.extend((evading.stops_left() < attempt.stops_left()).then_some(evading));
                }
            }
        }
        delayed
    }

    fn evasions(&self, attempt: &Attempt, encounter: Encounter, latest_s: f64) -> Vec<Evasion> {
        let evasions = Evasions {
            path: &attempt.path,
            encounter,
            spacing: self.bookings.spacing,
            airspace: self.airspace,
        };
        let (flight, longest_s) = (
            self.flight(&attempt.path, &attempt.timeline),
            latest_s - landing_s(&attempt.timeline),
        );
        let wait_s = |from: usize| {
            self.bookings
                .least_delay_s(flight, self.care, from..=encounter.stop, longest_s)
        };
        let mut all = evasions.in_space();
        all.extend(evasions.in_time(wait_s));
        all
    }

    /// The sortie as it is, after a wait on the ground that clears all of it.
    fn delayed(&self, attempt: &Attempt) -> Option<Vec<TimedPoint>> {
        attempt
            .encounter
            .filter(|_| !attempt.path.starts_airborne())?;
        let flight = self.flight(&attempt.path, &attempt.timeline);
        let delay_s =
            self.bookings
                .least_delay_s(flight, self.care, 0..=usize::MAX, LONGEST_WAIT_S)?;
        Some(attempt.path.timeline(self.free_s + delay_s))
    }

    fn checked(&self, timeline: Vec<TimedPoint>, path: SortiePath, from: usize) -> Attempt {
        let encounter =
            self.bookings
                .first_encounter(self.flight(&path, &timeline), self.care, from);
        Attempt {
            path,
            timeline,
            encounter,
        }
    }

    pub fn flight<'t>(&self, path: &SortiePath, timeline: &'t [TimedPoint]) -> Flight<'t> {
        Flight {
            owner: Owner::Uav(self.uav),
            timeline,
            stray_m: path.model.corner_cut_m(),
        }
    }
}

impl Attempt {
    /// Counted from the end, so that a detour's corner changes nothing.
    fn stops_left(&self) -> usize {
        self.encounter
            .map_or(0, |it| self.path.points.len() - it.stop)
    }
}

fn landing_s(timeline: &[TimedPoint]) -> f64 {
    timeline.last().map_or(0.0, |last| last.depart_s)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Cylinder;
    use crate::routing::Spacing;

    /// Both start in the air, and would be at the origin together. Gives the highest point and the delay.
    fn giving_way(layer_count: usize) -> (f64, f64) {
        let settings = crate::Settings::default();
        let path = |from: (f64, f64), to: (f64, f64)| {
            let mut path = SortiePath::new(from.into(), 40.0, 40.0, settings.model_of("uav1"));
            path.fly_to(to.into());
            path
        };
        let apart = Cylinder {
            radius_m: 10.0,
            height_m: 5.0,
        };
        let spacing = Spacing {
            apart,
            layer_m: 6.0,
            margin_s: 60.0,
            altitude_m: 40.0,
            layer_count,
        };
        let mut bookings = Bookings::new(spacing, apart, 2);
        let other = path((0.0, -300.0), (0.0, 300.0)).timeline(0.0);
        bookings.book(Flight {
            owner: Owner::Uav(1),
            timeline: &other,
            stray_m: 2.0,
        });
        let give_way = GiveWay {
            uav: 0,
            free_s: 0.0,
            care: Care::FULL,
            bookings: &bookings,
            airspace: &Airspace::default(),
        };
        let own = path((-300.0, 0.0), (300.0, 0.0));
        let alone_s = own.timeline(0.0).last().unwrap().depart_s;
        let timeline = give_way.timeline(own).unwrap();
        let top_m = timeline
            .iter()
            .map(TimedPoint::true_height_m)
            .fold(0.0, f64::max);
        (top_m, timeline.last().unwrap().depart_s - alone_s)
    }

    #[test]
    fn a_crossing_transit_takes_a_layer_and_waits_only_if_there_is_none() {
        let [layered, waiting] = [2, 0].map(giving_way);
        assert!(layered.0 == 46.0 && layered.1 < 15.0, "{layered:?}");
        assert!(
            waiting.0 == 40.0 && (60.0..70.0).contains(&waiting.1),
            "{waiting:?}"
        );
    }
}
