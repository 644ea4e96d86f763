//! The prescription of a job, from the file that `prescription_file` names.
//!
//! `zones`, `points`, `task_data` and `cells` each draw one kind of map on a `Canvas`, in litres a hectare.
//! `column`, `unit` and `meaning` say what the file's numbers are. `spots` reads single targets.

mod canvas;
mod cells;
mod column;
mod meaning;
mod points;
pub mod spots;
mod task;
mod task_data;
mod task_grid;
mod unit;
mod zones;

use std::collections::BTreeSet;

use super::bundle::{Bundle, ZIP_MAGIC, split_folder};
use super::detect::task_data_in;
use super::format::{Format, stem_and_extension};
use super::hints::Limits;
use super::in_file;
use super::raster::{Content, Raster, each_source};
use crate::error::refuse;
use crate::formats::files::{Files, Location};
use crate::formats::text::quoted;
use crate::geometry::{Frame, Point, Prescription, Spot};
use crate::{Field, Result, Settings};
use canvas::Canvas;
use meaning::{INDEX_OFFSET, Meaning};
use unit::Units;

/// A map that leaves out less of the field than this only has another idea of its edge.
const NOTABLE_SHARE: f64 = 0.01;
/// Zones that overlap by less only have rounded corners.
const NOTABLE_OVERLAP_M2: f64 = 10.0;
/// A UAV's highest rate is seldom outside this.
const USUAL_L_HA: std::ops::RangeInclusive<f64> = 2.0..=300.0;
const USUAL_KG_HA: std::ops::RangeInclusive<f64> = 1.0..=600.0;

/// What each kind of map is read with, and onto.
struct Reading<'a> {
    settings: &'a Settings,
    units: Units,
    /// The column or the band that has the rates, if it has a name.
    column: String,
    canvas: Canvas,
    /// The names of the layers that have rates on the canvas.
    layers: BTreeSet<String>,
    warnings: Vec<String>,
}

/// A prescription as it was read.
pub struct RateMap {
    pub prescription: Prescription,
    /// Its patches, if it is better flown as spots than as lanes.
    pub spots: Vec<Spot>,
    /// The column and the unit that were used.
    pub words: String,
}

impl<'a> Reading<'a> {
    fn new(field: &Field, settings: &'a Settings, units: Units, meaning: Meaning) -> Result<Self> {
        Ok(Self {
            settings,
            units: if matches!(meaning, Meaning::Rates(_)) {
                units
            } else {
                units.bare()
            },
            column: settings.prescription_column.trim().into(),
            canvas: Canvas::over(field, settings.margin_m, meaning)?,
            layers: BTreeSet::new(),
            warnings: Vec::new(),
        })
    }
}

/// An index such as NDVI on the field, at points of the frame that is given with it. It is None where the file has none.
pub fn read_index(
    field: &Field,
    path: &Location,
    settings: &Settings,
    row_m: f64,
) -> Result<(Frame, impl Fn(Point) -> Option<f64> + use<>)> {
    let mut reading = Reading::new(
        field,
        settings,
        Units::given("", settings.material())?,
        Meaning::Index { row_m },
    )?;
    draw(path, &mut reading).map_err(|error| named(error, path))?;
    let (map, _) = reading.canvas.into_prescription()?;
    Ok((Frame::new(map.origin), move |at| {
        Some(map.rate_l_ha(at))
            .filter(|&it| it > 0.0)
            .map(|it| it - INDEX_OFFSET)
    }))
}

pub fn is_a_rate_unit(text: &str) -> bool {
    unit::Unit::named(text).is_some()
}

/// The readers of rasters name their file themselves.
fn named(error: crate::Error, path: &Location) -> crate::Error {
    match error.to_string().starts_with(&path.to_string()) {
        true => error,
        false => error.at(path),
    }
}

