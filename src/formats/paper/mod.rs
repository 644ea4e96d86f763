//! Paperwork: a sheet for the crew, and for the client a report with the application record.

mod fields;
mod page;
mod record;
mod report;
mod sheet;

use std::fs;
use std::path::Path;

use self::fields::Fields;
use self::record::Record;
use crate::{ErrorKind, Plan, Result};

impl Plan {
    /// The name and content of `sheet.html` for the crew, and of `report.html`, `record.csv` and
    /// `record.geojson` for the client. What was flown before this plan counts as done, and its own sorties as planned.
    pub fn paperwork(&self) -> Result<Vec<(String, Vec<u8>)>> {
        self.check()?;
        let fields = Fields::of(self);
        let record = Record::of(self, &fields);
        let files = [
            ("sheet.html", sheet::write(self, &fields).into_bytes()),
            ("report.html", report::write(self, &record).into_bytes()),
            (
                "record.csv",
                record
                    .to_csv()
                    .map_err(|it| ErrorKind::File.because(format!("record.csv: {it}")))?,
            ),
            ("record.geojson", record.to_geojson().into_bytes()),
        ];
        Ok(files
            .map(|(name, content)| (name.to_owned(), content))
            .into())
    }

    /// Writes [`Self::paperwork`] into a folder, which is made if need be.
    pub fn write_paperwork_to(&self, folder: impl AsRef<Path>) -> Result<()> {
        let (folder, files) = (folder.as_ref(), self.paperwork()?);
        let write = |(name, content): &(String, Vec<u8>)| fs::write(folder.join(name), content);
        let written = fs::create_dir_all(folder).and_then(|()| files.iter().try_for_each(write));
        written.map_err(|error| {
            ErrorKind::File.because(format!(
                "{}: the paperwork cannot be written: {error}",
                folder.display()
            ))
        })
    }
}
