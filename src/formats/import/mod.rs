//! Fields from the files that farmers have.
//!
//! `detect` picks a format's reader, which gives a `Drawing` with the numbers as the file has them.
//! `locate` puts that on Earth, `standing` and `overlaps` sort out what lies on a field, `select` picks
//! the job's plots, and `zones` and `hazards` add its airspace.
//! What a file holds and the job does not use is either
//! plainly irrelevant or named in a warning. `elevation` and `rates` read the job's ground and its
//! prescription, and `raster` the grids that they come in.

mod archive;
mod area;
mod attributes;
mod axes;
mod bundle;
mod crs;
mod curves;
mod datum;
mod detect;
mod drawing;
mod elevation;
mod feature;
mod format;
mod geojson;
mod geopackage;
mod geozone;
mod gml;
mod gpx;
mod hazards;
mod hints;
mod isoxml;
mod json;
mod kml;
mod locate;
mod nesting;
mod notes;
mod number;
mod outline;
mod overlaps;
mod qgc_plan;
mod raster;
mod rates;
mod role;
mod select;
mod shapefile;
mod size;
mod standing;
mod surroundings;
mod table;
mod walk;
mod wkb;
mod wkt;
mod words;
mod workbook;
mod xml;
mod zones;

use std::path::Path;
use std::sync::Arc;

use crate::error::refuse;
use crate::formats::files::{Files, Location};
use crate::formats::text::one_line;
use crate::geometry::Frame;
use crate::limits::MAX_RADIUS_M;
use crate::{Error, ErrorKind, Field, LatLon, Result, Settings};
#[cfg(feature = "console")]
pub use crs::Crs;
use feature::Feature;
use hints::Hints;
use notes::Notes;
pub use rates::{is_a_rate_unit, read_index};
use role::Role;

