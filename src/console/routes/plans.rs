//! Looking at a plan, and downloading its files.

use std::io::{Cursor, Write};

use axum::Json;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use zip::ZipWriter;
use zip::result::ZipResult;
use zip::write::SimpleFileOptions;

use super::{Shared, blocking};
use crate::console::refusal::{Outcome, Refusal};
use crate::console::view::{Coverage, PlanView, Profile};
use crate::{Control, Plan};

/// `plan.json` of the flight, or else of the job that was last saved or opened.
pub async fn current(State(state): Shared) -> Response {
    blocking(move || {
        let none = || Refusal::missing("there is no plan yet");
        let plan = match state.flights.current() {
            Some(flight) => flight.snapshot().plan.ok_or_else(none)?,
            None => {
                let saved = state.jobs.read(&state.jobs.latest().ok_or_else(none)?)?;
                let control = Control::default();
                state.plans.of_job(&state.jobs, &saved, &control)?.plan
            }
        };
        let json = file_of(&plan, "plan.json")?;
        Ok(([(header::CONTENT_TYPE, "application/json")], json))
    })
    .await
}

pub async fn view(State(state): Shared, Path(id): Path<u64>) -> Response {
    blocking(move || Ok(Json(PlanView::of(&state.plans.get(id)?)))).await
}

pub async fn coverage(State(state): Shared, Path(id): Path<u64>) -> Response {
    blocking(move || Ok(Json(Coverage::of(&state.plans.get(id)?.plan)?))).await
}

/// Sorties count from 1.
pub async fn profile(
    State(state): Shared,
    Path((id, uav, number)): Path<(u64, String, usize)>,
) -> Response {
    blocking(move || {
        let plan = state.plans.get(id)?.plan;
        let missing = || Refusal::missing("the plan has no such sortie");
        let uav = plan
            .uavs
            .iter()
            .find(|it| it.id == uav)
            .ok_or_else(missing)?;
        let sortie = number.checked_sub(1).and_then(|at| uav.sorties.get(at));
        Ok(Json(Profile::of(&plan, uav, sortie.ok_or_else(missing)?)?))
    })
    .await
}

pub async fn file(State(state): Shared, Path((id, name)): Path<(u64, String)>) -> Response {
    blocking(move || file_of(&state.plans.get(id)?.plan, &name).map(download)).await
}

pub async fn archive(State(state): Shared, Path(id): Path<u64>) -> Response {
    blocking(move || {
        let files = state.plans.get(id)?.plan.to_files()?;
        let failed = |error| Refusal::broken(format!("the archive cannot be written: {error}"));
        zipped(files).map(download).map_err(failed)
    })
    .await
}

fn file_of(plan: &Plan, name: &str) -> Outcome<Vec<u8>> {
    if name == "agras.zip" {
        let failed = |error| Refusal::broken(format!("the archive cannot be written: {error}"));
        return zipped(plan.field.to_agras(&plan.settings)?).map_err(failed);
    }
    let is_paper = ["sheet.", "report.", "record."]
        .iter()
        .any(|it| name.starts_with(it));
    let files = if is_paper {
        plan.paperwork()?
    } else {
        plan.to_files()?
    };
    let file = files.into_iter().find(|(own, _)| own == name);
    let missing = || Refusal::missing(format!("the plan has no file {name:?}"));
    file.map(|(_, content)| content).ok_or_else(missing)
}

/// A browser must save these and never show them, as they hold names from the user's files.
fn download(content: Vec<u8>) -> impl IntoResponse {
    ([(header::CONTENT_DISPOSITION, "attachment")], content)
}

fn zipped(files: Vec<(String, Vec<u8>)>) -> ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(&content)?;
    }
    Ok(archive.finish()?.into_inner())
}
