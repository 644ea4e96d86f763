//! The column beside the map: the plan's figures, each UAV's times, the key and the warnings.

use std::fmt::{self, Formatter};

use super::ground::{self, Shading};
use super::{css_colour, escape_xml, hazards, is_crowded, relief, routes, spots};
use crate::formats::text::{metres, one_line};
use crate::payload::ENOUGH_VIEWS;
use crate::{Plan, Sortie, UavPlan};

pub const WIDTH: f64 = 340.0;
const ROW_HEIGHT: f64 = 19.0;
const LETTERS_PER_ROW: usize = 44;

const MOST_WARNINGS: usize = 6;
const MOST_DELAYS: usize = 8;

/// Rows of SVG, each drawn around its own baseline.
#[derive(Default)]
pub struct Legend {
    rows: Vec<String>,
}

pub fn title(plan: &Plan) -> String {
    Some(one_line(&plan.field.name, 28))
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| {
            if plan.is_spraying() {
                plan.material.pick("Spraying", "Spreading")
            } else if plan.settings.is_on_ground() {
                "Field work"
            } else {
                "Survey"
            }
            .into()
        })
}

impl Legend {
    pub fn of(plan: &Plan, shading: &Shading, shows_routes: bool) -> Self {
        let mut legend = Self::default();
        legend.add_figures(plan, shows_routes);
        legend.add_fleet(plan);
        legend.add_delays(plan);
        legend.add_key(plan, shading, shows_routes);
        legend.add_warnings(&plan.warnings);
        legend
    }

    pub fn height(&self) -> f64 {
        (self.rows.len() + 2) as f64 * ROW_HEIGHT
    }

