//! A task's grid: cells in degrees that run east, in rows that run north, in a binary file.

use roxmltree::Node;

use super::canvas::Canvas;
use super::cells;
use crate::error::refuse;
use crate::formats::import::raster::Nodes;
use crate::formats::import::xml::{attribute, error_at};
use crate::formats::text::quoted;
use crate::geometry::{Placement, Point};
use crate::{LatLon, Result};

const DEGREE_M: f64 = 111_320.0;

pub struct TaskGrid {
    south_west: LatLon,
    /// A cell's width and height.
    cell_deg: [f64; 2],
    size: [usize; 2],
    pub file: String,
    /// For type 2, whose cells hold a number for each product of this zone. Those of type 1 hold a
    /// zone's code.
    pub pattern_zone: Option<u8>,
}

impl TaskGrid {
    /// `only_pattern` is the zone to take if the grid names none.
    pub fn of(node: Node, only_pattern: Option<u8>) -> Result<Self> {
        let text = |key| attribute(node, key).unwrap_or_default();
        let wrong = |key, meaning| {
            error_at(
                node,
                format!("the grid's {meaning} is {}", quoted(text(key))),
            )
        };
        let number = |key, meaning, least: f64, most: f64| {
            let number = text(key).replace(',', ".").parse().ok();
            (number.filter(|own| (least..=most).contains(own))).ok_or_else(|| wrong(key, meaning))
        };
        if text("G").is_empty() || !text("G").chars().all(|own| own.is_ascii_alphanumeric()) {
            return Err(wrong("G", "file"));
        }
        Ok(Self {
            south_west: LatLon::new(
                number("A", "latitude", -90.0, 90.0)?,
                number("B", "longitude", -180.0, 180.0)?,
            ),
            cell_deg: [
                number("D", "cell width", 1e-9, 1.0)?,
                number("C", "cell height", 1e-9, 1.0)?,
            ],
            size: [
                number("E", "width", 1.0, 1e7)? as usize,
                number("F", "height", 1.0, 1e7)? as usize,
            ],
            file: format!("{}.BIN", text("G")),
            pattern_zone: match text("I") {
                "1" => None,
                "2" if text("J").is_empty() && only_pattern.is_some() => only_pattern,
                "2" if text("J").is_empty() => {
                    return Err(error_at(
                        node,
                        "the grid names no zone (J), and the task's zones do not agree on its products",
                    ));
                }
                "2" => Some(number("J", "zone", 0.0, 255.0)? as u8),
                _ => return Err(wrong("I", "type")),
            },
        })
    }

    pub fn corners(&self) -> [LatLon; 4] {
        let [width, height] = [0, 1].map(|axis| self.cell_deg[axis] * self.size[axis] as f64);
        [(0.0, 0.0), (width, 0.0), (width, height), (0.0, height)].map(|(east, north)| {
            LatLon::new(self.south_west.lat + north, self.south_west.lon + east)
        })
    }

    /// `layer` is which of a cell's numbers to take, and how many it has.
    pub fn draw(
        &self,
        bytes: &[u8],
        (layer, layers): (usize, usize),
        rates_by_code: impl Iterator<Item = (u8, f64)>,
        unit_l_ha: f64,
        canvas: &mut Canvas,
    ) -> Result<()> {
        let ([columns, rows], [width, height]) = (self.size, self.cell_deg);
        let cell_bytes = self.pattern_zone.map_or(1, |_| 4 * layers);
        let expected = columns as u64 * rows as u64 * cell_bytes as u64;
        if bytes.len() as u64 != expected {
            refuse!(
                File,
                "{} has {} bytes, and its grid of {columns} by {rows} cells needs {expected}",
                self.file,
                bytes.len()
            );
        }
        let values = if self.pattern_zone.is_some() {
            let numbers = bytes.as_chunks().0.iter().skip(layer).step_by(layers);
            numbers.map(|&own| i32::from_le_bytes(own) as f32).collect()
        } else {
            let mut rates = [f32::NAN; 256];
            rates_by_code.for_each(|(code, rate)| rates[usize::from(code)] = rate as f32);
            bytes.iter().map(|&code| rates[usize::from(code)]).collect()
        };
        let (area, [south_west, _, north_east, _]) = (canvas.area, self.corners());
        let middle_lon = south_west.lon.midpoint(north_east.lon);
        canvas.note(LatLon::new(
            south_west.lat.midpoint(north_east.lat),
            middle_lon,
        ));
        if !area.meets(&self.corners()) {
            return Ok(());
        }
        let place = |at| {
            let LatLon { lat, lon } = area.frame.to_wgs84(at);
            let lon = lon - 360.0 * ((lon - middle_lon) / 360.0).round();
            Point::from((
                (lon - south_west.lon) / width - 0.5,
                (lat - south_west.lat) / height - 0.5,
            ))
        };
        let nodes = Nodes {
            size: self.size,
            values,
            disagreement: 0.0,
        };
        let cell_m = DEGREE_M * height.min(width * south_west.lat.to_radians().cos());
        let placement = Placement::fit(area.middle, area.half, place);
        cells::draw(
            |at| nodes.nearest(placement.place(at)),
            cell_m,
            unit_l_ha,
            canvas,
        )
    }
}
