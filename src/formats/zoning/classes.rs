//! A grid of zone numbers, and the sieve that removes its small pieces.

use std::collections::BTreeMap;
use std::ops::Range;

/// Row by row. A cell off the field or off the map has none.
pub struct Classes {
    cells: Vec<Option<usize>>,
    columns: usize,
}

impl Classes {
    pub fn new(cells: Vec<Option<usize>>, columns: usize) -> Self {
        Self { cells, columns }
    }

    /// Gives each piece of fewer cells the zone that it has the longest border with, the smallest pieces first.
    pub fn sieve(&mut self, least_cells: usize) {
        let mut limit = 1;
        while limit < least_cells {
            limit = (2 * limit).min(least_cells);
            // A piece that has joined another small one may still be too small.
            while self.absorb(limit) {}
        }
    }

    /// The runs of a zone's cells within the rows.
    pub fn runs_of(&self, zone: usize) -> impl Iterator<Item = Range<usize>> {
        let runs = self
            .cells
            .chunks(self.columns)
            .flat_map(|row| row.chunk_by(PartialEq::eq));
        let ranges = runs.scan(0, |end, run| {
            *end += run.len();
            Some((run[0], *end - run.len()..*end))
        });
        ranges.filter(move |it| it.0 == Some(zone)).map(|it| it.1)
    }

    /// True if any piece under this size changed its zone.
    fn absorb(&mut self, limit: usize) -> bool {
        let (mut is_seen, mut has_changed) = (vec![false; self.cells.len()], false);
        for first in 0..self.cells.len() {
            let Some(zone) = self.cells[first].filter(|_| !is_seen[first]) else {
                continue;
            };
            let (mut piece, mut borders, mut next) =
                (vec![first], BTreeMap::<usize, usize>::new(), 0);
            let mut is_part = false;
            is_seen[first] = true;
            let mut own = std::collections::HashSet::from([first]);
            while let Some(&cell) = piece.get(next) {
                next += 1;
                for beside in self.beside(cell) {
                    match self.cells[beside] {
                        Some(other) if other != zone => *borders.entry(other).or_default() += 1,
                        Some(_) if !is_seen[beside] => {
                            is_seen[beside] = true;
                            own.insert(beside);
                            piece.push(beside);
                        }
                        // A piece that joined this zone in the same pass.
                        Some(_) => is_part |= !own.contains(&beside),
                        None => {}
                    }
                }
            }
            if let Some((other, _)) = borders
                .into_iter()
                .max_by_key(|it| it.1)
                .filter(|_| piece.len() < limit && !is_part)
            {
                piece
                    .iter()
                    .for_each(|&cell| self.cells[cell] = Some(other));
                has_changed = true;
            }
        }
        has_changed
    }

    fn beside(&self, cell: usize) -> impl Iterator<Item = usize> + use<> {
        let (column, columns, count) = (cell % self.columns, self.columns, self.cells.len());
        let sides = [
            (column > 0).then(|| cell - 1),
            (column + 1 < columns).then_some(cell + 1),
            cell.checked_sub(columns),
            Some(cell + columns),
        ];
        sides.into_iter().flatten().filter(move |&it| it < count)
    }
}
