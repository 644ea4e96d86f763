//! Gaps that are marked apart from the values: by an alpha band, an internal mask or a `.msk` file.

use super::chunks::Chunks;
use super::{Rows, Source, Values, Visitor};
use crate::Result;

/// A band of the raster's size, which is 0 where the raster has no data.
pub struct Mask {
    pub source: Source,
    pub chunks: Chunks,
}

impl Mask {
    /// A visitor that hands `visit` the same runs, with NaN in the masked cells.
    pub fn applied(
        &self,
        size: [i64; 2],
        rows: Rows,
        visit: Visitor,
    ) -> Result<impl FnMut([i64; 2], &[f32])> {
        let (start, [width, height]) = (rows.window.start, rows.window.size());
        let first_bit = move |[column, row]: [i64; 2]| {
            ((row - start[1]) / rows.step) as usize * width + (column - start[0]) as usize
        };
        let mut has_data = vec![0_u64; (width * height.div_ceil(rows.step as usize)).div_ceil(64)];
        self.chunks.read(
            &self.source,
            size,
            &Values::default(),
            rows,
            &mut |first, run| {
                for (bit, &value) in (first_bit(first)..).zip(run) {
                    has_data[bit / 64] |= u64::from(value > 0.0) << (bit % 64);
                }
            },
        )?;
        Ok(move |first, run: &[f32]| {
            let masked = |(bit, &value): (usize, &f32)| match has_data[bit / 64] >> (bit % 64) & 1 {
                0 => f32::NAN,
                _ => value,
            };
            visit(
                first,
                &Vec::from_iter((first_bit(first)..).zip(run).map(masked)),
            );
        })
    }
}
