//! From an index map, such as NDVI, to a prescription of a few zones that a swath can follow.

mod classes;

use std::path::Path;

use geo::{Area, BooleanOps, BoundingRect, Intersects, MultiPolygon, Rect, unary_union};
use serde_json::json;

use self::classes::Classes;
use super::files::{Files, Location};
use super::import::read_index;
use crate::error::refuse;
use crate::geometry::{Point, Site};
use crate::{Field, LatLon, Plot, Result, Settings};

/// A cell's index is the mean of this many samples to a side.
const SAMPLES: u32 = 3;
const MOST_CELLS: f64 = 2e6;
const MOST_ZONES: usize = 20;

/// How an index map is divided into zones, and what each is to get.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Zoning {
    /// One for each zone, from the lowest index to the highest.
    pub rates: Vec<f64>,
    /// The rates' unit, such as `l/ha` or `kg/ha`. It is written into the file.
    pub unit: String,
    /// The index at which each zone but the first begins. With none, the zones have equal areas.
    pub breaks: Vec<f64>,
    /// Zones are made of squares of this side, which is best the swath.
    pub cell_m: f64,
    /// A smaller piece of a zone joins the one round it.
    pub least_area_m2: f64,
}

impl Zoning {
    /// Zones of equal areas with these rates in L/ha, of cells of 5 m and in pieces of 200 m² or more.
    pub fn new(rates: Vec<f64>) -> Self {
        Self {
            rates,
            unit: "l/ha".into(),
            breaks: Vec::new(),
            cell_m: 5.0,
            least_area_m2: 200.0,
        }
    }

    /// The prescription as GeoJSON, and a line about each zone. The settings' `prescription_column` chooses among the file's bands or columns.
    pub fn apply(
        &self,
        field: &Field,
        index: impl AsRef<Path>,
        settings: &Settings,
    ) -> Result<(String, Vec<String>)> {
        self.apply_to(field, &Location::new(index, None), settings)
    }

    /// [`Self::apply`], for a file in memory.
    pub fn apply_from(
        &self,
        field: &Field,
        files: &Files,
        name: &str,
        settings: &Settings,
    ) -> Result<(String, Vec<String>)> {
        self.apply_to(field, &Location::new(name, Some(files)), settings)
    }

    fn check(&self) -> Result<()> {
        let (count, breaks) = (self.rates.len(), &self.breaks);
        if !(2..=MOST_ZONES).contains(&count)
            || !self.rates.iter().all(|it| (0.0..1e6).contains(it))
        {
            refuse!(
                Settings,
                "give 2 to {MOST_ZONES} rates, none below 0, from the lowest index to the highest"
            );
        } else if !(breaks.is_empty()
            || breaks.len() + 1 == count
                && breaks.is_sorted_by(|a, b| a < b)
                && breaks[0].is_finite())
        {
            refuse!(
                Settings,
                "{count} rates need {} rising breaks, or none for zones of equal areas",
                count - 1
            );
        } else if !((0.5..=200.0).contains(&self.cell_m) && self.least_area_m2 >= 0.0) {
            refuse!(
                Settings,
                "a zone's cell must be 0.5 to 200 m, and its least area 0 or more"
            );
        } else if !super::import::is_a_rate_unit(&self.unit) {
            refuse!(
                Settings,
                "the unit {:?} is none such as l/ha, gal/ac, kg/ha or lb/ac",
                self.unit
            );
        }
        Ok(())
    }

    fn apply_to(
        &self,
        field: &Field,
        file: &Location,
        settings: &Settings,
    ) -> Result<(String, Vec<String>)> {
        self.check()?;
        let cell_m = self.cell_m;
        let (frame, index_at) = read_index(field, file, settings, cell_m / f64::from(SAMPLES))?;
        let ground = Site::new(field, frame)?.ground;
        let bounds = ground
            .bounding_rect()
            .unwrap_or(Rect::new(Point::zero(), Point::zero()));
        let [columns, rows] = [bounds.width(), bounds.height()].map(|it| (it / cell_m).ceil());
        if columns * rows > MOST_CELLS {
            refuse!(
                TooLarge,
                "the field has more than {MOST_CELLS} cells of {cell_m} m: give larger cells, or fewer fields"
            );
        }
        let columns = columns as usize;
        let place = |cell: usize, x: f64, y: f64| {
            bounds.min()
                + Point::from(((cell % columns) as f64 + x, (cell / columns) as f64 + y)) * cell_m
        };
        let mean = |cell: usize| {
            let share = |it: u32| (f64::from(it) + 0.5) / f64::from(SAMPLES);
            let places = (0..SAMPLES * SAMPLES)
                .map(|it| place(cell, share(it % SAMPLES), share(it / SAMPLES)));
            // A hedge or a road beside the field must not colour its edge.
            let known: Vec<f64> = places
                .filter_map(|at| index_at(at).filter(|_| ground.intersects(&at)))
                .collect();
            (!known.is_empty()).then(|| known.iter().sum::<f64>() / known.len() as f64)
        };
        let values: Vec<Option<f64>> = (0..columns * rows as usize).map(mean).collect();
        let mut sorted: Vec<f64> = values.iter().flatten().copied().collect();
        sorted.sort_by(f64::total_cmp);
        let Some((&lowest, &highest)) = sorted.first().zip(sorted.last()) else {
            refuse!(
                Field,
                "{file}: it has no value on the field at {}",
                frame.origin()
            );
        };
        let quantiles = || {
            (1..self.rates.len())
                .map(|it| sorted[it * sorted.len() / self.rates.len()])
                .collect()
        };
        let breaks: Vec<f64> = if self.breaks.is_empty() {
            quantiles()
        } else {
            self.breaks.clone()
        };
        let mut classes = Classes::new(
            values
                .iter()
                .map(|it| it.map(|value| breaks.partition_point(|&it| it <= value)))
                .collect(),
            columns,
        );
        classes.sieve((self.least_area_m2 / cell_m.powi(2)).ceil() as usize);

        let (mut features, mut lines) = (Vec::new(), Vec::new());
        let limits = [
            &[lowest.min(breaks[0])],
            &breaks[..],
            &[highest.max(breaks[breaks.len() - 1])],
        ]
        .concat();
        for (zone, (&rate, [from, to])) in self.rates.iter().zip(limits.array_windows()).enumerate()
        {
            let boxes = classes.runs_of(zone).map(|run| {
                Rect::new(place(run.start, 0.0, 0.0), place(run.end - 1, 1.0, 1.0)).to_polygon()
            });
            let area: MultiPolygon = unary_union(&boxes.collect::<Vec<_>>()).intersection(&ground);
            lines.push(format!(
                "zone {}: index {from:.3} to {to:.3}, {:.2} ha at {rate} {}",
                zone + 1,
                area.unsigned_area() / 1e4,
                self.unit
            ));
            for Plot {
                boundary, holes, ..
            } in area.iter().map(|it| Plot::from_local(it, frame))
            {
                let ring =
                    |ring: &Vec<LatLon>| Vec::from_iter(ring.iter().map(|at| [at.lon, at.lat]));
                let rings = Vec::from_iter([&boundary].into_iter().chain(&holes).map(ring));
                let [from, to] = [from, to].map(|it| (it * 1e3).round() / 1e3);
                let properties = json!({"zone": zone + 1, "index_from": from, "index_to": to, "rate": rate, "unit": self.unit});
                features.push(json!({"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": rings}}).to_string());
            }
        }
        Ok((
            format!(
                "{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n",
                features.join(",\n")
            ),
            lines,
        ))
    }
}
