//! Forecasts how a table of outlines will be kept apart: transits get layers, and each conflict that
//! is left delays the sortie of lower priority. That is quick enough to price every move of a search.

use smallvec::SmallVec;

use super::Traffic;
use super::reservation::{Owner, Reservation};
use super::table::{Conflict, ReservationTable, Side, first_free_s};
use crate::vehicle::FlightModel;

/// A transit gets a layer if it has a conflict within this much more than the margin, since the layers
/// themselves shift the times.
const LAYER_SHIFT_S: f64 = 15.0;

/// The table's first slots hold the lost UAVs. Then come the sorties, UAV by UAV and each UAV's in order.
pub struct Forecast {
    pub table: ReservationTable,
    pub first_sortie: usize,
    /// Per UAV and per layer: what a transit in it adds.
    layers_s: Vec<Vec<f64>>,
    /// Per slot, after [`Self::resolve`].
    pub outcomes: Vec<Outcome>,
    /// The conflicts that call for a layer or a delay.
    costly: Vec<Conflict>,
    /// How many of those call for a delay.
    pub delaying: usize,
    conflicts: Vec<Conflict>,
}

/// How one sortie gives way.
#[derive(Clone, Default)]
pub struct Outcome {
    /// Each raised transit, by its first segment, with its layer.
    pub raised: SmallVec<[(usize, usize); 4]>,
    /// What those layers add to its flight.
    pub climbs_s: f64,
    /// How much later it takes off, the delays and climbs of its UAV's earlier sorties included.
    pub delay_s: f64,
    /// When it would land if nobody gave way.
    end_s: f64,
    /// Its place in the order of priority.
    turn: usize,
}

impl Outcome {
    pub fn layer(&self, transit: Option<usize>) -> usize {
        let raised = self.raised.iter().find(|it| Some(it.0) == transit);
        raised.map_or(0, |&(_, layer)| layer)
    }
}

