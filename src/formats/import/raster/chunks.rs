//! The cells of a TIFF's band, from its strips or tiles, with only one row in memory.

use std::io::{Read, SeekFrom};
use std::ops::Range;

use super::codecs::{Codec, lerc_numbers};
use super::source::{CHECKED_BYTES, cut_short, past};
use super::{Rows, Source, Values, Visitor, Window};
use crate::Result;
use crate::error::refuse;
use crate::formats::files::Input;
use crate::limits::MAX_RASTER_BYTES;

const LONGEST_ROW_BYTES: u64 = 16_000_000;
/// Predictors: each number, or each byte of floating-point numbers, is stored as a difference.
const OF_NUMBERS: u16 = 2;
const OF_BYTES: u16 = 3;

#[derive(Clone)]
pub struct Chunks {
    /// The columns and rows of each.
    pub size: [i64; 2],
    pub offsets: Vec<u64>,
    pub lengths: Vec<u64>,
    pub codec: Codec,
    pub predictor: u16,
    /// How many are interleaved.
    pub bands: usize,
    /// The one that is read. Bands that are not interleaved follow each other whole.
    pub band: usize,
    pub sample: Sample,
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub bits: u16,
    /// 1 is unsigned, 2 signed and 3 floating-point.
    pub format: u16,
    pub is_big_endian: bool,
}

impl Chunks {
    pub(super) fn read(
        &self,
        source: &Source,
        size: [i64; 2],
        values: &Values,
        rows: Rows,
        visit: Visitor,
    ) -> Result<()> {
        let Sample { bits, format, .. } = self.sample;
        if !matches!(
            (format, bits),
            (1 | 2, 8 | 16 | 32 | 64) | (3, 16 | 32 | 64)
        ) && (bits, self.bands) != (1, 1)
        {
            refuse!(
                File,
                "its numbers have {bits} bits, of a kind that is not read: save it as Float32"
            );
        }
        let (window, [width, height]) = (rows.window, self.size);
        let [across, down] = [0, 1].map(|axis| {
            window.start[axis] / self.size[axis]..=(window.end[axis] - 1) / self.size[axis]
        });
        let handled_rows = match self.codec {
            Codec::NONE => window.size()[1] as u64,
            Codec::LERC => (down.clone().count() as i64 * height) as u64,
            _ => {
                let checked_rows = (CHECKED_BYTES / self.row_bytes()).min(height as u64);
                (window.end[1] - down.start() * height) as u64 + checked_rows
            }
        };
        let band_bytes = (self.row_bytes()).saturating_mul(across.clone().count() as u64);
        if self.row_bytes() > LONGEST_ROW_BYTES
            || band_bytes.saturating_mul(handled_rows) > MAX_RASTER_BYTES
        {
            refuse!(
                TooLarge,
                "its strips or tiles of {width} by {height} cells are too large to unpack: save it tiled"
            );
        }
        let mut input = source.seekable()?;
        let chunks_across = (size[0] + width - 1) / width;
        let rows_before = (self.band / self.bands) as i64 * ((size[1] + height - 1) / height);
        for (row, column) in down.flat_map(|row| across.clone().map(move |column| (row, column))) {
            let index = ((rows_before + row) * chunks_across + column) as usize;
            let (Some(&offset), Some(&length)) = (self.offsets.get(index), self.lengths.get(index))
            else {
                refuse!(
                    File,
                    "the TIFF is damaged: it lists too few strips or tiles"
                );
            };
            // A chunk of no data need not be stored.
            if length > 0 {
                input.seek(SeekFrom::Start(offset)).map_err(cut_short)?;
                let chunk = Window::new([0, 0], self.size).moved([column * width, row * height]);
                self.read_chunk(&mut *input, length, chunk, rows, values, visit)?;
            }
        }
        Ok(())
    }

    /// Where a cell's number stands among those of all interleaved bands.
    fn place_of(&self, cell: usize) -> usize {
        cell * self.bands + self.band % self.bands
    }

    fn row_bytes(&self) -> u64 {
        (self.size[0] as u64 * self.bands as u64 * u64::from(self.sample.bits)).div_ceil(8)
    }

