//! Reads one of a job's input files into shapes or settings that the page can add to the job.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::shape::{Role, Shape};
use super::{FIELD_FILE, Job};
use crate::config::{JOB_KEYS, Key, Rule};
use crate::formats::Location;
use crate::limits::MAX_SETTINGS_BYTES;
use crate::{ErrorKind, Field, Files, Plot, Result, Settings, Zoning};

/// Which file to read, and how.
#[derive(Deserialize)]
pub struct Import {
    file: String,
    content: Content,
    /// Indexes into the file's list of fields. Empty for all.
    #[serde(default)]
    fields: Vec<usize>,
    #[serde(default)]
    crs: String,
    #[serde(default)]
    axes: String,
    #[serde(default)]
    encoding: String,
    /// For an index map: the zones' rates, and the breaks between them.
    #[serde(default)]
    rates: Vec<f64>,
    #[serde(default)]
    breaks: Vec<f64>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Content {
    /// Only the list of its fields, to choose from.
    Choices,
    Fields,
    Geofence,
    Obstacles,
    Sensitive,
    Sites,
    Index,
    Settings,
}

#[derive(Default, Serialize)]
pub struct Imported {
    choices: Vec<Choice>,
    name: Option<String>,
    shapes: Vec<Shape>,
    fleet: Vec<String>,
    settings: BTreeMap<String, Value>,
    warnings: Vec<String>,
    /// What an index map gives, as GeoJSON, with a line about each zone.
    prescription: Option<(String, Vec<String>)>,
}

#[derive(Serialize)]
struct Choice {
    name: String,
    area_m2: f64,
    shapes: Vec<Shape>,
}

impl Import {
    pub fn read(&self, job: &Job, files: &Files) -> Result<Imported> {
        match self.content {
            Content::Choices => self.choices(files),
            Content::Fields => self.fields(job, files),
            Content::Geofence => self.beside_field(job, files, "geofence_file", Role::Geofence),
            Content::Obstacles => self.beside_field(job, files, "obstacle_file", Role::Obstacle),
            Content::Sensitive => self.beside_field(job, files, "sensitive_file", Role::Sensitive),
            Content::Sites => self.beside_field(job, files, "site_file", Role::Site),
            Content::Index => self.zones(job, files),
            Content::Settings => self.settings(files),
        }
    }

    fn hints(&self) -> Result<Settings> {
        let chosen = Vec::from_iter(self.fields.iter().map(usize::to_string)).join(",");
        Settings::default().with([
            ("field_crs", self.crs.as_str()),
            ("field_axes", &self.axes),
            ("field_encoding", &self.encoding),
            ("field_feature", &chosen),
        ])
    }

    fn choices(&self, files: &Files) -> Result<Imported> {
        let (fields, warnings) = Field::list_from(files, &self.file, &self.hints()?)?;
        let choice = |field: &Field| Choice {
            name: field.name.clone(),
            area_m2: field.plots.iter().map(Plot::area_m2).sum(),
            shapes: Shape::all_of(field),
        };
        Ok(Imported {
            choices: fields.iter().map(choice).collect(),
            warnings,
            ..Imported::default()
        })
    }

    fn fields(&self, job: &Job, files: &Files) -> Result<Imported> {
        let mut settings = self.hints()?;
        // The ceiling decides which of the file's zones lie above the job.
        settings.airspace = job.to_settings().unwrap_or_default().airspace;
        let (field, warnings) = Field::read_from(files, &self.file, &settings)?;
        Ok(Imported {
            shapes: Shape::all_of(&field),
            name: Some(field.name),
            warnings,
            ..Imported::default()
        })
    }

    /// Its cells are a swath wide.
    fn zones(&self, job: &Job, files: &Files) -> Result<Imported> {
        let settings = job.to_settings()?;
        if !job.has(Role::Plot) || !settings.is_spraying() {
            return Err(
                ErrorKind::Settings.because("open the field and choose Spray or Spread first")
            );
        }
        let (field, _) = Field::read_from(files, FIELD_FILE, &Settings::default())?;
        let zoning = Zoning {
            unit: format!("{}/ha", settings.material().unit()),
            breaks: self.breaks.clone(),
            cell_m: settings.work_profile().cell.width_m,
            ..Zoning::new(self.rates.clone())
        };
        Ok(Imported {
            prescription: Some(zoning.apply_from(&field, files, &self.file, &self.hints()?)?),
            ..Imported::default()
        })
    }

    /// Such a file is read for the ground round the job's plots.
    fn beside_field(&self, job: &Job, files: &Files, key: &str, role: Role) -> Result<Imported> {
        if !job.has(Role::Plot) {
            let why = "draw or open the field first: only what lies near it is read";
            return Err(ErrorKind::Field.because(why));
        }
        let (own, _) = Field::read_from(files, FIELD_FILE, &Settings::default())?;
        let mut field = Field::new(own.plots);
        let settings = self.hints()?.with([(key, self.file.as_str())])?;
        let warnings = field.add_files_from(files, &settings)?;
        let mut shapes = Shape::all_of(&field);
        shapes.retain(|shape| shape.role != Role::Plot);
        if shapes.iter().all(|shape| shape.role != role) {
            let why = format!("{}: none of it lies near the field", self.file);
            return Err(ErrorKind::Field.because(why));
        }
        Ok(Imported {
            shapes,
            warnings,
            ..Imported::default()
        })
    }

    /// Only what differs from the defaults. Keys that a job cannot hold are named in a warning.
    fn settings(&self, files: &Files) -> Result<Imported> {
        let file = Location::new(&self.file, Some(files));
        let read = file.read(MAX_SETTINGS_BYTES);
        let settings =
            (read.and_then(|it| Settings::from_bytes(&it))).map_err(|it| it.at(&file))?;
        let fleet = settings
            .uavs
            .keys()
            .map(|id| (id.clone(), Default::default()));
        let stock = Settings {
            uavs: fleet.collect(),
            ..Settings::default()
        };
        let stock = BTreeMap::from_iter(stock.pairs());
        let mut imported = Imported {
            fleet: settings.uav_ids().into_iter().map(String::from).collect(),
            ..Imported::default()
        };
        for (key, value) in settings.pairs() {
            if value.is_null() || stock.get(&key) == Some(&value) {
                continue;
            }
            match Key::among(JOB_KEYS, &key) {
                Some(row) if row.rule != Rule::File => drop(imported.settings.insert(key, value)),
                _ => (imported.warnings).push(format!("{file}: {key} is left out of the job")),
            }
        }
        Ok(imported)
    }
}
