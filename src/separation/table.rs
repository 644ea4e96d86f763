//! The reservation table, which both the search and the final schedule keep their flights in.
//!
//! It is updated a flight at a time, and remembers the conflicts between the flights that have not changed.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::SeparationRules;
use super::reservation::{Owner, Reservation, Segment};
use crate::geometry::Cylinder;

/// Conflicts this many timing margins off are noted too, since a delay may bring them about.
const MARGINS_AHEAD: f64 = 3.0;
/// Comparing the times of this many pairs of flights takes as long as looking up one segment.
const PAIRS_PER_WORK: usize = 64;

pub struct ReservationTable {
    pub rules: SeparationRules,
    slots: Vec<Entry>,
    next_id: u32,
    /// The conflicts of two entries, by their ids and by the margins from one's start to the other's.
    pairs: FxHashMap<(u32, u32, i32), Range<usize>>,
    /// With their lags counted from each entry's start.
    known: Vec<Conflict>,
    /// How many segments have been looked up, and conflicts listed: a measure of time that repeats exactly.
    pub work: usize,
}

/// A reservation, with the id under which its conflicts are remembered.
pub struct Entry {
    id: u32,
    reservation: Reservation,
}

/// Two segments of outlines that are too close if they are in one layer.
#[derive(Clone, Copy)]
pub struct Conflict {
    pub sides: [Side; 2],
    /// The least and the most by which the second side is later at a place that is too close.
    pub lags_s: [f64; 2],
}

#[derive(Clone, Copy)]
pub struct Side {
    pub slot: usize,
    pub segment: usize,
    /// As [`Segment::transit`].
    pub transit: Option<usize>,
    /// Whether it must be the higher one, to clear the other's work or its change of layer.
    pub must_be_above: bool,
}

impl ReservationTable {
    pub fn new(rules: SeparationRules) -> Self {
        Self {
            rules,
            slots: Vec::new(),
            next_id: 0,
            pairs: FxHashMap::default(),
            known: Vec::new(),
            work: 0,
        }
    }

    /// Puts a reservation in the next slot.
    pub fn push(&mut self, reservation: Reservation) {
        let entry = self.entry(reservation);
        self.slots.push(entry);
    }

    pub fn entry(&mut self, reservation: Reservation) -> Entry {
        self.next_id += 1;
        self.work += reservation.segments.len();
        Entry {
            id: self.next_id,
            reservation,
        }
    }

    /// Returns the slot's last entry, which can be put back at no cost.
    pub fn replace(&mut self, slot: usize, entry: Entry) -> Entry {
        std::mem::replace(&mut self.slots[slot], entry)
    }

    /// Removes an owner's reservations, which moves the later ones to other slots.
    pub fn cancel(&mut self, owner: Owner) {
        self.slots.retain(|entry| entry.reservation.owner != owner);
    }

    /// Moves a reservation in time.
    pub fn set_start_s(&mut self, slot: usize, start_s: f64) {
        self.slots[slot].reservation.start_s = start_s;
    }

    pub fn get(&self, slot: usize) -> &Reservation {
        &self.slots[slot].reservation
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Reservation> {
        self.slots.iter().map(|entry| &entry.reservation)
    }

    /// The other UAVs' reservations that are in the air from this much sooner than a flight to this much later.
    pub fn around<'t>(&'t self, own: &Reservation, lags_s: [f64; 2]) -> Vec<&'t Reservation> {
        self.iter()
            .filter(|other| own.may_meet(other, lags_s))
            .collect()
    }

    /// Lists the conflicts between all outlines, at their present start times.
    pub fn conflicts(&mut self, found: &mut Vec<Conflict>) {
        let step_s = self.rules.margin_s.max(1.0);
        let window_s = MARGINS_AHEAD * step_s;
        found.clear();
        for (slot, own) in self.slots.iter().enumerate() {
            for (other_slot, other) in self.slots[..slot].iter().enumerate() {
                let pair = [&own.reservation, &other.reservation];
                if !pair[0].may_meet(pair[1], [-window_s, window_s]) {
                    continue;
                }
                let later_s = pair[1].start_s - pair[0].start_s;
                // Rounded to whole margins, so that a small shift in time finds the same conflicts again.
                let steps = (later_s / step_s).round();
                let known =
                    (self.pairs.entry((own.id, other.id, steps as i32))).or_insert_with(|| {
                        let first = self.known.len();
                        for (index, segment) in pair[0].segments.iter().enumerate() {
                            let [from_s, to_s] =
                                segment.stretch.times_s.map(|it| it - steps * step_s);
                            let times_s = [from_s - window_s, to_s + window_s];
                            for (near, _) in
                                pair[1].near(segment, times_s, self.rules.planned.radius_m)
                            {
                                let sides = [(slot, index), (other_slot, near)];
                                self.known.extend(conflict(pair, sides, self.rules.planned));
                            }
                        }
                        self.work += pair[0].segments.len() + self.known.len() - first;
                        first..self.known.len()
                    });
                found.extend(self.known[known.clone()].iter().map(|conflict| Conflict {
                    lags_s: conflict.lags_s.map(|lag_s| lag_s + later_s),
                    ..*conflict
                }));
            }
        }
        self.work += found.len() + self.slots.len().pow(2) / PAIRS_PER_WORK;
    }
}

/// The conflict of two outlines' segments, each given by its slot and its index.
#[inline]
fn conflict(
    pair: [&Reservation; 2],
    sides: [(usize, usize); 2],
    separation: Cylinder,
) -> Option<Conflict> {
    let segments: [&Segment; 2] = [0, 1].map(|side| &pair[side].segments[sides[side].1]);
    let radius_m = separation.radius_m + segments[0].buffer_m + segments[1].buffer_m;
    let passes = |side: usize, at| segments[side].stretch.leg.distance_m(at) < radius_m;
    // No plan can help a UAV that starts too close to a lost UAV's way, or to another's start.
    // The start is an outline's first column and its first leg.
    let is_start = |side: usize| pair[side].airborne_at.is_some() && sides[side].1 <= 1;
    let is_unavoidable = |own: usize| {
        is_start(own)
            && (pair[1 - own].owner.is_lost() || is_start(1 - own))
            && passes(1 - own, pair[own].segments[0].stretch.leg.from)
    };
    if is_unavoidable(0) || is_unavoidable(1) {
        return None;
    }
    let cylinder = Cylinder {
        radius_m,
        ..separation
    };
    let lags_s = segments[0].stretch.lags_s(&segments[1].stretch, cylinder)?;
    let side = |own: usize| {
        let (_, index) = sides[1 - own];
        let other = segments[1 - own];
        // A transit changes layer where it meets a segment that has none.
        let climbs_near =
            |beside: usize, at| pair[1 - own].segments[beside].transit.is_none() && passes(own, at);
        Side {
            slot: sides[own].0,
            segment: sides[own].1,
            transit: segments[own].transit,
            must_be_above: other.transit.is_none()
                || climbs_near(index - 1, other.stretch.leg.from)
                || climbs_near(index + 1, other.stretch.leg.to),
        }
    };
    Some(Conflict {
        sides: [side(0), side(1)],
        lags_s,
    })
}

/// The first time from `from_s` on that is in none of the barred spans. A later one is a whole second,
/// which a pilot can keep and ArduPilot can store.
pub fn first_free_s(from_s: f64, barred_s: &mut [[f64; 2]]) -> f64 {
    barred_s.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    barred_s.iter().fold(from_s, |free_s, &[start_s, end_s]| {
        if start_s < free_s && free_s < end_s {
            end_s.ceil()
        } else {
            free_s
        }
    })
}
