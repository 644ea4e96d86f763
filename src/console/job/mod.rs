//! A job: the shapes, the settings and the fleet that the operator edits.
//!
//! The console plans a job by reading the same files that it leaves for the command line, so the
//! two give the same plan.

mod import;
mod inputs;
mod shape;
mod store;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub use self::import::Import;
pub use self::inputs::MAX_INPUT_BYTES;
use self::shape::Role;
pub use self::shape::Shape;
pub use self::store::{Edit, Saved, Store};
use super::presets;
use super::refusal::{Outcome, Refusal};
use crate::config::{JOB_KEYS, Key, check_uav_id};
use crate::limits::MAX_UAVS;
use crate::{Field, Result, Settings};

pub const FIELD_FILE: &str = "field.geojson";
const SETTINGS_FILE: &str = "settings.yaml";
/// The shapes that have a file of their own: its key, and its name.
const SIDE_FILES: [(Role, &str, &str); 3] = [
    (Role::Obstacle, "obstacle_file", "obstacles.geojson"),
    (Role::Sensitive, "sensitive_file", "sensitive.geojson"),
    (Role::Site, "site_file", "sites.geojson"),
];

/// It may be unfinished or wrong, and is saved all the same.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Job {
    pub name: String,
    /// The UAVs' ids.
    fleet: Vec<String>,
    /// Only the keys that were set.
    settings: BTreeMap<String, Value>,
    shapes: Vec<Shape>,
}

/// A survey by one UAV, with no field yet.
impl Default for Job {
    fn default() -> Self {
        Self {
            name: "New job".into(),
            fleet: vec!["uav1".into()],
            settings: presets::survey().values,
            shapes: Vec::new(),
        }
    }
}

impl Job {
    pub fn of_field(field: &Field) -> Self {
        Self {
            name: field.name.clone(),
            shapes: Shape::all_of(field),
            ..Self::default()
        }
    }

    /// Refuses what no page would send. Above all, a job cannot name a place to write to.
    fn check(&self) -> Outcome<()> {
        if !(1..=MAX_UAVS).contains(&self.fleet.len()) {
            return Err(Refusal::invalid(format!(
                "a fleet has 1 to {MAX_UAVS} UAVs"
            )));
        }
        self.fleet.iter().try_for_each(|id| check_uav_id(id))?;
        for (key, value) in &self.settings {
            let uav = key
                .strip_prefix("uavs.")
                .and_then(|it| it.split('.').next());
            let is_of_fleet = uav.is_none_or(|uav| self.fleet.iter().any(|id| id == uav));
            if !is_of_fleet || Key::among(JOB_KEYS, key).is_none() {
                return Err(Refusal::invalid(format!(
                    "{key:?} is not a key of this job"
                )));
            }
            if !(value.is_number() || value.is_string() || value.is_boolean()) {
                return Err(Refusal::invalid(format!("{key} needs a single value")));
            }
        }
        Ok(())
    }

    pub fn to_settings(&self) -> Result<Settings> {
        // A key with no value is enough to add its UAV.
        let fleet = self.fleet.iter();
        let fleet = fleet.map(|id| (format!("uavs.{id}.speed_mps"), Value::Null));
        Settings::default().with(fleet.chain(self.pairs()))
    }

    /// What the command line needs to run it, by name. None for a file that it has no use for.
    fn files(&self) -> Vec<(&'static str, Option<String>)> {
        let has_own_file = |role| SIDE_FILES.iter().any(|side| side.0 == role);
        let of_field = self.shapes.iter().filter(|it| !has_own_file(it.role));
        let mut files = vec![
            (FIELD_FILE, Some(shape::to_geojson(of_field))),
            (SETTINGS_FILE, Some(self.to_yaml())),
        ];
        for (role, _, name) in SIDE_FILES {
            let shapes = self.shapes.iter().filter(|it| it.role == role);
            files.push((name, self.has(role).then(|| shape::to_geojson(shapes))));
        }
        files
    }

    fn has(&self, role: Role) -> bool {
        self.shapes.iter().any(|shape| shape.role == role)
    }

    fn pairs(&self) -> impl Iterator<Item = (String, Value)> {
        let used = SIDE_FILES.into_iter().filter(|side| self.has(side.0));
        let files = used.map(|(_, key, name)| (key.to_owned(), name.into()));
        self.settings.clone().into_iter().chain(files)
    }

    fn to_yaml(&self) -> String {
        let heading = format!(
            "# The console writes this anew at each change. To plan the job, run in this folder:\n\
             #   field-coverage plan {FIELD_FILE} --config {SETTINGS_FILE}\n"
        );
        let fleet = self.fleet.iter().map(|id| format!("uavs.{id}: {{}}\n"));
        // A JSON value is a YAML value too.
        let pairs = self.pairs().map(|(key, value)| format!("{key}: {value}\n"));
        [heading].into_iter().chain(fleet).chain(pairs).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_settings_file_gives_the_jobs_settings() {
        let mut job = Job::default();
        job.fleet.push("North_2".into());
        job.settings.extend([
            ("uavs.North_2.speed_mps".into(), 7.5.into()),
            ("dem_file".into(), "inputs/a: #1.tif\ninputs/b.tif".into()),
            ("cross_hatch".into(), true.into()),
        ]);
        let read = Settings::from_bytes(job.to_yaml().as_bytes()).unwrap();
        assert_eq!(read, job.to_settings().unwrap());
        assert_eq!(read.uav_ids(), ["North_2", "uav1"]);
    }
}
