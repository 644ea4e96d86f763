//! A table with a corner in each row.

use super::layout::PLOT_TITLES;
use super::{Layout, Row, points, rings, strays};
use crate::formats::import::drawing::Drawing;
use crate::formats::import::hints::Limits;
use crate::formats::import::notes::Notes;
use crate::formats::import::number::coordinate;
use crate::formats::import::role::{Role, Standing};
use crate::formats::import::size::{is_a_length, is_a_radius};
use crate::formats::import::words::has_word;
use crate::formats::text::{error_on_line, one_line, quoted, squashed};
use crate::{Error, Result};

/// Words in the title of a column that tells the rings of one plot apart.
const RING_WORDS: &str = "ring part loop contour hole island";
const CODE_TITLES: &str = "code type kind description desc feature category layer class boundary";
const POINT_TITLES: &str = "point pointname pointid pt corner label punkt name id";
/// A spreadsheet's last row, whose numbers are no corner.
const FOOTERS: [&str; 5] = ["total", "sum", "summe", "average", "mean"];

pub struct Corner {
    pub line: usize,
    pub at: [f64; 2],
    pub follows_blank: bool,
    /// Of its plot.
    pub name: String,
    pub role: String,
    pub ring: String,
    /// Its own name, and the surveyor's code for it.
    pub point: String,
    pub code: String,
    /// The cell that calls it a benchmark or the like.
    pub control_word: Option<String>,
}

/// What the columns beside the coordinates hold.
struct Labels {
    plot: Option<usize>,
    name: Option<usize>,
    role: Option<usize>,
    ring: Option<usize>,
    point: Option<usize>,
    code: Option<usize>,
    radius: Option<usize>,
    /// Of any height, radius or width.
    length: Option<usize>,
}

pub fn read(rows: impl Iterator<Item = Row>, layout: &Layout, limits: Limits) -> Result<Drawing> {
    let mut drawing = Drawing {
        axes: layout.axes,
        warnings: layout.hemispheres.warnings.clone(),
        ..Drawing::default()
    };
    let (labels, mut notes) = (Labels::of(layout), Notes::default());
    if let Some(column) = layout.twin_column() {
        let subject = format_args!("column {}, {},", column + 1, quoted(&layout.titles[column]));
        notes.add(subject, "holds more coordinates, and was not read");
    }
    let (mut corners, mut circles, mut obstacles) = (Vec::new(), Vec::new(), Vec::new());
    let (mut words, mut follows_blank) = (None::<Row>, false);
    for row in rows.skip(layout.rows_above) {
        follows_blank |= row.follows_blank;
        if is_comment(&row) || row.cells == layout.titles {
            continue;
        }
        let Some(at) = corner_in(&row, layout)? else {
            // Words above a table with no header are its title.
            if !corners.is_empty() || !layout.titles.is_empty() {
                let subject = format_args!("line {}: {}", row.line, row.quoted());
                notes.add(subject, "was skipped");
            }
            words = words.or((!corners.is_empty() && !follows_blank).then_some(row));
            continue;
        };
        // Between corners, they may stand for one that is missing.
        if let Some(row) = words {
            return Err(no_corner(&row));
        }
        let mut point = || points::point(&row, &layout.titles, at, &mut drawing.warnings);
        if labels.is_obstacle(&row, limits) {
            let mut own = point();
            if let Some(code) = labels.code.filter(|_| own.name.is_empty()) {
                own.name = one_line(row.cell(code), 60);
            }
            obstacles.push(own);
        } else if has_cell(&row, labels.radius) {
            circles.push(point());
        } else {
            corners.push(labels.corner(&row, at, std::mem::take(&mut follows_blank)));
        }
    }
    strays::drop_control_points(&mut corners, labels.name.is_some(), &mut notes);
    rings::add_shapes(
        corners,
        labels.plot.is_some(),
        limits,
        &mut drawing,
        &mut notes,
    )?;
    drawing.shapes.extend(circles);
    points::add_joined(obstacles, &mut drawing);
    drawing.warnings.extend(notes.into_warnings());
    Ok(drawing)
}

