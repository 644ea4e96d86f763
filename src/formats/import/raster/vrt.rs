//! GDAL's virtual raster, as far as it is a plain mosaic: a list of tiles that keep their places.

use std::rc::Rc;

use roxmltree::Node;

use super::source::Packing;
use super::{Raster, Source, System, sidecars};
use crate::Result;
use crate::error::refuse;
use crate::formats::files::Location;
use crate::formats::import::hints::Limits;
use crate::formats::import::words::is_among;
use crate::formats::import::xml::{self, attribute, children, content};
use crate::formats::text::decode;
use crate::geometry::Point;

const CONVERT: &str = "convert the VRT with gdal_translate FILE.vrt model.tif";
/// Elements that compute or mask values.
const COMPUTING: &str = "ScaleRatio ScaleOffset Exponent LUT PixelFunctionType GDALWarpOptions MaskBand KernelFilteredSource";

/// What the VRT says of one tile.
pub struct Entry {
    system: Option<String>,
    /// Items of the band's description, and their texts.
    items: Vec<(&'static str, String)>,
    /// A place in the tile, counted from its outer corner, and the coordinates that the VRT gives it.
    tie: Option<(Point, Point)>,
}

pub fn is_one(head: &[u8]) -> bool {
    xml::root_name(&decode(head, None).content)
        .is_some_and(|(name, _)| name.eq_ignore_ascii_case("VRTDataset"))
}

pub fn tiles(path: &Location) -> Result<Vec<Source>> {
    let text = decode(&path.read(Limits::OfFields.file_bytes())?, None).content;
    xml::with_root(&text, Limits::OfFields, |root| {
        let text_in = |node, name| children(node, name).next().map(content);
        let is_computed = |node: Node| {
            is_among(node.tag_name().name(), COMPUTING)
                || xml::is(node, "SourceBand") && content(node).trim() != "1"
        };
        let band = children(root, "VRTRasterBand").next();
        let Some(band) = band.filter(|_| !root.descendants().any(is_computed)) else {
            refuse!(
                File,
                "it is no plain mosaic of tiles with one band: {CONVERT}"
            );
        };
        let transform = text_in(root, "GeoTransform").unwrap_or_default();
        let transform: Vec<f64> =
            (transform.split(',').flat_map(|own| own.trim().parse())).collect();
        let system = text_in(root, "SRS");
        let of_band = ["NoDataValue", "Scale", "Offset", "UnitType"]
            .map(|key| Some((key, text_in(band, key)?)));
        let tile = |node| {
            let name = children(node, "SourceFilename").next()?;
            let file = match attribute(name, "relativeToVRT") {
                Some("1") => path.parent().join(content(name).trim()),
                _ => path.with_path(content(name).trim()),
            };
            let tie = match (
                middle(node, "SrcRect"),
                middle(node, "DstRect"),
                &transform[..],
            ) {
                (Some(own), Some(at), &[x, a, b, y, d, e]) => Some((
                    own,
                    (x + a * at.x + b * at.y, y + d * at.x + e * at.y).into(),
                )),
                _ => None,
            };
            let no_data = text_in(node, "NODATA").map(|mark| ("NoDataValue", mark));
            let items = of_band.iter().flatten().cloned().chain(no_data).collect();
            Some(Source {
                file,
                packing: Packing::None,
                is_found: false,
                in_vrt: Some(Rc::new(Entry {
                    system: system.clone(),
                    items,
                    tie,
                })),
            })
        };
        let tiles: Vec<_> = band.children().filter_map(tile).collect();
        if let Some(missing) = tiles.iter().find(|tile| !tile.file.is_file()) {
            refuse!(
                File,
                "its tile {missing} is no file here: put it there, or {CONVERT}"
            );
        }
        Ok(tiles)
    })
}

fn middle(source: Node, rectangle: &str) -> Option<Point> {
    let node = source.children().find(|&own| xml::is(own, rectangle))?;
    let number = |key| attribute(node, key)?.parse::<f64>().ok();
    Some(
        (
            number("xOff")? + number("xSize")? / 2.0,
            number("yOff")? + number("ySize")? / 2.0,
        )
            .into(),
    )
}

impl Entry {
    /// The VRT goes before the tile, but a tile's own mark for no data still holds.
    pub fn apply(&self, raster: &mut Raster) -> Result<()> {
        let own_mark = raster.values.no_data;
        for (key, text) in &self.items {
            sidecars::describe(&mut raster.values, key, text)?;
        }
        raster.values.no_data = own_mark.or(raster.values.no_data);
        if let Some(text) = &self.system {
            let stated = raster.system.vertical_unit_m;
            raster.system = System::named(text);
            raster.system.vertical_unit_m = raster.system.vertical_unit_m.or(stated);
        }
        if let Some((place, coordinates)) = self.tie {
            let off = raster.grid.place(coordinates) + (0.5, 0.5).into() - place;
            if off.x.hypot(off.y) > 1.0 {
                refuse!(
                    File,
                    "the VRT puts it in another place than its own: {CONVERT}"
                );
            }
        }
        Ok(())
    }
}
