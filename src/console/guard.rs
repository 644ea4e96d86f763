//! What every request must pass, and the headers that every response bears.
//!
//! The token travels in a header and never in a cookie, so another site's request cannot bear it.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use subtle::ConstantTimeEq;

use super::Options;
use super::refusal::{Outcome, Refusal};
use crate::error::refuse;
use crate::{ErrorKind, Result};

const TOKEN_BYTES: usize = 24;
const SHORTEST_TOKEN: usize = 16;

/// Scripts come from here alone. Map tiles may come from any address that the user gives.
const CONTENT_POLICY: &str = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; \
    img-src 'self' data: blob:; connect-src 'self' blob: data: http: https:; \
    object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const RESPONSE_HEADERS: [(HeaderName, &str); 5] = [
    (header::CONTENT_SECURITY_POLICY, CONTENT_POLICY),
    (header::X_FRAME_OPTIONS, "DENY"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    // OpenStreetMap's tiles need a referrer, and the page's first address holds the token.
    (header::REFERRER_POLICY, "strict-origin"),
    (header::CACHE_CONTROL, "no-store"),
];

pub struct Guard {
    token: String,
    is_loopback: bool,
    host_names: Vec<String>,
}

impl Guard {
    pub fn new(options: &Options) -> Result<Self> {
        let token = options.token.clone().map_or_else(random_token, Ok)?;
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
        if token.len() < SHORTEST_TOKEN || !token.chars().all(is_plain) {
            refuse!(
                Settings,
                "FIELD_COVERAGE_TOKEN must be {SHORTEST_TOKEN} or more letters, digits, - or _"
            );
        }
        Ok(Self {
            token,
            is_loopback: options.address.ip().is_loopback(),
            host_names: options.host_names.clone(),
        })
    }

    pub fn token(&self) -> &str {
        &self.token
    }

    fn check_site(&self, headers: &HeaderMap) -> Outcome<()> {
        let host = text_of(headers, header::HOST);
        if !host.parse().is_ok_and(|host| self.is_own(&host)) {
            return Err(Refusal::forbidden(
                "the console does not go by this host name: start it with --host-name to add one",
            ));
        }
        let origin = text_of(headers, header::ORIGIN).split_once("://");
        if headers.contains_key(header::ORIGIN) && origin.is_none_or(|(_, site)| site != host) {
            return Err(Refusal::forbidden("another site may not use the console"));
        }
        Ok(())
    }

    /// DNS rebinding needs a name, so any numeric address that can reach the socket is safe.
    fn is_own(&self, authority: &Authority) -> bool {
        let host = authority.host();
        match host.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) => address.is_loopback() || !self.is_loopback,
            Err(_) => (self.host_names.iter().map(String::as_str))
                .chain(["localhost"])
                .any(|name| name.eq_ignore_ascii_case(host)),
        }
    }

    fn check_token(&self, headers: &HeaderMap) -> Outcome<()> {
        let given = text_of(headers, header::AUTHORIZATION).strip_prefix("Bearer ");
        if given.is_some_and(|given| given.as_bytes().ct_eq(self.token.as_bytes()).into()) {
            return Ok(());
        }
        Err(Refusal::new(
            StatusCode::UNAUTHORIZED,
            "the token is missing or wrong: open the address that the console printed",
        ))
    }
}

/// The page's own files hold no secret, so only the routes under `/api` need the token.
pub async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut verdict = guard.check_site(request.headers());
    if request.uri().path().starts_with("/api") {
        verdict = verdict.and_then(|()| guard.check_token(request.headers()));
    }
    let mut response = match verdict {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    let headers = RESPONSE_HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value)));
    response.headers_mut().extend(headers);
    response
}

fn text_of(headers: &HeaderMap, name: HeaderName) -> &str {
    let text = headers.get(name).and_then(|value| value.to_str().ok());
    text.unwrap_or_default()
}

fn random_token() -> Result<String> {
    let mut bytes = [0; TOKEN_BYTES];
    getrandom::fill(&mut bytes)
        .map_err(|error| ErrorKind::Settings.because(format!("no token can be made: {error}")))?;
    Ok(bytes.map(|byte| format!("{byte:02x}")).concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn goes_by(listen: &str, host: &str) -> bool {
        let options = Options {
            address: listen.parse().unwrap(),
            host_names: vec!["barn.local".into()],
            token: None,
            ..Options::default()
        };
        Guard::new(&options).unwrap().is_own(&host.parse().unwrap())
    }

    #[test]
    fn a_host_must_be_local_or_listed() {
        for host in ["localhost:1", "127.0.0.1:1", "[::1]:1", "Barn.local"] {
            assert!(goes_by("127.0.0.1:0", host), "{host}");
        }
        for host in ["example.test", "localhost.example.test", "192.0.2.1"] {
            assert!(!goes_by("127.0.0.1:0", host), "{host}");
        }
        assert!(goes_by("0.0.0.0:0", "192.0.2.1:1"));
        assert!(!goes_by("0.0.0.0:0", "example.test"));
    }
}
