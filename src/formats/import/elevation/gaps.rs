//! Gaps that a model does not declare, and gaps that are too small to matter.

use crate::formats::import::raster::{Mosaic, Nodes};

/// The farthest apart that two rims may be for the ground between them to be interpolated.
pub const WIDEST_BRIDGE_M: f64 = 12.0;
/// Fewer steps than this are a pit or a wall, and no border.
const FEWEST_STEPS: usize = 8;

/// Whether the zeros of a model with no mark for no data are what a clip left outside it.
///
/// A shore slopes to its sea. A clipped edge drops to 0 far more steeply than the ground behind it.
pub fn is_padded_with_zeros(mosaic: &Mosaic, nodes: &Nodes, spacing_m: f64) -> bool {
    if mosaic.first().values.no_data.is_some() || !nodes.values.contains(&0.0) {
        return false;
    }
    let least_drop_m = (1.0 + 0.05 * spacing_m) as f32;
    let (mut rims, mut steps) = (0, 0);
    for (first, stride, count) in lines(nodes.size) {
        for index in 2..count {
            let [a, b, c] =
                [index - 2, index - 1, index].map(|at| nodes.values[first + at * stride]);
            for (outside, behind) in [(a, c), (c, a)] {
                if outside == 0.0 && b != 0.0 && behind != 0.0 && !(b + behind).is_nan() {
                    rims += 1;
                    steps += usize::from(b.abs() > least_drop_m + 3.0 * (behind - b).abs());
                }
            }
        }
    }
    steps >= FEWEST_STEPS && 3 * steps >= rims
}

pub fn clear_zeros(heights_m: &mut [f32]) {
    for height_m in heights_m.iter_mut().filter(|own| **own == 0.0) {
        *height_m = f32::NAN;
    }
}

/// Interpolates across each narrow gap in a row or a column, and keeps the higher of the two.
/// Returns how many nodes were filled.
pub fn bridge(nodes: &mut Nodes, cell_m: f64) -> usize {
    let widest = (WIDEST_BRIDGE_M / cell_m) as usize;
    let mut bridged = Vec::new();
    for (first, stride, count) in lines(nodes.size) {
        let line = (0..count).map(|index| (index, nodes.values[first + index * stride]));
        let mut before: Option<(usize, f32)> = None;
        for (end, end_m) in line.filter(|(_, height_m)| !height_m.is_nan()) {
            if let Some((start, start_m)) = before.filter(|(start, _)| end - start <= widest) {
                bridged.extend((start + 1..end).map(|index| {
                    let share = (index - start) as f32 / (end - start) as f32;
                    (first + index * stride, start_m + (end_m - start_m) * share)
                }));
            }
            before = Some((end, end_m));
        }
    }
    let mut filled = 0;
    for (index, height_m) in bridged {
        filled += usize::from(nodes.values[index].is_nan());
        nodes.values[index] = nodes.values[index].max(height_m);
    }
    filled
}

/// Each row and each column: the index of its first node, its stride, and its number of nodes.
fn lines([columns, rows]: [usize; 2]) -> impl Iterator<Item = (usize, usize, usize)> {
    let across = (0..rows).map(move |row| (row * columns, 1, columns));
    across.chain((0..columns).map(move |column| (column, columns, rows)))
}
