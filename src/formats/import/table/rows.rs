//! Text cut into rows and cells.

use crate::formats::import::number::coordinate;
use crate::formats::text::quoted;

const MOST_COLUMNS: usize = 1000;

pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    pub follows_blank: bool,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The columns that hold a number.
    pub fn numeric_columns(&self) -> Vec<usize> {
        let is_number = |&column: &usize| coordinate(self.cell(column)).is_some();
        (0..self.cells.len()).filter(is_number).collect()
    }

    pub fn first_word(&self) -> &str {
        let mut words = self.cells.iter().flat_map(|cell| cell.split_whitespace());
        words.next().unwrap_or_default()
    }

    pub fn quoted(&self) -> String {
        quoted(&self.cells.join(" "))
    }
}

/// The rows that hold anything. A run of spaces is one delimiter.
pub fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    reader
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter);
    // Valid UTF-8 in memory, in rows of any length, gives no error.
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    let mut next_line = 1;
    records.filter_map(move |record| {
        let cells = record.iter().map(str::trim);
        let cells = cells.filter(|cell| delimiter != b' ' || !cell.is_empty());
        let cells: Vec<_> = cells.take(MOST_COLUMNS).map(str::to_owned).collect();
        // A record's position is that of any empty lines above it.
        let position = record.position()?;
        let rest = text
            .as_bytes()
            .get(position.byte() as usize..)?
            .iter()
            .copied();
        let line = position.line() as usize + rest.take_while(|&byte| byte == b'\n').count();
        if cells.iter().all(String::is_empty) {
            return None;
        }
        let follows_blank = line > next_line;
        next_line = line + 1 + record.as_slice().matches('\n').count();
        Some(Row {
            line,
            cells,
            follows_blank,
        })
    })
}
