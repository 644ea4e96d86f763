//! No-fly zones and the geofence, marked in the field's file or given in their own.

use field_coverage::{Field, LatLon, Result};

use crate::support::*;

const MAST: &str = "POLYGON((9.5031 54.5005, 9.5036 54.5005, 9.5034 54.5009))";

fn with_file(key: &str, content: &str) -> Result<(Field, Vec<String>)> {
    let scratch = Scratch::new();
    let path = scratch.write("zones", content);
    Field::read(
        sample("farm.wkt"),
        &settings(&[(key, path.to_str().unwrap())]),
    )
}

#[test]
fn every_format_that_can_mark_zones_gives_the_same_ones() {
    let expected = farm();
    assert_eq!((expected.no_fly[0].len(), expected.geofence.len()), (3, 4));
    for name in ["farm.kml", "farm.plan", "geometries.csv"] {
        let field = read_sample(name);
        assert_eq!(
            (&field.no_fly, &field.geofence),
            (&expected.no_fly, &expected.geofence),
            "{name}"
        );
    }
    for marking in [r#""ROLE": "No-Fly Zone""#, r#""type": "nofly""#] {
        let text = sample_text("farm.geojson").replace(r#""role": "no_fly""#, marking);
        assert_eq!(read(text).no_fly, expected.no_fly, "{marking}");
    }
}

#[test]
fn a_misspelt_role_is_warned_of() {
    let (_, warnings) = read_as(
        "f",
        sample_text("farm.geojson").replace("no_fly", "no_fyl"),
        &[],
    )
    .unwrap();
    assert_says(&warnings[0], &["no_fyl"]);
}

#[test]
fn a_file_of_zones_needs_no_marks() {
    assert_eq!(
        with_file("no_fly_file", MAST).unwrap().0.no_fly,
        farm().no_fly
    );
    assert_eq!(
        with_file("geofence_file", MAST).unwrap().0.geofence,
        farm().no_fly[0]
    );
}

#[test]
fn a_ground_stations_plan_gives_its_fence_and_not_its_survey() {
    let (field, _) = with_file("geofence_file", &sample_text("farm.plan")).unwrap();
    assert_eq!(
        (field.no_fly, field.geofence),
        (farm().no_fly, farm().geofence)
    );
}

#[test]
fn a_round_zone_becomes_a_polygon_around_it() {
    let circle =
        r#""circles": [{"inclusion": false, "circle": {"center": [54.502, 9.501], "radius": 20}}]"#;
    let zone = read(sample_text("farm.plan").replace(r#""circles": []"#, circle))
        .no_fly
        .remove(1);
    for [a, b] in zone.array_windows() {
        let middle = LatLon::new((a.lat + b.lat) / 2.0, (a.lon + b.lon) / 2.0);
        assert!((distance_m(middle, LatLon::new(54.502, 9.501)) - 20.0).abs() < 0.06);
    }
}

#[test]
fn far_zones_are_left_out_but_a_file_of_only_those_is_refused() {
    let far = "POLYGON((54.5 9.5, 54.51 9.5, 54.5 9.51))";
    let (field, warnings) = with_file("no_fly_file", &format!("{MAST}\n{far}")).unwrap();
    assert_eq!(field.no_fly, farm().no_fly);
    assert_says(&warnings[0], &["left out: 1"]);
    assert_says(
        with_file("no_fly_file", far).unwrap_err(),
        &["zones: ", "right way round"],
    );
}

#[test]
fn a_huge_zone_around_the_field_is_not_far() {
    let huge = "POLYGON((8 53, 11 53, 11 56, 8 56))";
    let error = with_file("no_fly_file", &format!("{MAST}\n{huge}")).unwrap_err();
    assert_says(error, &["all of it lies in a no-fly zone"]);
}

#[test]
fn a_zone_that_cannot_be_kept_is_refused() {
    assert_says(
        with_file("geofence_file", &sample_text("farm.wkt")).unwrap_err(),
        &["more than one geofence"],
    );
    for geometry in ["LINESTRING(9.5 54.5, 9.51 54.5)", "POINT(9.5 54.5)"] {
        let error = with_file("geofence_file", geometry).unwrap_err();
        assert_says(error, &["zones: ", "geofence with no area"]);
    }
}
