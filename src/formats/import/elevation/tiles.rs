//! The rasters of `dem_file` that lie near the job, in metres and grouped by their grids.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::reach_m;
use crate::error::refuse;
use crate::formats::files::{Files, Location};
use crate::formats::import::area::Area;
use crate::formats::import::notes::Notes;
use crate::formats::import::raster::{
    Content, Mapping, Mosaic, Raster, Source, System, Systems, Window, each_source, length_unit_m,
};
use crate::formats::import::words::{INDICES, has_word};
use crate::formats::text::quoted;
use crate::{Result, Settings};

/// From below the Dead Sea to above Everest. The usual marks for no data lie outside.
const LAND_M: RangeInclusive<f64> = -500.0..=8900.0;
/// Tiles on more grids than this are no set.
const MOST_GRIDS: usize = 16;
/// Words in the names of a survey's other results, and of its models.
const IMAGES: &str = "ortho orthomosaic orthophoto reflectance multispectral thermal hillshade";
const MODELS: &str = "dem dsm dtm dgm dom elevation";
/// Two models of one field agree better than this on its median height.
const SAME_GROUND_M: f32 = 10.0;

/// The finest grid that holds the field, the others, and words for their units.
pub fn read(
    files: Option<&Files>,
    settings: &Settings,
    name: &str,
    plots: Area,
    flown: Area,
    remarks: &mut Vec<String>,
) -> Result<(Mosaic, Vec<Mosaic>, String)> {
    let centre = plots.frame.origin();
    let mut tiles = Tiles {
        system: Some(settings.dem_crs.trim())
            .filter(|text| !text.is_empty())
            .map(System::named),
        unit_m: given_unit_m(&settings.dem_unit)?,
        flown,
        systems: Systems::new(centre, "dem_crs"),
        mosaics: Vec::new(),
        units: BTreeSet::new(),
        nearest: None,
        notes: Notes::default(),
    };
    for path in paths(&settings.dem_file, files) {
        each_source(&path, &mut |source| tiles.add(source))?;
    }
    remarks.extend(
        tiles
            .systems
            .warnings
            .into_iter()
            .chain(tiles.notes.into_warnings()),
    );
    let mut mosaics = tiles.mosaics;
    let holds = |mosaic: &Mosaic, area: Area| {
        (area.window_in(&mosaic.mapping)).is_some_and(|window| mosaic.held_of(window).is_some())
    };
    // A fine model that has only a corner of the field must not push out one that has all of it.
    let rank = |mosaic: &Mosaic| {
        let window = plots.window_in(&mosaic.mapping);
        let share = window.map_or(0.0, |window| {
            let parts = mosaic.parts().filter_map(|part| part.shared_with(window));
            parts.map(Window::nodes).sum::<usize>() as f64 / window.nodes() as f64
        });
        (
            !holds(mosaic, plots),
            share < 0.9,
            (mosaic.mapping.cell_m(centre) * 1e3) as u64,
        )
    };
    mosaics.sort_by_cached_key(rank);
    if mosaics.first().is_some_and(|lead| holds(lead, plots)) {
        let is_rival = |mosaic: &&Mosaic| mosaic.first().source.is_found && !rank(mosaic).1;
        let rivals: Vec<_> = mosaics.iter().filter(is_rival).collect();
        check_same_ground(&rivals, plots).map_err(|error| error.at(name))?;
        let units = Vec::from_iter(tiles.units).join("; ");
        return Ok((mosaics.remove(0), mosaics, units));
    }
    let Some((_, nearest)) = tiles.nearest else {
        let hint = remarks.first().map(|remark| format!(" ({remark})"));
        refuse!(
            File,
            "{name}: it holds no elevation model{}; the formats are GeoTIFF, SRTM .hgt, ESRI .asc and XYZ",
            hint.unwrap_or_default()
        );
    };
    refuse!(
        File,
        "{name}: the elevation model does not reach the field at {centre}: {nearest}"
    );
}

