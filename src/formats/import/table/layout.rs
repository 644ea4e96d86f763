//! Which columns of a table hold the corners, by their titles or else by their numbers.

use super::Row;
use super::hemispheres::{Hemispheres, is_column_of_sides};
use crate::formats::import::drawing::Axes;
use crate::formats::import::number::{coordinate, hemisphere};
use crate::formats::import::words::{is_among, words};
use crate::formats::text::squashed;

/// The best title comes first, so degrees go before metres in a table that has both.
const NORTH_TITLES: &str = "latitude lat latitud latitudine breite breitengrad breedte breedtegraad northing hochwert north nord south y ycoord n s";
const EAST_TITLES: &str = "longitude lon lng long longitud longitudine länge längengrad laenge lengte lengtegraad easting rechtswert east ost west x xcoord e w";
/// Columns that say which plot a corner belongs to.
pub const PLOT_TITLES: &str = "field fieldname fieldid plot plotname plotid parcel parcelid paddock paddockname polygon schlag schlagname feld feldname parcelle perceel shapeid";

pub struct Layout {
    /// Empty if there is no header.
    pub titles: Vec<String>,
    /// The rows down to the header.
    pub rows_above: usize,
    /// Left to right.
    pub columns: [usize; 2],
    pub axes: Option<Axes>,
    pub hemispheres: Hemispheres,
}

impl Layout {
    pub fn of(sample: &[Row]) -> Option<Self> {
        let mut layout = Self::from_header(sample).or_else(|| Self::from_numbers(sample))?;
        let data: Vec<_> = sample
            .iter()
            .filter(|row| layout.corner(row).is_some())
            .collect();
        let labels: Vec<_> = (layout.columns_titled(PLOT_TITLES))
            .chain(layout.columns_titled("name id"))
            .collect();
        let found = Hemispheres::of(&layout.titles, &data, layout.columns, layout.axes, &labels);
        layout.axes = layout.axes.or(found.axes);
        layout.hemispheres = found;
        Some(layout)
    }

    /// How well it explains these rows; more is better.
    pub fn merit(&self, sample: &[Row]) -> (bool, usize) {
        let corners = sample.iter().filter_map(|row| self.corner(row)).count();
        (!self.titles.is_empty() && corners > 0, corners)
    }

    pub fn corner(&self, row: &Row) -> Option<[f64; 2]> {
        let number = |index: usize| self.hemispheres.signed(row, self.columns[index], index);
        Some([number(0)?, number(1)?])
    }

    /// The columns with one of these titles.
    pub fn columns_titled(&self, titles: &str) -> impl Iterator<Item = usize> {
        (0..self.titles.len())
            .filter(move |&column| is_among(&squashed(&self.titles[column]), titles))
    }

    /// Another column with the very title of a coordinate: a second table beside the first.
    pub fn twin_column(&self) -> Option<usize> {
        let [first, _] = self.columns;
        let title = words(self.titles.get(first)?);
        (0..self.titles.len()).find(|&other| other != first && words(&self.titles[other]) == title)
    }

    /// A title above the header may speak of latitude and longitude too, so the header is the
    /// last such row above the first corner.
    fn from_header(sample: &[Row]) -> Option<Self> {
        let mut header: Option<Self> = None;
        for (row, rows_above) in sample.iter().zip(1..) {
            if header
                .as_ref()
                .is_some_and(|header| header.corner(row).is_some())
            {
                break;
            }
            let found = [NORTH_TITLES, EAST_TITLES]
                .map(|titles| column_about(row, titles, &sample[rows_above..]));
            if let [Some(north), Some(east)] = found
                && north != east
                && row.numeric_columns().len() < 2
            {
                header = Some(Self {
                    titles: row.cells.clone(),
                    rows_above,
                    columns: [north.min(east), north.max(east)],
                    axes: Some(Axes::with_north_first(north < east)),
                    hemispheres: Hemispheres::default(),
                });
            }
        }
        header.filter(|header| sample.iter().any(|row| header.corner(row).is_some()))
    }

    /// The first two columns of numbers, past any that only count the corners.
    fn from_numbers(sample: &[Row]) -> Option<Self> {
        let has_pair = |row: &&Row| row.numeric_columns().len() >= 2;
        let data: Vec<_> = sample.iter().filter(has_pair).collect();
        let typical = data.get(data.len() / 2)?;
        let is_counter = |column: usize| {
            let mut values = data.iter().filter_map(|row| coordinate(row.cell(column)));
            values.all(|value| value.fract() == 0.0 && value < 10_000.0)
        };
        let mut columns = typical.numeric_columns();
        while columns.len() > 2 && is_counter(columns[0]) {
            columns.remove(0);
        }
        let letter = hemisphere(typical.cell(columns[0]));
        Some(Self {
            titles: Vec::new(),
            rows_above: 0,
            columns: [columns[0], columns[1]],
            axes: letter.map(|(letter, _)| Axes::with_north_first("NS".contains(letter))),
            hemispheres: Hemispheres::default(),
        })
    }
}

/// The column whose title has the best of these words: "Latitude (°)", "GPS_LAT".
fn column_about(row: &Row, list: &str, below: &[Row]) -> Option<usize> {
    let is_title = |cell: &&String| cell.len() <= 40 && !cell.contains([',', ';', '\t']);
    let titles = row
        .cells
        .iter()
        .map(|cell| Some(cell).filter(is_title).map(|own| words(own)));
    let titles: Vec<_> = titles.map(Option::unwrap_or_default).collect();
    list.split(' ').find_map(|word| {
        // One letter is too common a word to be sought in a long title, and "s" may be seconds.
        let longest = match word {
            "s" | "w" => 3,
            _ if word.len() == 1 => 13,
            _ => 40,
        };
        (0..titles.len()).find(|&column| {
            row.cell(column).len() <= longest
                && titles[column].iter().any(|own| own == word)
                && !is_column_of_sides(column, below)
        })
    })
}
