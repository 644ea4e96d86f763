//! N, S, E and W where they stand apart from the numbers: in a column's title, or in a column.

use super::Row;
use crate::formats::import::drawing::Axes;
use crate::formats::import::number::{coordinate, hemisphere};
use crate::formats::import::words::{has_word, is_among, words};
use crate::formats::text::quoted;

/// Words that make a title that of a column of hemispheres.
const COLUMN_WORDS: &str = "hemisphere hemi hem hemisferio hemisphäre dir direction richtung ref \
    sign indicator ind cardinal ns ew n s e w lat latitude lon long lng longitude x y";
/// O is Ost in one language and oeste in another.
const O_IS_EAST: &str = "länge längengrad laenge lengte lengtegraad";
const O_IS_WEST: &str = "longitud longitudine";
/// "West is negative" tells of the numbers' own signs, and "d m s" of their form.
const NO_SIDE: &str = "negative neg minus m";

#[derive(Clone, Copy, PartialEq)]
enum Side {
    North,
    South,
    East,
    West,
    /// The letter O.
    EastOrWest,
}

/// For each of a table's two coordinates, left to right, what gives it its sign.
#[derive(Default)]
pub struct Hemispheres {
    /// The title says south or west, and the numbers do not.
    is_negated: [bool; 2],
    /// A column of hemispheres, and the first that it names.
    columns: [Option<(usize, Side)>; 2],
    o_means: Option<Side>,
    /// The order of the axes, if the columns of hemispheres show it.
    pub axes: Option<Axes>,
    pub warnings: Vec<String>,
    pub is_ambiguous: bool,
}

impl Side {
    fn called(word: &str) -> Option<Self> {
        let sides = [
            (Self::North, "n north nord norte noord"),
            (Self::South, "s south sud süd sur sul zuid"),
            (Self::East, "e east ost est este leste oost"),
            (Self::West, "w west ouest oeste ovest"),
            (Self::EastOrWest, "o"),
        ];
        let word = word.trim_matches(['°', '.', ' ']).to_lowercase();
        (sides.iter()).find_map(|(side, list)| is_among(&word, list).then_some(*side))
    }

    fn is_of_latitude(self) -> bool {
        matches!(self, Self::North | Self::South)
    }

    fn is_negative(self) -> bool {
        matches!(self, Self::South | Self::West)
    }
}

impl Hemispheres {
    /// `data` are rows with a corner, and `labels` the columns that name plots or corners.
    pub fn of(
        titles: &[String],
        data: &[&Row],
        coordinates: [usize; 2],
        axes: Option<Axes>,
        labels: &[usize],
    ) -> Self {
        let title = |column: usize| titles.get(column).map_or("", String::as_str);
        let speaks = |list| coordinates.iter().any(|&own| has_word(title(own), list));
        let mut found = Self {
            o_means: (speaks(O_IS_EAST).then_some(Side::East))
                .or(speaks(O_IS_WEST).then_some(Side::West)),
            ..Self::default()
        };
        let width = data.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let lettered: Vec<_> = (0..width)
            .filter(|column| !labels.contains(column))
            .filter_map(|column| Some((column, side_in(column, data)?)))
            .collect();
        let [of_latitude, of_longitude] = [true, false].map(|is_latitude| {
            let own = lettered
                .iter()
                .filter(|own| own.1.is_of_latitude() == is_latitude);
            // The best titled, and then the nearest after a coordinate.
            own.copied().max_by_key(|&(column, _)| {
                let follows = coordinates.iter().any(|&own| own + 1 == column);
                (is_column_title(title(column)), follows)
            })
        });
        let are_paired = of_latitude.is_some() && of_longitude.is_some();
        found.axes = match (of_latitude, of_longitude) {
            (Some(lat), Some(lon)) => Some(Axes::with_north_first(lat.0 < lon.0)),
            (Some((column, _)), None) | (None, Some((column, _))) => {
                let index = coordinates.iter().position(|&own| own + 1 == column);
                index.map(|index| Axes::with_north_first((index == 0) == of_latitude.is_some()))
            }
            (None, None) => None,
        };
        let is_north_first = axes.or(found.axes) != Some(Axes::LonLat);
        for (index, column) in coordinates.into_iter().enumerate() {
            let is_latitude = (index == 0) == is_north_first;
            if let Some((letters, side)) = if is_latitude {
                of_latitude
            } else {
                of_longitude
            } {
                if are_paired || letters == column + 1 || is_column_title(title(letters)) {
                    found.columns[index] = Some((letters, side));
                    found.is_ambiguous |= found.resolved(side) == Side::EastOrWest;
                } else if side.is_negative() {
                    found.warnings.push(format!(
                        "the column {} was not taken for the hemisphere; if it is that, title it so",
                        quoted(title(letters))
                    ));
                }
            }
            // In both titles, an o is a degree sign.
            let is_degree_sign = coordinates.iter().all(|&own| has_word(title(own), "o"));
            let side = side_in_title(title(column), is_latitude, is_degree_sign);
            let side = side.or_else(|| side_in_quadrant(titles, data, is_latitude));
            let side = side.map(|side| found.resolved(side));
            found.is_ambiguous |= side == Some(Side::EastOrWest);
            let mut numbers = data.iter().filter_map(|row| coordinate(row.cell(column)));
            // People write -94 under "°W" too, and mean the same.
            found.is_negated[index] =
                side.is_some_and(Side::is_negative) && numbers.any(|number| number > 0.0);
        }
        found
    }

