//! TIFF's compressions as streams, since one strip may be the whole file and too large to hold.

use std::io::{self, BufRead, Read};

use flate2::bufread::ZlibDecoder;
use ruzstd::decoding::StreamingDecoder;
use weezl::{BitOrder, LzwStatus};

use super::source::cut_short;
use crate::Result;
use crate::error::refuse;
use crate::formats::text::read_at_most;

/// LERC has no stream, so a whole strip or tile is held.
const MOST_LERC_NUMBERS: u64 = 20_000_000;

/// By its number in the tag.
#[derive(Clone, Copy, PartialEq)]
pub struct Codec(pub u16);

impl Codec {
    pub const NONE: Self = Self(1);
    pub const LERC: Self = Self(34887);
    const LZW: Self = Self(5);
    const DEFLATE: Self = Self(8);
    const OLD_DEFLATE: Self = Self(32946);
    const PACK_BITS: Self = Self(32773);
    const ZSTD: Self = Self(50000);

    pub fn has_checksum(self) -> bool {
        matches!(self, Self::DEFLATE | Self::OLD_DEFLATE)
    }

    pub fn has_predictor(self) -> bool {
        !matches!(self, Self::NONE | Self::PACK_BITS)
    }

    pub fn unpacked<'a>(self, input: impl BufRead + 'a) -> Result<Box<dyn Read + 'a>> {
        Ok(match self {
            Self::NONE => Box::new(input),
            Self::DEFLATE | Self::OLD_DEFLATE => Box::new(ZlibDecoder::new(input)),
            Self::LZW => {
                let options = weezl::decode::Configuration::with_tiff_size_switch(BitOrder::Msb, 8);
                let decoder = options.with_yield_on_full_buffer(true).build();
                Box::new(Lzw { input, decoder })
            }
            Self::PACK_BITS => Box::new(PackBits {
                input,
                left: 0,
                repeated: None,
            }),
            Self::ZSTD => {
                let decoder = StreamingDecoder::new(input);
                Box::new(decoder.map_err(|error| cut_short(io::Error::other(error)))?)
            }
            Self(number) => {
                let name = match number {
                    6 | 7 => "JPEG".into(),
                    34925 => "LZMA".into(),
                    _ => format!("number {number}"),
                };
                refuse!(
                    File,
                    "its compression, {name}, is not read: save it with Deflate, LZW or ZSTD"
                );
            }
        })
    }
}

/// The numbers of a strip or tile in LERC, alone or under Deflate or ZSTD. NaN is no data.
pub fn lerc_numbers(
    mut input: impl BufRead,
    [width, height]: [i64; 2],
    bands: usize,
) -> Result<Vec<f64>> {
    let count = (width as u64 * bands as u64).saturating_mul(height as u64);
    if count > MOST_LERC_NUMBERS {
        refuse!(
            TooLarge,
            "its strips or tiles of {width} by {height} cells are too large to unpack: save it tiled"
        );
    }
    let outer = match input.fill_buf().map_err(cut_short)?.first() {
        Some(b'L' | b'C') => Codec::NONE,
        Some(0x28) => Codec::ZSTD,
        _ => Codec::DEFLATE,
    };
    let blob = read_at_most(outer.unpacked(input)?, 0, 10 * count + 4096)?;
    let damaged = |error| cut_short(io::Error::other(error));
    let info = lerc_reader::inspect_first(&blob).map_err(damaged)?;
    if (i64::from(info.width), info.depth as usize) != (width, bands)
        || i64::from(info.height) > height
    {
        refuse!(
            File,
            "the TIFF is damaged: its LERC data has another size than its strips or tiles"
        );
    }
    let mut decoded = lerc_reader::decode_first_to_f64(&blob).map_err(damaged)?;
    for (cell, &is_valid) in (decoded.pixels.chunks_mut(bands)).zip(decoded.mask.iter().flatten()) {
        if is_valid == 0 {
            cell.fill(f64::NAN);
        }
    }
    Ok(decoded.pixels)
}

struct Lzw<R> {
    input: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> Read for Lzw<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        loop {
            let step = self.decoder.decode_bytes(self.input.fill_buf()?, bytes);
            self.input.consume(step.consumed_in);
            let status = step.status.map_err(io::Error::other)?;
            if step.consumed_out > 0 || !matches!(status, LzwStatus::Ok) {
                return Ok(step.consumed_out);
            }
        }
    }
}

struct PackBits<R> {
    input: R,
    /// Of the present run.
    left: usize,
    repeated: Option<u8>,
}

impl<R: Read> Read for PackBits<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut next = || {
            let mut byte = [0];
            self.input.read_exact(&mut byte).map(|()| byte[0])
        };
        while self.left == 0 {
            (self.left, self.repeated) = match usize::from(next()?) {
                count @ ..128 => (count + 1, None),
                128 => (0, None),
                count => (257 - count, Some(next()?)),
            };
        }
        let count = self.left.min(bytes.len());
        match self.repeated {
            Some(byte) => bytes[..count].fill(byte),
            None => self.input.read_exact(&mut bytes[..count])?,
        }
        self.left -= count;
        Ok(count)
    }
}
