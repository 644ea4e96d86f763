//! What the page needs of the library apart from any job.

use axum::{Json, extract};
use serde::Deserialize;
use serde_json::{Value, json};

use super::Shared;
use crate::Settings;
use crate::config::{ALTERNATIVES, JOB_KEYS};
use crate::console::job::Job;
use crate::console::presets;
use crate::console::refusal::{Outcome, Refusal};
use crate::formats::Crs;
use crate::limits::MAX_UAVS;

#[derive(Deserialize)]
pub struct Points {
    crs: String,
    /// East, then north.
    points: Vec<[f64; 2]>,
}

pub async fn read(extract::State(state): Shared) -> Json<Value> {
    Json(json!({
        "keys": JOB_KEYS,
        "defaults": Value::from_iter(Settings::default().pairs()),
        "defaults_by_kind": presets::defaults_by_kind(),
        "alternatives": ALTERNATIVES,
        "presets": {"job": presets::jobs(), "aircraft": presets::aircraft(), "camera": presets::cameras()},
        "new_job": Job::default(),
        "latest_job": state.jobs.latest(),
        "jobs_folder": state.jobs.folder().to_string_lossy(),
        "max_uavs": MAX_UAVS,
        "allows_commands": state.flights.allows_commands(),
    }))
}

/// Gives longitudes and latitudes, such as those of an orthomosaic's corners.
pub async fn locate(Json(Points { crs, points }): Json<Points>) -> Outcome<Json<Vec<[f64; 2]>>> {
    let Some(mut system) = Crs::named(&crs)? else {
        return Ok(Json(points));
    };
    if let Some(&first) = points.first() {
        system.choose_shift(first);
    }
    let located = points.iter().map(|&point| {
        let at = system.to_wgs84(point)?;
        Some([at.lon, at.lat])
    });
    let off_earth = || Refusal::invalid(format!("a point is not on Earth in {crs}"));
    located
        .collect::<Option<_>>()
        .map(Json)
        .ok_or_else(off_earth)
}
