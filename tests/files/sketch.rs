//! Shapes in metres east and north of one point, and files made of them.

use field_coverage::{Field, LatLon, Plot, Result};

use crate::support::*;

pub type Ring = Vec<LatLon>;

/// The lengths of a degree at 47° north, by the WGS84 ellipsoid.
pub fn at(east_m: f64, north_m: f64) -> LatLon {
    LatLon::new(47.0 + north_m / 111_170.8, 8.0 + east_m / 76_056.0)
}

pub fn rectangle(west_m: f64, south_m: f64, width_m: f64, height_m: f64) -> Ring {
    let corners = [
        (0.0, 0.0),
        (width_m, 0.0),
        (width_m, height_m),
        (0.0, height_m),
    ];
    corners.map(|(x, y)| at(west_m + x, south_m + y)).into()
}

/// 6 ha.
pub fn meadow() -> Ring {
    rectangle(0.0, 0.0, 300.0, 200.0)
}

/// 0.2 ha, in the meadow.
pub fn pond() -> Ring {
    rectangle(100.0, 50.0, 50.0, 40.0)
}

/// 1 ha, beside the meadow.
pub fn yard() -> Ring {
    rectangle(400.0, 0.0, 100.0, 100.0)
}

pub fn closed(mut ring: Ring) -> Ring {
    ring.push(ring[0]);
    ring
}

/// Each position written by `write` from its latitude and longitude.
pub fn each(ring: &[LatLon], between: &str, write: impl Fn(f64, f64) -> String) -> String {
    let written: Vec<_> = ring.iter().map(|at| write(at.lat, at.lon)).collect();
    written.join(between)
}

pub fn json_ring(ring: &[LatLon]) -> String {
    format!("[{}]", each(ring, ",", |lat, lon| format!("[{lon},{lat}]")))
}

pub fn json_polygon(rings: &[Ring]) -> String {
    let rings: Vec<_> = rings.iter().map(|ring| json_ring(ring)).collect();
    format!(
        r#"{{"type":"Polygon","coordinates":[{}]}}"#,
        rings.join(",")
    )
}

pub fn json_point(at: LatLon) -> String {
    format!(
        r#"{{"type":"Point","coordinates":[{},{}]}}"#,
        at.lon, at.lat
    )
}

pub fn feature(properties: &str, geometry: &str) -> String {
    format!(r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{geometry}}}"#)
}

pub fn collection(features: &[String]) -> String {
    format!(
        r#"{{"type":"FeatureCollection","features":[{}]}}"#,
        features.join(",")
    )
}

pub fn kml_coordinates(ring: &[LatLon]) -> String {
    let tuples = each(ring, " ", |lat, lon| format!("{lon},{lat}"));
    format!("<coordinates>{tuples}</coordinates>")
}

pub fn kml_polygon(name: &str, ring: &[LatLon]) -> String {
    let ring = format!("<LinearRing>{}</LinearRing>", kml_coordinates(ring));
    placemark(
        name,
        &format!("<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"),
    )
}

pub fn placemark(name: &str, geometry: &str) -> String {
    format!("<Placemark><name>{name}</name>{geometry}</Placemark>")
}

pub fn folder(name: &str, content: &str) -> String {
    format!("<Folder><name>{name}</name>{content}</Folder>")
}

pub fn kml(parts: &[String]) -> String {
    format!("<kml><Document>{}</Document></kml>", parts.concat())
}

pub fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let owned = files
        .iter()
        .map(|(name, bytes)| (name.to_string(), bytes.to_vec()));
    zipped(&owned.collect::<Vec<_>>())
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found - expected).abs() <= share * expected,
        "{found} is not {expected}"
    );
}

pub fn area_ha(ring: &[LatLon]) -> f64 {
    Plot::new(ring.to_vec(), Vec::new()).area_m2() / 1e4
}

/// Reads the content, checks the area of its plots, and returns the field and all the warnings.
#[track_caller]
pub fn read_ha(content: impl AsRef<[u8]>, expected_ha: f64) -> (Field, String) {
    let (field, warnings) = read_as("f", content, &[]).unwrap();
    let area_m2: f64 = field.plots.iter().map(Plot::area_m2).sum();
    assert_near(area_m2 / 1e4, expected_ha, 0.002);
    (field, warnings.join("\n"))
}

/// The content is the meadow, in its place, and gives no warning.
#[track_caller]
pub fn assert_is_the_meadow(content: impl AsRef<[u8]>) -> Field {
    let (field, warnings) = read_ha(content, 6.0);
    assert!(
        distance_m(field.plots[0].boundary[0], at(0.0, 0.0)) < 0.05,
        "{field:?}"
    );
    assert_eq!(warnings, "");
    field
}

/// The meadow, with this file of no-fly zones.
pub fn with_zones(zones: impl AsRef<[u8]>, keys: Keys) -> Result<(Field, String)> {
    let scratch = Scratch::new();
    let path = scratch.write("zones", zones);
    let keys = [keys, &[("no_fly_file", path.to_str().unwrap())]].concat();
    let (field, warnings) = read_as("f", json_polygon(&[meadow()]), &keys)?;
    Ok((field, warnings.join("\n")))
}
