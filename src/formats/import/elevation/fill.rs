//! Tiles of one model on different grids: Copernicus has fewer columns from 50° on, and a
//! national model changes its UTM zone. They are sampled at the nodes of the leading grid.

use super::{HELD_NODES, gaps};
use crate::Result;
use crate::formats::import::area::Area;
use crate::formats::import::raster::{Mapping, Mosaic, Nodes, Window};
use crate::formats::text::quoted;
use crate::geometry::{Placement, Point};

/// Cells that differ more than this are of another model, whose heights may have another zero.
const MOST_CELL_RATIO: f64 = 2.1;
/// The share of a cell within which a place is on a node.
const ON_NODE: f64 = 1e-4;

pub struct Filler {
    mosaic: Mosaic,
    cell_m: f64,
    /// In its own grid, and in the leading one.
    window: Window,
    pub reach: Window,
}

/// Those of `others` that may stand in where `lead` has nothing.
pub fn choose(
    lead: &Mosaic,
    others: Vec<Mosaic>,
    area: Area,
    wanted: Window,
    remarks: &mut Vec<String>,
) -> Vec<Filler> {
    let cell_m = |mosaic: &Mosaic| mosaic.mapping.cell_m(area.frame.origin());
    let name = |mosaic: &Mosaic| quoted(&mosaic.first().source.file_name());
    let mut fillers = Vec::new();
    for mosaic in others {
        let Some(window) = (area.window_in(&mosaic.mapping)).and_then(|own| mosaic.held_of(own))
        else {
            continue;
        };
        let corners = (window.corners()).map(|own| lead.mapping.place_from(&mosaic.mapping, own));
        let Some(reach) = Window::around(corners).and_then(|own| own.shared_with(wanted)) else {
            continue;
        };
        let ratio = cell_m(&mosaic) / cell_m(lead);
        let (own, leading) = (name(&mosaic), name(lead));
        if ratio.max(1.0 / ratio) > MOST_CELL_RATIO
            || wanted.nodes().max(window.nodes()) > HELD_NODES
        {
            remarks.push(format!(
                "{own} is on another grid than {leading}, and was not used: merge them into one GeoTIFF if both are needed"
            ));
            continue;
        }
        if !mosaic.mapping.shares_system_with(&lead.mapping) {
            remarks.push(format!(
                "{own} and {leading} are in different coordinate systems: check that their heights have the same zero"
            ));
        }
        fillers.push(Filler {
            cell_m: cell_m(&mosaic),
            mosaic,
            window,
            reach,
        });
    }
    fillers
}

impl Filler {
    /// Fills the gaps that it can. Returns its own nodes there, which may be peaks between those.
    pub fn fill(
        &self,
        nodes: &mut Nodes,
        lead: &Mapping,
        window: Window,
    ) -> Result<Vec<(Point, f32)>> {
        let (mut own, mapping) = (self.mosaic.nodes(self.window, 1)?, &self.mosaic.mapping);
        if gaps::is_padded_with_zeros(&self.mosaic, &own, self.cell_m) {
            gaps::clear_zeros(&mut own.values);
        }
        let to_own = between(lead, window, mapping, self.window);
        let mut is_filled = vec![false; nodes.values.len()];
        for (index, value) in nodes.values.iter_mut().enumerate() {
            if value.is_nan() {
                *value = bilinear(&own, to_own.place(place_of(index, nodes.size)));
                is_filled[index] = !value.is_nan();
            }
        }
        let to_lead = between(mapping, self.window, lead, window);
        let places = (0..).map(|index| to_lead.place(place_of(index, own.size)));
        let is_used =
            |&(place, _): &(Point, f32)| nodes.index_near(place).is_some_and(|at| is_filled[at]);
        Ok(places
            .zip(own.values.iter().copied())
            .filter(is_used)
            .collect())
    }
}

fn place_of(index: usize, [columns, _]: [usize; 2]) -> Point {
    ((index % columns) as f64, (index / columns) as f64).into()
}

/// From a place in one window to that in the other.
fn between(from: &Mapping, from_window: Window, to: &Mapping, to_window: Window) -> Placement {
    let half = Point::from(from_window.size().map(|side| side as f64 / 2.0));
    Placement::fit(half, half, |place| {
        to.place_from(from, place + from_window.first_node()) - to_window.first_node()
    })
}

/// The outermost nodes stand for their whole cells, so that tiles that abut leave no crack.
fn bilinear(nodes: &Nodes, place: Point) -> f32 {
    if nodes.index_near(place).is_none() {
        return f32::NAN;
    }
    let sides = |at: f64, count: usize| {
        let at = at.clamp(0.0, (count - 1) as f64);
        let (before, after) = ((at + ON_NODE).floor(), (at - ON_NODE).ceil());
        (before as usize, after as usize, (at - before) as f32)
    };
    let (left, right, east) = sides(place.x, nodes.size[0]);
    let (top, bottom, south) = sides(place.y, nodes.size[1]);
    let in_row = |row: usize| {
        let values = &nodes.values[row * nodes.size[0]..];
        values[left] + (values[right] - values[left]) * east
    };
    in_row(top) + (in_row(bottom) - in_row(top)) * south
}
