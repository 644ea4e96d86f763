//! A small GeoTIFF writer, and the ground and the rates that a field stores, read independently.

use std::io::Write;
use std::path::Path;

use field_coverage::{Field, LatLon, Plot, Result};
use serde_json::Value;

use crate::support::{Keys, settings};

/// In UTM zone 32N, this is 500,000 m east and 5,538,630.70 m north.
pub const CENTRE: LatLon = LatLon::new(50.0, 9.0);
pub const SECOND: f64 = 1.0 / 3600.0;
/// Pairs of a GeoTIFF key and its value.
pub const DEGREES: &[[u16; 2]] = &[[1024, 2], [2048, 4326]];

/// Four seconds each way from the centre: 159 by 247 m.
pub fn square_at(LatLon { lat, lon, .. }: LatLon) -> Field {
    let corners = [(-4.0, -4.0), (4.0, -4.0), (4.0, 4.0), (-4.0, 4.0)];
    let corners =
        corners.map(|(east, north)| LatLon::new(lat + north * SECOND, lon + east * SECOND));
    Field::new(vec![Plot::new(corners.into(), Vec::new())])
}

/// So many seconds of arc from the centre.
pub fn at(east: f64, north: f64) -> LatLon {
    LatLon::new(CENTRE.lat + north * SECOND, CENTRE.lon + east * SECOND)
}

#[derive(Debug)]
pub struct Stored {
    pub json: Value,
    pub warnings: Vec<String>,
}

pub fn add_to(mut field: Field, key: &str, path: &Path, keys: Keys) -> Result<Stored> {
    let keys = [&[(key, path.to_str().unwrap())], keys].concat();
    let warnings = field.add_files(&settings(&keys))?;
    let json = serde_json::to_value(&field).unwrap();
    assert!(serde_json::from_value::<Field>(json.clone()).unwrap() == field);
    Ok(Stored { json, warnings })
}

pub fn ground(path: &Path, keys: Keys) -> Result<Stored> {
    add_to(square_at(CENTRE), "dem_file", path, keys)
}

