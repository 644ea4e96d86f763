//! An Excel workbook. Each sheet is read as a CSV of it would be, so a line is the sheet's row.

use std::io::Cursor;
use std::iter::repeat_n;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::bundle::Bundle;
use super::drawing::Drawing;
use super::hints::Limits;
use super::notes::Notes;
use super::{table, wkt};
use crate::error::refuse;
use crate::formats::text::{one_line, quoted};
use crate::{Error, ErrorKind, Result};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Refuses the workbooks that are zips too, but are not read.
pub fn is_one(archive: &Bundle) -> Result<bool> {
    let has = |name| archive.find(name).map(|found| found.is_some());
    if has("xl/workbook.bin")? || has("META-INF/manifest.xml")? && has("content.xml")? {
        refuse!(
            File,
            "it is an .xlsb or OpenDocument file: save it as .xlsx or CSV"
        );
    }
    has("xl/workbook.xml")
}

/// A drawing for each sheet with coordinates. `parts` is the same file, opened as an archive.
pub fn read(bytes: &[u8], parts: &mut Bundle, limits: Limits) -> Result<Vec<Drawing>> {
    // The crate unpacks without a limit, so the parts are measured first.
    parts.check_sizes()?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut sheets, mut notes) = (Vec::new(), Notes::default());
    let mut room_bytes = limits.file_bytes() as usize;
    for sheet in workbook.sheets_metadata().to_vec() {
        let subject = format!("the sheet {}", quoted(&sheet.name));
        if sheet.visible != SheetVisible::Visible {
            notes.add(subject, "is hidden, and was not read");
        } else if sheet.typ == SheetType::WorkSheet {
            let text = as_text(&mut workbook, &sheet.name, &mut room_bytes)?;
            sheets.extend((!text.is_empty()).then_some((sheet.name, subject, text)));
        }
    }
    // Beside a sheet with titled coordinates, untitled numbers are yields or prices.
    let needs_header = sheets.iter().any(|(.., text)| table::has_header(text));
    let mut drawings = Vec::new();
    for (name, subject, text) in sheets {
        let drawing = match wkt::start_in(&text) {
            _ if table::has_header(&text) => table::read(&text, false, limits),
            Some(start) => wkt::read(&text, start, limits).map(Some),
            None if needs_header => Ok(None),
            None => table::read(&text, false, limits),
        };
        match drawing.map_err(|error| error.at(&subject))? {
            Some(mut drawing) => {
                drawing.put_in(&name);
                drawings.push((name, drawing));
            }
            None => notes.add(subject, "has no titled coordinates, and was not read"),
        }
    }
    if drawings.is_empty() {
        return Ok(vec![Drawing::without_coordinates()]);
    }
    // A workbook often has a sheet for each field.
    if drawings.len() > 1 {
        for (name, drawing) in &mut drawings {
            let unnamed = drawing.shapes.iter_mut().filter(|own| own.name.is_empty());
            unnamed.for_each(|shape| shape.name = one_line(name, 100));
        }
    }
    let drawings = drawings.into_iter().map(|(_, drawing)| drawing);
    Ok(drawings
        .chain([Drawing::of_warnings(notes.into_warnings())])
        .collect())
}

fn damaged(error: XlsxError) -> Error {
    let cause = one_line(&error.to_string(), 100);
    ErrorKind::File.because(format!("the workbook is damaged: {cause}"))
}

/// Cells parted by tabs. They are taken one by one: a sheet's whole grid may be billions of cells.
fn as_text(workbook: &mut Workbook, sheet: &str, room_bytes: &mut usize) -> Result<String> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut text, mut at) = (String::new(), (0, 0));
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let value = match cell.get_value() {
            DataRef::Empty => String::new(),
            DataRef::Int(number) => number.to_string(),
            DataRef::Float(number) => number.to_string(),
            DataRef::String(own) => own.clone(),
            DataRef::SharedString(own) => (*own).to_owned(),
            DataRef::Bool(flag) => flag.to_string(),
            DataRef::Error(error) => error.to_string(),
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
                "date".into()
            }
        };
        let (row, column) = cell.get_position();
        if (row, column) < at {
            refuse!(File, "the workbook is damaged: its cells are out of order");
        }
        let (lines, tabs) = match row - at.0 {
            _ if value.is_empty() => (0, 0),
            0 => (0, (column - at.1) as usize),
            lines => (lines as usize, column as usize),
        };
        // Empty cells count too: many sheets may share one part of the file.
        let Some(left_bytes) = room_bytes.checked_sub(1 + lines + tabs + value.len()) else {
            refuse!(TooLarge, "its cells hold more than the limit for a file");
        };
        *room_bytes = left_bytes;
        if !value.is_empty() {
            text.extend(repeat_n('\n', lines).chain(repeat_n('\t', tabs)));
            let value = value.replace(['\n', '\r', '\t'], " ");
            text += &match value.starts_with('"') {
                true => format!("\"{}\"", value.replace('"', "\"\"")),
                false => value,
            };
            at = (row, column);
        }
    }
    Ok(text)
}
