//! `plan.json`: a plan with all that a replan needs.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::ser::{Formatter, Serializer};

use super::files::Location;
use super::text::{check_size, decode, error_on_line};
use crate::error::refuse;
use crate::limits::MAX_PLAN_BYTES;
use crate::plan::PLAN_FORMAT;
use crate::{ErrorKind, Plan, Result};

impl Plan {
    /// Reads a `plan.json` of this release or an earlier one, and checks it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let file = Location::new(path, None);
        let bytes = file.read(MAX_PLAN_BYTES);
        bytes
            .and_then(|it| Self::from_bytes(&it))
            .map_err(|error| error.at(file))
    }

    /// [`Self::read`], for the content of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        check_size(bytes.len() as u64, MAX_PLAN_BYTES)?;
        parse(&decode(bytes, None).content)
    }
}

fn parse(text: &str) -> Result<Plan> {
    #[derive(Deserialize)]
    struct Header {
        format: Option<u64>,
    }
    let damaged = |error: serde_json::Error| {
        let message = format!("this is no plan.json, or a damaged one: {error}");
        error_on_line(error.line(), message)
    };
    match serde_json::from_str::<Header>(text)
        .map_err(damaged)?
        .format
    {
        None | Some(0) => refuse!(File, "this is no plan.json: it names no format"),
        Some(format) if format > PLAN_FORMAT.into() => refuse!(
            File,
            "it has format {format}, and this release reads up to format {PLAN_FORMAT}: update field_coverage"
        ),
        Some(_) => {}
    }
    let mut plan: Plan = serde_json::from_str(text).map_err(damaged)?;
    plan.migrate();
    plan.check()?;
    Ok(plan)
}

pub fn write(plan: &Plan) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut serializer = Serializer::with_formatter(&mut bytes, ElementPerLine::default());
    plan.serialize(&mut serializer)
        .map_err(|error| ErrorKind::File.because(error.to_string()))?;
    bytes.push(b'\n');
    Ok(bytes)
}

/// A line for each top-level key and each waypoint: readable, at half the size of indented JSON.
#[derive(Default)]
struct ElementPerLine {
    open_objects: usize,
}

impl Formatter for ElementPerLine {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open_objects += 1;
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open_objects -= 1;
        out.write_all(b"}")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(match (first, self.open_objects) {
            (true, _) => b"",
            (false, 1) => b",\n",
            (false, _) => b",",
        })
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"\n " } else { b",\n " })
    }
}
