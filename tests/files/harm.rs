//! From a file to the flight: what a file says is in the way, a sprayer keeps clear of.

use field_coverage::{Field, Files, LatLon, Plan};

use crate::obstacles::json_line;
use crate::overlaps::{iso_line, partfield};
use crate::sketch::*;
use crate::support::*;

/// Everything here lies east and west along this line, from beyond the meadow's west edge to its middle.
const NORTH_M: f64 = 100.0;
const ENDS_M: [f64; 2] = [-30.0, 150.0];

fn line() -> Ring {
    let [west_m, east_m] = ENDS_M;
    vec![
        at(west_m, NORTH_M),
        at(30.0, NORTH_M + 0.1),
        at(90.0, NORTH_M - 0.1),
        at(east_m, NORTH_M),
    ]
}

fn strip() -> Ring {
    rectangle(ENDS_M[0], NORTH_M - 2.0, ENDS_M[1] - ENDS_M[0], 4.0)
}

fn with_meadow(attributes: &str, geometry: &str) -> String {
    collection(&[
        feature("", &json_polygon(&[meadow()])),
        feature(attributes, geometry),
    ])
}

fn sprayed(field: String, keys: Keys) -> Plan {
    let sprayer = [
        ("effort", "0.1"),
        ("spray.swath_m", "12"),
        ("spray.rate_l_ha", "10"),
        ("spray.tank_l", "80"),
        ("spray.max_flow_l_min", "12"),
    ];
    let settings = settings(&[&sprayer[..], keys].concat());
    let files = Files::from_iter([
        ("f", field.into_bytes()),
        ("line", json_line(&line()).into()),
    ]);
    let plan = field_coverage::plan(
        &Field::read_from(&files, "f", &settings).unwrap().0,
        &settings,
    )
    .unwrap();
    assert!(plan.coverage > 0.9, "{}", plan.coverage);
    plan
}

/// The least height of all flight within this distance of the line; infinite if there is none.
fn lowest_m(plan: &Plan, within_m: f64) -> f64 {
    const SAMPLES: u32 = 1000;
    let [west, east] = ENDS_M.map(|east_m| at(east_m, NORTH_M));
    let sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
    let mut lowest_m = f64::INFINITY;
    for [from, to] in sorties.flat_map(|it| it.waypoints.array_windows()) {
        for share in (0..=SAMPLES).map(|it| f64::from(it) / f64::from(SAMPLES)) {
            let between = |a: f64, b: f64| a + (b - a) * share;
            let here = LatLon::new(between(from.lat, to.lat), between(from.lon, to.lon));
            if distance_m(
                here,
                LatLon::new(west.lat, here.lon.clamp(west.lon, east.lon)),
            ) < within_m
            {
                lowest_m = lowest_m.min(between(from.alt_m, to.alt_m));
            }
        }
    }
    lowest_m
}

#[test]
fn what_has_no_height_is_never_approached() {
    let windbreak = format!(r#"<PLN A="12">{}</PLN>"#, iso_line(1, &strip()));
    for (field, keys) in [
        (
            with_meadow(r#""name":"Power line""#, &json_line(&line())),
            &[][..],
        ),
        (json_polygon(&[meadow()]), &[("no_fly_file", "line")]),
        (partfield(&iso_line(9, &line())), &[]),
        (partfield(&windbreak), &[]),
    ] {
        assert_eq!(lowest_m(&sprayed(field, keys), 9.8), f64::INFINITY);
    }
}

#[test]
fn what_may_be_overflown_is_crossed_only_high_above() {
    let polygon = |kind| {
        partfield(&format!(
            r#"<PLN A="{kind}">{}</PLN>"#,
            iso_line(1, &strip())
        ))
    };
    let overflying = [("airspace.holes", "overfly"), ("spray.transit_m", "30")];
    for (field, keys, within_m, least_m) in [
        (
            with_meadow(r#""height":12"#, &json_line(&line())),
            &[][..],
            9.8,
            22.0,
        ),
        (
            with_meadow(r#""name":"Obstacle""#, &json_polygon(&[strip()])),
            &overflying,
            1.9,
            30.0,
        ),
        (polygon(5), &[], 11.8, 14.5),
        (polygon(11), &[], 1.9, 10.0),
    ] {
        let lowest_m = lowest_m(&sprayed(field, keys), within_m);
        assert!(lowest_m > least_m - 0.01, "{lowest_m} m, under {least_m} m");
    }
}
