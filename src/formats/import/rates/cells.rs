//! A rate map that is a grid: each cell has one rate all over it.

use super::Reading;
use super::canvas::Canvas;
use crate::Result;
use crate::error::refuse;
use crate::formats::import::raster::{Content, Mosaic, Nodes, Raster, Systems};
use crate::geometry::{Placement, Point};

/// Of a finer raster, only every few cells are read: there are more than the canvas can show.
const MOST_CELLS: usize = 16_000_000;
/// Samples across a cell, between which its edges are searched for.
const SAMPLES_PER_CELL: f64 = 8.0;

pub fn draw_raster(raster: Raster, reading: &mut Reading) -> Result<()> {
    if raster.content == Content::SeveralBands {
        refuse!(
            File,
            "it has several bands: export the one with the rates alone"
        );
    }
    let unit_l_ha = reading.units.l_ha(&[("its band", &raster.values.unit)])?;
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
    let nodes = mosaic.nodes(window, step as usize)?;
    let place = |at| (mapping.place(area.frame.to_wgs84(at)) - window.first_node()) / step;
    let cell_m = mapping.cell_m(area.frame.origin());
    if cell_m < reading.canvas.row_m / 2.0 {
        reading.warnings.push(format!(
            "its cells of {cell_m:.2} m were sampled every {:.2} m, so smaller spots may be missed",
            reading.canvas.row_m
        ));
    }
    let placement = Placement::fit(area.middle, area.half, place);
    draw(&nodes, placement, cell_m, unit_l_ha, &mut reading.canvas)
}

pub fn draw(
    nodes: &Nodes,
    placement: Placement,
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
            Some(nodes.nearest(placement.place(Point { x, y }))).filter(|own| !own.is_nan())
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
