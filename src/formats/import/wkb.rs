//! Well-known binary, with the curves that field registers use.

use super::curves::along_arcs;
use super::drawing::{Ring, Shape};
use super::hints::Limits;
use crate::error::refuse;
use crate::limits::MAX_NESTING;
use crate::{ErrorKind, Result};

const POINT: u32 = 1;
const LINE_STRING: u32 = 2;
const POLYGON: u32 = 3;
const CIRCULAR_STRING: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const CURVE_POLYGON: u32 = 10;
/// Multi-point, -line, -polygon, geometry collection, multi-curve and multi-surface.
const COLLECTIONS: [u32; 6] = [4, 5, 6, 7, 11, 12];

pub struct Reader<'a> {
    rest: &'a [u8],
    limits: Limits,
    /// Of the whole file so far.
    vertices: &'a mut usize,
    is_little_endian: bool,
    dimension: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], limits: Limits, vertices: &'a mut usize) -> Self {
        Self {
            rest: bytes,
            limits,
            vertices,
            is_little_endian: true,
            dimension: 2,
        }
    }

    pub fn add_geometry(&mut self, shape: &mut Shape, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            refuse!(
                TooLarge,
                "it is nested deeper than the limit of {MAX_NESTING} levels"
            );
        }
        match self.kind()? {
            // An empty point is written as NaN.
            POINT => shape
                .pins
                .extend(Some(self.point()?).filter(|at| !at[0].is_nan())),
            POLYGON => shape.areas.push(self.list(|own| own.list(Self::point))?),
            CURVE_POLYGON => shape.areas.push(self.list(|own| {
                let kind = own.kind()?;
                own.curve(kind)
            })?),
            kind if COLLECTIONS.contains(&kind) => {
                self.list(|own| own.add_geometry(shape, depth + 1))?;
            }
            kind => shape.paths.push(self.curve(kind)?),
        }
        Ok(())
    }

    fn curve(&mut self, kind: u32) -> Result<Ring> {
        if kind != COMPOUND_CURVE {
            return self.segment(kind);
        }
        let segments = self.list(|own| {
            let kind = own.kind()?;
            own.segment(kind)
        })?;
        Ok(segments.concat())
    }

    fn segment(&mut self, kind: u32) -> Result<Ring> {
        match kind {
            LINE_STRING => self.list(Self::point),
            CIRCULAR_STRING => {
                let points = self.list(Self::point)?;
                (along_arcs(&points).map(|at| self.count(1).map(|()| at))).collect()
            }
            _ => refuse!(
                File,
                "its geometry is of the type {kind}, which is not read"
            ),
        }
    }

    /// Heights and measures show in the thousands of the type, or in its top bits.
    fn kind(&mut self) -> Result<u32> {
        self.is_little_endian = self.bytes::<1>()? != [0];
        let code = u32::from_le_bytes(self.bytes()?);
        let (flags, code) = (code >> 30, code & 0x3fff_ffff);
        self.dimension = 2 + (flags | (code / 1000)).count_ones().min(2) as usize;
        Ok(code % 1000)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = u32::from_le_bytes(self.bytes()?);
        (0..count)
            .map(|_| self.count(1).and_then(|()| item(self)))
            .collect()
    }

    fn count(&mut self, vertices: usize) -> Result<()> {
        *self.vertices += vertices;
        self.limits.check_vertices(*self.vertices)
    }

    fn point(&mut self) -> Result<[f64; 2]> {
        let pair = [self.bytes()?, self.bytes()?].map(f64::from_le_bytes);
        (2..self.dimension).try_for_each(|_| self.bytes::<8>().map(drop))?;
        Ok(pair)
    }

    /// The next number's bytes, the least first.
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let cut_short = || ErrorKind::File.because("its geometry is damaged or cut short");
        let (&(mut bytes), rest) = self.rest.split_first_chunk().ok_or_else(cut_short)?;
        self.rest = rest;
        if !self.is_little_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }
}