/// Of rasters that each cover the field, the finest need not be the one of heights.
fn check_same_ground(rivals: &[&Mosaic], plots: Area) -> Result<()> {
    // The median, and whether all lie where an index such as NDVI does.
    let sample = |mosaic: &Mosaic| -> Result<Option<(f32, bool)>> {
        let Some(window) = plots
            .window_in(&mosaic.mapping)
            .and_then(|own| mosaic.held_of(own))
        else {
            return Ok(None);
        };
        let mut values = mosaic
            .nodes(window, window.nodes().isqrt() / 50 + 1)?
            .values;
        values.retain(|value| !value.is_nan());
        values.sort_by(f32::total_cmp);
        let is_like_index = values.iter().all(|value| value.abs() <= 1.0);
        Ok(values
            .get(values.len() / 2)
            .map(|&median| (median, is_like_index)))
    };
    for other in rivals.iter().skip(1) {
        if let Some((own, others)) = sample(rivals[0])?.zip(sample(other)?)
            && ((own.0 - others.0).abs() > SAME_GROUND_M || own.1 && !others.1)
        {
            let [one, two] = [rivals[0], other].map(|it| quoted(&it.first().source.file_name()));
            refuse!(
                File,
                "{one} puts the field at {:.1} m and {two} at {:.1} m: give only the one that holds its heights",
                own.0,
                others.0
            );
        }
    }
    Ok(())
}

/// One on each line, or parted by commas where no file has that name.
fn paths(list: &str, files: Option<&Files>) -> impl Iterator<Item = Location> {
    let parts = list.lines().map(str::trim).flat_map(move |line| {
        let whole = Location::new(line, files);
        let is_whole = whole.is_file() || whole.is_dir();
        line.split(move |letter| letter == ',' && !is_whole)
    });
    parts
        .map(str::trim)
        .filter(|part| !part.is_empty())
        .map(move |part| Location::new(part, files))
}

fn given_unit_m(text: &str) -> Result<Option<f64>> {
    let unit_m = length_unit_m(text);
    if unit_m.is_none() && !text.trim().is_empty() {
        refuse!(
            Settings,
            "dem_unit is {}; it must be m, ft or us-ft",
            quoted(text)
        );
    }
    Ok(unit_m)
}

struct Tiles {
    /// These two go before what the files say.
    system: Option<System>,
    unit_m: Option<f64>,
    flown: Area,
    systems: Systems,
    mosaics: Vec<Mosaic>,
    /// Words for the unit of each tile that is used.
    units: BTreeSet<String>,
    /// The distance to the nearest tile, and words for where it lies.
    nearest: Option<(f64, String)>,
    notes: Notes,
}

impl Tiles {
    fn add(&mut self, source: Source) -> Result<()> {
        let mut raster = Raster::open(source)?;
        if !self.is_of_heights(&raster)? {
            return Ok(());
        }
        if let Some(given) = &self.system {
            raster.system = System {
                vertical_unit_m: given.vertical_unit_m.or(raster.system.vertical_unit_m),
                ..given.clone()
            };
        }
        let mapping = self.systems.mapping(&raster)?;
        self.note_distance(&raster, &mapping);
        let cell_m = mapping.cell_m(self.flown.frame.origin());
        let wanted = self.flown.grown(reach_m(cell_m)).window_in(&mapping);
        let Some(used) = wanted.and_then(|wanted| wanted.shared_with(raster.whole())) else {
            return Ok(());
        };
        let (unit_m, reason) = match self.unit_m {
            Some(unit_m) => (unit_m, "as dem_unit says"),
            None => match stated_unit_m(&raster, &mapping)? {
                Some(unit_m) => (unit_m, "as the file says"),
                None => (1.0, "since the file names no unit (dem_unit)"),
            },
        };
        let unit = match unit_m {
            1.0 => "metres".into(),
            0.3047..0.3049 => "feet".into(),
            _ => format!("units of {unit_m} m"),
        };
        self.units.insert(format!("read as {unit}, {reason}"));
        raster.values.scale *= unit_m;
        raster.values.offset *= unit_m;
        raster.values.plausible = LAND_M;
        for mosaic in &mut self.mosaics {
            if let Some(offset) = mosaic.offset_of(&mapping, used) {
                mosaic.add(raster, offset);
                return Ok(());
            }
        }
        if self.mosaics.len() == MOST_GRIDS {
            refuse!(
                TooLarge,
                "the tiles round the field lie on more than {MOST_GRIDS} different grids: merge them into one GeoTIFF"
            );
        }
        self.mosaics.push(Mosaic::of(raster, mapping));
        Ok(())
    }

