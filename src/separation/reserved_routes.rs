//! The router's state together with a reservation of each sortie's outline, kept in step a move at a time.

use smallvec::SmallVec;

use super::Traffic;
use super::forecast::Forecast;
use super::reservation::{Owner, Reservation};
use super::table::Entry;
use crate::geometry::distance_m;
use crate::routing::{
    Change, Cost, Move, Route, RoutedUav, State, TOUCHING_M, Task, TransitCosts, soft_max_s,
};
use crate::vehicle::Segment;

/// A second of the fleet's mean time is worth this much of a second of the slowest UAV's. That is more than
/// the planners give it, since a UAV with time to spare can give way for the others.
const SPARE_TIME_WEIGHT: f64 = 0.15;
/// The softness of the maximum, as a share of the makespan.
const SOFTNESS: f64 = 0.02;
/// One delay can clear many conflicts. Each costs this much besides, so that removing any is a gain.
const CONFLICT_S: f64 = 0.7;
/// A layer that the battery cannot pay for becomes a delay, which takes this many times as long.
const OVERRUN_WEIGHT: f64 = 4.0;

pub struct ReservedRoutes<'a> {
    pub state: State<'a>,
    /// Sortie `n` of the state is in the table's slot `first_sortie + n`.
    pub forecast: Forecast,
    fleet: &'a [RoutedUav],
    /// Per UAV: the time of its descent and landing, and what each sortie keeps free for layers.
    descents_s: Vec<f64>,
    allowances_s: Vec<f64>,
}

/// What [`ReservedRoutes::undo`] needs to take a move back.
pub struct Undo(Change, [Option<(usize, Entry)>; 2]);

pub struct Price {
    pub landings: SmallVec<[Landing; 4]>,
    /// The [`score_s`] of the landings.
    pub landings_score_s: f64,
    /// That score, and a little for each conflict that delays a sortie.
    pub score_s: f64,
}

/// When a UAV would land if nobody gave way, and how much later it does.
#[derive(Clone, Copy)]
pub struct Landing {
    pub unseparated_s: f64,
    pub delay_s: f64,
}

impl Price {
    pub fn delays_s(&self) -> f64 {
        self.landings.iter().map(|landing| landing.delay_s).sum()
    }
}

/// About the makespan, with a little for the fleet's mean time.
pub fn score_s(landings_s: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let softness_s = (SOFTNESS * landings_s.clone().fold(0.0, f64::max)).max(0.1);
    let mean_s = landings_s.clone().sum::<f64>() / landings_s.len() as f64;
    soft_max_s(landings_s, softness_s) + SPARE_TIME_WEIGHT * mean_s
}

impl<'a> ReservedRoutes<'a> {
    pub fn new(
        pieces: &[Route],
        traffic: &Traffic,
        task: &'a Task,
        costs: &mut TransitCosts,
    ) -> Self {
        let models = || task.fleet.iter().map(|uav| &uav.model);
        let height_m = traffic.rules.altitude_m;
        let mut routes = Self {
            state: State::new(pieces, task, costs),
            forecast: Forecast::new(traffic, models()),
            fleet: &task.fleet,
            descents_s: models()
                .map(|it| it.time_s(Segment::Landing { height_m }))
                .collect(),
            allowances_s: models().map(|it| traffic.rules.allowance_s(it)).collect(),
        };
        for sortie in 0..routes.state.sorties.len() {
            let outline = routes.outline(sortie);
            routes.forecast.table.push(outline);
        }
        routes
    }

    /// Makes a move, and reserves the one or two sorties that it changes anew.
    pub fn apply(&mut self, proposal: &Move, costs: &mut TransitCosts) -> Undo {
        let inverse = self.state.apply(proposal, costs);
        let replaced = inverse.each_ref().map(|replacement| {
            let sortie = replacement.as_ref()?.sortie;
            let slot = self.forecast.first_sortie + sortie;
            let outline = self.outline(sortie);
            let entry = self.forecast.table.entry(outline);
            Some((slot, self.forecast.table.replace(slot, entry)))
        });
        Undo(inverse, replaced)
    }

