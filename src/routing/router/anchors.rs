//! Picks the end at which a move begins: mostly one at a long link, as the short ones between lanes can seldom be bettered.

use super::state::End;

/// An end at a long link is this many times as likely as another.
const LONG_LINK_ODDS: usize = 8;

pub struct Anchors {
    /// The ends at long links.
    long: Vec<End>,
    /// Per end: its place among them.
    places: Vec<Option<u32>>,
}

impl Anchors {
    pub fn new(ends: usize) -> Self {
        Self {
            long: Vec::new(),
            places: vec![None; ends],
        }
    }

    pub fn set(&mut self, end: End, has_long_link: bool) {
        match (self.places[end as usize], has_long_link) {
            (None, true) => {
                self.places[end as usize] = Some(self.long.len() as u32);
                self.long.push(end);
            }
            (Some(place), false) => {
                self.long.swap_remove(place as usize);
                if let Some(&moved) = self.long.get(place as usize) {
                    self.places[moved as usize] = Some(place);
                }
                self.places[end as usize] = None;
            }
            _ => {}
        }
    }

    /// Every end has one lot, and those at long links have more. `below` picks one of so many lots.
    #[inline]
    pub fn draw(&self, below: impl FnOnce(usize) -> usize) -> End {
        let lot = below(self.places.len() + (LONG_LINK_ODDS - 1) * self.long.len());
        match lot.checked_sub(self.places.len()) {
            Some(further) => self.long[further / (LONG_LINK_ODDS - 1)],
            None => lot as End,
        }
    }
}

#[test]
fn only_the_ends_that_are_at_long_links_now_have_more_lots() {
    let mut anchors = Anchors::new(5);
    for (end, has_long_link) in [
        (1, true),
        (3, true),
        (4, true),
        (3, true),
        (1, false),
        (0, false),
        (4, false),
        (2, true),
    ] {
        anchors.set(end, has_long_link);
    }
    let mut lots = [0; 5];
    for lot in 0..3 + 2 * LONG_LINK_ODDS {
        let end = anchors.draw(|count| {
            assert_eq!(count, 3 + 2 * LONG_LINK_ODDS);
            lot
        });
        lots[end as usize] += 1;
    }
    assert_eq!(lots, [1, 1, LONG_LINK_ODDS, LONG_LINK_ODDS, 1]);
}
