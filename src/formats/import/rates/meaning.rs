//! What a map's numbers stand for: rates, zones with a table of rates, a mask, or an index.

use super::unit::Units;
use crate::error::refuse;
use crate::formats::text::quoted;
use crate::{Result, Settings};

const THINNEST_ROW_M: f64 = 0.25;
/// An index is stored with this added, since a canvas takes 0 for no data and holds nothing lower.
pub const INDEX_OFFSET: f64 = 1000.0;

pub enum Meaning {
    /// They are multiplied by this.
    Rates(f64),
    /// Each zone's number, and its rate.
    Zones(Vec<(f64, f64)>),
    /// Any number above 0 marks a spot.
    Mask,
    /// It is sampled on rows this far apart.
    Index { row_m: f64 },
}

impl Meaning {
    pub fn of(settings: &Settings, units: &Units) -> Result<Self> {
        let (share, table) = (
            settings.prescription_percent / 100.0,
            settings.prescription_rates.trim(),
        );
        if table.is_empty() {
            return Ok(Self::Rates(share));
        }
        let entry = |text: &str| {
            let (zone, rate) = text.split_once(['=', ':'])?;
            let (zone, rate): (f64, f64) = (zone.trim().parse().ok()?, rate.trim().parse().ok()?);
            (rate >= 0.0).then_some((zone, rate * share * units.given_size()))
        };
        let entries: Option<Vec<_>> = table.split([',', ';']).map(entry).collect();
        let is_clear = |all: &Vec<(f64, f64)>| {
            all.iter()
                .all(|a| all.iter().filter(|b| a.0 == b.0).count() == 1)
        };
        let Some(entries) = entries.filter(is_clear) else {
            refuse!(
                Settings,
                "prescription_rates is {}; it must give each zone once, like 1=0, 2=12.5, 3=25",
                quoted(table)
            );
        };
        Ok(Self::Zones(entries))
    }

    pub fn rate_of(&self, number: f64) -> Result<f64> {
        Ok(match self {
            Self::Rates(share) => number * share,
            Self::Zones(table) => match table.iter().find(|it| it.0 == number) {
                Some(entry) => entry.1,
                None => refuse!(
                    File,
                    "it has a zone {number}, for which prescription_rates gives no rate"
                ),
            },
            Self::Mask => f64::from(number > 0.0),
            Self::Index { .. } => (number + INDEX_OFFSET).max(1.0),
        })
    }

    pub fn thinnest_row_m(&self) -> f64 {
        match self {
            Self::Index { row_m } => *row_m,
            _ => THINNEST_ROW_M,
        }
    }
}