impl Forecast {
    /// A table with the lost UAVs alone, for a fleet with these models. Its times count from now.
    pub fn new<'m>(traffic: &Traffic, fleet: impl Iterator<Item = &'m FlightModel>) -> Self {
        let rules = traffic.rules;
        let mut table = ReservationTable::new(rules);
        // A silent UAV has sorties of its own here. Only the schedule also keeps clear of its way home.
        for lost in traffic.lost.iter().filter(|lost| lost.uav.is_none()) {
            if let [first, ..] = lost.timeline[..]
                && let [.., above_home, _] = lost.timeline[..]
            {
                let mut outline = Reservation::outline(Owner::Lost(None), first.at, true, 1);
                outline.fly_to(
                    above_home.at,
                    above_home.depart_s - traffic.now_s,
                    false,
                    0.0,
                    0,
                );
                table.push(outline.land(0));
            }
        }
        let layers_s = |model| (0..=rules.layer_count).map(move |it| rules.layer_s(it, model));
        let first_sortie = table.iter().len();
        Self {
            first_sortie,
            table,
            layers_s: fleet.map(|model| layers_s(model).collect()).collect(),
            outcomes: Vec::new(),
            costly: Vec::new(),
            delaying: 0,
            conflicts: Vec::new(),
        }
    }

    /// Finds the outcomes for the table as it is now.
    pub fn resolve(&mut self) {
        let mut conflicts = std::mem::take(&mut self.conflicts);
        self.table.conflicts(&mut conflicts);
        self.outcomes.clear();
        self.outcomes.extend(self.table.iter().map(|it| Outcome {
            end_s: it.span_s().map_or(0.0, |[_, end_s]| end_s),
            ..Outcome::default()
        }));
        self.costly.clear();
        self.assign_layers(&conflicts);
        conflicts.retain(|conflict| !self.is_cleared(conflict));
        for conflict in &mut conflicts {
            let [first_s, second_s] = conflict.sides.map(|side| self.shift_s(side));
            conflict.lags_s = conflict.lags_s.map(|lag_s| lag_s + second_s - first_s);
        }
        self.assign_delays(&mut conflicts);
        self.conflicts = conflicts;
    }

    /// The fleet's sides of the conflicts that call for a layer or a delay.
    pub fn costly_sides(&self) -> impl Iterator<Item = Side> {
        let sides = self.costly.iter().flat_map(|conflict| conflict.sides);
        sides.filter(|side| side.slot >= self.first_sortie)
    }

    /// Raises transits until each is above what it must be. Of two that merely cross, the one that lands sooner climbs.
    fn assign_layers(&mut self, conflicts: &[Conflict]) {
        let due_s = self.table.rules.margin_s + LAYER_SHIFT_S;
        let due = conflicts
            .iter()
            .filter(|it| it.lags_s[0] < due_s && -due_s < it.lags_s[1]);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for may_choose in [false, true] {
                for conflict in due.clone() {
                    let [first, second] = conflict.sides;
                    let lands_sooner = |own: Side, other: Side| {
                        self.outcomes[own.slot].end_s < self.outcomes[other.slot].end_s
                    };
                    let [upper, lower] = match [first.must_be_above, second.must_be_above] {
                        [true, false] => [first, second],
                        [false, true] => [second, first],
                        [false, false] if may_choose && lands_sooner(second, first) => {
                            [second, first]
                        }
                        [false, false] if may_choose => [first, second],
                        _ => continue,
                    };
                    let layer = self.layer(lower) + 1;
                    if let Some(transit) = upper.transit
                        && layer <= self.table.rules.layer_count
                        && !self.is_cleared(conflict)
                    {
                        let raised = &mut self.outcomes[upper.slot].raised;
                        raised.retain(|it| it.0 != transit);
                        raised.push((transit, layer));
                        self.costly.push(*conflict);
                        has_changed = true;
                    }
                }
            }
        }
        for slot in self.first_sortie..self.outcomes.len() {
            let raised = self.outcomes[slot].raised.iter();
            self.outcomes[slot].climbs_s = raised.map(|it| self.layer_s(slot, it.1)).sum();
        }
    }

    /// Prioritised planning: each sortie in turn waits on the ground until it clears those before it.
    fn assign_delays(&mut self, conflicts: &mut [Conflict]) {
        let mut order: SmallVec<[usize; 16]> = (0..self.outcomes.len()).collect();
        // Lost UAVs lead, then those in the air. Of those that start together, the last to land goes first.
        order.sort_by_key(|&slot| {
            let (reservation, outcome) = (self.table.get(slot), &self.outcomes[slot]);
            (
                slot >= self.first_sortie,
                reservation.airborne_at.is_none(),
                reservation.start_s.round() as i64,
                -(outcome.end_s + outcome.climbs_s).round() as i64,
            )
        });
        for (turn, &slot) in order.iter().enumerate() {
            self.outcomes[slot].turn = turn;
        }
        // From here on, the first side of a conflict is the one that waits.
        for Conflict { sides, lags_s } in conflicts.iter_mut() {
            if self.outcomes[sides[0].slot].turn < self.outcomes[sides[1].slot].turn {
                sides.reverse();
                *lags_s = [-lags_s[1], -lags_s[0]];
            }
        }
        conflicts.sort_by_key(|conflict| self.outcomes[conflict.sides[0].slot].turn);
        let margin_s = self.table.rules.margin_s;
        let layered = self.costly.len();
        let mut groups = conflicts
            .chunk_by(|a, b| a.sides[0].slot == b.sides[0].slot)
            .peekable();
        for &slot in &order[self.first_sortie..] {
            let owner = self.table.get(slot).owner;
            let before = slot
                .checked_sub(1)
                .filter(|&it| self.table.get(it).owner == owner);
            let carried_s = before.map_or(0.0, |it| {
                self.outcomes[it].delay_s + self.outcomes[it].climbs_s
            });
            let own = groups
                .next_if(|group| group[0].sides[0].slot == slot)
                .unwrap_or_default();
            let barred_s = |conflict: &Conflict| {
                let other_s = self.outcomes[conflict.sides[1].slot].delay_s;
                [
                    other_s + conflict.lags_s[0] - margin_s,
                    other_s + conflict.lags_s[1] + margin_s,
                ]
            };
            let mut spans_s: SmallVec<[_; 16]> = own.iter().map(barred_s).collect();
            let delay_s = first_free_s(carried_s, &mut spans_s);
            self.costly.extend(own.iter().filter(|conflict| {
                let [from_s, to_s] = barred_s(conflict);
                from_s < delay_s && carried_s < to_s
            }));
            self.outcomes[slot].delay_s = delay_s;
        }
        self.delaying = self.costly.len() - layered;
    }

    fn layer(&self, side: Side) -> usize {
        self.outcomes[side.slot].layer(side.transit)
    }

    fn layer_s(&self, slot: usize, layer: usize) -> f64 {
        let uav = self.table.get(slot).owner.uav();
        uav.map_or(0.0, |uav| self.layers_s[uav][layer])
    }

    /// Whether the two sides are in different layers, with the one that must be above the other.
    fn is_cleared(&self, conflict: &Conflict) -> bool {
        let [first, second] = conflict.sides.map(|side| self.layer(side));
        first != second && !conflict.sides[usize::from(first > second)].must_be_above
    }

    /// How much later the layers of its own sortie make a segment.
    fn shift_s(&self, side: Side) -> f64 {
        let raised = self.outcomes[side.slot].raised.iter();
        let passed = raised.filter(|&&(transit, _)| transit <= side.segment);
        let share = |transit| {
            if Some(transit) == side.transit {
                0.5
            } else {
                1.0
            }
        };
        passed
            .map(|&(transit, layer)| share(transit) * self.layer_s(side.slot, layer))
            .sum()
    }
}
