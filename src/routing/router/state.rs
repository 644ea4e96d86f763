//! The routes under search, held so that a move is priced in constant time.

use std::borrow::Cow;

use fastrand::Rng;

use super::anchors::Anchors;
use super::moves::{Move, Splice};
use super::neighbours::{NEIGHBOURS, neighbours};
use super::objective::Objective;
use crate::geometry::{Leg, Point, SHORTEST_LEG_M, distance_m};
use crate::routing::Cost;
use crate::routing::{Pose, Route, RoutedUav, Task, TransitCosts};

/// A step to the next lane, even along a slanting edge, is no longer than this.
const SHORT_LINK_CELLS: f64 = 1.6;

/// Piece `p` has the ends `2p` and `2p + 1`. Each sortie's start and home are pieces with no length.
pub type End = u32;

pub struct State<'a> {
    fleet: &'a [RoutedUav],
    /// One UAV of each class.
    classes: Vec<&'a RoutedUav>,
    /// Per end: the pose of a UAV that enters the piece there.
    entering: Vec<Pose>,
    /// Per class of UAV and per end: the cost of the piece, flown from there.
    pieces: Vec<Vec<Cost>>,
    /// The ends before this one belong to legs.
    pub(super) leg_ends: u32,
    pub(super) neighbours: Vec<[End; NEIGHBOURS]>,
    /// Per piece: its sortie, and its position there.
    pub(super) places: Vec<(u32, u32)>,
    pub(super) sorties: Vec<RoutedSortie>,
    /// Per UAV: the sum of its sorties' times.
    busy_s: Vec<f64>,
    pub(super) objective: Objective,
    short_link_m: f64,
    pub(super) anchors: Anchors,
}

pub struct RoutedSortie {
    owner: usize,
    number: usize,
    /// The end by which each piece is entered, from the start to home.
    pub entries: Vec<End>,
    /// Per class of UAV, since its pieces may pass to any: the cost up to each entry.
    pub reached: Vec<Vec<Cost>>,
    time_s: f64,
}

struct Links<'a, 'w> {
    costs: &'a mut TransitCosts<'w>,
    is_exact: bool,
}

impl Links<'_, '_> {
    #[inline]
    fn cost(&mut self, from: Pose, to: Pose, uav: &RoutedUav) -> Cost {
        if self.is_exact {
            self.costs.link(from, to, uav)
        } else {
            self.costs.straight(from, to, uav)
        }
    }
}

impl<'a> State<'a> {
    pub fn new(by_uav: &[Route], task: &'a Task, costs: &mut TransitCosts) -> Self {
        let legs = || by_uav.iter().flatten().flatten();
        let mut entering: Vec<Pose> = legs()
            .flat_map(|leg| [*leg, leg.reversed()].map(|leg| Pose::entering(&leg)))
            .collect();
        let leg_ends = entering.len() as End;
        let mut classes: Vec<&RoutedUav> = Vec::new();
        for uav in &task.fleet {
            classes.extend((uav.class == classes.len()).then_some(uav));
        }
        let (mut sorties, mut next_entries) = (Vec::new(), (0..leg_ends).step_by(2));
        for (owner, (uav, route)) in task.fleet.iter().zip(by_uav).enumerate() {
            for (number, legs) in route.iter().enumerate() {
                let start = entering.len() as End;
                entering.extend([
                    uav.start_of(number),
                    uav.start_of(number),
                    uav.end(),
                    uav.end(),
                ]);
                let entries: Vec<End> = [start]
                    .into_iter()
                    .chain(next_entries.by_ref().take(legs.len()))
                    .chain([start + 2])
                    .collect();
                sorties.push(RoutedSortie {
                    owner,
                    number,
                    reached: vec![vec![Cost::default(); entries.len()]; classes.len()],
                    entries,
                    time_s: 0.0,
                });
            }
        }

        let mut pieces = Vec::with_capacity(classes.len());
        for uav in &classes {
            let costs = legs().map(|leg| costs.along(leg, uav));
            let mut costs: Vec<Cost> = costs.flat_map(|cost| [cost, cost.reversed()]).collect();
            costs.resize(entering.len(), Cost::default());
            pieces.push(costs);
        }
        let points: Vec<_> = entering.iter().map(|pose| pose.at).collect();
        let mut state = Self {
            fleet: &task.fleet,
            short_link_m: SHORT_LINK_CELLS * task.cell.width_m.max(task.cell.length_m),

            neighbours: neighbours(&points, leg_ends as usize),
            places: vec![(0, 0); entering.len() / 2],
            anchors: Anchors::new(entering.len()),
            busy_s: vec![0.0; task.fleet.len()],
            objective: Objective::new(vec![0.0; task.fleet.len()]),
            entering,
            pieces,
            classes,
            leg_ends,
            sorties,
        };
        for sortie in 0..state.sorties.len() {
            state.places[state.sorties[sortie].entries[0] as usize / 2] = (sortie as u32, 0);
            state.refresh(sortie, 1..state.sorties[sortie].entries.len() - 1, costs);
        }
        state
    }

