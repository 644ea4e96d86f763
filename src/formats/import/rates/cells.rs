//! A rate map that is a grid: each cell has one rate all over it.

use super::Reading;
use super::canvas::Canvas;
use super::column::{are_classes, listed};
use super::unit::Name;
use crate::Result;
use crate::error::refuse;
use crate::formats::import::raster::{Content, Mosaic, Raster, Systems};
use crate::formats::import::words::{INDICES, has_word};
use crate::formats::text::squashed;
use crate::geometry::{Placement, Point};

/// Of a finer raster, only every few cells are read: there are more than the canvas can show.
const MOST_CELLS: usize = 16_000_000;
/// Samples across a cell, between which its edges are searched for.
const SAMPLES_PER_CELL: f64 = 8.0;

/// The usual marks for no data, which files do not always declare.
const MARKS: [f32; 8] = [
    -99_999.0, -32_768.0, -32_767.0, -9999.0, -999.0, 9999.0, 32_767.0, 65_535.0,
];

pub fn draw_raster(raster: Raster, reading: &mut Reading) -> Result<()> {
    let band = band_of(&raster, reading.settings.prescription_column.trim())?;
    let raster = match band {
        0 => raster,
        _ => Raster::open_band(raster.source, band)?,
    };
    let name = raster
        .band_names
        .get(band)
        .map(|own| Name::of(own))
        .unwrap_or_default();
    if let Some(own) = raster.band_names.get(band).filter(|own| !own.is_empty()) {
        reading.column.clone_from(own);
    }
    let stated = [
        ("its band", &*raster.values.unit),
        ("its metadata", &raster.values.noted_unit),
    ];
    let unit_l_ha = reading.units.l_ha(&name, &stated)?;
    let is_assumed = reading.units.is_assumed.get();
    if is_assumed
        && (raster.content == Content::Classes || has_word(&raster.source.file_name(), INDICES))
    {
        return Err(reading
            .units
            .needed("its palette or its name shows it to hold classes or an index"));
    }
    let area = reading.canvas.area;
    let mut systems = Systems::new(area.frame.origin(), "the file");
    let mapping = systems.mapping(&raster)?;
    reading.warnings.extend(systems.warnings);
    if let Some(middle) = mapping.position(raster.whole().middle()) {
        reading.canvas.note(middle);
    }
    let mosaic = Mosaic::of(raster, mapping.clone());
    let Some(window) = area.window_in(&mapping).and_then(|own| mosaic.held_of(own)) else {
        return Ok(());
    };
    let step = (window.nodes() as f64 / MOST_CELLS as f64).sqrt().ceil();
    let mut nodes = mosaic.nodes(window, step as usize)?;
    if let Some(mark) = clear_marks(&mut nodes.values, mosaic.first()) {
        reading.warnings.push(format!(
            "its cells of {mark} were taken for no data, which it does not declare"
        ));
    }
    if is_assumed
        && are_classes(
            nodes
                .values
                .iter()
                .filter(|own| !own.is_nan())
                .map(|&own| own.into()),
        )
    {
        return Err(reading
            .units
            .needed("its cells seem to hold the numbers of classes"));
    }
    let place = |at| (mapping.place(area.frame.to_wgs84(at)) - window.first_node()) / step;
    let cell_m = mapping.cell_m(area.frame.origin());
    if cell_m < reading.canvas.row_m / 2.0 {
        reading.warnings.push(format!(
            "its cells of {cell_m:.2} m were sampled every {:.2} m, so smaller spots may be missed",
            reading.canvas.row_m
        ));
    }
    let placement = Placement::fit(area.middle, area.half, place);
    draw(
        |at| nodes.nearest(placement.place(at)),
        cell_m,
        unit_l_ha,
        &mut reading.canvas,
    )
}

/// The index of the band that has this name or number.
fn band_of(raster: &Raster, wanted: &str) -> Result<usize> {
    if raster.content != Content::SeveralBands {
        return Ok(0);
    }
    let label = |(name, number): (&String, usize)| match name.as_str() {
        "" => number.to_string(),
        _ => name.clone(),
    };
    let labels: Vec<_> = raster.band_names.iter().zip(1..).map(label).collect();
    // A name may go on with a unit: `Fungicide (l/ha)`.
    let is_wanted = |&band: &usize| {
        let short = labels[band].split(['(', '[']).next().unwrap_or_default();
        let names = [&*labels[band], short, &(band + 1).to_string()].map(squashed);
        !wanted.is_empty() && names.contains(&squashed(wanted))
    };
    match Vec::from_iter((0..labels.len()).filter(is_wanted))[..] {
        [band] => Ok(band),
        _ => refuse!(
            File,
            "it has several bands: give --rate-column (prescription_column) one of {}",
            listed(&labels)
        ),
    }
}

/// Makes gaps of the usual marks for no data, and returns one that was found.
fn clear_marks(values: &mut [f32], raster: &Raster) -> Option<f32> {
    let (scale, offset) = (raster.values.scale, raster.values.offset);
    let stored = |value: f32| ((f64::from(value) - offset) / scale) as f32;
    // 255 is the mark of a byte, also after it was converted. Among rates near it, it is a rate.
    let is_255_a_mark = raster.values.no_data.is_none()
        && (raster.content == Content::Shades
            || !values
                .iter()
                .any(|&own| (128.0..254.5).contains(&stored(own))));
    let mut found = None;
    for value in values {
        let number = stored(*value);
        let is = |mark: &f32| (number - mark).abs() < 0.01;
        if MARKS.iter().any(is) || number.abs() > 1e30 || is_255_a_mark && is(&255.0) {
            (found, *value) = (Some(number.round()), f32::NAN);
        }
    }
    found
}

/// `number_at` gives NaN where the map has nothing.
pub fn draw(
    number_at: impl Fn(Point) -> f32,
    cell_m: f64,
    unit_l_ha: f64,
    canvas: &mut Canvas,
) -> Result<()> {
    let [west_dm, east_dm] = canvas.ends_dm();
    let step_dm = ((cell_m / SAMPLES_PER_CELL).clamp(canvas.row_m, 1000.0) * 10.0) as i32;
    for (row, y) in canvas.middles_m().enumerate() {
        // Of the decimetre that starts there.
        let value = |at_dm: i32| {
            let x = (f64::from(at_dm) + 0.5) / 10.0;
            Some(number_at(Point { x, y })).filter(|own| !own.is_nan())
        };
        let mut start_dm = west_dm;
        while start_dm < east_dm {
            let own = value(start_dm);
            let is_same = |at_dm| at_dm < east_dm && value(at_dm) == own;
            let mut last_dm = start_dm;
            while is_same(last_dm + step_dm) {
                last_dm += step_dm;
            }
            let mut end_dm = (last_dm + step_dm).min(east_dm);
            // Cells finer than the samples have no edge worth finding.
            while end_dm - last_dm > 1 && cell_m > canvas.row_m {
                let middle_dm = last_dm.midpoint(end_dm);
                *(if is_same(middle_dm) {
                    &mut last_dm
                } else {
                    &mut end_dm
                }) = middle_dm;
            }
            if let Some(own) = own {
                canvas.add(row, [start_dm, end_dm], f64::from(own) * unit_l_ha)?;
            }
            start_dm = end_dm;
        }
    }
    Ok(())
}
