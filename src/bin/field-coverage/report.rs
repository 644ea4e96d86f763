//! What a command prints: a short table for people, or JSON for programs.

use std::path::Path;

use field_coverage::{Dosing, Field, LatLon, Plan, Plot, Sortie, UavPlan};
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

/// One UAV's sorties, summed.
struct Totals<'a> {
    uav: &'a UavPlan,
    distance_m: f64,
    flight_s: f64,
    photos: usize,
    litres: Vec<f64>,
    end_s: Option<f64>,
}

impl<'a> Totals<'a> {
    fn of(uav: &'a UavPlan, plan: &Plan) -> Self {
        let sorties = || uav.sorties.iter();
        Self {
            uav,
            distance_m: sorties().fold(0.0, |sum, sortie| sum + sortie.length_m()),
            flight_s: sorties().fold(0.0, |sum, sortie| sum + sortie.end_s() - sortie.start_s()),
            photos: sorties()
                .map(|sortie| sortie.photos(plan.photo_spacing_m))
                .sum(),
            litres: sorties()
                .map(|sortie| sortie.litres(plan.lane_spacing_m))
                .collect(),
            end_s: uav.sorties.last().map(Sortie::end_s),
        }
    }

    fn total_l(&self) -> f64 {
        self.litres.iter().fold(0.0, |sum, own| sum + own)
    }

    fn row(&self) -> [String; 6] {
        let grounded = if self.uav.lost { "lost" } else { "no work" };
        [
            self.uav.id.clone(),
            self.uav.sorties.len().to_string(),
            format!("{:.2} km", self.distance_m / 1000.0),
            format!("{:.1} min", self.flight_s / 60.0),
            match self.uav.pump {
                Some(_) => format!("{:.1}", self.total_l()),
                None => self.photos.to_string(),
            },
            self.end_s
                .map_or(grounded.into(), |end_s| format!("{end_s:.0} s")),
        ]
    }

    fn json(&self) -> Value {
        json!({
            "id": self.uav.id, "home": self.uav.home, "lost": self.uav.lost,
            "sorties": self.uav.sorties.len(), "distance_m": self.distance_m,
            "flight_s": self.flight_s, "photos": self.photos, "end_s": self.end_s,
            "litres": self.litres,
        })
    }
}

pub fn of_plan(plan: &Plan, folder: &Path) -> Report {
    let fleet: Vec<_> = plan.uavs.iter().map(|uav| Totals::of(uav, plan)).collect();
    let titles = [
        "UAV",
        "Sorties",
        "Distance",
        "Flight time",
        if plan.dosing.is_some() {
            "Litres"
        } else {
            "Photos"
        },
        "Lands at",
    ];
    let mut text = table(titles, 1, fleet.iter().map(Totals::row)) + "\n";
    for (label, value) in figures(plan, &fleet, folder) {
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
        "takeoff_delays": plan.takeoff_delays(),
        "uavs": Value::from_iter(fleet.iter().map(Totals::json)),
    });
    let warnings = plan.warnings.clone();
    Report {
        text,
        json,
        warnings,
    }
}