    pub fn draw(&self, out: &mut Formatter, left: f64, height: f64) -> fmt::Result {
        writeln!(
            out,
            r##"<g id="legend" transform="translate({left} 0)"><rect width="{WIDTH}" height="{height}" fill="#f6f6f4"/>"##
        )?;
        for (row, number) in self.rows.iter().zip(0..) {
            let y = 32.0 + f64::from(number) * ROW_HEIGHT;
            writeln!(out, r#"<g transform="translate(18 {y})">{row}</g>"#)?;
        }
        writeln!(out, "</g>")
    }

    fn add_figures(&mut self, plan: &Plan, shows_routes: bool) {
        self.add_text(r#"y="-3" font-size="18" font-weight="bold""#, &title(plan));
        let hectares = plan.field_area_m2 / 1e4;
        // Rounded down: 100 % must mean all.
        let percent = (plan.coverage * 1000.0 + 1e-3).floor() / 10.0;
        self.add_text("", &format!("{hectares:.2} ha, {percent:.1} % covered"));
        work_figures(plan)
            .iter()
            .for_each(|line| self.add_text("", line));
        let sorties = || plan.uavs.iter().flat_map(|uav| &uav.sorties);
        if plan.revision > 1 {
            let (start, percent) = (clock(plan.start_s), plan.explored_share * 100.0);
            let (revision, done) = (plan.revision, plan.dosing.map_or("explored", |_| "sprayed"));
            self.add_text(
                "",
                &format!("Revision {revision} at {start}, {percent:.0} % {done}"),
            );
        }
        let verb = if shows_routes && !plan.settings.is_on_ground() {
            "last landing"
        } else {
            "planned to end"
        };
        let (count, end) = (sorties().count(), clock(plan.makespan_s));
        let plural = if count == 1 { "" } else { "s" };
        self.add_text("", &format!("{count} sortie{plural}, {verb} at {end}"));
        if plan.is_flown_together() {
            self.add_text(
                "",
                &format!(
                    "Any {} may be {:.0} s off its time",
                    plan.vehicle_noun(),
                    plan.timing_margin_s
                ),
            );
        }
        self.rows.push(String::new());
    }

    fn add_fleet(&mut self, plan: &Plan) {
        for (index, uav) in plan.uavs.iter().enumerate() {
            let colour = css_colour(index);
            let swatch = format!(r#"<path d="M0 -4H24" stroke="{colour}" stroke-width="5"/>"#);
            self.rows
                .push(swatch + &times_row(&uav.id, &summary(uav), r#"font-weight="bold""#));
            if uav.sorties.len() > 1 && !is_crowded(plan) {
                for (sortie, number) in uav.sorties.iter().zip(1..) {
                    let span = span(std::slice::from_ref(sortie));
                    self.rows
                        .push(times_row(&format!("sortie {number}"), &span, ""));
                }
            }
        }
        self.rows.push(String::new());
    }

    fn add_delays(&mut self, plan: &Plan) {
        let delays = plan.takeoff_delays();
        for row in delays.iter().take(MOST_DELAYS).flat_map(|it| wrapped(it)) {
            self.add_text(r##"fill="#8a4b00""##, &row);
        }
        if let more @ 1.. = delays.len().saturating_sub(MOST_DELAYS) {
            self.add_text(
                "",
                &format!("{more} more take-offs wait: keep the times above"),
            );
        }
        self.rows.extend((!delays.is_empty()).then(String::new));
    }

    fn add_key(&mut self, plan: &Plan, shading: &Shading, shows_routes: bool) {
        let field = &plan.field;
        let line = |style: &str| format!(r##"<path d="M0 -4H24" stroke="#444" {style}/>"##);
        let area = |style: &str| format!(r#"<rect y="-11" width="24" height="13" {style}/>"#);
        let marker = |shape: &str| {
            format!(r##"<path d="{shape}" fill="#444" transform="translate(12 -4)scale(0.9)"/>"##)
        };
        let mut sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
        let has_airborne = shows_routes && sorties.any(Sortie::starts_airborne);
        let has_holes = field.plots.iter().any(|plot| !plot.holes.is_empty());
        let is_ground = plan.settings.is_on_ground();
        let [work, transit, done] = match plan.is_spraying() {
            _ if is_ground => ["Tool at work", "Tool raised", "worked"],
            true => ["Strip, pump on", "Transit, pump off", "sprayed"],
            false => ["Survey leg, camera on", "Transit, camera off", "surveyed"],
        };
        let (hole, has_thin) = (format!("Hole, not {done}"), !shading.thin.is_empty());
        let interval_m = shading.relief.as_ref().map(|relief| relief.interval_m);
        let contours = format!("Contours, {} m apart", interval_m.unwrap_or_default());
        let unreachable = format!("Not {done}: {:.2} ha", plan.unreachable_area_m2 / 1e4);
        let thin = format!("In fewer than {ENOUGH_VIEWS} photos");
        let is_explored = |is_crossed| {
            !shading.explored.is_empty()
                && !plan.is_spraying()
                && plan.settings.cross_hatch == is_crossed
        };
        let has_obstacle =
            |has_height| (field.obstacles.iter()).any(|it| it.height_m.is_some() == has_height);
        let entries = [
            (shows_routes, line(r#"stroke-width="2.6""#), work),
            (shows_routes, line(routes::TRANSIT), transit),
            (
                shows_routes,
                marker(routes::ARROW),
                if is_ground {
                    "Direction of travel"
                } else {
                    "Direction of flight"
                },
            ),
            (
                !shows_routes,
                line(r#"stroke-width="1.6""#),
                "Track as flown",
            ),
            (true, marker(routes::HOME), "Home"),
            (
                has_airborne,
                marker(routes::AIRBORNE),
                if is_ground {
                    "Under way at the replan"
                } else {
                    "In the air at the replan"
                },
            ),
            (
                plan.uavs.iter().any(|it| it.stopped_at.is_some()),
                marker(routes::STOPPED),
                "Stopped machine",
            ),
            (true, area(ground::FIELD), "Field"),
            (is_explored(false), area(ground::EXPLORED), "Explored"),
            (
                is_explored(true),
                area(ground::ONE_PASS),
                "Explored in one pass",
            ),
            (
                is_explored(true),
                area(ground::TWO_PASSES),
                "Explored in both",
            ),
            (has_thin, area(ground::THIN), &thin),
            (
                interval_m.is_some(),
                format!(r#"<path d="M0 -4H24" {}/>"#, relief::CONTOUR),
                &contours,
            ),
            (has_holes, area(ground::HOLE), &hole),
            (
                !field.no_fly.is_empty(),
                area(ground::NO_FLY),
                "No-fly zone",
            ),
            (
                has_obstacle(true),
                area(hazards::OBSTACLE),
                "Obstacle, with its height",
            ),
            (
                has_obstacle(false),
                area(hazards::NEVER_OVERFLOWN),
                "Obstacle, never overflown",
            ),
            (!field.spots.is_empty(), area(spots::SPOT), "Spot to treat"),
            (
                plan.dosing
                    .and_then(|it| it.spots)
                    .is_some_and(|it| it.hit < it.total),
                area(spots::MISSED),
                "Spot that lacks its dose",
            ),
            (
                !field.sensitive.is_empty(),
                area(hazards::SENSITIVE),
                "Sensitive to drift",
            ),
            (
                !field.geofence.is_empty(),
                area(ground::GEOFENCE),
                "Geofence",
            ),
            (
                !plan.unreachable.is_empty(),
                area(ground::UNREACHABLE),
                &unreachable,
            ),
        ];
        let rates = (shading.rates.iter()).map(|it| (true, area(&it.style), it.meaning.as_str()));
        let shown = entries
            .into_iter()
            .chain(rates)
            .filter(|&(is_shown, ..)| is_shown);
        for (_, symbol, meaning) in shown {
            self.rows
                .push(format!(r#"{symbol}<text x="34">{meaning}</text>"#));
        }
    }

    fn add_warnings(&mut self, warnings: &[String]) {
        for warning in warnings.iter().take(MOST_WARNINGS) {
            self.rows.push(String::new());
            for row in wrapped(&format!("Warning: {}", one_line(warning, 300))) {
                self.add_text(r##"fill="#b2182b""##, &row);
            }
        }
        if let more @ 1.. = warnings.len().saturating_sub(MOST_WARNINGS) {
            self.add_text(r##"fill="#b2182b""##, &format!("{more} more in plan.json"));
        }
    }

    fn add_text(&mut self, style: &str, text: &str) {
        self.rows
            .push(format!("<text {style}>{}</text>", escape_xml(text)));
    }
}

/// What the camera or the sprayer does, and in what heights and wind.
fn work_figures(plan: &Plan) -> Vec<String> {
    let sorties = || plan.uavs.iter().flat_map(|uav| &uav.sorties);
    let (altitude_m, lanes_m, wind) = (plan.altitude_m, plan.lane_spacing_m, plan.settings.wind);
    let (altitude, datum) = (metres(altitude_m), plan.height_datum());
    if plan.settings.is_on_ground() {
        return vec![format!("Working width {lanes_m:.1} m")];
    }
    let mut lines = Vec::new();
    if let Some(dosing) = plan.dosing {
        let total_l = sorties().fold(0.0, |sum, sortie| sum + sortie.litres(lanes_m));
        let percent = (dosing.right_share * 1000.0).floor() / 10.0;
        lines.push(format!(
            "{percent:.1} % dosed right, {total_l:.1} {}",
            plan.material.pick("L to spray", "kg to spread")
        ));
        lines.push(format!("{altitude} above {datum}, swath {lanes_m:.1} m"));
    } else {
        lines.extend((plan.nine_view_share).map(|share| {
            format!(
                "{} % in {ENOUGH_VIEWS} photos or more",
                (share * 100.0).floor()
            )
        }));
        lines.extend(
            (plan.settings.camera.gimbal_pitch_deg)
                .map(|pitch_deg| format!("Gimbal at {pitch_deg:.0}°")),
        );
        lines.push(format!(
            "{altitude} above {datum}, {:.2} cm per pixel",
            plan.gsd_cm
        ));
        lines.push(format!(
            "Lanes {lanes_m:.1} m apart, photos {:.1} m",
            plan.photo_spacing_m
        ));
    }
    let heights_m = sorties()
        .flat_map(|sortie| &sortie.waypoints)
        .map(|at| at.alt_m);
    let highest_m = heights_m
        .reduce(f64::max)
        .filter(|&it| it > altitude_m + 0.5);
    let (what, datum) = if plan.field.terrain.is_some() {
        ("Flies", "home")
    } else {
        ("Transits", datum)
    };
    lines.extend(highest_m.map(|it| format!("{what} up to {it:.0} m above {datum}")));
    lines.extend(
        (wind.speed_mps > 0.0)
            .then(|| format!("Wind {} m/s from {:.0}°", wind.speed_mps, wind.from_deg)),
    );
    lines
}

fn times_row(name: &str, times: &str, name_style: &str) -> String {
    let name = escape_xml(&one_line(name, 12));
    let right = WIDTH - 36.0;
    format!(
        r#"<text x="34" {name_style}>{name}</text><text x="{right}" text-anchor="end">{times}</text>"#
    )
}

fn summary(uav: &UavPlan) -> String {
    match uav.sorties.len() {
        _ if uav.lost => "lost".into(),
        0 => "stays on the ground".into(),
        _ => span(&uav.sorties),
    }
}

fn span(sorties: &[Sortie]) -> String {
    let length_km = sorties.iter().map(Sortie::length_m).sum::<f64>() / 1000.0;
    let start = clock(sorties.first().map_or(0.0, Sortie::start_s));
    let end = clock(sorties.last().map_or(0.0, Sortie::end_s));
    format!("{length_km:.1} km, {start} to {end}")
}

/// Hours, minutes and seconds on the mission clock.
fn clock(time_s: f64) -> String {
    let whole = time_s.round() as u64;
    format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60)
}

fn wrapped(text: &str) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for word in text.split(' ') {
        let is_unit = matches!(word.trim_end_matches([',', ':']), "s" | "m" | "m²" | "%");
        match rows.last_mut() {
            Some(row) if is_unit || row.chars().chain(word.chars()).count() < LETTERS_PER_ROW => {
                row.push(' ');
                row.push_str(word);
            }
            _ => rows.push(word.into()),
        }
    }
    rows
}