impl Field {
    /// Reads a job from a GeoJSON, KML, KMZ, Shapefile, GeoPackage, GML, GPX, ISOXML, WKT, CSV,
    /// `.xlsx`, `.plan` or `.poly` file, or a zip of these, whichever its content shows it to be.
    /// Also returns warnings for the user.
    ///
    /// The settings `field_feature`, `field_crs`, `field_axes` and `field_encoding` say how to read
    /// it. The other files that the settings name are added, as by [`Self::add_files`].
    ///
    /// ```
    /// use field_coverage::{Field, Settings};
    ///
    /// let (field, warnings) = Field::read("examples/farm.geojson", &Settings::default())?;
    /// assert_eq!((field.plots.len(), field.no_fly.len(), warnings.len()), (1, 1, 0));
    /// # Ok::<(), field_coverage::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>, settings: &Settings) -> Result<(Self, Vec<String>)> {
        Self::read_in(None, path.as_ref(), settings)
    }

    /// [`Self::read`], for files in memory. `name` and the names in the settings are looked up in
    /// `files`, and so are a shapefile's other parts and a raster's sidecars.
    ///
    /// ```
    /// use field_coverage::{Field, Files, Plan, Settings};
    ///
    /// let wkt = b"POLYGON((5 52, 5.004 52, 5.004 52.002, 5 52))".to_vec();
    /// let files = Files::from_iter([("north.wkt", wkt)]);
    /// let (field, _warnings) = Field::read_from(&files, "north.wkt", &Settings::default())?;
    /// let plan = field_coverage::plan(&field, &Settings::default())?;
    /// let (name, bytes) = &plan.to_files()?[0];
    /// assert_eq!((name.as_str(), Plan::from_bytes(bytes)?), ("plan.json", plan));
    /// # Ok::<(), field_coverage::Error>(())
    /// ```
    pub fn read_from(
        files: &Files,
        name: &str,
        settings: &Settings,
    ) -> Result<(Self, Vec<String>)> {
        Self::read_in(Some(files), name.as_ref(), settings)
    }

    fn read_in(
        files: Option<&Files>,
        path: &Path,
        settings: &Settings,
    ) -> Result<(Self, Vec<String>)> {
        let file = Location::new(path, files);
        let (mut field, warnings) = read_job(&file, settings).map_err(|error| error.at(&file))?;
        let mut warnings = in_file(&file, warnings);
        warnings.extend(field.add_files_in(files, settings)?);
        Ok((field, warnings))
    }

    /// Adds what the settings' other files hold for these plots: those of [`Self::add_zone_files`],
    /// the ground of `dem_file` and the rates of `prescription_file`. Returns warnings for the user.
    /// After an error, the field is as it was.
    ///
    /// [`Self::read`] does this by itself; call it once on a field that was built by hand. Zones
    /// are added to the field's own. Ground and rates replace the field's own, and are cleared
    /// where their setting is empty. Only the ground round the plots and the configured homes is
    /// kept, so set the homes first.
    ///
    /// ```
    /// use field_coverage::{Field, LatLon, Plot, Settings};
    ///
    /// let corners = [(52.0, 5.0), (52.0, 5.002), (52.001, 5.002), (52.001, 5.0)];
    /// let boundary = corners.map(|(lat, lon)| LatLon::new(lat, lon));
    /// let mut field = Field::new(vec![Plot::new(boundary.to_vec(), Vec::new())]);
    /// assert!(field.add_files(&Settings::default())?.is_empty());
    /// let settings = Settings::default().with([("dem_file", "missing.tif")])?;
    /// assert!(field.add_files(&settings).is_err());
    /// # Ok::<(), field_coverage::Error>(())
    /// ```
    pub fn add_files(&mut self, settings: &Settings) -> Result<Vec<String>> {
        self.add_files_in(None, settings)
    }

    /// [`Self::add_files`], for files in memory.
    pub fn add_files_from(&mut self, files: &Files, settings: &Settings) -> Result<Vec<String>> {
        self.add_files_in(Some(files), settings)
    }

    /// Adds only what `no_fly_file`, `geofence_file`, `obstacle_file` and `sensitive_file` hold, as
    /// to a plan's field before a replan. Returns warnings for the user. After an error, the field is as it was.
    pub fn add_zone_files(&mut self, settings: &Settings) -> Result<Vec<String>> {
        let mut field = self.clone();
        let warnings = zones::add_zone_files(&mut field, None, settings)?;
        *self = field;
        Ok(warnings)
    }

    fn add_files_in(&mut self, files: Option<&Files>, settings: &Settings) -> Result<Vec<String>> {
        let mut field = self.clone();
        let mut warnings = zones::add_zone_files(&mut field, files, settings)?;
        let (terrain, model) = elevation::read(&field, files, settings, &mut warnings)?.unzip();
        field.terrain = terrain.map(Arc::new);
        field.readings.model = model.unwrap_or_default();
        if !(settings.spot_file.is_empty() || settings.prescription_file.is_empty()) {
            refuse!(Settings, "give spot_file or prescription_file, not both");
        }
        // Spots that were given by hand stay.
        if field.prescription.take().is_some() || !settings.spot_file.is_empty() {
            field.spots = rates::spots::read(&field, files, settings, &mut warnings)?;
        }
        field.readings.rates.clear();
        if let Some(map) = rates::read(&field, files, settings, &mut warnings)? {
            field.spots = rates::spots::on_field(map.spots, &field)?;
            (field.prescription, field.readings.rates) =
                (Some(Arc::new(map.prescription)), map.words);
        }
        *self = field;
        Ok(warnings)
    }

    /// The fields of a file, each with its name and plots, in the order that `field_feature`
    /// counts them. Also returns warnings for the user.
    pub fn list(path: impl AsRef<Path>, settings: &Settings) -> Result<(Vec<Self>, Vec<String>)> {
        Self::list_in(&Location::new(path, None), settings)
    }

    /// [`Self::list`], for files in memory.
    pub fn list_from(
        files: &Files,
        name: &str,
        settings: &Settings,
    ) -> Result<(Vec<Self>, Vec<String>)> {
        Self::list_in(&Location::new(name, Some(files)), settings)
    }

    fn list_in(file: &Location, settings: &Settings) -> Result<(Vec<Self>, Vec<String>)> {
        let (mut fields, mut rest) = read_fields(file, settings).map_err(|error| error.at(file))?;
        rest.warnings.extend(warnings_of(&mut fields));
        let fields = fields.into_iter().map(|Feature { name, plots, .. }| Self {
            name,
            ..Self::new(plots)
        });
        Ok((fields.collect(), in_file(file, rest.warnings)))
    }
}

fn in_file(file: &Location, warnings: Vec<String>) -> Vec<String> {
    warnings
        .iter()
        .map(|warning| format!("{file}: {warning}"))
        .collect()
}

#[derive(Default)]
struct Contents {
    features: Vec<Feature>,
    warnings: Vec<String>,
    why_no_field: Option<&'static str>,
}

