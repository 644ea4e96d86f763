//! A plan in a few lines for people: a row for each UAV, and the job's figures.

use crate::geometry::Frame;
use crate::{Dosing, LatLon, Plan, Sortie, UavPlan};

/// What the command line prints of a plan. The wording may change between releases.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The titles of the columns of `rows`.
    pub titles: [&'static str; 6],
    /// One for each UAV.
    pub rows: Vec<[String; 6]>,
    /// Labels and their values. A label may come more than once.
    pub figures: Vec<(&'static str, String)>,
}

type Figures = Vec<(&'static str, String)>;

impl Plan {
    /// Its figures in words, as suits its payload.
    pub fn summary(&self) -> Summary {
        let work = self.dosing.map_or("Photos", |_| "Litres");
        Summary {
            titles: [
                "UAV",
                "Sorties",
                "Distance",
                "Flight time",
                work,
                "Lands at",
            ],
            rows: self.uavs.iter().map(|uav| row(uav, self)).collect(),
            figures: figures(self),
        }
    }
}

fn row(uav: &UavPlan, plan: &Plan) -> [String; 6] {
    let total = |of: &dyn Fn(&Sortie) -> f64| uav.sorties.iter().fold(0.0, |sum, it| sum + of(it));
    let grounded = if uav.lost { "lost" } else { "no work" };
    [
        uav.id.clone(),
        uav.sorties.len().to_string(),
        format!("{:.2} km", total(&Sortie::length_m) / 1000.0),
        format!("{:.1} min", total(&|it| it.end_s() - it.start_s()) / 60.0),
        match plan.dosing {
            Some(_) => format!("{:.1}", total(&|it| it.litres(plan.lane_spacing_m))),
            None => total(&|it| it.photos(plan.photo_spacing_m) as f64).to_string(),
        },
        uav.sorties
            .last()
            .map_or(grounded.into(), |last| format!("{:.0} s", last.end_s())),
    ]
}

fn spraying_figures(plan: &Plan, dosing: &Dosing) -> Figures {
    let total_l = plan
        .sorties()
        .fold(0.0, |sum, it| sum + it.litres(plan.lane_spacing_m));
    let treated_ha =
        plan.sorties().fold(0.0, |sum, it| sum + it.work_m()) * plan.lane_spacing_m / 1e4;
    let hours = (plan.makespan_s - plan.start_s).max(1.0) / 3600.0;
    let right = (dosing.right_share * 1000.0).floor() / 10.0;
    let dosed = format!("{right:.1} %; {:.0} m² is in two strips", dosing.twice_m2);
    let rate = treated_ha / hours;
    let spray = format!(
        "{total_l:.1} L, from {:.0} m; {rate:.1} ha an hour",
        plan.altitude_m
    );
    let mut figures = vec![("Dosed right", dosed), ("Spray", spray)];
    for uav in plan.uavs.iter().filter(|uav| !uav.sorties.is_empty()) {
        // Rounded up, so that no tank runs dry.
        let load = |sortie: &Sortie| match sortie.starts_airborne() {
            true => "in the air".into(),
            false => format!(
                "{:.1} L",
                (sortie.litres(plan.lane_spacing_m) * 10.0).ceil() / 10.0
            ),
        };
        let loads: Vec<_> = uav.sorties.iter().map(load).collect();
        figures.push(("Fill to", format!("{}: {}", uav.id, loads.join(", "))));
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
    let heights_m = plan
        .sorties()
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

/// The files of heights and rates, and what was read from them, by which a wrong unit shows.
fn source_figures(plan: &Plan) -> Figures {
    let settings = &plan.settings;
    let range = |numbers: Vec<f64>| {
        let ends = [f64::min, f64::max].map(|end| numbers.iter().copied().reduce(end));
        ends[0].zip(ends[1])
    };
    let unit = |given: &str, usual: &str, key: &str| match given.trim() {
        "" => format!("read as {usual} unless the file names a unit ({key})"),
        given => format!("read as {given}"),
    };
    let named = |file: &str| match file.trim() {
        "" => String::new(),
        file => format!("{}: ", file.replace('\n', ", ")),
    };
    let model = plan.field.terrain.as_ref().and_then(|terrain| {
        let frame = Frame::new(terrain.origin);
        let waypoints = plan.sorties().flat_map(|sortie| &sortie.waypoints);
        let places = waypoints.map(|at| terrain.placement.place(frame.to_local(at.position())));
        let (low_m, high_m) = range(places.filter_map(|at| terrain.highest.at_m(at)).collect())?;
        let unit = unit(&settings.dem_unit, "metres", "dem_unit");
        Some((
            "Model",
            format!(
                "{}ground at {low_m:.0} to {high_m:.0} m, {unit}",
                named(&settings.dem_file)
            ),
        ))
    });
    let rates = plan.field.prescription.as_ref().and_then(|map| {
        let rates = map.rows.iter().flatten().map(|change| f64::from(change.1));
        let (low, high) = range(rates.filter(|&rate| rate > 0.0).collect())?;
        let unit = unit(&settings.prescription_unit, "L/ha", "prescription_unit");
        let column = match settings.prescription_column.trim() {
            "" => String::new(),
            name => format!(" from \"{name}\""),
        };
        Some((
            "Rates",
            format!(
                "{}{low:.1} to {high:.1} L/ha{column}, {unit}",
                named(&settings.prescription_file)
            ),
        ))
    });
    model.into_iter().chain(rates).collect()
}

fn figures(plan: &Plan) -> Figures {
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
    let no_fly = if_any(plan.no_fly_area_m2, "of it in no-fly zones");
    let left_out = plan.dosing.map_or("cannot be surveyed", |_| "stays dry");
    let coverage = format!(
        "{percent:.1} %{}",
        if_any(plan.unreachable_area_m2, left_out)
    );
    let mut figures = vec![
        ("Field", hectares(plan.field_area_m2) + &no_fly),
        ("Coverage", coverage),
    ];
    figures.extend(match &plan.dosing {
        Some(dosing) => spraying_figures(plan, dosing),
        None => survey_figures(plan),
    });
    figures.extend(terrain_figures(plan));
    figures.extend(source_figures(plan));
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
    figures
}
