//! The client's report: the application record, and the map.

use super::page::Page;
use super::record::{Entry, Record, Status};
use crate::Plan;

pub fn write(plan: &Plan, record: &Record) -> String {
    let keys = &plan.settings.record;
    let mut page = Page::new(&format!("Report: {}", plan.field.name));
    let unit = record.unit;
    let total = |status: Status| {
        let own = || record.entries.iter().filter(move |it| it.status == status);
        match (
            own().map(|it| it.area_m2).sum::<f64>() / 1e4,
            own().map(|it| it.amount).sum::<f64>(),
        ) {
            (..=0.0, _) => String::new(),
            (area_ha, ..=0.0) => format!("{area_ha:.2} ha"),
            (area_ha, amount) => format!("{area_ha:.2} ha, {amount:.1} {unit}"),
        }
    };
    page.facts([
        ("Client", keys.client.clone()),
        ("Operator", keys.operator.clone()),
        ("Product", record.product.clone()),
        ("Fields", format!("{:.2} ha", plan.field_area_m2 / 1e4)),
        ("Done", total(Status::Done)),
        ("Unsure", total(Status::Unsure)),
        ("Still planned", total(Status::Planned)),
        ("Missed", total(Status::Missed)),
    ]);
    page.heading("Record");
    let row = |entry: &Entry| {
        let conditions = entry.conditions.as_ref();
        let wind = conditions.map(|it| match it.wind_mps {
            0.0 => "not given".into(),
            speed_mps => format!("{speed_mps} m/s from {:.0}°", it.wind_from_deg),
        });
        [
            entry.field.clone(),
            entry.status.name().into(),
            format!("{:.2} ha", entry.area_m2 / 1e4),
            entry
                .rate_per_ha()
                .map(|it| format!("{it:.1} {unit}/ha"))
                .unwrap_or_default(),
            match entry.amount > 0.0 {
                true => format!("{:.1} {unit}", entry.amount),
                false => String::new(),
            },
            conditions.map(|it| it.start.clone()).unwrap_or_default(),
            conditions.map(|it| it.end.clone()).unwrap_or_default(),
            wind.unwrap_or_default(),
        ]
    };
    let titles = [
        "Field",
        "Status",
        "Area",
        "Mean rate",
        "Amount",
        "From",
        "To",
        "Wind",
    ];
    page.table(titles, &Vec::from_iter(record.entries.iter().map(row)));
    page.paragraph(match plan.dosing {
        Some(_) => "Rates are those that were commanded, and the wind is the one that was planned for: neither was measured. \
             Times in UTC are from flight logs, and the others are as planned. Unsure ground may not have been treated, and was left alone. \
             Buffers along edges, obstacles and pads are not counted as missed.",
        None => "Areas are those of the photos' cells, which reach a little past the boundary.",
    });
    page.heading("Map");
    page.drawing(&plan.to_svg());
    page.into_html()
}
