//! The mission's field: one that was given or `field_file`, whichever came last, with the files of
//! its zones, ground and rates.

use serde_json::Value;

use crate::station::{Code, Journal};
use crate::supervisor::Mission;
use crate::{Field, Files, Result, Settings};

pub struct Fields {
    /// Where the settings' files are. None for the disk.
    files: Option<Files>,
    /// The latest field as it was given. None if the latest is the file's.
    given: Option<Field>,
    /// What `given` goes back to if no plan can be made of it.
    planned: Option<Field>,
    /// The latest field with its zones, until it is planned or dropped.
    offered: Option<Field>,
}

/// A field with its zones, not yet given to the mission.
pub struct Reading {
    field: Field,
    warnings: Vec<String>,
    given: Option<Field>,
}

impl Fields {
    pub fn new(given: Option<Field>, files: Option<Files>) -> Self {
        Self {
            files,
            planned: given.clone(),
            given,
            offered: None,
        }
    }

    pub fn given(&self) -> Option<&Field> {
        self.given.as_ref()
    }

    /// Setting a file's key reads the file again, even if its name is the same.
    pub fn read_if_changed(
        &self,
        settings: &Settings,
        changes: &[(String, Value)],
    ) -> Result<Option<Reading>> {
        let is_set = |prefix| changes.iter().any(|(key, _)| key.starts_with(prefix));
        let files = [
            "field_",
            "no_fly_file",
            "geofence_file",
            "obstacle_file",
            "sensitive_file",
            "site_file",
            "dem_",
            "prescription_",
        ];
        let has_zone_source = !(settings.no_fly_file.is_empty() && settings.field_file.is_empty());
        // The ceiling decides which of a file's zones lie above the job.
        let moves_ceiling = is_set("airspace.ceiling_m") && has_zone_source;
        // Only the ground round the field and the homes is read.
        let moves_ground = (is_set("uavs.") || is_set("margin_m")) && !settings.dem_file.is_empty();
        if is_set("field_file") && !settings.field_file.is_empty() {
            self.read(None, settings)
        } else if files.into_iter().any(is_set) || moves_ceiling || moves_ground {
            self.read(self.given.clone(), settings)
        } else {
            Ok(None)
        }
    }

    pub fn offer(
        &mut self,
        reading: Option<Reading>,
        mission: &mut Mission,
        journal: &mut Journal,
    ) -> Result<()> {
        if let Some(reading) = reading {
            mission.set_field(reading.field.clone())?;
            self.offered = Some(reading.field);
            self.given = reading.given;
            journal.set_warnings(Code::Field, reading.warnings);
        }
        Ok(())
    }

    /// After a job, the mission has planned the latest field, is yet to, or has dropped it.
    pub fn follow(&mut self, mission: &Mission, journal: &mut Journal) {
        let Some(offered) = &self.offered else { return };
        if mission.field() != Some(offered) {
            self.given.clone_from(&self.planned);
            self.offered = None;
            let warning =
                "the latest field and zones were refused; the plan is of the earlier ones";
            journal.set_warnings(Code::Field, [warning]);
        } else if mission.plan().is_some_and(|plan| plan.field == *offered) {
            self.planned.clone_from(&self.given);
            self.offered = None;
        }
    }

    /// Adds the settings' files to the given field, or else reads `field_file`. None if there is neither.
    pub fn read(&self, given: Option<Field>, settings: &Settings) -> Result<Option<Reading>> {
        let name = &settings.field_file;
        let (field, warnings) = match (given.clone(), &self.files) {
            (Some(mut field), files) => {
                let warnings = match files {
                    Some(files) => field.add_files_from(files, settings)?,
                    None => field.add_files(settings)?,
                };
                (field, warnings)
            }
            (None, _) if name.is_empty() => return Ok(None),
            (None, Some(files)) => Field::read_from(files, name, settings)?,
            (None, None) => Field::read(name, settings)?,
        };
        Ok(Some(Reading {
            field,
            warnings,
            given,
        }))
    }
}