type Figures = Vec<(&'static str, String)>;

fn spraying_figures(plan: &Plan, dosing: &Dosing, fleet: &[Totals]) -> Figures {
    let total_l = fleet.iter().fold(0.0, |sum, uav| sum + uav.total_l());
    let sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
    let treated_ha =
        sorties.fold(0.0, |sum, sortie| sum + sortie.work_m()) * plan.lane_spacing_m / 1e4;
    let hours = (plan.makespan_s - plan.start_s).max(1.0) / 3600.0;
    let mut figures = vec![
        (
            "Dosed right",
            format!(
                "{:.1} %; {:.0} m² is in two strips",
                (dosing.right_share * 1000.0).floor() / 10.0,
                dosing.twice_m2
            ),
        ),
        (
            "Spray",
            format!(
                "{total_l:.1} L, from {:.0} m; {:.1} ha an hour",
                plan.altitude_m,
                treated_ha / hours
            ),
        ),
    ];
    for uav in fleet {
        // Rounded up, so that no tank runs dry.
        let load = |(litres, sortie): (&f64, &Sortie)| match sortie.starts_airborne() {
            true => "in the air".into(),
            false => format!("{:.1} L", (litres * 10.0).ceil() / 10.0),
        };
        let loads: Vec<_> = uav.litres.iter().zip(&uav.uav.sorties).map(load).collect();
        figures.extend(
            (!loads.is_empty())
                .then(|| ("Fill to", format!("{}: {}", uav.uav.id, loads.join(", ")))),
        );
    }
    figures
}

fn survey_figures(plan: &Plan) -> Figures {
    let views = (plan.nine_view_share).map(|share| {
        (
            "Views",
            format!("{} % is in 9 photos or more", (share * 100.0).floor()),
        )
    });
    let resolution = format!(
        "{:.2} cm per pixel, from {:.0} m",
        plan.gsd_cm, plan.altitude_m
    );
    views
        .into_iter()
        .chain([("Resolution", resolution)])
        .collect()
}

/// A mission's heights are true only from the home that it was planned for.
fn terrain_figures(plan: &Plan) -> Figures {
    let sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
    let heights_m = sorties
        .flat_map(|sortie| &sortie.waypoints)
        .map(|at| at.alt_m);
    let top = format!(
        "followed, up to {:.0} m above home",
        heights_m.fold(0.0, f64::max)
    );
    let homes = plan.uavs.iter().filter_map(|uav| {
        let (LatLon { lat, lon, .. }, elevation_m) = (uav.home, uav.home_elevation_m?);
        Some((
            "Home",
            format!("{} at {lat:.6},{lon:.6} and {elevation_m:.0} m", uav.id),
        ))
    });
    let mut figures = Vec::from_iter(homes);
    figures.extend((!figures.is_empty()).then_some(("Terrain", top)));
    figures
}

fn figures(plan: &Plan, fleet: &[Totals], folder: &Path) -> Figures {
    let hectares = |area_m2: f64| format!("{:.2} ha", area_m2 / 1e4);
    let if_any = |area_m2: f64, what: &str| {
        if area_m2 < 0.5 {
            String::new()
        } else {
            format!("; {} {what}", hectares(area_m2))
        }
    };
    // Rounded down: 100 % must mean all.
    let percent = (plan.coverage * 1000.0 + 1e-3).floor() / 10.0;
    let minutes = (plan.makespan_s - plan.start_s) / 60.0;
    let mut figures = vec![
        (
            "Field",
            hectares(plan.field_area_m2) + &if_any(plan.no_fly_area_m2, "of it in no-fly zones"),
        ),
        (
            "Coverage",
            format!(
                "{percent:.1} %{}",
                if_any(
                    plan.unreachable_area_m2,
                    plan.dosing.map_or("cannot be surveyed", |_| "stays dry")
                )
            ),
        ),
    ];
    figures.extend(match &plan.dosing {
        Some(dosing) => spraying_figures(plan, dosing, fleet),
        None => survey_figures(plan),
    });
    figures.extend(terrain_figures(plan));
    figures.push(("Duration", format!("{minutes:.1} min")));
    if plan.revision > 1 {
        let percent = plan.explored_share * 100.0;
        figures.push((
            plan.dosing.map_or("Explored", |_| "Sprayed"),
            format!("{percent:.1} % before {:.0} s", plan.start_s),
        ));
    }
    figures.extend(
        (plan.closest_approach_m).map(|gap_m| ("Closest", format!("{gap_m:.1} m between UAVs"))),
    );
    if plan.is_flown_together() {
        let margin = format!("any UAV may be {:.0} s off its time", plan.timing_margin_s);
        figures.push(("Timing", margin));
    }
    figures.extend(
        plan.takeoff_delays()
            .into_iter()
            .map(|line| ("Delay", line)),
    );
    figures.push((
        "Written to",
        format!("{}; check map.svg before take-off", folder.display()),
    ));
    figures.extend(plan.file_notes().into_iter().map(|note| ("Note", note)));
    figures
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
