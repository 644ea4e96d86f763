//! How a datum converts to WGS84, from the table in `datums.txt`.

use crate::LatLon;
use crate::formats::text::squashed;

#[derive(Clone, Copy)]
pub struct Shift {
    /// As PROJ spells it.
    pub towgs84: &'static str,
    pub accuracy_m: f64,
    /// West, south, east and north.
    region: Option<[f64; 4]>,
    pub is_north_american: bool,
}

impl Shift {
    /// The shifts of the datum of this name, the best first.
    pub fn all_of(datum: &str) -> Vec<Self> {
        let name = squashed(
            &datum
                .strip_prefix("D_")
                .unwrap_or(datum)
                .replace('+', "plus"),
        );
        let is_this = |known: &str| match known.strip_suffix('*') {
            Some(start) => name.starts_with(start),
            None => name == known,
        };
        let is_north_american = name.starts_with("nad") || name.starts_with("northamerican");
        let (mut heading, mut shifts) = ("", Vec::new());
        let lines = include_str!("datums.txt").lines();
        for line in lines.filter(|line| !line.starts_with('#')) {
            heading = line.strip_prefix('=').unwrap_or(heading);
            if line.split(' ').any(is_this) && !name.is_empty() {
                let (towgs84, rest) = heading.split_once(' ').unwrap_or((heading, ""));
                let numbers: Vec<f64> = rest.split([' ', ',']).flat_map(str::parse).collect();
                shifts.push(Self {
                    towgs84,
                    accuracy_m: numbers.first().copied().unwrap_or(1.0),
                    region: numbers.get(1..).and_then(|edges| edges.try_into().ok()),
                    is_north_american,
                });
            }
        }
        shifts
    }

    /// NAD83 is used on Hawaii, Samoa and Guam too, but they move with another plate.
    pub fn holds_at(self, LatLon { lat, lon }: LatLon) -> bool {
        let is_in_region = self.region.is_none_or(|[west, south, east, north]| {
            (west..=east).contains(&lon) && (south..=north).contains(&lat)
        });
        is_in_region && (!self.is_north_american || lat > 30.0 || (-130.0..0.0).contains(&lon))
    }
}