    pub fn undo(&mut self, Undo(inverse, replaced): Undo, costs: &mut TransitCosts) {
        self.state.make(inverse, costs);
        for (slot, entry) in replaced.into_iter().flatten() {
            self.forecast.table.replace(slot, entry);
        }
    }

    /// Forecasts the fleet's landings.
    pub fn price(&mut self) -> Price {
        self.set_start_times();
        self.forecast.resolve();
        let mut landings: SmallVec<[Landing; 4]> = (0..self.fleet.len())
            .map(|uav| Landing {
                unseparated_s: self.state.finish_s(uav),
                delay_s: 0.0,
            })
            .collect();
        let outcomes = &self.forecast.outcomes[self.forecast.first_sortie..];
        let mut overruns_s = 0.0;
        for (sortie, outcome) in self.state.sorties.iter().zip(outcomes) {
            let uav = &self.fleet[sortie.uav];
            let whole = sortie.reached[uav.class][sortie.entries.len() - 1];
            let spare_s =
                uav.spare_s(sortie.number, whole).max(0.0) + self.allowances_s[sortie.uav];
            let earlier_s = if sortie.number == 0 { 0.0 } else { overruns_s };
            overruns_s = earlier_s + (outcome.climbs_s - spare_s).max(0.0);
            landings[sortie.uav].delay_s =
                outcome.delay_s + outcome.climbs_s + OVERRUN_WEIGHT * overruns_s;
        }
        let landings_score_s = score_s(landings.iter().map(|it| it.unseparated_s + it.delay_s));
        Price {
            landings,
            landings_score_s,
            score_s: landings_score_s + CONFLICT_S * self.forecast.delaying as f64,
        }
    }

    /// Puts each outline at the time at which its level flight would begin if nobody gave way.
    fn set_start_times(&mut self) {
        let mut free_s = 0.0;
        for (slot, sortie) in (self.forecast.first_sortie..).zip(&self.state.sorties) {
            let uav = &self.fleet[sortie.uav];
            if sortie.number == 0 {
                free_s = uav.ready_s;
            }
            let before_s =
                uav.sortie_s(sortie.number, Cost::default()) - self.descents_s[sortie.uav];
            self.forecast.table.set_start_s(slot, free_s + before_s);
            free_s += sortie.time_s;
        }
    }

    /// A sortie's flight, with its links taken as straight. One that stays on the ground reserves nothing.
    fn outline(&self, index: usize) -> Reservation {
        let sortie = &self.state.sorties[index];
        let uav = &self.fleet[sortie.uav];
        // Only a UAV in the air takes any time over a sortie with no legs.
        let is_airborne = uav.empty_sortie_s(sortie.number) > 0.0;
        let start = uav.start_of(sortie.number).at;
        let home = sortie.entries.len() - 1;
        let mut outline =
            Reservation::outline(Owner::Uav(sortie.uav), start, is_airborne, 2 * home);
        if home == 1 && !is_airborne {
            outline.segments.clear();
            return outline;
        }
        let buffer_m = uav.model.corner_cut_m();
        let reached = &sortie.reached[uav.class];
        // The position at which the present leg began.
        let mut first = 0;
        for position in 0..home {
            let passed = self.state.passed(sortie, position, uav.class);
            // A link that is work joins two pieces of one lane into one leg.
            if (reached[position + 1] - passed).work_m > 1e-6 {
                continue;
            }
            let from = self.state.piece(sortie.entries[position]).to;
            let to = self.state.piece(sortie.entries[position + 1]).from;
            if position > 0 {
                outline.fly_to(from, uav.flight_s(passed), false, buffer_m, first);
            }
            if distance_m(from, to) >= TOUCHING_M {
                outline.fly_to(
                    to,
                    uav.flight_s(reached[position + 1]),
                    true,
                    buffer_m,
                    position,
                );
            }
            first = position + 1;
        }
        outline.land(home)
    }
}
