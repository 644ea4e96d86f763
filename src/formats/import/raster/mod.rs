//! Grids of numbers on Earth, read a window at a time: elevation models and rate maps.
//!
//! A format's reader gives a `Raster`, which holds only the header. A `Mapping` puts it on Earth,
//! and a `Mosaic` joins those that share a grid.

mod ascii_grid;
mod chunks;
mod codecs;
mod geokeys;
mod geotiff;
mod grid;
mod hgt;
mod listing;
mod mapping;
mod mask;
mod mosaic;
mod sidecars;
mod source;
mod system;
mod vrt;
mod xyz;

use std::ops::RangeInclusive;

use crate::Result;
use crate::error::refuse;
use crate::limits::MAX_RASTER_SIDE;
pub use grid::{Grid, Window};
pub use listing::each_source;
pub use mapping::{Mapping, Systems};
pub use mosaic::{Mosaic, Nodes};
pub use source::Source;
pub use system::{System, length_unit_m};

/// Takes a run of values, given the column and the row of its first. NaN is no data.
pub type Visitor<'a> = &'a mut dyn FnMut([i64; 2], &[f32]);

pub struct Raster {
    pub source: Source,
    /// Columns and rows.
    pub size: [i64; 2],
    pub grid: Grid,
    pub system: System,
    pub values: Values,
    pub content: Content,
    /// The name of each band, or nothing for one that has none. An alpha band does not count.
    pub band_names: Vec<String>,
    mask: Option<mask::Mask>,
    cells: Cells,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Numbers,
    /// Bytes with no scale, as a shaded relief or a mask has.
    Shades,
    /// The numbers of a palette's colours.
    Classes,
    /// Only one is read.
    SeveralBands,
    Picture,
}

/// From the numbers in a file to what they mean.
pub struct Values {
    pub no_data: Option<f64>,
    pub scale: f64,
    pub offset: f64,
    /// As the file spells it; empty if it does not.
    pub unit: String,
    /// What its free metadata calls the unit, which is less to be trusted.
    pub noted_unit: String,
    /// What lies outside this is a mark for no data that the file does not declare.
    pub plausible: RangeInclusive<f64>,
}

enum Cells {
    Tiff(chunks::Chunks),
    Hgt,
    Xyz,
    Text { header_words: usize },
}

impl Raster {
    pub fn open(source: Source) -> Result<Self> {
        Self::open_band(source, 0)
    }

    /// Bands count from 0, and only a GeoTIFF has more than one.
    pub fn open_band(source: Source, band: usize) -> Result<Self> {
        let head = source.head()?;
        let mut raster = if geotiff::is_one(&head) {
            geotiff::open(source, band)
        } else if source.extension() == "hgt" {
            hgt::open(source)
        } else if ascii_grid::is_one(&head) {
            ascii_grid::open(source, &head)
        } else if xyz::is_one(&head) {
            xyz::open(source)
        } else if head.is_empty() {
            refuse!(File, "it is empty");
        } else {
            refuse!(
                File,
                "it is no GeoTIFF, SRTM .hgt, ESRI .asc or XYZ grid: convert it with gdal_translate FILE model.tif"
            );
        }?;
        if let Some(entry) = raster.source.in_vrt.clone() {
            entry.apply(&mut raster)?;
        }
        let [columns, rows] = raster.size;
        if !(raster.size.iter()).all(|side| (1..=MAX_RASTER_SIDE).contains(side)) {
            refuse!(
                File,
                "its header gives {columns} by {rows} cells; a side must have 1 to {MAX_RASTER_SIDE}"
            );
        }
        if !raster.grid.is_sound() && raster.content != Content::Picture {
            refuse!(File, "the size or the position of its cells is damaged");
        }
        Ok(raster)
    }

    /// Whether a file that starts so is a raster.
    pub fn is_one(head: &[u8]) -> bool {
        geotiff::is_one(head) || ascii_grid::is_one(head)
    }

    pub fn whole(&self) -> Window {
        Window::new([0, 0], self.size)
    }

    /// Hands over the rows of a window that lies within the raster, in any order and in pieces.
    fn read(&self, rows: Rows, visit: Visitor) -> Result<()> {
        match &self.cells {
            Cells::Tiff(chunks) => {
                let read = |visit: Visitor| {
                    chunks.read(&self.source, self.size, &self.values, rows, visit)
                };
                match &self.mask {
                    Some(mask) => read(&mut mask.applied(self.size, rows, visit)?),
                    None => read(visit),
                }
            }
            Cells::Xyz => xyz::read(self, rows, visit),
            Cells::Hgt => hgt::read(self, rows, visit),
            Cells::Text { header_words } => ascii_grid::read(self, *header_words, rows, visit),
        }
    }
}

/// A window's first row, and every `step`th after it.
#[derive(Clone, Copy)]
struct Rows {
    window: Window,
    step: i64,
}

impl Rows {
    fn has(self, row: i64) -> bool {
        self.window.along(1).contains(&row) && (row - self.window.start[1]) % self.step == 0
    }
}

impl Default for Values {
    fn default() -> Self {
        Self {
            no_data: None,
            scale: 1.0,
            offset: 0.0,
            unit: String::new(),
            noted_unit: String::new(),
            plausible: f64::MIN..=f64::MAX,
        }
    }
}

impl Values {
    #[inline]
    fn of(&self, number: f64) -> f32 {
        let value = number * self.scale + self.offset;
        // Writers print the mark with too few digits for its type, or too many.
        let is_marked =
            (self.no_data).is_some_and(|mark| (number - mark).abs() <= mark.abs() * 2e-7);
        if is_marked || !self.plausible.contains(&value) {
            f32::NAN
        } else {
            value as f32
        }
    }
}
