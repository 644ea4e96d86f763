//! The routes under search: sequences of pieces with prefix sums of their costs, so that any run of
//! pieces is priced in constant time.

use std::ops::Range;

use super::anchors::Anchors;
use super::moves::{Move, Splice};
use super::neighbours::{NEIGHBOURS, neighbours};
use super::objective::Objective;
use super::pricing::LinkCache;
use crate::geometry::Leg;
use crate::routing::{Cost, Pose, Route, RoutedUav, Task, TransitCosts};

/// A step to the next lane, even along a slanting edge, is no longer than this.
const SHORT_LINK_CELLS: f64 = 1.6;

/// An end of a piece: piece `p` has the ends `2p` and `2p + 1`, so `end ^ 1` is the other one.
/// The start and the home of each sortie are pieces with no length.
pub type End = u32;

pub struct State<'a> {
    pub(super) fleet: &'a [RoutedUav],
    /// One UAV of each cost class.
    classes: Vec<&'a RoutedUav>,
    /// Per end: the pose of a UAV that enters the piece there.
    pub(super) entering: Vec<Pose>,
    /// Per class and per end: the cost of the piece, flown from that end.
    pieces: Vec<Vec<Cost>>,
    /// The ends below this number belong to legs, and the others to starts and homes.
    pub(super) leg_ends: End,
    pub(super) neighbours: Vec<[End; NEIGHBOURS]>,
    /// Per piece: its sortie, and its position there.
    pub(super) places: Vec<(u32, u32)>,
    pub sorties: Vec<RoutedSortie>,
    /// Per UAV: the sum of its sorties' times.
    pub(super) busy_s: Vec<f64>,
    pub(super) objective: Objective,
    /// Per end: the time of the link that it has now.
    pub(super) links_s: Vec<f64>,
    pub(super) link_cache: LinkCache,
    short_link_m: f64,
    pub(super) anchors: Anchors,
}

pub struct RoutedSortie {
    pub uav: usize,
    /// Its place in the UAV's route, from 0.
    pub number: usize,
    /// The end by which each piece is entered, from the start to home.
    pub entries: Vec<End>,
    /// Per class, since a piece may pass to any UAV: the cost from the start to each entry.
    pub reached: Vec<Vec<Cost>>,
    pub time_s: f64,
}

/// New entries for a range of positions in a sortie.
pub struct Replacement {
    pub sortie: usize,
    positions: Range<usize>,
    entries: Vec<End>,
}

/// What a move does to its one or two sorties.
pub type Change = [Option<Replacement>; 2];