    fn resolved(&self, side: Side) -> Side {
        self.o_means
            .filter(|_| side == Side::EastOrWest)
            .unwrap_or(side)
    }

    /// The coordinate in this cell of the row, with its sign. `index` counts the two coordinates.
    pub fn signed(&self, row: &Row, column: usize, index: usize) -> Option<f64> {
        let number = coordinate(row.cell(column))?;
        // Beside metres, a letter is a UTM band.
        if number.abs() > 360.0 || hemisphere(row.cell(column)).is_some() {
            return Some(number);
        }
        let Some((letters, first)) = self.columns[index] else {
            return Some(if self.is_negated[index] {
                -number
            } else {
                number
            });
        };
        let side = match row.cell(letters) {
            "" => first,
            word => Side::called(word)?,
        };
        let is_negative = self.resolved(side).is_negative();
        (side.is_of_latitude() == first.is_of_latitude()).then_some(if is_negative {
            -number.abs()
        } else {
            number
        })
    }
}

/// The first side in a column whose cells are mostly the sides of one axis.
fn side_in(column: usize, data: &[&Row]) -> Option<Side> {
    let cells = || (data.iter().map(|row| row.cell(column))).filter(|cell| !cell.is_empty());
    let sides: Vec<_> = cells().filter_map(Side::called).collect();
    let first = *sides.first()?;
    let is_one_axis = (sides.iter()).all(|side| side.is_of_latitude() == first.is_of_latitude());
    (is_one_axis && 2 * sides.len() > cells().count()).then_some(first)
}

/// One column may name both sides: "SW". Where it changes from row to row, it names the corners.
fn side_in_quadrant(titles: &[String], data: &[&Row], is_latitude: bool) -> Option<Side> {
    let mut columns = (0..titles.len()).filter(|&column| is_column_title(&titles[column]));
    columns.find_map(|column| {
        let cell = data.first()?.cell(column);
        let letters = cell.replace(['/', ' ', ','], "");
        let (lat, lon) = letters.split_at_checked(1)?;
        let (lat, lon) = (Side::called(lat)?, Side::called(lon)?);
        let is_quadrant = lat.is_of_latitude() && !lon.is_of_latitude();
        let is_constant = data.iter().all(|row| row.cell(column) == cell);
        (is_quadrant && is_constant).then_some(if is_latitude { lat } else { lon })
    })
}

fn is_column_title(title: &str) -> bool {
    let words = words(title);
    !words.is_empty() && words.iter().all(|word| is_among(word, COLUMN_WORDS))
}

/// "Long (°W)" has one; "Long (E/W)" has none.
fn side_in_title(title: &str, is_latitude: bool, is_degree_sign: bool) -> Option<Side> {
    let words = words(title);
    let mut sides = (words.iter().filter_map(|word| Side::called(word)))
        .filter(|side| side.is_of_latitude() == is_latitude)
        .filter(|&side| !(is_degree_sign && side == Side::EastOrWest));
    let side = sides.next()?;
    let tells_of_signs = has_word(title, NO_SIDE)
        || ["(-", " -", "=-"].iter().any(|own| {
            title
                .match_indices(own)
                .any(|(at, _)| !title[at + own.len()..].starts_with(' '))
        });
    (sides.all(|other| other == side) && !tells_of_signs).then_some(side)
}

/// Whether these cells are hemispheres, and so no coordinates, whatever their title.
pub fn is_column_of_sides(column: usize, rows: &[Row]) -> bool {
    side_in(column, &rows.iter().take(5).collect::<Vec<_>>()).is_some()
}
