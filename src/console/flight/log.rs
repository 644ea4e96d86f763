//! The record of orders and their outcomes: a line of JSON each, only ever appended to.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use super::{Identity, Order};
use crate::console::unix_time_s;

pub struct Log {
    path: PathBuf,
}

impl Log {
    pub fn new(path: PathBuf) -> Self {
        Self { path }
    }

    /// `stage` is `given`, `done` or `refused`. The error is a sentence for the operator.
    pub fn record(
        &self,
        flight: &Identity,
        order: &Order,
        stage: &str,
        message: &str,
    ) -> Result<(), String> {
        let line = json!({
            "unix_s": unix_time_s(), "fleet": flight.kind, "job": flight.job,
            "order": order, "stage": stage, "message": message,
        });
        let failed = |error| {
            format!(
                "orders are not being logged in {}: {error}",
                self.path.display()
            )
        };
        self.append(&format!("{line}\n")).map_err(failed)
    }

    fn append(&self, line: &str) -> io::Result<()> {
        self.path.parent().map(fs::create_dir_all).transpose()?;
        let file = OpenOptions::new()
            .create(true)
            .append(true)
            .open(&self.path);
        file?.write_all(line.as_bytes())
    }
}
