//! Rows of a surveyor's table that are no corners: benchmarks, base stations, control points.

use std::collections::HashMap;

use geo::{Area, Contains, LineString, Point, Polygon};

use super::corners::Corner;
use crate::formats::import::notes::Notes;
use crate::formats::import::words::{is_just, stem};
use crate::formats::text::quoted;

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

/// Notes the rows of a ring that are unlike the others. They stay, since they may be corners.
pub fn note_odd_rows(ring: &[Corner], notes: &mut Notes) {
    if ring.len() < 4 {
        return;
    }
    let mut note = |corner: &Corner, how: &str| {
        let remark = format!("{how}, and was taken as a corner: remove it if it is none");
        notes.add(format_args!("line {}: the row", corner.line), &remark);
    };
    let labels: [fn(&Corner) -> &str; 2] = [|own| &own.code, |own| &own.point];
    for label in labels {
        let stems: Vec<_> = ring.iter().map(|corner| stem(label(corner))).collect();
        let usual = &stems[stems.len() / 2..][..2];
        let unlike = |usual: &String| -> Vec<_> {
            (ring.iter().zip(&stems).filter(|(_, own)| *own != usual)).collect()
        };
        let odd = usual
            .iter()
            .map(unlike)
            .min_by_key(Vec::len)
            .unwrap_or_default();
        let is_labelled = ring.iter().all(|corner| !label(corner).is_empty());
        if is_labelled && !odd.is_empty() && 3 * odd.len() <= ring.len() {
            odd.iter()
                .for_each(|(own, _)| note(own, "is labelled unlike the others"));
            return;
        }
    }
    if let Some(far) = far_corner(ring) {
        return note(far, "lies far from the others");
    }
    let outline = |corners: &[Corner]| {
        let line: LineString = corners.iter().map(|corner| corner.at).collect();
        Polygon::new(line, Vec::new())
    };
    for (end, others) in [ring.split_last(), ring.split_first()]
        .into_iter()
        .flatten()
    {
        let others = outline(others);
        let is_deep = outline(ring).unsigned_area() < (1.0 - DEEP_SHARE) * others.unsigned_area();
        if is_deep && others.contains(&Point::from(end.at)) {
            return note(end, "lies inside the others");
        }
    }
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