    /// Downloads hold pictures and masks beside their model.
    fn is_of_heights(&mut self, raster: &Raster) -> Result<bool> {
        let name = raster.source.file_name();
        let is_image = raster.band_names.len() > 2
            || (has_word(&name, INDICES) || has_word(&name, IMAGES)) && !has_word(&name, MODELS);
        let (is_used, remark) = match (raster.content, raster.source.is_found) {
            (Content::Numbers | Content::SeveralBands, true) if is_image => (
                false,
                "is an image or an index by its name or its bands, and was not read",
            ),
            (Content::Numbers, _) => return Ok(true),
            (Content::Picture, false) => refuse!(
                File,
                "it is a picture, not an elevation model: give the DSM or DTM, which has one band of heights"
            ),
            (Content::Picture | Content::Shades | Content::Classes, true) => {
                (false, "is a picture or a mask, and was not read")
            }
            (Content::Shades | Content::Classes, false) => (
                true,
                "holds only whole numbers up to 255, as a shaded relief does: check that they are heights",
            ),
            (Content::SeveralBands, _) => (
                true,
                "has several bands, and the first was taken for the heights",
            ),
        };
        self.notes.add(quoted(&raster.source.file_name()), remark);
        Ok(is_used)
    }

    fn note_distance(&mut self, raster: &Raster, mapping: &Mapping) {
        let middle = mapping.position(raster.whole().middle());
        let distance_m = middle.map_or(f64::MAX, |middle| self.flown.frame.distance_m(middle));
        if (self.nearest.as_ref()).is_none_or(|(least_m, _)| distance_m < *least_m) {
            let (name, extent) = (
                quoted(&raster.source.file_name()),
                mapping.extent(raster.whole()),
            );
            self.nearest = Some((distance_m, format!("{name} {extent}")));
        }
    }
}

/// None if it names none and its positions are in metres or degrees. Beside feet, both units are common.
fn stated_unit_m(raster: &Raster, mapping: &Mapping) -> Result<Option<f64>> {
    let (values, system) = (&raster.values, &raster.system);
    let is_noted = values.unit.is_empty() && length_unit_m(&values.noted_unit).is_some();
    let name = if is_noted {
        &values.noted_unit
    } else {
        &values.unit
    };
    let horizontal_m = system.horizontal_unit_m.or(mapping.unit_m());
    match (length_unit_m(name), system.vertical_unit_m) {
        (Some(one_m), Some(other_m)) if (one_m / other_m - 1.0).abs() > 1e-3 => refuse!(
            File,
            "its band is in {} and its coordinate system in another unit: give dem_unit m, ft or us-ft",
            quoted(name)
        ),
        (_, Some(unit_m)) | (Some(unit_m), _) => Ok(Some(unit_m)),
        _ if !name.is_empty() && !name.eq_ignore_ascii_case("unknown") => refuse!(
            File,
            "its values are in {}, which is no unit of height: if they are heights, give dem_unit m, ft or us-ft",
            quoted(name)
        ),
        _ if horizontal_m.is_some_and(|unit_m| unit_m != 1.0) => refuse!(
            File,
            "its positions are in feet, and it does not say whether its heights are: give dem_unit m, ft or us-ft"
        ),
        _ => Ok(None),
    }
}
