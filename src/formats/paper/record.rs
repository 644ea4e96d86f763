//! The application record: for each field what was worked, what is unsure, what is planned and what is missed.

use std::collections::BTreeMap;

use geo::{Area, InteriorPoint, Polygon};
use serde_json::{Value, json};

use super::fields::Fields;
use crate::geometry::Frame;
use crate::payload::litres;
use crate::{Conditions, LatLon, Plan, Plot, Strip};

/// What a spreadsheet takes for the start of a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done,
    Unsure,
    Planned,
    Missed,
}

/// The ground of one field that has one status, and was worked on one day in one wind.
pub struct Entry {
    pub field: String,
    pub status: Status,
    pub area_m2: f64,
    /// What was applied, in the record's unit.
    pub amount: f64,
    /// From the first strip's start to the last one's end.
    pub conditions: Option<Conditions>,
    shapes: Vec<Polygon>,
    is_of_hovers: bool,
}

pub struct Record {
    pub entries: Vec<Entry>,
    pub product: String,
    /// That of the amounts, and with `/ha` of the rates.
    pub unit: &'static str,
    frame: Frame,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Done => "done",
            Self::Unsure => "unsure",
            Self::Planned => "planned",
            Self::Missed => "missed",
        }
    }
}

impl Entry {
    /// The mean over its strips. None if nothing is applied, or only from hovers.
    pub fn rate_per_ha(&self) -> Option<f64> {
        (self.amount > 0.0 && !self.is_of_hovers).then(|| 1e4 * self.amount / self.area_m2)
    }

    fn add(&mut self, shape: Polygon, amount: f64, conditions: Option<&Conditions>) {
        self.area_m2 += shape.unsigned_area();
        self.amount += amount;
        self.shapes.push(shape);
        if let Some(own) = conditions {
            let all = self.conditions.get_or_insert_with(|| own.clone());
            all.start = std::cmp::min(&all.start, &own.start).clone();
            all.end = std::cmp::max(&all.end, &own.end).clone();
        }
    }
}

impl Record {
    pub fn of(plan: &Plan, fields: &Fields) -> Self {
        let frame = fields.frame;
        let mut entries = BTreeMap::new();
        let mut add = |field: &str, status, shape, amount, conditions: Option<&Conditions>| {
            let occasion = conditions.map(|it| {
                let day = it
                    .start
                    .split(':')
                    .next()
                    .and_then(|it| it.rsplit_once(' '))
                    .map(|it| it.0.to_owned());
                (
                    day,
                    it.start.ends_with("UTC"),
                    it.wind_mps.to_bits(),
                    it.wind_from_deg.to_bits(),
                )
            });
            let empty = || Entry {
                field: field.into(),
                status,
                area_m2: 0.0,
                amount: 0.0,
                conditions: None,
                shapes: Vec::new(),
                is_of_hovers: plan.settings.hover_l().is_some(),
            };
            entries
                .entry((field.to_owned(), status, occasion))
                .or_insert_with(empty)
                .add(shape, amount, conditions);
        };
        let done = plan.explored.iter().map(|it| {
            (
                if it.unsure {
                    Status::Unsure
                } else {
                    Status::Done
                },
                it,
            )
        });
        let planned = plan.planned_strips();
        for (status, strip) in done.chain(planned.iter().map(|it| (Status::Planned, it))) {
            let &Strip {
                from,
                to,
                rate_l_ha,
                width_m,
                ..
            } = strip;
            let leg = frame.leg(from, to);
            let amount = litres(rate_l_ha, width_m, leg.length_m());
            add(
                fields.name_along(from, to),
                status,
                strip.cell().strip(&leg, 0.0),
                amount,
                strip.conditions.as_ref(),
            );
        }
        for shape in plan.unreachable.iter().map(|it| it.to_local(frame)) {
            if let Some(inside) = shape.interior_point() {
                add(fields.name_at(inside.0), Status::Missed, shape, 0.0, None);
            }
        }
        Self {
            entries: entries.into_values().collect(),
            product: plan.settings.record.product.clone(),
            unit: plan.material.unit(),
            frame,
        }
    }

    /// The columns of the table, which are also the attributes of the map.
    fn columns(&self, entry: &Entry) -> [(&'static str, Value); 11] {
        let rounded = |value: f64| (value * 1e4).round() / 1e4;
        let conditions = entry.conditions.as_ref();
        let wind = conditions.filter(|it| it.wind_mps > 0.0);
        let is_applied = entry.amount > 0.0;
        [
            ("field", json!(entry.field)),
            ("status", json!(entry.status.name())),
            ("product", json!(Some(&self.product).filter(|_| is_applied))),
            ("area_ha", json!(rounded(entry.area_m2 / 1e4))),
            ("rate_per_ha", json!(entry.rate_per_ha().map(rounded))),
            ("amount", json!(is_applied.then(|| rounded(entry.amount)))),
            ("unit", json!(is_applied.then_some(self.unit))),
            ("start", json!(conditions.map(|it| &it.start))),
            ("end", json!(conditions.map(|it| &it.end))),
            ("wind_mps", json!(wind.map(|it| it.wind_mps))),
            ("wind_from_deg", json!(wind.map(|it| it.wind_from_deg))),
        ]
    }

    /// With a byte-order mark, by which Excel knows it for UTF-8.
    pub fn to_csv(&self) -> Result<Vec<u8>, csv::Error> {
        let mut bytes = Vec::from("\u{feff}");
        let mut table = csv::Writer::from_writer(&mut bytes);
        let cell = |(_, value): (_, Value)| match value {
            Value::Null => String::new(),
            Value::String(text) if text.trim_start_matches(' ').starts_with(FORMULA_STARTS) => {
                format!("'{text}")
            }
            Value::String(text) => text,
            number => number.to_string(),
        };
        for (index, entry) in self.entries.iter().enumerate() {
            if index == 0 {
                table.write_record(self.columns(entry).map(|it| it.0))?;
            }
            table.write_record(self.columns(entry).map(cell))?;
        }
        table.flush()?;
        drop(table);
        Ok(bytes)
    }

    pub fn to_geojson(&self) -> String {
        let rings = |shape: &Polygon| {
            let Plot {
                boundary, holes, ..
            } = Plot::from_local(shape, self.frame);
            let ring = |ring: &Vec<LatLon>| Vec::from_iter(ring.iter().map(|at| [at.lon, at.lat]));
            Vec::from_iter([&boundary].into_iter().chain(&holes).map(ring))
        };
        let feature = |entry: &Entry| {
            let mut properties = Value::from_iter(self.columns(entry));
            // By this a reader of fields knows work that must not be planned again.
            properties["role"] = json!(match entry.status {
                Status::Done => "explored",
                other => other.name(),
            });
            let ground = geo::unary_union(&entry.shapes);
            let geometry = json!({"type": "MultiPolygon", "coordinates": Vec::from_iter(ground.iter().map(rings))});
            json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string()
        };
        let features = Vec::from_iter(self.entries.iter().map(feature)).join(",\n");
        format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{features}\n]}}\n")
    }
}
