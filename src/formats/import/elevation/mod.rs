//! The ground of a job, from the files that `dem_file` names.
//!
//! `area` says what the job needs, `tiles` finds the rasters that hold some of it, `fill` joins
//! those on different grids, `gaps` finds and bridges gaps, and `pool` thins a grid that is too fine to keep.

mod fill;
mod gaps;
mod pool;
mod tiles;

use super::area::Area;
use super::raster::{Mosaic, Nodes, Window};
use crate::error::refuse;
use crate::formats::files::Files;
use crate::geometry::{Heights, Placement, Point, Terrain};
use crate::limits::MAX_TERRAIN_NODES;
use crate::{Field, Result, Settings};
use pool::Pool;

/// A window of up to this many nodes is read once and held. A larger one is read twice.
const HELD_NODES: usize = 12_000_000;
/// Tiles of one model agree better than this where they overlap.
const SAME_MODEL_M: f32 = 1.0;

/// With words for the unit that its heights were taken in. None if no file is named.
pub fn read(
    field: &Field,
    files: Option<&Files>,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Option<(Terrain, String)>> {
    let name = settings.dem_file.trim().replace('\n', ", ");
    if name.is_empty() {
        return Ok(None);
    }
    let plots = Area::of_plots(field)?;
    let flown = plots.with_ways(field, settings);
    let mut remarks = Vec::new();
    let (lead, others, unit) = tiles::read(files, settings, &name, plots, flown, &mut remarks)?;
    let frame = plots.frame;
    let cell_m = lead.mapping.cell_m(frame.origin());
    let area = flown.grown(reach_m(cell_m));
    let wanted = area.window_in(&lead.mapping);
    let Some((wanted, held)) = wanted.and_then(|own| Some((own, lead.held_of(own)?))) else {
        refuse!(
            File,
            "{name}: its coordinate system does not hold round the field"
        );
    };
    let fillers = fill::choose(&lead, others, area, wanted, &mut remarks);
    let window = (fillers.iter().map(|filler| filler.reach)).fold(held, Window::joined);

    let step = pool::step_for(window.size());
    let (highest, lowest, disagreement_m) =
        heights(&lead, &fillers, window, step, cell_m, &mut remarks)?;
    if disagreement_m > SAME_MODEL_M {
        remarks.push(format!(
            "its tiles differ by up to {disagreement_m:.1} m where they overlap, and the higher was taken: give only one model"
        ));
    }
    let place = |at| (lead.mapping.place(frame.to_wgs84(at)) - window.first_node()) / step as f64;
    let terrain = Terrain {
        origin: frame.origin(),
        placement: Placement::fit(area.middle, area.half, place),
        cell_m: (cell_m * 1e3).round() / 1e3,
        highest,
        lowest,
    };
    if !has_height_in(&terrain, plots) {
        refuse!(
            File,
            "{name}: it has no height for the field at {}: there it holds only no-data, or numbers that are no heights on Earth (see dem_unit)",
            frame.origin()
        );
    }
    terrain.check(frame).map_err(|error| error.at(&name))?;
    warnings.extend(remarks.iter().map(|remark| format!("{name}: {remark}")));
    Ok(Some((terrain, unit)))
}

/// How far past the job the ground is kept, for turns, detours and homes that are set later.
fn reach_m(cell_m: f64) -> f64 {
    (60.0 * cell_m).clamp(300.0, 2000.0)
}

/// The highest, the lowest, and by how much tiles differ where they overlap.
fn heights(
    lead: &Mosaic,
    fillers: &[fill::Filler],
    window: Window,
    step: usize,
    cell_m: f64,
    remarks: &mut Vec<String>,
) -> Result<(Heights, Option<Heights>, f32)> {
    let mut unpadded = |step: usize| -> Result<(Nodes, bool)> {
        let mut nodes = lead.nodes(window, step)?;
        let is_padded = gaps::is_padded_with_zeros(lead, &nodes, cell_m * step as f64);
        if is_padded {
            gaps::clear_zeros(&mut nodes.values);
            remarks.push("its ground drops to 0 as at a clipped edge, so its zeros were taken for gaps: if they are ground, declare another no-data value".into());
        }
        Ok((nodes, is_padded))
    };
    if window.nodes() > HELD_NODES {
        let (coarse, is_padded) = unpadded(step)?;
        let mut pool = Pool::new(&coarse, step);
        lead.read(window, 1, &mut |[column, row], run| {
            let mut run = std::borrow::Cow::from(run);
            if is_padded {
                gaps::clear_zeros(run.to_mut());
            }
            pool.take_run(column as usize, row as usize, &run)
        })?;
        let (highest, lowest) = pool.bounds();
        return Ok((highest, Some(lowest), coarse.disagreement));
    }
    let (mut nodes, _) = unpadded(1)?;
    let mut between: Vec<(Point, f32)> = Vec::new();
    for filler in fillers {
        between.extend(filler.fill(&mut nodes, &lead.mapping, window)?);
    }
    let bridged = gaps::bridge(&mut nodes, cell_m);
    if bridged > 0 {
        remarks.push(format!(
            "{bridged} cells in gaps under {} m across were bridged from their rims: what stands in them is not known",
            gaps::WIDEST_BRIDGE_M
        ));
    }
    if window.nodes() <= MAX_TERRAIN_NODES && between.is_empty() {
        let heights_m = nodes.values.iter().map(|&height_m| height_m.into());
        return Ok((
            Heights::new(nodes.size[0], heights_m),
            None,
            nodes.disagreement,
        ));
    }
    let rows = || nodes.values.chunks(nodes.size[0]);
    let kept = rows()
        .step_by(step)
        .flat_map(|row| row.iter().step_by(step));
    let coarse = Nodes {
        size: nodes.size.map(|side| side.div_ceil(step)),
        values: kept.copied().collect(),
        disagreement: 0.0,
    };
    let mut pool = Pool::new(&coarse, step);
    (rows().zip(0..)).for_each(|(run, row)| pool.take_run(0, row, run));
    (between.into_iter()).for_each(|(place, height_m)| pool.take_point(place, height_m));
    let (highest, lowest) = pool.bounds();
    Ok((highest, Some(lowest), nodes.disagreement))
}

/// By samples: this only tells a wrong file from one with gaps, which the planner finds exactly.
fn has_height_in(terrain: &Terrain, area: Area) -> bool {
    const SAMPLES: i32 = 50;
    let shares = || (-SAMPLES..=SAMPLES).map(|step| f64::from(step) / f64::from(SAMPLES));
    let mut offsets =
        shares().flat_map(|x| shares().map(move |y| (x * area.half.x, y * area.half.y)));
    offsets.any(|offset| {
        let place = terrain.placement.place(area.middle + offset.into());
        terrain.highest.at_m(place).is_some()
    })
}
