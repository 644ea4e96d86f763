//! From a table's corners to its shapes: where one ring ends and the next begins.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::corners::Corner;
use super::strays::checked_ring;
use crate::Result;
use crate::formats::import::drawing::{Drawing, Ring, Shape};
use crate::formats::import::hints::Limits;
use crate::formats::import::nesting::nested;
use crate::formats::import::notes::{Notes, title};
use crate::formats::import::role::Standing;
use crate::formats::import::words::means_inner;
use crate::formats::text::error_on_line;

/// `names_plots` is false where the column of names may hold the corners' own.
pub fn add_shapes(
    mut corners: Vec<Corner>,
    names_plots: bool,
    limits: Limits,
    drawing: &mut Drawing,
    notes: &mut Notes,
) -> Result<()> {
    fill_down(&mut corners);
    if !names_plots && changes_often(&corners, |own| &own.name) {
        corners
            .iter_mut()
            .for_each(|own| own.point = std::mem::take(&mut own.name));
    }
    if changes_often(&corners, |own| &own.ring) {
        corners.iter_mut().for_each(|own| own.ring.clear());
    }
    let label = |own: &Corner| (key(&own.name), key(&own.role));
    // The runs of each shape, in the order of their first rows.
    let (mut shapes, mut places) = (Vec::<Vec<&[Corner]>>::new(), HashMap::new());
    for run in corners.chunk_by(|a, b| label(a) == label(b) && key(&a.ring) == key(&b.ring)) {
        let place = *places.entry(label(&run[0])).or_insert(shapes.len());
        shapes.resize_with(shapes.len().max(place + 1), Vec::new);
        shapes[place].push(run);
    }
    for runs in shapes {
        add_shape(&runs, limits, drawing, notes)?;
    }
    Ok(())
}

fn add_shape(
    runs: &[&[Corner]],
    limits: Limits,
    drawing: &mut Drawing,
    notes: &mut Notes,
) -> Result<()> {
    let Corner { name, role, .. } = &runs[0][0];
    let described = Shape::described_by([("name", name), ("role", role)], &mut drawing.warnings);
    let mut rings = Vec::new();
    for run in runs {
        if run.len() < 3
            && (matches!(limits, Limits::OfZones | Limits::OfObstacles)
                || described.standing == Standing::Marked)
        {
            let paths = vec![points(run)];
            drawing.add(Shape {
                paths,
                ..described.clone()
            });
            continue;
        }
        if run.len() < 3 {
            let cause = format!("{} has fewer than 3 corners, from this row on", title(name));
            return Err(error_on_line(run[0].line, cause));
        }
        let parts = parted_by_blanks(run, notes)
            .into_iter()
            .flat_map(parted_by_closing);
        for part in parts {
            for ring in parted_by_code(part)? {
                rings.push(checked_ring(ring, notes));
            }
        }
    }
    // Rings that no column tells apart are settled on Earth, with a warning for each hole.
    let areas = if runs.iter().any(|run| !run[0].ring.is_empty()) {
        nested(rings)?
    } else {
        rings.into_iter().map(|ring| vec![ring]).collect()
    };
    if name.is_empty() {
        for area in areas {
            let areas = vec![area];
            drawing.add(Shape {
                areas,
                ..described.clone()
            });
        }
    } else {
        drawing.add(Shape { areas, ..described });
    }
    Ok(())
}

/// A spreadsheet often names a plot on its first row only.
fn fill_down(corners: &mut [Corner]) {
    for index in 1..corners.len() {
        let Ok([above, own]) = corners.get_disjoint_mut([index - 1, index]) else {
            continue;
        };
        if own.name.is_empty() && own.role.is_empty() {
            (own.name, own.role) = (above.name.clone(), above.role.clone());
        }
        if own.ring.is_empty() && key(&own.name) == key(&above.name) {
            own.ring.clone_from(&above.ring);
        }
    }
}

/// The same for a name typed in another case, with other spaces, or on another keyboard. "1-2" is not "12".
pub fn key(name: &str) -> String {
    let name = name.trim_end_matches('.');
    let has_digits = name.contains(|letter: char| letter.is_ascii_digit());
    let is_space = |letter: &char| {
        letter.is_whitespace() || letter.is_control() || !has_digits && "-_".contains(*letter)
    };
    let letters = name.nfkc().filter(|letter| !is_space(letter));
    letters.flat_map(char::to_lowercase).collect()
}

/// A label that changes with nearly every row is the corner's own, and no plot's.
fn changes_often(corners: &[Corner], label: fn(&Corner) -> &String) -> bool {
    2 * corners
        .chunk_by(|a, b| key(label(a)) == key(label(b)))
        .count()
        > corners.len()
}

fn points(corners: &[Corner]) -> Ring {
    corners.iter().map(|corner| corner.at).collect()
}

/// A blank line parts rings only where it leaves enough corners on both sides.
fn parted_by_blanks<'a>(run: &'a [Corner], notes: &mut Notes) -> Vec<&'a [Corner]> {
    let blocks: Vec<_> = run.chunk_by(|_, next| !next.follows_blank).collect();
    let (mut parts, mut start, mut end) = (Vec::new(), 0, 0);
    for [above, below] in blocks.array_windows() {
        end += above.len();
        if above.len() >= 3 && below.len() >= 3 {
            if run[start].at != run[end - 1].at {
                let subject = format_args!("line {}: the blank line above", below[0].line);
                notes.add(subject, "was taken to part two plots");
            }
            parts.push(&run[start..end]);
            start = end;
        }
    }
    parts.push(&run[start..]);
    parts
}

/// Corners that go on after their ring has closed, and not along it, start another.
fn parted_by_closing(mut rest: &[Corner]) -> Vec<&[Corner]> {
    let mut parts = Vec::new();
    while let Some(left) = rest.iter().position(|corner| corner.at != rest[0].at)
        && let Some(back) = rest[left..]
            .iter()
            .position(|corner| corner.at == rest[0].at)
        && let (ring, after) = rest.split_at(left + back + 1)
        && back >= 2
        && after.len() >= 3
        && !ring.iter().any(|corner| corner.at == after[0].at)
    {
        parts.push(ring);
        rest = after;
    }
    parts.push(rest);
    parts
}

/// Codes such as "fence" and "road" may name the sides of one ring, so they part only holes from it.
fn parted_by_code(run: &[Corner]) -> Result<Vec<&[Corner]>> {
    let parts: Vec<_> = run.chunk_by(|a, b| key(&a.code) == key(&b.code)).collect();
    let are_rings = parts.len() > 1 && parts.iter().all(|part| part.len() >= 3);
    let has_holes = are_rings
        && (parts.iter().any(|part| means_inner(&part[0].code))
            || nested(parts.iter().map(|part| points(part)).collect())?.len() == 1);
    Ok(if has_holes { parts } else { vec![run] })
}