    pub fn anneal(
        &mut self,
        moves: usize,
        temperature_s: f64,
        random: &mut Rng,
        costs: &mut TransitCosts,
    ) {
        // Searching for ways counts as moves, so that a maze gets fewer of them.
        let budget = moves + costs.work_moves();
        for done in 0..moves {
            if done + costs.work_moves() > budget {
                break;
            }
            let Some(proposal) = self.propose(random) else {
                continue;
            };
            // Most moves fail by their links' lengths alone, and by too much to need a dice roll.
            let least_s = self.change_s(&proposal, |splice| self.least_s(splice));
            if least_s > 8.0 * temperature_s {
                continue;
            }
            let tolerated_s = -temperature_s * random.f64().ln();
            if least_s < tolerated_s
                && self.passes(costs, |link| {
                    self.change_s(&proposal, |splice| self.spliced_s(splice, link)) < tolerated_s
                })
            {
                self.apply(&proposal, costs);
            }
        }
    }

    /// The routes as they are, or as a move would leave them.
    pub fn routes_after(&self, proposal: Option<&Move>, costs: &mut TransitCosts) -> Vec<Route> {
        let mut by_uav = vec![Route::new(); self.fleet.len()];
        for (index, sortie) in self.sorties.iter().enumerate() {
            let mut entries = Cow::from(&sortie.entries);
            if let Some(splice) = proposal
                .into_iter()
                .flat_map(Move::splices)
                .find(|it| it.sortie == index)
            {
                entries
                    .to_mut()
                    .splice(splice.from..splice.to, self.gathered(splice));
            }
            let entries = &entries[1..entries.len() - 1];
            let leg =
                |&entry: &End| Leg::new(self.entering[entry as usize].at, self.leaving(entry).at);
            if sortie.number == 0 || !entries.is_empty() {
                by_uav[sortie.owner].push(
                    costs.joined(entries.iter().map(leg).collect(), &self.fleet[sortie.owner]),
                );
            }
        }
        by_uav
    }

    /// The pose at the far end of the piece that was entered here.
    #[inline]
    fn leaving(&self, entry: End) -> Pose {
        Pose {
            at: self.entering[entry as usize ^ 1].at,
            ..self.entering[entry as usize]
        }
    }

    /// The cost up to the far end of the piece at this position.
    #[inline(always)]
    fn passed(&self, sortie: &RoutedSortie, position: usize, class: usize) -> Cost {
        sortie.reached[class][position] + self.pieces[class][sortie.entries[position] as usize]
    }

    /// Whether a test holds with links as the crow flies, and then with the true ones, which are dearer to find.
    #[inline(always)]
    fn passes(&self, costs: &mut TransitCosts, test: impl Fn(&mut Links) -> bool) -> bool {
        [false, true]
            .into_iter()
            .all(|is_exact| test(&mut Links { costs, is_exact }))
    }

