//! Puts a plan's files into a folder, never half-written and never among an earlier plan's.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

use serde::Deserialize;

use super::files::Location;
use super::{export, plan_json};
use crate::limits::MAX_PLAN_BYTES;
use crate::{ErrorKind, Plan, Result};

const PLAN_FILE: &str = "plan.json";
const STAGING: &str = ".partial-";

impl Plan {
    /// Writes `plan.json`, `map.svg`, `plan.geojson`, `plan.kml` and, for each sortie,
    /// `<uav>-<n>.plan` and `<uav>-<n>.waypoints`, or for DJI `<uav>-<n>.kmz`.
    /// The folder is made if need be.
    ///
    /// The missions of an earlier plan in the folder are removed; other files are left alone.
    /// Nothing is replaced until all is written, so a full disk leaves the earlier plan whole.
    ///
    /// ```
    /// use field_coverage::{Field, Plan, Settings};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let folder = folder.path();
    /// let settings = Settings::default();
    /// let (field, _warnings) = Field::read("examples/farm.geojson", &settings)?;
    /// let plan = field_coverage::plan(&field, &settings)?;
    /// plan.write_to(folder)?;
    /// assert_eq!(Plan::read(folder.join("plan.json"))?, plan);
    /// # Ok::<(), field_coverage::Error>(())
    /// ```
    pub fn write_to(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        replace_files(folder, &self.to_files()?, self).map_err(|error| {
            let folder = folder.display();
            ErrorKind::File.because(format!("{folder}: the plan cannot be written: {error}"))
        })
    }

    /// The name and content of each file that [`Self::write_to`] writes, `plan.json` first.
    pub fn to_files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let (map, (json, exported)) = rayon::join(
            || self.to_svg(),
            || (plan_json::write(self), export::files(self)),
        );
        let mut files = vec![
            (PLAN_FILE.to_owned(), json?),
            ("map.svg".to_owned(), map.into_bytes()),
        ];
        let failed =
            |error| ErrorKind::File.because(format!("the plan cannot be written: {error}"));
        files.extend(exported.map_err(failed)?);
        Ok(files)
    }

    /// What a pilot must know before loading this plan's mission files.
    pub fn file_notes(&self) -> Vec<String> {
        export::notes(self)
    }
}

fn replace_files(folder: &Path, files: &[(String, Vec<u8>)], plan: &Plan) -> io::Result<()> {
    static WRITES: AtomicU32 = AtomicU32::new(0);
    let (process, count) = (std::process::id(), WRITES.fetch_add(1, Ordering::Relaxed));
    let staging = folder.join(format!("{STAGING}{process}-{count}"));
    fs::create_dir_all(folder)?;
    // Writers take turns, so what is staged when the lock is won was left by one that was killed.
    let lock = fs::File::open(folder).and_then(|own| own.lock().map(|()| own));
    if lock.is_ok() {
        remove_staged(folder)?;
    }
    fs::create_dir_all(&staging)?;
    let replace = || {
        for (name, content) in files {
            if folder.join(name).is_dir() {
                return Err(io::Error::other(format!("{name} is a folder")));
            }
            fs::write(staging.join(name), content)?;
        }
        for name in earlier_missions(folder, plan)? {
            fs::remove_file(folder.join(name))?;
        }
        (files.iter()).try_for_each(|(name, _)| fs::rename(staging.join(name), folder.join(name)))
    };
    let outcome = replace();
    outcome.and(fs::remove_dir_all(&staging))
}

fn remove_staged(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)?.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let numbers = name
            .strip_prefix(STAGING)
            .and_then(|rest| rest.split_once('-'));
        if numbers.is_some_and(|(process, count)| {
            process.parse::<u32>().and(count.parse::<u32>()).is_ok()
        }) {
            // Another user's leftovers must not stop this plan.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
    Ok(())
}

/// Files named like a mission of a UAV that we plan for, or have planned for in this folder.
fn earlier_missions(folder: &Path, plan: &Plan) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().into_string().ok();
        names.extend(name.filter(|name| uav_of_mission(name).is_some()));
    }
    let mut ours: HashSet<_> = plan.uavs.iter().map(|uav| uav.id.clone()).collect();
    let is_among = |ours: &HashSet<String>, name: &str| {
        uav_of_mission(name).is_some_and(|id| ours.contains(id))
    };
    if !names.iter().all(|name| is_among(&ours, name)) {
        ours.extend(fleet_of_plan_in(folder).unwrap_or_default());
        for name in &names {
            if !is_among(&ours, name) && bears_our_name(&folder.join(name)) {
                ours.extend(uav_of_mission(name).map(str::to_owned));
            }
        }
    }
    names.retain(|name| is_among(&ours, name));
    Ok(names)
}

fn uav_of_mission(file_name: &str) -> Option<&str> {
    let (stem, extension) = file_name.rsplit_once('.')?;
    let (id, number) = stem.rsplit_once('-')?;
    (matches!(extension, "plan" | "waypoints" | "kmz" | "csv" | "nav2")
        && number.parse::<u32>().is_ok())
    .then_some(id)
}

fn fleet_of_plan_in(folder: &Path) -> Option<Vec<String>> {
    #[derive(Deserialize)]
    struct Fleet {
        uavs: Vec<Uav>,
    }
    #[derive(Deserialize)]
    struct Uav {
        id: String,
    }
    let bytes = Location::new(folder.join(PLAN_FILE), None)
        .read(MAX_PLAN_BYTES)
        .ok()?;
    let fleet: Fleet = serde_json::from_slice(&bytes).ok()?;
    Some(fleet.uavs.into_iter().map(|uav| uav.id).collect())
}

/// Finds our missions where their `plan.json` is gone.
fn bears_our_name(path: &Path) -> bool {
    let bytes = Location::new(path, None)
        .read(MAX_PLAN_BYTES)
        .unwrap_or_default();
    export::dji::is_ours(&bytes)
        || serde_json::from_slice::<serde_json::Value>(&bytes)
            .is_ok_and(|mission| mission["groundStation"] == env!("CARGO_PKG_NAME"))
}
