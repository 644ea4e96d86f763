//! The router's moves. Each links two ends that lie near each other, by turning round, moving or
//! exchanging runs of pieces (2-opt, or-opt and cross-exchange).

use fastrand::Rng;

use super::neighbours::NEIGHBOURS;
use super::state::{End, RoutedSortie, State};

/// Changes to one sortie, or to two.
pub struct Move(pub Splice, pub Option<Splice>);

/// Replaces the positions `from..to` of a sortie.
#[derive(Clone, Copy)]
pub struct Splice {
    pub sortie: usize,
    pub from: usize,
    pub to: usize,
    pub with: [Slice; 2],
}

/// The positions `from..to` of a sortie.
#[derive(Clone, Copy, Default)]
pub struct Slice {
    pub sortie: usize,
    pub from: usize,
    pub to: usize,
    pub is_reversed: bool,
}

/// Where an end is in the routes.
#[derive(Clone, Copy)]
struct Joint {
    sortie: usize,
    /// The link at this end leads to the piece at this position.
    gap: usize,
    is_entry: bool,
}

/// Many small random choices from one draw.
struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        let product = u128::from(self.0) * count as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }
}

impl State<'_> {
    /// A random link to make: from the anchor, or from a random end, mostly to an end near it.
    #[inline]
    pub fn draw_link(&self, anchor: Option<End>, random: &mut Rng) -> [End; 2] {
        let dice = &mut Dice(random.u64(..));
        let anchor = anchor.unwrap_or_else(|| self.anchors.draw(|lots| dice.below(lots)));
        // One link in 16 goes anywhere, and one in 2 from a start or a home.
        let is_far = dice.below(if anchor < self.leg_ends { 16 } else { 2 }) == 0;
        let partner = if is_far {
            dice.below(self.leg_ends as usize) as End
        } else {
            self.neighbours[anchor as usize][dice.below(NEIGHBOURS)]
        };
        [anchor, partner]
    }

    /// A random move that makes this link, if there is one.
    #[inline]
    pub fn propose(&self, [anchor, partner]: [End; 2], random: &mut Rng) -> Option<Move> {
        let (anchor, partner) = (self.joint(anchor)?, self.joint(partner)?);
        let dice = &mut Dice(random.u64(..));
        // The partner's piece and some beyond it, turned to meet the anchor.
        let run = self.run(partner, partner.is_entry, 1, dice);
        let run = Slice {
            is_reversed: anchor.is_entry == partner.is_entry,
            ..run
        };
        if anchor.sortie == partner.sortie {
            within_sortie(anchor, partner, run, dice)
        } else {
            Some(self.exchange(anchor, run, dice))
        }
    }

    /// A move that flies a whole sortie in reverse, or in the place of another of its UAV's, or both.
    pub fn reordering(&self, sortie: usize, random: &mut Rng) -> Option<Move> {
        let RoutedSortie { uav, number, .. } = self.sorties[sortie];
        let first = sortie - number;
        let count = self.sorties[first..].partition_point(|other| other.uav == uav);
        let whole = |sortie: usize, is_reversed| Slice {
            sortie,
            from: 1,
            to: self.sorties[sortie].entries.len() - 1,
            is_reversed,
        };
        let index = first + random.usize(..count);
        let own = whole(sortie, index == sortie || random.bool());
        let other = whole(index, random.bool());
        Some(Move(
            other.replaced_by([own, Slice::default()]),
            (index != sortie).then(|| own.replaced_by([other, Slice::default()])),
        ))
    }

    /// None for the unused side of a start or a home.
    #[inline]
    fn joint(&self, end: End) -> Option<Joint> {
        let (sortie, position) = self.places[end as usize / 2];
        let entries = &self.sorties[sortie as usize].entries;
        let is_entry = entries[position as usize] == end;
        let gap = position as usize + usize::from(!is_entry);
        (0 < gap && gap < entries.len()).then_some(Joint {
            sortie: sortie as usize,
            gap,
            is_entry,
        })
    }

    /// A run of at least `fewest` pieces from a joint: a few, any number, or all that there are.
    #[inline]
    fn run(&self, joint: Joint, is_forward: bool, fewest: usize, dice: &mut Dice) -> Slice {
        let most = self.room(joint, is_forward);
        let count = match dice.below(4) {
            0 => fewest,
            1 => fewest + dice.below(8),
            2 => fewest + dice.below(most.min(64) + 1),
            _ => most,
        };
        joint.slice(is_forward, count.min(most))
    }

    #[inline]
    fn room(&self, joint: Joint, is_forward: bool) -> usize {
        if is_forward {
            self.sorties[joint.sortie].entries.len() - 1 - joint.gap
        } else {
            joint.gap - 1
        }
    }

    /// Puts the run next to the anchor, and gives the other sortie what was there, if anything.
    #[inline]
    fn exchange(&self, anchor: Joint, run: Slice, dice: &mut Dice) -> Move {
        let is_forward = !anchor.is_entry;
        let given = if dice.below(3) == 0 {
            self.run_as_long_as(run, anchor, is_forward)
        } else {
            self.run(anchor, is_forward, 0, dice)
        };
        let given = Slice {
            is_reversed: dice.below(2) == 0,
            ..given
        };
        Move(
            given.replaced_by([run, Slice::default()]),
            Some(run.replaced_by([given, Slice::default()])),
        )
    }

    /// An even trade leaves the fleet balanced.
    fn run_as_long_as(&self, other: Slice, joint: Joint, is_forward: bool) -> Slice {
        let (theirs, own) = (
            &self.sorties[other.sortie].reached[0],
            &self.sorties[joint.sortie].reached[0],
        );
        let length_m = theirs[other.to].length_m - theirs[other.from].length_m;
        let end_m = own[joint.gap].length_m + if is_forward { length_m } else { -length_m };
        let after = own
            .partition_point(|cost| cost.length_m < end_m)
            .clamp(1, own.len() - 1);
        let end =
            after - usize::from(end_m - own[after - 1].length_m < own[after].length_m - end_m);
        joint.slice(
            is_forward,
            end.abs_diff(joint.gap).min(self.room(joint, is_forward)),
        )
    }
}

#[inline]
fn within_sortie(anchor: Joint, partner: Joint, run: Slice, dice: &mut Dice) -> Option<Move> {
    let span = |from: usize, to: usize, is_reversed: bool| Slice {
        sortie: anchor.sortie,
        from,
        to,
        is_reversed,
    };
    let splice = if anchor.gap == partner.gap {
        return None;
    } else if run.is_reversed && dice.below(3) == 0 {
        let between = span(
            anchor.gap.min(partner.gap),
            anchor.gap.max(partner.gap),
            true,
        );
        between.replaced_by([between, Slice::default()])
    } else if anchor.gap <= run.from {
        span(anchor.gap, run.to, false)
            .replaced_by([run, span(anchor.gap, run.from, dice.below(4) == 0)])
    } else if anchor.gap >= run.to {
        span(run.from, anchor.gap, false)
            .replaced_by([span(run.to, anchor.gap, dice.below(4) == 0), run])
    } else {
        return None;
    };
    Some(Move(splice, None))
}

impl Joint {
    fn slice(self, is_forward: bool, count: usize) -> Slice {
        let from = if is_forward {
            self.gap
        } else {
            self.gap - count
        };
        Slice {
            sortie: self.sortie,
            from,
            to: from + count,
            is_reversed: false,
        }
    }
}

impl Slice {
    fn replaced_by(self, with: [Slice; 2]) -> Splice {
        Splice {
            sortie: self.sortie,
            from: self.from,
            to: self.to,
            with,
        }
    }
}
