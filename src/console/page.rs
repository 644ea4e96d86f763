//! The page's files, which `build.rs` makes from `web`.

use std::borrow::Cow;
use std::path::{Component, Path};
use std::{env, fs};

use axum::http::{Uri, header};
use axum::response::{IntoResponse, Response};
use include_dir::{Dir, include_dir};

use super::refusal::{Outcome, Refusal};

static BUILT_IN: Dir = include_dir!("$OUT_DIR/web/dist");

/// A missing file is a 404 and never the index, so that a broken build shows.
pub async fn serve(uri: Uri) -> Outcome<Response> {
    let name = match uri.path().trim_start_matches('/') {
        "" => "index.html",
        name => name,
    };
    let content = read(Path::new(name)).ok_or_else(|| Refusal::missing("no such address"))?;
    Ok(([(header::CONTENT_TYPE, media_type(name))], content).into_response())
}

/// `FIELD_COVERAGE_PAGE` names a folder to serve instead, so that the page can change with no Rust build.
fn read(name: &Path) -> Option<Cow<'static, [u8]>> {
    let Some(folder) = env::var_os("FIELD_COVERAGE_PAGE") else {
        return Some(BUILT_IN.get_file(name)?.contents().into());
    };
    let stays_inside = (name.components()).all(|part| matches!(part, Component::Normal(_)));
    let content = stays_inside.then(|| fs::read(Path::new(&folder).join(name)))?;
    content.ok().map(Cow::Owned)
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js" | "mjs") => "text/javascript",
        Some("css") => "text/css",
        Some("svg") => "image/svg+xml",
        Some("txt") => "text/plain; charset=utf-8",
        _ => "application/octet-stream",
    }
}