impl<'a> State<'a> {
    /// Each leg of the routes becomes one piece.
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
        let mut sorties = Vec::new();
        let mut leg_entries = (0..leg_ends).step_by(2);
        for (index, (uav, route)) in task.fleet.iter().zip(by_uav).enumerate() {
            for (number, legs) in route.iter().enumerate() {
                let start = entering.len() as End;
                entering.extend([[uav.start_of(number); 2], [uav.end(); 2]].as_flattened());
                let mut entries = vec![start];
                entries.extend(leg_entries.by_ref().take(legs.len()));
                entries.push(start + 2);
                sorties.push(RoutedSortie {
                    uav: index,
                    number,
                    reached: vec![vec![Cost::default(); entries.len()]; classes.len()],
                    entries,
                    time_s: 0.0,
                });
            }
        }
        let pieces = classes.iter().map(|uav| {
            let along = legs().map(|leg| costs.along(leg, uav));
            let mut along: Vec<Cost> = along.flat_map(|cost| [cost, cost.reversed()]).collect();
            along.resize(entering.len(), Cost::default());
            along
        });
        let points: Vec<_> = entering.iter().map(|pose| pose.at).collect();
        let mut state = Self {
            fleet: &task.fleet,
            pieces: pieces.collect(),
            short_link_m: SHORT_LINK_CELLS * task.cell.width_m.max(task.cell.length_m),
            neighbours: neighbours(&points, leg_ends as usize),
            places: vec![(0, 0); entering.len() / 2],
            anchors: Anchors::new(entering.len()),
            busy_s: vec![0.0; task.fleet.len()],
            objective: Objective::new(task.fleet.len()),
            links_s: vec![0.0; entering.len()],
            link_cache: LinkCache::new(entering.len()),
            entering,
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

    /// The present routes, with neighbouring pieces of one lane joined again.
    pub fn routes(&self, costs: &mut TransitCosts) -> Vec<Route> {
        let mut by_uav = vec![Route::new(); self.fleet.len()];
        for sortie in &self.sorties {
            let entries = &sortie.entries[1..sortie.entries.len() - 1];
            if sortie.number == 0 || !entries.is_empty() {
                let legs = entries.iter().map(|&entry| self.piece(entry)).collect();
                by_uav[sortie.uav].push(costs.joined(legs, &self.fleet[sortie.uav]));
            }
        }
        by_uav
    }

    /// When a UAV lands for the last time, if it gives way to nobody.
    pub fn finish_s(&self, uav: usize) -> f64 {
        self.fleet[uav].finish_s(self.busy_s[uav])
    }

    /// The piece that is entered at this end.
    #[inline]
    pub fn piece(&self, entry: End) -> Leg {
        let [from, to] = [entry, entry ^ 1].map(|end| self.entering[end as usize].at);
        Leg::new(from, to)
    }

    /// The pose of a UAV that leaves a piece at this end.
    #[inline]
    pub(super) fn leaving(&self, exit: End) -> Pose {
        Pose {
            at: self.entering[exit as usize].at,
            ..self.entering[exit as usize ^ 1]
        }
    }

    /// The cost from a sortie's start to the far end of the piece at this position.
    #[inline(always)]
    pub fn passed(&self, sortie: &RoutedSortie, position: usize, class: usize) -> Cost {
        sortie.reached[class][position] + self.pieces[class][sortie.entries[position] as usize]
    }

    /// Makes a move, and returns the change that undoes it.
    pub fn apply(&mut self, proposal: &Move, costs: &mut TransitCosts) -> Change {
        let change = [Some(&proposal.0), proposal.1.as_ref()]
            .map(|splice| splice.map(|splice| self.replacement(splice)));
        self.make(change, costs)
    }

    /// Makes a change, and returns its inverse.
    pub fn make(&mut self, change: Change, costs: &mut TransitCosts) -> Change {
        change.map(|replacement| Some(self.replace(replacement?, costs)))
    }

    fn replacement(&self, splice: &Splice) -> Replacement {
        let mut entries = Vec::new();
        for slice in &splice.with {
            let source = self.sorties[slice.sortie].entries[slice.from..slice.to].iter();
            if slice.is_reversed {
                entries.extend(source.rev().map(|entry| entry ^ 1))
            } else {
                entries.extend(source)
            }
        }
        Replacement {
            sortie: splice.sortie,
            positions: splice.from..splice.to,
            entries,
        }
    }

    fn replace(&mut self, new: Replacement, costs: &mut TransitCosts) -> Replacement {
        let positions = new.positions.start..new.positions.start + new.entries.len();
        let sortie = &mut self.sorties[new.sortie];
        for reached in &mut sortie.reached {
            let blanks = std::iter::repeat_n(Cost::default(), new.entries.len());
            reached.splice(new.positions.clone(), blanks);
        }
        let entries = sortie.entries.splice(new.positions, new.entries).collect();
        self.refresh(new.sortie, positions.clone(), costs);
        Replacement {
            sortie: new.sortie,
            positions,
            entries,
        }
    }

    /// Brings a sortie's sums up to date after the pieces at these positions were put in.
    fn refresh(&mut self, index: usize, new: Range<usize>, costs: &mut TransitCosts) {
        let uav = &self.fleet[self.sorties[index].uav];
        for (class, typical) in self.classes.iter().enumerate() {
            let stale = self.sorties[index].reached[class][new.end];
            for position in new.start..=new.end {
                let sortie = &self.sorties[index];
                let exit = sortie.entries[position - 1] ^ 1;
                let entry = sortie.entries[position];
                let link = costs.link(self.leaving(exit), self.entering[entry as usize], typical);
                for end in [exit, entry].into_iter().filter(|_| class == uav.class) {
                    self.anchors.set(end, link.length_m > self.short_link_m);
                    self.links_s[end as usize] = uav.flight_s(link);
                }
                self.sorties[index].reached[class][position] =
                    self.passed(sortie, position - 1, class) + link;
            }
            let reached = &mut self.sorties[index].reached[class];
            let shift = reached[new.end] - stale;
            for cost in &mut reached[new.end + 1..] {
                *cost = *cost + shift;
            }
        }
        let sortie = &mut self.sorties[index];
        for (position, entry) in sortie.entries.iter().enumerate().skip(new.start) {
            self.places[*entry as usize / 2] = (index as u32, position as u32);
        }
        let time_s = match sortie.reached[uav.class][..] {
            [_, _, .., whole] => uav.sortie_s(sortie.number, whole),
            _ => uav.empty_sortie_s(sortie.number),
        };
        self.busy_s[sortie.uav] += time_s - std::mem::replace(&mut sortie.time_s, time_s);
        let finish_s = uav.finish_s(self.busy_s[sortie.uav]);
        self.objective.set(sortie.uav, finish_s);
    }
}