/// In a file of zones, `zone_role` is that of the shapes with none of their own.
fn read_contents(file: &Location, hints: &Hints, zone_role: Option<Role>) -> Result<Contents> {
    let (mut contents, mut notes) = (Contents::default(), Notes::default());
    for (layer, mut drawing) in detect::read_drawings(file, hints)?.into_iter().enumerate() {
        if zone_role.is_none() && drawing.shapes.iter().any(|shape| shape.is_finished) {
            refuse!(
                File,
                "it holds work that is done, which a new plan would do again: go on with `field-coverage replan plan.json --at SECONDS`, or give the field's own file to start anew"
            );
        }
        standing::assign_roles(&mut drawing.shapes, zone_role);
        let features = locate::locate(&mut drawing, hints, &mut notes);
        let source = Some(drawing.source).filter(|source| !source.is_empty());
        let features = features.map_err(|error| source.iter().fold(error, Error::at))?;
        (contents.features).extend(features.into_iter().map(|own| Feature { layer, ..own }));
        for warning in drawing.warnings {
            match &source {
                Some(source) => notes.add(format_args!("{source}:"), &warning),
                None => contents.warnings.push(warning),
            }
        }
        contents.why_no_field = contents.why_no_field.or(drawing.why_no_field);
    }
    standing::settle(&mut contents.features, &mut notes);
    overlaps::settle(&mut contents.features, &mut notes);
    contents.warnings.extend(notes.into_warnings());
    Ok(contents)
}

fn warnings_of(fields: &mut [Feature]) -> impl Iterator<Item = String> + use<> {
    let mut notes = Notes::default();
    (fields.iter_mut()).for_each(|field| notes.append(std::mem::take(&mut field.notes)));
    notes.into_warnings()
}

/// At least one field, and the rest of the file.
fn read_fields(file: &Location, settings: &Settings) -> Result<(Vec<Feature>, Contents)> {
    let mut rest = read_contents(file, &Hints::of(settings)?, None)?;
    let fields: Vec<_> = rest
        .features
        .extract_if(.., |feature| feature.role.is_field())
        .collect();
    if fields.is_empty() {
        let usual = if rest.features.is_empty() {
            "the field is empty: the file holds no polygon, and no path around one"
        } else {
            "it holds only no-fly zones, obstacles or a geofence, and no field"
        };
        let first = rest
            .warnings
            .first()
            .filter(|_| rest.why_no_field.is_none());
        let hint = first
            .map(|warning| format!(" ({warning})"))
            .unwrap_or_default();
        refuse!(Field, "{}{hint}", rest.why_no_field.unwrap_or(usual));
    }
    Ok((fields, rest))
}

fn read_job(file: &Location, settings: &Settings) -> Result<(Field, Vec<String>)> {
    let (mut fields, mut rest) = read_fields(file, settings)?;
    let chosen = select::chosen(&fields, &settings.field_feature)?;
    if chosen.len() > 1 {
        select::name_plots(&mut fields);
    }
    let numbered = fields.into_iter().enumerate();
    let mut fields: Vec<_> = numbered
        .filter_map(|(index, own)| chosen.contains(&index).then_some(own))
        .collect();
    rest.warnings.extend(warnings_of(&mut fields));
    let mut job = Field::default();
    for field in fields {
        job.name = field.name;
        job.plots.extend(field.plots);
    }
    if chosen.len() > 1 || job.name.is_empty() {
        job.name = one_line(
            &file.path.file_stem().unwrap_or_default().to_string_lossy(),
            200,
        );
    }
    let centre = job.centre().map_err(|error| match error.kind() {
        ErrorKind::TooLarge if chosen.len() > 1 => error.kind().because(format!(
            "{error}. Choose among its {} fields with --feature (field_feature)",
            chosen.len()
        )),
        _ => error,
    })?;
    check_not_swapped(centre, settings)?;
    zones::add_zones(&mut job, rest.features, settings, &mut rest.warnings)?;
    Ok((job, rest.warnings))
}

/// Most of the Earth is plausible either way round, but a configured home gives a swap away.
fn check_not_swapped(centre: LatLon, settings: &Settings) -> Result<()> {
    let is_near = |a: LatLon, b: LatLon| Frame::new(a).distance_m(b) < MAX_RADIUS_M;
    let swapped = LatLon::new(centre.lon, centre.lat);
    let mut homes = settings.uavs.values().filter_map(|uav| uav.home.position());
    if let Some(home) = homes.find(|&home| is_near(home, swapped) && !is_near(home, centre)) {
        refuse!(
            Field,
            "the field is at {centre} and a home at {home}, so one has latitude and longitude swapped. If it is the field, give --axes (field_axes) lat-lon or lon-lat"
        );
    }
    Ok(())
}
