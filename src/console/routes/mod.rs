//! The routes under `/api`. They convert and call, and no GET changes anything.

mod flight;
mod jobs;
mod plans;
mod setup;

use std::sync::Arc;

use axum::extract::DefaultBodyLimit;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post, put};
use axum::{Router, extract, middleware};

use super::guard::{self, Guard};
use super::job::MAX_INPUT_BYTES;
use super::refusal::{Outcome, Refusal};
use super::{State, page};

/// Enough for a job with the most vertices that can be planned.
const MAX_JOB_BYTES: usize = 16_000_000;
const MAX_OTHER_BYTES: usize = 1_000_000;

type Shared = extract::State<Arc<State>>;

pub fn router(state: Arc<State>, guard: Guard) -> Router {
    let job_limit = DefaultBodyLimit::max(MAX_JOB_BYTES);
    let input_limit = DefaultBodyLimit::max(MAX_INPUT_BYTES);
    let one_job = get(jobs::read).put(jobs::update).delete(jobs::delete);
    let api = Router::new()
        .route("/setup", get(setup::read))
        .route("/locate", post(setup::locate))
        .route("/jobs", get(jobs::list).post(jobs::create).layer(job_limit))
        .route("/jobs/{job}", one_job.layer(job_limit))
        .route(
            "/jobs/{job}/inputs/{name}",
            put(jobs::add_input).layer(input_limit),
        )
        .route("/jobs/{job}/import", post(jobs::import))
        .route("/jobs/{job}/plan", post(jobs::plan))
        .route("/plan", get(plans::current))
        .route("/plans/{plan}", get(plans::view))
        .route("/plans/{plan}/coverage", get(plans::coverage))
        .route("/plans/{plan}/profiles/{uav}/{sortie}", get(plans::profile))
        .route("/plans/{plan}/files/{name}", get(plans::file))
        .route("/plans/{plan}/missions.zip", get(plans::archive))
        .route("/flight", get(flight::read).post(flight::start))
        .route("/flight/done", get(flight::done))
        .route("/flight/orders", post(flight::order))
        .layer(DefaultBodyLimit::max(MAX_OTHER_BYTES));
    Router::new()
        .nest("/api", api)
        .fallback(get(page::serve))
        .layer(middleware::from_fn_with_state(
            Arc::new(guard),
            guard::admit,
        ))
        .with_state(state)
}

/// Runs work that plans, reads the disk or writes much JSON off the server's one thread.
async fn blocking<T: IntoResponse>(work: impl FnOnce() -> Outcome<T> + Send + 'static) -> Response {
    let response = tokio::task::spawn_blocking(|| work().into_response()).await;
    response.unwrap_or_else(|_| Refusal::broken("the request broke down").into_response())
}
