//! Boundaries that were walked: GPX, KML tracks, and laps that overrun.

use field_coverage::LatLon;

use crate::sketch::*;
use crate::support::*;

/// A fix every 8 m between these distances along the meadow's edge, which is 1000 m long.
fn walk(from_m: u32, to_m: u32, noise_m: f64, seed: u64) -> Ring {
    let mut random = fastrand::Rng::with_seed(seed);
    let fix = |along_m: u32| {
        let (x, y) = match f64::from(along_m % 1000) {
            along @ ..300.0 => (along, 0.0),
            along @ ..500.0 => (300.0, along - 300.0),
            along @ ..800.0 => (800.0 - along, 200.0),
            along => (0.0, 1000.0 - along),
        };
        let mut noise = || noise_m * (2.0 * random.f64() - 1.0);
        at(x + noise(), y + noise())
    };
    (from_m..=to_m).step_by(8).map(fix).collect()
}

fn gpx_points(element: &str, ring: &[LatLon]) -> String {
    each(ring, "\n", |lat, lon| {
        format!(r#"<{element} lat="{lat}" lon="{lon}"/>"#)
    })
}

fn gpx_track(segments: &[&[LatLon]]) -> String {
    let segment = |part: &&[LatLon]| format!("<trkseg>{}</trkseg>", gpx_points("trkpt", part));
    let segments: String = segments.iter().map(segment).collect();
    format!("<gpx><trk><name>Meadow</name>{segments}</trk></gpx>")
}

#[test]
fn tracks_and_routes_are_boundaries() {
    let ring = closed(meadow());
    let fixes = |part: &[LatLon]| {
        let fixes = each(part, "", |lat, lon| {
            format!("<gx:coord>{lon} {lat} 410</gx:coord>")
        });
        format!("<gx:Track><when>2026-05-01</when>{fixes}<gx:coord/></gx:Track>")
    };
    let paused = format!(
        "<gx:MultiTrack>{}{}</gx:MultiTrack>",
        fixes(&ring[..3]),
        fixes(&ring[3..])
    );
    for text in [
        gpx_track(&[&ring]),
        gpx_track(&[&ring[..3], &ring[3..]]),
        format!(
            "<gpx><rte><name>Meadow</name>{}</rte></gpx>",
            gpx_points("rtept", &ring)
        ),
        kml(&[placemark("Meadow", &fixes(&ring))]),
        kml(&[placemark("Meadow", &paused)]),
    ] {
        assert_eq!(assert_is_the_meadow(&text).name, "Meadow");
        assert_is_the_meadow(zip_of(&[("walk.xml", text.as_bytes())]));
    }
    read_ha(gpx_track(&[&ring, &closed(yard())]), 7.0);
}

#[test]
fn waypoints_are_corners_only_where_there_is_no_track() {
    let waypoints = gpx_points("wpt", &meadow());
    assert_says(
        read_ha(format!("<gpx>{waypoints}</gpx>"), 6.0).1,
        &["4 waypoints"],
    );
    let both = gpx_track(&[&closed(yard())]).replace("<trk>", &(waypoints + "<trk>"));
    assert_says(read_ha(both, 1.0).1, &["point", "3 more"]);
}

#[test]
fn a_walk_that_passes_its_start_is_closed_there() {
    for seed in 0..40 {
        let from_m = 37 * seed as u32;
        let overrun_m = [24, 90, 400, 1100][seed as usize % 4];
        let fixes = walk(from_m, from_m + 1000 + overrun_m, 1.5, seed);
        let (field, warnings) = read_as("f", gpx_track(&[&fixes]), &[]).unwrap();
        assert_near(area_ha(&field.plots[0].boundary), 6.0, 0.01);
        assert_says(&warnings[0], &["passes its own start"]);
        if seed < 8 {
            field_coverage::plan(&field, &settings(&[("planner", "trapezoid")])).unwrap();
        }
    }
}

#[test]
fn the_same_walk_saved_as_a_polygon_is_closed_too() {
    let (field, warnings) =
        read_as("f", json_polygon(&[closed(walk(100, 1400, 1.5, 1))]), &[]).unwrap();
    assert_near(area_ha(&field.plots[0].boundary), 6.0, 0.01);
    assert_says(&warnings[0], &["passes its own start"]);
}

#[test]
fn the_ways_to_the_field_and_from_it_are_cut_off() {
    let corners = meadow();
    let path = [
        at(-40.0, 0.0),
        corners[1],
        corners[2],
        corners[3],
        at(0.0, -30.0),
    ];
    assert_says(
        read_ha(gpx_track(&[&path]), 6.0).1,
        &["passes its own start"],
    );
}

#[test]
fn a_sharp_corner_at_the_start_and_a_figure_of_eight_are_left_alone() {
    let tip = [
        (0.0, 0.0),
        (20.0, 0.0),
        (400.0, 0.0),
        (400.0, 50.0),
        (20.0, 2.5),
    ];
    let tip = closed(tip.map(|(x, y)| at(x, y)).into());
    assert_eq!(read_ha(gpx_track(&[&tip]), 1.0).1, "");
    let mut eight = meadow();
    eight.swap(2, 3);
    let field = read(gpx_track(&[&closed(eight)]));
    assert_says(
        field_coverage::plan(&field, &settings(&[])).unwrap_err(),
        &["crosses itself"],
    );
}
