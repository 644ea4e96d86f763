//! An SRTM tile: big-endian 16-bit metres with no header, named for its south-west corner.

use super::source::cut_short;
use super::{Cells, Content, Grid, Raster, Rows, Source, System, Values, Visitor};
use crate::Result;
use crate::error::refuse;

/// Columns and rows. The outermost lie on the whole degrees.
const SIZES: [[i64; 2]; 4] = [[1201, 1201], [3601, 3601], [1801, 3601], [7201, 7201]];
const VOID: f64 = -32768.0;

pub fn open(source: Source) -> Result<Raster> {
    let Some((south, west)) = corner_in(&source.file_name().to_uppercase()) else {
        refuse!(
            File,
            "an .hgt has its position only in its name, which must start like N37E011"
        );
    };
    let bytes = source.size_bytes()?;
    let fits = |[columns, rows]: &[i64; 2]| (2 * columns * rows) as u64 == bytes;
    let Some(size) = SIZES.into_iter().find(fits) else {
        refuse!(
            File,
            "it is damaged or cut short: an .hgt has 2884802 or 25934402 bytes, and this has {bytes}"
        );
    };
    let [width, height] = size.map(|nodes| 1.0 / (nodes - 1) as f64);
    Ok(Raster {
        source,
        size,
        grid: Grid::north_up((west, south + 1.0).into(), width, height),
        system: System::named("EPSG:4326"),
        values: Values {
            no_data: Some(VOID),
            unit: "m".into(),
            ..Values::default()
        },
        content: Content::Numbers,
        band_names: vec![String::new()],
        mask: None,
        cells: Cells::Hgt,
    })
}

fn corner_in(name: &str) -> Option<(f64, f64)> {
    let degrees = |part: &str, [plus, minus]: [char; 2], most: u8| {
        let size: u8 = part.strip_prefix([plus, minus])?.parse().ok()?;
        let sign = if part.starts_with(minus) { -1.0 } else { 1.0 };
        (size <= most).then_some(sign * f64::from(size))
    };
    degrees(name.get(..3)?, ['N', 'S'], 90).zip(degrees(name.get(3..7)?, ['E', 'W'], 180))
}

pub(super) fn read(raster: &Raster, rows: Rows, visit: Visitor) -> Result<()> {
    let (window, row_bytes) = (rows.window, 2 * raster.size[0]);
    let (mut bytes, mut values) = (vec![0; row_bytes as usize], Vec::new());
    let start_byte = (window.start[1] * row_bytes) as u64;
    raster.source.stream(start_byte, |input| {
        for row in window.along(1) {
            input.read_exact(&mut bytes).map_err(cut_short)?;
            if rows.has(row) {
                let pairs = &bytes.as_chunks().0[window.start[0] as usize..window.end[0] as usize];
                let numbers = pairs.iter().map(|&pair| i16::from_be_bytes(pair));
                values.clear();
                values.extend(numbers.map(|number| raster.values.of(number.into())));
                visit([window.start[0], row], &values);
            }
        }
        raster.source.finish(input)
    })
}
