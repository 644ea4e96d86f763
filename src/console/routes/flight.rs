//! Starting a flight, following it, and giving it orders.

use axum::Json;
use axum::extract::State;
use axum::response::Response;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Shared, blocking};
use crate::Control;
use crate::console::flight::{Fleet, Order};
use crate::console::refusal::{Outcome, Refusal};
use crate::console::view::Patch;

#[derive(Deserialize)]
pub struct Start {
    job: String,
    /// The version that the operator was looking at.
    version: u64,
    #[serde(flatten)]
    fleet: Fleet,
}

/// Null if there is no flight. `age_s` grows if the mission's loop has stalled.
pub async fn read(State(state): Shared) -> Json<Value> {
    Json(state.flights.current().map_or(Value::Null, |flight| {
        let snapshot = flight.snapshot();
        let mut view = json!(snapshot);
        view["plan"] = json!(snapshot.plan.as_ref().map(|plan| state.plans.id_of(plan)));
        view["age_s"] = snapshot.taken.elapsed().as_secs_f64().into();
        view
    }))
}

pub async fn start(State(state): Shared, Json(start): Json<Start>) -> Response {
    blocking(move || {
        let saved = state.jobs.read(&start.job)?;
        if saved.version != start.version {
            return Err(Refusal::conflict(
                "the job was changed in another window: reload the page",
            ));
        }
        let kept = (state.plans).of_job(&state.jobs, &saved, &Control::default())?;
        (state.flights)
            .start(&state.jobs, &saved, &kept.plan, start.fleet)
            .map(Json)
    })
    .await
}

/// The ground that is done.
pub async fn done(State(state): Shared) -> Response {
    blocking(move || {
        let strips = state.flights.current().map(|flight| flight.snapshot().done);
        Ok(Json(Vec::from_iter(
            strips.unwrap_or_default().iter().map(Patch::of_strip),
        )))
    })
    .await
}

/// Answers when the order has been carried out, which for a replan in flight may take a minute.
pub async fn order(State(state): Shared, Json(order): Json<Order>) -> Outcome<Json<Value>> {
    let none = || Refusal::conflict("there is no flight");
    let answer = state
        .flights
        .current()
        .ok_or_else(none)?
        .give(order)
        .await?;
    let plan = answer.plan.as_ref().map(|plan| state.plans.id_of(plan));
    Ok(Json(json!({"message": answer.message, "plan": plan})))
}
