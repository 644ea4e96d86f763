//! Saving, opening, importing into and planning jobs.

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Path, State};
use axum::response::Response;
use serde::Deserialize;
use serde_json::json;

use super::{Shared, blocking};
use crate::console::job::{Edit, Import, Job};
use crate::console::refusal::Refusal;
use crate::console::view::PlanView;

#[derive(Deserialize)]
pub struct NewJob {
    job: Job,
    /// The job whose input files it gets copies of.
    inputs_of: Option<String>,
}

pub async fn list(State(state): Shared) -> Response {
    blocking(move || Ok(Json(state.jobs.list()))).await
}

pub async fn create(State(state): Shared, Json(new): Json<NewJob>) -> Response {
    blocking(move || {
        state
            .jobs
            .create(new.job, new.inputs_of.as_deref())
            .map(Json)
    })
    .await
}

pub async fn read(State(state): Shared, Path(id): Path<String>) -> Response {
    blocking(move || state.jobs.read(&id).map(Json)).await
}

pub async fn update(
    State(state): Shared,
    Path(id): Path<String>,
    Json(edit): Json<Edit>,
) -> Response {
    blocking(move || {
        let saved = state.jobs.update(&id, edit)?;
        Ok(Json(json!({"id": saved.id, "version": saved.version})))
    })
    .await
}

pub async fn delete(State(state): Shared, Path(id): Path<String>) -> Response {
    blocking(move || {
        // A flight keeps its state in its job's folder.
        if state.flights.current().is_some_and(|it| it.is_of_job(&id)) {
            return Err(Refusal::conflict("this job is being flown: end that first"));
        }
        state.jobs.delete(&id).map(Json)
    })
    .await
}

pub async fn add_input(
    State(state): Shared,
    Path((id, name)): Path<(String, String)>,
    content: Bytes,
) -> Response {
    blocking(move || {
        let (file, version) = state.jobs.add_input(&id, &name, &content)?;
        Ok(Json(json!({"file": file, "version": version})))
    })
    .await
}

pub async fn import(
    State(state): Shared,
    Path(id): Path<String>,
    Json(import): Json<Import>,
) -> Response {
    blocking(move || {
        let saved = state.jobs.read(&id)?;
        Ok(Json(
            import.read(&saved.job, &state.jobs.files_of(&saved)?)?,
        ))
    })
    .await
}

/// Cancels the job's earlier plan, if that is still being made.
pub async fn plan(State(state): Shared, Path(id): Path<String>) -> Response {
    blocking(move || {
        let saved = state.jobs.read(&id)?;
        let control = state.plans.supersede(&id);
        let kept = state.plans.of_job(&state.jobs, &saved, &control)?;
        Ok(Json(PlanView::of(&kept)))
    })
    .await
}
