//! The crew's sheet: each sortie in turn, with its time, its battery, its load and its mission file.

use super::fields::Fields;
use super::page::Page;
use crate::plan::DAY_S;
use crate::{LatLon, Plan, Sortie, UavPlan};

const TITLES: [&str; 8] = [
    "Done",
    "Take-off",
    "Landing",
    "Mission file",
    "Battery",
    "Fill to",
    "Waits",
    "Fields",
];

pub fn write(plan: &Plan, fields: &Fields) -> String {
    let record = &plan.settings.record;
    let mut page = Page::new(&format!("Crew sheet: {}", plan.field.name));
    let clock = match record.start.trim() {
        "" => "counted from the first take-off; record.start gives clock times",
        _ => "",
    };
    let figures = plan.summary().figures.into_iter();
    let shown = figures.filter(|it| {
        [
            "Field",
            "Spray",
            "Spread",
            "Spots",
            "Resolution",
            "Drive",
            "Batteries",
            "Duration",
            "Timing",
        ]
        .contains(&it.0)
    });
    let own = [
        ("Client", record.client.clone()),
        ("Product", record.product.clone()),
        ("Revision", plan.revision.to_string()),
        ("Times", clock.into()),
    ];
    page.facts(own.into_iter().chain(shown));
    let notes: Vec<_> = plan
        .warnings
        .iter()
        .cloned()
        .chain(plan.file_notes())
        .collect();
    if !notes.is_empty() {
        page.heading("Before take-off");
        notes
            .iter()
            .for_each(|it| page.paragraph(&format!("• {it}")));
    }

    let mut sorties = Vec::new();
    for uav in &plan.uavs {
        sorties.extend(
            uav.sorties
                .iter()
                .zip(1..)
                .map(|(sortie, number)| (sortie, uav, number)),
        );
    }
    sorties.sort_by(|a, b| a.0.start_s().total_cmp(&b.0.start_s()));
    let (takeoffs, delays) = (plan.takeoffs(), plan.delayed_takeoffs());
    let day_of = |sortie: &Sortie| {
        plan.settings
            .crew
            .day_s
            .map(|_| (sortie.start_s() / DAY_S) as usize)
    };
    let row = |&(sortie, uav, number): &(&Sortie, &UavPlan, usize)| {
        let takeoff = takeoffs.iter().find(|it| std::ptr::eq(it.sortie, sortie));
        let delay = delays
            .iter()
            .find(|it| it.uav == uav.id && it.sortie == number);
        let [start, end] =
            [sortie.start_s(), sortie.end_s()].map(|it| time_of_day(&record.wall_time(it)));
        let extension = plan.mission_endings(&uav.id)[0];
        [
            "☐".into(),
            if sortie.starts_airborne() {
                "in the air".into()
            } else {
                start
            },
            end,
            format!("{}-{number}.{extension}", uav.id),
            takeoff
                .and_then(|it| {
                    Some(format!(
                        "no. {}, at {:.0} %",
                        it.battery? + 1,
                        100.0 * it.charge
                    ))
                })
                .unwrap_or_default(),
            plan.dosing
                .map(|_| plan.load_in_words(sortie))
                .unwrap_or_default(),
            delay
                .map(|it| format!("{:.0} s", it.delay_s))
                .unwrap_or_default(),
            fields_of(sortie, fields),
        ]
    };
    for group in sorties.chunk_by(|a, b| (a.0.site, day_of(a.0)) == (b.0.site, day_of(b.0))) {
        let first = group[0].0;
        let day = day_of(first).map_or(String::new(), |it| format!("Day {}: ", it + 1));
        let stop = first
            .site
            .and_then(|site| Some((site, plan.stops.get(site)?)));
        page.heading(
            &(day + &stop.map_or("Sorties".into(), |(site, _)| format!("Stop {}", site + 1))),
        );
        if let Some((site, stop)) = stop.filter(|it| it.0 > 0) {
            let way = if stop.follows_tracks {
                "along the tracks"
            } else {
                "as the crow flies"
            };
            page.paragraph(&format!(
                "Drive {:.1} km {way} from stop {site}.",
                stop.drive_m / 1000.0
            ));
        }
        let mut pads = Vec::new();
        for (sortie, uav, _) in group {
            let LatLon { lat, lon } = uav.pad_of(sortie);
            pads.push(format!("{} at {lat:.6}, {lon:.6}", uav.id));
        }
        pads.sort();
        pads.dedup();
        page.paragraph(&format!("Pads: {}.", pads.join("; ")));
        page.table(TITLES, &Vec::from_iter(group.iter().map(row)));
    }
    page.heading("Map");
    page.drawing(&plan.to_svg());
    page.into_html()
}

/// Without the date, which the heading stands for.
fn time_of_day(wall_time: &str) -> String {
    wall_time.rsplit(' ').next().unwrap_or_default().into()
}

/// In the order in which it comes to them.
fn fields_of(sortie: &Sortie, fields: &Fields) -> String {
    let mut names = Vec::new();
    for leg in sortie.work_legs() {
        let name = fields.name_along(leg.start.position(), leg.end.position());
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names.join(", ")
}