/// None if no file is named.
pub fn read(
    field: &Field,
    files: Option<&Files>,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Option<RateMap>> {
    if settings.prescription_file.is_empty() {
        return Ok(None);
    }
    let path = &Location::new(&settings.prescription_file, files);
    let units = Units::given(&settings.prescription_unit, settings.material())?;
    let meaning = Meaning::of(settings, &units)?;
    let mut reading = Reading::new(field, settings, units, meaning)?;
    draw(path, &mut reading).map_err(|error| named(error, path))?;
    if let Some(rate_l_ha) = settings.prescription_default_rate {
        reading.canvas.set_default(rate_l_ha)?;
    }
    let words = [
        Some(&reading.column)
            .filter(|it| !it.is_empty())
            .map(|it| format!("from {}", quoted(it))),
        Some(reading.units.in_words()).filter(|it| !it.is_empty()),
        matches!(reading.canvas.meaning, Meaning::Zones(_)).then(|| "by the table of zones".into()),
        (settings.prescription_percent != 100.0)
            .then(|| format!("at {} %", settings.prescription_percent)),
    ];
    let words = Vec::from_iter(words.into_iter().flatten()).join(", ");
    let (prescription, spots, remarks) = finish(reading).map_err(|error| named(error, path))?;
    warnings.extend(in_file(path, remarks));
    Ok(Some(RateMap {
        prescription,
        spots,
        words,
    }))
}

fn draw(path: &Location, reading: &mut Reading) -> Result<()> {
    if path.is_dir() {
        return match task_data_in(path) {
            Ok(file) => draw(&file, reading),
            Err(error) => cells::draw_raster(only_raster(path)?.ok_or(error)?, reading),
        };
    }
    let mut bundle = Bundle::folder(path.parent(), Limits::RateMap);
    let name = path.file_name();
    let head = bundle.head(&name)?;
    if Raster::is_one(&head) {
        return match only_raster(path)? {
            Some(raster) => cells::draw_raster(raster, reading),
            None => refuse!(
                File,
                "it is a picture, not a rate map: export the rates as one band of numbers"
            ),
        };
    }
    if Format::of(&head) == Ok(Format::Isoxml) {
        return task_data::draw(&mut bundle, &name, reading);
    }
    let mut stem = stem_and_extension(&name).0;
    let mut raster = None;
    if head.starts_with(ZIP_MAGIC) {
        let bytes = bundle.read(&name)?;
        (bundle, stem) = (bundle.zip_within(&bytes)?, "");
        let mut names = bundle.names()?;
        names.retain(|name| split_folder(name).1.eq_ignore_ascii_case("TASKDATA.XML"));
        match &names[..] {
            [] => raster = only_raster(path).transpose(),
            [name] => return task_data::draw(&mut bundle, name, reading),
            _ => refuse!(
                File,
                "it holds {} sets of task data: unpack it, and give one",
                names.len()
            ),
        }
    }
    // DJI's packages have a boundary beside their raster, and others an image beside their zones.
    let layers = zones::layers(path, reading.settings);
    let settings = reading.settings;
    let wanted = &settings.prescription_column;
    let has_rates = |layers: &Vec<_>| {
        let mut shapes = zones::shapes(layers);
        shapes.retain(|shape| !shape.areas.is_empty());
        column::has_rates(&shapes, wanted)
    };
    match raster {
        Some(raster) if !layers.as_ref().is_ok_and(has_rates) => {
            cells::draw_raster(raster?, reading)
        }
        _ => zones::draw(
            layers?,
            wanted,
            &unit::in_deere_metadata(&mut bundle, stem)?,
            reading,
        ),
    }
}

/// Pictures do not count.
fn only_raster(path: &Location) -> Result<Option<Raster>> {
    let mut found: Option<Raster> = None;
    each_source(path, &mut |source| {
        // A table of positions and rates is read as points.
        if matches!(&*source.extension(), "csv" | "txt") && !Raster::is_one(&source.head()?) {
            return Ok(());
        }
        let raster = Raster::open(source)?;
        match &found {
            _ if raster.content == Content::Picture => {}
            Some(first) => refuse!(
                File,
                "{} may be the rate map too: give only one",
                first.source
            ),
            None => found = Some(raster),
        }
        Ok(())
    })?;
    Ok(found)
}

fn finish(reading: Reading) -> Result<(Prescription, Vec<Spot>, Vec<String>)> {
    let Reading {
        settings,
        mut canvas,
        units,
        layers,
        mut warnings,
        ..
    } = reading;
    let map = canvas
        .nearest()
        .map_or("is empty".into(), |at| format!("is at {at}"));
    let default_l_ha = canvas.default_l_ha;
    let zones = canvas.zones.take().filter(|it| !it.is_empty());
    let (prescription, tally) = canvas.into_prescription()?;
    let (material, unit) = (settings.material(), settings.material().unit());
    let field = prescription.origin;
    if tally.mapped_m2 == 0.0 {
        refuse!(
            Field,
            "the prescription does not touch the field: the field is at {field}, and the map {map}"
        );
    }
    if layers.len() > 1
        && tally.overlap_m2 >= NOTABLE_OVERLAP_M2.max(NOTABLE_SHARE * tally.mapped_m2)
    {
        return Err(zones::several_products(layers));
    }
    if tally.top_l_ha == 0.0 && tally.overlap_m2 >= NOTABLE_OVERLAP_M2 {
        refuse!(
            Field,
            "all of its rates on the field at {field} overlap a zone of 0, and the lower rate holds: remove that zone, or cut the others out of it"
        );
    }
    if tally.top_l_ha == 0.0 {
        refuse!(
            Field,
            "the prescription is 0 all over the field, so there is nothing to spray: the field is at {field}, and the map {map}"
        );
    }
    if units.is_assumed.get() && tally.top_l_ha <= 1.0 {
        return Err(units.needed(
            "its numbers on the field are at most 1, as those of an index or a share are",
        ));
    }
    let spots = spots::of_sparse_map(
        &prescription,
        zones.filter(|_| tally.overlap_m2 == 0.0),
        &tally,
    );
    let left_out = 1.0 - tally.mapped_m2 / tally.field_m2;
    if left_out >= NOTABLE_SHARE && spots.is_empty() && settings.prescription_default_rate.is_none()
    {
        let percent = 100.0 * left_out;
        warnings.push(match default_l_ha {
            Some(rate) => format!("{percent:.1} % of the field is in none of its zones, and gets the task's default rate of {rate} {unit}/ha"),
            None => format!("it gives no rate for {percent:.1} % of the field, which is not sprayed"),
        });
    }
    if let Some(at) = tally
        .first_overlap
        .filter(|_| tally.overlap_m2 >= NOTABLE_OVERLAP_M2)
    {
        warnings.push(format!(
            "zones of different rates overlap on {:.0} m² of the field, first at {at}; the lower rate was taken",
            tally.overlap_m2
        ));
    }
    if !material
        .pick(USUAL_L_HA, USUAL_KG_HA)
        .contains(&tally.top_l_ha)
    {
        warnings.push(format!(
            "its highest rate on the field, {} {unit}/ha, is unusual for {}: check prescription_column and prescription_unit",
            tally.top_l_ha as f32,
            material.pick("a tank mix", "granules or seed")
        ));
    }
    prescription.check(Frame::new(field))?;
    Ok((prescription, spots, warnings))
}