    /// The one or two UAVs that the move changes, and how much longer each flies, given each spliced sortie's time.
    #[inline(always)]
    fn longer_s(
        &self,
        proposal: &Move,
        mut time_s: impl FnMut(&Splice) -> f64,
    ) -> [Option<(usize, f64)>; 2] {
        let mut longer = |splice: &Splice| {
            let sortie = &self.sorties[splice.sortie];
            (sortie.owner, time_s(splice) - sortie.time_s)
        };
        let one = longer(&proposal.0);
        match proposal.1.as_ref().map(longer) {
            Some(other) if other.0 == one.0 => [Some((one.0, one.1 + other.1)), None],
            other => [Some(one), other],
        }
    }

    /// How much worse the move makes the objective, given each spliced sortie's time.
    #[inline(always)]
    fn change_s(&self, proposal: &Move, time_s: impl FnMut(&Splice) -> f64) -> f64 {
        let change_s = |(owner, longer_s): (usize, f64)| {
            self.objective.change_s(
                owner,
                self.fleet[owner].finish_s(self.busy_s[owner] + longer_s),
            )
        };
        let [one, other] = self.longer_s(proposal, time_s);
        one.map_or(0.0, change_s) + other.map_or(0.0, change_s)
    }

    /// A bound from below on [`Self::spliced_s`], in which the new links have no corners.
    #[inline(always)]
    fn least_s(&self, splice: &Splice) -> f64 {
        let sortie = &self.sorties[splice.sortie];
        let uav = &self.fleet[sortie.owner];
        let level = |cost: &Cost| Point::from((cost.length_m, cost.corners_s));
        let reached =
            |sortie: &RoutedSortie, position: usize| level(&sortie.reached[uav.class][position]);
        let passed = |sortie: &RoutedSortie, position: usize| {
            reached(sortie, position)
                + level(&self.pieces[uav.class][sortie.entries[position] as usize])
        };
        let place = |end: End| self.entering[end as usize].at;
        let (mut kept, mut links_m) = (
            passed(sortie, splice.from - 1) + reached(sortie, sortie.entries.len() - 1)
                - reached(sortie, splice.to),
            0.0,
        );
        let mut at = place(sortie.entries[splice.from - 1] ^ 1);
        for slice in splice.with.iter().filter(|slice| slice.from < slice.to) {
            let source = &self.sorties[slice.sortie];
            let mut ends = [source.entries[slice.from], source.entries[slice.to - 1] ^ 1];
            if slice.is_reversed {
                ends.reverse();
            }
            kept = kept + passed(source, slice.to - 1) - reached(source, slice.from);
            links_m += distance_m(std::mem::replace(&mut at, place(ends[1])), place(ends[0]));
        }
        if kept.x < SHORTEST_LEG_M / 2.0 {
            return 0.0;
        }
        links_m += distance_m(at, place(sortie.entries[splice.to]));
        uav.sortie_s(sortie.number, Cost::default())
            + uav.model.cruise_s(kept.x)
            + kept.y
            + uav.model.lifted().cruise_s(links_m)
    }

    /// Infinite if the sortie would not fit.
    #[inline]
    fn spliced_s(&self, splice: &Splice, links: &mut Links) -> f64 {
        let sortie = &self.sorties[splice.sortie];
        let (uav, home) = (&self.fleet[sortie.owner], sortie.entries.len() - 1);
        let mut is_empty = splice.from == 1 && splice.to == home;
        let (mut cost, mut pose) = (
            self.passed(sortie, splice.from - 1, uav.class),
            self.leaving(sortie.entries[splice.from - 1]),
        );
        for slice in splice.with.iter().filter(|slice| slice.from < slice.to) {
            let source = &self.sorties[slice.sortie];
            let (first, last) = (source.entries[slice.from], source.entries[slice.to - 1]);
            let inner = self.passed(source, slice.to - 1, uav.class)
                - source.reached[uav.class][slice.from];
            let (first, last, inner) = if slice.is_reversed {
                (last ^ 1, first ^ 1, inner.reversed())
            } else {
                (first, last, inner)
            };
            cost = cost + links.cost(pose, self.entering[first as usize], uav) + inner;
            (pose, is_empty) = (self.leaving(last), false);
        }
        if is_empty {
            return uav.empty_sortie_s(sortie.number);
        }
        cost = cost
            + links.cost(pose, self.entering[sortie.entries[splice.to] as usize], uav)
            + (sortie.reached[uav.class][home] - sortie.reached[uav.class][splice.to]);
        if uav.spare_s(sortie.number, cost) < 0.0 {
            f64::INFINITY
        } else {
            uav.sortie_s(sortie.number, cost)
        }
    }

