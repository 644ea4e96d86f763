//! A regular grid as lines of x, y and z, in any order. A node that has no line is a gap.

use std::io::{BufRead, BufReader, Read};

use rustc_hash::FxHashSet;

use super::source::cut_short;
use super::{Cells, Content, Grid, Raster, Rows, Source, System, Values, Visitor, sidecars};
use crate::Result;
use crate::formats::text::{decode, error_on_line, quoted};

const LONGEST_LINE: u64 = 1000;
const MOST_SIDE: usize = 100_000;
/// The share of a cell by which a point may be off its node, since coordinates are rounded.
const MISFIT: f64 = 0.05;
/// With fewer of its nodes than this, it is scattered points whose coordinates were rounded.
const LEAST_SHARE: f64 = 0.05;

/// Whether the lines after the first, which may be a header, hold three numbers each.
pub fn is_one(head: &[u8]) -> bool {
    let text = decode(head, None).content;
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    lines.skip(1).take(3).filter_map(point).count() == 3
}

/// A comma parts the numbers, or else is their decimal mark.
fn point(line: &str) -> Option<[f64; 3]> {
    let parted = |marks: &[char]| {
        let words = line
            .trim_start_matches('\u{feff}')
            .split(marks)
            .map(str::trim);
        let mut numbers = (words.filter(|word| !word.is_empty())).map(|word| {
            word.parse::<f64>()
                .or_else(|_| word.replace(',', ".").parse())
                .ok()
        });
        let [x, y, z] = [numbers.next()??, numbers.next()??, numbers.next()??];
        ((x + y).is_finite() && numbers.next().is_none()).then_some([x, y, z])
    };
    parted(&[',']).or_else(|| parted(&[' ', '\t', ';']))
}

fn each_point(source: &Source, mut take: impl FnMut([f64; 3]) -> Result<()>) -> Result<()> {
    source.stream(0, |input| {
        let (mut input, mut bytes, mut is_first) = (BufReader::new(input), Vec::new(), true);
        for number in 1.. {
            bytes.clear();
            let mut rest = input.by_ref().take(LONGEST_LINE);
            if rest.read_until(b'\n', &mut bytes).map_err(cut_short)? == 0 {
                break;
            }
            let line = String::from_utf8_lossy(&bytes);
            match point(&line) {
                Some(point) => take(point)?,
                None if !line.contains(char::is_alphanumeric) => continue,
                None if is_first => {}
                None => {
                    return Err(error_on_line(
                        number,
                        format!("{} is no x, y and z", quoted(&line)),
                    ));
                }
            }
            is_first = false;
        }
        Ok(())
    })
}

pub fn open(source: Source) -> Result<Raster> {
    let scattered = || {
        crate::ErrorKind::File.because(
            "its points are no regular grid: make one with gdal_grid, and give that GeoTIFF",
        )
    };
    let (mut seen, mut count) = ([FxHashSet::default(), FxHashSet::default()], 0.0);
    each_point(&source, |point| {
        count += 1.0;
        for (seen, coordinate) in seen.iter_mut().zip(point) {
            if seen.insert((coordinate + 0.0).to_bits()) && seen.len() > MOST_SIDE {
                return Err(scattered());
            }
        }
        Ok(())
    })?;
    let [Some((west, width, columns)), Some((south, height, rows))] = seen.map(axis) else {
        return Err(scattered());
    };
    if count < LEAST_SHARE * columns * rows {
        return Err(scattered());
    }
    let mut raster = Raster {
        source,
        size: [columns as i64, rows as i64],
        grid: Grid::north_up((west, south + (rows - 1.0) * height).into(), width, height),
        system: System::default(),
        values: Values::default(),
        content: Content::Numbers,
        band_names: vec![String::new()],
        mask: None,
        cells: Cells::Xyz,
    };
    sidecars::apply(&mut raster)?;
    Ok(raster)
}

/// The least coordinate, the step and the number of nodes, if all lie on even steps.
fn axis(seen: FxHashSet<u64>) -> Option<(f64, f64, f64)> {
    let mut all: Vec<_> = seen.into_iter().map(f64::from_bits).collect();
    all.sort_by(f64::total_cmp);
    let gaps = || all.windows(2).map(|pair| pair[1] - pair[0]);
    let least = gaps().reduce(f64::min)?;
    let steps: f64 = gaps().map(|gap| (gap / least).round()).sum();
    let step = (all.last()? - all[0]) / steps;
    let fits = |at: &f64| {
        let place = (at - all[0]) / step;
        (place - place.round()).abs() < MISFIT
    };
    all.iter().all(fits).then_some((all[0], step, steps + 1.0))
}

pub(super) fn read(raster: &Raster, rows: Rows, visit: Visitor) -> Result<()> {
    each_point(&raster.source, |[x, y, z]| {
        let place = raster.grid.place((x, y).into());
        let [column, row] = [place.x, place.y].map(|at| at.round() as i64);
        if rows.has(row) && rows.window.along(0).contains(&column) {
            visit([column, row], &[raster.values.of(z)]);
        }
        Ok(())
    })
}
