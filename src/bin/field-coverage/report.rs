//! What a command prints: a short table for people, or JSON for programs.

use std::path::Path;

use field_coverage::{Field, Plan, Plot, Sortie, UavPlan};
use serde_json::{Value, json};

pub struct Report {
    pub text: String,
    pub json: Value,
    pub warnings: Vec<String>,
}

impl Report {
    /// For standard output.
    pub fn output(&self, as_json: bool) -> String {
        if !as_json {
            return self.text.clone();
        }
        let mut json = self.json.clone();
        json["warnings"] = json!(self.warnings);
        format!("{json:#}\n")
    }

    /// For standard error.
    pub fn remarks(&self) -> String {
        self.warnings
            .iter()
            .map(|warning| format!("warning: {warning}\n"))
            .collect()
    }
}

pub fn of_fields(fields: &[Field], warnings: Vec<String>) -> Report {
    let areas_m2: Vec<f64> = (fields.iter())
        .map(|field| field.plots.iter().map(Plot::area_m2).sum())
        .collect();
    let entries = || fields.iter().zip(&areas_m2).enumerate();
    let rows = entries().map(|(index, (field, area_m2))| {
        [
            index.to_string(),
            field.name.clone(),
            format!("{:.2}", area_m2 / 1e4),
        ]
    });
    let list = entries().map(|(index, (field, area_m2))| {
        json!({"index": index, "name": field.name, "area_m2": area_m2, "plots": field.plots.len()})
    });
    Report {
        text: table(["Index", "Name", "Hectares"], 2, rows),
        json: json!({"fields": Value::from_iter(list)}),
        warnings,
    }
}

pub fn of_paperwork(folder: &Path) -> Report {
    let place = folder.display();
    Report {
        text: format!(
            "Written to {place}: sheet.html for the crew; report.html, record.csv and record.geojson for the client\n"
        ),
        json: json!({"out": folder.to_string_lossy()}),
        warnings: Vec::new(),
    }
}

fn uav_json(uav: &UavPlan, plan: &Plan) -> Value {
    let sorties = || uav.sorties.iter();
    json!({
        "id": uav.id, "home": uav.home, "lost": uav.lost, "sorties": uav.sorties.len(),
        "distance_m": sorties().fold(0.0, |sum, it| sum + it.length_m()),
        "flight_s": sorties().fold(0.0, |sum, it| sum + it.end_s() - it.start_s()),
        "photos": sorties().map(|it| it.photos(plan.photo_spacing_m)).sum::<usize>(),
        "litres": Vec::from_iter(sorties().map(|it| it.litres(plan.lane_spacing_m))),
        "end_s": uav.sorties.last().map(Sortie::end_s),
    })
}

pub fn of_plan(plan: &Plan, folder: &Path) -> Report {
    let mut summary = plan.summary();
    let written = format!("{}; check map.svg before take-off", folder.display());
    summary.figures.push(("Written to", written));
    let notes = plan.file_notes().into_iter().map(|note| ("Note", note));
    let mut text = table(summary.titles, 1, summary.rows.into_iter()) + "\n";
    for (label, value) in summary.figures.into_iter().chain(notes) {
        text += &format!("{label:<12}{value}\n");
    }
    let json = json!({
        "out": folder.to_string_lossy(), "revision": plan.revision,
        "field_area_m2": plan.field_area_m2, "no_fly_area_m2": plan.no_fly_area_m2,
        "unreachable_area_m2": plan.unreachable_area_m2, "coverage": plan.coverage,
        "nine_view_share": plan.nine_view_share, "dosing": plan.dosing,
        "explored_share": plan.explored_share, "start_s": plan.start_s, "makespan_s": plan.makespan_s,
        "altitude_m": plan.altitude_m, "gsd_cm": plan.gsd_cm,
        "closest_approach_m": plan.closest_approach_m, "timing_margin_s": plan.timing_margin_s,
        "takeoff_delays": plan.takeoff_delays(), "stops": plan.stops,
        "uavs": Value::from_iter(plan.uavs.iter().map(|uav| uav_json(uav, plan))),
    });
    let warnings = plan.warnings.clone();
    Report {
        text,
        json,
        warnings,
    }
}

/// The first `text_columns` are aligned left, and the rest right.
pub fn table<const N: usize>(
    titles: [&str; N],
    text_columns: usize,
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let rows: Vec<_> = [titles.map(str::to_owned)]
        .into_iter()
        .chain(rows)
        .collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells = row
            .iter()
            .zip(widths)
            .enumerate()
            .map(|(column, (cell, width))| {
                if column < text_columns {
                    format!("{cell:<width$}")
                } else {
                    format!("{cell:>width$}")
                }
            });
        cells.collect::<Vec<_>>().join("  ") + "\n"
    };
    rows.iter().map(line).collect()
}
