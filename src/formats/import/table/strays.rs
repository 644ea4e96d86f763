//! Rows of a surveyor's table that are no corners: benchmarks, base stations, control points.

use std::collections::HashMap;

use geo::{Area, Contains, LineString, Point, Polygon};

use super::corners::Corner;
use crate::formats::import::drawing::Ring;
use crate::formats::import::notes::Notes;
use crate::formats::import::words::{is_just, stem};
use crate::formats::text::quoted;
use crate::geometry::crosses_itself;
use crate::limits::MAX_VERTICES;

const CONTROL_POINTS: &str = "gcp ground control ctrl benchmark bench mark master bm tbm mb base \
    basestation rtk gps gnss cp check checkpoint reference ref takeoff launch festpunkt passpunkt \
    basis basisstation referenz referenzpunkt";
/// Alone, these are a fix's quality or a remark.
const WEAK_WORDS: &str = "ground mark master rtk gps gnss check";
/// A corner this many times the others' extent from them is not one of them.
const FAR_EXTENTS: f64 = 3.0;
/// A first or last corner that takes this share out of the others' polygon is worth a look.
const DEEP_SHARE: f64 = 0.05;

pub fn is_control_point(cell: &str) -> bool {
    is_just(cell, CONTROL_POINTS) && !is_just(cell, WEAK_WORDS)
}

/// Leaves out the rows that a cell marks as control points, if a boundary remains.
pub fn drop_control_points(corners: &mut Vec<Corner>, names_plots: bool, notes: &mut Notes) {
    // A plot all of whose rows are so marked is called "Base", or has been surveyed so.
    let mut counts = HashMap::<String, (usize, usize)>::new();
    for corner in corners.iter().filter(|_| names_plots) {
        let (all, marked) = counts.entry(corner.name.clone()).or_default();
        *all += 1;
        *marked += usize::from(corner.control_word.is_some());
    }
    let is_stray = |corner: &Corner| {
        let count = counts.get(&corner.name).filter(|_| !corner.name.is_empty());
        corner.control_word.is_some() && count.is_none_or(|&(all, marked)| all < 3 || marked < all)
    };
    if corners.iter().filter(|corner| !is_stray(corner)).count() < 3 {
        return;
    }
    let mut follows_blank = false;
    corners.retain_mut(|corner| {
        corner.follows_blank |= std::mem::take(&mut follows_blank);
        let Some(word) = corner.control_word.as_ref().filter(|_| is_stray(corner)) else {
            return true;
        };
        let subject = format_args!("line {}: the row marked {}", corner.line, quoted(word));
        notes.add(
            subject,
            "is a control point, not a corner, and was left out",
        );
        follows_blank = corner.follows_blank;
        false
    });
}

/// A ring's points. Rows unlike the others are noted, and stay unless they alone tangle the ring.
pub fn checked_ring(corners: &[Corner], notes: &mut Notes) -> Ring {
    let (odd, how) = odd_rows(corners).unwrap_or_default();
    let is_usual = |corner: &&Corner| odd.binary_search(&corner.line).is_err();
    let (all, usual) = (outline(corners), outline(corners.iter().filter(is_usual)));
    let are_strays =
        !odd.is_empty() && crosses_itself(all.exterior()) && !crosses_itself(usual.exterior());
    let fate = match are_strays {
        true => "was left out: with it, the boundary would cross itself",
        false => "was taken as a corner: remove it if it is none",
    };
    for line in &odd {
        notes.add(
            format_args!("line {line}: the row"),
            &format!("{how}, and {fate}"),
        );
    }
    let kept = corners
        .iter()
        .filter(|corner| !are_strays || is_usual(corner));
    kept.map(|corner| corner.at).collect()
}

/// Their lines in order, and how they differ.
fn odd_rows(ring: &[Corner]) -> Option<(Vec<usize>, &'static str)> {
    // Numbers too large for any grid are refused later, and would overflow here.
    let is_wild = |corner: &Corner| corner.at.iter().any(|number| number.abs() > 1e9);
    if !(4..=MAX_VERTICES).contains(&ring.len()) || ring.iter().any(is_wild) {
        return None;
    }
    let labels: [fn(&Corner) -> &str; 2] = [|own| &own.code, |own| &own.point];
    for label in labels {
        let stems: Vec<_> = ring.iter().map(|corner| stem(label(corner))).collect();
        let unlike = |usual: &String| -> Vec<_> {
            let odd = ring.iter().zip(&stems).filter(|(_, own)| *own != usual);
            odd.map(|(corner, _)| corner.line).collect()
        };
        let odd = stems[stems.len() / 2..][..2]
            .iter()
            .map(unlike)
            .min_by_key(Vec::len)?;
        let is_labelled = ring.iter().all(|corner| !label(corner).is_empty());
        if is_labelled && !odd.is_empty() && 3 * odd.len() <= ring.len() {
            return Some((odd, "is labelled unlike the others"));
        }
    }
    if let Some(far) = far_corner(ring) {
        return Some((vec![far.line], "lies far from the others"));
    }
    let mut ends = [ring.split_last(), ring.split_first()]
        .into_iter()
        .flatten();
    let (end, _) = ends.find(|(end, others)| {
        let others = outline(*others);
        let is_deep = outline(ring).unsigned_area() < (1.0 - DEEP_SHARE) * others.unsigned_area();
        is_deep && others.contains(&Point::from(end.at))
    })?;
    Some((vec![end.line], "lies inside the others"))
}

fn outline<'a>(corners: impl IntoIterator<Item = &'a Corner>) -> Polygon {
    let line: LineString = corners.into_iter().map(|corner| corner.at).collect();
    Polygon::new(line, Vec::new())
}

fn far_corner(ring: &[Corner]) -> Option<&Corner> {
    let middle = [0, 1].map(|axis| {
        let mut numbers: Vec<_> = ring.iter().map(|corner| corner.at[axis]).collect();
        *numbers
            .select_nth_unstable_by(ring.len() / 2, f64::total_cmp)
            .1
    });
    let away = |corner: &Corner| (corner.at[0] - middle[0]).hypot(corner.at[1] - middle[1]);
    let far = ring.iter().max_by(|a, b| away(a).total_cmp(&away(b)))?;
    let others = ring.iter().filter(|corner| corner.line != far.line);
    (away(far) > FAR_EXTENTS * others.map(away).fold(0.0, f64::max)).then_some(far)
}
