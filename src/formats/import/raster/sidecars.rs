//! What the files beside a raster say of it: a world file, a `.prj` and GDAL's `.aux.xml`.

use super::system::UNKNOWN;
use super::{Grid, Raster, Source, System, Values};
use crate::Result;
use crate::error::refuse;
use crate::formats::import::hints::Limits;
use crate::formats::import::words::has_word;
use crate::formats::import::xml::{self, attribute, children, content};

/// Six lines: the step of a column, the step of a row, and the centre of the first cell.
pub fn world_grid(source: &Source) -> Result<Option<Grid>> {
    for ending in ["tfw", "tifw", "tiffw", "wld"] {
        let Some(text) = source.sidecar(ending)? else {
            continue;
        };
        let number = |word: &str| word.replace(',', ".").parse().ok();
        let numbers: Option<Vec<f64>> = text.split_whitespace().take(6).map(number).collect();
        let Some(&[a, d, b, e, x, y]) = numbers.as_deref() else {
            refuse!(
                File,
                "its .{ending} must hold six numbers, one on each line"
            );
        };
        return Ok(Some(Grid {
            first_node: (x, y).into(),
            column_step: (a, d).into(),
            row_step: (b, e).into(),
        }));
    }
    Ok(None)
}

/// A `.prj` stands in for a system that the raster lacks. An `.aux.xml` goes first, as in GDAL.
pub fn apply(raster: &mut Raster) -> Result<()> {
    apply_to_band(raster, 0)
}

/// [`apply`], for a raster that was opened at this band.
pub fn apply_to_band(raster: &mut Raster, band: usize) -> Result<()> {
    if matches!(raster.system.horizontal.as_deref(), None | Some(UNKNOWN))
        && let Some(text) = raster.source.sidecar("prj")?
    {
        let stated = raster.system.vertical_unit_m;
        raster.system = System::named(&text);
        raster.system.vertical_unit_m = stated.or(raster.system.vertical_unit_m);
    }
    let name = raster.source.file_name();
    let ending = format!("{}.aux.xml", name.rsplit('.').next().unwrap_or_default());
    let Some(text) = raster.source.sidecar(&ending)? else {
        return Ok(());
    };
    let outcome = xml::with_root(&text, Limits::OfFields, |root| {
        if let Some(system) = children(root, "SRS").next() {
            raster.system = System::named(&content(system));
        }
        for transform in children(root, "GeoTransform").map(content) {
            let numbers: Vec<f64> = transform
                .split(',')
                .flat_map(|own| own.trim().parse())
                .collect();
            if let [x, a, b, y, d, e] = numbers[..] {
                let corners = Grid {
                    first_node: (x, y).into(),
                    column_step: (a, d).into(),
                    row_step: (b, e).into(),
                };
                raster.grid = corners.moved_to_centres();
            }
        }
        for node in children(root, "PAMRasterBand") {
            let number = attribute(node, "band").and_then(|own| own.parse::<usize>().ok());
            let index = number.and_then(|own| own.checked_sub(1));
            let name = index.and_then(|own| raster.band_names.get_mut(own));
            if let Some((name, text)) = name.zip(children(node, "Description").next()) {
                *name = content(text).trim().into();
            }
            for item in node.descendants().filter(|_| index == Some(band)) {
                match attribute(item, "key") {
                    Some(key) => note_unit(&mut raster.values, key, &content(item)),
                    None if item.parent() == Some(node) => {
                        describe(&mut raster.values, item.tag_name().name(), &content(item))?
                    }
                    None => {}
                }
            }
        }
        Ok(())
    });
    outcome.map_err(|error| error.at("its .aux.xml"))
}

/// Takes one item of GDAL's description of a band.
pub fn describe(values: &mut Values, key: &str, text: &str) -> Result<()> {
    let number = || match text.trim().replace(',', ".").parse() {
        Ok(number) => Ok(number),
        Err(_) => refuse!(File, "its {key} is no number"),
    };
    match key.to_lowercase().as_str() {
        "scale" => values.scale = number()?,
        "offset" => values.offset = number()?,
        "nodatavalue" => values.no_data = Some(number()?),
        "unittype" => values.unit = text.trim().into(),
        _ => {}
    }
    Ok(())
}

/// Takes one item of free metadata, if it is about the values' unit.
pub fn note_unit(values: &mut Values, key: &str, text: &str) {
    let is_of_positions = has_word(
        key,
        "resolutionunit resolution horizontal linear xy x y lat lon time area",
    );
    if has_word(key, "unit units uom unittype") && !is_of_positions {
        values.noted_unit = text.trim().into();
    }
}