    fn read_chunk(
        &self,
        input: &mut dyn Input,
        length: u64,
        chunk: Window,
        rows: Rows,
        meaning: &Values,
        visit: Visitor,
    ) -> Result<()> {
        let Some(part) = chunk.shared_with(rows.window) else {
            return Ok(());
        };
        let ([left, top], row_bytes) = (chunk.start, self.row_bytes());
        let columns = (part.start[0] - left) as usize..(part.end[0] - left) as usize;
        let wanted = part.along(1).filter(|&row| rows.has(row));
        if self.codec == Codec::LERC {
            let numbers = lerc_numbers(input.take(length), self.size, self.bands)?;
            for row in wanted {
                let first = (row - top) as usize * self.size[0] as usize;
                let number = |column| numbers.get(self.place_of(first + column)).copied();
                let value = |column| number(column).map_or(f32::NAN, |own| meaning.of(own));
                visit(
                    [part.start[0], row],
                    &Vec::from_iter(columns.clone().map(value)),
                );
            }
            return Ok(());
        }
        let (mut bytes, mut values) = (vec![0; row_bytes as usize], Vec::new());
        let mut hand_over = |row: i64, bytes: &mut [u8]| {
            values.clear();
            let take = |number| values.push(meaning.of(number));
            match self.sample.bits {
                1 => (columns.clone())
                    .map(|column| f64::from(bytes[column / 8] >> (7 - column % 8) & 1))
                    .for_each(take),
                8 => self.decode::<1>(bytes, columns.clone(), take),
                16 => self.decode::<2>(bytes, columns.clone(), take),
                32 => self.decode::<4>(bytes, columns.clone(), take),
                _ => self.decode::<8>(bytes, columns.clone(), take),
            }
            visit([part.start[0], row], &values);
        };
        let mut next_row = top;
        if self.codec == Codec::NONE {
            for row in wanted {
                let skipped_bytes = (row - next_row) * row_bytes as i64;
                input.seek_relative(skipped_bytes).map_err(cut_short)?;
                input.read_exact(&mut bytes).map_err(cut_short)?;
                hand_over(row, &mut bytes);
                next_row = row + 1;
            }
            return Ok(());
        }
        let mut unpacked = self.codec.unpacked(input.take(length))?;
        for row in wanted {
            for _ in next_row..=row {
                unpacked.read_exact(&mut bytes).map_err(cut_short)?;
            }
            hand_over(row, &mut bytes);
            next_row = row + 1;
        }
        let left_bytes = (chunk.end[1] - next_row) as u64 * row_bytes;
        if self.codec.has_checksum() && next_row > top && left_bytes < CHECKED_BYTES {
            let mut rest = past(unpacked, left_bytes)?;
            if rest.read(&mut [0]).map_err(cut_short)? > 0 {
                refuse!(File, "the TIFF is damaged: a strip or tile holds too much");
            }
        }
        Ok(())
    }

    fn decode<const BYTES: usize>(
        &self,
        row: &mut [u8],
        columns: Range<usize>,
        mut take: impl FnMut(f64),
    ) {
        let predictor = if self.codec.has_predictor() {
            self.predictor
        } else {
            1
        };
        let joined = |bytes: [u8; BYTES]| {
            bytes
                .iter()
                .fold(0, |all, &byte| all << 8 | u64::from(byte))
        };
        if predictor == OF_BYTES {
            for index in self.bands..row.len() {
                row[index] = row[index].wrapping_add(row[index - self.bands]);
            }
            // All the highest bytes come first, then all the next.
            let count = row.len() / BYTES;
            for column in columns {
                let bytes = std::array::from_fn(|rank| row[rank * count + self.place_of(column)]);
                take(self.sample.number(joined(bytes)));
            }
            return;
        }
        let first = if predictor == OF_NUMBERS {
            0
        } else {
            columns.start
        };
        let (samples, mut before) = (row.as_chunks::<BYTES>().0, 0_u64);
        for column in first..columns.end {
            let mut bits = joined(samples[self.place_of(column)]);
            if !self.sample.is_big_endian {
                bits = bits.swap_bytes() >> (64 - 8 * BYTES);
            }
            if predictor == OF_NUMBERS {
                bits = bits.wrapping_add(before);
                before = bits;
            }
            if column >= columns.start {
                take(self.sample.number(bits));
            }
        }
    }
}

impl Sample {
    /// From the lowest of these bits.
    #[inline]
    fn number(self, bits: u64) -> f64 {
        let spare = 64 - self.bits;
        match (self.format, self.bits) {
            (3, 16) => half::f16::from_bits(bits as u16).into(),
            (3, 32) => f32::from_bits(bits as u32).into(),
            (3, _) => f64::from_bits(bits),
            (2, _) => ((bits << spare) as i64 >> spare) as f64,
            _ => (bits << spare >> spare) as f64,
        }
    }
}
