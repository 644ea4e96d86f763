//! A plan in a few lines for people: a row for each UAV, and the job's figures.

use super::text::metres;
use crate::geometry::Frame;
use crate::payload::litres;
use crate::plan::DAY_S;
use crate::{Dosing, LatLon, Plan, Sortie, Stop, UavPlan};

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

const MOST_LOADS: usize = 6;
const MOST_LINES: usize = 4;

type Figures = Vec<(&'static str, String)>;

impl Plan {
    /// Its figures in words, as suits its payload.
    pub fn summary(&self) -> Summary {
        let work = self
            .dosing
            .map_or("Photos", |_| self.material.pick("Litres", "Kilograms"));
        if self.settings.is_on_ground() {
            return Summary {
                titles: [
                    "Machine",
                    "Sorties",
                    "Distance",
                    "Driving time",
                    "Hectares",
                    "Back at",
                ],
                rows: self.uavs.iter().map(|uav| row(uav, self)).collect(),
                figures: figures(self),
            };
        }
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

    /// Rounded up, so that no tank runs dry.
    pub(super) fn load_in_words(&self, sortie: &Sortie) -> String {
        let load = (sortie.litres(self.lane_spacing_m) * 10.0).ceil() / 10.0;
        match sortie.starts_airborne() {
            true => "in the air".into(),
            false => format!("{load:.1} {}", self.material.unit()),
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
            None if plan.settings.is_on_ground() => {
                format!("{:.2}", total(&Sortie::work_m) * plan.lane_spacing_m / 1e4)
            }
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
    let nights = (plan.makespan_s / DAY_S).floor() - (plan.start_s / DAY_S).floor();
    let off_s = plan
        .settings
        .crew
        .day_s
        .map_or(0.0, |day_s| nights * (DAY_S - day_s));
    let hours = (plan.makespan_s - plan.start_s - off_s).max(1.0) / 3600.0;
    let right = (dosing.right_share * 1000.0).floor() / 10.0;
    let dosed = format!("{right:.1} %; {:.0} m² is in two strips", dosing.twice_m2);
    let rate = treated_ha / hours;
    let spray = format!(
        "{total_l:.1} {}, from {}{}",
        plan.material.unit(),
        metres(plan.altitude_m),
        dosing
            .spots
            .map_or(format!("; {rate:.1} ha an hour"), |_| String::new())
    );
    let mut figures = vec![
        ("Dosed right", dosed),
        (plan.material.pick("Spray", "Spread"), spray),
    ];
    figures.extend(spot_figures(plan, dosing, total_l));
    figures.extend(speed_figure(plan).filter(|_| plan.settings.hover_l().is_none()));
    for uav in plan.uavs.iter().filter(|uav| !uav.sorties.is_empty()) {
        let loads: Vec<_> = uav
            .sorties
            .iter()
            .map(|it| plan.load_in_words(it))
            .collect();
        figures.push(("Fill to", format!("{}: {}", uav.id, listed_loads(&loads))));
    }
    figures
}

fn spot_figures(plan: &Plan, dosing: &Dosing, planned_l: f64) -> Figures {
    let Some(spots) = dosing.spots else {
        return Vec::new();
    };
    let done = match spots.done {
        0 => String::new(),
        count => format!(", {count} of them before this plan"),
    };
    let mut figures = vec![(
        "Spots",
        format!("{} of {} get their dose{done}", spots.hit, spots.total),
    )];
    if spots.whole_field_l > 0.0 {
        let frame = Frame::new(plan.origin);
        let earlier_l: f64 = plan
            .explored
            .iter()
            .map(|it| {
                litres(
                    it.rate_l_ha,
                    it.width_m,
                    frame.leg(it.from, it.to).length_m(),
                )
            })
            .sum();
        let percent = 100.0 * (1.0 - (planned_l + earlier_l) / spots.whole_field_l);
        let (whole_l, unit, clean_ha) = (
            spots.whole_field_l,
            plan.material.unit(),
            dosing.unwanted_m2 / 1e4,
        );
        figures.push(("Saved", format!("{percent:.1} % of the whole field's {whole_l:.0} {unit}; {clean_ha:.2} ha of clean ground is treated too")));
    }
    figures
}

/// Equal loads in a row share an entry, and a long list is cut short.
fn listed_loads(loads: &[String]) -> String {
    let runs: Vec<_> = loads.chunk_by(PartialEq::eq).collect();
    let (shown, rest) = runs.split_at(runs.len().min(MOST_LOADS));
    let entries = shown.iter().map(|run| match run.len() {
        1 => run[0].clone(),
        count => format!("{count} × {}", run[0]),
    });
    let more = rest.iter().map(|run| run.len()).sum::<usize>();
    let more = (more > 0).then(|| format!("and {more} more"));
    Vec::from_iter(entries.chain(more)).join(", ")
}

/// The top speed on the strips, and how much of them is flown slower.
fn speed_figure(plan: &Plan) -> Option<(&'static str, String)> {
    let mut speeds_mps = Vec::new();
    for uav in &plan.uavs {
        let legs = uav
            .sorties
            .iter()
            .flat_map(|it| it.waypoints.array_windows());
        for [from, to] in legs.filter(|[from, _]| from.survey) {
            let length_m = Frame::new(from.position()).distance_m(to.position());
            let speed_mps = from.slowed_mps().unwrap_or(uav.speed_mps);
            speeds_mps.push((speed_mps, length_m));
        }
    }
    let [low_mps, top_mps] =
        [f64::min, f64::max].map(|end| speeds_mps.iter().map(|it| it.0).reduce(end));
    let (low_mps, top_mps) = low_mps.zip(top_mps)?;
    let length_under_m = |limit_mps: f64| -> f64 {
        let slower = speeds_mps.iter().filter(|it| it.0 < limit_mps);
        slower.map(|it| it.1).sum()
    };
    let slower = match 100.0 * length_under_m(top_mps - 0.05) / length_under_m(f64::INFINITY) {
        percent @ 0.5.. => {
            format!("; {percent:.0} % of their length is slower, down to {low_mps:.1} m/s")
        }
        _ => String::new(),
    };
    Some(("Speed", format!("{top_mps:.1} m/s on the strips{slower}")))
}

fn ground_figures(plan: &Plan) -> Figures {
    let total_m = |of: fn(&Sortie) -> f64| plan.sorties().map(of).sum::<f64>();
    let percent = 100.0 * total_m(Sortie::work_m) / total_m(Sortie::length_m).max(1.0);
    let width = metres(plan.lane_spacing_m);
    vec![(
        "Tool",
        format!("{width} wide, and at work on {percent:.0} % of the way"),
    )]
}

fn survey_figures(plan: &Plan) -> Figures {
    let views = (plan.nine_view_share).map(|share| {
        (
            "Views",
            format!("{} % is in 9 photos or more", (share * 100.0).floor()),
        )
    });
    let resolution = format!(
        "{:.2} cm per pixel, from {}",
        plan.gsd_cm,
        metres(plan.altitude_m)
    );
    views
        .into_iter()
        .chain([("Resolution", resolution)])
        .collect()
}

/// On level ground, the greatest height of all, where that is above the work's.
fn height_figure(plan: &Plan) -> Option<(&'static str, String)> {
    let waypoints = plan.sorties().flat_map(|sortie| &sortie.waypoints);
    let top_m = waypoints.map(|at| at.alt_m).reduce(f64::max)?;
    let (work, top, datum) = (metres(plan.altitude_m), metres(top_m), plan.height_datum());
    let heights = format!("work at {work}, other flight up to {top} above {datum}");
    (plan.field.terrain.is_none() && top != work).then_some(("Heights", heights))
}

/// What was read, by which a wrong unit or a missing file shows.
fn hazard_figures(plan: &Plan) -> Figures {
    let obstacles = &plan.field.obstacles;
    let heights_m = || obstacles.iter().filter_map(|it| it.height_m);
    let ends = [f64::min, f64::max].map(|end| heights_m().reduce(end).map(metres));
    let known = heights_m().count();
    let mut parts = Vec::from_iter(match ends {
        [Some(low), Some(high)] if low == high => Some(format!("{known} of {high}")),
        [Some(low), Some(high)] => Some(format!("{known} of {low} to {high}")),
        _ => None,
    });
    if let unknown @ 1.. = obstacles.len() - known {
        parts.push(format!("{unknown} never overflown"));
    }
    let clearance = metres(plan.settings.airspace.obstacle_clearance_m);
    if plan.settings.is_on_ground() && !parts.is_empty() {
        parts = vec![format!("{} driven round", obstacles.len())];
    }
    let kept = format!("{}; the clearance is {clearance}", parts.join(", "));
    let mut figures = Vec::from_iter((!parts.is_empty()).then_some(("Obstacles", kept)));
    if let count @ 1.. = plan.field.sensitive.len() {
        let plural = if count == 1 { "" } else { "s" };
        let effect = match (plan.is_spraying(), plan.settings.wind.speed_mps > 0.0) {
            (false, _) => "which a survey ignores",
            (true, true) => "with a dry buffer upwind",
            (true, false) => "with a dry buffer all round, since no wind is set",
        };
        figures.push(("Sensitive", format!("{count} place{plural}, {effect}")));
    }
    figures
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
    let homes = plan
        .uavs
        .iter()
        .filter(|_| plan.stops.is_empty())
        .filter_map(|uav| {
            let (LatLon { lat, lon, .. }, elevation_m) = (uav.home, uav.home_elevation_m?);
            Some((
                "Home",
                format!("{} at {lat:.6},{lon:.6} and {elevation_m:.0} m", uav.id),
            ))
        });
    let mut figures = Vec::from_iter(homes);
    figures.extend(plan.field.terrain.as_ref().map(|_| ("Terrain", top)));
    figures
}

/// The files of heights and rates, and what was read from them, by which a wrong unit shows.
fn source_figures(plan: &Plan) -> Figures {
    let settings = &plan.settings;
    let range = |numbers: Vec<f64>| {
        let ends = [f64::min, f64::max].map(|end| numbers.iter().copied().reduce(end));
        ends[0].zip(ends[1])
    };
    // A plan of format 2 does not record how its files were read.
    let reading = |words: &str| match words {
        "" => String::new(),
        words => format!(", {words}"),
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
        let unit = reading(&plan.field.readings.model);
        Some((
            "Model",
            format!(
                "{}ground at {low_m:.0} to {high_m:.0} m{unit}",
                named(&settings.dem_file)
            ),
        ))
    });
    let rates = plan.field.prescription.as_ref().and_then(|map| {
        let rates = map.rows.iter().flatten().map(|change| f64::from(change.1));
        let (low, high) = range(rates.filter(|&rate| rate > 0.0).collect())?;
        let unit = reading(&plan.field.readings.rates);
        Some((
            "Rates",
            format!(
                "{}{low:.1} to {high:.1} {}/ha{unit}",
                named(&settings.prescription_file),
                plan.material.unit()
            ),
        ))
    });
    model.into_iter().chain(rates).collect()
}

/// Where the crew stops, and for how long.
fn stop_figures(plan: &Plan) -> Figures {
    let line = |(index, stop): (usize, &Stop)| {
        let LatLon { lat, lon, .. } = stop.place;
        let sorties = plan.sorties().filter(|it| it.site == Some(index)).count();
        let [from, to] = [stop.ready_s, stop.leave_s].map(|it| plan.settings.record.wall_time(it));
        let plural = if sorties == 1 { "" } else { "s" };
        format!(
            "{} at {lat:.6},{lon:.6}: {sorties} sortie{plural}, from {from} to {to}",
            index + 1
        )
    };
    let mut figures = first_few("Stop", plan.stops.iter().enumerate().map(line).collect());
    if plan.stops.len() > 1 {
        let km = plan.stops[1..].iter().map(|it| it.drive_m).sum::<f64>() / 1000.0;
        let way = match plan.stops[1..]
            .iter()
            .filter(|it| !it.follows_tracks)
            .count()
        {
            0 => "along the tracks".into(),
            count => format!(
                "with {count} of the drives taken as straight lines, since no track connects their stops"
            ),
        };
        figures.push(("Drive", format!("{km:.1} km, {way}")));
    }
    if let Some([battery_min, charger_min]) = plan.savings_s().map(|it| it.map(|it| it / 60.0)) {
        figures.push(("Batteries", match battery_min.max(charger_min) {
            ..0.5 => "neither one more nor another charger would save time".into(),
            _ => format!("one more would save about {battery_min:.0} min, and one more charger {charger_min:.0} min"),
        }));
    }
    figures
}

/// A line for each, as far as they fit on a screen.
fn first_few(label: &'static str, mut lines: Vec<String>) -> Figures {
    if let more @ 2.. = lines.len().saturating_sub(MOST_LINES) {
        lines.truncate(MOST_LINES);
        lines.push(format!(
            "and {more} more, which `field-coverage report` lists"
        ));
    }
    lines.into_iter().map(|line| (label, line)).collect()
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
    let left_out = match plan.settings.is_on_ground() {
        true => "is not worked",
        false => plan.dosing.map_or("cannot be surveyed", |_| "stays dry"),
    };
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
        None if plan.settings.is_on_ground() => ground_figures(plan),
        None => survey_figures(plan),
    });
    figures.extend(height_figure(plan));
    figures.extend(hazard_figures(plan));
    figures.extend(terrain_figures(plan));
    figures.extend(source_figures(plan));
    figures.extend(stop_figures(plan));
    let [first_day, last_day] = [plan.start_s, plan.makespan_s].map(|it| (it / DAY_S).floor());
    figures.push((
        "Duration",
        match plan.settings.crew.day_s.filter(|_| last_day > first_day) {
            Some(_) => format!(
                "{} days, with {:.1} min on the last",
                last_day - first_day + 1.0,
                plan.makespan_s % DAY_S / 60.0
            ),
            None => format!("{minutes:.1} min"),
        },
    ));
    if plan.revision > 1 {
        let percent = plan.explored_share * 100.0;
        figures.push((
            plan.dosing.map_or("Explored", |_| "Sprayed"),
            format!("{percent:.1} % before {:.0} s", plan.start_s),
        ));
    }
    figures.extend((plan.closest_approach_m).map(|gap_m| {
        (
            "Closest",
            format!("{gap_m:.1} m between {}s", plan.vehicle_noun()),
        )
    }));
    if plan.is_flown_together() {
        let margin = format!(
            "any {} may be {:.0} s off its time",
            plan.vehicle_noun(),
            plan.timing_margin_s
        );
        figures.push(("Timing", margin));
    }
    let delays = plan.takeoff_delays().into_iter();
    figures.extend(first_few("Delay", delays.collect()));
    figures
}

#[cfg(test)]
mod tests {
    use super::listed_loads;

    #[test]
    fn a_long_list_of_loads_is_cut_short() {
        let loads = |litres: &[u32]| Vec::from_iter(litres.iter().map(|it| format!("{it} L")));
        assert_eq!(listed_loads(&loads(&[40, 40, 40, 7])), "3 × 40 L, 7 L");
        let long = listed_loads(&loads(&Vec::from_iter(1..=20)));
        assert!(long.contains("6 L, and 14 more"), "{long}");
    }
}