pub fn rates(path: &Path, keys: Keys) -> Result<Stored> {
    add_to(square_at(CENTRE), "prescription_file", path, keys)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// East and north in the plane that touches the ellipsoid at `origin`.
fn local_m(origin: &Value, position: LatLon) -> [f64; 2] {
    const SQUARED: f64 = 6.694_379_990_14e-3;
    let [lat, own] = [position.lat, number(&origin["lat"])].map(f64::to_radians);
    let lon = (position.lon - number(&origin["lon"])).to_radians();
    let radius_m = |lat: f64| 6_378_137.0 / (1.0 - SQUARED * lat.sin().powi(2)).sqrt();
    let north_m = radius_m(lat) * (lat.sin() * own.cos() - lat.cos() * own.sin() * lon.cos())
        + SQUARED * (radius_m(own) * own.sin() - radius_m(lat) * lat.sin()) * own.cos();
    [radius_m(lat) * lat.cos() * lon.sin(), north_m]
}

impl Stored {
    /// NaN in a gap.
    pub fn height_m(&self, position: LatLon) -> f64 {
        self.bound_m("highest", position)
    }

    pub fn bound_m(&self, bound: &str, position: LatLon) -> f64 {
        let (terrain, placement) = (&self.json["terrain"], &self.json["terrain"]["placement"]);
        let local = local_m(&terrain["origin"], position);
        let weights = [0, 1].map(|axis| {
            let s = (local[axis] - number(&placement["middle_m"][axis]))
                / number(&placement["half_m"][axis]);
            [s * (s - 1.0) / 2.0, 1.0 - s * s, s * (s + 1.0) / 2.0]
        });
        let [column, row] = [0, 1].map(|axis| {
            let term = |i: usize| {
                weights[0][i % 3]
                    * weights[1][i / 3]
                    * number(&placement["known"][i / 3][i % 3][axis])
            };
            (0..9).map(term).sum::<f64>()
        });
        let node = |column: usize, row: usize| {
            let steps: Vec<_> = terrain[bound][row].as_str().unwrap().split(' ').collect();
            let sum_cm: f64 = steps[..=column]
                .iter()
                .flat_map(|step| step.parse::<f64>())
                .sum();
            if steps[column] == "x" {
                f64::NAN
            } else {
                sum_cm / 100.0
            }
        };
        let between = |a: f64, b: f64, at: f64| a + (b - a) * at.fract();
        let in_row = |row| {
            between(
                node(column as usize, row),
                node(column as usize + 1, row),
                column,
            )
        };
        between(in_row(row as usize), in_row(row as usize + 1), row)
    }

    pub fn rate_l_ha(&self, position: LatLon) -> f64 {
        let map = &self.json["prescription"];
        let [east_m, north_m] = local_m(&map["origin"], position);
        let row = ((north_m - number(&map["south_m"])) / number(&map["row_m"])) as usize;
        let rows = map["rows"].as_array().unwrap()[..=row].iter();
        let text = rows
            .map(|row| row.as_str().unwrap())
            .rfind(|&text| text != "=")
            .unwrap();
        let mut changes = text
            .split_whitespace()
            .map(|change| change.split_once(':').unwrap());
        let last = changes.rfind(|(east_dm, _)| east_dm.parse::<f64>().unwrap() <= east_m * 10.0);
        last.map_or(0.0, |(_, rate)| rate.parse().unwrap())
    }
}

#[derive(Clone)]
pub struct Tiff {
    pub size: [usize; 2],
    /// Strips if it is as wide as the image.
    pub chunk: [usize; 2],
    pub is_of_integers: bool,
    pub compression: u16,
    pub predictor: u16,
    pub keys: Vec<[u16; 2]>,
    pub numbers: Vec<(u16, Vec<f64>)>,
    pub texts: Vec<(u16, &'static str)>,
    pub photometric: u16,
}

impl Tiff {
    /// One strip of floats, with the first cell's outer corner here.
    pub fn new(size: [usize; 2], [x, y]: [f64; 2], [width, height]: [f64; 2]) -> Self {
        Self {
            size,
            chunk: size,
            is_of_integers: false,
            compression: 1,
            predictor: 1,
            keys: DEGREES.into(),
            numbers: vec![
                (33550, vec![width, height, 0.0]),
                (33922, vec![0.0, 0.0, 0.0, x, y, 0.0]),
            ],
            texts: Vec::new(),
            photometric: 1,
        }
    }

    /// 41 by 41 cells of a second, with the middle one on the centre.
    pub fn round_centre() -> Self {
        let corner = at(-20.5, 20.5);
        Self::new([41, 41], [corner.lon, corner.lat], [SECOND; 2])
    }

    /// `value` takes a column and a row.
    pub fn bytes(&self, value: impl Fn(f64, f64) -> f64) -> Vec<u8> {
        let ([columns, rows], [width, height]) = (self.size, self.chunk);
        let (mut file, mut offsets, mut lengths) = (b"II*\0....".to_vec(), vec![], vec![]);
        for top in (0..rows).step_by(height) {
            for left in (0..columns).step_by(width) {
                let row = |row| {
                    self.row((left..left + width).map(|column| value(column as f64, row as f64)))
                };
                let packed = self.packed((top..top + height).flat_map(row).collect());
                offsets.extend((file.len() as u32).to_le_bytes());
                lengths.extend((packed.len() as u32).to_le_bytes());
                file.extend(packed);
            }
        }
        let short = |tag, value: u16| (tag, 3_u16, value.to_le_bytes().to_vec());
        let (bits, format) = if self.is_of_integers {
            (16, 2)
        } else {
            (32, 3)
        };
        let mut tags = vec![
            short(256, columns as u16),
            short(257, rows as u16),
            short(258, bits),
        ];
        tags.extend([short(259, self.compression), short(262, self.photometric)]);
        tags.extend([short(317, self.predictor), short(339, format)]);
        if width == columns {
            tags.extend([
                short(278, height as u16),
                (273, 4, offsets),
                (279, 4, lengths),
            ]);
        } else {
            tags.extend([
                short(322, width as u16),
                short(323, height as u16),
                (324, 4, offsets),
                (325, 4, lengths),
            ]);
        }
        let keys = self
            .keys
            .iter()
            .flat_map(|&[key, value]| [key, 0, 1, value]);
        let directory = [1, 1, 0, self.keys.len() as u16].into_iter().chain(keys);
        tags.push((34735, 3, directory.flat_map(u16::to_le_bytes).collect()));
        for (tag, numbers) in &self.numbers {
            tags.push((
                *tag,
                12,
                numbers.iter().flat_map(|own| own.to_le_bytes()).collect(),
            ));
        }
        tags.extend(
            self.texts
                .iter()
                .map(|(tag, text)| (*tag, 2, [text.as_bytes(), b"\0"].concat())),
        );
        tags.sort();
        let mut entries = (tags.len() as u16).to_le_bytes().to_vec();
        for (tag, kind, mut bytes) in tags {
            let count = bytes.len() / [1, 2, 4, 8][usize::from(kind.min(5) - 2)];
            if bytes.len() > 4 {
                let offset = (file.len() as u32).to_le_bytes().into();
                file.extend(std::mem::replace(&mut bytes, offset));
            }
            bytes.resize(4, 0);
            entries.extend(
                [
                    &tag.to_le_bytes()[..],
                    &kind.to_le_bytes(),
                    &(count as u32).to_le_bytes(),
                    &bytes,
                ]
                .concat(),
            );
        }
        let start = (file.len() as u32).to_le_bytes();
        file[4..8].copy_from_slice(&start);
        [file, entries, vec![0; 4]].concat()
    }

    fn row(&self, values: impl Iterator<Item = f64>) -> Vec<u8> {
        let values: Vec<_> = values.collect();
        if self.is_of_integers {
            let before = |index: usize| {
                if self.predictor == 2 && index > 0 {
                    values[index - 1]
                } else {
                    0.0
                }
            };
            return (0..values.len())
                .flat_map(|index| ((values[index] - before(index)) as i16).to_le_bytes())
                .collect();
        }
        if self.predictor == 1 {
            return values
                .iter()
                .flat_map(|&own| (own as f32).to_le_bytes())
                .collect();
        }
        let ranked = (0..4).flat_map(|rank| {
            values
                .iter()
                .map(move |&own| (own as f32).to_be_bytes()[rank])
        });
        ranked
            .scan(0, |before, byte| {
                Some(byte.wrapping_sub(std::mem::replace(before, byte)))
            })
            .collect()
    }

    fn packed(&self, bytes: Vec<u8>) -> Vec<u8> {
        match self.compression {
            5 => (weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
                .encode(&bytes))
            .unwrap(),
            8 => {
                let mut encoder =
                    flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
                encoder.write_all(&bytes).unwrap();
                encoder.finish().unwrap()
            }
            32773 => (bytes.chunks(2))
                .flat_map(|pair| {
                    if pair[0] == pair[1] {
                        vec![255, pair[0]]
                    } else {
                        vec![1, pair[0], pair[1]]
                    }
                })
                .collect(),
            50000 => ruzstd::encoding::compress_to_vec(
                &bytes[..],
                ruzstd::encoding::CompressionLevel::Fastest,
            ),
            _ => bytes,
        }
    }
}
