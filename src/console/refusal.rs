//! Why a request was not carried out, as an HTTP status and as JSON.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::json;

use crate::config::{JOB_KEYS, Key};
use crate::{Error, ErrorKind};

pub type Outcome<T> = Result<T, Refusal>;

#[derive(Clone, Debug, Serialize)]
pub struct Refusal {
    #[serde(skip)]
    status: StatusCode,
    /// The library's kind, if the library refused.
    kind: Option<ErrorKind>,
    pub message: String,
    /// The settings that the message names, in its order. The page shows it beside the first.
    keys: Vec<String>,
}

impl Refusal {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self {
            status,
            kind: None,
            message: message.into(),
            keys: Vec::new(),
        }
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, message)
    }

    pub fn missing(message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    /// Things are not as the request supposes.
    pub fn conflict(message: impl Into<String>) -> Self {
        Self::new(StatusCode::CONFLICT, message)
    }

    pub fn broken(message: impl Into<String>) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, message)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        Self {
            status: StatusCode::UNPROCESSABLE_ENTITY,
            kind: Some(error.kind()),
            keys: keys_in(&message),
            message,
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.status, Json(json!({"error": self}))).into_response()
    }
}

fn keys_in(message: &str) -> Vec<String> {
    let words = message.split(|letter: char| !(letter.is_alphanumeric() || "._".contains(letter)));
    let words = words.map(|word| word.trim_end_matches('.')).enumerate();
    // `planner` and `effort` are plain words too, and name a key only at the start.
    let keys = words.filter(|(index, word)| *index == 0 || word.contains(['.', '_']));
    keys.filter(|(_, word)| Key::among(JOB_KEYS, word).is_some())
        .map(|(_, word)| word.to_owned())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;

    #[test]
    fn a_refusal_names_the_keys_at_fault() {
        let keys = |key, value| {
            let error = Settings::default().with([(key, value)]).unwrap_err();
            Refusal::from(error).keys
        };
        let too_high = keys("altitude_m", 150);
        assert_eq!(too_high, ["altitude_m", "airspace.ceiling_m"]);
        assert_eq!(keys("uavs.a.speed_mps", 0), ["uavs.a.speed_mps"]);
        assert_eq!(keys("effort", 0), ["effort"]);
        assert!(keys_in("the planner finds no way").is_empty());
    }
}
