//! An ESRI ASCII grid: a header of keys, then the numbers row by row from the north.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read};

use super::source::cut_short;
use super::{Cells, Content, Grid, Raster, Rows, Source, System, Values, Visitor, sidecars};
use crate::error::refuse;
use crate::formats::import::words::is_among;
use crate::formats::text::{decode, error_on_line, quoted, squashed};
use crate::{ErrorKind, Result};

const KEYS: &str = "ncols nrows xllcorner yllcorner xllcenter yllcenter xllcentre yllcentre \
    cellsize dx dy nodatavalue nodata";
/// What programs write in place of a number.
const GAPS: &str = "null na nan * -nan(ind) 1.#qnan -1.#qnan -1.#ind";
/// The lowest 64-bit number has 309 digits before its point.
const LONGEST_WORD: usize = 400;

pub fn is_one(head: &[u8]) -> bool {
    let text = decode(head, None).content;
    let first = text.split_whitespace().next().unwrap_or_default();
    is_among(&squashed(first), KEYS)
}

pub fn open(source: Source, head: &[u8]) -> Result<Raster> {
    if head.iter().take(8).any(|&byte| byte == 0) {
        refuse!(File, "it is UTF-16 text: save it as ANSI or UTF-8");
    }
    let (mut words, mut header, mut header_words) = (Words::new(head), BTreeMap::new(), 0);
    while words.advance()? {
        let key = squashed(&String::from_utf8_lossy(&words.word));
        if !is_among(&key, KEYS) || !words.advance()? {
            break;
        }
        header.insert(key.replace("centre", "center"), words.number()?);
        header_words += 2;
    }
    let either = |keys: [&str; 2]| {
        let found = keys.iter().find_map(|&key| header.get(key).copied());
        found.ok_or_else(|| ErrorKind::File.because(format!("its header has no {}", keys[0])))
    };
    let (columns, rows) = (either(["ncols"; 2])?, either(["nrows"; 2])?);
    let (width, height) = (either(["cellsize", "dx"])?, either(["cellsize", "dy"])?);
    if columns.fract() != 0.0 || rows.fract() != 0.0 || width <= 0.0 || height <= 0.0 {
        refuse!(
            File,
            "its header gives {columns} by {rows} cells of {width} by {height}, which is no grid"
        );
    }
    let centre = |keys: [&str; 2], cell: f64| {
        let is_corner = header.contains_key(keys[0]);
        either(keys).map(|at| if is_corner { at + cell / 2.0 } else { at })
    };
    let west = centre(["xllcorner", "xllcenter"], width)?;
    let south = centre(["yllcorner", "yllcenter"], height)?;
    let mut raster = Raster {
        source,
        size: [columns as i64, rows as i64],
        grid: Grid::north_up((west, south + (rows - 1.0) * height).into(), width, height),
        system: System::default(),
        values: Values {
            no_data: either(["nodatavalue", "nodata"]).ok(),
            ..Values::default()
        },
        content: Content::Numbers,
        band_names: vec![String::new()],
        mask: None,
        cells: Cells::Text { header_words },
    };
    sidecars::apply(&mut raster)?;
    Ok(raster)
}

/// One number too few would shift all that follow. Where each row starts a line, that shows at
/// once, and reading stops after the window. Otherwise the whole file is counted.
pub(super) fn read(raster: &Raster, header_words: usize, rows: Rows, visit: Visitor) -> Result<()> {
    let ([columns, row_count], window) = (raster.size, rows.window);
    raster.source.stream(0, |input| {
        let (mut words, mut values) = (Words::new(input), Vec::new());
        let mut has_word = true;
        for _ in 0..=header_words {
            has_word = words.advance()?;
        }
        let mut has_lines = true;
        for row in 0..row_count {
            let wanted = if rows.has(row) { window.along(0) } else { 0..0 };
            values.clear();
            for column in 0..columns {
                if !has_word {
                    let row = row + 1;
                    refuse!(File, "it is cut short in row {row} of {row_count}");
                }
                if wanted.contains(&column) {
                    values.push(raster.values.of(words.number()?));
                }
                has_word = words.advance()?;
            }
            if has_word && !words.starts_line {
                if has_lines && row > 0 {
                    let cause = format!("a row here or just above has not {columns} numbers");
                    return Err(error_on_line(words.line, cause));
                }
                has_lines = false;
            }
            if !values.is_empty() {
                visit([window.start[0], row], &values);
            }
            if has_lines && row > 0 && (window.end[1]..row_count - 1).contains(&row) {
                return raster.source.finish(words.input);
            }
        }
        if has_word {
            let cause =
                format!("there are more than the header's {columns} by {row_count} numbers");
            return Err(error_on_line(words.line, cause));
        }
        Ok(())
    })
}

/// The runs of bytes between spaces, without holding a line: one may be the whole file.
struct Words<R> {
    input: BufReader<R>,
    word: Vec<u8>,
    line: usize,
    starts_line: bool,
}

impl<R: Read> Words<R> {
    fn new(input: R) -> Self {
        Self {
            input: BufReader::with_capacity(1 << 16, input),
            word: Vec::new(),
            line: 1,
            starts_line: true,
        }
    }

    /// False at the end.
    fn advance(&mut self) -> Result<bool> {
        self.word.clear();
        self.starts_line = false;
        loop {
            let bytes = self.input.fill_buf().map_err(cut_short)?;
            let (available, mut used) = (bytes.len(), 0);
            while self.word.is_empty() && used < available && bytes[used] <= b' ' {
                self.line += usize::from(bytes[used] == b'\n');
                self.starts_line |= matches!(bytes[used], b'\n' | b'\r');
                used += 1;
            }
            let start = used;
            while used < available && bytes[used] > b' ' {
                used += 1;
            }
            self.word.extend_from_slice(&bytes[start..used]);
            self.input.consume(used);
            if self.word.len() > LONGEST_WORD {
                return Err(self.no_number());
            }
            if used < available || available == 0 {
                return Ok(!self.word.is_empty());
            }
        }
    }

    fn number(&self) -> Result<f64> {
        let text = str::from_utf8(&self.word).map_err(|_| self.no_number())?;
        let number = text
            .parse()
            .or_else(|_| text.replace(',', ".").parse())
            .ok();
        let gap = || is_among(&text.to_lowercase(), GAPS).then_some(f64::NAN);
        number.or_else(gap).ok_or_else(|| self.no_number())
    }

    fn no_number(&self) -> crate::Error {
        let word = quoted(&String::from_utf8_lossy(&self.word));
        error_on_line(self.line, format_args!("{word} is no number"))
    }
}
