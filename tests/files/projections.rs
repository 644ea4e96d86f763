//! Coordinate systems: converted as PROJ does, or refused by name.

use field_coverage::LatLon;

use crate::support::*;

fn triangle(east: f64, north: f64) -> String {
    format!(
        "POLYGON(({east} {north}, {} {}, {east} {}))",
        east + 50.0,
        north + 50.0,
        north + 90.0
    )
}

fn corner_in(crs: &str, east: f64, north: f64) -> field_coverage::Result<LatLon> {
    read_as("f", triangle(east, north), &[("field_crs", crs)])
        .map(|(field, _)| field.plots[0].boundary[0])
}

#[test]
fn national_grids_agree_with_proj() {
    // PROJ 9 made these; NAD83 from ITRF2014 in 2026, and GDA94 from ITRF2014 in 2020.
    for (crs, east, north, lat, lon) in [
        ("EPSG:28992", 170_800.72, 503_617.70, 52.52, 5.62),
        ("epsg:31370", 159_252.46, 165_512.91, 50.8, 4.5),
        ("2056", 2_657_798.38, 1_216_835.41, 47.1, 8.2),
        (
            "urn:ogc:def:crs:EPSG::2154",
            662_147.67,
            6_677_865.31,
            47.2,
            2.5,
        ),
        ("EPSG:3857", 1_057_535.16, 7_265_424.82, 54.5, 9.5),
        ("EPSG:31983", 412_942.36, 8_662_261.11, -12.1, -45.8),
        ("EPSG:29903", 233_463.55, 216_704.33, 53.2, -7.5),
        ("EPSG:26915", 458_592.25, 4_649_896.34, 42.0, -93.5),
        ("EPSG:3417", 4_921_253.70, 3_645_252.91, 42.5, -93.5),
        ("EPSG:28355", 408_746.21, 6_126_498.69, -35.0, 146.0),
        (
            "+proj=tmerc +lat_0=52 +lon_0=5 +datum=WGS84",
            0.0,
            0.0,
            52.0,
            5.0,
        ),
    ] {
        let error_m = distance_m(corner_in(crs, east, north).unwrap(), LatLon::new(lat, lon));
        assert!(error_m < 0.1, "{crs}: {error_m} m");
    }
}

#[test]
fn a_prj_may_add_a_system_of_heights_or_name_etrs89_by_its_country() {
    let plain = sample_text("shapefile/farm.prj");
    let heights = r#"VERTCS["NAP",VDATUM["Normaal_Amsterdams_Peil"],UNIT["Meter",1.0]]"#;
    let expected = corner_in("EPSG:25832", 5e5, 6e6).unwrap();
    for prj in [
        format!("{},{heights}", plain.trim()),
        format!("{},\r\n  {heights}", plain.trim()),
        plain.replace("D_ETRS_1989", "EUREF-FIN"),
        plain.replace("D_ETRS_1989", "D_Swiss_TRF_1995"),
    ] {
        assert_ne!(prj, plain);
        let error_m = distance_m(corner_in(&prj, 5e5, 6e6).unwrap(), expected);
        assert!(error_m < 0.01, "{prj}: {error_m} m");
    }
}

#[test]
fn an_older_datum_is_shifted_with_a_warning_of_the_accuracy() {
    // PROJ 9 made these, with no grids.
    for (crs, east, north, lat, lon) in [
        ("EPSG:27700", 453_662.55, 356_165.53, 53.1, -1.2),
        ("EPSG:31467", 3_514_562.32, 5_484_814.27, 49.5, 9.2),
        ("EPSG:31256", -24_689.83, 340_231.53, 48.2, 16.0),
        ("EPSG:23030", 423_397.25, 4_439_451.64, 40.1, -3.9),
        ("EPSG:3003", 1_594_443.01, 4_994_778.55, 45.1, 10.2),
        ("EPSG:27259", 588_774.17, 5_171_692.60, -43.6, 172.1),
        ("EPSG:20355", 408_632.48, 6_126_315.27, -35.0, 146.0),
    ] {
        let (field, warnings) = read_as("f", triangle(east, north), &[("field_crs", crs)]).unwrap();
        let error_m = distance_m(field.plots[0].boundary[0], LatLon::new(lat, lon));
        assert!(error_m < 2.0, "{crs}: {error_m} m");
        assert_says(&warnings[0], &["accuracy of about"]);
    }
}

#[test]
fn what_cannot_be_converted_within_five_metres_is_refused_by_name() {
    for (crs, name) in [
        ("EPSG:26715", "NAD27"),
        ("EPSG:28407", "Pulkovo"),
        ("EPSG:99999", "EPSG:99999"),
        ("+proj=utm +zone=32 +ellps=intl", "+towgs84"),
    ] {
        assert_says(corner_in(crs, 4e5, 4e5).unwrap_err(), &[name]);
    }
    let unknown = sample_text("shapefile/farm.prj").replace("Transverse_Mercator", "Fuller");
    assert_says(
        corner_in(&unknown, 4e5, 4e5).unwrap_err(),
        &["ETRS_1989_UTM_Zone_32N", "not supported"],
    );
    assert_says(
        corner_in("EPSG:26904", 6e5, 2.37e6).unwrap_err(),
        &["NAD83", "outside"],
    );
}

#[test]
fn metres_where_degrees_belong_are_refused_with_the_flag() {
    assert_says(
        refusal(triangle(532_000.0, 6_039_000.0)),
        &["metres", "--crs"],
    );
    assert_says(
        refusal("POLYGON((0 0, 10 0, 10 10, 0 10))"),
        &["metres", "--crs"],
    );
}

#[test]
fn degrees_where_metres_belong_are_refused() {
    let outcome = read_as("f", sample_text("farm.wkt"), &[("field_crs", "EPSG:25832")]);
    assert_says(outcome.unwrap_err(), &["look like degrees"]);
}

#[test]
fn swapped_axes_are_refused_with_the_flag_that_settles_them() {
    let swapped = "POLYGON((42 -93.5, 42 -93.49, 42.01 -93.5))";
    assert_says(refusal(swapped), &["swapped", "--axes lat-lon"]);
    let (field, _) = read_as("f", swapped, &[("field_axes", "lat-lon")]).unwrap();
    assert_eq!(field.plots[0].boundary[0], LatLon::new(42.0, -93.5));

    let home = [("uavs.a.home.lat", "9.5"), ("uavs.a.home.lon", "54.5")];
    assert_says(
        read_as("f", sample_text("farm.wkt"), &home).unwrap_err(),
        &["swapped", "--axes"],
    );
}

#[test]
fn the_date_line_may_be_crossed_in_either_spelling() {
    let across = |east| {
        read(format!(
            "POLYGON((179.999 -17, {east} -17, {east} -16.998, 179.999 -16.998))"
        ))
    };
    assert_eq!(across(180.001), across(-179.999));
    assert!((across(180.001).plots[0].area_m2() / 47_140.0 - 1.0).abs() < 0.002);
}