impl Labels {
    fn of(layout: &Layout) -> Self {
        let titled = |titles| layout.columns_titled(titles).next();
        let such_that = |test: fn(&str) -> bool| layout.titles.iter().position(|own| test(own));
        let plot = titled(PLOT_TITLES);
        let name = plot.or(titled("name")).or(titled("id"));
        Self {
            plot,
            name,
            role: titled("role"),
            ring: such_that(|title| has_word(title, RING_WORDS))
                .or(layout.columns_titled(PLOT_TITLES).nth(1)),
            point: layout
                .columns_titled(POINT_TITLES)
                .find(|&own| Some(own) != name),
            code: titled(CODE_TITLES),
            radius: such_that(|title| is_a_radius(&squashed(title))),
            length: such_that(|title| is_a_length(&squashed(title))),
        }
    }

    /// Whether the row is of an obstacle that may be a point or a line. With no label at all, a table is an outline.
    fn is_obstacle(&self, row: &Row, limits: Limits) -> bool {
        let mut kinds = [self.role, self.code].into_iter().flatten();
        match limits {
            Limits::OfObstacles => self.name.or(self.code).or(self.length).is_some(),
            _ => {
                has_cell(row, self.length)
                    && kinds.any(|it| Standing::of(row.cell(it)) == Standing::Marked)
            }
        }
    }

    fn corner(&self, row: &Row, at: [f64; 2], follows_blank: bool) -> Corner {
        let cell = |column: Option<usize>| column.map_or("", |column| row.cell(column)).to_owned();
        // With no title of its own, a code is the last cell of words.
        let is_words = |&column: &usize| {
            let cell = row.cell(column);
            let is_taken = [self.name, self.role, self.ring, self.point].contains(&Some(column));
            !is_taken && cell.starts_with(char::is_alphabetic) && coordinate(cell).is_none()
        };
        let code = cell(self.code.or_else(|| (0..row.cells.len()).rfind(is_words)));
        let role = match Role::in_name(&code) {
            Role::NoFly | Role::Geofence | Role::Hole if self.role.is_none() => code.clone(),
            _ => cell(self.role),
        };
        Corner {
            line: row.line,
            at,
            follows_blank,
            name: cell(self.name),
            role,
            ring: cell(self.ring),
            point: cell(self.point),
            code,
            control_word: row
                .cells
                .iter()
                .find(|own| strays::is_control_point(own))
                .cloned(),
        }
    }
}

fn has_cell(row: &Row, column: Option<usize>) -> bool {
    column.is_some_and(|column| !row.cell(column).is_empty())
}

/// `#3` may be a corner's name, and `#REF!` a spreadsheet's error in place of a coordinate.
fn is_comment(row: &Row) -> bool {
    let word = row.first_word();
    word.strip_prefix('#').is_some_and(|rest| {
        let is_name = rest.parse::<u32>().is_ok();
        !is_name && !rest.starts_with(|first: char| first.is_ascii_uppercase())
    })
}

/// `None` for a row of words; a refusal for a damaged corner.
fn corner_in(row: &Row, layout: &Layout) -> Result<Option<[f64; 2]>> {
    if FOOTERS.contains(&squashed(row.first_word()).as_str()) {
        return Ok(None);
    }
    let Some(corner) = layout.corner(row) else {
        return if has_half_a_corner(row, layout) {
            Err(no_corner(row))
        } else {
            Ok(None)
        };
    };
    let is_too_long = !layout.titles.is_empty() && !row.cell(layout.titles.len()).is_empty();
    if is_too_long && corner.iter().all(|number| number.fract() == 0.0) {
        let advice =
            "it has more cells than the header; with decimal commas, part the cells by semicolons";
        return Err(error_on_line(row.line, advice));
    }
    Ok(Some(corner))
}

/// Small whole numbers do not count: a title may hold a year.
fn has_half_a_corner(row: &Row, layout: &Layout) -> bool {
    let mut numbers = layout
        .columns
        .iter()
        .filter_map(|&column| coordinate(row.cell(column)));
    numbers.any(|number| number.fract() != 0.0 || number.abs() > 10_000.0)
}

fn no_corner(row: &Row) -> Error {
    error_on_line(
        row.line,
        format!("{} is no pair of coordinates", row.quoted()),
    )
}
