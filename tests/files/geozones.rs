//! A state's file of zones: large, mostly far away, with circles and heights.

use field_coverage::{Field, LatLon};

use crate::sketch::*;
use crate::support::*;

fn zone(name: &str, rings: &[Ring]) -> String {
    feature(&format!(r#""name":"{name}""#), &json_polygon(rings))
}

fn plan(field: &Field) -> field_coverage::Plan {
    field_coverage::plan(field, &settings(&[("planner", "trapezoid")])).unwrap()
}

#[track_caller]
fn assert_is_around(ring: &[LatLon], centre: LatLon, radius_m: f64) {
    for [a, b] in ring.array_windows() {
        let middle = LatLon::new((a.lat + b.lat) / 2.0, (a.lon + b.lon) / 2.0);
        assert_near(distance_m(middle, centre), radius_m, 0.004);
    }
}

#[test]
fn a_huge_zone_is_cut_to_what_is_near() {
    let range = zone(
        "Range",
        &[rectangle(250.0, -90_000.0, 200_000.0, 180_000.0)],
    );
    let (field, _) = with_zones(range, &[]).unwrap();
    assert_near(plan(&field).no_fly_area_m2, 50.0 * 200.0, 0.01);
}

#[test]
fn a_huge_circle_keeps_its_edge() {
    let radar = feature(r#""radius_km":60"#, &json_point(at(150.0, 60_150.0)));
    let (field, _) = with_zones(radar, &[]).unwrap();
    // It takes 50 m of the meadow, and its polygon at most 5 m more.
    let depth_m = plan(&field).no_fly_area_m2 / 300.0;
    assert!((45.0..57.0).contains(&depth_m), "{depth_m}");
}

#[test]
fn a_field_in_the_hole_of_a_zone_can_be_flown() {
    let rings = [
        rectangle(-3e3, -3e3, 6e3, 6e3),
        rectangle(-100.0, -100.0, 350.0, 500.0),
    ];
    let (field, _) = with_zones(zone("Ring", &rings), &[]).unwrap();
    assert_near(plan(&field).no_fly_area_m2, 50.0 * 200.0, 0.01);
}

#[test]
fn far_zones_of_any_shape_are_only_counted() {
    let line = json_ring(&[at(9e4, 0.0), at(9e4, 5e3)]);
    let far = [
        feature("", &json_point(at(8e4, 0.0))),
        feature(r#""radius":500"#, &json_point(at(7e4, 0.0))),
        feature(
            "",
            &format!(r#"{{"type":"LineString","coordinates":{line}}}"#),
        ),
        feature(
            "",
            r#"{"type":"Polygon","coordinates":[[[-173,40],[-171,40],[-172,50]]]}"#,
        ),
    ];
    let (field, warnings) = with_zones(collection(&far), &[]).unwrap();
    assert_eq!(field.no_fly.len(), 0);
    assert_says(warnings, &["left out: 4"]);
    let all = [&far[..], &[zone("Pond", &[pond()])]].concat();
    let (field, _) = with_zones(collection(&all), &[]).unwrap();
    assert_near(plan(&field).no_fly_area_m2, 2000.0, 0.002);
}

#[test]
fn the_limits_hold_for_what_is_near() {
    let distant = format!("[[9,48],[9.1,48],{}[9,48.1]]", "[9,48],".repeat(1_100_000));
    let distant = feature(
        "",
        &format!(r#"{{"type":"Polygon","coordinates":[{distant}]}}"#),
    );
    let masts =
        (0..1000).map(|index| feature(r#""radius":9"#, &json_point(at(15e3, f64::from(index)))));
    let zones: Vec<_> = masts.chain([distant, zone("Pond", &[pond()])]).collect();
    let (field, warnings) = with_zones(collection(&zones), &[]).unwrap();
    assert_eq!(field.no_fly.len(), 1);
    assert_says(warnings, &["more than 10 km", "1001"]);
}

#[test]
fn a_point_with_a_radius_is_a_circle() {
    let centre = at(600.0, 0.0);
    let LatLon { lat, lon, .. } = centre;
    let data = r#"<ExtendedData><Data name="Radius"><value>0.2 km</value></Data></ExtendedData>"#;
    for text in [
        feature(r#""radius":200"#, &json_point(centre)),
        feature(r#""radius":656.2,"radius_unit":"ft""#, &json_point(centre)),
        format!("name,lat,lon,radius (m)\nMast,{lat},{lon},200"),
        kml(&[placemark(
            "Mast",
            &format!("{data}<Point>{}</Point>", kml_coordinates(&[centre])),
        )]),
    ] {
        assert_is_around(&with_zones(text, &[]).unwrap().0.no_fly[0], centre, 200.0);
    }
    for radius in ["-5", "1e30", "\"wide\""] {
        let text = feature(&format!(r#""radius":{radius}"#), &json_point(centre));
        assert_says(with_zones(text, &[]).unwrap_err(), &["no area"]);
    }
}

/// One circle of 200 m, as ED-269 and as ED-318 write it.
fn published(restriction: &str, lower: u32, unit: &str, reference: &str) -> [String; 2] {
    let LatLon { lat, lon, .. } = at(600.0, 0.0);
    let ed269 = format!(
        r#"{{"title":"Zones","features":[{{"identifier":"Z1","name":"Clinic","type":"COMMON",
        "restriction":"{restriction}","applicability":[{{"permanent":"YES"}}],"geometry":[{{
        "uomDimensions":"{unit}","lowerLimit":{lower},"lowerVerticalReference":"{reference}",
        "upperLimit":900,"upperVerticalReference":"AGL",
        "horizontalProjection":{{"type":"Circle","center":[{lon},{lat}],"radius":200}}}}]}}]}}"#
    );
    let ed318 = collection(&[feature(
        &format!(
            r#""identifier":"Z1","name":[{{"text":"Clinic","lang":"en"}}],"type":"{restriction}""#
        ),
        &format!(
            r#"{{"type":"Point","coordinates":[{lon},{lat}],"extent":{{"subType":"Circle","radius":200}},
            "layer":{{"lower":{lower},"lowerReference":"{reference}","upper":900,"upperReference":"AGL","uom":"{unit}"}}}}"#
        ),
    )]);
    [ed269, ed318]
}

#[test]
fn published_zones_count_by_their_restriction_and_heights() {
    for (texts, is_kept, said) in [
        (published("PROHIBITED", 0, "M", "AGL"), true, ""),
        (
            published("REQ_AUTHORISATION", 0, "M", "AGL"),
            true,
            "with leave",
        ),
        (
            published("NO_RESTRICTION", 0, "M", "AGL"),
            false,
            "no restriction",
        ),
        (
            published("PROHIBITED", 150, "M", "AGL"),
            false,
            "above airspace.ceiling_m",
        ),
        (
            published("PROHIBITED", 150, "FT", "AGL"),
            true,
            "begins above the ground",
        ),
        (
            published("PROHIBITED", 600, "M", "AMSL"),
            true,
            "not measured from the ground",
        ),
    ] {
        for text in texts {
            let (field, warnings) = with_zones(&text, &[]).unwrap();
            assert_eq!(field.no_fly.len(), usize::from(is_kept), "{text}");
            field
                .no_fly
                .iter()
                .for_each(|ring| assert_is_around(ring, at(600.0, 0.0), 200.0));
            assert_eq!(
                warnings.contains("\"Clinic\""),
                !said.is_empty(),
                "{warnings}"
            );
            assert_says(warnings, &[said]);
        }
    }
    for text in published("PROHIBITED", 150, "M", "AGL") {
        let (field, _) = with_zones(&text, &[("airspace.ceiling_m", "200")]).unwrap();
        assert_eq!(field.no_fly.len(), 1);
    }
}

#[test]
fn each_volume_of_a_zone_has_its_own_heights() {
    let volume = |ring, lower| {
        let polygon = json_polygon(&[ring]);
        format!(
            r#"{{"lowerLimit":{lower},"lowerVerticalReference":"AGL","horizontalProjection":{polygon}}}"#
        )
    };
    let text = format!(
        r#"[{{"name":"Steps","applicability":[{{"startDateTime":"2026-01-01T00:00Z"}}],"geometry":[{},{}]}}]"#,
        volume(meadow(), 300),
        volume(pond(), 0)
    );
    let (field, warnings) = with_zones(&text, &[]).unwrap();
    assert_near(plan(&field).no_fly_area_m2, 2000.0, 0.002);
    assert_says(warnings, &["certain times"]);
    // It is no field, whatever it is called.
    assert_says(refusal(text), &["only no-fly zones"]);
}