    /// Whether the sorties still fit after the move, take less than `most_s` longer together, and land by `latest_s`.
    pub(super) fn keeps_within(
        &self,
        most_s: f64,
        latest_s: f64,
        proposal: &Move,
        costs: &mut TransitCosts,
    ) -> bool {
        let is_within = |time_s: &mut dyn FnMut(&Splice) -> f64| {
            let (mut added_s, mut is_late) = (0.0, false);
            for (owner, longer_s) in self.longer_s(proposal, time_s).into_iter().flatten() {
                added_s += longer_s;
                is_late |= self.fleet[owner].finish_s(self.busy_s[owner] + longer_s) > latest_s;
            }
            added_s < most_s && !is_late
        };
        is_within(&mut |splice| self.least_s(splice))
            && self.passes(costs, |links| {
                is_within(&mut |splice| self.spliced_s(splice, links))
            })
    }

    /// The entries that a splice puts in.
    fn gathered(&self, splice: &Splice) -> Vec<End> {
        let mut entries = Vec::new();
        for slice in &splice.with {
            let source = self.sorties[slice.sortie].entries[slice.from..slice.to].iter();
            if slice.is_reversed {
                entries.extend(source.rev().map(|entry| entry ^ 1))
            } else {
                entries.extend(source)
            }
        }
        entries
    }

    pub(super) fn apply(&mut self, proposal: &Move, costs: &mut TransitCosts) {
        let gather = |splice: &Splice| (*splice, self.gathered(splice));
        for (splice, entries) in [Some(gather(&proposal.0)), proposal.1.as_ref().map(gather)]
            .into_iter()
            .flatten()
        {
            let (sortie, count) = (&mut self.sorties[splice.sortie], entries.len());
            sortie.entries.splice(splice.from..splice.to, entries);
            for reached in &mut sortie.reached {
                reached.splice(
                    splice.from..splice.to,
                    std::iter::repeat_n(Cost::default(), count),
                );
            }
            self.refresh(splice.sortie, splice.from..splice.from + count, costs);
        }
    }

    /// Brings a sortie up to date after the pieces at these positions were put in.
    fn refresh(&mut self, index: usize, new: std::ops::Range<usize>, costs: &mut TransitCosts) {
        for (class, uav) in self.classes.iter().enumerate() {
            let stale = self.sorties[index].reached[class][new.end];
            for position in new.start..=new.end {
                let sortie = &self.sorties[index];
                let from = self.leaving(sortie.entries[position - 1]);
                let link = costs.link(from, self.entering[sortie.entries[position] as usize], uav);
                if class == 0 {
                    for end in [sortie.entries[position - 1] ^ 1, sortie.entries[position]] {
                        self.anchors.set(end, link.length_m > self.short_link_m);
                    }
                }
                self.sorties[index].reached[class][position] =
                    self.passed(sortie, position - 1, class) + link;
            }
            let reached = &mut self.sorties[index].reached[class];
            let shift = reached[new.end] - stale;
            reached[new.end + 1..]
                .iter_mut()
                .for_each(|cost| *cost = *cost + shift);
        }
        let sortie = &mut self.sorties[index];
        for (position, entry) in sortie.entries.iter().enumerate().skip(new.start) {
            self.places[*entry as usize / 2] = (index as u32, position as u32);
        }
        let (uav, home) = (&self.fleet[sortie.owner], sortie.entries.len() - 1);
        let time_s = if home == 1 {
            uav.empty_sortie_s(sortie.number)
        } else {
            uav.sortie_s(sortie.number, sortie.reached[uav.class][home])
        };
        self.busy_s[sortie.owner] += time_s - std::mem::replace(&mut sortie.time_s, time_s);
        self.objective
            .set(sortie.owner, uav.finish_s(self.busy_s[sortie.owner]));
    }
}
